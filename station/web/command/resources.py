"""Resources against the level's response."""

from dataclasses import dataclass

from fastapi import APIRouter
from pydantic import Field

from station.actions.commanding import resources as actions
from station.incident.cards import checked_code
from station.incident.events.operations import UnitCounted
from station.incident.operations import resources
from station.incident.operations.resources import Arrival
from station.web.board.scene import (
    REFUSALS,
    Code,
    Count,
    IncidentId,
    Request,
    Scene,
    Text,
    Words,
    scene_of,
)
from station.web.command.lists import LineEdit, Officer, Rivals, rivals_of
from station.web.http.wire import Done, done
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Command"], responses=REFUSALS)


@dataclass(frozen=True, slots=True)
class CountedUnit:
    unit: str
    kind: str | None
    released: bool
    # As a person has said. Null if it goes by its kind.
    resource: str | None
    part_of: str | None


@dataclass(frozen=True, slots=True)
class ResourceView:
    """`asked` is in all. Of those, `awaited` are neither on the way nor come."""

    resource: str
    planned: int | None
    asked: int
    awaited: int
    on_the_way: int
    here: int
    to_ask: int
    units: list[CountedUnit]
    rivals: Rivals


@dataclass(frozen=True, slots=True)
class ResourceSheet:
    in_use: bool
    lines: list[ResourceView]
    # Units that fit no line, or several.
    uncounted: list[CountedUnit]
    # Units that are counted in their strike team or task force.
    parts: list[CountedUnit]


class ResourceEdit(LineEdit):
    resource: Words
    asked: Count = Field(0, description="In all, with those that have come.")
    on_the_way: Count = Field(0, description="Now. Each later arrival lowers it.")


class ResponseWanted(Request):
    level: Count | None = Field(None, description="Refused if the level is another by now.")


class Counting(Request):
    """With neither, it goes by its kind."""

    unit: Code
    resource: Text | None = None
    part_of: Text | None = None


def resource_sheet(scene: Scene) -> ResourceSheet:
    found = resources.resources_of(scene.picture, scene.incident, scene.plan)
    lines = [
        ResourceView(
            resource=each.name,
            planned=each.planned,
            asked=each.entry.record.asked or 0,
            awaited=each.awaited,
            on_the_way=each.on_the_way,
            here=each.here,
            to_ask=each.to_ask,
            units=_units(each.units),
            rivals=rivals_of(scene, each.entry),
        )
        for each in found.lines
    ]
    in_use = resources.is_in_use(scene.incident)
    return ResourceSheet(in_use, lines, _units(found.uncounted), _units(found.parts))


def _units(units: list[Arrival]) -> list[CountedUnit]:
    return [
        CountedUnit(
            each.unit, each.kind, each.released, each.counted.resource, each.counted.part_of
        )
        for each in units
    ]


@router.get("/resources")
def get_resources(incident: IncidentId, services: Running, _: Officer) -> ResourceSheet:
    """What the level calls for, and what is asked for, on the way and here."""
    with scene_of(services, incident) as scene:
        return resource_sheet(scene)


@router.post("/resources")
def state_resource(
    incident: IncidentId, new: ResourceEdit, services: Running, visitor: Officer
) -> Done:
    """It need not be in the plan."""
    by = services.author(incident, visitor)
    return done(actions.state_resource(by, new.resource, new.edit("resource")))


@router.post("/resources/response")
def ask_for_response(
    incident: IncidentId, wanted: ResponseWanted, services: Running, visitor: Officer
) -> Done:
    """Note that all the rest of the level's response is asked for."""
    return done(actions.ask_for_response(services.author(incident, visitor), wanted.level))


@router.post("/resources/units")
def count_unit(incident: IncidentId, new: Counting, services: Running, visitor: Officer) -> Done:
    """Say which resource a unit is, or that it is part of a strike team or task force."""
    whole = checked_code(new.part_of) if new.part_of else None
    counting = UnitCounted(checked_code(new.unit), new.resource or None, whole)
    return done(actions.count_unit(services.author(incident, visitor), counting))
