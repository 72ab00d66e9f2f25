"""A damaged journal is moved aside and what can be read is saved. Only a purge deletes it."""

import itertools
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from station.incident.events import codec
from station.journal import folder as folders
from station.journal.database import JournalError
from station.journal.store import Entry, is_whole

_SIDE_FILES = ("-wal", "-shm", "")
# Reading stops after this many positions in a row give nothing but errors.
_MAX_LOST_ROWS = 20_000


def move_aside(file: Path) -> Path:
    names = (file.with_name(f"{folders.DAMAGED_PREFIX}{n}-{file.name}") for n in itertools.count(1))
    target = next(name for name in names if not name.exists())
    try:
        for suffix in _SIDE_FILES:
            if Path(f"{file}{suffix}").exists():
                Path(f"{file}{suffix}").rename(f"{target}{suffix}")
    except OSError as error:
        raise JournalError(
            f"{file} is damaged and cannot be moved aside ({error.strerror}); make it writable"
        ) from error
    return target


def readable_entries(file: Path) -> list[Entry]:
    """Works on a copy, because SQLite writes to a database even when only asked to read."""
    with folders.scratch(file.parent) as scratch:
        copy = scratch / file.name
        for suffix in ("", "-wal"):
            if Path(f"{file}{suffix}").exists():
                shutil.copyfile(f"{file}{suffix}", f"{copy}{suffix}")
        with closing(sqlite3.connect(copy)) as connection:
            payloads = list(_by_rows(connection))
    return [Entry(codec.decode(payload), payload) for payload in payloads]


def _by_rows(connection: sqlite3.Connection) -> Iterator[bytes]:
    position = lost = 0
    while lost < _MAX_LOST_ROWS:
        try:
            # Lets SQLite open a file that is shorter than its header says.
            connection.execute("PRAGMA writable_schema=ON")
            row = connection.execute(
                "SELECT position, payload, checksum FROM events WHERE position > ? "
                "ORDER BY position LIMIT 1",
                (position,),
            ).fetchone()
        except (sqlite3.Error, UnicodeDecodeError):
            position, lost = position + 1, lost + 1
            continue
        if row is None:
            return
        position, lost = max(row[0], position + 1), 0
        if is_whole(row[1], row[2]):
            yield row[1]
