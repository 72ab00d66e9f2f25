"""Reports as a workbook, a sheet for each. Text is stored as text, so zeros and = signs stay."""

import io
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from station.exchange.report_csv import head_facts
from station.incident.events.base import Moment
from station.incident.reports.content import Head, Report, Span, Table, Value, tilde

_BOLD = Font(bold=True)
_TITLE = Font(bold=True, size=14)
_TINT = PatternFill("solid", fgColor="EEF1F5")
_LEFT = Alignment(horizontal="left")
_WIDEST_CHARS = 50
_NOT_IN_XML = dict.fromkeys((0xFFFE, 0xFFFF))
# Tags typed into a blank sheet must keep their zeros too.
_TEXT_FORMAT = "@"


def report_xlsx(reports: Iterable[Report]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "TagTrail"
    for report in reports:
        _Sheet(book.create_sheet(report.form.title), report.head).write(report)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


class _Sheet:
    def __init__(self, sheet: Any, head: Head) -> None:
        self._sheet, self._head = sheet, head

    def write(self, report: Report) -> None:
        sheet, tables = self._sheet, report.tables
        facts = [fact for fact in head_facts(report) if fact[1] not in (None, "")]
        self._set_columns(tables)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.oddFooter.right.text = "page &P of &N"
        sheet.append([self._cell(report.form.title, _TITLE)])
        for label, value in facts:
            cell = self._cell(value)
            cell.alignment = _LEFT
            sheet.append([self._cell(label, _BOLD), cell])
        for table in tables:
            self._table(table)

    def _set_columns(self, tables: Sequence[Table]) -> None:
        # The first column also holds the labels of the head.
        widths = {0: 20}
        for table in tables:
            for row in ([column.full_heading for column in table.columns], *table.rows):
                for index, value in enumerate(row):
                    length = 20 if isinstance(value, Moment) else len(self._head.in_full(value))
                    widths[index] = max(widths.get(index, 10), length)
        for index, width in widths.items():
            column = self._sheet.column_dimensions[get_column_letter(index + 1)]
            column.width = min(width, _WIDEST_CHARS) + 2
            if self._head.blank:
                column.number_format = _TEXT_FORMAT

    def _table(self, table: Table) -> None:
        sheet = self._sheet
        sheet.append([])
        if table.title:
            sheet.append([self._cell(table.title, _TITLE)])
        headings = [self._cell(column.full_heading, _BOLD) for column in table.columns]
        for cell in headings:
            cell.fill = _TINT
        sheet.append(headings)
        for row in table.rows:
            sheet.append([None if value is None else self._cell(value) for value in row])
        if table.totals:
            sheet.append([self._cell(value, _BOLD) for value in table.totals])

    def _cell(self, value: Value, font: Font | None = None) -> Any:
        cell = WriteOnlyCell(self._sheet)
        if isinstance(value, Moment | Span) and tilde(value):
            value = self._head.in_full(value)
        if isinstance(value, Moment):
            cell.value = self._head.local(value).replace(tzinfo=None)
        elif isinstance(value, Span):
            cell.value = timedelta(seconds=round(value.ms / 1000))
        elif isinstance(value, str):
            cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", str(value)).translate(_NOT_IN_XML)
            # openpyxl takes text that begins with = for a formula.
            cell.data_type, cell.number_format = "s", _TEXT_FORMAT
        else:
            cell.value = value
        if font:
            cell.font = font
        return cell
