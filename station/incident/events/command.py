"""Command's own records."""

from station.incident.events.base import Body

KINDS: tuple[type[Body], ...] = ()
