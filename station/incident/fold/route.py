"""A patient's status, and the flags that follow from their route and their unit's."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from station.incident.events.base import Event, Moment
from station.incident.events.command import UnitAssigned, UnitCheckedIn
from station.incident.events.patient import Arrived, Disposition, Loaded
from station.incident.events.places import PlaceScan
from station.incident.events.transport import Departed, Routed, UnitSelected
from station.incident.fold.clocks import Clocks
from station.incident.fold.landings import Landing, Landings
from station.incident.patient import Flag, Patient, Ride, Status
from station.incident.states.trip import DOOR_GRACE_MINUTES, SHORTEST_TRIP_MINUTES


class Surroundings(NamedTuple):
    """All that one patient's fold depends on, other than their own events."""

    clocks: Clocks
    # Both are asked by unit, so that the patient is folded again when the answer changes.
    trip_events: Callable[[str], Sequence[Event]]
    landings: Callable[[str], Landings]

    def trip_since(self, unit: str, event: Event) -> Sequence[Event]:
        """What follows the last thing that the event's author knew of the unit."""
        history = self.trip_events(unit)
        start = len(history)
        while start and not event.knew_of(history[start - 1]):
            start -= 1
        return history[start:]

    def mates(self, ride: Ride) -> list[Landing]:
        """Those of the same trip who have arrived."""
        unit = ride.unit
        return self.landings(unit).of_trip(unit, ride.event, ride.departure) if unit else []


def settle(patient: Patient, around: Surroundings) -> list[Flag]:
    """Sets the status, and returns the flags."""
    ride, visits, flags = patient.ride, patient.visits, []
    if visits:
        patient.status = Status(visits[-1].disposition or Status.ARRIVED)
    elif patient.scene_disposition:
        patient.status = Status(patient.scene_disposition)
    elif ride:
        mates = around.mates(ride)
        patient.status = Status.EN_ROUTE if ride.departure or mates else Status.LOADED
        flags += _follow_mates(patient, ride, mates, around.clocks)
        if Flag.PROBABLY_ARRIVED not in flags and (back := _seen_back(ride, around)):
            patient.probably_at = patient.probably_at or ride.destination
            patient.unit_arrived_at = patient.unit_arrived_at or around.clocks.when(back)
            flags.append(Flag.PROBABLY_ARRIVED)
    if ride is None:
        if visits:
            flags.append(Flag.MISSED_LOADING if _was_scanned_in(patient) else Flag.WALK_IN)
    else:
        if not _was_scanned_in(patient):
            flags.append(Flag.MISSED_TREATMENT)
        if ride.unit is None:
            flags.append(Flag.NO_UNIT)
        elif _unit_was_away(ride, ride.unit, around):
            flags.append(Flag.UNIT_AWAY)
        if ride.destination is None and patient.status is Status.EN_ROUTE:
            flags.append(Flag.NO_DESTINATION)
    if visits:
        expected = visits[-2].transfer_to if len(visits) > 1 else ride and ride.destination
        if expected and expected != visits[-1].hospital:
            flags.append(Flag.WRONG_HOSPITAL)
    return flags


def _was_scanned_in(patient: Patient) -> bool:
    """As `Patient.scanned_in`, whose trail is not yet followed."""
    return bool(patient.entered_at) or any(isinstance(e.body, PlaceScan) for e in patient.events)


def at_two_hospitals(patient: Patient) -> bool:
    """A transfer explains it even if it was recorded late. A later discharge does not."""
    return any(
        earlier.disposition is not Disposition.TRANSFERRED
        and not (
            earlier.disposition is Disposition.DISCHARGED
            and _not_after(earlier.disposed_at, later.arrived_at)
        )
        for earlier, later in pairwise(patient.visits)
    )


def left_twice(patient: Patient, around: Surroundings) -> bool:
    """Whether a station that was apart sent their unit elsewhere at about the same time."""
    ride = patient.ride
    if not (ride and ride.unit and ride.departure and ride.departed_at):
        return False
    # A later word on this patient's hospital settles it.
    if any(isinstance(e.body, Routed) and e.knew_of(ride.departure) for e in patient.events):
        return False
    departure, near_ms = ride.departure, SHORTEST_TRIP_MINUTES * 60_000
    for event in reversed(around.trip_events(ride.unit)):
        if not isinstance(event.body, Departed) or event is departure or event.knew_of(departure):
            continue
        apart_ms = around.clocks.when(event).ms - ride.departed_at.ms
        if departure.knew_of(event):
            if apart_ms <= -near_ms:
                break
        elif abs(apart_ms) < near_ms and event.body.destination not in (None, ride.destination):
            return True
    return False


