"""Reading and appending events. Rows are never removed, and only a purge rewrites one."""

import secrets
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from zlib import crc32

import sqlalchemy as sa

from station.incident.events import codec
from station.incident.events.base import Event
from station.incident.picture import stands_outside
from station.journal.database import Database
from station.journal.schema import events, runs, set_aside, state

# Enough to find the fault, without letting a broken sender fill the disk.
_SET_ASIDE_KEPT = 200
_SET_ASIDE_BYTES = 4096
_PAGE_ROWS = 5000
# Well below the number of values that either database takes in one statement.
_RUNS_PER_QUERY = 500


class Entry(NamedTuple):
    """An event, and the exact bytes that its author wrote."""

    event: Event
    payload: bytes


class Row(NamedTuple):
    position: int
    run: str
    seq: int
    shelf: str
    personal: bool
    stored_by: str
    checksum: int
    payload: bytes


class Extent(NamedTuple):
    """How much of a run a journal holds."""

    contiguous: int = 0
    highest: int = 0


class Appended(NamedTuple):
    # The last position before these rows, and after them.
    before: int
    after: int
    extents: dict[str, Extent]


_AFTER_POSITION = (
    sa.select(events)
    .where(events.c.position > sa.bindparam("after"))
    .order_by(events.c.position)
    .limit(sa.bindparam("most"))
)
_OF_RUN = (
    sa.select(events)
    .where(events.c.run == sa.bindparam("run"), events.c.seq > sa.bindparam("after"))
    .order_by(events.c.seq)
    .limit(sa.bindparam("most"))
)
_SET_STATE = sa.text(
    "INSERT INTO state VALUES (:key, :value) ON CONFLICT (key) DO UPDATE SET value = excluded.value"
)


def shelf_of(event: Event) -> str:
    return "" if stands_outside(event) else event.incident or ""


