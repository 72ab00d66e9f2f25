"""How many patients were in each place as time went on."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from station.incident.census import Place, place_of
from station.incident.events.base import Moment
from station.incident.events.patient import Disposition
from station.incident.patient import Patient

_AFTER_HOSPITAL = {
    Disposition.TRANSFERRED: Place.EN_ROUTE,
    Disposition.DISCHARGED: Place.RELEASED,
    Disposition.REFUSED: Place.RELEASED,
    Disposition.NON_TRANSPORT: Place.RELEASED,
    Disposition.DECEASED: Place.DECEASED,
    Disposition.MORGUE: Place.DECEASED,
}


class Flow(NamedTuple):
    times_ms: list[int]
    # For each place, one count per time.
    counts: dict[Place, list[int]]
    # Whether any time that went into it is approximate.
    approximate: bool


def flow_of(patients: Iterable[Patient], start_ms: int, end_ms: int, steps: int) -> Flow:
    """Counts at `steps` + 1 evenly spaced times. What came earlier counts from the first."""
    times = [start_ms + (end_ms - start_ms) * step // steps for step in range(steps + 1)]
    changes = {place: [0] * (steps + 2) for place in Place}
    approximate = False
    for patient in patients:
        before, index = None, 0
        for moment, place in _moves(patient):
            # A wrong clock must not take anyone through their places backwards.
            index = max(index, bisect_left(times, moment.ms))
            approximate = approximate or moment.approximate
            changes[place][index] += 1
            if before:
                changes[before][index] -= 1
            before = place
    counts = {place: list(accumulate(each[:-1])) for place, each in changes.items()}
    return Flow(times, counts, approximate)


def _moves(patient: Patient) -> Iterator[tuple[Moment, Place]]:
    if patient.entered_at or not (patient.ride or patient.visits):
        yield patient.first_seen, Place.SCENE
    if ride := patient.ride:
        yield ride.loaded_at, Place.LOADED
        if ride.departed_at:
            yield ride.departed_at, Place.EN_ROUTE
    if patient.scene_disposed_at and not patient.visits:
        yield patient.scene_disposed_at, place_of(patient)
    for visit in patient.visits:
        yield visit.arrived_at, Place.HOSPITAL
        if visit.disposed_at and visit.disposition in _AFTER_HOSPITAL:
            yield visit.disposed_at, _AFTER_HOSPITAL[visit.disposition]
