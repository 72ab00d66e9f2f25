import io
import random
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from station.exchange.tables import MAX_TABLE_BYTES, Column, read_table
from station.incident.errors import RefusedError

COLUMNS = [
    Column("code", ("id",), required=True),
    Column("name", required=True),
    Column("beds", ("free beds",)),
]
CLEAN = "code,name,beds\n007,Hôpital Saint-José,5\nB,St Mary’s – Nord,\n"
EXPECTED = [("007", "Hôpital Saint-José", 5), ("B", "St Mary’s – Nord", None)]


def read(data):
    rows = read_table(data.encode() if isinstance(data, str) else data, COLUMNS)
    return [(r.identifier("code"), r.text("name"), r.whole_number("beds", most=99)) for r in rows]


def xlsx(*sheets, formats=None, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"List {index + 1}")
        sheet.sheet_state = "hidden" if index in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for address, number_format in (formats or {}).items():
            sheet[address].number_format = number_format
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def with_sheet_changed(data, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return packed.getvalue()


SHEET = [["code", "name", "beds"], *EXPECTED]


def cell(value, number_format=None):
    """A row whose column `name` holds the value."""
    data = xlsx([["code", "name"], ["A", value]], formats={"B2": number_format or "General"})
    return read_table(data, COLUMNS)[0]


def typed(text):
    return read_table(f"code;name\nA;{text}".encode(), COLUMNS)[0]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_delimiters(encoding, delimiter):
    assert read(CLEAN.replace(",", delimiter).encode(encoding)) == EXPECTED


SAVED_FORMS = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": 'Hospitals; "county", 2026\n"North" side\nName\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "headings": CLEAN.replace("code,name,beds", " ID ,NAME:,Free_Beds (today)"),
    "two header rows": CLEAN.replace("code,name,beds", "code,,Room\n,name,beds"),
    "order": "Beds,note,Name,Code\n5.0,x,Hôpital Saint-José,007\nn/a,,St Mary’s – Nord,B",
    "protected zeros": CLEAN.replace("007", '="007"'),
    "repeated header and total": CLEAN + "code,name,beds\nTotal,,5\n",
    "pasted": CLEAN.replace("l S", "l\xa0\u200bS").replace("é", "e\u0301"),
    "xlsx": xlsx(SHEET),
    "xlsx among other sheets": xlsx([["Read me"]], SHEET[:2], SHEET[:1], SHEET, hidden=[1]),
    "xlsx of a wrong size": with_sheet_changed(xlsx(SHEET), lambda x: x.replace(b":C3", b":A1")),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_saved_forms_read_like_the_clean_one(form):
    assert read(SAVED_FORMS[form]) == EXPECTED


def test_rows_are_numbered_as_in_a_spreadsheet():
    text = 'Title\n\ncode,name\nA,"two\nlines"\n\nB,b\n'
    sheet = [["Title"], [], ["code", "name"], ["A", "a"], [], ["B", "b"]]
    for data in (text.encode(), xlsx(sheet)):
        assert [row.number for row in read_table(data, COLUMNS)] == [4, 6]


def test_an_unknown_column_is_mentioned(caplog):
    read(CLEAN.replace("beds", "bedz"))
    assert "left out: bedz" in caplog.text


REFUSED = {
    "is empty": b"",
    "no header row": "A,a,5\n",
    "row 2: the header has no column name": "Title\ncode,beds\nA,5\n",
    "nothing below the header": "code,name\n\n",
    "row 1: the headings 'code' and 'ID'": "code,name,ID\nA,a,B\n",
    "row 2: the header has 3 cells and this row 4": "code,name,beds\nA,Mercy, General,5\n",
    "row 4: the header has 3 cells and this row 1": CLEAN + "Updated in May\n",
    "row 2: a quotation mark": 'code,name\nA,"Mercy\nB,b\n',
    "row 2, column beds: '1,000' is not": "code;name;beds\nA;a;1,000\n",
    "row 2, column beds: '-1' is not": "code,name,beds\nA,a,-1\n",
    "row 2, column beds: '2.5' is not": xlsx([SHEET[0], ["A", "a", 2.5]]),
    "row 2, column code: '3.5E.11' was turned": "code,name\n3.5E+11,a\n",
    "row 2, column code: '2026-03-01' was turned": xlsx([SHEET[0], [date(2026, 3, 1), "a"]]),
    "row 2, column code: .* rounded": xlsx([SHEET[0], [12345678901234567, "a"]]),
    "row 2, column beds: its formula": xlsx([SHEET[0], ["A", "a", "=1+1"]]),
    "row 2, column name: it shows the error #REF": xlsx([SHEET[0], ["A", "#REF!"]]),
    "'List 1' and 'List 2' both": xlsx(SHEET, SHEET),
    "marked as UTF-16 but is damaged": CLEAN.encode("utf-16")[:-1],
    "neither CSV nor xlsx": b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02",
    "old .xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "not an xlsx": xlsx(SHEET)[:-40],
    "damaged": with_sheet_changed(xlsx(SHEET), lambda x: b'<!DOCTYPE w [<!ENTITY a "b">]>' + x),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_row_and_cause(cause):
    with pytest.raises(RefusedError, match=cause):
        read(REFUSED[cause])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Hôpital", "mac_roman"), ("Muñoz", "mac_roman"), ("José", "cp850"), ("Больница", "cp1251")],
)
def test_other_code_pages_are_refused_not_garbled(name, encoding):
    with pytest.raises(RefusedError, match="row 2: the letters"):
        read(f"code,name\nA,{name}\n".encode(encoding))


def test_size_limits():
    with pytest.raises(RefusedError, match="larger than 10 MB"):
        read(b"a" * (MAX_TABLE_BYTES + 1))
    with pytest.raises(RefusedError, match="unpacks to more than"):
        read(with_sheet_changed(xlsx(SHEET), lambda xml: xml + b" " * 60_000_000))
    with pytest.raises(RefusedError, match="more than 100,000 rows"):
        read(with_sheet_changed(xlsx(SHEET), lambda x: x.replace(b'r="3"', b'r="999999999"')))


def test_a_damaged_file_is_read_or_refused_and_never_crashes():
    chance = random.Random(1)
    refused = 0
    for original in [CLEAN.encode()] * 300 + [xlsx(SHEET)] * 30:
        data = bytearray(original)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.choice(b'\0\n\r",;\xff\xe9=')
        try:
            assert read(bytes(data))
        except RefusedError as error:
            refused += 1
            assert "\n" not in str(error)
    assert 30 < refused < 330


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        ("00123", None, "00123"),
        (123, "000000", "000123"),
        (1234567, "000000", "1234567"),
        (42, '"FD-"0000', "FD-0042"),
        (1234, r"000\-000", "001-234"),
        (350018004.0, "#,##0.00", "350018004"),
        (True, None, "yes"),
        (date(2026, 3, 4), "d/m/yy", "2026-03-04"),
        (time(14, 5), "h:mm AM/PM", "14:05:00"),
        (timedelta(hours=14, minutes=5), "[h]:mm", "14:05:00"),
        (datetime.fromisoformat("2026-03-04 00:00"), "m/d/yy h:mm", "2026-03-04 00:00:00"),
    ],
)
def test_xlsx_cells(value, number_format, text):
    assert cell(value, number_format).text("name") == text


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        (
            time(14, 5),
            ["1405", "14:05", "2:05 PM", "2.05p.m.", "14h05", "1405 hrs", "3/4/26 14:05"],
        ),
        (time(9, 5), ["905", "0905", "9:05 am", "2026-03-04T09:05:00"]),
        (time(0, 5), ["12:05 AM", "0005"]),
        (time(12, 0), ["12 pm"]),
        (None, ["", "?", "2026-03-04"]),
    ],
)
def test_times(expected, spellings):
    assert {typed(text).time_of_day("name") for text in spellings} == {expected}


@pytest.mark.parametrize("text", ["14", "25:00", "1465", "14:05 AM", "noonish", "14:05+02:00"])
def test_what_is_not_a_time(text):
    with pytest.raises(RefusedError, match=r"row 2, column name: .* is not a time"):
        typed(text).time_of_day("name")


def test_an_ambiguous_date_gives_both_readings():
    assert typed("03/04/2026 14:05").possible_dates("name") == [date(2026, 3, 4), date(2026, 4, 3)]
    assert typed("31.3.26").possible_dates("name") == [date(2026, 3, 31)]
    assert typed("4/4/2026").possible_dates("name") == [date(2026, 4, 4)]
    assert cell(date(2026, 3, 4), "d/m/yy").possible_dates("name") == [date(2026, 3, 4)]
    assert typed("14:05").possible_dates("name") == []
    with pytest.raises(RefusedError, match="is not a date"):
        typed("31/31/2026").possible_dates("name")
