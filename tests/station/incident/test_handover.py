"""The care record on the radio and on paper."""

import re

import pytest

from station.actions import loading
from station.actions.acts import Author
from station.actions.reports import Wanted, blank_file
from station.incident.care import spoken
from station.incident.care.record import care_of
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.agency import Unit
from station.incident.events.care import AidAnswered, Finding
from station.incident.patients.triage_aids import JUMPSTART, START
from station.incident.reports.names import Format, ReportName
from station.incident.transport.departures import departures_under_way, notice
from station.journal.plans import plan_of
from station.paperwork.paper import Paper
from tests.support.incidents.cared_for import (
    every_kind_of_patient,
    fentanyl,
    shot_in_the_leg,
    vitals,
)
from tests.support.incidents.paperwork import report_file
from tests.support.pdf import page_texts


def test_the_radio_says_the_last_of_each_sign_and_how_old_it_is(desk):
    def radio():
        [departure], node = departures_under_way(desk.incident), desk.node
        return departure, notice(departure, Unit("M1"), {}, plan_of(node.picture), node.now())

    by = Author(desk.node, desk.open().id)
    desk.scan("treatment", "R100", "TT.CAT.RED", "R200", "TT.CAT.RED")
    answers = Finding("breathes", "", "No"), Finding("airway", "", "Yes")
    desk.record(*shot_in_the_leg("R100"), AidAnswered("R200", "aid", "START", answers, "red"))
    desk.clock.advance(minutes=7)
    desk.record(vitals("R100", pulse=140, avpu="pain"), fentanyl("R100", 25))
    desk.scan("loading", "TT.UNIT.M1", "R100", "R200", "TT.HOSP.MERCY", "TT.DEPART")
    desk.clock.advance(minutes=1)
    departure, said = radio()
    assert "Code" not in said
    loading.give_transport_code(by, departure.id, emergent=True)
    assert radio()[1].partition("2 Red. ")[2] == (
        "One Red: age 34, female, gunshot, bleeding left leg, "
        "responds only to pain, pulse 140 (1 minute ago), "
        "breathing 28, pressure 90 over 60, SpO2 94 (8 minutes ago), "
        "tourniquet left leg (18 minutes ago), fentanyl 25 mcg IV (the last of 2, 1 minute ago). "
        "One Red: breathing once the airway was opened (at triage 8 minutes ago). Code 3."
    )
    loading.note_hospital_told(by, departure.id, "MERCY")
    assert radio()[0].told
    desk.clock.advance(minutes=1)
    desk.record(vitals("R200", breaths=0))
    assert not radio()[0].told and "One Red: not breathing (just now)." in radio()[1]
    for tag in ("R100", "R200"):
        loading.unload(by, tag)
    desk.scan("loading", "TT.UNIT.M1", "R100", "TT.HOSP.MERCY", "TT.DEPART")
    assert "Code" not in radio()[1]


def test_a_questioned_sign_is_marked_and_a_lone_diastolic_hides_no_pressure(desk):
    def said_after(**signs):
        desk.clock.advance(minutes=1)
        desk.record(vitals("R100", **signs))
        care = care_of(desk.incident.patient("R100"), desk.incident.when)
        return spoken.care_on_the_air(care, desk.node.now())

    desk.open()
    desk.scan("treatment", "R100")
    said_after(systolic=90, diastolic=60)
    assert said_after(pulse=14, diastolic=50) == [
        "unusual pulse 14, diastolic 50 (just now)",
        "pressure 90 over 60 (1 minute ago)",
    ]
    assert said_after(pulse=140, systolic=9) == ["pulse 140, unusual pressure 9 (just now)"]
    [page] = page_texts(report_file(desk, "care-record", "pdf"))
    assert re.findall(r"Unusual: (\w+)", page) == ["pulse", "systolic"]


def test_the_radio_knows_the_aids_by_their_present_words():
    questions = (*START.questions.items(), *JUMPSTART.questions.items())
    answers = {(name, answer.words) for name, asked in questions for answer in asked.answers}
    assert {*spoken._CONSCIOUSNESS, *spoken._BREATHING} <= answers


def test_each_patient_begins_a_page_and_a_long_record_flows_on(desk):
    every_kind_of_patient(desk)
    pages = page_texts(report_file(desk, "care-record", "pdf"))
    tags = [page.removeprefix("Care record: ").split()[0] for page in pages]
    assert set(tags) == set(desk.incident.patients)
    assert tags.count("ALL") > tags.count("SHOT") == 1
    [page] = page_texts(report_file(desk, "care-record", "pdf", tag=" spare "))
    for words in (
        "Lee, Ann",
        "09:50 Tourniquet, left leg. STILL ON, as far as is recorded",
        "10:00 28 124 90 60 94 13 Responds to voice",
        "10:05 Left on M1 for Mercy Hospital (MERCY), Code 3",
        "10:18 Fentanyl, 25 mcg IV",
    ):
        assert words in page
    assert "Taken off at 10:00, after 15 min" in " ".join(pages)
    with pytest.raises(NotFoundError, match="NOBODY"):
        report_file(desk, "care-record", "pdf", tag="NOBODY")
    with pytest.raises(RefusedError, match="personal"):
        report_file(desk, "care-record", "pdf", personal=False)
    with pytest.raises(RefusedError, match="only care-record"):
        report_file(desk, "transport-log", tag="SHOT")


@pytest.mark.parametrize("paper", Paper)
def test_the_blank_form_is_one_page(desk, paper):
    wanted = Wanted(ReportName.CARE_RECORD, Format.PDF, paper)
    [page] = page_texts(blank_file(wanted, plan_of(desk.node.picture)).content)
    assert "Vital signs" in page
