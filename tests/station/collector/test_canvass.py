"""Whether enough stations agree that the collector is silent, and whose turn it is."""

import pytest

from station.collector.canvass import Canvass, needed, turn_s
from station.sync import messages, topics
from station.sync.link import LinkSettings
from station.sync.messages import Ping
from tests.support.desk import HandClock


@pytest.fixture
def clock():
    return HandClock()


@pytest.fixture
def canvass(clock):
    return Canvass("spare", "run", clock, LinkSettings(list))


def ping(canvass, station, **fields):
    canvass.message(topics.up(station), messages.encode(Ping("run", 0, **fields)))


def test_only_another_station_that_has_been_without_for_as_long_agrees(canvass, clock):
    ping(canvass, "long", followed="j", silent_ms=60_000)
    ping(canvass, "lately", followed="j", silent_ms=59_000)
    ping(canvass, "spare", followed="j", silent_ms=60_000)
    ping(canvass, "refused", followed="j", silent_ms=60_000, refused=True)
    canvass.message(topics.up("garbled"), b"{")
    clock.advance(seconds=5)
    assert canvass.agreeing(60) == {"long"}
    # It has stopped calling, so it may have found the collector.
    clock.advance(seconds=16)
    assert canvass.agreeing(60) == set()


def test_a_station_of_the_first_release_agrees_by_calling_for_long_enough(canvass, clock):
    for _ in range(6):
        ping(canvass, "old")
        assert canvass.agreeing(60) == set()
        clock.advance(seconds=10)
    ping(canvass, "old")
    assert canvass.agreeing(60) == {"old"}
    clock.advance(seconds=21)
    ping(canvass, "old")
    assert canvass.agreeing(60) == set()


@pytest.mark.parametrize("size", range(1, 9))
def test_two_halves_of_a_scene_are_never_both_enough_and_nor_is_a_standby_alone(size):
    scene = [f"s{number}" for number in range(size)]

    def is_enough(side):
        return bool(side) and len(side) - 1 >= needed(side[0], scene, side[1:])

    assert not any(is_enough(scene[:cut]) and is_enough(scene[cut:]) for cut in range(size))
    enough = [count for count in range(size + 1) if is_enough(scene[:count])]
    assert enough == [count for count in range(2, size + 1) if count > size / 2]


def test_standbys_take_turns_and_one_that_is_not_there_holds_nobody_up():
    standbys = {"a": 60, "b": 60, "c": 30, "d": 300}
    assert [turn_s(name, standbys, "abcd") for name in "cabd"] == [30, 60, 75, 300]
    assert [turn_s(name, dict.fromkeys("abc", 60), "abc") for name in "abc"] == [60, 75, 90]
    assert turn_s("b", standbys, "bd") == 60
