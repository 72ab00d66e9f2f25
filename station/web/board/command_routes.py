"""The API for Command's own records."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from station.actions import command
from station.incident.events.command import (
    Notes,
    Ribbons,
)
from station.web.board.command import CommandSheet, command_sheet
from station.web.board.feed import AT_SCENE
from station.web.board.scene import (
    REFUSALS,
    Count,
    IncidentId,
    Request,
    Text,
    Words,
    scene_of,
)
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, EventName, Seen, done, event_id
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Command"], responses=REFUSALS)

_Officer = Annotated[Visitor, needs(*AT_SCENE)]
_Commander = Annotated[Visitor, needs(Permission.COMMAND)]


class RoleHolder(Request):
    role: Words
    holder: Text | None


class Tick(Request):
    checklist: Words = Field(description="A role, `notifications` or `notifications-of-the-end`.")
    duty: Words
    done: bool = True


class NoteFields(Request):
    """Fields that are left out stay as they are. Null or a blank clears one."""

    objectives: Annotated[str, Field(max_length=2000)] | None = None
    command_post: Text | None = None
    staging: Text | None = None
    landing_zone: Text | None = None
    morgue: Text | None = None
    seen: Seen = Field(default_factory=dict)


class RibbonCount(Request):
    area: Words = "Scene"
    red: Count = 0
    yellow: Count = 0
    green: Count = 0
    grey: Count = 0
    black: Count = 0


class Stock(Request):
    item: Words
    on_hand: Count


class SupplyWish(Request):
    item: Words
    quantity: Annotated[int, Field(ge=1, le=100_000)]
    wanted_at: Text | None = None


class SupplyAnswer(Request):
    request: EventName
    filled: bool = Field(True, description="Takes it from the inventory; false cancels it.")


@router.get("/command")
def get_command_sheet(incident: IncidentId, services: Running, _: _Officer) -> CommandSheet:
    """The level's response and notifications, roles, checklists, notes, ribbons and supplies."""
    with scene_of(services, incident) as scene:
        return command_sheet(scene)


@router.post("/roles")
def assign_role(
    incident: IncidentId, new: RoleHolder, services: Running, visitor: _Commander
) -> Done:
    """Give a role to someone, or to nobody."""
    return done(
        command.assign_role(services.author(incident, visitor), new.role, new.holder or None)
    )


@router.post("/ticks")
def tick_duty(incident: IncidentId, tick: Tick, services: Running, visitor: _Officer) -> Done:
    """It is signed by whoever is signed in, or else by the role's holder."""
    by = services.author(incident, visitor)
    return done(command.tick(by, tick.checklist, tick.duty, done=tick.done))


@router.patch("/notes")
def edit_notes(
    incident: IncidentId, notes: NoteFields, services: Running, visitor: _Commander
) -> Done:
    """The objectives, and where the command post, staging, landing zone and morgue are."""
    given, cleared = notes.edits("seen")
    by = services.author(incident, visitor)
    return done(command.edit_notes(by, Notes(**given), cleared, notes.seen))


@router.post("/ribbons")
def count_ribbons(
    incident: IncidentId, count: RibbonCount, services: Running, visitor: _Officer
) -> Done:
    """Triage's count for an area replaces its earlier one. Areas add up."""
    ribbons = Ribbons(**count.model_dump(exclude={"area"}))
    return done(command.count_ribbons(services.author(incident, visitor), count.area, ribbons))


@router.post("/supplies")
def count_supply(incident: IncidentId, stock: Stock, services: Running, visitor: _Officer) -> Done:
    """Say how many of an item are on hand."""
    return done(command.count_supply(services.author(incident, visitor), stock.item, stock.on_hand))


@router.post("/supplies/requests")
def request_supply(
    incident: IncidentId, wish: SupplyWish, services: Running, visitor: _Officer
) -> Done:
    """It stays among the exceptions until it is closed."""
    by = services.author(incident, visitor)
    return done(command.request_supply(by, wish.item, wish.quantity, wish.wanted_at or None))


@router.post("/supplies/requests/close")
def close_request(
    incident: IncidentId, answer: SupplyAnswer, services: Running, visitor: _Officer
) -> Done:
    """Fill a request, or cancel it."""
    by = services.author(incident, visitor)
    return done(command.close_supply_request(by, event_id(answer.request), filled=answer.filled))