class Journal:
    def __init__(self, database: Database) -> None:
        self.database = database
        slot = self._slot = "?" if database.file else "%s"
        # Straight to the driver: building a dictionary per row would double a backlog's cost.
        self._insert = (
            "INSERT INTO events (run, seq, shelf, personal, stored_by, checksum, payload) "
            f"VALUES ({', '.join([slot] * 7)}) ON CONFLICT (run, seq) DO NOTHING"
        )
        self._set_extent = (
            f"INSERT INTO runs VALUES ({', '.join([slot] * 4)}, 0) ON CONFLICT (run) "
            "DO UPDATE SET contiguous = excluded.contiguous, highest = excluded.highest"
        )

    def append(
        self,
        entries: Sequence[Entry],
        stored_by: str,
        *,
        own: bool = False,
        with_state: Mapping[str, str] | None = None,
    ) -> Appended:
        """Store those not yet held, and the state, in one commit."""
        seqs: dict[str, list[int]] = {}
        rows = []
        for event, payload in entries:
            seqs.setdefault(event.run, []).append(event.seq)
            shelf, checksum = shelf_of(event), crc32(payload)
            rows.append((event.run, event.seq, shelf, event.personal, stored_by, checksum, payload))
        with self.database.writing() as connection:
            before = self._last_position(connection)
            held = dict(self._extents_of(connection, list(seqs)))
            if rows:
                self.database.run(connection, self._insert, *rows)
            extents = {
                run: _extended(connection, run, held.get(run, Extent()), new)
                for run, new in seqs.items()
            }
            if marks := [(run, *extent, own) for run, extent in extents.items()]:
                self.database.run(connection, self._set_extent, *marks)
            for key, value in (with_state or {}).items():
                connection.execute(_SET_STATE, {"key": key, "value": value})
            return Appended(before, self._last_position(connection), extents)

    def last_position(self) -> int:
        with self.database.reading() as connection:
            return self._last_position(connection)

    def after(self, position: int, most: int) -> list[Row]:
        return self._rows(_AFTER_POSITION, after=position, most=most)

    def of_run(self, run: str, after: int, most: int) -> list[Row]:
        return self._rows(_OF_RUN, run=run, after=after, most=most)

    def everything(self, after: int = 0) -> Iterator[Row]:
        while rows := self.after(after, _PAGE_ROWS):
            yield from rows
            after = rows[-1].position

    def on_shelf(self, shelf: str) -> Iterator[Row]:
        query, after = _AFTER_POSITION.where(events.c.shelf == shelf), 0
        while rows := self._rows(query, after=after, most=_PAGE_ROWS):
            yield from rows
            after = rows[-1].position

    def shelves(self) -> Iterator[str]:
        """Hops along the index, so that the time does not grow with the number of events."""
        shelf: str | None = ""
        while True:
            with self.database.reading() as connection:
                shelf = connection.scalar(
                    sa.select(sa.func.min(events.c.shelf)).where(events.c.shelf > shelf)
                )
            if shelf is None:
                return
            yield shelf

    def personal_rows(self, shelves: Collection[str], after: int = 0) -> list[Row]:
        on_shelves = events.c.shelf.in_(shelves), events.c.position > after
        return self._rows(sa.select(events).where(*on_shelves, events.c.personal))

    def personal_rows_with(self, text: bytes) -> list[Row]:
        """It reads every row, and is for purges, backups and sticks."""
        find = sa.func.instr if self.database.file else sa.func.pg_catalog.position
        has_text = find(events.c.payload, sa.literal(text, sa.LargeBinary)) > 0
        return self._rows(sa.select(events).where(events.c.personal, has_text))

    def erase(self, rows: Sequence[Row], with_state: Mapping[str, str]) -> None:
        """Strip these rows to their envelopes, and empty what was set aside."""
        with self.database.writing() as connection:
            for row in rows:
                payload = codec.encode(codec.erased(codec.decode(row.payload)))
                connection.execute(
                    events.update()
                    .where(events.c.position == row.position)
                    .values(payload=payload, checksum=crc32(payload), personal=False)
                )
            connection.execute(set_aside.update().values(reason="", payload=b""))
            for key, value in with_state.items():
                connection.execute(_SET_STATE, {"key": key, "value": value})

    def extents(self) -> dict[str, Extent]:
        with self.database.reading() as connection:
            rows = connection.execute(sa.select(runs.c.run, runs.c.contiguous, runs.c.highest))
            return {run: Extent(contiguous, highest) for run, contiguous, highest in rows}

    def own_runs(self) -> dict[str, int]:
        """The runs recorded in this folder, and how far a collector has acknowledged each."""
        with self.database.reading() as connection:
            rows = connection.execute(sa.select(runs.c.run, runs.c.acknowledged).where(runs.c.own))
            return {row.run: row.acknowledged for row in rows}

    def acknowledge(self, marks: Mapping[str, int]) -> None:
        query = f"UPDATE runs SET acknowledged = {self._slot} WHERE run = {self._slot}"
        with self.database.writing() as connection:
            for run, seq in marks.items():
                self.database.run(connection, query, (seq, run))

    def count_filed(self, run: str, after: int, upto: int) -> int:
        """How many of a run's later events are scans and other acts within an incident."""
        query = sa.select(sa.func.count()).where(
            events.c.run == run, events.c.seq.between(after + 1, upto), events.c.shelf != ""
        )
        with self.database.reading() as connection:
            return connection.scalar(query) or 0

    def state(self, key: str) -> str | None:
        with self.database.reading() as connection:
            value = connection.scalar(sa.select(state.c.value).where(state.c.key == key))
        return None if value is None else str(value)

    def set_state(self, values: Mapping[str, str]) -> None:
        self.append((), "", with_state=values)

    def clear_state(self, key: str, value: str) -> None:
        """Unless another process has changed it meanwhile."""
        with self.database.writing() as connection:
            connection.execute(state.delete().where(state.c.key == key, state.c.value == value))

    def identity(self) -> str:
        """Shared by collectors on one database, and by no others unless the file was copied."""
        if (known := self.state("identity")) is not None:
            return known
        with self.database.writing() as connection:
            connection.execute(
                sa.text("INSERT INTO state VALUES ('identity', :value) ON CONFLICT DO NOTHING"),
                {"value": secrets.token_hex(6)},
            )
        return self.identity()

    def put_aside(self, source: str, reason: str, payload: bytes) -> None:
        with self.database.writing() as connection:
            number = (connection.scalar(sa.select(sa.func.max(set_aside.c.number))) or 0) + 1
            connection.execute(
                set_aside.insert().values(
                    number=number,
                    source=ascii(source)[1:-1][:200],
                    reason=ascii(reason)[1:-1][:500],
                    payload=payload[:_SET_ASIDE_BYTES],
                )
            )
            connection.execute(
                set_aside.delete().where(set_aside.c.number <= number - _SET_ASIDE_KEPT)
            )

    def set_aside_count(self) -> int:
        with self.database.reading() as connection:
            return connection.scalar(sa.select(sa.func.max(set_aside.c.number))) or 0

    def _last_position(self, connection: sa.Connection) -> int:
        return self.database.run(connection, "SELECT max(position) FROM events")[0][0] or 0

    def _extents_of(
        self, connection: sa.Connection, names: list[str]
    ) -> Iterator[tuple[str, Extent]]:
        """A feed holds a little of every station's run, so they are asked for together."""
        for first in range(0, len(names), _RUNS_PER_QUERY):
            some = tuple(names[first : first + _RUNS_PER_QUERY])
            slots = ", ".join([self._slot] * len(some))
            query = f"SELECT run, contiguous, highest FROM runs WHERE run IN ({slots})"
            for run, contiguous, highest in self.database.run(connection, query, some):
                yield run, Extent(contiguous, highest)

    def _rows(self, query: sa.Select[Any], **values: object) -> list[Row]:
        with self.database.reading() as connection:
            rows = list(map(Row._make, connection.execute(query, values).all()))
        for row in rows:
            if not is_whole(row.payload, row.checksum):
                raise self.database.damaged(f"the event at position {row.position} has changed")
        return rows


def is_whole(payload: object, checksum: object) -> bool:
    return isinstance(payload, bytes) and crc32(payload) == checksum


def _extended(connection: sa.Connection, run: str, before: Extent, new: list[int]) -> Extent:
    contiguous, highest = before
    had_gap = highest > contiguous
    highest = max(highest, *new)
    held = sorted(new)
    if had_gap and contiguous + 1 in held:
        later = sa.select(events.c.seq).where(events.c.run == run, events.c.seq > contiguous)
        held = list(connection.scalars(later.order_by(events.c.seq)))
    for seq in held:
        if seq == contiguous + 1:
            contiguous = seq
    return Extent(contiguous, highest)
