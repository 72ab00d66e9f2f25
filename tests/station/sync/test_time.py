from station.incident.events.base import Moment
from station.sync.timekeeping import OwnClock
from tests.support.desk import START_MS

IN_1970 = -START_MS


def true_time(wire):
    return START_MS + wire.clock.elapsed_ms


def test_scans_are_approximate_until_the_run_learns_its_offset(wire):
    station = wire.station("treatment")
    station.clock.wall_error_ms = IN_1970
    station.scan("A100")
    scanned_at = true_time(wire)
    assert station.patients()["A100"].entered_at == Moment(1000, approximate=True)
    wire.clock.advance(hours=1)
    station.clock.wall_error_ms = 86_400_000
    station.connect(collector := wire.collector())
    wire.run()
    for machine in (station, collector):
        assert machine.patients()["A100"].entered_at == Moment(scanned_at, approximate=False)


def test_an_earlier_run_is_corrected_if_the_machine_was_not_restarted(wire):
    station = wire.station("treatment")
    station.clock.wall_error_ms = -3_600_000
    station.scan("BEFORE-REBOOT")
    station.clock.reboot()
    station.start().scan("AFTER-REBOOT")
    scanned_at = true_time(wire)
    station.start().connect(collector := wire.collector())
    wire.run()
    assert collector.patients()["AFTER-REBOOT"].entered_at == Moment(scanned_at)
    assert collector.patients()["BEFORE-REBOOT"].entered_at.approximate


def test_setting_the_collectors_clock_corrects_stations_that_are_no_longer_there(wire):
    collector = wire.collector(wall_error_ms=IN_1970)
    station = wire.station("treatment", collector)
    station.scan("A100")
    scanned_at = true_time(wire)
    wire.run()
    assert collector.patients()["A100"].entered_at.approximate
    station.stop()
    collector.own_clock.set(true_time(wire))
    assert collector.patients()["A100"].entered_at == Moment(scanned_at)


def test_a_collector_with_no_time_does_not_spoil_a_station_that_has_it(wire):
    station = wire.station("treatment", wire.collector())
    station.connect(second := wire.collector("second", wall_error_ms=IN_1970))
    wire.run()
    station.scan("A100")
    scanned_at = true_time(wire)
    wire.run()
    assert second.patients()["A100"].entered_at == Moment(scanned_at)


def test_a_steady_clock_is_recorded_once(wire):
    station = wire.station("treatment", wire.collector())
    wire.run(seconds=30)
    assert station.stored().count(b"clock_synced") == 1


def test_a_standby_keeps_the_collectors_time_over_its_own_clock(wire):
    station = wire.station("treatment", wire.collector())
    station.clock.wall_error_ms = 3 * 3_600_000
    wire.run()
    OwnClock(station.node, standing_in=True).check()
    assert station.node.now() == Moment(true_time(wire))


def test_a_time_set_by_hand_outlasts_a_restart_of_the_collector(wire):
    collector = wire.collector(wall_error_ms=IN_1970)
    collector.own_clock.set(true_time(wire))
    collector.start()
    wire.run()
    assert collector.node.now() == Moment(true_time(wire))
