"""Which photos the events name, and whose they are."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from station.incident.events.base import Category, Event, Moment
from station.incident.events.photos import Photo, PhotoTaken, ReportPhotoAdded
from station.incident.incident import Incident
from station.incident.patient import Patient, Status
from station.incident.picture import Picture


class Named(NamedTuple):
    """A photo, with an event that names it and stands."""

    photo: Photo
    event: Event
    at: Moment
    # None for a missing person's.
    patient: Patient | None

    def is_for(self, hospital: str | None) -> bool:
        """A hospital gets those of its own patients. None is anywhere else."""
        return hospital is None or bool(self.patient and self.patient.belongs_to(hospital))


def photo_in(event: Event) -> Photo | None:
    return event.body.photo if isinstance(event.body, PhotoTaken | ReportPhotoAdded) else None


def hashes_named(picture: Picture) -> set[str]:
    """Undone or not."""
    return {name for each in picture.incidents.values() for name in each.histories.names("photo")}


def urgency_of(named: Named) -> tuple[int, ...]:
    """The lowest travels first: whoever a hospital is waiting for, the gravest, the oldest."""
    patient, categories = named.patient, list(Category)
    is_coming = patient is not None and patient.status in (Status.LOADED, Status.EN_ROUTE)
    category = (patient and patient.category) or Category.YELLOW
    return not is_coming, categories.index(category), named.at.ms


def naming(picture: Picture, sha256: str) -> Iterator[Named]:
    for incident in picture.incidents.values():
        yield from _standing(incident, incident.histories.recorded("photo", sha256))


def was_ever_named(picture: Picture, sha256: str) -> bool:
    return any(each.histories.recorded("photo", sha256) for each in picture.incidents.values())


def photos_of_report(incident: Incident, report: str) -> list[Named]:
    """Oldest first. One that was added at two places counts once."""
    found: dict[Photo, Named] = {}
    for each in _standing(incident, incident.histories.of("report photo", report)):
        found.setdefault(each.photo, each)
    return list(found.values())


def _standing(incident: Incident, events: Iterable[Event]) -> Iterator[Named]:
    standing = incident.histories.of
    for event in events:
        body = event.body
        if isinstance(body, PhotoTaken):
            patient = incident.patient(body.tag)
            if patient and any(each is event for each in patient.events):
                yield Named(body.photo, event, incident.when(event), patient)
        elif isinstance(body, ReportPhotoAdded) and event in standing("report photo", body.report):
            yield Named(body.photo, event, incident.when(event), None)
