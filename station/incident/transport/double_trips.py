"""Loads that one unit cannot both have carried as recorded.

A station warns of a unit that has just left. It cannot if it was out of touch with the other, or
could not tell the time. So the trips are compared again once their events have met.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from station.incident.events.agency import Hospital
from station.incident.events.base import Event, EventId
from station.incident.events.command import CautionGiven
from station.incident.filing.evidence import IDLE_MS
from station.incident.incident import Incident
from station.incident.patient import Patient, Ride
from station.incident.picture import Picture
from station.incident.states.trip import TRIP_TABLE, TripMove, TripState
from station.incident.transport.trips import MINUTE_MS, least_minutes_away

# Each trip is compared with this many of those before it.
_NEIGHBOURS = 2
_JUST_LEFT = TRIP_TABLE[TripState.AWAY][TripMove.LOAD].warning or ()


class Clash(NamedTuple):
    patient: Patient
    # Of the other load.
    witness: Patient
    # False if the unit may only have been back, with this patient's arrival not recorded.
    impossible: bool


class _Trip(NamedTuple):
    home: Incident
    riders: list[tuple[Patient, Ride]]
    # The incident that asks. It may have the arrivals of an unsorted load.
    asking: Incident

    @property
    def first(self) -> Ride:
        return self.riders[0][1]

    @property
    def arrived_ms(self) -> int | None:
        records = [patient for patient, _ in self.riders]
        if self.home.unsorted:
            records += _never_loaded(self.asking, [each.tag for each in records])
        times = (each.visits[0].arrived_at for each in records if each.visits)
        return min((at.ms for at in times if not at.approximate), default=None)


class _Riders:
    def __init__(self) -> None:
        self.by_unit: defaultdict[str, dict[str, tuple[Patient, Ride]]] = defaultdict(dict)
        self.changes: Counter[str] = Counter()
        # By unit, what was last found and from what.
        self.found: dict[str, tuple[object, list[Clash]]] = {}

    def count(self, patient: Patient, step: int) -> None:
        ride = patient.ride
        # Word by radio or on paper has no time that could be held against a scan's.
        if not (ride and ride.unit) or ride.event.written_down or _reported(ride.event):
            return
        self.changes[ride.unit] += 1
        if step > 0:
            self.by_unit[ride.unit][patient.tag] = patient, ride
        else:
            del self.by_unit[ride.unit][patient.tag]


def double_trips(picture: Picture, incident: Incident) -> Iterator[Clash]:
    indexes = {each: each.index(_Riders) for each in picture.incidents.values() if each.patients}
    own, hospitals = incident.index(_Riders), picture.hospitals
    for unit in sorted(own.by_unit):
        using = {home: index for home, index in indexes.items() if index.by_unit.get(unit)}
        unsorted = (t for home, i in using.items() if home.unsorted for t in i.by_unit[unit])
        changes = [(index, index.changes[unit]) for index in using.values()]
        basis = hospitals, changes, [each.visits for each in _never_loaded(incident, unsorted)]
        if unit not in own.found or own.found[unit][0] != basis:
            trips = [t for home, i in using.items() for t in _trips(home, i, unit, incident)]
            clashes = {
                each.patient.tag: each
                for each in sorted(_clashes(trips, hospitals), key=lambda each: each.impossible)
                if each.patient.incident == incident.id
            }
            own.found[unit] = basis, [clashes[tag] for tag in sorted(clashes)]
        yield from own.found[unit][1]


def _never_loaded(incident: Incident, tags: Iterable[str]) -> list[Patient]:
    return [each for each in map(incident.patient, tags) if each and not each.ride]


def _trips(home: Incident, index: _Riders, unit: str, asking: Incident) -> list[_Trip]:
    """With no departure to go by, each patient is a trip."""
    trips: dict[EventId | str, _Trip] = {}
    riders = index.by_unit[unit].values()
    for patient, ride in sorted(riders, key=lambda pair: (pair[1].loaded_at.ms, pair[0].tag)):
        key = ride.departure.id if ride.departure else patient.tag
        trips.setdefault(key, _Trip(home, [], asking)).riders.append((patient, ride))
    return list(trips.values())


def _clashes(trips: list[_Trip], hospitals: Mapping[str, Hospital]) -> Iterator[Clash]:
    def drive_ms(trip: _Trip) -> int:
        return least_minutes_away(hospitals, trip.first.destination) * MINUTE_MS

    gone: list[_Trip] = []
    for trip in sorted(trips, key=lambda each: (each.first.loaded_at.ms, each.riders[0][0].tag)):
        for other in gone[-_NEIGHBOURS:]:
            yield from _loaded_after(other, trip, drive_ms(other))
            yield from _loaded_after(trip, other, drive_ms(trip))
        gone += [trip] * bool(trip.first.departure)
    # Where a station never knew the time, the hospitals' doors still tell.
    landed = sorted((each for each in trips if each.arrived_ms), key=lambda t: t.arrived_ms or 0)
    for number, trip in enumerate(landed):
        for other in landed[max(number - _NEIGHBOURS, 0) : number]:
            apart_ms = (trip.arrived_ms or 0) - (other.arrived_ms or 0)
            if apart_ms < drive_ms(other) + drive_ms(trip) and _are_untimed(other, trip):
                yield from (Clash(each, other.riders[0][0], True) for each, _ in trip.riders)
                yield from (Clash(each, trip.riders[0][0], True) for each, _ in other.riders)


def _loaded_after(gone: _Trip, trip: _Trip, drive_ms: int) -> Iterator[Clash]:
    clocks, departure = trip.home.clocks, gone.first.departure
    if departure is None or _handed_over(gone, trip):
        return
    for patient, ride in trip.riders:
        age_ms = clocks.age_ms(departure, ride.event.timed_by, ride.loaded_at)
        if age_ms is None or not 0 <= age_ms <= IDLE_MS:
            continue
        impossible = age_ms < drive_ms and (gone.arrived_ms or 2**62) > ride.loaded_at.ms
        if impossible and _was_warned(trip.home, ride):
            continue
        if impossible:
            yield Clash(patient, gone.riders[0][0], True)
        for each, _ in gone.riders:
            if not (each.visits or each.probably_at):
                yield Clash(each, patient, impossible)


def _handed_over(gone: _Trip, trip: _Trip) -> bool:
    """An incident that is cut short hands its units over, with its last loads still on record."""
    began = trip.home.opened_at
    is_next = trip.home is not gone.home and not trip.home.unsorted
    return is_next and began is not None and began.ms > gone.first.loaded_at.ms


def _are_untimed(one: _Trip, other: _Trip) -> bool:
    """Two trips, and no clock or station that could tell how long lay between them."""
    first, second = one.first, other.first
    age_ms = one.home.clocks.age_ms(first.event, second.event.timed_by, second.loaded_at)
    return age_ms is None and bool(first.departure or second.departure)


def _was_warned(home: Incident, ride: Ride) -> bool:
    """Then Command has that warning already."""
    return any(
        isinstance(each.body, CautionGiven) and each.body.code in _JUST_LEFT
        for each in home.histories.of("unit_caution", ride.unit or "")
        if (each.run, each.act) == (ride.event.run, ride.event.act)
    )


def _reported(load: Event) -> bool:
    return getattr(load.body, "reported", False)
