"""Scanners that send lines of text, over a serial port or standard input."""

import os
import select
import time
from collections.abc import Callable

from firmware_bridge.drivers.serial_port import SerialPort
from firmware_bridge.protocols.line import LineDecoder
from firmware_bridge.reads import Read, ReaderDownError, Signal, Unreadable
from firmware_bridge.settings import LineSettings

# Bytes that come this soon after opening are the tail of a scan whose start was missed.
_MID_SCAN_S = 0.02


class TimedLines:
    """Tells a line decoder of silence.

    Silence is a wait that found nothing, never a difference between two arrival times: a busy
    machine that reads late must not cut a scan in two.
    """

    def __init__(self, gap_s: float | None) -> None:
        self.decoder = LineDecoder(gap_s)
        self._heard_at = time.monotonic()

    def poll(
        self, read: Callable[[float], bytes | None], timeout_s: float
    ) -> list[Read | Unreadable]:
        """`read` returns None after silence, and may return no bytes for other activity."""
        patience_s = self.decoder.patience_s
        left_s = None if patience_s is None else self._heard_at + patience_s - time.monotonic()
        data = read(timeout_s if left_s is None else max(0.0, min(left_s, timeout_s)))
        if data is not None:
            self._heard_at = time.monotonic()
            return self.decoder.feed(data)
        return self.decoder.silence() if left_s is not None and left_s <= timeout_s else []


class SerialLineDriver:
    def __init__(self, port: SerialPort, settings: LineSettings) -> None:
        self._port = port
        self._settings = settings
        self._lines = TimedLines(settings.gap_ms / 1000)

    def open(self) -> None:
        self._port.open()
        self._lines = TimedLines(self._settings.gap_ms / 1000)
        if self._port.read(_MID_SCAN_S):
            self._lines.decoder.discard_burst()

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        return self._lines.poll(lambda wait_s: self._port.read(wait_s) or None, timeout_s)

    def signal(self, signal: Signal) -> None:
        if command := getattr(self._settings.beeps, signal):
            self._port.write(bytes.fromhex(command))

    def close(self) -> None:
        self._port.close()


class StandardInputDriver:
    """A scanner that types into the terminal, a person typing, or a pipe."""

    def __init__(self) -> None:
        self._lines = TimedLines(gap_s=None)
        self._ended = False

    def open(self) -> None:
        if self._ended:
            raise ReaderDownError("standard input has ended; start the station again to type more")

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        self.open()
        found = self._lines.poll(self._read, timeout_s)
        return found + self._lines.decoder.silence() if self._ended else found

    def signal(self, signal: Signal) -> None:
        pass

    def close(self) -> None:
        pass

    def _read(self, timeout_s: float) -> bytes | None:
        try:
            if not select.select([0], [], [], timeout_s)[0]:
                return None
            data = os.read(0, 4096)
        except OSError:
            data = b""
        self._ended = not data
        # A file saved by Notepad starts with a byte order mark.
        return data.removeprefix(b"\xef\xbb\xbf")
