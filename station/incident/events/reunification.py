"""The reunification centre's records."""

from station.incident.events.base import Body

KINDS: tuple[type[Body], ...] = ()
