"""Patients as rows, finding them, and one patient's history."""

from collections.abc import Iterable
from dataclasses import dataclass

from fastapi import HTTPException

from station.incident.events.agency import Hospital
from station.incident.events.base import Category, Moment
from station.incident.names import is_part, name_words
from station.incident.patient import Flag, Patient, Status
from station.incident.patients.definitions import Place, place_of
from station.incident.patients.name_search import NameIndex
from station.incident.patients.stay import is_withheld
from station.incident.patients.timeline import timeline_of
from station.incident.tags import normalise
from station.incident.transport import trips
from station.incident.transport.loads import needs_decontamination
from station.web.board.scene import Scene
from station.web.http.access import Visitor
from station.web.http.wire import Time, event_name, time_of
from station.web.places.views import StopView, stop_view


@dataclass(frozen=True, slots=True)
class PatientRow:
    """`name` is null for a patient whose details the visitor may not see."""

    tag: str
    category: Category | None
    status: Status
    place: Place
    unit: str | None
    destination: str | None
    hospital: str | None
    name: str | None
    name_unconfirmed: bool
    trauma_alert: bool
    needs_decontamination: bool
    flags: tuple[Flag, ...]
    first_seen: Time
    last_seen: Time
    dead: bool
    probably_at: str | None
    other_ids: tuple[str, ...] = ()
    do_not_disclose: bool = False
    # When each went on that still is, oldest first.
    tourniquets: tuple[Time, ...] = ()
    stop: StopView | None = None


@dataclass(frozen=True, slots=True)
class PatientList:
    """`total` counts all who match, of whom `patients` is one page."""

    total: int
    patients: list[PatientRow]
    # Nobody matched, and these have names that are spelled alike.
    alike: bool = False


@dataclass(frozen=True, slots=True)
class TimelineEntry:
    event: str
    at: Time
    text: str
    station: str
    who: str | None
    undone: bool


@dataclass(frozen=True, slots=True)
class Timeline:
    patient: PatientRow
    other_ids: tuple[str, ...]
    entries: list[TimelineEntry]


def patient_in(scene: Scene, any_id: str) -> Patient:
    patient = scene.incident.patient(normalise(any_id))
    if patient is None:
        raise HTTPException(404, "this incident has no patient with that tag; search for it")
    return patient


def row_of(
    patient: Patient, hospitals: dict[str, Hospital], now: Moment, *, named: bool
) -> PatientRow:
    return PatientRow(
        tag=patient.tag,
        category=patient.category,
        status=patient.status,
        place=place_of(patient),
        unit=patient.unit,
        destination=patient.destination,
        hospital=patient.hospital,
        name=patient.details.name if named else None,
        name_unconfirmed=named and patient.details.identity_confirmed is False,
        trauma_alert=bool(patient.assessment.trauma_alert),
        needs_decontamination=needs_decontamination(patient),
        flags=trips.flags_at(patient, hospitals, now),
        first_seen=time_of(patient.first_seen),
        last_seen=time_of(last_change(patient)),
        dead=patient.dead,
        probably_at=patient.probably_at,
        other_ids=patient.other_ids,
        do_not_disclose=is_withheld(patient),
        tourniquets=tuple(time_of(at) for at in patient.tourniquets),
        stop=stop_view(patient),
    )


def last_change(patient: Patient) -> Moment:
    departed_at = patient.ride.departed_at if patient.ride else None
    return max(patient.last_seen, departed_at or patient.last_seen)


def matching(patients: Iterable[Patient], query: str, visitor: Visitor) -> list[Patient]:
    """Every word must be part of an id, the unit, or a name that the visitor may see."""
    words = [(word.upper(), name_words(word)) for word in query.split()]

    def has_all(patient: Patient) -> bool:
        ids = " ".join((patient.tag, *patient.other_ids, patient.unit or "")).upper()
        names = [name_words(name) for name in _names(patient, visitor)]
        return all(
            word in ids or (parts and any(all(is_part(p, name) for p in parts) for name in names))
            for word, parts in words
        )

    return list(filter(has_all, patients))


def spelled_alike(
    patients: list[Patient], query: str, visitor: Visitor, index: NameIndex
) -> list[Patient]:
    """Those whom a search at the reunification centre would find by that name."""
    alike = index.search(query, (name for each in patients for name in _names(each, visitor)))
    found = [
        (max(alike.get(n, 0) for n in ("", *_names(each, visitor))), each) for each in patients
    ]
    return [each for likeness, each in sorted(found, key=lambda pair: -pair[0]) if likeness]


def _names(patient: Patient, visitor: Visitor) -> tuple[str, ...]:
    return patient.names if visitor.sees_details_of(patient) else ()


def timeline_view(scene: Scene, patient: Patient, visitor: Visitor) -> Timeline:
    named = visitor.sees_details_of(patient)
    return Timeline(
        row_of(patient, scene.picture.hospitals, scene.now, named=named),
        patient.other_ids,
        [
            TimelineEntry(event_name(e.id), time_of(at), text, e.made_at, e.who, undone)
            for e, at, text, undone in timeline_of(scene.incident, patient, scene.plan)
        ],
    )
