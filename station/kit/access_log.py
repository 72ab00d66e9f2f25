"""Who signed in, and who looked at personal details. Each machine keeps its own, unsynced."""

import logging
import os
import pwd
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from station.incident.events.base import Millis
from station.journal.node import Node

_log = logging.getLogger(__name__)

_FILE = "access.log"
# An open board asks again at every change. The same look is written once in this time.
_REPEAT_AFTER_MS = 5 * 60_000
_MAX_REMEMBERED = 10_000


class Access(Struct, omit_defaults=True):
    at: Millis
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
        # From now on commands write to it too.
        with suppress(OSError):
            (node.folder / _FILE).touch(0o600)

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
        last = None if each_time else self._written_at.get(key)
        if last is not None and mono - last < _REPEAT_AFTER_MS:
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


def has_access_log(folder: Path) -> bool:
    """True where an enrolled station or collector has run."""
    return (folder / _FILE).is_file()


def log_command(node: Node, command: str, **about: str) -> None:
    """For a command that shows or exports personal details."""
    if has_access_log(node.folder):
        try:
            user = os.environ.get("SUDO_USER") or pwd.getpwuid(os.getuid()).pw_name
        except KeyError:
            user = str(os.getuid())
        AccessLog(node).note(f"{user} (command line)", f"tagtrail {command}", about=about)


def read_access_log(folder: Path) -> Iterator[Access]:
    """A line torn by a power cut is passed over."""
    if not has_access_log(folder):
        return
    decoder = msgspec.json.Decoder(Access)
    with (folder / _FILE).open("rb") as lines:
        for line in lines:
            try:
                yield decoder.decode(line)
            except ValueError:
                continue
