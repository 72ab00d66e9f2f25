"""An enrolled standby's watch over the collector's silence. `collector.canvass` has the rules."""

import json
from contextlib import ExitStack
from typing import TYPE_CHECKING

from station.checkpoint.running import Station
from station.collector.canvass import Canvass, needed, turn_s
from station.incident.wording import counted
from station.runtime import threads
from station.runtime.collector import Collecting, start_broker

if TYPE_CHECKING:
    from station.kit.member import Member

_SCENE = "stations-at-scene"
# So that the stations have found its broker when the time is up.
_OPENS_EARLY_S = 4


class Vigil:
    def __init__(self, station: Station, member: "Member", how: Collecting) -> None:
        # For the standby's screen, while it waits for the others.
        self.words: str | None = None
        self._follower = station.follower
        self._node = station.node
        self._member = member
        self._how = how
        self._parts = ExitStack()
        self._canvass: Canvass | None = None
        self._scene: list[str] | None = None
        self._since = self._node.clock.mono_ms()

    def is_time(self) -> bool:
        """Asked again and again. Raises RefusedError if its broker's port cannot be had."""
        name, directory = self._node.station, self._member.directory
        set_s = {
            each.name: each.take_over_after_s
            for each in directory.standbys()
            if each.take_over_after_s is not None
        }
        if name not in set_s or self._follower.refused:
            self.rest()
            return False
        scene, now = self._at_scene(), self._node.clock.mono_ms()
        silent_s = min(self._follower.silent_ms(), now - self._since) / 1000
        left_s = turn_s(name, set_s, scene) - silent_s
        if left_s > _OPENS_EARLY_S:
            self._close()
            return False
        self._canvass = self._canvass or self._open()
        agreeing = self._canvass.agreeing(set_s[name])
        lacking = needed(name, scene, agreeing) - len(agreeing)
        if left_s <= 0 < lacking:
            self.words = (
                "The collector is silent. This standby takes over once "
                f"{counted(lacking, 'more station')} cannot hear it either."
            )
        return left_s <= 0 and lacking <= 0

    def rest(self) -> None:
        """Frees the broker's port, and counts the silence afresh."""
        self._since = self._node.clock.mono_ms()
        self._close()

    def _at_scene(self) -> list[str]:
        """A restart in mid-incident must not lower the number that has to agree."""
        node, served = self._node, self._follower.served()
        if self._scene is None:
            with node.guarded():
                kept = node.journal.state(_SCENE) if node.filer().current() else None
            self._scene = json.loads(kept or "[]")
        if served is not None:
            scene = list(filter(self._member.directory.is_at_scene, served))
            if scene != self._scene:
                self._scene = scene
                node.receive((), with_state={_SCENE: json.dumps(scene)})
        return self._scene or []

    def _open(self) -> Canvass:
        node, member = self._node, self._member
        address = start_broker(self._parts, self._how, member.guard())
        link = member.collector_link(lambda: [address])
        canvass = Canvass(node.station, node.run, node.clock, link)
        threads.start(self._parts, "canvass link", canvass.link)
        announcer = member.collector_announcer(self._how.listen, address, has_board=False)
        threads.start(self._parts, "mdns announce", announcer)
        return canvass

    def _close(self) -> None:
        self._canvass = self.words = None
        self._parts.close()
