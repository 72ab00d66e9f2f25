import pytest

from firmware_bridge.reads import Medium, Read
from tests.station.checkpoint.test_scans import codes


@pytest.fixture(autouse=True)
def three_in_treatment(desk):
    desk.scan("treatment", "A100", "A200", "A300")


def ride(desk, tag):
    patient = desk.incident.patient(tag)
    return patient.status, patient.unit, patient.destination


def test_several_units_are_open_at_once(desk):
    desk.scan("loading", "TT.UNIT.M1", "A100", "TT.UNIT.M2", "TT.HOSP.GENERAL", "A200")
    desk.scan("loading", "TT.UNIT.M1", "A300", "TT.HOSP.MERCY", "TT.DEPART")
    assert ride(desk, "A100") == ride(desk, "A300") == ("en_route", "M1", "MERCY")
    assert ride(desk, "A200") == ("loaded", "M2", "GENERAL")


def test_no_unit_is_current_after_a_departure_until_it_is_undone(desk):
    desk.scan("loading", "TT.UNIT.M1", "A100", "TT.HOSP.MERCY", "TT.DEPART")
    assert codes(desk.scan("loading", "TT.HOSP.GENERAL")) == ["no_unit"]
    assert codes(desk.scan("loading", "TT.DEPART")) == ["no_unit"]
    desk.scan("loading", "TT.UNDO", "A200")
    assert ride(desk, "A100") == ride(desk, "A200") == ("loaded", "M1", "MERCY")


def test_a_unit_that_returns_does_not_keep_its_destination(desk):
    desk.scan("loading", "TT.UNIT.M1", "A100", "TT.HOSP.MERCY", "TT.DEPART", "TT.UNIT.M1", "A200")
    assert codes(desk.scan("loading", "TT.DEPART")) == ["no_destination"]
    assert ride(desk, "A200") == ("en_route", "M1", None)
    assert ride(desk, "A100") == ("en_route", "M1", "MERCY")


def test_an_empty_unit_leaves_with_a_warning(desk):
    assert codes(desk.scan("loading", "TT.UNIT.M1", "TT.DEPART")) == ["empty_unit"]


def test_cards_alone_divert_a_unit(desk):
    desk.scan("loading", "TT.UNIT.M1", "A100", "TT.HOSP.MERCY", "TT.DEPART")
    desk.scan("loading", "TT.UNIT.M1", "TT.HOSP.GENERAL", "TT.DEPART")
    assert ride(desk, "A100") == ("en_route", "M1", "GENERAL")
    assert codes(desk.scan("GENERAL", "A100")) == []


def test_unload_applies_to_the_next_tag_only(desk):
    desk.scan("loading", "TT.UNIT.M1", "A100", "TT.UNLOAD", "A100", "A200")
    assert ride(desk, "A100") == ("treatment", None, None)
    assert ride(desk, "A200") == ("loaded", "M1", None)
    assert codes(desk.scan("loading", "TT.UNLOAD", "A300")) == ["not_loaded"]


def test_a_patient_loaded_with_no_unit_gets_one_from_the_next_scan(desk):
    desk.scan("loading", "A100", "TT.UNIT.M1", "A100")
    assert (desk.incident.patient("A100").unit, desk.incident.patient("A100").flags) == ("M1", ())


def test_a_stub_scanned_late_drags_nobody_back(desk):
    desk.scan("loading", "TT.UNIT.M1", "A100", "TT.HOSP.MERCY", "TT.DEPART")
    assert desk.scan("loading", "TT.UNIT.M2", "A100").message == "Left earlier on M1 for MERCY."
    assert ride(desk, "A100") == ("en_route", "M1", "MERCY")


def test_a_chip_read_from_afar_is_loaded_only_on_a_persons_word(desk):
    desk.scan("loading", "TT.UNIT.M1")
    loading = desk.checkpoint("loading")
    assert loading.read(Read("A100", Medium.DISTANT_CHIP)).kind == "unconfirmed"
    loading.read(Read("A200", Medium.DISTANT_CHIP))
    assert codes(desk.scan("loading", "TT.CONFIRM")) == ["several_tags"]
    assert ride(desk, "A100")[0] == ride(desk, "A200")[0] == "treatment"
    desk.scan("loading", "A200", "TT.CONFIRM")
    assert ride(desk, "A100") == ("loaded", "M1", None)


def test_the_unit_and_the_undo_survive_a_restart(wire):
    station = wire.station("loading")
    station.scan("TT.UNIT.M1", "A100", "A200")
    station.start().scan("TT.UNDO", "A300")
    assert {tag: each.unit for tag, each in station.patients().items()} == {
        "A100": "M1",
        "A300": "M1",
    }
