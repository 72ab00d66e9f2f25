"""A collector whose list may be old, and a station that it refuses."""

import json

import pytest

from station.kit.door import Door
from station.kit.enrolment import Enrolment
from station.kit.member import NO_HOSPITAL, Member
from station.sync.hub import Rights
from station.sync.messages import Ping


@pytest.fixture
def new_door(agency, desk):
    for name in ("one", "two"):
        agency.enrol(name, "loading")
    member = Member(Enrolment.load(agency.enrol("collector")), desk.node)
    return lambda standing_in=False: Door(member, desk.node, standing_in=standing_in)


def gets_details(door, station):
    return door.admit(station).hospital != NO_HOSPITAL


def test_an_agencys_first_collector_withholds_nothing(new_door):
    door = new_door()
    door.heard("one", Ping("run", 0, followed=""))
    assert gets_details(door, "one") and "started blank" in door.doubt_in_words()


def test_a_replacement_withholds_details_until_another_station_has_spoken(new_door, desk):
    door, here = new_door(), desk.node.journal.identity()
    door.heard("one", Ping("run", 0, followed="gone"))
    door.heard("one", Ping("run", 0, followed=here, handed_to=here))
    door = new_door()
    assert not gets_details(door, "one") and gets_details(door, "two")
    assert "one gets no personal details" in door.doubt_in_words()
    door.heard("two", Ping("run", 0, followed=here, handed_to="another"))
    assert not gets_details(door, "one")
    door.heard("two", Ping("run", 0, followed=here, handed_to=here))
    assert gets_details(door, "one") and "may be old" in door.doubt_in_words()
    door.member.remove("two", "chief")
    assert not gets_details(door, "one")
    door.settle()
    assert gets_details(new_door(), "one") and new_door().doubt_in_words() is None


def test_a_station_that_owns_up_to_being_refused_stays_out_until_the_list_is_sure(new_door):
    door = new_door()
    door.heard("one", Ping("run", 0, followed="gone", refused=True))
    assert door.admit("one") is None and "one" in door.knocks
    door.settle()
    assert gets_details(door, "one")


@pytest.mark.parametrize("state", ["identity", "followed"])
def test_an_upgraded_collector_and_a_standby_that_followed_one_have_no_doubt(new_door, desk, state):
    desk.node.journal.set_state({state: "abc"})
    assert new_door(standing_in=state == "followed").doubt_in_words() is None


def test_a_station_is_told_whatever_the_broker_and_remembers_until_it_is_let_back(wire):
    out = set()
    collector = wire.collector(admit=lambda name: None if name in out else Rights())
    station = wire.station("loading", collector)
    out.add("loading")
    wire.run()
    assert station.uplink.refused and not station.uplink.in_touch
    assert station.start().uplink.refused
    # The first release would set a refusal aside.
    old_ping = json.dumps({"type": "ping", "run": "old", "mono": 0}).encode()
    collector.hub.receive("tagtrail/v1/up/loading", old_ping)
    assert wire.in_flight == []
    out.clear()
    station.connect(collector)
    wire.run()
    assert station.uplink.in_touch and not station.start().uplink.refused
