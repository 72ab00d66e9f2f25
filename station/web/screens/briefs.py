"""The small views that several screens share. None holds personal details."""

from dataclasses import dataclass

from station.incident.events.base import Category
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient, Status
from station.incident.patients.definitions import is_child
from station.incident.patients.stay import is_withheld
from station.incident.picture import Picture
from station.incident.places.occupancy import lacks_search
from station.journal.plans import plan_of
from station.web.http.wire import Time, time_of
from station.web.places.views import RoomView, StopView, room_view, stop_view


@dataclass
class IncidentBrief:
    id: str
    title: str
    drill: bool
    timezone: str | None
    opened_at: Time | None
    closed: bool
    unsorted: bool


@dataclass
class CategoryLook:
    category: Category
    label: str
    meaning: str
    colour: str
    ink: str


@dataclass
class PatientBrief:
    tag: str
    incident: str
    drill: bool
    category: Category | None
    status: Status
    unit: str | None
    destination: str | None
    hospital: str | None
    trauma_alert: bool
    child: bool
    needs: list[str]
    contaminated: bool
    hazard: str | None
    decontamination: str | None
    antidote: str | None
    flags: list[Flag]
    dead: bool
    # Where their unit has been, though they were not scanned there.
    probably_at: str | None
    do_not_disclose: bool
    # When each went on that still is, oldest first.
    tourniquets: list[Time]
    stop: StopView | None
    found_in: RoomView | None
    # For weapons. None where no search is asked for.
    searched: bool | None


def incident_brief(incident: Incident) -> IncidentBrief:
    return IncidentBrief(
        incident.id,
        incident.title,
        incident.drill,
        incident.info.timezone,
        time_of(incident.opened_at),
        closed=not incident.is_open,
        unsorted=incident.unsorted,
    )


def category_looks(picture: Picture, incident: Incident | None) -> list[CategoryLook]:
    return [
        CategoryLook(category, look.label, look.meaning, look.colour, look.ink)
        for category in Category
        for look in [plan_of(picture, incident).categories[category]]
    ]


def patient_brief(incident: Incident, patient: Patient) -> PatientBrief:
    assessment, trail = patient.assessment, patient.trail
    return PatientBrief(
        tag=patient.tag,
        incident=incident.id,
        drill=incident.drill,
        category=patient.category,
        status=patient.status,
        unit=patient.unit,
        destination=patient.destination,
        hospital=patient.hospital,
        trauma_alert=bool(assessment.trauma_alert),
        child=bool(is_child(patient)),
        needs=list(assessment.needs or ()),
        contaminated=bool(assessment.contaminated),
        hazard=assessment.hazard,
        decontamination=assessment.decontamination,
        antidote=assessment.antidote,
        flags=list(patient.flags),
        dead=patient.dead,
        probably_at=patient.probably_at,
        do_not_disclose=is_withheld(patient),
        tourniquets=[time_of(at) for at in patient.tourniquets],
        stop=stop_view(patient),
        found_in=room_view(trail.found_in) if trail.found_in else None,
        searched=False if lacks_search(incident, patient) else trail.searched or None,
    )
