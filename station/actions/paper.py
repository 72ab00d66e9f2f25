"""Previewing and recording a paper log."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from station.exchange.paper_log import read_paper_log
from station.incident.patients.paper_log import Line, catch_up, note_contradictions
from station.incident.reports.content import Head
from station.journal.node import Node, new_id
from station.journal.reporting import source_of


@dataclass(frozen=True, slots=True)
class PaperLine:
    """What one row adds to the journal, and what a person should check."""

    row: int
    log: str
    tag: str
    time: str
    adds: list[str]
    doubts: list[str]


@dataclass(frozen=True, slots=True)
class PaperOutcome:
    """`adding` counts the rows that add something, or would."""

    columns: list[str]
    zone: str
    rows: list[PaperLine]
    adding: int
    warnings: list[str]


def import_paper_log(
    node: Node,
    key: str,
    data: bytes,
    day: date | None,
    *,
    record: bool,
    who: str | None = None,
    answers: Sequence[str] = (),
) -> PaperOutcome:
    """One at a time, so that a second import finds the first recorded."""
    node.catch_up()
    source = source_of(node, key, live=True)
    log = read_paper_log(data, source, day, answers)
    lines, events = catch_up(log.entries, source, new_id)
    note_contradictions(lines, events, source)
    if record and events:
        node.record_past(events, who=who)
    rows = [_row(each, source.head) for each in lines]
    adding = sum(bool(row.adds) for row in rows)
    return PaperOutcome(log.columns, str(source.head.zone), rows, adding, log.warnings)


def _row(line: Line, head: Head) -> PaperLine:
    entry = line.entry
    time = head.in_full(entry.at).removesuffix(":00")
    return PaperLine(entry.row, entry.log, entry.tag, time, line.adds, line.doubts)
