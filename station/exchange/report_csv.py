"""Reports as CSV that Excel opens as it stands."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from station.incident.reports.content import Report, Table, Value

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """The byte-order mark is what makes Excel read UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_kept_as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _kept_as_text(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell


def report_csv(report: Report) -> bytes:
    tables = report.tables
    rows = _plain(report, tables[0]) if len(tables) == 1 else _stacked(report)
    return csv_bytes(list(map(report.head.in_full, row)) for row in rows)


def head_facts(report: Report) -> list[tuple[str, Value]]:
    head = report.head
    zone = None if head.blank else str(head.zone)
    return [
        *head.fields(),
        *report.facts,
        ("Time zone", zone),
        ("Marked as", "; ".join(head.marks)),
    ]


def _plain(report: Report, table: Table) -> Iterator[Sequence[Value]]:
    """Headings in the first row, for programs. The head goes with each row, which may be sorted."""
    # Every time carries its own date.
    facts = [] if report.head.blank else head_facts(report)[1:]
    yield [*(column.full_heading for column in table.columns), *(label for label, _ in facts)]
    for row in table.rows:
        yield [*row, *(value for _, value in facts)]


def _stacked(report: Report) -> Iterator[Sequence[Value]]:
    yield [report.form.title]
    yield from head_facts(report)
    for table in report.tables:
        yield []
        yield [table.title]
        yield [column.full_heading for column in table.columns]
        yield from table.rows
        if table.totals:
            yield table.totals
