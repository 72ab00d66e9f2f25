"""A patient's way through these places, as the fold leaves it."""

from msgspec import Struct

from station.incident.events.base import Category, Event, Moment, Role
from station.incident.events.places import ReceiverNamed, Room


class Stop(Struct, gc=False):
    """One stay at one place."""

    role: Role
    name: str | None
    since: Moment
    # The last scan there.
    scan: Event
    room: Room | None = None
    position: str | None = None
    # The release or the check-out, and its time.
    leaving: Event | None = None
    left_at: Moment | None = None
    receipt: ReceiverNamed | None = None
    # Another release, made apart from that one.
    rival_leaving: Event | None = None


class Trail(Struct, gc=False):
    stops: tuple[Stop, ...] = ()
    # The last stop, unless they have been seen elsewhere since. They may have been let go from it.
    here: Stop | None = None
    # Each room that nobody has knowingly replaced. The last is in use.
    rooms: tuple[tuple[Event, Room], ...] = ()
    first_triage: Category | None = None
    searched: bool = False

    @property
    def found_in(self) -> Room | None:
        return self.rooms[-1][1] if self.rooms else None

    def at(self, role: Role) -> Stop | None:
        return self.here if self.here and self.here.role is role else None

    def last(self, role: Role) -> Stop | None:
        return next((stop for stop in reversed(self.stops) if stop.role is role), None)


# Of all who were never at such a place. Nothing may change it.
NO_TRAIL = Trail()
