"""125 kHz modules, for the profiles rdm6300 and id-12la."""

import time
from pathlib import Path

from simulators.serial_device import SerialDevice

_REPEAT_EVERY_S = 0.065


def frame(tag: str, line_end: str = "") -> bytes:
    check = 0
    for index in range(0, 10, 2):
        check ^= int(tag[index : index + 2], 16)
    return f"\x02{tag}{check:02X}{line_end}\x03".encode()


class Rdm6300(SerialDevice):
    """Repeats the id for as long as the tag is held."""

    def __init__(self, link: Path) -> None:
        self.frames_sent = 0
        self._held: str | None = None
        self._due = 0.0
        super().__init__(link)

    def present(self, tag: str) -> None:
        self._held = tag

    def remove(self) -> None:
        self._held = None

    def phantom(self, tag: str = "00F00000F0") -> None:
        self.send(frame(tag))

    def _tick(self) -> None:
        if (tag := self._held) and time.monotonic() >= self._due:
            self._due = time.monotonic() + _REPEAT_EVERY_S
            self.send(frame(tag))
            self.frames_sent += 1


class Id12La(SerialDevice):
    def present(self, tag: str) -> None:
        self.send(frame(tag, "\r\n"))
