"""A scanner that poses as a keyboard, grabbed so that its scans reach no other program."""

import contextlib
import errno
import select
import struct
from collections.abc import Callable
from typing import Any

from firmware_bridge.drivers.silence import SilenceTimer
from firmware_bridge.drivers.tap import Sender, Tap
from firmware_bridge.protocols.scanners.keyboard import EventsLostError, KeyDecoder
from firmware_bridge.protocols.scanners.scans import ScanDecoder
from firmware_bridge.reads import Read, ReaderDownError, Signal, Unreadable, no_permission
from firmware_bridge.settings import KeyboardSettings

# Type, code and value: an input event without its time, whose size differs between machines.
TAPPED_EVENT = struct.Struct("<HHi")

_CAPS_LOCK_LED = 1
# Keys that come this soon after opening are the tail of a scan whose start was missed.
_MID_SCAN_S = 0.05


def _open_input_device(path: str) -> Any:
    try:
        import evdev
    except ImportError as error:
        raise ReaderDownError(
            "keyboard scanners need evdev; run: pip install 'tagtrail[keyboard]', "
            "or use --reader keyboard-wedge:-"
        ) from error
    return evdev.InputDevice(path)


class KeyboardDriver:
    _keys: KeyDecoder
    _lines: ScanDecoder
    _timer: SilenceTimer

    def __init__(
        self,
        locate: Callable[[], str],
        settings: KeyboardSettings,
        tap: Tap,
        open_device: Callable[[str], Any] = _open_input_device,
    ) -> None:
        self._locate = locate
        self._settings = settings
        self._tap = tap
        self._open_device = open_device
        self._device: Any = None
        self._found: list[Read | Unreadable] = []

    def open(self) -> None:
        path = self._locate()
        try:
            self._device = self._open_device(path)
            self._device.grab()
            caps_lock = _CAPS_LOCK_LED in self._device.leds()
        except OSError as error:
            raise ReaderDownError(_why_not(path, error.errno)) from error
        self._keys = KeyDecoder(self._settings.layout, caps_lock=caps_lock)
        keys = self._settings
        self._lines = ScanDecoder(keys.gap_ms / 1000, keys.terminator, keys.chip_spelling)
        self._timer = SilenceTimer()
        if select.select([self._device], [], [], _MID_SCAN_S)[0]:
            self._found = self._lines.lose_bytes()

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        scans = self._timer.poll(self._lines, self._read, timeout_s)
        found, self._found = self._found, []
        return found + scans

    def signal(self, signal: Signal) -> None:
        pass

    def close(self) -> None:
        device, self._device = self._device, None
        if device is not None:
            with contextlib.suppress(OSError):
                device.close()

    def _read(self, timeout_s: float) -> bytes | None:
        try:
            if not select.select([self._device], [], [], timeout_s)[0]:
                return None
            events = [(event.type, event.code, event.value) for event in self._device.read()]
        except BlockingIOError:
            return b""
        except OSError as error:
            raise ReaderDownError("the scanner has stopped working; plug it in again") from error
        self._tap(Sender.DEVICE, b"".join(TAPPED_EVENT.pack(*event) for event in events))
        typed = ""
        for event in events:
            try:
                typed += self._keys.feed(*event)
            except EventsLostError:
                self._found += self._lines.feed(typed.encode()) + self._lines.lose_bytes()
                typed = ""
        return typed.encode()


def _why_not(path: str, code: int | None) -> str:
    if code in (errno.ENOENT, errno.ENODEV):
        return f"{path} is not there; plug the scanner in"
    if code in (errno.EACCES, errno.EPERM):
        return no_permission(path, "add this user to the group input and log in again")
    if code == errno.EBUSY:
        return f"another program has grabbed {path}; stop it"
    return f"{path} is not a keyboard device; 'tagtrail readers' lists those that are"
