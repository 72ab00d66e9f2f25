"""Photos in a patient's record and on a missing-person report, and their bytes on the way."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response

from station.actions import photos
from station.actions.acts import Author, in_a_browser
from station.incident.care.photos import Named, photos_of_report
from station.incident.care.record import care_of
from station.incident.errors import NotFoundError
from station.incident.events.photos import MAX_PHOTO_BYTES, Photo, Shows
from station.incident.reunification import centre
from station.incident.tags import MAX_READ_CHARS
from station.journal.photo_files import PhotoDiskError
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, done
from station.web.photos import images
from station.web.photos.images import GIVES_A_JPEG, TAKES_A_FILE, Sha256, Small
from station.web.photos.views import Arrival, ListedPhoto, arrival_of, listed
from station.web.screens import record
from station.web.screens.record_routes import EDITORS, as_here, find_patient
from station.web.services import Running, Services

router = APIRouter(tags=["photos"])

_OF_PATIENT = "/api/v1/patient-record/photos"
_OF_REPORT = "/api/v1/reunification/{incident}/reports/{id}/photos"
_BYTES = "/api/v1/photos/{photo}"

_IncidentAsked = Annotated[str, Query(max_length=64)]
_Tag = Annotated[str, Query(max_length=MAX_READ_CHARS)]
_Key = Annotated[str, Path(max_length=64)]
_Reader = Annotated[Visitor, needs(Permission.PATIENTS, *EDITORS, personal=True)]
_Centre = Annotated[Visitor, needs(Permission.REUNIFICATION)]
_CentreReader = Annotated[Visitor, needs(Permission.REUNIFICATION, personal=True)]
_SEEKERS = Permission.REUNIFICATION, Permission.IDENTIFICATION
# A guest whose invitation has ended still delivers the photos that their acts have named.
_SENDERS = *EDITORS, Permission.HAND_IN


@router.get(_OF_PATIENT)
def list_patient_photos(
    incident: _IncidentAsked, tag: _Tag, services: Running, visitor: _Reader
) -> list[ListedPhoto]:
    """Oldest first. It is empty for one who may not see the patient's details."""
    return [listed(services.node, each) for each in _of_patient(services, visitor, incident, tag)]


@router.get(_OF_PATIENT + "/{photo}", response_class=Response, responses=GIVES_A_JPEG)
def read_patient_photo(
    photo: Sha256,
    incident: _IncidentAsked,
    tag: _Tag,
    services: Running,
    visitor: _Reader,
    small: Small = False,
) -> Response:
    return _one_of(_of_patient(services, visitor, incident, tag), services, photo, small)


@router.post(_OF_PATIENT, openapi_extra=TAKES_A_FILE)
async def add_patient_photo(
    incident: _IncidentAsked,
    tag: _Tag,
    shows: Shows,
    request: Request,
    services: Running,
    visitor: Annotated[Visitor, needs(*EDITORS)],
) -> Done:
    """Takes a photo as any camera wrote it. The same file again adds nothing."""
    jpeg = await images.uploaded(request)

    def add() -> Done:
        here = as_here(services, visitor)
        with services.node.reading():
            home, patient = find_patient(services, here, incident, tag)
            if not (record.may_edit(here, patient) and here.sees_details_of(patient)):
                raise HTTPException(403, f"{patient.tag} is not your patient; scan the tag first")
        by = Author(services.node, home.id, in_a_browser(visitor.name))
        return done(photos.add_to_patient(by, patient.tag, jpeg, shows))

    return await asyncio.to_thread(add)


@router.get(_OF_REPORT)
def list_report_photos(
    incident: _Key, id: _Key, services: Running, _: _CentreReader
) -> list[ListedPhoto]:
    return [listed(services.node, each) for each in _of_report(services, incident, id)]


@router.get(_OF_REPORT + "/{photo}", response_class=Response, responses=GIVES_A_JPEG)
def read_report_photo(
    incident: _Key,
    id: _Key,
    photo: Sha256,
    services: Running,
    _: _CentreReader,
    small: Small = False,
) -> Response:
    return _one_of(_of_report(services, incident, id), services, photo, small)


@router.post(_OF_REPORT, openapi_extra=TAKES_A_FILE)
async def add_report_photo(
    incident: _Key, id: _Key, request: Request, services: Running, visitor: _Centre
) -> Done:
    """A photo of the missing person. The same file again adds nothing."""
    jpeg = await images.uploaded(request)
    return await asyncio.to_thread(
        lambda: done(photos.add_to_report(services.author(incident, visitor), id, jpeg))
    )


@router.delete(_OF_REPORT + "/{photo}", status_code=204)
def remove_report_photo(
    incident: _Key, id: _Key, photo: Sha256, services: Running, visitor: _Centre
) -> None:
    photos.remove_from_report(services.author(incident, visitor), id, photo)


@router.get(_BYTES)
def await_photo(
    photo: Sha256,
    services: Running,
    _: Annotated[Visitor, needs(Permission.PATIENTS, *_SEEKERS, *_SENDERS)],
) -> Arrival:
    """How much of it has come. Asking also makes a station fetch it before any other."""
    node = services.node
    arrival = arrival_of(node, photo)
    if arrival.state == "coming":
        node.photos.asked_for[photo] = node.clock.mono_ms()
    return arrival


@router.put(_BYTES, openapi_extra=TAKES_A_FILE, responses={507: {}})
async def add_photo_chunk(
    photo: Sha256,
    request: Request,
    services: Running,
    _: Annotated[Visitor, needs(*_SENDERS)],
    offset: Annotated[int, Query(ge=0, le=MAX_PHOTO_BYTES)] = 0,
) -> Arrival:
    """Bytes of a photo that an event has named. An empty body only asks where to go on."""
    chunk, node = await request.body(), services.node

    def add() -> Arrival:
        before = arrival_of(node, photo)
        if before.state != "coming" or not chunk:
            return before
        try:
            node.photos.add_chunk(Photo(photo, before.size), offset, chunk, durably=True)
        except PhotoDiskError as error:
            raise HTTPException(507, str(error)) from error
        after = arrival_of(node, photo)
        # A purge has come between.
        if after.state == "unknown":
            node.photos.remove(photo)
        return after

    return await asyncio.to_thread(add)


def _of_patient(services: Services, visitor: Visitor, key: str, tag: str) -> list[Named]:
    with services.node.reading():
        incident, patient = find_patient(services, visitor, key, tag)
        sees = as_here(services, visitor).sees_details_of(patient)
        taken = care_of(patient, incident.when, personal=sees).photos
        return [Named(body.photo, event, at, patient) for event, at, body in taken]


def _of_report(services: Services, key: str, report: str) -> list[Named]:
    with services.node.reading():
        incident = centre.unpurged(services.incident(key))
        return photos_of_report(incident, centre.known_report(incident, report).id)


def _one_of(named: list[Named], services: Services, sha256: str, small: bool) -> Response:
    if all(each.photo.sha256 != sha256 for each in named):
        raise NotFoundError("this record has no such photo for you; open it again")
    return images.photo_response(services.node, sha256, small=small)
