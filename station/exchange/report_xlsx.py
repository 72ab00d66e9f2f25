"""Reports as a workbook, a sheet for each. Text is stored as text, so zeros and = signs stay."""

from collections.abc import Iterable
from datetime import timedelta
from itertools import zip_longest

from station.exchange.report_csv import head_facts
from station.exchange.xlsx_file import Book, Cell, Style
from station.incident.events.base import Moment
from station.incident.reports.content import Head, Report, Row

_WIDEST_CHARS = 50
_MOMENT_CHARS = 20


def report_xlsx(reports: Iterable[Report]) -> bytes:
    book = Book()
    for report in reports:
        head = report.head
        # Tags typed into a blank sheet must keep their zeros too.
        sheet = book.sheet(report.form.title, _widths(report), typed_as_text=head.blank)
        sheet.append([report.form.title], Style.TITLE)
        for fact in head_facts(report):
            if fact[1] not in (None, ""):
                sheet.append(_cells(head, fact), Style.BOLD, Style.LEFT)
        for table in report.tables:
            sheet.append([])
            if table.title:
                sheet.append([table.title], Style.TITLE)
            sheet.append([column.full_heading for column in table.columns], Style.HEADING)
            for row in table.rows:
                sheet.append(_cells(head, row))
            if table.totals:
                sheet.append(_cells(head, table.totals), Style.BOLD)
    return book.content()


def _widths(report: Report) -> list[int]:
    # The first column also holds the labels of the head.
    widths = {0: 20}
    for table in report.tables:
        headings = tuple(column.full_heading for column in table.columns)
        for index, values in enumerate(zip_longest(headings, *table.rows)):
            lengths = (
                _MOMENT_CHARS if isinstance(value, Moment) else len(report.head.in_full(value))
                for value in set(values)
            )
            widths[index] = max(widths.get(index, 10), *lengths)
    return [min(width, _WIDEST_CHARS) + 2 for width in widths.values()]


def _cells(head: Head, row: Row) -> list[Cell]:
    cells: list[Cell] = []
    for value in row:
        if value is None or isinstance(value, (str, int)):
            cells.append(value)
        elif value.approximate:
            cells.append(head.in_full(value))
        elif isinstance(value, Moment):
            cells.append(head.local(value))
        else:
            cells.append(timedelta(seconds=round(value.ms / 1000)))
    return cells
