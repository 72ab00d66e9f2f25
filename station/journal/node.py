"""A journal together with its picture: the core of every station, collector and command."""

import logging
import os
import secrets
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from station.incident.errors import RefusedError
from station.incident.events import codec
from station.incident.events.base import Body, Event, Moment, Origin
from station.incident.events.lifecycle import IncidentOpened, LifecycleBody
from station.incident.events.system import RunStarted
from station.incident.filing.filer import Filer
from station.incident.filing.moving import PastEvent
from station.incident.fold.ordering import knowledge_of
from station.incident.incident import Incident
from station.incident.picture import Picture
from station.journal import folder as folders
from station.journal import salvage
from station.journal.clock import Clock
from station.journal.database import DamagedJournalError, Database, JournalError
from station.journal.photo_files import PhotoFiles
from station.journal.projection import Keep, Projection, keep_all, keep_open
from station.journal.purging import Purger
from station.journal.store import Entry, Extent, Journal

_log = logging.getLogger(__name__)

COMMAND_LINE = "command-line"
# How often a disk that failed is tried again, so that the alarm ends once there is room.
_PROBE_EVERY_MS = 1000
# How often a purge that was held up is tried again.
_PURGE_EVERY_MS = 5000
# How often the memory of incidents that are over is freed.
_PUT_AWAY_EVERY_MS = 600_000


def new_id() -> str:
    """64 random bits: a run's or an incident's id."""
    return secrets.token_hex(8)


