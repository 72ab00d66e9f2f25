import io
from contextlib import closing
from datetime import date, time

import openpyxl
import pytest

from station.actions.paper import import_paper_log
from station.exchange.rows import CellQuestionError
from station.exchange.written_times import DateQuestionError
from station.incident.errors import RefusedError
from station.incident.events.patient import Described, Details
from tests.support.desk import Desk
from tests.support.incidents.paperwork import csv_rows, open_bus_crash, play_bus_crash, report_file

MARCH_14 = date(2026, 3, 14)


@pytest.fixture
def crash(desk):
    """One scan at 10:00 on 14 March in New York. It is now two days later."""
    open_bus_crash(desk)
    desk.scan("treatment", "350018004", "TT.CAT.YELLOW")
    desk.clock.advance(days=2)
    return desk


def take(desk, text, day=None, record=True, answers=()):
    data = text if isinstance(text, bytes) else text.encode()
    return import_paper_log(desk.node, desk.incident.id, data, day, record=record, answers=answers)


def times(desk, text, day=None):
    return [row.time for row in take(desk, text, day, record=False).rows]


def log(desk, name, *columns):
    return [tuple(map(row.get, columns)) for row in csv_rows(report_file(desk, name))]


def test_every_way_of_writing_a_time(crash):
    written = ["1405", "14:05", "2:05 PM", "2:05pm", "14.05", "1405 hrs", "3/14/2026 2:05 p.m."]
    text = "tag,time\n" + "".join(f"A{n:02},{each}\n" for n, each in enumerate(written))
    assert times(crash, text) == ["2026-03-14 14:05"] * len(written)
    assert times(crash, "tag,time\nA01,905\nA02,12:10 PM\nA03,~12:20\nA04,\n") == [
        "2026-03-14 09:05",
        "2026-03-14 12:10",
        "~2026-03-14 12:20",
        "~2026-03-14 12:20",
    ]


def test_a_log_runs_on_past_midnight(crash):
    assert times(crash, "tag,time\nA01,2350\nA02,0005\nA03,2358\nA04,12:20 AM\n", MARCH_14) == [
        "2026-03-14 23:50",
        "2026-03-15 00:05",
        "2026-03-14 23:58",
        "2026-03-15 00:20",
    ]


@pytest.mark.parametrize(
    ("text", "choices", "answered"),
    [
        ("tag,date,time\nA01,03/02/2026,1405\n", ["2026-03-02", "2026-02-03"], "2026-02-03 14:05"),
        ("tag,time\nA01,2200\n", ["2026-03-14", "2026-03-13"], "2026-03-13 22:00"),
    ],
)
def test_an_ambiguous_date_is_asked_about(crash, text, choices, answered):
    with pytest.raises(DateQuestionError, match="row 2") as asked:
        take(crash, text)
    assert list(map(str, asked.value.choices)) == choices
    assert "A01" not in crash.incident.patients
    assert times(crash, text, asked.value.choices[1]) == [answered]


def test_a_preview_records_nothing_and_a_second_import_adds_nothing(crash):
    text = (
        "Tag #;Color;Unit;Hospital;Age/Sex;Name;Time in;Time out\n"
        "007001;R;m1;County General;34 F;José Núñez;1002;10:20\n"
        "007002;Minor;M1;general;;;1003;10:20\n"
        "007003;black;;;;;1004;\n"
    ).encode("cp1252")
    before = crash.node.position
    preview = take(crash, text, record=False)
    assert crash.node.position == before
    assert take(crash, text) == preview
    columns = "Tag number", "Tag colour", "Unit", "Age/sex", "Name or description", "Time out"
    assert log(crash, "transport-log", *columns) == [
        ("007001", "red", "M1", "34/F", "José Núñez", "2026-03-14 10:20:00"),
        ("007002", "green", "M1", "", "", "2026-03-14 10:20:00"),
    ]
    assert log(crash, "treatment-log", "Time", "Tag colour")[-1] == ("2026-03-14 10:04:00", "black")
    patient = crash.incident.patient("007001")
    assert (patient.status, patient.destination, patient.flags) == ("en_route", "GENERAL", ())

    after = crash.node.position
    assert take(crash, text).adding == 0
    assert crash.node.position == after


def test_a_workbook_with_time_cells_and_a_padded_number(crash):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Treatment log"], ["Time", "Tag number"], [time(10, 7), 42], [1009, "00043"]):
        book.active.append(row)
    book.active["B3"].number_format = "00000"
    book.save(file)
    assert [(row.tag, row.time) for row in take(crash, file.getvalue()).rows] == [
        ("00042", "2026-03-14 10:07"),
        ("00043", "2026-03-14 10:09"),
    ]


