"""Whether another machine is the collector too, or may be, so that this one's board lacks scans."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from station.collector.roster import StationState
from station.incident.events.system import ContactChanged
from station.journal.database import JournalError
from station.journal.node import Node
from station.sync.messages import SILENCE_MS, Ping

_STANDBYS = "standbys-heard"
# Time for a standby that took over to find a collector that has just started.
_FOUND_WITHIN_MS = 30_000
_MISSED_FOR_MS = 24 * 3_600_000


class Rivalry(NamedTuple):
    words: str
    # The board must not pass for live.
    behind: bool


class Rivals:
    """Call everything under the node's lock."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._started_at = node.clock.mono_ms()
        self._standing_in: dict[str, tuple[Ping, int]] = {}
        self._standbys: set[str] = set()
        self._in_mid_incident = False
        with suppress(JournalError), node.guarded():
            self._standbys = set(json.loads(node.journal.state(_STANDBYS) or "[]"))
            self._in_mid_incident = bool(node.filer().current())

    def heard(self, station: str, ping: Ping) -> None:
        if ping.run == self._node.run:
            return
        if ping.serving is None:
            self._standing_in.pop(station, None)
        else:
            self._standing_in[station] = ping, self._node.clock.mono_ms()
        if ping.standby and station not in self._standbys:
            self._standbys.add(station)
            with suppress(JournalError):
                self._node.journal.set_state({_STANDBYS: json.dumps(sorted(self._standbys))})

    def served_elsewhere(self) -> set[str]:
        return {name for ping in self._heard_now().values() for name in ping.serving or ()}

    def rivalry(
        self, stations: Sequence[StationState], enrolled: Mapping[str, bool], *, cut_off: bool
    ) -> Rivalry | None:
        """`enrolled` are the kit's standbys, and whether each takes over by itself.

        `cut_off`: this is a standby that has taken over, and it hears no other collector.
        """
        standing_in = self._heard_now()
        for name, ping in sorted(standing_in.items()):
            if ping.handed_to != self._node.journal.identity():
                words = f"{name} has taken over as collector, and is still sending what it holds."
                return Rivalry(f"{words} Scans are missing here until it has finished.", True)
        states = {each.name: each for each in stations}
        missed = [
            f"{name} may have taken over as collector. If so, use its board{_at(states.get(name))}"
            for name in sorted({*self._standbys, *enrolled} - {self._node.station})
            if self._is_missed(name, states.get(name), by_itself=enrolled.get(name, False))
        ]
        at_scene = [each for each in stations if _is_at_scene(each)]
        has_lost_one = any(each.status and not each.online for each in at_scene)
        if cut_off and has_lost_one and self._node.filer().current():
            missed.append("the collector may be back. If so, use its board")
        online = {each.name for each in at_scene if each.online}
        if missed and len(online) * 2 <= len(at_scene):
            behind = online <= {self._node.station}
            heard = "No station is heard" if behind else "Half or more of the stations are silent"
            return Rivalry(f"{heard} at the scene, and {missed[0]}.", behind)
        if standing_in:
            names, verb = (
                " and ".join(sorted(standing_in)),
                "have" if len(standing_in) > 1 else "has",
            )
            words = "The collectors pass each other everything, so either board will do."
            return Rivalry(
                f"{names} {verb} taken over, and this collector runs too. {words}", False
            )
        return None

    def _heard_now(self) -> dict[str, Ping]:
        now = self._node.clock.mono_ms()
        return {n: ping for n, (ping, at) in self._standing_in.items() if now - at <= SILENCE_MS}

    def _is_missed(self, name: str, state: StationState | None, *, by_itself: bool) -> bool:
        """A standby that was left in its cupboard must not put every board in doubt."""
        node = self._node
        if state and (state.online or state.revoked):
            return False
        if by_itself and node.clock.mono_ms() - self._started_at < _FOUND_WITHIN_MS:
            return True
        under_way = bool(node.filer().current())
        if state and state.status and state.last_heard:
            return under_way or (by_itself and node.now().ms - state.last_heard.ms < _MISSED_FOR_MS)
        last = node.picture.histories.latest("contact", name)
        was_there = state is not None or bool(last and last.body == ContactChanged(name, True))
        return was_there and under_way and self._in_mid_incident


def _is_at_scene(state: StationState) -> bool:
    status = state.status
    return not (state.revoked or (status and (status.hospital or status.role == "collector")))


def _at(state: StationState | None) -> str:
    screen = state.status.screen if state and state.status else None
    return f", {screen.rstrip('/')}/board" if screen else ""
