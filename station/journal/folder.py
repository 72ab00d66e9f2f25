"""A data folder: who may run in it, and where its journal is."""

import fcntl
import os
from pathlib import Path

from station.incident.errors import RefusedError
from station.journal.database import JOURNAL_FILE

# Holds the URL given with --db, so that commands given only the folder find the journal.
_DATABASE_POINTER = "database-url"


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


def require_journal(folder: Path) -> None:
    location = journal_location(folder)
    if isinstance(location, Path) and not location.exists():
        raise RefusedError(
            f"{folder} holds no journal; give --data the folder of a station or collector"
        )