@pytest.mark.parametrize("format_", ["csv", "xlsx"])
def test_an_incidents_own_logs_add_nothing_to_it_and_rebuild_it_elsewhere(desk, tmp_path, format_):
    play_bus_crash(desk)
    columns = "Tag number", "Tag colour", "Unit", "Receiving facility", "Age/sex", "Time out"
    with closing(Desk(tmp_path, "other")) as other:
        open_bus_crash(other)
        other.clock.advance(hours=2)
        for name in ("transport-log", "treatment-log"):
            file = report_file(desk, name, format_)
            assert [row for row in take(desk, file).rows if row.adds or row.doubts] == []
            take(other, file)
        assert log(other, "transport-log", *columns) == log(desk, "transport-log", *columns)
        assert sorted(log(other, "treatment-log", "Time", *columns)) == sorted(
            log(desk, "treatment-log", "Time", *columns)
        )


def test_paper_fills_gaps_and_never_replaces_a_scan(crash):
    crash.record(Described("350018004", Details("Ada Okafor")))
    crash.scan("MERCY", "350018004")
    text = "tag,colour,name,age,unit,hospital,time out\n350018004,green,Ada,40,M1,MERCY,1015\n"
    (row,) = take(crash, text).rows
    assert row.doubts == [
        "recorded as yellow: the more urgent stands, flagged",
        "another name is recorded, which stands",
    ]
    patient = crash.incident.patient("350018004")
    assert (patient.status, patient.unit, patient.category) == ("arrived", "M1", "yellow")
    assert (patient.details.name, patient.details.age) == ("Ada Okafor", 40)
    assert patient.flags == ("category_conflict",)

    (row,) = take(crash, text.replace("M1", "B7")).rows
    assert (row.adds, row.doubts[0]) == ([], "recorded on M1, which stands")


def test_a_slip_in_a_number_is_doubted_and_a_missing_number_refused(crash):
    def doubts(tag, record=False):
        (row,) = take(crash, f"tag,time\n{tag},14:05\n", MARCH_14, record).rows
        return " ".join(row.doubts)

    assert doubts("FD-00041.L", record=True) == ""
    assert "does not fit" in doubts("FD-00014.L")
    for written in ("FD-00041", "0041", "FD00041L"):
        assert "if this is FD-00041.L" in doubts(written)
    with pytest.raises(RefusedError, match="'unknown' is no tag number"):
        doubts("unknown")


def test_a_stubs_short_number_and_a_strange_hospital_or_hour_are_doubted(crash):
    (row,) = take(crash, "tag,hospital,time out\n18004,Mercey,2:05\n", MARCH_14, False).rows
    assert row.doubts == [
        "hours away from every scan; is the date right, and AM or PM?",
        "MERCEY is not in the list of hospitals",
        "if this is 350018004, write the whole number",
    ]


def test_a_name_that_may_be_a_description_stays_unconfirmed(crash):
    text = "tag,time,name or description\nA01,1001,Blue Jacket\nA02,1002,tall man\n"
    take(crash, text)
    assert log(crash, "treatment-log", "Name or description")[1:] == [
        ("Blue Jacket (unconfirmed)",),
        ("tall man",),
    ]
    assert take(crash, text).adding == 0


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A02,25:00,,", "column time: '25:00' is not a time"),
        ("A02,14,,", "column time: '14' is not a time"),
        ("A02,2027-01-01 10:00,,", "is still to come"),
        ("A02,0001-01-01 00:00,,", "check the year"),
        ("A02,1002,purple,", "column tag colour: 'purple' is not understood"),
        ("A02,1002,,200/F", "column age/sex"),
        ("3.5E+11,1002,,", "rounded by the spreadsheet"),
        ("TT.UNDO,1002,,", "column tag number"),
        (",1002,,", "column tag number: it is blank"),
    ],
)
def test_one_bad_row_refuses_the_whole_file(crash, row, cause):
    with pytest.raises(RefusedError, match=f"^row 3, .*{cause}|^row 3, {cause}"):
        take(crash, f"tag,time,colour,age/sex\nA01,1001,red,\n{row}\n")
    assert list(crash.incident.patients) == ["350018004"]


def test_a_row_that_contradicts_the_picture_says_so_before_it_is_recorded(crash):
    take(crash, "tag,time,colour\nB01,1005,black\n")
    outcome = take(crash, "tag,unit,facility,time out\nB01,M1,MERCY,1030\n", record=False)
    assert outcome.rows[0].doubts == ["tagged as dead, and then treated as living"]
    assert crash.incident.patient("B01").unit is None


