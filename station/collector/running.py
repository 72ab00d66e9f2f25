"""The running collector: it answers stations, and keeps the time and the incidents in order."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Protocol

from station.collector.placing import Placer
from station.collector.rivals import Rivalry, Rivals
from station.collector.roster import Roster, StationState
from station.collector.sharing import RoomSharer
from station.incident.events.base import NAME_PATTERN
from station.journal.node import Node
from station.journal.store import Entry
from station.sync import messages, topics
from station.sync.hub import Admit, Hub, admit_all
from station.sync.link import Link, LinkSettings
from station.sync.messages import Ping, Push, Status
from station.sync.pump import Pump
from station.sync.timekeeping import OwnClock

_HOUSEKEEPING_EVERY_MS = 500
# Short enough that a feed held back to be batched still goes out promptly.
_PAUSE_S = 0.05


class Doorkeeper(Protocol):
    """What an enrolled collector knows from the kit."""

    knocks: dict[str, int]

    def heard(self, station: str, ping: Ping) -> None: ...

    def look(self) -> None: ...

    def digest(self) -> str: ...

    def standbys(self) -> Mapping[str, bool]: ...


class Collector(Pump):
    def __init__(
        self,
        node: Node,
        settings: LinkSettings,
        admit: Admit = admit_all,
        own_station: Callable[[], Status] | None = None,
        door: Doorkeeper | None = None,
    ) -> None:
        """`own_station` describes the standby in which it runs, if it does."""
        super().__init__(node)
        standing_in = own_station is not None
        self.own_clock = OwnClock(node, standing_in=standing_in)
        self._own_station = own_station
        self._admit = admit
        self._roster = Roster(node)
        self.link = Link(
            settings,
            f"collector-{node.run}",
            [topics.ALL_UP, topics.ALL_STATUS],
            (topics.COLLECTOR_STATUS, messages.encode(Status(node.run, online=False))),
            self,
        )
        self._placer = Placer(node)
        self._sharer = RoomSharer(node)
        self._door = door
        self._rivals = Rivals(node)
        self.rivalry: Rivalry | None = None
        # On a standby: the stations of the collector that it follows, while that answers.
        self.served_there: Collection[str] | None = None
        self._hub = Hub(
            node,
            self.link.publish,
            self._on_stored,
            admit,
            standing_in=standing_in,
            on_ping=self._on_ping,
        )
        if door:
            self._hub.access = door.digest
        self._kept_house_at = 0
        self.linked = False

    def take_office(self) -> None:
        """Before it runs."""
        self._do(self.own_clock.check)
        self._do(lambda: self.node.journal.set_state({"role": "collector"}))
        self._do(self._look_around)

    def serving(self) -> list[str]:
        return self._hub.serving or []

    def stations(self) -> list[StationState]:
        with self.node.lock:
            self._hear_own_station()
            for name, at in self._door.knocks.items() if self._door else ():
                self._roster.knocked(name, at)
            states = {state.name: state for state in self._roster.states()}
            for name in {*self._rivals.served_elsewhere(), *(self.served_there or ())}:
                if name not in states or not states[name].online:
                    states[name] = StationState(name, True, self.node.now(), None, elsewhere=True)
            return [
                replace(state, revoked=self._admit(name) is None)
                for name, state in sorted(states.items())
            ]

    def set_time(self, utc_ms: int, who: str | None) -> None:
        with self.node.lock:
            self.own_clock.set(utc_ms, who)

    def pause_s(self) -> float:
        return _PAUSE_S

    def on_link(self, up: bool) -> None:
        self.linked = up
        status = messages.encode(Status(self.node.run, online=True))
        self.link.publish(topics.COLLECTOR_STATUS, status, retain=True)

    def on_message(self, topic: str, payload: bytes) -> None:
        station = topics.station_of(topic)
        if not re.match(NAME_PATTERN, station):
            self.node.set_aside(topic, "not a station's name", payload)
        elif topic == topics.up(station):
            if run := self._hub.receive(topic, payload):
                self._roster.heard(station, run)
        elif payload:
            try:
                self._roster.stated(station, messages.decode(messages.STATUS, payload))
            except messages.MalformedMessageError as error:
                self.node.set_aside(topic, str(error), payload)

    def on_tick(self) -> None:
        self._hub.tick()
        now = self.node.clock.mono_ms()
        if now - self._kept_house_at < _HOUSEKEEPING_EVERY_MS:
            return
        self._kept_house_at = now
        self.own_clock.check()
        self._look_around()
        self._roster.record_changes()
        self._placer.tick()
        self._sharer.tick(self._hub.scenes)

    def _look_around(self) -> None:
        stations, door = self.stations(), self._door
        self._hub.serving = [each.name for each in stations if each.online and not each.elsewhere]
        cut_off = self._own_station is not None and self.served_there is None
        standbys = door.standbys() if door else {}
        self.rivalry = self._rivals.rivalry(stations, standbys, cut_off=cut_off)
        if door:
            door.look()

    def _on_ping(self, station: str, ping: Ping) -> None:
        if self._door:
            self._door.heard(station, ping)
        if (rights := self._admit(station)) and rights.relay:
            self._rivals.heard(station, ping)

    def _hear_own_station(self) -> None:
        if self._own_station:
            self._roster.heard(self.node.station, self.node.run)
            self._roster.stated(self.node.station, self._own_station())

    def _on_stored(self, station: str, push: Push, entries: list[Entry]) -> None:
        if entries:
            self._roster.stored(station, entries[-1].event)
        self._placer.stored(push, entries)
