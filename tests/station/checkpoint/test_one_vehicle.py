"""A unit is in one place at a time, whichever stations and incidents have its patients."""

import pytest

from station.incident.events.command import Acknowledged
from station.incident.events.patient import Disposition
from tests.station.checkpoint.test_scans import codes
from tests.station.checkpoint.test_slips import AAA, BBB, DEPART, M1, Scene
from tests.station.collector.test_filing import close, power_cycle
from tests.support.wire import by_incident


@pytest.fixture
def scene(wire):
    scene = Scene(wire)
    scene.at["other"] = wire.station("loading", scene.collector, name="loading-2")
    wire.run(1)
    return scene


def in_doubt(scene):
    return {case.tag: case for case in scene.cases().get("trip_in_doubt", ()) if case.tag}


@pytest.mark.parametrize(
    ("minutes", "listed", "after_arrivals"),
    [(2, {"1001", "1002"}, {"1002"}), (20, {"1001"}, set())],
)
def test_two_loads_that_were_made_apart_are_compared_when_they_meet(
    scene, minutes, listed, after_arrivals
):
    scene.at["other"].disconnect()
    scene.scan("other", M1, "1001", AAA, DEPART)
    scene.wire.clock.advance(minutes=minutes)
    assert scene.scan("loading", M1, "1002", AAA, DEPART) == []
    scene.meet("other")
    assert in_doubt(scene).keys() == listed
    scene.scan("AAA", "1001", "1002")
    assert in_doubt(scene).keys() == after_arrivals
    for case in in_doubt(scene).values():
        scene.collector.node.record(Acknowledged(**case.cures[-1].fields), incident=scene.key)
    assert not in_doubt(scene)


def test_a_load_that_was_warned_of_is_not_listed_twice(scene):
    scene.scan("other", M1, "1001", AAA, DEPART)
    assert scene.scan("loading", M1, "1002") == ["unit_left"]
    assert [case.tag for case in scene.cases()["trip_in_doubt"]] == [None]


@pytest.mark.parametrize(("minutes", "listed"), [(3, {"1001", "1002"}), (30, set())])
def test_the_doors_tell_of_two_loads_whose_station_never_knew_the_time(scene, minutes, listed):
    other = scene.at["other"]
    other.disconnect()
    power_cycle(other, minutes=1)
    other.scan(M1, "1001", AAA, DEPART)
    scene.scan("loading", M1, "1002", AAA, DEPART)
    scene.scan("AAA", "1001")
    scene.wire.clock.advance(minutes=minutes)
    scene.scan("AAA", "1002")
    power_cycle(other, scene.collector, minutes=1)
    scene.wire.run()
    assert in_doubt(scene).keys() == listed


def test_an_unsorted_load_counts_by_the_arrivals_that_the_incident_has(scene):
    other = scene.at["other"]
    other.disconnect()
    power_cycle(other, minutes=1)
    other.scan(M1, "1001", AAA, DEPART)
    scene.scan("loading", M1, "1002", AAA, DEPART)
    scene.scan("AAA", "1001", "1002")
    close(scene.collector, scene.incident)
    power_cycle(other, hours=30)
    scene.collector.open("Next")
    scene.scan("treatment", "1001")
    scene.meet("other")
    assert by_incident(scene.collector)["Unsorted"] == ["1001"]
    assert in_doubt(scene).keys() == {"1002"}


def test_a_load_that_inherits_the_hospital_of_a_trip_that_had_ended_is_flagged(scene):
    scene.scan("loading", M1, "1001", AAA)
    scene.at["loading"].disconnect()
    scene.scan("AAA", "1001")
    scene.wire.clock.advance(minutes=5)
    assert scene.scan("loading", M1, "1002") == []
    scene.meet("loading")
    assert scene.way("1002") == ("loaded", "M1", "AAA", "unit_away")


def test_a_unit_that_is_back_keeps_its_flag_when_a_companion_is_scanned(scene):
    scene.scan("loading", M1, "1001", "1002", AAA, DEPART)
    scene.wire.clock.advance(minutes=20)
    scene.scan("loading", M1, "1003")
    scene.scan("AAA", "1001")
    assert scene.way("1002") == ("en_route", "M1", "AAA", "probably_arrived")


def test_a_death_at_the_scene_of_one_who_had_left_puts_the_unit_in_doubt(scene):
    scene.at["treatment"].disconnect()
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.wire.clock.advance(minutes=3)
    scene.edit("treatment", "1001", disposition=Disposition.DECEASED)
    scene.meet("treatment")
    scene.scan("AAA", "1001")
    assert {"reopened", "late_scan"} <= set(scene.way("1001"))


def test_a_units_card_names_no_hospital_that_has_expired(scene):
    scene.scan("loading", M1, AAA)
    assert scene.at["loading"].scan(M1).message == "Unit M1: 0 aboard for AAA."
    scene.wire.clock.advance(minutes=16)
    assert scene.at["loading"].scan(M1).message == "Unit M1: 0 aboard."


@pytest.fixture
def drill(scene):
    """It follows the real incident, whose three patients are still recorded as waiting."""
    close(scene.collector, scene.incident)
    scene.wire.clock.advance(minutes=30)
    drill = scene.collector.open("Drill", drill=True)
    scene.wire.run(1)
    scene.scan("treatment", "2001", "2002")
    return lambda tag: scene.collector.node.incident(drill.id).patient(tag)


def test_a_loads_hospital_and_departure_hold_across_a_drill_and_a_real_incident(scene, drill):
    scene.scan("loading", M1, "1001", BBB)
    scene.scan("loading", "2002")
    assert drill("2002").destination == "BBB"
    scene.scan("loading", DEPART)
    assert (scene.patient("1001").status, drill("2002").status) == ("en_route", "en_route")


def test_a_unit_that_has_just_left_in_another_incident_warns(scene, drill):
    scene.scan("loading", M1, "1001", BBB, DEPART)
    assert "unit_left" in codes(scene.at["other"].scan(M1, "2001"))


@pytest.mark.parametrize("card", ["TT.UNLOAD", "TT.BAG", "TT.LINK", None])
def test_a_tag_warns_if_a_restart_has_lost_the_card_or_the_mode_before_it(scene, card):
    scene.scan("loading", M1, "1001")
    station = scene.at["loading"]
    if card:
        station.scan(card)
    else:
        station.checkpoint.attempt(lambda: station.checkpoint.belongings.switch(True))
    warning = "card_expired" if card else "belongings_ended"
    assert [codes(station.start().scan("1001")) for _ in range(2)] == [[warning], []]


def test_an_arrival_speaks_for_the_unit_though_a_wrong_number_came_before_it(scene):
    scene.scan("BBB", "1001")
    scene.scan("loading", M1, "1001", "1002", AAA, DEPART)
    scene.scan("AAA", "1001")
    scene.wire.clock.advance(minutes=6)
    assert scene.way("1002") == ("en_route", "M1", "AAA", "probably_arrived")
