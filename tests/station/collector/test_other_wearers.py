"""A scan that may be of another incident's patient is followed by all that goes with it."""

import pytest

from station.checkpoint import buttons
from station.incident.patients.editing import Edit
from tests.station.collector.test_filing import choose, close, later, link, opened, warnings
from tests.station.collector.test_overlapping import cases, released
from tests.support.wire import by_incident


@pytest.fixture
def collector(wire):
    return wire.collector()


def test_a_category_follows_its_scan_though_the_tags_last_wearer_had_a_new_number(wire, collector):
    old = opened(collector, "Yesterday")
    warnings(station := wire.station("treatment", collector), "A100")
    point = station.checkpoint
    point.attempt(
        lambda: buttons.edit(
            point, old.id, "A100", Edit(into="FD-1", merge_reason="replaced"), None
        )
    )
    wire.run()
    assert old.patient("A100").tag == "FD-1"
    station.disconnect()
    close(collector, old)
    later(wire, hours=30)
    today = opened(collector, "Today")
    warnings(station, "A100", "TT.CAT.RED")
    link(station, collector)
    assert by_incident(collector)["Today"] == ["A100"]
    assert collector.patients(today)["A100"].category == "red"


def test_another_spelling_of_another_incidents_tag_warns(wire, collector):
    east, station = opened(collector, "East"), wire.station("treatment", collector)
    warnings(station, "FD-00008")
    choose(station, opened(collector, "West"))
    assert warnings(station, "FD00008", "FD00009") == ["several_incidents"]
    assert len(cases(collector, east, "filed_elsewhere")) == 1


def test_two_runs_that_number_an_act_alike_do_not_hide_a_second_wearer(wire, collector):
    old = opened(collector, "Yesterday")
    first, second = (wire.station("treatment", collector, name=name) for name in ("one", "two"))
    released(first, "A100")
    close(collector, old)
    later(wire, hours=20)
    warnings(second, "A100")
    opened(collector, "Today")
    events = collector.patients(old)["A100"].events
    assert events[0].act == events[-1].act
    assert [case.tag for case in cases(collector, old, "two_incidents")] == ["A100"]


def test_a_door_is_not_warned_of_a_real_patient_who_was_sent_there(wire, collector):
    opened(collector, "Drill", drill=True)
    loading = wire.station("loading", collector)
    doors = [wire.station("hospital", collector, hospital=code) for code in ("GEN", "STL")]
    assert [warnings(door, f"D10{n}") for n, door in enumerate(doors)] == [["walk_in"]] * 2
    opened(collector, "Real")
    warnings(loading, "TT.UNIT.M1", "A100", "TT.HOSP.GEN", "TT.DEPART")
    assert warnings(doors[0], "A100") == []
    assert "incident_changed" in warnings(doors[1], "A200")


def test_a_door_is_told_once_that_its_walk_in_is_unsorted(wire, collector):
    for name in ("East", "West"):
        opened(collector, name)
    door = wire.station("hospital", collector, hospital="GEN")
    assert warnings(door, "A100", "A100") == ["walk_in", "unsorted"]
    assert by_incident(collector)["Unsorted"] == ["A100"]


def test_closing_yesterdays_drill_does_not_draw_todays_walk_in_into_it(wire, collector):
    old = opened(collector, "Yesterday", drill=True)
    warnings(wire.station("treatment", collector), "A100")
    later(wire, hours=22)
    opened(collector, "Today", drill=True)
    warnings(door := wire.station("hospital", collector, hospital="GEN"), "A100")
    close(collector, old)
    warnings(door, "A100")
    assert not collector.patients(old)["A100"].visits


def test_a_bag_whose_number_is_spelled_otherwise_warns(wire, collector):
    opened(collector, "East")
    warnings(station := wire.station("treatment", collector), "FD-00008")
    bags = ("TT.BAG.FD00008", "TT.BAG.FD-00008", "TT.BAG.FD-00009")
    assert [warnings(station, bag) for bag in bags] == [["bag_without_patient"], [], []]


def test_a_bag_that_goes_to_a_tags_earlier_wearer_warns(wire, collector):
    old = opened(collector, "Morning")
    warnings(door := wire.station("hospital", collector, hospital="GEN"), "A100")
    close(collector, old)
    later(wire, hours=7)
    new = opened(collector, "Evening")
    warnings(wire.station("treatment", collector), "A100")
    warnings(wire.station("loading", collector), "TT.UNIT.M1", "A100", "TT.HOSP.STL", "TT.DEPART")
    warnings(wire.station("hospital", collector, hospital="STL"), "A100")
    close(collector, new)
    assert warnings(door, "TT.BAG.A100") == ["several_incidents"]
    assert [case.tag for case in cases(collector, old, "two_incidents")] == ["A100"]


def test_an_unloading_of_a_tags_next_wearer_puts_the_record_in_doubt(wire, collector):
    old = opened(collector, "Yesterday")
    warnings(station := wire.station("loading", collector), "TT.UNIT.M1", "A100", "TT.DEPART")
    later(wire, hours=20)
    warnings(station, "TT.UNLOAD", "A100")
    opened(collector, "Today")
    assert [case.tag for case in cases(collector, old, "two_incidents")] == ["A100"]


def test_loading_doubts_whose_patient_it_is_beside_an_incident_just_closed(wire, collector):
    east, station = opened(collector, "East"), wire.station("loading", collector)
    warnings(wire.station("treatment", collector), "A100")
    warnings(wire.station("hospital", collector, hospital="GEN"), "A100")
    west = opened(collector, "West")
    choose(station, west)
    warnings(station, "TT.UNIT.M1", "B200")
    close(collector, east)
    # A late stub of one who has arrived, at a station that was set to the other incident.
    assert "several_incidents" in warnings(station, "A100")
    assert "several_incidents" not in warnings(station, "B201")
    unset = wire.station("loading", collector, name="loading-2")
    assert "several_incidents" in warnings(unset, "TT.UNIT.M2", "A101")
