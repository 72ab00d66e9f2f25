"""TLS in which a collector is known by the authority and its role, whatever its address."""

import os
import socket
import ssl
import tempfile
from typing import Any

# Only collectors, standbys and brokers have this name in their certificates.
COLLECTOR_NAME = "collector.tagtrail.invalid"


class _ToCollector(ssl.SSLContext):
    def wrap_socket(self, sock: socket.socket, *args: Any, **options: Any) -> ssl.SSLSocket:
        return super().wrap_socket(sock, *args, **{**options, "server_hostname": COLLECTOR_NAME})


def to_collector(authority: str, identity: str | None = None) -> ssl.SSLContext:
    """`identity` is a key and its certificate, as PEM."""
    context = _ToCollector(ssl.PROTOCOL_TLS_CLIENT)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.hostname_checks_common_name = False
    context.load_verify_locations(cadata=authority)
    if identity:
        _load(context, identity)
    return context


def serving(identity: str, clients_of: str | None = None) -> ssl.SSLContext:
    """With an authority in `clients_of`, only holders of its certificates get in."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    _load(context, identity)
    if clients_of:
        context.verify_mode = ssl.CERT_REQUIRED
        context.load_verify_locations(cadata=clients_of)
    return context


def _load(context: ssl.SSLContext, identity: str) -> None:
    """Python reads keys from files only. One in memory needs no disk and leaves no trace."""
    if hasattr(os, "memfd_create"):
        with os.fdopen(os.memfd_create("identity"), "w") as memory:
            print(identity, file=memory, flush=True)
            context.load_cert_chain(f"/proc/self/fd/{memory.fileno()}", password="")
    else:
        with tempfile.NamedTemporaryFile("w") as file:
            print(identity, file=file, flush=True)
            context.load_cert_chain(file.name, password="")
