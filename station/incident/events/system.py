"""Runs, clocks, links between stations, and taking an event back."""

from station.incident.events.base import Body, Line, Millis, Name, Seq, Subject, Tag


class ClockBody(Body, frozen=True):
    in_incident = False


class RunStarted(ClockBody, frozen=True, tag="run_started"):
    # Runs with the same value share one monotonic clock, so one can correct another.
    boot: Line | None = None


class ClockSet(ClockBody, frozen=True, tag="clock_set"):
    """A collector's own time: UTC is this run's monotonic time plus `offset`."""

    offset: Millis
    trusted: bool
    by_person: bool = False


class ClockSynced(ClockBody, frozen=True, tag="clock_synced"):
    """UTC is this run's monotonic time plus `offset`, according to the run `reference`."""

    offset: Millis
    trusted: bool
    round_trip: Millis
    reference: Name
    # The reference's own offset at the time. If it learns better, this run moves with it.
    reference_offset: Millis


class ContactChanged(Body, frozen=True, tag="contact_changed"):
    """The collector gained or lost a station."""

    in_incident = False
    station: Name
    online: bool

    def subjects(self) -> tuple[Subject, ...]:
        return (("contact", self.station),)


class Undone(Body, frozen=True, tag="undone"):
    """Filed with the events that it takes back. An undo cannot itself be undone."""

    events: tuple[tuple[Name, Seq], ...]
    # If given, the events are taken back for these patients alone.
    tags: tuple[Tag, ...] = ()


KINDS = (RunStarted, ClockSet, ClockSynced, ContactChanged, Undone)
