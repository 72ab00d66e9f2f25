"""A recording of what passed between a reader and its driver: one JSON object a line."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, BinaryIO, Literal

import msgspec

from firmware_bridge.drivers.tap import Sender
from firmware_bridge.reads import ReaderSetupError


class _Heading(msgspec.Struct):
    tagtrail_capture: Literal[1]
    profile: str
    protocol: str


class Transfer(msgspec.Struct, frozen=True):
    at_s: Annotated[float, msgspec.Meta(ge=0)]
    sender: Sender
    hex: Annotated[str, msgspec.Meta(pattern=r"^([0-9A-Fa-f]{2} ?)*$")]

    @property
    def data(self) -> bytes:
        return bytes.fromhex(self.hex)


@dataclass(frozen=True, slots=True)
class Capture:
    profile: str
    protocol: str
    transfers: list[Transfer]


class CaptureWriter:
    def __init__(self, file: BinaryIO, profile: str, protocol: str) -> None:
        self.is_empty = True
        self._file = file
        self._started = time.monotonic()
        self._write(_Heading(1, profile, protocol))

    def add(self, sender: Sender, data: bytes) -> None:
        self.is_empty = False
        self._write(Transfer(round(time.monotonic() - self._started, 4), sender, data.hex(" ")))

    def _write(self, line: msgspec.Struct) -> None:
        self._file.write(msgspec.json.encode(line) + b"\n")
        self._file.flush()


def load_capture(path: Path) -> Capture:
    raw = path.read_bytes()
    encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    lines = [line for line in raw.decode(encoding, "replace").splitlines() if line.strip()]
    try:
        heading = msgspec.json.decode(lines[0] if lines else "", type=_Heading)
        transfers = [msgspec.json.decode(line, type=Transfer) for line in lines[1:]]
    except msgspec.DecodeError as error:
        raise ReaderSetupError(
            f"{path} is not a capture ({error}); make one with 'tagtrail doctor --watch --save'"
        ) from error
    return Capture(heading.profile, heading.protocol, transfers)