def on_the_other_unit(landing: Landing, load: Event | None, around: Surroundings) -> list[Landing]:
    """They may have come on the unit of a late scan, which counts if it was bound for there."""
    unit = load.body.unit if load and isinstance(load.body, Loaded) else None
    before = around.clocks.before
    if load and unit and unit != landing.unit:
        for event in around.trip_since(unit, load):
            if isinstance(event.body, Departed) and before(load, event):
                other = landing._replace(unit=unit, load=load, departure=event, destination=None)
                return [other] if before(event, landing.arrival) else []
    return []


def after_a_false_arrival(patient: Patient, ride: Ride, around: Surroundings) -> list[Landing]:
    """A stub that was scanned after the arrival says nothing of the unit.

    But if they then turn up at another hospital, that first arrival may have been a wrong number.
    """
    if ride.unit and ride.departure and at_two_hospitals(patient):
        there = patient.visits[1].hospital
        for event in patient.events:
            is_there = isinstance(event.body, Arrived) and event.body.hospital == there
            if is_there and around.clocks.before(ride.departure, event):
                return [Landing(ride.unit, ride.event, ride.departure, event, there, there)]
    return []


def _not_after(first: Moment | None, second: Moment) -> bool:
    return first is None or first.approximate or second.approximate or first.ms <= second.ms


def _follow_mates(patient: Patient, ride: Ride, mates: list[Landing], clocks: Clocks) -> list[Flag]:
    to = ride.destination
    # A unit can call at two hospitals, if each patient was given their own.
    if ride.departure and to:
        mates = [mate for mate in mates if to in (mate.destination, mate.hospital)]
    if not mates:
        return []
    as_planned = [mate for mate in mates if mate.hospital == to]
    patient.probably_at = (as_planned or mates)[-1].hospital
    # The door is still at work on this unit for as long as its scans follow closely.
    latest, *later = (clocks.when(mate.arrival) for mate in as_planned or mates)
    for scanned in later:
        latest = scanned if scanned.ms - latest.ms <= DOOR_GRACE_MINUTES * 60_000 else latest
    patient.unit_arrived_at = latest
    # After a trip that went as recorded, they are most likely next in line at the door.
    return [] if as_planned == mates and ride.departure else [Flag.PROBABLY_ARRIVED]


def _seen_back(ride: Ride, around: Surroundings) -> Event | None:
    """A unit that is back at the scene has set this one down."""
    if not (ride.unit and ride.departure and ride.departed_at):
        return None
    soonest_ms = ride.departed_at.ms + SHORTEST_TRIP_MINUTES * 60_000
    for event in around.trip_since(ride.unit, ride.departure):
        back = isinstance(event.body, UnitAssigned | UnitCheckedIn)
        later = back and around.clocks.before(ride.departure, event)
        if later and around.clocks.when(event).ms >= soonest_ms:
            return event
    return None


def _unit_was_away(ride: Ride, unit: str, around: Surroundings) -> bool:
    """Whether they joined it on the strength of a card from its last trip."""
    load, before = ride.event, around.clocks.before
    ends = [trip[0].arrival for trip in around.landings(unit).unannounced(unit)]
    # Its station took the last load to be still aboard, and gave them that one's hospital.
    body = load.body
    inherited = isinstance(body, Loaded) and not body.reported and body.destination
    if (
        inherited
        and inherited == ride.destination
        and any(before(end, load) and not load.knew_of(end) for end in ends)
    ):
        return True
    if not ends and ride.departure:
        return False
    cards: list[Event] = []
    for event in reversed(around.trip_events(unit)):
        # A guest's own departure may have waited for Command while they went on.
        another = event.made_at != load.made_at or (event.phone and not load.knew_of(event))
        if isinstance(event.body, Departed) and another and not cards:
            ends.append(event)
        elif isinstance(event.body, UnitSelected | UnitAssigned) and not before(load, event):
            cards.append(event)
            if event.made_at == load.made_at:
                stale = any(before(end, load) and before(cards[0], end) for end in ends)
                return stale and not getattr(load.body, "reported", False)
    return False
