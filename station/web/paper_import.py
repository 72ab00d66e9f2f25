"""Previewing and recording a paper log. The command and the page share this."""

import threading
from datetime import date
from typing import NamedTuple

from station.exchange.paper_log import read_paper_log
from station.incident.paper_log import Line, catch_up
from station.incident.reports.content import Head
from station.journal.node import Node
from station.journal.reporting import source_of

# A button pressed twice must find the first import already recorded.
_ONE_AT_A_TIME = threading.Lock()


class Row(NamedTuple):
    row: int
    log: str
    tag: str
    time: str
    adds: list[str]
    doubts: list[str]


class Outcome(NamedTuple):
    columns: list[str]
    zone: str
    rows: list[Row]

    @property
    def adding(self) -> int:
        return sum(bool(row.adds) for row in self.rows)


def import_paper_log(
    node: Node, key: str, data: bytes, day: date | None, *, record: bool, who: str | None = None
) -> Outcome:
    with _ONE_AT_A_TIME:
        node.catch_up()
        source = source_of(node, key, live=True)
        log = read_paper_log(data, source, day)
        lines, events = catch_up(log.entries, source)
        if record and events:
            node.record_past(events, who=who)
    return Outcome(log.columns, str(source.head.zone), [_row(each, source.head) for each in lines])


def _row(line: Line, head: Head) -> Row:
    entry = line.entry
    time = head.in_full(entry.at).removesuffix(":00")
    return Row(entry.row, entry.log, entry.tag, time, line.adds, line.doubts)
