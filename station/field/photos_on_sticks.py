"""Photos beside a transfer file, one file each. docs/developer/file-formats.md describes them.

They need no signature: an import takes only what fits the hash in an event.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from station.field import envelope
from station.incident.care.photos import photo_in
from station.incident.errors import RefusedError
from station.incident.events.base import Event
from station.incident.events.photos import MAX_PHOTO_BYTES
from station.journal.node import Node
from station.journal.photo_files import PhotoDiskError, named_in, photo_from, standing_in
from station.kit import sealing
from station.kit.enrolment import Enrolment

FOLDER = "tagtrail-photos"
_SEALED, _PLAIN = ".sealed", ".jpg"
# Room for what sealing adds.
_LARGEST_FILE_BYTES = MAX_PHOTO_BYTES + 100


class Taken(NamedTuple):
    new: int
    damaged: int


def write(node: Node, hashes: set[str], beside: Path, enrolment: Enrolment | None) -> int:
    """After the events, so that a stick that is full or pulled early still has those."""
    folder, count = beside.parent / FOLDER, 0
    for sha256 in sorted(hashes):
        if (jpeg := node.photos.read(sha256)) is None:
            continue
        content = sealing.seal(jpeg, enrolment.file.sealing_key) if enrolment else jpeg
        try:
            folder.mkdir(mode=0o700, exist_ok=True)
            with envelope.replacing(folder / f"{sha256}{_SEALED if enrolment else _PLAIN}") as file:
                file.write(content)
        except (OSError, RefusedError) as error:
            raise RefusedError(
                f"the events are in {beside}, but only {count:,} of the photos could be written "
                "beside it; free some space, and export again"
            ) from error
        count += 1
    return count


def take(node: Node, places: set[Path], enrolment: Enrolment | None) -> Taken:
    """From beside the transfer files in these folders, those that the journal names and lacks."""
    folders = [place / FOLDER for place in sorted(places) if (place / FOLDER).is_dir()]
    key = enrolment.file.opening_key if enrolment else None
    new = damaged = 0
    with node.guarded():
        named = named_in(node.journal) if folders else {}
    for sha256, photo in named.items():
        suffixes = (_PLAIN, _SEALED) if key else (_PLAIN,)
        for path in (folder / f"{sha256}{suffix}" for folder in folders for suffix in suffixes):
            if not path.is_file() or node.photos.read(sha256):
                continue
            try:
                with path.open("rb") as file:
                    content = file.read(_LARGEST_FILE_BYTES)
                jpeg = sealing.unseal(content, key) if key and path.suffix == _SEALED else content
                if photo_from(jpeg) != photo:
                    raise ValueError("it is another than its event names")
                node.photos.put(jpeg)
            except PhotoDiskError:
                raise
            except (OSError, ValueError, RefusedError):
                damaged += 1
            else:
                new += 1
    return Taken(new, damaged)


def lacking(node: Node, events: Iterable[Event]) -> int:
    """How many photos of these events a record shows, and cannot open here."""
    absent = {photo.sha256 for photo in map(photo_in, events) if photo} - node.photos.held()
    with node.guarded():
        return len(absent & standing_in(node.journal)) if absent else 0
