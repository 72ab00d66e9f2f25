"""The words that every screen, report and export must mean the same by."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from enum import StrEnum
from typing import NamedTuple

from station.incident.events.base import Category, Moment, Role
from station.incident.events.patient import Details
from station.incident.patient import Flag, Patient, Status

ADULT_FROM_YEARS = 18
_INFANT_MONTHS = 24


class Place(StrEnum):
    SCENE = "scene"
    LOADED = "loaded"
    EN_ROUTE = "en_route"
    HOSPITAL = "hospital"
    # Discharged, or needed or wanted no transport.
    RELEASED = "released"
    DECEASED = "deceased"


_PLACES = {
    Status.TREATMENT: Place.SCENE,
    Status.LOADED: Place.LOADED,
    Status.EN_ROUTE: Place.EN_ROUTE,
    Status.TRANSFERRED: Place.EN_ROUTE,
    Status.ARRIVED: Place.HOSPITAL,
    Status.ADMITTED: Place.HOSPITAL,
    Status.SURGERY: Place.HOSPITAL,
    Status.DISCHARGED: Place.RELEASED,
    Status.NON_TRANSPORT: Place.RELEASED,
    Status.REFUSED: Place.RELEASED,
    Status.DECEASED: Place.DECEASED,
    Status.MORGUE: Place.DECEASED,
}
_NOT_HANDED_OVER = (Place.EN_ROUTE, Place.LOADED, Place.SCENE)
_SEEN_SINCE = frozenset({Flag.SEEN_IN_TREATMENT, Flag.LIVING_AT_MORGUE, Flag.PATIENT_AT_SHELTER})


def place_of(patient: Patient) -> Place:
    return _PLACES[patient.status]


def is_dead(patient: Patient) -> bool:
    """Recorded as dead or tagged black, and nothing since has belied it."""
    return patient.dead


def is_sent(patient: Patient) -> bool:
    """On a unit or being transferred, and not yet arrived."""
    return place_of(patient) in (Place.LOADED, Place.EN_ROUTE)


def is_sheltered(patient: Patient) -> bool:
    """Let go, and checked in at a shelter. They may have checked out since."""
    return place_of(patient) is Place.RELEASED and patient.trail.last(Role.SHELTER) is not None


def is_unaccounted_for(patient: Patient) -> bool:
    """Neither at a hospital nor given an outcome, or seen at the scene since."""
    return place_of(patient) in _NOT_HANDED_OVER or not _SEEN_SINCE.isdisjoint(patient.flags)


def unaccounted_for(patients: Iterable[Patient]) -> list[Patient]:
    """Those under way first, and then the most urgent."""
    places, categories = [*_NOT_HANDED_OVER, *Place], [*Category, None]
    return sorted(
        filter(is_unaccounted_for, patients),
        key=lambda p: (places.index(place_of(p)), categories.index(p.category), p.tag),
    )


class Age(NamedTuple):
    number: int
    in_months: bool = False

    @property
    def years(self) -> int:
        return self.number // 12 if self.in_months else self.number

    def __str__(self) -> str:
        return f"{self.number} mo" if self.in_months else str(self.number)


def entered_age(details: Details) -> Age | None:
    if details.age_months is not None and details.age_months // 12 == details.age:
        return Age(details.age_months, in_months=True)
    return None if details.age is None else Age(details.age)


def stated_age(patient: Patient, day: date | None = None) -> Age | None:
    """As entered, or else from the birth date, by default on the day they were first seen."""
    return age_on(patient.details, day or patient.first_seen)


def age_on(details: Details, day: date | Moment) -> Age | None:
    entered, born = entered_age(details), details.birth_date
    if entered or born is None:
        return entered
    if isinstance(day, Moment):
        day = datetime.fromtimestamp(day.ms // 1000, UTC).date()
    months = 12 * (day.year - born.year) + day.month - born.month - (day.day < born.day)
    if months < 0:
        return None
    return Age(months, in_months=True) if months < _INFANT_MONTHS else Age(months // 12)


def age_of(patient: Patient, day: date | None = None) -> int | None:
    """In whole years."""
    age = stated_age(patient, day)
    return None if age is None else age.years


def is_child(patient: Patient) -> bool | None:
    """The age decides, unless a person has said otherwise. None if neither is known."""
    if patient.assessment.child is not None:
        return patient.assessment.child
    age = age_of(patient)
    return None if age is None else age < ADULT_FROM_YEARS
