"""Who may come in, and who looked."""

from station.incident.events.base import Body

KINDS: tuple[type[Body], ...] = ()
