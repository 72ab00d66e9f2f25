"""Opening a port to listen on, with a clear word if that cannot be done."""

import errno
import ipaddress
import socket

from station.incident.errors import RefusedError
from station.sync.address import Address

LOOPBACK = "127.0.0.1"


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def own_address(listening: socket.socket) -> Address:
    """Where this machine itself reaches a socket, which may listen on every address."""
    host, port = listening.getsockname()[:2]
    return Address({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port)


def listen(host: str, port: int, option: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(
            (host, port), family=family, backlog=256, dualstack_ipv6=host == "::"
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise RefusedError(
                f"port {port} is taken; choose another with {option}, or 0 for any free one"
            ) from error
        raise RefusedError(
            f"cannot listen on {host} port {port} ({error.strerror}); check --listen and {option}"
        ) from error
