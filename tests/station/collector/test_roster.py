from station.collector.roster import Roster
from station.sync.messages import Status


def online(roster):
    return {state.name: state.online for state in roster.states()}


def contact(desk):
    return [event.body.online for event in desk.node.picture.histories.of("contact", "gate")]


def test_a_retained_status_alone_makes_nobody_online(desk):
    roster = Roster(desk.node)
    roster.stated("gate", Status("r1", online=True))
    assert online(roster) == {}
    roster.heard("gate", "r1")
    assert online(roster) == {"gate": True}


def test_silence_or_its_own_will_takes_a_station_offline_but_an_old_runs_will_does_not(desk):
    roster = Roster(desk.node)
    roster.heard("gate", "r2")
    roster.stated("gate", Status("r1", online=False))
    desk.clock.advance(seconds=8)
    assert online(roster) == {"gate": True}
    desk.clock.advance(seconds=0.001)
    assert online(roster) == {"gate": False}
    roster.heard("gate", "r2")
    roster.stated("gate", Status("r2", online=False))
    assert online(roster) == {"gate": False}


def test_two_machines_under_one_name_are_told_from_a_restart(desk):
    roster = Roster(desk.node)
    for run, twin in (("r1", False), ("r2", False), ("r2", False), ("r1", True)):
        desk.clock.advance(seconds=1)
        roster.heard("gate", run)
        assert roster.states()[0].twin is twin


def test_each_outage_is_recorded_once_though_a_second_collector_never_hears_the_station(desk):
    serving, other = Roster(desk.node), Roster(desk.node)
    for heard in (True, True, False, False, True):
        desk.clock.advance(seconds=10)
        if heard:
            serving.heard("gate", "r1")
        serving.record_changes()
        other.record_changes()
    assert contact(desk) == [True, False, True]
    assert online(other) == {"gate": False}
