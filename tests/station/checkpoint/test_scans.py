"""What a tag or card does at each role."""

import pytest

from firmware_bridge.reads import Medium, Read, Unreadable
from station.incident.events.patient import Assessed, Assessment
from tests.support.pictures import LICENCE


def codes(feedback):
    return [caution.code for caution in feedback.cautions]


def test_the_first_scan_needs_nothing_set_up(desk):
    feedback = desk.scan("treatment", " ]C0a100 ")
    assert (feedback.tag, feedback.outcome, feedback.signal) == ("A100", "ok", "good")
    assert desk.incident.patient("A100").category is None


@pytest.mark.parametrize("post", ["treatment", "loading", "MERCY"])
def test_a_tag_scanned_twice_is_one_patient_and_one_undo(desk, post):
    assert desk.scan(post, "A100", "a100").outcome == "repeat"
    assert list(desk.incident.patients) == ["A100"]
    desk.scan(post, "TT.UNDO")
    assert desk.incident.patients == {}


@pytest.mark.parametrize("text", ["", "AB", "X" * 41, "A\x00B1", "TT.CAT.PINK", "TT.UNIT."])
def test_what_is_no_tag_or_card_records_nothing(desk, text):
    before = desk.node.position
    feedback = desk.scan("treatment", text)
    assert (feedback.kind, feedback.signal) == ("rejected", "not_recorded")
    assert desk.node.position == before


@pytest.mark.parametrize(("seconds", "category"), [(30, "red"), (30.001, None)])
def test_a_category_card_counts_for_30_seconds(desk, seconds, category):
    desk.scan("treatment", "A100")
    desk.clock.advance(seconds=seconds)
    assert codes(desk.scan("treatment", "TT.CAT.RED")) == ([] if category else ["no_tag"])
    assert desk.incident.patient("A100").category == category


def test_a_second_card_cannot_recolour_the_patient_before(desk):
    assert codes(desk.scan("treatment", "A100", "TT.CAT.RED", "TT.CAT.GREEN")) == ["no_tag"]
    assert desk.incident.patient("A100").category == "red"
    desk.scan("treatment", "A100", "TT.CAT.YELLOW")
    assert desk.incident.patient("A100").category == "yellow"


def test_no_card_reaches_past_a_failed_read(desk):
    desk.scan("treatment", "A100")
    desk.checkpoint("treatment").read(Unreadable("line noise"))
    assert codes(desk.scan("treatment", "TT.CAT.BLACK")) == ["no_tag"]
    assert desk.incident.patient("A100").category is None


def test_no_card_goes_to_one_of_several_tags(desk):
    desk.checkpoint("treatment").read(Read("E2001", Medium.DISTANT_CHIP, one_of_several=True))
    assert codes(desk.scan("treatment", "TT.CAT.RED")) == ["several_tags"]


def test_after_undoing_a_wrong_colour_the_right_card_needs_no_scan(desk):
    desk.scan("treatment", "A100", "TT.CAT.GREEN", "TT.UNDO", "TT.CAT.RED")
    assert desk.incident.patient("A100").category == "red"


def test_undo_takes_back_only_this_checkpoints_acts(desk):
    desk.scan("treatment", "A100")
    desk.scan("treatment-2", "A200")
    assert desk.scan("treatment", "TT.UNDO").message == "Took back the scan of A100."
    assert codes(desk.scan("treatment", "TT.UNDO")) == ["nothing_to_undo"]
    assert list(desk.incident.patients) == ["A200"]


def test_undo_does_not_reach_into_an_incident_that_is_long_over(desk):
    desk.scan("treatment", "A100")
    desk.clock.advance(days=3)
    assert codes(desk.scan("treatment", "TT.UNDO")) == ["nothing_to_undo"]


def test_a_loading_card_elsewhere_only_warns(desk):
    assert codes(desk.scan("treatment", "A100", "TT.UNIT.M1")) == ["wrong_station"]
    assert desk.incident.patient("A100").unit is None


SEEN = "treatment", "A100"
LOADED = "loading", "TT.UNIT.M1", "A100", "TT.HOSP.MERCY"
GONE = *LOADED, "TT.DEPART"
ARRIVED = "MERCY", "A100"


@pytest.mark.parametrize(
    ("before", "scan", "warnings"),
    [
        ([SEEN], ("loading", "TT.UNIT.M1", "A100"), []),
        ([SEEN], ("loading", "A100"), ["no_unit"]),
        ([], ("loading", "TT.UNIT.M1", "A100"), ["missed_treatment"]),
        ([SEEN, LOADED], ("loading-2", "TT.UNIT.M2", "A100"), ["already_loaded"]),
        ([SEEN, ARRIVED], ("loading", "TT.UNIT.M2", "A100"), ["already_arrived"]),
        ([LOADED], SEEN, ["already_loaded"]),
        ([ARRIVED], SEEN, ["already_arrived"]),
        ([SEEN, GONE], ARRIVED, []),
        ([SEEN, GONE], ("GENERAL", "A100"), ["wrong_hospital"]),
        ([SEEN], ARRIVED, ["missed_loading"]),
        ([], ARRIVED, ["walk_in"]),
        ([SEEN, GONE, ARRIVED], ("GENERAL", "A100"), ["two_people"]),
    ],
)
def test_a_scan_is_recorded_first_and_warned_about_second(desk, before, scan, warnings):
    desk.open()
    for step in before:
        desk.scan(*step)
    events = len(desk.incident.recorded_for("A100"))
    feedback = desk.scan(*scan)
    assert codes(feedback) == warnings
    assert feedback.signal == ("warning" if warnings else "good")
    assert len(desk.incident.recorded_for("A100")) > events


@pytest.mark.parametrize(("degree", "warned"), [(None, True), ("gross", True), ("full", False)])
def test_the_door_is_warned_of_contamination(desk, degree, warned):
    desk.scan(*SEEN)
    desk.scan(*GONE)
    desk.record(Assessed("A100", Assessment(contaminated=True, decontamination=degree)))
    assert ("contaminated" in codes(desk.scan(*ARRIVED))) == warned


def test_a_belongings_stub_moves_nobody(desk):
    desk.scan(*SEEN)
    assert desk.scan("MERCY", "TT.BAG.A100").kind == "property"
    assert desk.incident.patient("A100").status == "treatment"


def test_a_link_card_joins_a_chip_to_the_printed_number(desk):
    desk.checkpoint("treatment").read(Read("04A1B2C3", Medium.CHIP))
    desk.scan("treatment", "TT.LINK", "A100", "TT.CAT.RED")
    assert list(desk.incident.patients) == ["A100"]
    assert desk.incident.patient("04A1B2C3").category == "red"


def test_a_licence_gives_an_unconfirmed_name_to_the_tag_before_it(desk):
    assert desk.scan("treatment", LICENCE).kind == "rejected"
    feedback = desk.scan("treatment", "A100", LICENCE)
    details = desk.incident.patient("A100").details
    assert ("okafor" in details.name.lower(), details.identity_confirmed) == (True, False)
    assert "okafor" not in str(feedback.as_json()).lower()
