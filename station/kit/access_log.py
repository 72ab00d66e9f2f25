"""Who signed in, and who looked at personal details. Each machine keeps its own, unsynced."""

import logging
import os
import threading
from collections.abc import Iterator
from pathlib import Path

import msgspec
from msgspec import Struct

from station.journal.node import Node

_log = logging.getLogger(__name__)

_FILE = "access.log"
# An open board asks again at every change. The same look is written once in this time.
_REPEAT_AFTER_MS = 5 * 60_000
_MAX_REMEMBERED = 10_000


class Access(Struct, omit_defaults=True):
    at: int
    who: str
    # A route's pattern or a command's name, never what was typed or shown.
    what: str
    address: str = ""
    # Which incident, tag or report.
    about: dict[str, str] = {}
    approximate: bool = False


class AccessLog:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._written_at: dict[object, int] = {}
        self._failing = False
        self._lock = threading.Lock()

    def note(
        self,
        who: str,
        what: str,
        address: str = "",
        about: dict[str, str] | None = None,
        *,
        each_time: bool = False,
    ) -> None:
        about, mono = about or {}, self._node.clock.mono_ms()
        key = who, what, address, *about.values()
        last = self._written_at.get(key)
        if not each_time and last is not None and mono - last < _REPEAT_AFTER_MS:
            return
        now = self._node.now()
        line = msgspec.json.encode(Access(now.ms, who, what, address, about, now.approximate))
        with self._lock:
            if len(self._written_at) >= _MAX_REMEMBERED:
                self._written_at.clear()
            if self._append(line):
                self._written_at[key] = mono

    def _append(self, line: bytes) -> bool:
        flags = os.O_RDWR | os.O_CREAT | os.O_APPEND
        try:
            with os.fdopen(os.open(self._node.folder / _FILE, flags, 0o600), "ab") as file:
                size = os.fstat(file.fileno()).st_size
                torn = size > 0 and os.pread(file.fileno(), 1, size - 1) != b"\n"
                file.write(b"\n" * torn + line + b"\n")
        except OSError as error:
            # Care of patients comes before the log of it.
            if not self._failing:
                _log.error("cannot write the access log: %s", error.strerror)
            self._failing = True
        else:
            self._failing = False
        return not self._failing


def read_access_log(folder: Path) -> Iterator[Access]:
    """A line torn by a power cut is passed over."""
    path, decoder = folder / _FILE, msgspec.json.Decoder(Access)
    if not path.exists():
        return
    with path.open("rb") as lines:
        for line in lines:
            try:
                yield decoder.decode(line)
            except ValueError:
                continue
