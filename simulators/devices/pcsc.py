"""An ACR122U behind the real pcscd, through the virtual reader of vsmartcard-vpcd."""

import contextlib
import socket
import threading
from collections.abc import Callable

from simulators.devices.chips import Chip

_OK, _FAILED, _UNSUPPORTED = b"\x90\x00", b"\x63\x00", b"\x6a\x81"
_ASK_FOR_ATR = b"\x04"


def atr_of(chip: Chip) -> bytes:
    if not chip.pcsc_kind:
        return bytes.fromhex("3B 81 80 01 80 80")
    body = bytes.fromhex("8F 80 01 80 4F 0C A0 00 00 03 06") + chip.pcsc_kind + bytes(4)
    check = 0
    for byte in body:
        check ^= byte
    return bytes([0x3B, *body, check])


class VirtualAcr122u:
    """A card lies on the reader for as long as a connection to vpcd's port is open."""

    def __init__(self, port: int) -> None:
        self.beeps: list[bytes] = []
        self.beeps_on_detection = True
        self._port = port
        self._card: tuple[socket.socket, threading.Thread] | None = None

    def present(self, chip: Chip) -> None:
        uid = chip.select()
        self.present_script(atr_of(chip), lambda command: self._answer(chip, uid, command))

    def present_script(self, atr: bytes, answer: Callable[[bytes], bytes]) -> None:
        self.remove()
        link = socket.create_connection(("127.0.0.1", self._port))
        thread = threading.Thread(target=_serve, args=(link, atr, answer), daemon=True)
        self._card = (link, thread)
        thread.start()

    def remove(self) -> None:
        if self._card:
            (link, thread), self._card = self._card, None
            with contextlib.suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)
            thread.join()

    def _answer(self, chip: Chip, uid: bytes, command: bytes) -> bytes:
        match list(command):
            case [0xFF, 0xCA, 0, 0, 0]:
                return _FAILED if chip.gone else uid + _OK
            case [0xFF, 0xB0, 0, page, length]:
                pages = chip.read(page)
                return pages[:length] + _OK if pages else _FAILED
            case [0xFF, 0xD6, 0, page, 4, *data]:
                return _OK if chip.write(page, bytes(data)) else _FAILED
            case [0xFF, 0x00, 0x40, lights, 4, _, _, _, _]:
                self.beeps.append(command)
                return bytes([0x90, lights & 0x03])
            case [0xFF, 0x00, 0x52, setting, 0]:
                self.beeps_on_detection = setting != 0
                return _OK
        return _UNSUPPORTED


def _serve(link: socket.socket, atr: bytes, answer: Callable[[bytes], bytes]) -> None:
    """If `answer` raises OSError, the card is gone in the middle of that command."""
    with contextlib.suppress(OSError), link, link.makefile("rb") as stream:
        while len(size := stream.read(2)) == 2:
            # vpcd writes the length and the body apart, and waits 40 ms for a lazy TCP ACK.
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            message = stream.read(int.from_bytes(size))
            if message == _ASK_FOR_ATR or len(message) > 1:
                reply = atr if message == _ASK_FOR_ATR else answer(message)
                link.sendall(len(reply).to_bytes(2) + reply)
