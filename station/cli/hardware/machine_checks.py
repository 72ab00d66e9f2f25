"""The doctor's checks of the system's clock, a broker and the phones' barcode reader."""

import contextlib
import ctypes
import socket
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from firmware_bridge.checks import Finding, Verdict
from station.field import browser_libraries
from station.sync.address import Address, parse_brokers

if TYPE_CHECKING:
    from station.kit.enrolment import Enrolment

_OLDER_THAN_THIS_PROGRAM = datetime(2026, 1, 1, tzinfo=UTC)
_ADJTIMEX_UNSYNCHRONISED = 5
# MQTT 3.1.1 CONNECT with a clean session and no name, so that it displaces no station.
_CONNECT = b"\x10\x0c\x00\x04MQTT\x04\x02\x00\x0a\x00\x00"
_CONNACK, _DISCONNECT = b"\x20\x02", b"\xe0\x00"


def check_phone_camera(folder: Path = browser_libraries.INSTALLED) -> Finding:
    if version := browser_libraries.version_in(folder):
        return Finding("phone camera", Verdict.OK, f"phones get zxing-wasm {version} from here")
    detail = (
        "TagTrail was built without zxing-wasm, so a phone with no barcode reader of its own, "
        "such as an iPhone, reads tags slowly and only while it has a link"
    )
    return Finding("phone camera", Verdict.NOTE, detail, browser_libraries.CURE)


def clock_is_synchronised() -> bool:
    adjtimex = getattr(ctypes.CDLL(None), "adjtimex", None)
    # A zeroed struct timex asks for the state and changes nothing.
    state = adjtimex(ctypes.create_string_buffer(512)) if adjtimex else -1
    return 0 <= state < _ADJTIMEX_UNSYNCHRONISED


def check_clock(now: datetime, *, synchronised: bool) -> Finding:
    shown = f"{now:%Y-%m-%d %H:%M} UTC"
    cure = (
        "scans are recorded all the same and take the collector's time, so set that: "
        "sudo date -s 'YYYY-MM-DD HH:MM'"
    )
    if now < _OLDER_THAN_THIS_PROGRAM:
        return Finding("clock", Verdict.FAULT, f"it says {shown}, which is long past", cure)
    if not synchronised:
        return Finding("clock", Verdict.NOTE, f"it says {shown}, unconfirmed by any server", cure)
    return Finding("clock", Verdict.OK, f"it says {shown}, from a time server")


def check_broker(
    url: str | None, within_s: float = 3.0, enrolment: "Enrolment | None" = None
) -> Finding:
    if url is None:
        return Finding("broker", Verdict.NOTE, "not checked", "add --broker mqtt://HOST:PORT")
    where = parse_brokers([url], enrolled=True)[0]
    try:
        with socket.create_connection(where, within_s) as link:
            if enrolment:
                return _check_identity(link, where, enrolment)
            if url.strip().lower().startswith("mqtts:"):
                detail = f"{where} is reachable, but whose it is was not checked"
                return Finding("broker", Verdict.NOTE, detail, "add --enrolment")
            answer = _greet(link)
    except (OSError, UnicodeError) as error:
        return Finding(
            "broker",
            Verdict.FAULT,
            f"cannot reach {where}: {getattr(error, 'strerror', None) or error}",
            "check the network, and that the collector runs and listens on that address",
        )
    if len(answer) < 4 or not answer.startswith(_CONNACK):
        detail = f"{where} answers, but not in plain MQTT"
        return Finding("broker", Verdict.FAULT, detail, "check the port, and mqtt or mqtts")
    return Finding(
        "broker", Verdict.OK, f"{where} answers" + ", and wants a login" * bool(answer[3])
    )


def _check_identity(link: socket.socket, where: Address, enrolment: "Enrolment") -> Finding:
    """With no login, which on Mosquitto would displace the station's own."""
    from station.kit import tls

    try:
        tls.to_collector(enrolment.file.authority, enrolment.identity).wrap_socket(link).close()
    except OSError:
        detail = f"{where} answers, but not as a collector of this kit"
        return Finding("broker", Verdict.FAULT, detail, "check the port, and both enrolments")
    return Finding("broker", Verdict.OK, f"{where} is a collector of this kit; no login was tried")


def _greet(link: socket.socket) -> bytes:
    try:
        link.sendall(_CONNECT)
        with link.makefile("rb") as stream:
            answer = stream.read(4)
    except OSError:
        return b""
    with contextlib.suppress(OSError):
        link.sendall(_DISCONNECT)
    return answer
