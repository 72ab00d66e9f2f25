"""Which incident this checkpoint is working, and the id that it files its next act under."""

from collections.abc import Callable
from typing import NamedTuple

from station.incident.events.base import Event
from station.incident.events.lifecycle import IncidentOpened
from station.incident.incident import Incident
from station.journal.node import Node, new_id

# Out of touch and idle for this long, a station no longer takes its incident for granted.
_TRUST_MS = 30 * 60_000


class Placement(NamedTuple):
    key: str
    # What is known of the incident; None if this act opens a new one.
    incident: Incident | None
    opening: IncidentOpened | None = None


class Assignment:
    """Call everything under the node's lock."""

    def __init__(self, node: Node, fresh_at: Callable[[], int | None]) -> None:
        """`fresh_at` tells when the collector's word was last up to date, if ever."""
        self._node = node
        self._fresh_at = fresh_at
        self._key: str | None = None
        # The ids filed under in this run, and when each was last used.
        self._used_at: dict[str, int] = {}

    def resume(self, last_act: Event | None) -> None:
        self._key = last_act.incident if last_act else None

    def choose(self, incident: Incident) -> None:
        self._key = incident.id
        self._used_at[incident.id] = self._node.clock.mono_ms()

    def incident(self) -> Incident | None:
        """None if there is no incident, or several and nothing to tell them apart."""
        mine = self._node.picture.incident(self._key)
        if mine and mine.is_open and self._recent_key(mine):
            return mine
        current = self._node.filer().current()
        if mine in current:
            return mine
        return current[0] if len(current) == 1 else None

    def for_scene(self, tag: str | None) -> Placement:
        incident = self.incident()
        if incident is None and tag is not None:
            having = [each for each in self._node.filer().current() if each.patient(tag)]
            incident = having[0] if len(having) == 1 else None
        return self.within(incident)

    def for_hospital(self, tag: str) -> tuple[Placement, bool]:
        """Also tells whether more than one incident has this tag."""
        filer, mine = self._node.filer(), self.incident()
        if having := filer.expecting(tag):
            return self.within(having[0]), len(having) > 1
        real = [each for each in filer.current() if not each.drill]
        if real and (mine is None or mine.drill):
            # A walk-in is never put down to a drill while something real is going on.
            mine = real[0] if len(real) == 1 else None
        return self.within(mine), False

    def within(self, incident: Incident | None) -> Placement:
        """If it cannot be sure, a provisional id, which a collector can later place elsewhere."""
        if incident is None:
            return Placement(new_id(), None, IncidentOpened(provisional=True))
        fresh_at = self._fresh_at()
        informed = fresh_at is not None and self._node.clock.mono_ms() - fresh_at <= _TRUST_MS
        if informed or not incident.is_open:
            return Placement(incident.id, incident)
        if key := self._recent_key(incident):
            return Placement(key, incident)
        return Placement(
            new_id(), incident, IncidentOpened(provisional=True, continues=incident.id)
        )

    def used(self, placement: Placement) -> None:
        self._used_at[placement.key] = self._node.clock.mono_ms()
        if placement.incident is None or placement.incident.is_open:
            self._key = placement.key

    def _recent_key(self, incident: Incident) -> str | None:
        now = self._node.clock.mono_ms()
        self._used_at = {key: at for key, at in self._used_at.items() if now - at <= _TRUST_MS}
        return next((key for key in reversed(self._used_at) if key in incident.keys), None)
