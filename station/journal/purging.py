"""Carrying out purges in one data folder, until no file holds what was purged."""

import hashlib
import logging
import shutil
from collections.abc import Iterator
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from station.incident.events import codec
from station.incident.events.base import Event, EventId
from station.incident.events.lifecycle import IncidentPurged
from station.incident.picture import Picture
from station.journal import folder as folders
from station.journal.database import DamagedJournalError, JournalError
from station.journal.photo_files import PhotoFiles, named_in
from station.journal.store import Entry, Journal

_log = logging.getLogger(__name__)

# In the journal's state: which purges were last carried out, and up to which position.
_ERASED = "purged"
# In the journal's state: set with an erasure, and cleared once the files have been rewritten.
_RESIDUE = "purge-residue"
# An empty file. It is not in the journal, or one that replaced a damaged one would not know that
# the damaged file is younger than the purge, and would have it deleted.
_SWEPT_PREFIX = "purged-"


class Purged(NamedTuple):
    """Whose personal events are to go."""

    keys: frozenset[str] = frozenset()
    strays: frozenset[EventId] = frozenset()

    @classmethod
    def in_picture(cls, picture: Picture) -> "Purged":
        keys = frozenset(_purged_keys(picture))
        strays = frozenset(
            id_
            for key in keys
            for event in picture.histories.recorded("incident", key)
            if isinstance(event.body, IncidentPurged)
            for id_ in event.body.strays
        )
        return cls(keys, strays)

    def covers(self, event: Event) -> bool:
        return event.personal and (event.incident in self.keys or event.id in self.strays)

    def without_details(self, entry: Entry) -> Entry:
        if not self.covers(entry.event):
            return entry
        erased = codec.erased(entry.event)
        return Entry(erased, codec.encode(erased))

    def mentioned_in(self, message: bytes) -> bool:
        return any(key.encode() in message for key in self.keys)

    @property
    def digest(self) -> str:
        text = repr((sorted(self.keys), sorted(self.strays)))
        return hashlib.sha256(text.encode()).hexdigest()[:16]


class Purger:
    """Every step can be repeated, so a power cut or a second process spoils nothing."""

    def __init__(self, journal: Journal, folder: Path, photos: PhotoFiles) -> None:
        self.purged = Purged()
        # Why the files may still hold purged details.
        self.unfinished: str | None = None
        self._journal = journal
        self._folder = folder
        self._photos = photos
        self._compacted_for: str | None = None
        # What was purged when this process started, or last removed photos.
        self._photos_gone_for: Purged | None = None

    def carry_out(self, purged: Purged) -> None:
        """A full disk or a busy reader delays a purge, and never a scan."""
        self.purged = purged
        if self._photos_gone_for is None:
            self._photos_gone_for = purged
        if not purged.keys:
            return
        try:
            self._erase()
            self._remove_photos()
            self._scrub()
            self._sweep()
        except DamagedJournalError:
            raise
        except (JournalError, OSError) as error:
            if self.unfinished is None:
                _log.info("a purge is not finished yet: %s", error)
            self.unfinished = str(error)
        else:
            self.unfinished = None

    def _erase(self) -> None:
        journal, purged = self._journal, self.purged
        done, _, position = (journal.state(_ERASED) or "").partition(":")
        is_new, last = done != purged.digest, journal.last_position()
        # A process that had not yet heard of the purge may have added more since.
        rows = journal.personal_rows(purged.keys, after=0 if is_new else int(position))
        for run, seq in purged.strays:
            rows += [r for r in journal.of_run(run, seq - 1, 1) if r.personal and r.seq == seq]
        if rows or is_new:
            journal.erase(rows, {_ERASED: f"{purged.digest}:{last}", _RESIDUE: token_hex(8)})

    def _remove_photos(self) -> None:
        """Even if another process has: this one may have taken in more before it heard."""
        is_due = self._photos_gone_for != self.purged or self._journal.state(_RESIDUE)
        if is_due and self._photos.folder.is_dir():
            self._photos.keep_only(named_in(self._journal))
        self._photos_gone_for = self.purged

    def _scrub(self) -> None:
        journal = self._journal
        if residue := journal.state(_RESIDUE):
            if self._compacted_for != residue:
                journal.database.compact()
                self._compacted_for = residue
            journal.database.empty_log()
            journal.clear_state(_RESIDUE, residue)

    def _sweep(self) -> None:
        marker = self._folder / f"{_SWEPT_PREFIX}{self.purged.digest}"
        if marker.exists():
            return
        for path in [*folders.stray_copies(self._folder), *self._folder.glob(f"{_SWEPT_PREFIX}*")]:
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        marker.touch()


def _purged_keys(picture: Picture) -> Iterator[str]:
    filings = picture.filings
    for key, filing in filings.items():
        path = {key}
        # Scans that only a station's guess puts in a purged incident may be of today's.
        while not (filing.purged or filing.undecided or filing.parent in path):
            path.add(filing.parent)
            filing = filings.get(filing.parent, filing)
        if filing.purged:
            yield key
