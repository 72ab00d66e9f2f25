"""A scanner in USB HID POS mode, through Linux's hidraw. It is never told when to scan."""

import contextlib
import errno
import fcntl
import os
import select
import struct
import time
from collections.abc import Callable

from firmware_bridge.drivers.silence import SilenceTimer
from firmware_bridge.drivers.tap import Sender, Tap
from firmware_bridge.protocols.scanners import hid_pos
from firmware_bridge.reads import Read, ReaderDownError, Signal, Unreadable, no_permission
from firmware_bridge.settings import HidPosSettings

# HIDIOCGRDESCSIZE and HIDIOCGRDESC, of linux/hidraw.h.
_GET_DESCRIPTOR_SIZE, _GET_DESCRIPTOR = 0x80044801, 0x90044802
_SIZE, _DESCRIPTOR = struct.Struct("I"), struct.Struct("I4096s")

# Reports that come this soon after opening may be the tail of a scan whose start was missed.
_MID_SCAN_S = 0.05
# Honeywell's error sound is three beeps (USB Interfaces User's Guide, 1-12), as our warning is.
# Only that sound is repeated, so that beeps which run together never make "good".
_BEEPS = {
    Signal.GOOD: (hid_pos.GOOD_READ_BEEP, 1),
    Signal.WARNING: (hid_pos.ERROR_BEEP, 1),
    Signal.NOT_RECORDED: (hid_pos.ERROR_BEEP, 3),
}
_BETWEEN_BEEPS_S = 0.4


class HidPosDriver:
    _layout: hid_pos.Layout
    _decoder: hid_pos.HidPosDecoder
    _timer: SilenceTimer

    def __init__(self, locate: Callable[[], str], settings: HidPosSettings, tap: Tap) -> None:
        self._locate = locate
        self._settings = settings
        self._tap = tap
        self._fd = -1
        self._found: list[Read | Unreadable] = []

    @property
    def fault(self) -> str:
        junk = "the scanner sends junk; scan again, and if that fails, plug it in again"
        return junk if self._decoder.has_heard_junk else ""

    def open(self) -> None:
        path = self._locate()
        try:
            self._fd = os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
            # hidraw gives each report to every program, so two stations would both record it.
            fcntl.flock(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            descriptor = bytes.fromhex(self._settings.descriptor) or self._descriptor()
        except OSError as error:
            raise ReaderDownError(_why_not(path, error.errno)) from error
        if (layout := hid_pos.layout_of(descriptor)) is None:
            raise ReaderDownError(
                f"{path} is not a scanner in HID POS mode; scan that mode's code in its manual"
            )
        self._layout, self._decoder = layout, hid_pos.HidPosDecoder(layout)
        self._timer = SilenceTimer()
        if select.select([self._fd], [], [], _MID_SCAN_S)[0]:
            self._found = self._decoder.lose_reports()

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        found, self._found = self._found, []
        return found or self._timer.poll(self._decoder, self._read, timeout_s)

    def signal(self, signal: Signal) -> None:
        usage, times = _BEEPS[signal]
        if not self._settings.beep or (command := self._layout.command(usage)) is None:
            return
        # A scanner that will not beep can still scan. If it has gone, the next read will tell.
        with contextlib.suppress(OSError):
            for pause_s in [0.0] + [_BETWEEN_BEEPS_S] * (times - 1):
                time.sleep(pause_s)
                self._tap(Sender.HOST, command)
                os.write(self._fd, command)

    def close(self) -> None:
        fd, self._fd = self._fd, -1
        if fd >= 0:
            os.close(fd)

    def _descriptor(self) -> bytes:
        size = bytearray(_SIZE.size)
        fcntl.ioctl(self._fd, _GET_DESCRIPTOR_SIZE, size)
        answer = size.ljust(_DESCRIPTOR.size, b"\0")
        fcntl.ioctl(self._fd, _GET_DESCRIPTOR, answer)
        length, descriptor = _DESCRIPTOR.unpack(answer)
        return bytes(descriptor[:length])

    def _read(self, timeout_s: float) -> bytes | None:
        """hidraw gives one report for each read."""
        report = b""
        try:
            if not select.select([self._fd], [], [], timeout_s)[0]:
                return None
            report = os.read(self._fd, max(self._layout.inputs.lengths.values()))
        except BlockingIOError:
            return b""
        except OSError:
            pass
        if not report:
            raise ReaderDownError("the scanner has stopped working; plug it in again")
        self._tap(Sender.DEVICE, report)
        return report


def _why_not(path: str, code: int | None) -> str:
    if code in (errno.ENOENT, errno.ENODEV):
        return f"{path} is not there; plug the scanner in"
    if code in (errno.EACCES, errno.EPERM):
        return no_permission(path, "'tagtrail doctor' gives the udev rule for it")
    if code == errno.EAGAIN:
        return f"another program is using {path}; stop it (a second station)"
    return f"{path} is not a hidraw device; 'tagtrail readers' lists those that are"
