"""Missing-person reports, the centre's log, and what the centre may be told of a patient."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec import structs

from station.incident.errors import ErasedError, NotFoundError, RefusedError
from station.incident.events.agency import Hospital
from station.incident.events.base import Category, Moment, Role
from station.incident.events.reunification import (
    CentreEntered,
    CentreLeft,
    Enquiry,
    Entrant,
    EntrantIdentified,
    Guardian,
    MissingReported,
)
from station.incident.fields import edited
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient, Status
from station.incident.patients.definitions import is_dead, is_sheltered
from station.incident.patients.stay import bed_of, is_withheld
from station.incident.places.naming import capitalised, stop_words

_IN_DOUBT = (
    Flag.TWO_PEOPLE,
    Flag.CATEGORY_CONFLICT,
    Flag.BLACK_IN_DOUBT,
    Flag.SEEN_IN_TREATMENT,
    Flag.LATE_SCAN,
    Flag.LIVING_AT_MORGUE,
    Flag.PATIENT_AT_SHELTER,
)


class Report(NamedTuple):
    id: str
    enquiry: Enquiry
    reported_at: Moment


class CentreVisit(NamedTuple):
    id: str
    entrant: Entrant
    entered_at: Moment
    left_at: Moment | None = None
    guardian: Guardian | None = None

    @property
    def place(self) -> str:
        return "Has left this centre" if self.left_at else "In this centre"


def reports(incident: Incident) -> list[Report]:
    """Oldest first."""
    found = filter(None, (report(incident, id_) for id_ in incident.histories.names("missing")))
    return sorted(found, key=lambda each: each.reported_at)


def report(incident: Incident, id_: str) -> Report | None:
    found = None
    for event in incident.histories.of("missing", id_):
        if isinstance(body := event.body, MissingReported):
            at = found.reported_at if found else incident.when(event)
            found = Report(id_, enquiry_after(found, body), at)
    return found


def known_report(incident: Incident, id_: str) -> Report:
    found = report(incident, id_)
    if found is None:
        raise NotFoundError("there is no such report; choose one from the list")
    return found


def enquiry_after(before: Report | None, change: MissingReported) -> Enquiry:
    return edited(before.enquiry if before else Enquiry(), change.enquiry, change.cleared)


def searchable(enquiry: Enquiry) -> Enquiry:
    if not (enquiry.name or enquiry.sex or enquiry.description) and enquiry.age is None:
        raise RefusedError("there is nothing to go by; give a name, age, sex or description")
    return enquiry


def unpurged(incident: Incident) -> Incident:
    if incident.purged:
        raise ErasedError("this incident's personal details were erased; choose another")
    return incident


def centre_log(incident: Incident) -> list[CentreVisit]:
    """Oldest first."""
    found = filter(None, (entry(incident, id_) for id_ in incident.histories.names("centre")))
    return sorted(found, key=lambda each: each.entered_at)


def entry(incident: Incident, id_: str) -> CentreVisit | None:
    found = None
    for event in incident.histories.of("centre", id_):
        if isinstance(event.body, CentreEntered) and found is None:
            found = CentreVisit(id_, event.body.entrant, incident.when(event))
        elif isinstance(event.body, EntrantIdentified) and found:
            found = found._replace(
                entrant=structs.replace(found.entrant, document=event.body.document)
            )
        elif isinstance(event.body, CentreLeft) and found and found.left_at is None:
            found = found._replace(left_at=incident.when(event), guardian=event.body.guardian)
    return found


def leaving(who: CentreVisit, guardian: Guardian | None) -> CentreLeft:
    if who.entrant.minor and guardian is None:
        raise RefusedError("a minor leaves only with a parent or guardian; record who that is")
    return CentreLeft(who.id, guardian)


def whereabouts(patient: Patient, hospitals: Mapping[str, Hospital]) -> str | None:
    """None where the enquiry must go to the police or medical examiner.

    Were that only so for the dead, the referral would itself tell of the death. So it is also
    the answer for everyone still at the scene, and for every record that is in doubt.
    """
    if is_dead(patient) or is_withheld(patient) or patient.category is Category.GREY:
        return None
    if any(flag in _IN_DOUBT for flag in patient.flags) or patient.trail.at(Role.MORGUE):
        return None
    if (stop := patient.trail.at(Role.SHELTER)) and is_sheltered(patient):
        return capitalised(stop_words(stop))
    return _away_from_the_scene(patient, hospitals)


def location(patient: Patient, hospitals: Mapping[str, Hospital]) -> str:
    """For Command, the police and the examiner, from whom nothing is kept."""
    stop, away = patient.trail.here, _away_from_the_scene(patient, hospitals)
    if is_dead(patient):
        where = "in the morgue" if patient.status is Status.MORGUE else "at the scene"
        if patient.hospital:
            where = f"at {_named(patient.hospital, hospitals)}"
        return f"Dead, {stop_words(stop) if stop else where}"
    doubt = " (the record is in doubt)" * any(flag in _IN_DOUBT for flag in patient.flags)
    return (capitalised(stop_words(stop)) if stop else away or "At the scene") + doubt


def _named(code: str | None, hospitals: Mapping[str, Hospital]) -> str:
    listed = hospitals.get(code or "")
    return listed.name if listed else f"hospital {code or ''}".strip()


def _away_from_the_scene(patient: Patient, hospitals: Mapping[str, Hospital]) -> str | None:
    def named(code: str | None) -> str:
        return _named(code, hospitals)

    if Flag.PROBABLY_ARRIVED in patient.flags:
        return f"Probably at {named(patient.probably_at)}"
    match patient.status:
        case Status.EN_ROUTE | Status.TRANSFERRED:
            return f"On the way to {named(patient.destination)}"
        case Status.ARRIVED | Status.ADMITTED | Status.SURGERY:
            bed = bed_of(patient)
            return f"At {named(patient.hospital)}" + (f", room or bed {bed}" if bed else "")
        case Status.DISCHARGED:
            return f"Has left {named(patient.hospital)}"
        case Status.NON_TRANSPORT | Status.REFUSED:
            return "Seen at the scene, and not taken to hospital"
    return None
