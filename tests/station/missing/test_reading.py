"""Lists as people save them. Everyone in them is made up."""

import io
from datetime import date

import openpyxl
import pytest

from station.exchange.manifest.reading import read_manifest
from station.incident.errors import RefusedError

TODAY = date(2026, 3, 14)


def read(text):
    return read_manifest(text.encode(), TODAY)


def names(text):
    return [each.name for each in read(text)[0]]


@pytest.mark.parametrize(
    ("text", "name", "sex"),
    [
        ("Name\nAnn Berg", "Ann Berg", None),
        ('Student Name,Grade\n"Berg, Ann",4', "Berg, Ann", None),
        ("Name\nBerg, Ann", "Berg, Ann", None),
        ("Surname;Forename;MI\nBerg;Ann;M", "Ann M Berg", None),
        ("Name,Surname\nAnn,Berg", "Ann Berg", None),
        ("Name;Vorname\nBerg;Ann", "Ann Berg", None),
        ("Full name,Last name\nAnn Berg,Berg", "Ann Berg", None),
        ("Title,First,Last,Suffix\nMr.,Per,Berg,Jr", "Per Berg Jr", "male"),
        ("Last name,First name\nSukarno,", "Sukarno", None),
        ("PASSENGER/NAME,SEAT\nBERG/ANN MRS,12A", "BERG, ANN", "female"),
        ("Pax name\n1DE LA CRUZ/JOSEMR", "DE LA CRUZ, JOSE", "male"),
        ("Pax name\nBERG/PER MSTR (CHD)", "BERG, PER", "male"),
        ("Pax name\nHASSAN/AMR", "HASSAN, AMR", None),
        ("Pax name\nBERG/WILLIAMS", "BERG, WILLIAMS", None),
        ("Name\nRaj A/L Kumar", "Raj A/L Kumar", None),
        ("Name,Sex\n12. Dr Ann Berg,F", "Ann Berg", "female"),
        ("Name,Gender\nAnn Master,Prefer not to say", "Ann Master", None),
        ("Name,Gender\n王小明,Non-binary", "王小明", "other"),
    ],
)
def test_a_name_is_read_however_it_is_written(text, name, sex):
    assert [(each.name, each.sex) for each in read(text)[0]] == [(name, sex)]


def test_what_is_no_person_is_left_out_and_said():
    people, notes = read(
        "Flight 12,\nDate,14 March\n\nName,Seat,Meal\nBusiness class\nAnn Berg,1A,Fish\n,1B,\n"
        "Crew,,\nPer Lund,,\nTotal: 2 passengers\nPage 1 of 1\n"
    )
    assert [(each.name, each.reference) for each in people] == [
        ("Ann Berg", "seat 1A"),
        ("Per Lund", None),
    ]
    said = " ".join(notes)
    assert all(each in said for each in ("Meal", "'Crew'", "'Total: 2 passengers'", "left out: 7"))


@pytest.mark.parametrize(
    ("written", "days"),
    [
        (["1986-03-14", "14MAR86", "19860314", "31485", "March 14 1986"], [["1986-03-14"]] * 5),
        (["03/04/90", "25/12/19"], [["1990-04-03"], ["2019-12-25"]]),
        (["03/04/1990", "12/25/2019"], [["1990-03-04"], ["2019-12-25"]]),
        (["03/04/1990", "?"], [["1990-03-04", "1990-04-03"], []]),
    ],
)
def test_a_birth_date_is_read_or_kept_both_ways(written, days):
    people, notes = read("Name,DOB\n" + "".join(f"P{n},{t}\n" for n, t in enumerate(written)))
    assert [list(map(str, each.birth_dates)) for each in people] == days
    assert bool(notes) == (len(days[0]) == 2)


def test_ages():
    people, _ = read("Name,Age,Born\nA B,34,\nC D,9 months,\nE F,Adult,\nG H,,1986\n")
    assert [each.age for each in people] == [34, 0, None, 40]


def test_like_rows_are_two_people_unless_something_shows_them_to_be_one():
    assert names("Name\nJohn Smith\nJohn Smith") == ["John Smith"] * 2
    assert "2 and 3" in read("Name\nJohn Smith\nJohn Smith")[1][0]
    assert names("Name,Seat\nJohn Smith,1A\nJohn Smith,1B") == ["John Smith"] * 2
    assert names("Name,Seat\nJohn Smith,1A\nJohn Smith,1A") == ["John Smith"]


def test_a_workbook_with_a_title_real_dates_and_a_hidden_row():
    book, file = openpyxl.Workbook(), io.BytesIO()
    rows = [["Class 4B"], [], ["#", "Last Name", "First Name", "Date of Birth"]]
    for row in [*rows, [1, "Berg", "Ann", date(2016, 4, 3)], [2, "Wong", "Mia", None]]:
        book.active.append(row)
    book.active.row_dimensions[5].hidden = True
    book.create_sheet("Notes").append(["Bring a packed lunch"])
    book.save(file)
    people, notes = read_manifest(file.getvalue(), TODAY)
    assert [(each.name, each.birth_dates) for each in people] == [
        ("Ann Berg", (date(2016, 4, 3),)),
        ("Mia Wong", ()),
    ]
    assert notes == []


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.split("|"):
            sheet.append(line.split(","))
    book.save(file)
    return read_manifest(file.getvalue(), TODAY)


def test_a_sheet_for_each_class_is_one_list_and_none_is_left_out_unsaid():
    first = "Name|Ann Berg|Li Wei"
    people, notes = workbook(A=first, B="Pupil,Age|Li Wei,9|Per Lund,9", Helpers="Who|Tom Holt")
    assert [(each.name, each.note) for each in people] == [
        *(("Ann Berg", "sheet A"), ("Li Wei", "sheet A")),
        *(("Li Wei", "sheet B"), ("Per Lund", "sheet B")),
    ]
    assert notes == [
        "the sheet 'Helpers' holds no such table and was left out",
        "sheet 'B': these are on another sheet too, and count twice: 'Li Wei'",
        "these sheets were read as one list: 'A' (2), 'B' (2)",
    ]
    with pytest.raises(RefusedError, match="'A' and 'Sorted' have mostly the same names"):
        workbook(A=first, Sorted="Name|Wei Li|Ann Berg")
    with pytest.raises(RefusedError, match="sheet 'B', row 2, column birth date"):
        workbook(A=first, B="Name,DOB|Per Lund,31/31/1990")


def test_a_row_that_may_be_several_people_is_pointed_out():
    people, [note] = read("Name\nMr and Mrs Dale\nAnn Berg + infant\nSandy Anderson")
    assert (people[0].name, people[0].sex) == ("Mr and Mrs Dale", None)
    assert note.endswith("may be more: 'Mr and Mrs Dale', 'Ann Berg + infant'")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ann Berg\nPer Lund", "no header row"),
        ("Seat,Age\n1A,30", "no column name"),
        ("Name,Seat\n,1A", "no row has a name"),
        ("Name,Age\nBerg, Ann,30", "row 2: the header has 2 cells and this row 3"),
        ("Name\nAnn Berg,30", "row 2: the header has 1 cells"),
        ("Name,DOB\nAnn Berg,31/31/1990", "row 2, column birth date"),
        ("Name,DOB\nAnn Berg,2031-01-01", "nobody alive"),
        ("Name,Age\nAnn Berg,6m", "6 months or 6 years, male"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(text, cause):
    with pytest.raises(RefusedError, match=cause):
        read(text)