class Node:
    """Look at `picture` within `reading()`. Patients and events stay valid after it."""

    def __init__(
        self, folder: Path, station: str, *, keep: Keep = keep_open, clock: Clock | None = None
    ) -> None:
        self.folder = folder
        self.station = station
        self.run = new_id()
        self.clock = clock or Clock()
        self.lock = threading.RLock()
        self.journal = Journal(Database(folders.journal_location(folder)))
        # Why the last write failed, until one succeeds.
        self.fault: str | None = None
        # What people must be told for as long as this run lasts.
        self.notices: list[str] = []
        self.photos = PhotoFiles(folder)
        self._purger = Purger(self.journal, folder, self.photos)
        self._projection = Projection(self.journal, self._purger, keep, self._now_in)
        self._listeners: list[Callable[[], None]] = []
        self._claim: int | None = None
        self._seq = 0
        # Their numbers must not be used again either, if the journal is damaged.
        self._own_runs = {self.run}
        self._in_doubt = True
        self._probed_at = self._purged_at = self._put_away_at = self.clock.mono_ms()

    @classmethod
    def running(
        cls,
        folder: Path,
        station: str,
        *,
        keep: Keep = keep_open,
        clock: Clock | None = None,
        database_url: str | None = None,
    ) -> Self:
        """For a station or collector. It starts even if its disk cannot be written yet."""
        claim = folders.claim(folder)
        if database_url:
            Database(database_url)
            folders.point_to(folder, database_url)
        node = cls(folder, station, keep=keep, clock=clock)
        node._claim = claim
        try:
            node.record()
            node.journal.set_state({"station": station, "role": "station"})
        except JournalError as error:
            _log.error("%s", error)
        return node

    @classmethod
    def for_command(cls, folder: Path, *, create: bool = False, keep: Keep = keep_all) -> Self:
        """For a command that reads or appends, whether or not the folder's process runs."""
        if create:
            folders.create(folder)
        else:
            folders.require_journal(folder)
        node = cls(folder, COMMAND_LINE, keep=keep)
        node.catch_up()
        # It signs as the folder's station, which is all that an enrolled station may send.
        node.station = node.journal.state("station") or COMMAND_LINE
        return node

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self.lock:
            self.journal.database.close()
            if self._claim is not None:
                os.close(self._claim)
                self._claim = None

    @property
    def picture(self) -> Picture:
        return self._projection.picture

    @property
    def position(self) -> int:
        """The last row of the journal that the picture shows."""
        return self._projection.position

    @property
    def extents(self) -> Mapping[str, Extent]:
        return self._projection.extents

    @contextmanager
    def reading(self) -> Iterator[Picture]:
        """The picture stands still meanwhile, so scans wait: be quick."""
        with self.lock:
            yield self.picture

    def now(self) -> Moment:
        with self.lock:
            return self._now_in(self.picture)

    def filer(self) -> Filer:
        """Which incidents are under way, as seen from here and now. Use it under the lock."""
        return Filer(self.picture, self.now(), self.run, self.clock.mono_ms())

    def on_change(self, listener: Callable[[], None]) -> None:
        """Called under the lock after each change, so it must only wake some other thread."""
        self._listeners.append(listener)

    def incident(self, key: str) -> Incident | None:
        """An incident with all its patients, read from the journal if it was put away."""
        with self.guarded():
            return self._projection.fetch(key)

    def keep(self, keep: Keep) -> None:
        """Change which incidents are held in memory, as when the role changes."""
        with self.guarded():
            self._projection.keep = keep
            self._projection.reload()

    def catch_up(self) -> None:
        """Take in what other processes have appended."""
        with self.guarded():
            self._projection.catch_up()

    def look_after(self) -> None:
        """A running node's regular chores."""
        self.catch_up()
        now = self.clock.mono_ms()
        if self.fault and now - self._probed_at >= _PROBE_EVERY_MS:
            self._probed_at = now
            self.receive((), with_state={"written-at": str(now)})
        if self._purger.unfinished and now - self._purged_at >= _PURGE_EVERY_MS:
            self.finish_purges()
            self._purged_at = self.clock.mono_ms()
        if now - self._put_away_at >= _PUT_AWAY_EVERY_MS:
            self._put_away_at = now
            with self.guarded():
                self._projection.put_away()

    def finish_purges(self) -> str | None:
        """Returns why the files may still hold purged details, if they may."""
        with self.guarded():
            self._purger.carry_out(self._purger.purged)
            return self._purger.unfinished

    def set_aside(self, source: str, reason: str, payload: bytes) -> None:
        """Keep and count a message that cannot be used."""
        with self.guarded():
            if self._purger.purged.mentioned_in(payload):
                reason, payload = "it concerns a purged incident", b""
            self.journal.put_aside(source, reason, payload)
        _log.warning("set aside a message from %.100a", source)

    def station_of(self, run: str) -> str | None:
        first = self.journal.of_run(run, 0, 1)
        return codec.decode(first[0].payload).station if first else None

    def runs_in_order(self, runs: Iterable[str]) -> list[str]:
        """By when each first came into this journal."""
        return sorted(runs, key=lambda run: self.journal.of_run(run, 0, 1)[0].position)

    def record(
        self, *bodies: Body, incident: str | None = None, who: str | None = None
    ) -> list[Event]:
        """Returns once the events are on disk, all or none. Raises JournalError if they are not."""
        return self.record_filed([(incident, body) for body in bodies], who=who)

    def record_filed(
        self, filed: Sequence[tuple[str | None, Body]], *, who: str | None = None
    ) -> list[Event]:
        events = self._write(lambda: self._numbered(filed, who))
        return events[len(events) - len(filed) :]

    def record_past(
        self,
        past: Sequence[PastEvent],
        *,
        who: str | None = None,
        filed: Sequence[tuple[str | None, Body]] = (),
    ) -> list[Event]:
        """Record what happened earlier, in runs of its own. `filed` goes in the same commit.

        A run that this node has written in this way before is carried on.
        """

        def entries() -> list[Entry]:
            made, usual = self._numbered(filed, who) if filed else [], new_id()
            seqs: Counter[str] = Counter()
            for each in past:
                self._own_runs.add(run := each.run or usual)
                seqs[run] = (seqs[run] or self.extents.get(run, Extent()).highest) + 1
                author = each.who if each.moved else who
                about = each.incident, each.body, author, each.at, each.knew, each.act, each.moved
                made.append(self._entry(run, seqs[run], *about))
            return made

        return self._write(entries)

    def receive(self, entries: Sequence[Entry], with_state: Mapping[str, str] | None = None) -> int:
        """Store events from elsewhere, and return how many were new."""
        with self.guarded(writing=True):
            self._resolve_doubt()
            return self._projection.append(entries, self.run, own=False, with_state=with_state)

    @contextmanager
    def guarded(self, *, writing: bool = False) -> Iterator[None]:
        """Hold the lock around any use of the journal, and see to what goes wrong."""
        with self.lock:
            before = self.picture.version, self.fault
            try:
                yield
                if writing:
                    self.fault = None
            except JournalError as error:
                self._in_doubt, self.fault = True, str(error)
                if isinstance(error, DamagedJournalError) and self._claim is not None:
                    self._replace_damaged(error)
                raise
            finally:
                if before != (self.picture.version, self.fault):
                    for listener in self._listeners:
                        listener()

    def _write(self, make: Callable[[], list[Entry]]) -> list[Event]:
        def attempt() -> list[Event]:
            with self.guarded(writing=True):
                self._resolve_doubt()
                entries = make()
                self._projection.append(entries, self.run, own=True)
                self._seq = max([self._seq, *(e.seq for e, _ in entries if e.run == self.run)])
                return [entry.event for entry in entries]

        try:
            return attempt()
        except DamagedJournalError:
            return attempt()

    def _resolve_doubt(self) -> None:
        """A commit that reported failure may have happened, and its numbers must not be reused."""
        if self._in_doubt:
            self._projection.catch_up()
            self._seq = max(self._seq, self.extents.get(self.run, Extent()).highest)
            self._in_doubt = False

    def _numbered(self, filed: Sequence[tuple[str | None, Body]], who: str | None) -> list[Entry]:
        purged = self._purger.purged.keys
        if filed and all(body.personal and key in purged for key, body in filed):
            raise RefusedError(
                "this incident was purged and keeps no personal details; note them on paper"
            )
        who = who or (COMMAND_LINE if self._claim is None else None)
        if self._seq == 0:
            filed = [(None, RunStarted(self.clock.boot(self.folder))), *filed]
        # An id that this very commit opens is not in the picture yet, but what it continues is.
        continued = {key: body.continues for key, body in filed if isinstance(body, IncidentOpened)}
        entries, act = [], None
        for seq, (key, body) in enumerate(filed, self._seq + 1):
            key = key if body.in_incident else None
            known_as = key if isinstance(body, LifecycleBody) else continued.get(key) or key
            knew = knowledge_of(self.picture.background_of(body, known_as), self.run)
            act = act or (seq if key and not isinstance(body, LifecycleBody) else None)
            entries.append(self._entry(self.run, seq, key, body, who, None, knew, act))
        return entries

    def _entry(
        self,
        run: str,
        seq: int,
        key: str | None,
        body: Body,
        who: str | None,
        stated: Moment | None,
        knew: dict[str, int] | None,
        act: int | None = None,
        moved: Origin | None = None,
    ) -> Entry:
        event = Event(
            run=run,
            seq=seq,
            station=self.station,
            wall=self.clock.wall_ms(),
            mono=self.clock.mono_ms(),
            incident=key,
            knew=knew,
            act=act,
            who=who,
            personal=body.personal,
            stated=stated,
            moved=moved,
            body=body,
        )
        # Read back as every other journal will read it, so that all see the same.
        try:
            payload = codec.encode(event)
            return Entry(codec.decode_strictly(payload), payload)
        except (codec.MalformedEventError, UnicodeEncodeError, OverflowError) as error:
            raise RefusedError(f"that cannot be recorded ({error}); correct it") from error

    def _now_in(self, picture: Picture) -> Moment:
        return picture.clocks.at(self.run, self.clock.mono_ms(), self.clock.wall_ms())

    def _replace_damaged(self, error: DamagedJournalError) -> None:
        file = self.journal.database.file
        if file is None:
            return
        self.journal.database.close()
        moved = salvage.move_aside(file)
        saved = [*salvage.readable_entries(moved), *self._own_from_memory()]
        for own in (True, False):
            part = [entry for entry in saved if (entry.event.station == self.station) is own]
            self.journal.append(part, new_id(), own=own)
        self._projection.reload()
        self.fault = None
        self.notices.append(
            f"The journal was damaged and was moved to {moved.name}. "
            f"{len({entry.event.id for entry in saved})} events were saved from it; "
            "whatever other journals hold comes back over the link."
        )
        _log.error("%s (%s)", self.notices[-1], error.__cause__ or "a checksum failed")

    def _own_from_memory(self) -> Iterable[Entry]:
        return (Entry(e, codec.encode(e)) for e in self.picture.events() if e.run in self._own_runs)


def read_picture(folder: Path) -> Picture:
    """Every incident in a station's or collector's folder."""
    with Node.for_command(folder) as node:
        return node.picture
