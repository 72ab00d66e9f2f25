"""The picture as it stood at an earlier moment."""

from bisect import bisect_right

from station.incident.events.agency import ChipLinked
from station.incident.events.base import Event
from station.incident.events.lifecycle import IncidentClosed, IncidentReopened, LifecycleBody
from station.incident.events.system import ClockBody
from station.incident.incident import Incident
from station.incident.picture import Picture, stands_outside


def events_of(picture: Picture, incident: Incident) -> list[Event]:
    """All that is needed to build one incident's picture again, apart from the live one."""
    keys = incident.keys
    return [event for event in picture.events() if event.incident in keys or stands_outside(event)]


class Replay:
    """Each event counts from when it happened, however late it reached this journal."""

    def __init__(self, events: list[Event], key: str) -> None:
        self._key = key
        self._timeless = [event for event in events if _is_timeless(event)]
        self._picture = Picture(self._timeless)
        when = self._picture.when
        timed = [(when(event).ms, event) for event in events if not _is_timeless(event)]
        timed.sort(key=lambda each: each[0])
        self._times = [ms for ms, _ in timed]
        self._events = [event for _, event in timed]
        self._shown = 0

    def at(self, ms: int) -> Incident | None:
        """Valid until the next call. Going forward folds only what happened in between."""
        count = bisect_right(self._times, ms)
        if count < self._shown:
            self._picture, self._shown = Picture(self._timeless), 0
        self._picture.add(self._events[self._shown : count])
        self._shown = count
        return self._picture.incident(self._key)


def _is_timeless(event: Event) -> bool:
    """What the clocks were, and which scans make up the incident, is often settled afterwards."""
    body = event.body
    if isinstance(body, IncidentClosed | IncidentReopened):
        return False
    return isinstance(body, ClockBody | LifecycleBody | ChipLinked)
