"""When a standby takes over by itself.

Silence alone proves nothing: the standby may be the one that is cut off. So it opens its broker
and answers nobody. Stations that have lost the collector try every address, and their pings say
for how long. It takes over once those who agree, itself included, are most of the scene.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

from station.journal.clock import Clock
from station.sync import messages, topics
from station.sync.link import Link, LinkSettings
from station.sync.messages import Ping, Status

# A station that gets no answer goes round its other addresses before it comes back.
_WORD_HOLDS_MS = 20_000
# Time for the standby before this one to take over, and for this one to find it.
_TURN_S = 15


class _Word(NamedTuple):
    silent_since: int
    heard_at: int


class Canvass:
    """Listens on the standby's own broker."""

    def __init__(self, name: str, run: str, clock: Clock, settings: LinkSettings) -> None:
        self._name = name
        self._clock = clock
        self._words: dict[str, _Word] = {}
        will = topics.COLLECTOR_STATUS, messages.encode(Status(run, online=False))
        self.link = Link(settings, f"canvass-{run}", [topics.ALL_UP], will, self)

    def link_up(self) -> None:
        pass

    def link_down(self) -> None:
        pass

    def message(self, topic: str, payload: bytes) -> None:
        station, now = topics.station_of(topic), self._clock.mono_ms()
        with suppress(messages.MalformedMessageError):
            ping = messages.decode(messages.UP, payload)
            if isinstance(ping, Ping) and station != self._name and not ping.refused:
                since = now - ping.silent_ms
                # The first release does not say. It has had no collector for as long as it calls.
                if ping.followed is None and (before := self._standing(now).get(station)):
                    since = before.silent_since
                self._words = {**self._words, station: _Word(since, now)}

    def agreeing(self, after_s: int) -> set[str]:
        """The other stations that have heard no collector for so long."""
        words = self._standing(self._clock.mono_ms())
        return {n for n, (since, at) in words.items() if at - since >= after_s * 1000}

    def _standing(self, now: int) -> dict[str, _Word]:
        return {n: word for n, word in self._words.items() if now - word.heard_at <= _WORD_HOLDS_MS}


def needed(name: str, scene: Collection[str], agreeing: Collection[str]) -> int:
    """How many others must agree. `scene` are the stations that the collector last served there."""
    return max(len({name, *scene, *agreeing}) // 2, 1)


def turn_s(name: str, standbys: Mapping[str, int], scene: Collection[str]) -> int:
    """After how long a silence it is this standby's turn. `standbys` has each one's set time."""
    turn = 0
    for after_s, each in sorted((after_s, each) for each, after_s in standbys.items()):
        if each == name:
            break
        if each in scene or not scene:
            turn = max(turn, after_s) + _TURN_S
    return max(turn, standbys[name])
