"""What the two long-running commands share."""

import gc
import re
import signal
import socket
import threading

from station.incident.errors import RefusedError
from station.incident.events.base import NAME_PATTERN
from station.sync import sockets
from station.sync.address import Address


def stop_request() -> threading.Event:
    """Set by Ctrl-C or SIGTERM."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def settle_memory() -> None:
    """What was loaded at the start stays for good; collections need not walk it at every scan."""
    gc.freeze()


def checked_name(name: str) -> str:
    if not re.match(NAME_PATTERN, name):
        raise RefusedError(
            f"--id {name!r} cannot be used; take up to 40 letters, digits, hyphens and underscores"
        )
    return name


def require_loopback(host: str) -> None:
    if not sockets.is_loopback(host):
        raise RefusedError(
            f"listening on {host} needs the agency's kit; make one with 'tagtrail init'"
        )


def web_socket(host: str, port: int | None, usual_port: int) -> socket.socket:
    """A port that was asked for must be free. The usual one gives way to any other."""
    try:
        return sockets.listen(host, usual_port if port is None else port, "--http-port")
    except RefusedError:
        if port is not None:
            raise
        return sockets.listen(host, 0, "--http-port")


def url_of(listening: socket.socket) -> str:
    return f"http://{Address(*listening.getsockname()[:2])}/"
