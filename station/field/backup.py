"""A data folder in one file, and back. docs/developer/file-formats.md describes the format."""

import io
import os
import re
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from station.field import envelope
from station.field.envelope import Kind
from station.incident.errors import RefusedError
from station.incident.events.photos import HASH_PATTERN, MAX_PHOTO_BYTES
from station.journal import folder as folders
from station.journal import photo_files
from station.journal.checking import Checked, check_journal
from station.journal.copying import copy_journal
from station.journal.database import JOURNAL_FILE, DamagedJournalError, Database
from station.journal.node import Node
from station.journal.photo_files import PhotoFiles, named_in, standing_in
from station.journal.projection import keep_open
from station.journal.store import Journal
from station.kit.access_log import log_command

_ACCESS_LOG = "access.log"
_PHOTO = re.compile(rf"{photo_files.FOLDER}/({HASH_PATTERN})\.jpg")
# Several times quicker than the default on a Pi, for a file a tenth larger.
_COMPRESSION = 3


class BackedUp(NamedTuple):
    file: Path
    checked: Checked
    photos: int
    # Named in a record, but absent from the folder or damaged.
    photos_lacking: int


def back_up(folder: Path, output: Path) -> BackedUp:
    """The copy is checked before it is written, so a backup that exists can be restored."""
    with Node.for_command(folder, keep=keep_open) as node, folders.scratch(folder) as scratch:
        file = envelope.destination(output, node.station, Kind.BACKUP)
        with closing(Database(scratch / JOURNAL_FILE)) as copy:
            copy_journal(node.journal.database, copy)
            try:
                checked = check_journal(Journal(copy))
            except DamagedJournalError as error:
                raise node.journal.database.damaged("its copy fails the check") from error
            named = named_in(Journal(copy))
            standing = standing_in(Journal(copy)) if named else set()
        written = set()
        if checked.personal:
            log_command(node, "backup")
        with (
            envelope.writing(file, Kind.BACKUP) as content,
            tarfile.open("", "w:gz", content, compresslevel=_COMPRESSION) as archive,
        ):
            for member in (scratch / JOURNAL_FILE, folder / _ACCESS_LOG):
                if member.exists():
                    archive.add(member, member.name)
            for sha256 in sorted(named):
                if jpeg := node.photos.read(sha256):
                    photo = tarfile.TarInfo(f"{photo_files.FOLDER}/{sha256}.jpg")
                    photo.size, photo.mode = len(jpeg), 0o600
                    archive.addfile(photo, io.BytesIO(jpeg))
                    written.add(sha256)
    return BackedUp(file, checked, len(written), len(standing - written))


def check_backup(file: Path) -> Checked:
    with (
        tempfile.TemporaryDirectory(prefix="tagtrail-") as scratch,
        _unpacked(file, Path(scratch)) as (_, checked),
    ):
        return checked


def restore(file: Path, folder: Path, database_url: str | None) -> Checked:
    """Never over anything: what a folder holds may be newer than the backup."""
    with ExitStack() as stack:
        stack.callback(os.close, folders.claim(folder))
        if folders.has_journal(folder):
            raise RefusedError(
                f"{folder} already holds a journal; move that folder aside, or give a new --data"
            )
        scratch = stack.enter_context(folders.scratch(folder))
        with _unpacked(file, scratch) as (source, checked):
            if database_url:
                _into_database(source, database_url)
        _move_photos(PhotoFiles(scratch), PhotoFiles(folder))
        if (scratch / _ACCESS_LOG).exists():
            with (folder / _ACCESS_LOG).open("ab") as log:
                log.write((scratch / _ACCESS_LOG).read_bytes())
        if database_url:
            folders.point_to(folder, database_url)
        else:
            # A log left by an earlier journal would be replayed into this one.
            for suffix in ("-wal", "-shm"):
                (folder / f"{JOURNAL_FILE}{suffix}").unlink(missing_ok=True)
            (scratch / JOURNAL_FILE).rename(folder / JOURNAL_FILE)
        folders.sync_folder(folder)
    return checked


def _move_photos(source: PhotoFiles, target: PhotoFiles) -> None:
    """The folder that they go to may be on another disk."""
    for sha256 in source.held():
        target.folder.mkdir(mode=0o700, exist_ok=True)
        shutil.move(source.path(sha256), target.path(sha256))
    folders.sync_folder(target.folder)


def _into_database(source: Database, url: str) -> None:
    with closing(Database(url)) as target:
        if Journal(target).last_position():
            raise RefusedError(f"{target.name} already holds a journal; give --db an empty one")
        copy_journal(source, target)


@contextmanager
def _unpacked(file: Path, scratch: Path) -> Iterator[tuple[Database, Checked]]:
    with envelope.reading(file, Kind.BACKUP) as content:
        try:
            with tarfile.open(fileobj=content, mode="r|gz") as archive:
                for member in archive:
                    if member.name in (JOURNAL_FILE, _ACCESS_LOG) and member.isfile():
                        _extract(archive, member, scratch)
                    elif (photo := _PHOTO.fullmatch(member.name)) and member.isfile():
                        if member.size > MAX_PHOTO_BYTES:
                            raise envelope.altered(file)
                        (scratch / photo_files.FOLDER).mkdir(exist_ok=True)
                        _extract(archive, member, scratch)
                        if PhotoFiles(scratch).read(photo[1]) is None:
                            raise envelope.altered(file)
        except (tarfile.TarError, zlib.error, EOFError) as error:
            raise envelope.altered(file) from error
        except OSError as error:
            raise RefusedError(
                f"cannot unpack {file} in {scratch.parent} ({error.strerror}); free some space"
            ) from error
    if not (scratch / JOURNAL_FILE).exists():
        raise envelope.altered(file)
    with closing(Database(scratch / JOURNAL_FILE)) as database:
        try:
            checked = check_journal(Journal(database))
        except DamagedJournalError as error:
            raise RefusedError(f"the journal in {file} is damaged; use another backup") from error
        yield database, checked


def _extract(archive: tarfile.TarFile, member: tarfile.TarInfo, scratch: Path) -> None:
    source = archive.extractfile(member)
    assert source is not None
    (scratch / member.name).touch(0o600)
    with (scratch / member.name).open("wb") as target:
        shutil.copyfileobj(source, target)
        target.flush()
        os.fsync(target.fileno())
