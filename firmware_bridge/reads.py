"""What every reader hands to the station, whatever its protocol."""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Protocol

# A new node is root's alone until udev has given it to its group, which a busy Pi is slow to do.
_SETTLING_S = 5.0


class Medium(StrEnum):
    BARCODE = "barcode"
    CHIP = "chip"
    # UHF reads from metres away, so nobody need have meant the read.
    DISTANT_CHIP = "distant_chip"


class Symbology(StrEnum):
    """The values are zxing-cpp's names for these families."""

    AZTEC = "Aztec"
    CODABAR = "Codabar"
    CODE_39 = "Code39"
    CODE_93 = "Code93"
    CODE_128 = "Code128"
    DATA_MATRIX = "DataMatrix"
    EAN_UPC = "EANUPC"
    ITF = "ITF"
    PDF417 = "PDF417"
    QR = "QRCode"


class ChipKind(StrEnum):
    EM4100 = "em4100"
    FELICA = "felica"
    ISO_14443_A = "iso14443a"
    ISO_15693 = "iso15693"
    UHF_GEN2 = "uhf-gen2"


class ChipSpelling(StrEnum):
    """How a chip reader that types, or sends lines, writes a chip's id."""

    HEX = "hex"
    HEX_REVERSED = "hex-reversed"
    DECIMAL = "decimal"
    DECIMAL_REVERSED = "decimal-reversed"


@dataclass(frozen=True, slots=True)
class Read:
    """One presentation of a tag, card or licence, without framing or scanner prefixes."""

    text: str
    medium: Medium = Medium.BARCODE
    # The chip's own id, when `text` is a number that was stored on the chip.
    chip_id: str | None = None
    # Other tags were read in the same instant, so a category card cannot mean this one.
    one_of_several: bool = False
    # The serial number that a UHF chip's maker burnt in, in hex. `text` is then its EPC.
    tid: str | None = None
    # What a chip holds when `text` is its id, since none of it was accepted. It may be personal.
    passed_over: tuple[str, ...] = field(default=(), compare=False, repr=False)
    # What carried the text, where the reader tells. Equal reads may differ in these.
    symbology: Symbology | None = field(default=None, compare=False)
    # Such as "]A1". Its last character tells what the scanner did with a check character.
    aim_id: str | None = field(default=None, compare=False)
    chip_kind: ChipKind | None = field(default=None, compare=False)
    # From the reader's profile, if the text may be a chip's id.
    chip_spelling: ChipSpelling | None = field(default=None, compare=False)
    # The character with which a scanner in line or keyboard mode ended it.
    ending: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Unreadable:
    """Something arrived that is no scan. The reason never quotes it: it may be personal."""

    reason: str


@dataclass(frozen=True, slots=True)
class ReaderState:
    name: str
    up: bool
    # While down: the cause and the cure, in one line.
    detail: str = ""


class Signal(StrEnum):
    GOOD = "good"
    WARNING = "warning"
    NOT_RECORDED = "not_recorded"


class ReaderDownError(Exception):
    """The device is absent or has failed. The message names the cause and the cure."""


class ReaderSetupError(Exception):
    """A reader option or profile is wrong, so retrying cannot help."""


class Driver(Protocol):
    """One device, used from one thread. Any method but `close` may raise ReaderDownError."""

    def open(self) -> None: ...

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        """Return as soon as there is input, or empty-handed after about `timeout_s`."""
        ...

    def signal(self, signal: Signal) -> None:
        """Sound the device's own beeper, if it has one."""
        ...

    def close(self) -> None: ...


def no_permission(path: str, cure: str) -> str:
    with suppress(OSError):
        if abs(time.time() - Path(path).stat().st_ctime) < _SETTLING_S:
            return f"{path} has just been plugged in; wait a moment"
    return f"no permission to use {path}; {cure}"


def fault_of(driver: Driver) -> str:
    """What is wrong with an open device, and the cure, from a driver that has a `fault`.

    Such a reader is shown as down, but stays open: a door's other antenna still reads.
    """
    return getattr(driver, "fault", "")
