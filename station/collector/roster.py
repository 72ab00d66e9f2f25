"""How each station is, as far as the collector has heard."""

from dataclasses import dataclass, field

from station.incident.events.base import Event, Moment
from station.incident.events.system import ContactChanged
from station.journal.node import Node
from station.sync.messages import SILENCE_MS, Status

# After a restart, stations heard within this time are listed as missing rather than forgotten.
_REMEMBER_MS = 24 * 3_600_000


@dataclass(frozen=True)
class StationState:
    name: str
    online: bool
    last_heard: Moment | None
    # What it last said of itself.
    status: Status | None
    # Two machines are using this name, as when a card was copied.
    twin: bool = False
    # How old its last event was on being stored.
    lag_ms: int | None = None
    revoked: bool = False
    # It is online at another collector, with which this one is in touch.
    elsewhere: bool = False


@dataclass
class _Heard:
    status: Status | None = None
    last: int | None = None
    recorded_online: bool = False
    lag_ms: int | None = None
    runs: dict[str, tuple[int, int]] = field(default_factory=dict)


class Roster:
    """Call everything under the node's lock."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._stations: dict[str, _Heard] = {}

    def heard(self, station: str, run: str) -> None:
        heard = self._stations.setdefault(station, _Heard())
        heard.last = now = self._node.clock.mono_ms()
        heard.runs[run] = heard.runs.get(run, (now, now))[0], now

    def knocked(self, station: str, at: int) -> None:
        """It was turned away. Later tries are no news."""
        heard = self._stations.setdefault(station, _Heard())
        heard.last = at if heard.last is None else heard.last

    def stored(self, station: str, event: Event) -> None:
        node = self._node
        written = node.picture.clocks.at(event.run, event.mono, event.wall)
        lag_ms = None if written.approximate else node.now().ms - written.ms
        self._stations.setdefault(station, _Heard()).lag_ms = lag_ms

    def stated(self, station: str, status: Status) -> None:
        """A retained status may be old, so only `heard` makes a station online."""
        heard = self._stations.setdefault(station, _Heard())
        if status.online:
            heard.status = status
        else:
            heard.runs.pop(status.run, None)

    def states(self) -> list[StationState]:
        node = self._node
        now, mono = node.now(), node.clock.mono_ms()
        states = {}
        for name in node.picture.histories.names("contact"):
            event = node.picture.histories.latest("contact", name)
            if event and now.ms - (at := node.picture.when(event)).ms <= _REMEMBER_MS:
                states[name] = StationState(name, False, Moment(at.ms, True), None)
        for name, heard in self._stations.items():
            heard.runs = {r: span for r, span in heard.runs.items() if mono - span[1] <= SILENCE_MS}
            if heard.last is not None:
                last_heard = Moment(now.ms - (mono - heard.last), now.approximate)
            elif name in states:
                last_heard = states[name].last_heard or now
            else:
                continue
            spans = heard.runs.values()
            # A restart also shows two runs, but the first stops before the second starts.
            twin = len(spans) > 1 and max(s[0] for s in spans) < min(s[1] for s in spans)
            states[name] = StationState(
                name, bool(spans), last_heard, heard.status, twin, heard.lag_ms
            )
        return [states[name] for name in sorted(states)]

    def record_changes(self) -> None:
        """Outages go in the journal, for the after-action report."""
        for state in self.states():
            heard = self._stations.get(state.name)
            # Another collector may be serving the station, so only what this one saw is recorded.
            if heard is None or heard.recorded_online == state.online:
                continue
            latest = self._node.picture.histories.latest("contact", state.name)
            change = ContactChanged(state.name, state.online)
            if latest is None or latest.body != change:
                self._node.record(change)
            heard.recorded_online = state.online