@pytest.mark.parametrize("names", [("Ann Lee", "Bob Ray"), ("", "")])
@pytest.mark.parametrize("second", ["green", "black"])
def test_a_mistyped_tag_turns_no_red_into_anything_else(crash, names, second):
    text = f"tag,name,colour,time\nFD-1,{names[0]},red,1005\nFD-1,{names[1]},{second},1006\n"
    doubts = take(crash, text).rows[1].doubts
    patient = crash.incident.patient("FD-1")
    assert (patient.category, patient.details.name) == ("red", names[0] or None)
    assert "category_conflict" in patient.flags
    assert ("two_people" in patient.flags) == any(names) == ("mistyped" in " ".join(doubts))
    assert take(crash, text).adding == 0


def test_another_persons_row_adds_nothing_of_them_to_a_scanned_patient(crash):
    crash.record(Described("350018004", Details("Ada Okafor")))
    take(crash, "tag,name,age/sex,time\n350018004,Bob Ray,60/M,1005\n")
    patient = crash.incident.patient("350018004")
    assert (patient.details, patient.flags) == (Details("Ada Okafor"), ("two_people",))


@pytest.mark.parametrize(
    ("columns", "cells", "shown"),
    [
        ("age,sex", "18m,F", "18 mo/F"),
        ("age,sex", "9 m/o,F", "9 mo/F"),
        ("age,sex", "6 months,", "6 mo/?"),
        ("age,sex", "3 wks,M", "0 mo/M"),
        ("age,sex", "10 d,", "0 mo/?"),
        ("age,sex", "1y 6m,M", "18 mo/M"),
        ("age,sex", "1.5,F", "18 mo/F"),
        ("age,sex", "40m,M", "40/M"),
        ("age,sex", "72 months,", "6/?"),
        ("age/sex", "18M", "18/M"),
        ("age/sex", "18/m", "18/M"),
        ("age/sex", "18m M", "18 mo/M"),
        ("age/sex", "18 mo/F", "18 mo/F"),
        ("age/sex", "M 18", "18/M"),
        ("age/sex", "34 y/o m", "34/M"),
        ("age/sex", "34 yom", "34/M"),
        ("age/sex", "25 y m", "25/M"),
        ("age/sex", "34-year-old female", "34/F"),
        ("age/sex", "34F", "34/F"),
        ("age/sex", "n/a", ""),
    ],
)
def test_ages_in_years_months_and_weeks(crash, columns, cells, shown):
    take(crash, f"tag,time,{columns}\nA01,1005,{cells}\n")
    assert log(crash, "treatment-log", "Age/sex")[1] == (shown,)


@pytest.mark.parametrize("cells", ["6m,", "6M,", "6 m,M"])
def test_an_m_that_may_be_months_or_male_is_asked_about(crash, cells):
    text = f"tag,age,sex,time\nA01,30,F,1005\nA02,{cells},1006\n"
    with pytest.raises(CellQuestionError, match=r"row 3, .* 6 months or 6 years, male") as asked:
        take(crash, text)
    assert "A01" not in crash.incident.patients
    months, years = asked.value.answers
    assert take(crash, text, record=False, answers=[years]).rows[1].adds[-1] == "age, sex"
    take(crash, text, answers=[months])
    assert log(crash, "epcr", "ePatient.15", "ePatient.16")[1:] == [
        ("30", "2516009"),
        ("6", "2516007"),
    ]
    with pytest.raises(RefusedError, match="names no cell"):
        take(crash, text, answers=["9:age=6 months"])


@pytest.mark.parametrize(
    ("columns", "rows", "read", "doubted"),
    [
        ("date,time,time out", ["2026-03-14,23:50,00:10"], ["14 23:50", "15 00:10"], 0),
        ("date,time,time out", ["2026-03-14,11:50,1:10"], ["14 11:50", "14 13:10"], 1),
        ("date,time,time out", ["2026-03-14,11:50 PM,12:10"], ["14 23:50", "15 00:10"], 1),
        (
            "date,time",
            ["2026-03-14,12:50", ",1:05", ",1:20"],
            ["14 12:50", "14 13:05", "14 13:20"],
            2,
        ),
        ("time", ["12:50", "01:05"], ["14 12:50", "14 13:05"], 1),
        ("date,time", ["2026-03-14,2350", "2026-03-14,0010"], ["14 23:50", "15 00:10"], 1),
        ("date,time", ["2026-03-14,1350", ",0205"], ["14 13:50", "14 02:05"], 0),
        ("date,time", ["2026-03-14,12:50", "2026-03-15,1:05"], ["14 12:50", "15 01:05"], 0),
        ("time", ["2026-03-14 12:50", "2026-03-14 01:05"], ["14 12:50", "14 01:05"], 0),
        ("date,time", ["2026-03-14,2400"], ["15 00:00"], 0),
        ("date,time", ["2026-03-14,2350", ",24:00"], ["14 23:50", "15 00:00"], 0),
        ("date,time", ["14-Mar-26,1005", "Sat 14th March 2026,1006"], ["14 10:05", "14 10:06"], 0),
        ("time", ['"March 14, 2026 2:05 PM"'], ["14 14:05"], 0),
    ],
)
def test_times_run_on_across_noon_and_midnight(crash, columns, rows, read, doubted):
    text = f"tag,{columns}\n" + "".join(f"A{n:02},{row}\n" for n, row in enumerate(rows))
    lines = take(crash, text, record=False).rows
    assert [line.time.removeprefix("2026-03-") for line in lines] == read
    assert sum("read as" in doubt for line in lines for doubt in line.doubts) == doubted


