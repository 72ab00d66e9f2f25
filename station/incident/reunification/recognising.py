"""Which photos are shown to those who look for someone."""

from collections.abc import Callable

from station.incident.care.photos import Named
from station.incident.care.record import care_of
from station.incident.events.photos import PhotoTaken
from station.incident.fold.ordering import When
from station.incident.patient import Patient
from station.incident.reunification.centre import whereabouts
from station.incident.reunification.people import Person


def is_for_centre(named: Named) -> bool:
    return _shows(named) == "face" and bool(named.patient and whereabouts(named.patient, {}))


def is_for_examiner(named: Named) -> bool:
    """The dead may be known by a scar or a tattoo. The wounds of the living stay private."""
    patient = named.patient
    return (
        patient is None or _shows(named) == "face" or (patient.dead and _shows(named) == "injury")
    )


def photos_of(person: Person, when: When, allows: Callable[[Named], bool]) -> list[str]:
    """Their hashes, faces first."""
    patient = person.record
    if not isinstance(patient, Patient):
        return []
    taken = [
        Named(body.photo, event, at, patient) for event, at, body in care_of(patient, when).photos
    ]
    shown = sorted(filter(allows, taken), key=lambda each: _shows(each) != "face")
    return list(dict.fromkeys(each.photo.sha256 for each in shown))


def _shows(named: Named) -> str | None:
    return named.event.body.shows if isinstance(named.event.body, PhotoTaken) else None
