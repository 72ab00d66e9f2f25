import io
from datetime import datetime, timedelta

import openpyxl
import pytest

from station.exchange.xlsx_file import Book, Style
from station.incident.events.patient import Described, Details
from station.incident.reports.names import FORMS
from tests.support.incidents.paperwork import csv_rows, open_bus_crash, play_bus_crash, report_file

FORMULAS = ['=HYPERLINK("x")', "+1 555 0100", "-2+3", "@SUM(A1)", "\t=1+1", "＝1+1"]
PLAIN = ['O\'Neil, "Mac"', "two\nlines", "Zoë Łoś", "李小龍"]


@pytest.fixture
def named(desk):
    open_bus_crash(desk, drill=True)
    for number, name in enumerate([*FORMULAS, *PLAIN, "bell\x07\uffff"]):
        desk.scan("treatment", f"{number:06}")
        desk.record(Described(f"{number:06}", Details(name)))
    return desk


def workbook(desk):
    return openpyxl.load_workbook(io.BytesIO(report_file(desk, "all", "xlsx")))


@pytest.mark.parametrize(
    ("report", "column"), [("treatment-log", "Name or description"), ("epcr", "Name")]
)
def test_csv_opens_as_utf_8_and_no_name_is_a_formula(named, report, column):
    content = report_file(named, report)
    assert content.startswith(b"\xef\xbb\xbf")
    assert content.endswith(b"\r\n")
    rows = csv_rows(content)
    assert [row[column] for row in rows[:-1]] == [f"'{each}" for each in FORMULAS] + PLAIN
    assert {row["Marked as"] for row in rows} == {"DRILL; Incident still open"}


def test_the_workbook_keeps_zeros_and_text_and_has_true_times(named):
    rows = [row for row in workbook(named)["Treatment log"].rows if row[2].value][1:]
    assert [row[2].value for row in rows] == [f"{number:06}" for number in range(11)]
    assert [row[6].value for row in rows] == [*FORMULAS, *PLAIN, "bell "]
    assert {cell.data_type for row in rows for cell in (row[2], row[6])} == {"s"}
    assert rows[0][0].value.isoformat() == "2026-03-14T10:00:01"


def test_each_sheet_holds_the_rows_of_its_csv(desk):
    play_bus_crash(desk)
    book = workbook(desk)
    assert book.sheetnames == [form.title for form in FORMS.values()]
    for name in FORMS.keys() - {"command-worksheet", "after-action"}:
        rows = [
            ["" if value is None else str(value) for value in row]
            for row in book[FORMS[name].title].values
        ]
        headings, *rows = rows[rows.index([""] * len(rows[0])) + 1 :]
        assert [row for row in rows if row[0] != "Total"] == [
            [row[heading].removeprefix("'") for heading in headings]
            for row in csv_rows(report_file(desk, name))
        ]


def test_a_workbook_holds_each_kind_of_cell_and_sheets_of_one_title():
    late = datetime.fromisoformat("2026-03-14T23:59:59")
    cells = ["<b> & _x0041_ ", 7, None, late, timedelta(hours=25)]
    book = Book()
    for _ in range(2):
        book.sheet("A & B", [10], typed_as_text=True).append(cells, Style.BOLD, Style.PLAIN)
    read = openpyxl.load_workbook(io.BytesIO(book.content()))
    assert read.sheetnames == ["A & B", "A & B 2"]
    (row,) = read["A & B 2"].rows
    assert [cell.value for cell in row] == cells
    assert [cell.font.b for cell in row[:2]] == [True, False]
    assert read["A & B"].column_dimensions["A"].number_format == "@"