def test_nobody_leaves_before_entering(crash):
    with pytest.raises(RefusedError, match="row 2, column time out: 10:02 is before the time in"):
        take(crash, "tag,time,time out\nA01,1005,1002\n")


@pytest.mark.parametrize("ditto", ["same", "Same as above", '""""', "〃", "''"])
def test_a_ditto_is_the_row_above(crash, ditto):
    head = "tag,unit,hospital,time out\n"
    with pytest.raises(RefusedError, match=r"row 2, column unit: .* points to a blank"):
        take(crash, f"{head}A02,{ditto},MERCY,1005\n")
    take(crash, f"{head}A01,M12,MERCY,1005\nA02,{ditto},{ditto},{ditto}\n")
    patient = crash.incident.patient("A02")
    assert (patient.unit, patient.destination, patient.status) == ("M12", "MERCY", "en_route")


@pytest.mark.parametrize(
    ("columns", "cells", "name"),
    [("Patient #", "1", None), ("Patient", "Pt 1", None), ("Patient #,Name", "1,Ann", "Ann")],
)
def test_a_running_number_is_no_name(crash, columns, cells, name):
    take(crash, f"{columns},Tag #,Priority,Time\n{cells},A01,1,1005\n")
    patient = crash.incident.patient("A01")
    assert (patient.details.name, patient.category) == (name, "red")


def test_a_known_unit_or_hospital_is_found_however_it_is_spaced(desk):
    open_bus_crash(desk)
    desk.scan("loading", *(f"TT.UNIT.{unit}" for unit in ("M12", "1-12", "E-5", "E 5")))
    desk.clock.advance(hours=3)
    written = ["m 12", "M-12", "m.12", "1 12", "11-2", "e 5", "r 7", "R7"]
    rows = "".join(f"B{n}00,{unit},mer-cy,11{n}0\n" for n, unit in enumerate(written[:6]))
    rows += "B600,r 7,,1200\nB700,R7,,1200\n"
    outcome = take(desk, "tag,unit,hospital,time out\n" + rows, MARCH_14)
    units = [desk.incident.patient(f"B{n}00").unit for n in range(8)]
    assert units == ["M12", "M12", "M12", "1-12", "11-2", "E 5", "R 7", "R 7"]
    assert (desk.incident.patient("B000").destination, outcome.rows[0].doubts) == ("MERCY", [])
    with pytest.raises(RefusedError, match=r"row 2, column unit: .*E 5 or E-5"):
        take(desk, "tag,unit,time out\nB800,e5,1100\n", MARCH_14)


@pytest.mark.parametrize(("seconds", "doubts"), [(20, 0), (90, 1)])
def test_a_time_out_just_before_a_scan_is_taken_as_just_after_it(desk, seconds, doubts):
    open_bus_crash(desk)
    desk.scan("treatment", "A100", "TT.CAT.RED")
    desk.clock.advance(minutes=5, seconds=seconds)
    desk.scan("treatment", "B200", "TT.CAT.GREEN")
    desk.clock.advance(hours=1)
    text = "tag,unit,hospital,time out\nA100,M1,MERCY,1005\nB200,M1,MERCY,1005\n"
    assert [len(row.doubts) for row in take(desk, text).rows] == [doubts] * 2
    first, second = map(desk.incident.patient, ("A100", "B200"))
    assert (second.status, second.flags) == ("en_route", ())
    assert second.entered_at < second.ride.loaded_at <= second.ride.departed_at
    assert first.ride.departure == second.ride.departure
    assert take(desk, text).adding == 0


def test_a_time_out_long_before_the_scan_at_treatment_is_questioned(crash):
    [row] = take(crash, "tag,unit,time out\n350018004,M1,0957\n", record=False).rows
    assert "left before the scan at treatment, at 10:00" in row.doubts[0]


def test_the_preview_names_the_columns_that_are_left_out(crash):
    text = "tag,time,treatment,pulse\nX1001,2026-03-14 0100,tourniquet,140\n"
    [warning] = take(crash, text, record=False).warnings
    assert warning.endswith("left out: treatment, pulse")
    with pytest.raises(RefusedError, match="line 2 holds a character that is not text"):
        take(crash, text.replace("140", "140\0"))
