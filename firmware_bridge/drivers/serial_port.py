"""A serial port whose every failure says what to do about it."""

import contextlib
import errno
import select
import termios
from collections.abc import Callable

import serial

from firmware_bridge.reads import ReaderDownError

_READ_BYTES = 4096
# A command is a few bytes, so a port that takes longer than this is stuck.
_WRITE_TIMEOUT_S = 0.5


class SerialPort:
    def __init__(self, locate: Callable[[], str], baud: int) -> None:
        self._locate = locate
        self._serial = serial.Serial(
            baudrate=baud, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )

    def open(self) -> None:
        path = self._serial.port = self._locate()
        try:
            self._serial.open()
        except (OSError, termios.error, ValueError) as error:
            raise ReaderDownError(_why_not(path, getattr(error, "errno", None))) from error

    def read(self, timeout_s: float) -> bytes:
        """What has arrived, as soon as anything has; nothing after `timeout_s` of silence."""
        try:
            ready, _, _ = select.select([self._serial], [], [], max(0.0, timeout_s))
            return self._serial.read(_READ_BYTES) if ready else b""
        except OSError as error:
            raise self._lost() from error

    def write(self, data: bytes) -> None:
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
        return f"no permission to use {path}; add this user to the group dialout and log in again"
    if code in (errno.EAGAIN, errno.EBUSY):
        return f"another program is using {path}; stop it (a second station, or ModemManager)"
    return f"{path} does not work as a serial port; 'tagtrail readers' lists those that do"
