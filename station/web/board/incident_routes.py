"""The API for incidents: their life, their counts and what needs attention."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from station.actions import command, incidents
from station.actions.acts import Act
from station.actions.closing import others_unaccounted
from station.incident.events.lifecycle import IncidentInfo
from station.incident.patients.definitions import unaccounted_for
from station.web.board import overview
from station.web.board.exceptions import ExceptionGroup, exceptions
from station.web.board.feed import ANYONE, PATIENTS
from station.web.board.overview import Counts, FlowView, IncidentView, LevelView
from station.web.board.patients import PatientList, row_of
from station.web.board.scene import REFUSALS, Count, IncidentId, Request, Text, Words, scene_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, done
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents", tags=["Incidents"], responses=REFUSALS)

_Reader = Annotated[Visitor, needs(*ANYONE)]
_Commander = Annotated[Visitor, needs(Permission.COMMAND)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Unaccounted(PatientList):
    """`others` tells Command of teams at work, and of listed people who are not found."""

    others: list[str]


class IncidentFields(Request):
    """Fields that are left out stay as they are. Null or a blank clears one."""

    name: Text | None = None
    number: Text | None = None
    location: Text | None = None
    kind: Text | None = None
    timezone: Text | None = Field(None, examples=["America/New_York"])
    drill: bool | None = None
    plan: Text | None = Field(None, examples=["florida"])
    level: Annotated[int, Field(ge=0, le=99)] | None = Field(
        None, description="Overrides the plan's suggestion; 0 is below the first level."
    )
    first_estimate: Count | None = None


class NewIncident(IncidentFields):
    name: Words
    separate: bool = Field(False, description="Open it even though an unnamed one is under way.")


class Merge(Request):
    into: Annotated[str, Field(max_length=40)]


class Acknowledgement(Request):
    exception: Words


@router.get("")
def list_incidents(services: Running, _: _Reader) -> list[IncidentView]:
    """Those under way first."""
    return overview.incident_list(services)


@router.post("", status_code=201)
def open_incident(new: NewIncident, services: Running, visitor: _Commander) -> IncidentView:
    """Answers 409 if scans have already opened an unnamed incident, which should be named."""
    info = IncidentInfo(**new.edits("separate")[0])
    opened, _ = incidents.open_incident(services.node, info, visitor.name, separate=new.separate)
    return get_incident(opened.id, services, visitor)


@router.get("/{incident}")
def get_incident(incident: IncidentId, services: Running, _: _Reader) -> IncidentView:
    """An id that was merged into another incident gives that incident."""
    with scene_of(services, incident) as scene:
        return overview.incident_view(scene.filer, scene.incident)


@router.patch("/{incident}")
def describe_incident(
    incident: IncidentId, fields: IncidentFields, services: Running, visitor: _Commander
) -> IncidentView:
    """Name it, locate it, mark it as a drill, or choose its plan or level."""
    given, cleared = fields.edits()
    incidents.describe(services.node, incident, IncidentInfo(**given), cleared, visitor.name)
    return get_incident(incident, services, visitor)


@router.get("/{incident}/unaccounted")
def unaccounted(
    incident: IncidentId,
    services: Running,
    visitor: Annotated[Visitor, needs(*PATIENTS, personal=True)],
) -> Unaccounted:
    """Patients with neither an arrival nor a disposition."""
    with scene_of(services, incident) as scene:
        patients, hospitals = list(scene.incident.patients.values()), scene.picture.hospitals
    missing = unaccounted_for(patients)
    rows = [row_of(p, hospitals, scene.now, named=visitor.sees_details_of(p)) for p in missing]
    commands = visitor.may(Permission.COMMAND)
    others = others_unaccounted(services.node, incident) if commands else []
    return Unaccounted(len(rows), rows, others=others)


@router.post("/{incident}/close")
def close_incident(
    incident: IncidentId,
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.COMMAND, personal=True)],
) -> Unaccounted:
    """Answers with who is unaccounted for. Hospitals' scans still attach afterwards."""
    incidents.close(services.node, incident, visitor.name)
    return unaccounted(incident, services, visitor)


@router.post("/{incident}/reopen")
def reopen_incident(incident: IncidentId, services: Running, visitor: _Commander) -> Done:
    """Scans at the scene join it again."""
    reopened, _ = incidents.reopen(services.node, incident, visitor.name)
    return Done(f"{reopened.title} is open.")


@router.post("/{incident}/merge")
def merge_incident(
    incident: IncidentId, merge: Merge, services: Running, visitor: _Commander
) -> Done:
    """All that is filed under this incident, now or later, belongs to the other."""
    target, cautions = incidents.merge(services.node, incident, merge.into, visitor.name)
    return done(Act(f"Merged into {target.title}.", tuple(cautions)))


@router.get("/{incident}/counts")
def get_counts(incident: IncidentId, services: Running, _: _Reader) -> Counts:
    """Patients by category and place."""
    with scene_of(services, incident) as scene:
        return overview.counts(scene)


@router.get("/{incident}/level")
def get_level(incident: IncidentId, services: Running, _: _Reader) -> LevelView:
    """The level, what it rests on, and the plan's words and colours for the categories."""
    with scene_of(services, incident) as scene:
        return overview.level_view(scene)


@router.get("/{incident}/flow")
def get_flow(incident: IncidentId, services: Running, _: _Reader) -> FlowView:
    """Patients by place over time."""
    with scene_of(services, incident) as scene:
        return overview.flow_view(scene)


@router.get("/{incident}/exceptions")
def get_exceptions(
    incident: IncidentId,
    services: Running,
    _: Annotated[Visitor, needs(*PATIENTS)],
    each: Annotated[int, Query(ge=0, le=200, description="Patients to list of a kind.")] = 20,
) -> list[ExceptionGroup]:
    """What needs attention, worst first, with the cures."""
    with scene_of(services, incident) as scene:
        return exceptions(scene, each)


@router.post("/{incident}/acknowledgements")
def acknowledge(
    incident: IncidentId, seen: Acknowledgement, services: Running, visitor: _Commander
) -> Done:
    """Take an exception off the list. Its cure gives the body. The patient's flag stays."""
    return done(command.acknowledge(services.author(incident, visitor), seen.exception))
