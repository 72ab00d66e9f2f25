"""The photos of one data folder: a file for each, named by its hash.

They are kept out of the database, so that no scan's commit ever waits for them.
"""

import hashlib
import os
import re
import shutil
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from station.incident.care.jpeg import fault_in
from station.incident.care.photos import photo_in
from station.incident.errors import RefusedError
from station.incident.events import codec
from station.incident.events.photos import HASH_PATTERN, Photo
from station.incident.events.system import Undone
from station.journal.folder import sync_folder, write_through
from station.journal.store import Journal

FOLDER = "photos"
# Photos never take the room that scans need: this is some 200,000 events.
RESERVE_BYTES = 100_000_000
# An empty file beside a photo that came in here, until a collector is known to have it.
_UNSENT = "unsent"
_LISTED = re.compile(rf"({HASH_PATTERN})\.(jpg|{_UNSENT})")


class PhotoDiskError(RefusedError):
    """The photo is in order, and may be tried again."""


def photo_from(data: bytes) -> Photo:
    return Photo(hashlib.sha256(data).hexdigest(), len(data))


def named_in(journal: Journal) -> dict[str, Photo]:
    """By hash: of every incident, undone or not, until a purge."""
    events = (codec.decode(row.payload) for row in journal.personal_rows_with(b'"sha256"'))
    return {photo.sha256: photo for photo in map(photo_in, events) if photo}


def standing_in(journal: Journal) -> set[str]:
    """The hashes of those that are not undone. It reads the whole journal."""
    rows = (r for r in journal.everything() if b'"sha256"' in r.payload or b'"undone"' in r.payload)
    events = [codec.decode(row.payload) for row in rows]
    undone = {id for event in events if isinstance(event.body, Undone) for id in event.body.events}
    return {photo.sha256 for e in events if e.id not in undone and (photo := photo_in(e))}


class _Listing(NamedTuple):
    changed_at: int | None = None
    held: frozenset[str] = frozenset()
    unsent: frozenset[str] = frozenset()


