"""A data folder: who may run in it, and where its journal is."""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from station.incident.errors import RefusedError
from station.journal.database import JOURNAL_FILE

# Holds the URL given with --db, so that commands given only the folder find the journal.
_DATABASE_POINTER = "database-url"
DAMAGED_PREFIX = "damaged-"
_SCRATCH_PREFIX = "scratch-"


def claim(folder: Path) -> int:
    """Lock the folder until the returned descriptor is closed or the process ends."""
    create(folder)
    try:
        return _locked(folder)
    except BlockingIOError as error:
        raise RefusedError(
            f"another station or collector is already running on {folder}; "
            "stop it, or give this one its own --data folder"
        ) from error


def in_use(folder: Path) -> bool:
    """Whether a station or collector is running on it."""
    try:
        os.close(_locked(folder))
    except BlockingIOError:
        return True
    return False


def _locked(folder: Path) -> int:
    # The folder itself is locked, which works on a full or read-only disk too.
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def create(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise RefusedError(
            f"cannot use {folder} as a data folder ({error.strerror}); choose another --data"
        ) from error


def journal_location(folder: Path) -> Path | str:
    pointer = folder / _DATABASE_POINTER
    return pointer.read_text().strip() if pointer.exists() else folder / JOURNAL_FILE


def point_to(folder: Path, url: str) -> None:
    draft = folder / f"{_DATABASE_POINTER}.new"
    draft.touch(mode=0o600)
    draft.write_text(url)
    draft.replace(folder / _DATABASE_POINTER)


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """Room for a copy of the journal, where a purge finds it if a power cut leaves it behind."""
    with tempfile.TemporaryDirectory("", _SCRATCH_PREFIX, folder) as path:
        yield Path(path)


def write_through(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_folder(folder: Path) -> None:
    """Makes a new name last. Not every file system can."""
    with suppress(OSError):
        write_through(folder)


def stray_copies(folder: Path) -> list[Path]:
    """Whatever holds events beside the journal itself."""
    return [*folder.glob(f"{DAMAGED_PREFIX}*"), *folder.glob(f"{_SCRATCH_PREFIX}*")]


def has_journal(folder: Path) -> bool:
    location = journal_location(folder)
    return not isinstance(location, Path) or location.exists()


def require_journal(folder: Path) -> None:
    if not has_journal(folder):
        raise RefusedError(
            f"{folder} holds no journal; give --data the folder of a station or collector"
        )
