"""What starting a station and starting a collector share."""

import gc
import logging
import re
import signal
import socket
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from station.incident.errors import RefusedError
from station.incident.events.base import NAME_PATTERN
from station.journal.node import Node
from station.sync import sockets
from station.sync.address import Address, parse_brokers

# The kit's cryptography is slow to import, and only the enrolled need it.
if TYPE_CHECKING:
    from station.kit.enrolment import Enrolment
    from station.kit.member import Member
    from station.kit.web_tls import WebTls

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Exposure:
    """How a station or collector faces the network."""

    listen: str
    http_port: int | None
    enrolment: Path | None = None
    web_certificate: Path | None = None
    web_key: Path | None = None
    proxies: Sequence[str] = ()


def stop_request() -> threading.Event:
    """Set by Ctrl-C or SIGTERM."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def settle_memory() -> None:
    """What was loaded at the start stays for good; collections need not walk it at every scan."""
    gc.freeze()


def credentials(exposure: Exposure) -> "tuple[Enrolment, WebTls] | tuple[None, None]":
    if exposure.web_key and not exposure.web_certificate:
        raise RefusedError("--web-key goes with --web-certificate; give both")
    if exposure.enrolment is None:
        if not sockets.is_loopback(exposure.listen):
            raise RefusedError(
                f"listening on {exposure.listen} needs the agency's kit; make one with "
                "'tagtrail init', then give --enrolment a file from 'tagtrail enroll'"
            )
        if exposure.web_certificate or exposure.proxies:
            option = "--trusted-proxy" if exposure.proxies else "--web-certificate"
            raise RefusedError(f"{option} needs --enrolment; see 'tagtrail enroll --help'")
        return None, None
    from station.kit.enrolment import Enrolment
    from station.kit.web_tls import web_tls

    enrolment = Enrolment.load(exposure.enrolment)
    return enrolment, web_tls(enrolment, exposure.web_certificate, exposure.web_key)


def join(enrolment: "Enrolment | None", node: Node) -> "Member | None":
    if enrolment is None:
        return None
    from station.kit.lists import take_lists
    from station.kit.member import Member

    take_lists(node, enrolment.file.lists)
    return Member(enrolment, node)


def own_name(given: str | None, enrolment: "Enrolment | None") -> str:
    if enrolment:
        name = enrolment.machine.name
        if given not in (None, name):
            raise RefusedError(f"this enrolment is for {name}, not {given}; remove --id")
        return name
    if given is None:
        raise RefusedError("a station needs a name; add --id NAME, or --enrolment FILE")
    if not re.match(NAME_PATTERN, given):
        raise RefusedError(
            f"--id {given!r} cannot be used; take up to 40 letters, digits, hyphens and underscores"
        )
    return given


def brokers_from(urls: list[str], *, enrolled: bool) -> list[Address]:
    brokers = parse_brokers(urls, enrolled=enrolled)
    for broker in brokers:
        if not enrolled and not sockets.is_loopback(broker.host):
            _log.warning("without --enrolment, what goes to %s is not encrypted", broker)
    return brokers


def web_socket(exposure: Exposure, usual_port: int) -> socket.socket:
    """A port that was asked for must be free. The usual one gives way to any other."""
    host, port = exposure.listen, exposure.http_port
    try:
        return sockets.listen(host, usual_port if port is None else port, "--http-port")
    except RefusedError:
        if port is not None:
            raise
        return sockets.listen(host, 0, "--http-port")


def url_of(listening: socket.socket, enrolment: "Enrolment | None") -> str:
    """As others reach it. One that listens everywhere goes by name, which outlasts addresses."""
    host, port = listening.getsockname()[:2]
    if enrolment and host in ("0.0.0.0", "::"):
        host = enrolment.machine.host
    return f"{'https' if enrolment else 'http'}://{Address(host, port)}/"
