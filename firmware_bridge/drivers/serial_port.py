"""A serial port whose every failure says what to do about it."""

import contextlib
import errno
import select
import termios
import time
from collections.abc import Callable

import serial

from firmware_bridge.drivers.tap import Sender, Tap
from firmware_bridge.reads import ReaderDownError, no_permission

_READ_BYTES = 4096
# A command is a few bytes, so a port that takes longer than this is stuck.
_WRITE_TIMEOUT_S = 0.5


class SerialPort:
    def __init__(self, locate: Callable[[], str], baud: int, tap: Tap) -> None:
        # A clock that runs only while we listen: a tag cannot seem absent because we looked away.
        self.listened_s = 0.0
        self._locate = locate
        self._tap = tap
        self._serial = serial.Serial(
            baudrate=baud, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )

    def open(self, raises_rts: Callable[[str], bool] = lambda path: True) -> None:
        path = self._serial.port = self._locate()
        self._serial.rts = raises_rts(path)
        try:
            self._serial.open()
        except (OSError, termios.error, ValueError) as error:
            raise ReaderDownError(_why_not(path, getattr(error, "errno", None))) from error

    def read(self, timeout_s: float) -> bytes | None:
        """What has arrived, as soon as anything has; None after `timeout_s` of silence."""
        timeout_s, started = max(0.0, timeout_s), time.monotonic()
        try:
            if not select.select([self._serial], [], [], timeout_s)[0]:
                self.listened_s += timeout_s
                return None
            data = self._serial.read(_READ_BYTES)
        except OSError as error:
            raise self._lost() from error
        self.listened_s += min(timeout_s, time.monotonic() - started)
        self._tap(Sender.DEVICE, data)
        return data

    def no_answer(self, what: str) -> ReaderDownError:
        return ReaderDownError(
            f"no {what} answers on {self._serial.port}; check its power, its wiring (TX to RX) "
            "and the profile"
        )

    def write(self, data: bytes) -> None:
        self._tap(Sender.HOST, data)
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._lost() from error

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()

    def _lost(self) -> ReaderDownError:
        return ReaderDownError(f"{self._serial.port} has stopped working; plug the reader in again")


def _why_not(path: str, code: int | None) -> str:
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"{path} is not there; plug the reader in"
    if code in (errno.EACCES, errno.EPERM):
        return no_permission(path, "add this user to the group dialout and log in again")
    if code == errno.EIO:
        return f"{path} has stopped working; plug the reader in again"
    if code in (errno.EAGAIN, errno.EBUSY):
        return f"another program is using {path}; stop it (a second station, or ModemManager)"
    return f"{path} does not work as a serial port; 'tagtrail readers' lists those that do"
