"""A barcode scanner in line mode, for the profile serial-line."""

from pathlib import Path

from simulators.serial_device import SerialDevice


class SerialScanner(SerialDevice):
    def __init__(self, link: Path, *, prefix: bytes = b"", suffix: bytes = b"\r\n") -> None:
        self._prefix = prefix
        self._suffix = suffix
        super().__init__(link)

    def scan(self, text: str) -> None:
        self.send(self._prefix + text.encode() + self._suffix)
