"""How a command calls the process that runs on a data folder.

The socket is Linux's abstract kind, which works on a full disk and leaves no file. It has no
permissions either, so each side makes sure that the other is the folder's owner, or root.
"""

import logging
import socket
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from station.journal.folder import in_use

_log = logging.getLogger(__name__)

AVAILABLE = sys.platform == "linux"
_MAX_CALL_BYTES = 64 * 1024
# A Pi needs this long to start.
_PATIENCE_S = 30.0
_BRIEFLY_S = 2.0
_AGAIN_S = 0.2


class HowAreYou(Struct, tag=True):
    pass


class StickWorked(Struct, tag=True):
    done: bool
    words: str


class StickEnded(Struct, tag=True):
    done: bool
    words: str | None = None


Call = HowAreYou | StickWorked | StickEnded


def is_running(folder: Path) -> bool:
    try:
        return in_use(folder)
    except OSError:
        return False


def call(folder: Path, message: Call, *, patient: bool = True) -> bytes | None:
    """The answer, or None. A patient caller waits for a process that is still starting."""
    deadline = time.monotonic() + _PATIENCE_S
    while AVAILABLE:
        try:
            with socket.socket(socket.AF_UNIX) as link:
                link.settimeout(_PATIENCE_S if patient else _BRIEFLY_S)
                link.connect(_address(folder))
                if not _is_trusted(link, folder):
                    return None
                link.sendall(msgspec.json.encode(message) + b"\n")
                with link.makefile("rb") as stream:
                    return stream.readline() or None
        except ConnectionRefusedError:
            if not (patient and time.monotonic() < deadline and is_running(folder)):
                break
            time.sleep(_AGAIN_S)
        except OSError:
            break
    return None


class Calls:
    """Answers them one at a time. Raises OSError if it cannot listen."""

    def __init__(self, folder: Path, answer: Callable[[Call], object]) -> None:
        self._folder = folder
        self._answer = answer
        self._listening = socket.socket(socket.AF_UNIX)
        self._stopped = False
        try:
            self._listening.bind(_address(folder))
            self._listening.listen()
        except OSError:
            self._listening.close()
            raise

    def run(self) -> None:
        with self._listening:
            while not self._stopped:
                try:
                    self._take(self._listening.accept()[0])
                except (OSError, msgspec.DecodeError):
                    time.sleep(0 if self._stopped else _AGAIN_S)
                except Exception:
                    _log.exception("a command's call could not be answered")

    def stop(self) -> None:
        self._stopped = True
        with suppress(OSError):
            self._listening.shutdown(socket.SHUT_RDWR)

    def _take(self, link: socket.socket) -> None:
        with link, link.makefile("rb") as stream:
            if _is_trusted(link, self._folder):
                link.settimeout(_BRIEFLY_S)
                message = msgspec.json.decode(stream.readline(_MAX_CALL_BYTES), type=Call)
                link.sendall(msgspec.json.encode(self._answer(message)) + b"\n")


def _address(folder: Path) -> str:
    found = folder.stat()
    return f"\0tagtrail {found.st_dev} {found.st_ino}"


def _is_trusted(link: socket.socket, folder: Path) -> bool:
    _, user, _ = struct.unpack("iII", link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return user in (0, folder.stat().st_uid)
