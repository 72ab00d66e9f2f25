"""The API for the hospital worksheet, loads, departures and staging."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import Field

from station.actions import command, loading, staging
from station.incident.cards import checked_code
from station.incident.events.agency import FullKind, Unit
from station.incident.events.command import (
    Capacity,
)
from station.incident.tags import normalise
from station.incident.transport.loads import newcomers
from station.web.board import transport
from station.web.board.feed import ANYONE, AT_SCENE
from station.web.board.patients import patient_in
from station.web.board.scene import (
    REFUSALS,
    Code,
    Count,
    IncidentId,
    Request,
    Tag,
    Text,
    scene_of,
)
from station.web.board.transport import Departures, HospitalView, LoadView, QueueView, StayView
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, EventName, done, event_id
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Transport"], responses=REFUSALS)

_Officer = Annotated[Visitor, needs(*AT_SCENE)]
_MOST_ABOARD = 100


class CapacityFields(Request):
    """Totals that count those already sent. Left out is unchanged, and null is unknown."""

    hospital: Code
    trauma_alerts: Count | None = None
    red: Count | None = None
    yellow: Count | None = None
    green: Count | None = None
    divert: bool | None = None


class Load(Request):
    unit: Code
    tags: list[Tag] = Field(default_factory=list, max_length=_MOST_ABOARD)
    destination: Code | None = None
    depart: bool = False


class Unloading(Request):
    tag: Tag


class Told(Request):
    departure: EventName
    destination: Code | None = Field(description="As the departure gives it.")


class TransportCode(Request):
    departure: EventName
    emergent: bool = Field(description="With lights and siren.")


class Diversion(Request):
    departure: EventName
    destination: Code


class CheckIn(Request):
    unit: Annotated[str, Field(min_length=1, max_length=60, description="Its id or card text.")]
    agency: Text | None = None
    kind: FullKind | None = None
    officer: Text | None = None
    seats: Annotated[int, Field(ge=1, le=1000)] | None = None
    resource: Text | None = Field(None, description="What it counts as, if not by its kind.")
    part_of: Text | None = Field(None, description="The strike team or task force that it is in.")


class UnitChoice(Request):
    unit: Code


class Assignment(UnitChoice):
    task: Text | None = None


@router.get("/worksheet")
def get_worksheet(
    incident: IncidentId, services: Running, _: Annotated[Visitor, needs(*ANYONE)]
) -> list[HospitalView]:
    """For each hospital: accepting, sent, arrived and remaining."""
    with scene_of(services, incident) as scene:
        return transport.hospital_views(scene)


@router.post("/capacity")
def state_capacity(
    incident: IncidentId,
    fields: CapacityFields,
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.HOSPITAL, *AT_SCENE)],
) -> Done:
    """Record what a hospital accepts, or that it is on divert."""
    code, (given, cleared) = checked_code(fields.hospital), fields.edits("hospital")
    if not (visitor.acts_for(code) or any(map(visitor.may, AT_SCENE))):
        raise HTTPException(403, f"you can speak only for {visitor.hospital}")
    by = services.author(incident, visitor)
    return done(command.state_capacity(by, code, Capacity(**given), cleared))


@router.get("/queue")
def get_queue(incident: IncidentId, services: Running, _: _Officer) -> QueueView:
    """Who goes next, the load suggested for the next unit, and the units being loaded."""
    with scene_of(services, incident) as scene:
        return transport.queue_view(scene)


@router.get("/suggestion")
def get_suggestion(
    incident: IncidentId,
    services: Running,
    _: _Officer,
    unit: Annotated[str | None, Query(min_length=1, max_length=32)] = None,
    tag: Annotated[list[Tag] | None, Query(max_length=_MOST_ABOARD)] = None,
    fill: Annotated[bool, Query(description="With no `tag`, suggest patients too.")] = True,
) -> LoadView:
    """A destination for those aboard the unit and those named by `tag`."""
    with scene_of(services, incident) as scene:
        unit = checked_code(unit) if unit else None
        add = newcomers([patient_in(scene, each) for each in tag or ()], unit)
        return transport.load_view(scene, unit, add if tag or not fill else None)


@router.post("/loads")
def record_load(incident: IncidentId, load: Load, services: Running, visitor: _Officer) -> Done:
    """Load a unit, give it a destination or send it off. Warnings stop nothing."""
    by, unit = services.author(incident, visitor), checked_code(load.unit)
    to = checked_code(load.destination) if load.destination else None
    return done(loading.dispatch(by, unit, load.tags, to, leaves=load.depart))


@router.post("/unloads")
def unload(incident: IncidentId, off: Unloading, services: Running, visitor: _Officer) -> Done:
    """Take a patient off their unit and back into treatment, even if it has left."""
    return done(loading.unload(services.author(incident, visitor), normalise(off.tag)))


@router.get("/departures")
def get_departures(
    incident: IncidentId, services: Running, _: Annotated[Visitor, needs(*AT_SCENE, personal=True)]
) -> Departures:
    """Units under way, each with its notice for the radio. The untold come first."""
    with scene_of(services, incident) as scene:
        return transport.departure_views(scene)


@router.post("/departures/told")
def hospital_told(incident: IncidentId, told: Told, services: Running, visitor: _Officer) -> Done:
    """Tick off that the hospital was told."""
    by, departure = services.author(incident, visitor), event_id(told.departure)
    to = checked_code(told.destination) if told.destination else None
    return done(loading.note_hospital_told(by, departure, to))


@router.post("/departures/code")
def give_transport_code(
    incident: IncidentId, code: TransportCode, services: Running, visitor: _Officer
) -> Done:
    """How the unit travels, as its crew says."""
    by, departure = services.author(incident, visitor), event_id(code.departure)
    return done(loading.give_transport_code(by, departure, emergent=code.emergent))


@router.post("/departures/divert")
def divert(
    incident: IncidentId, diversion: Diversion, services: Running, visitor: _Officer
) -> Done:
    """Send a unit that is under way to another hospital, which then has to be told."""
    by, to = services.author(incident, visitor), checked_code(diversion.destination)
    return done(loading.divert(by, event_id(diversion.departure), to))


@router.get("/staging")
def get_staging(incident: IncidentId, services: Running, _: _Officer) -> list[StayView]:
    """Every unit of the incident and what it is doing, in order of arrival."""
    with scene_of(services, incident) as scene:
        return transport.staging_views(scene)


@router.post("/staging/check-in")
def check_in(incident: IncidentId, new: CheckIn, services: Running, visitor: _Officer) -> Done:
    """A unit has come to staging, for the first time or again."""
    unit = Unit.of(new.unit, **new.edits("unit", "resource", "part_of")[0])
    by, whole = services.author(incident, visitor), new.part_of and checked_code(new.part_of)
    return done(staging.check_in(by, unit, new.resource or None, whole or None))


@router.post("/staging/assign")
def assign(incident: IncidentId, order: Assignment, services: Running, visitor: _Officer) -> Done:
    """Send a unit from staging to the loading area or to another task."""
    by = services.author(incident, visitor)
    return done(staging.assign(by, checked_code(order.unit), order.task or None))


@router.post("/staging/release")
def release(incident: IncidentId, choice: UnitChoice, services: Running, visitor: _Officer) -> Done:
    """The incident no longer needs the unit."""
    return done(staging.release(services.author(incident, visitor), checked_code(choice.unit)))
