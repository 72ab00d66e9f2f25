"""A PN532 on a UART, for the profile pn532."""

from pathlib import Path

from simulators.devices.chips import Chip
from simulators.serial_device import SerialDevice

_ACK = bytes.fromhex("00 00 FF 00 FF 00")
_ERROR = bytes.fromhex("00 00 FF 01 FF 7F 81 00")


def reply_frame(reply: bytes) -> bytes:
    size, check = len(reply) + 1, (0x100 - (0xD5 + sum(reply)) % 256) % 256
    return bytes([0, 0, 0xFF, size, 0x100 - size, 0xD5, *reply, check, 0])


class Pn532(SerialDevice):
    """Lay a chip on it by setting `chip`. With `powered` off, the port stays but it is dumb."""

    def __init__(self, link: Path) -> None:
        self.chip: Chip | None = None
        self.powered = True
        self.looks = 0
        self._awake = False
        self._searches_for_ever = True
        self._selected: Chip | None = None
        self._inbox = b""
        super().__init__(link)

    def _receive(self, data: bytes) -> None:
        self._inbox += data
        self._awake = self.powered and (self._awake or b"\x55\x55" in self._inbox)
        while (start := self._inbox.find(b"\x00\xff")) >= 0:
            rest = self._inbox[start + 2 :]
            if len(rest) < 2 or len(rest) < rest[0] + 3:
                return
            body, self._inbox = rest[2 : rest[0] + 3], rest[rest[0] + 3 :]
            intact = rest[0] + rest[1] == 256 and sum(body) % 256 == 0 and body[0] == 0xD4
            if self._awake and intact:
                self.send(_ACK + self._obey(body[1], body[2:-1]))

    def _obey(self, command: int, data: bytes) -> bytes:
        if command == 0x4A:
            listing = self._listing()
            waits = listing == b"\x00" and self._searches_for_ever
            return b"" if waits else reply_frame(b"\x4b" + listing)
        if command == 0x40:
            return reply_frame(b"\x41" + self._exchange(data[1], data[2], data[3:]))
        if command == 0x32 and data[0] == 0x05:
            self._searches_for_ever = data[3] == 0xFF
        return reply_frame(bytes([command + 1])) if command in (0x14, 0x32) else _ERROR

    def _listing(self) -> bytes:
        self.looks += 1
        chip = self._selected = self.chip
        if chip is None or chip.gone:
            return b"\x00"
        uid = chip.select()
        return bytes([1, 1, 0x00, 0x44 if len(uid) == 7 else 0x04, chip.sak, len(uid)]) + uid

    def _exchange(self, operation: int, page: int, data: bytes) -> bytes:
        chip = self.chip
        if chip is not None and chip is self._selected:
            if operation == 0x30 and (pages := chip.read(page)):
                return b"\x00" + pages
            if operation == 0xA2 and chip.write(page, data):
                return b"\x00"
        return b"\x01"
