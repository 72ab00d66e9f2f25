"""NFC chips, to lay on a simulated PN532 or PC/SC reader."""

import os
from dataclasses import dataclass, field

_NTAG213_PAGES = 45
_NTAG213_CAPABILITY = bytes.fromhex("E1 10 12 00")
_NTAG213_LOCK_BLOCK = bytes.fromhex("01 03 A0 0C 34")


@dataclass
class Chip:
    """A chip whose memory is closed to us. As it comes, a MIFARE Classic 1K."""

    uid: bytes
    sak: int = 0x08
    # The standard and the card's name, as they stand in a PC/SC reader's ATR.
    pcsc_kind: bytes = b"\x03\x00\x01"
    memory: bytearray = field(default_factory=bytearray)
    # A fault: the chip leaves the field after this many reads and writes.
    exchanges_left: int | None = None

    @property
    def gone(self) -> bool:
        return self.exchanges_left is not None and self.exchanges_left < 0

    def select(self) -> bytes:
        return self.uid

    def read(self, page: int) -> bytes | None:
        if not self._answers(page):
            return None
        return bytes((self.memory * 2)[page * 4 : page * 4 + 16])

    def write(self, page: int, data: bytes) -> bool:
        if not self._answers(page) or page < 4 or len(data) != 4 or self.memory[15]:
            return False
        self.memory[page * 4 : page * 4 + 4] = data
        return True

    def _answers(self, page: int) -> bool:
        if self.exchanges_left is not None:
            self.exchanges_left -= 1
        return not self.gone and page * 4 < len(self.memory)


class BankCard(Chip):
    def __init__(self) -> None:
        super().__init__(b"", sak=0x20, pcsc_kind=b"")

    def select(self) -> bytes:
        return b"\x08" + os.urandom(3)


def ntag(uid: str, message: bytes = b"", *, data_area: bytes | None = None) -> Chip:
    """An NTAG213 with that NDEF message, or with exactly those bytes from page 4 on."""
    if data_area is None:
        data_area = _NTAG213_LOCK_BLOCK + bytes([0x03, len(message), *message, 0xFE])
    memory = (bytes(12) + _NTAG213_CAPABILITY + data_area).ljust(_NTAG213_PAGES * 4, b"\0")
    return Chip(bytes.fromhex(uid), 0x00, b"\x03\x00\x03", bytearray(memory))


def text_record(text: str) -> bytes:
    return _record(b"T", b"\x02en" + text.encode())


def https_record(address: str) -> bytes:
    return _record(b"U", b"\x04" + address.encode())


def _record(kind: bytes, payload: bytes) -> bytes:
    return bytes([0xD1, 1, len(payload)]) + kind + payload
