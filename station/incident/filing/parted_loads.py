"""Patients who rode together, and whose scans were filed apart.

Within an incident, one patient's arrival speaks for the whole unit. It cannot if it went to another
incident, to the unsorted, or to a second spelling of the tag. Nor can a departure or a diversion.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from station.incident.command.headcount import headcount_of
from station.incident.events.transport import Departed
from station.incident.filing.evidence import IDLE_MS
from station.incident.incident import Incident
from station.incident.numbering.lookalikes import Lookalikes
from station.incident.patient import Flag, Patient, Ride
from station.incident.picture import Picture
from station.incident.states.trip import OPEN_UNIT_MINUTES

_ONE_CARD_MS = 1000
_ONE_LOAD_MS = OPEN_UNIT_MINUTES * 60_000


class Parted(NamedTuple):
    patient: Patient
    # A record of somebody on their unit, which tells another story.
    witness: Patient
    filed_under: Incident


def parted_loads(picture: Picture, incident: Incident) -> Iterator[Parted]:
    """Of those who have not arrived, and are not flagged as probably there."""
    others = [each for each in picture.incidents.values() if each is not incident and each.patients]
    riders: dict[str, list[Patient]] = {}
    for patient in headcount_of(incident).in_transit.values():
        if patient.unit and not (patient.visits or Flag.PROBABLY_ARRIVED in patient.flags):
            riders.setdefault(patient.unit, []).append(patient)
    for unit, patients in sorted(riders.items()):
        witnesses = [
            (patient.ride, twin, home)
            for patient in patients
            for twin, home in _other_records(incident, patient, others)
            if _arrived_in_place_of(twin, patient)
        ]
        witnesses += [
            (mate.ride, mate, other)
            for other in others
            if _may_share_units(incident, other)
            for mate in other.carried_by(unit)
        ]
        witnesses += [(mate.ride, mate, incident) for mate in _sent_off_twice(incident, unit)]
        for patient in sorted(patients, key=lambda each: each.tag):
            for ride, witness, home in witnesses:
                # The fold has weighed those of their own trip.
                if ride is witness.ride and home is incident and _left_as_one(patient.ride, ride):
                    continue
                if _rode_together(patient.ride, ride) and _differ(patient, witness):
                    yield Parted(patient, witness, home)
                    break


def _other_records(
    incident: Incident, patient: Patient, others: list[Incident]
) -> Iterator[tuple[Patient, Incident]]:
    for tag in sorted(incident.index(Lookalikes).alike.get(patient.tag, ())):
        yield incident.patients[tag], incident
    for other in others:
        if namesake := other.patient(patient.tag):
            yield namesake, other
        if other.is_open:
            for tag in sorted(other.index(Lookalikes).like(patient.tag) - {patient.tag}):
                yield other.patients[tag], other


def _sent_off_twice(incident: Incident, unit: str) -> list[Patient]:
    """One Depart card is recorded in each incident. Brought together, they are still two trips."""
    trip = reversed(incident.histories.of("trip", unit))
    last = list(islice((event for event in trip if isinstance(event.body, Departed)), 2))
    times = [incident.when(event).ms for event in last]
    if len(last) < 2 or abs(times[0] - times[1]) > _ONE_CARD_MS:
        return []
    return [each for each in incident.carried_by(unit) if each.ride and each.ride.departure in last]


def _arrived_in_place_of(twin: Patient, patient: Patient) -> bool:
    """Not if the tag's next wearer was loaded since."""
    assert patient.ride
    loaded_ms = patient.ride.loaded_at.ms
    if not twin.visits or (twin.ride and twin.ride.loaded_at.ms > loaded_ms + _ONE_LOAD_MS):
        return False
    return 0 <= twin.last_seen.ms - loaded_ms <= IDLE_MS


def _may_share_units(one: Incident, other: Incident) -> bool:
    """A drill that is cut short hands its units over, with its last loads still on record."""
    return one.drill == other.drill or not (one.info.name and other.info.name)


def _left_as_one(one: Ride | None, other: Ride | None) -> bool:
    return bool(one and other and one.departure and one.departure is other.departure)


def _rode_together(one: Ride | None, other: Ride | None) -> bool:
    if one is None or other is None:
        return False
    if _left_as_one(one, other):
        return True
    first, second = sorted((one, other), key=lambda ride: ride.loaded_at.ms)
    gone = first.departed_at is not None and first.departed_at.ms < second.loaded_at.ms
    return not gone and second.loaded_at.ms - first.loaded_at.ms < _ONE_LOAD_MS


def _differ(patient: Patient, witness: Patient) -> bool:
    elsewhere = witness.destination not in (None, patient.destination)
    return bool(witness.visits) or elsewhere or (witness.has_left and not patient.has_left)