class PhotoFiles:
    def __init__(self, data_folder: Path) -> None:
        self.folder = data_folder / FOLDER
        # By hash, when someone here last waited for it. The link fetches these first.
        self.asked_for: dict[str, int] = {}
        self._lock = threading.Lock()
        self._listed = _Listing()

    def path(self, sha256: str) -> Path:
        return self.folder / f"{sha256}.jpg"

    def held(self) -> frozenset[str]:
        return self._listing().held

    def unsent(self) -> frozenset[str]:
        """Those of which this folder may have the only copy."""
        return self._listing().unsent

    def note_sent(self, sha256: str) -> None:
        if sha256 in self.unsent():
            with suppress(OSError):
                (self.folder / f"{sha256}.{_UNSENT}").unlink()
            self._forget_listing()

    def has(self, sha256: str) -> bool:
        return _size_of(self.path(sha256)) > 0

    def received(self, photo: Photo) -> int:
        """Where a transfer goes on. It is the photo's size only once all has been checked."""
        if self.has(photo.sha256):
            return photo.size
        size = _size_of(self._part(photo))
        return size if size < photo.size else 0

    def read(self, sha256: str) -> bytes | None:
        """One that is damaged is removed, so that it is fetched again."""
        try:
            data = self.path(sha256).read_bytes()
        except OSError:
            return None
        if photo_from(data).sha256 == sha256:
            return data
        self.remove(sha256)
        return None

    def damaged(self) -> list[Path]:
        """Reads them all, and changes nothing."""
        paths = {sha256: self.path(sha256) for sha256 in sorted(self.held())}
        return [p for sha256, p in paths.items() if photo_from(p.read_bytes()).sha256 != sha256]

    def chunk(self, sha256: str, offset: int, most: int) -> bytes:
        """Empty if it is not here. It is checked whole before its first and its last chunk go."""
        path = self.path(sha256)
        if offset == 0 or offset + most >= _size_of(path):
            return (self.read(sha256) or b"")[offset : offset + most]
        try:
            with path.open("rb") as file:
                file.seek(offset)
                return file.read(most)
        except OSError:
            return b""

    def put(self, data: bytes) -> Photo:
        """Returns once it is on the disk."""
        photo = photo_from(data)
        if self.read(photo.sha256) is None:
            self._write_whole(photo, data, durably=True)
        return photo

    def add_chunk(self, photo: Photo, offset: int, chunk: bytes, *, durably: bool) -> int:
        """One that does not begin where the transfer stands is left out. Returns where that is.

        It need not be kept `durably` while its sender keeps a copy.
        """
        part = self._part(photo)
        with self._writing(), self._lock:
            received = self.received(photo)
            if offset != received or received == photo.size or not chunk:
                return received
            if offset == 0:
                part.unlink(missing_ok=True)
            _append(part, chunk)
            if offset + len(chunk) < photo.size:
                return offset + len(chunk)
            data = part.read_bytes()
            part.unlink()
        self._write_whole(photo, data, durably=durably)
        return photo.size

    def remove(self, sha256: str) -> None:
        with suppress(OSError):
            for file in self.folder.glob(f"{sha256}.*"):
                file.unlink()
        self._forget_listing()

    def keep_only(self, named: Collection[str]) -> None:
        """Whole or in part. Raises OSError if any of the others is left."""
        for file in self.folder.glob("*"):
            if re.match(HASH_PATTERN, file.name) and file.name.partition(".")[0] not in named:
                file.unlink(missing_ok=True)
        self._forget_listing()
        sync_folder(self.folder)

    def _part(self, photo: Photo) -> Path:
        return self.folder / f"{photo.sha256}.part"

    def _write_whole(self, photo: Photo, data: bytes, *, durably: bool) -> None:
        _check(photo, data)
        draft = self.folder / f"{photo.sha256}.{token_hex(4)}.new"
        with self._writing():
            try:
                _append(draft, data)
                if durably:
                    write_through(draft)
                    (self.folder / f"{photo.sha256}.{_UNSENT}").touch(0o600)
                draft.replace(self.path(photo.sha256))
            finally:
                draft.unlink(missing_ok=True)
            self._forget_listing()
            self.asked_for.pop(photo.sha256, None)
            if durably:
                sync_folder(self.folder)
                sync_folder(self.folder.parent)

    def _listing(self) -> _Listing:
        """The folder is read only when it has changed, be it by another process."""
        try:
            changed_at, listed = self.folder.stat().st_mtime_ns, self._listed
            if changed_at != listed.changed_at:
                with self._lock:
                    found = [m for f in self.folder.iterdir() if (m := _LISTED.fullmatch(f.name))]
                    held = frozenset(m[1] for m in found if m[2] != _UNSENT)
                    unsent = held.intersection(m[1] for m in found if m[2] == _UNSENT)
                    self._listed = listed = _Listing(changed_at, held, unsent)
        except OSError:
            return _Listing()
        return listed

    def _forget_listing(self) -> None:
        """A folder's time is too coarse to tell two quick changes apart."""
        with self._lock:
            self._listed = _Listing()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            if shutil.disk_usage(self.folder).free < RESERVE_BYTES:
                raise PhotoDiskError(
                    f"the disk's last {RESERVE_BYTES // 10**6} MB are kept for scans, so it takes "
                    "no photo; free some space"
                )
            yield
        except OSError as error:
            raise PhotoDiskError(
                f"the photo cannot be stored ({error.strerror}); free some space or make "
                f"{self.folder} writable"
            ) from error


def _check(photo: Photo, data: bytes) -> None:
    if photo_from(data) != photo:
        raise RefusedError("the photo's bytes do not fit its hash; send it again from the start")
    if fault := fault_in(data):
        raise RefusedError(f"the photo cannot be kept, as {fault}; add it as a file instead")


def _append(path: Path, data: bytes) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600), "ab") as file:
        file.write(data)


def _size_of(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
