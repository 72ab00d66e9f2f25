"""Scans from a scanner in line mode, with any terminator or none.

A terminator ends a scan at once. Silence ends one that has none: the caller waits `patience_s`
for more bytes and then calls `silence`.
"""

import binascii
import re

from firmware_bridge.protocols import licence_framing
from firmware_bridge.protocols.barcode import MAX_SCAN_BYTES, NOISE, TOO_LONG, barcode_from
from firmware_bridge.reads import Read, Unreadable

_STX = 0x02
_TERMINATOR = re.compile(rb"[\r\n\t\x02\x03]")
# A GM65 answers commands with STX, two zeros, a length, data and a CRC, and no terminator.
_GM65_REPLY_START = b"\x02\x00\x00"
_GM65_MAX_DATA_BYTES = 8
# Bluetooth and keyboard scanners pause within a long barcode, but nobody scans again this fast.
_LICENCE_PAUSE_S = 0.5
# Noise holds a shorter run of printable bytes between two terminators too often to trust it.
_TRUSTED_AMID_NOISE_CHARACTERS = 6

_DAMAGED_LICENCE = Unreadable("only part of a driving licence was read; scan it again")


class LineDecoder:
    def __init__(self, gap_s: float | None) -> None:
        """`gap_s` of silence ends a scan; with None, only a terminator does."""
        self._gap_s = gap_s
        self._buffer = b""
        self._in_licence = False
        self._licence_was_cut = False
        self._in_noise = False
        self._skipping_line = False
        self._skipping_burst = False
        self._short_line_after_noise: list[Read | Unreadable] = []

    @property
    def patience_s(self) -> float | None:
        """How much silence would decide something, or None if nothing is waiting."""
        if self._skipping_burst:
            return _LICENCE_PAUSE_S
        if self._in_licence:
            ended = licence_framing.is_whole(self._buffer) and b"\r" in self._buffer[-3:]
            return self._gap_s if ended and self._gap_s else _LICENCE_PAUSE_S
        if self._buffer:
            opening = self._gap_s and licence_framing.opens_licence(self._buffer)
            return _LICENCE_PAUSE_S if opening else self._gap_s
        return (self._gap_s or _LICENCE_PAUSE_S) if self._in_noise else None

    def feed(self, data: bytes) -> list[Read | Unreadable]:
        if self._skipping_burst:
            return []
        self._buffer += data
        found = self._take_scans(finished=False)
        if len(self._buffer) > MAX_SCAN_BYTES:
            self._skipping_burst = self._in_licence and licence_framing.is_fragment(self._buffer)
            self._buffer, self._in_licence, self._skipping_line = b"", False, True
            found += self._noise(TOO_LONG)
        return found

    def silence(self) -> list[Read | Unreadable]:
        found = self._take_scans(finished=True)
        if self._in_licence:
            found += self._end_licence()
        elif self._buffer:
            short = len(self._buffer) < _TRUSTED_AMID_NOISE_CHARACTERS
            found += self._noise(NOISE) if self._in_noise and short else self._line(self._buffer)
        found += self._short_line_after_noise
        self._buffer, self._short_line_after_noise = b"", []
        self._in_licence = self._in_noise = self._skipping_line = self._skipping_burst = False
        return found

    def discard_burst(self) -> None:
        """Bytes were lost, so drop what has come and what follows until the next silence."""
        self._buffer, self._short_line_after_noise = b"", []
        self._in_licence, self._skipping_burst = False, True

    def _take_scans(self, *, finished: bool) -> list[Read | Unreadable]:
        found: list[Read | Unreadable] = []
        while self._buffer:
            if self._in_licence:
                end = licence_framing.next_scan_at(self._buffer, finished=finished)
                if end is None:
                    break
                found.append(barcode_from(licence_framing.without_suffix(self._buffer[:end])))
                self._buffer, self._in_licence = self._buffer[end:], False
            elif self._buffer[0] == _STX:
                length = _gm65_reply_length(self._buffer)
                if length is None and not finished:
                    break
                self._buffer, self._skipping_line = self._buffer[length or 1 :], False
            elif terminator := _TERMINATOR.search(self._buffer):
                line, rest = self._buffer[: terminator.start()], self._buffer[terminator.end() :]
                if self._may_be_licence(line, terminator[0], rest):
                    self._in_licence = True
                else:
                    found += self._line(line)
                    self._buffer = terminator[0] + rest if terminator[0][0] == _STX else rest
            else:
                self._in_licence = finished and licence_framing.has_header(self._buffer)
                break
        return found

    def _may_be_licence(self, line: bytes, terminator: bytes, rest: bytes) -> bool:
        if self._skipping_line:
            return False
        if licence_framing.opens_licence(line):
            return True
        # Fields end in a bare LF, which few scanners use, so few tags are held up by this.
        in_field = terminator == b"\n"
        is_field = licence_framing.looks_like_field(line)
        if self._licence_was_cut and line:
            return in_field or is_field
        return in_field and (is_field or licence_framing.looks_like_field(rest))

    def _end_licence(self) -> list[Read | Unreadable]:
        data = licence_framing.without_suffix(self._buffer)
        headed = licence_framing.has_header(data)
        if headed and (licence_framing.is_whole(data) or data.endswith(b"\r")):
            self._licence_was_cut = False
            return [barcode_from(data)]
        lines = [line for line in _TERMINATOR.split(data) if line]
        rest_of_cut_one = self._licence_was_cut and any(
            map(licence_framing.looks_like_field, lines)
        )
        opened = licence_framing.opens_licence(lines[0])
        if opened or rest_of_cut_one or licence_framing.is_fragment(data):
            self._licence_was_cut = not rest_of_cut_one and not data.endswith(b"\r")
            return [_DAMAGED_LICENCE]
        return [scan for line in lines for scan in self._line(line)]

    def _line(self, line: bytes) -> list[Read | Unreadable]:
        if self._skipping_line or not line:
            self._skipping_line = False
            return []
        scan = TOO_LONG if len(line) > MAX_SCAN_BYTES else barcode_from(line)
        if isinstance(scan, Unreadable):
            return self._noise(scan)
        self._licence_was_cut = False
        held, self._short_line_after_noise = self._short_line_after_noise, []
        if self._in_noise and not held and len(scan.text) < _TRUSTED_AMID_NOISE_CHARACTERS:
            self._short_line_after_noise = [scan]
            return []
        self._in_noise = False
        return [*held, scan]

    def _noise(self, complaint: Unreadable) -> list[Read | Unreadable]:
        """One complaint for a whole stretch of noise."""
        already_told, self._in_noise, self._short_line_after_noise = self._in_noise, True, []
        return [] if already_told else [complaint]


def _gm65_reply_length(data: bytes) -> int | None:
    """The length of the reply that `data` starts with: 0 if it is none, None if too soon to say."""
    if not _GM65_REPLY_START.startswith(data[:3]):
        return 0
    if len(data) < 4:
        return None
    if data[3] > _GM65_MAX_DATA_BYTES:
        return 0
    length = 4 + data[3] + 2
    if len(data) < length:
        return None
    return length if binascii.crc_hqx(data[2:length], 0) == 0 else 0
