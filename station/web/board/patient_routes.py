"""The API for finding patients, following their way, and correcting it."""

from heapq import nlargest
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from station.actions import patients, undoing
from station.incident.cards import checked_code
from station.incident.command.concerns import Concern, concerns_of
from station.incident.events.base import Category
from station.incident.patient import Flag
from station.incident.patients.definitions import Place, place_of
from station.incident.places.occupancy import at_places
from station.incident.reunification.people import names_of
from station.incident.transport.trips import flags_at
from station.web.board.feed import AT_SCENE, PATIENTS
from station.web.board.patients import (
    PatientList,
    Timeline,
    last_change,
    matching,
    patient_in,
    row_of,
    spelled_alike,
    timeline_view,
)
from station.web.board.scene import REFUSALS, Code, IncidentId, Request, Tag, scene_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, EventName, done, event_id
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Patients"], responses=REFUSALS)

_Reader = Annotated[Visitor, needs(*PATIENTS, personal=True)]


class Correction(Request):
    """What was learned over the radio. Give any of the four."""

    tag: Tag
    category: Category | None = None
    unit: Code | None = Field(None, description="The unit that carries the patient.")
    destination: Code | None = None
    hospital: Code | None = Field(None, description="The hospital at which they have arrived.")


class Join(Request):
    tag: Tag
    into: Tag = Field(description="The patient whose number is kept.")


class ActName(Request):
    act: EventName = Field(description="From the answer to the act.")


class Undo(Request):
    tag: Tag
    event: EventName = Field(description="From the patient's timeline.")


@router.get("/patients")
def list_patients(
    incident: IncidentId,
    services: Running,
    visitor: _Reader,
    q: Annotated[str, Query(max_length=200, description="Any part of a tag, name or unit.")] = "",
    alike: Annotated[bool, Query(description="If none match, names spelled alike.")] = False,
    category: Category | Literal["none"] | None = None,
    place: Place | None = None,
    flag: Flag | None = None,
    exception: Concern | None = None,
    hospital: Annotated[str | None, Query(max_length=32, description="Sent to, or at.")] = None,
    at: Annotated[str, Query(max_length=50, description="A role, and its name if any.")] = "",
    found_in: Annotated[str, Query(max_length=100, description="BUILDING/FLOOR/ROOM.")] = "",
    offset: Annotated[int, Query(ge=0, le=1_000_000)] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 100,
) -> PatientList:
    """The last seen first; with `exception`, the worst first."""
    with scene_of(services, incident) as scene:
        hospitals, everyone = scene.picture.hospitals, scene.incident.patients
        names = names_of(scene.incident)
        if exception:
            concerns = concerns_of(scene.picture, scene.incident, scene.plan.limits)
            found = [everyone[tag] for tag in concerns.tags(exception, scene.now)]
        else:
            found = list(everyone.values())
    if category:
        found = [each for each in found if (each.category or "none") == category]
    if place:
        found = [each for each in found if place_of(each) is place]
    if flag:
        found = [each for each in found if flag in flags_at(each, hospitals, scene.now)]
    if hospital:
        found = [each for each in found if hospital.upper() in (each.destination, each.hospital)]
    found = at_places(found, at, found_in)
    matched = matching(found, q, visitor) if q.strip() else found
    instead = spelled_alike(found, q, visitor, names) if alike and not matched else []
    found = matched or instead
    ordered = (
        found
        if exception or instead
        else nlargest(offset + limit, found, lambda p: (last_change(p), p.tag))
    )
    return PatientList(
        len(found),
        [
            row_of(each, hospitals, scene.now, named=visitor.sees_details_of(each))
            for each in ordered[offset : offset + limit]
        ],
        alike=bool(instead),
    )


@router.get("/timeline")
def get_timeline(
    incident: IncidentId,
    tag: Annotated[str, Query(max_length=40, description="Any of the patient's ids.")],
    services: Running,
    visitor: _Reader,
) -> Timeline:
    """All that was recorded of one patient, with what was undone."""
    with scene_of(services, incident) as scene:
        return timeline_view(scene, patient_in(scene, tag), visitor)


@router.post("/corrections")
def correct(
    incident: IncidentId,
    correction: Correction,
    services: Running,
    visitor: Annotated[Visitor, needs(*AT_SCENE)],
) -> Done:
    """Set a patient's category, unit, destination or arrival without a scan."""
    codes = correction.unit, correction.destination, correction.hospital
    learned = patients.Correction(
        correction.category, *(checked_code(c) if c else None for c in codes)
    )
    return done(patients.correct(services.author(incident, visitor), correction.tag, learned))


@router.post("/joins")
def join(
    incident: IncidentId,
    wanted: Join,
    services: Running,
    visitor: Annotated[Visitor, needs(*AT_SCENE)],
) -> Done:
    """Make one patient of two records whose numbers are one tag's."""
    return done(patients.join(services.author(incident, visitor), wanted.tag, wanted.into))


@router.post("/undo")
def undo(
    incident: IncidentId,
    wanted: Undo,
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.COMMAND)],
) -> Done:
    """Take back the act of one entry in a patient's timeline. Others in it are not affected."""
    by = services.author(incident, visitor)
    return done(undoing.undo_for_patient(by, wanted.tag, event_id(wanted.event)))


@router.post("/acts/undo")
def undo_act(
    incident: IncidentId,
    wanted: ActName,
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.HOSPITAL, *AT_SCENE)],
) -> Done:
    """Take back a whole act that was made here. Only Command can take back another person's."""
    by, anyones = services.author(incident, visitor), visitor.may(Permission.COMMAND)
    return done(undoing.undo_act(by, event_id(wanted.act), anyones=anyones))
