"""What the views and routes of Command's lists share, and the improvement plan."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from station.actions.commanding import lists
from station.actions.commanding.lists import Edit
from station.incident.events.base import Record
from station.incident.operations.entries import Entry, improvements_of
from station.web.board.scene import REFUSALS, IncidentId, Request, Scene, Text, scene_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, Seen, Written, done, written
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Command"], responses=REFUSALS)

Officer = Annotated[Visitor, needs(Permission.SCENE, Permission.COMMAND)]
_Commander = Annotated[Visitor, needs(Permission.COMMAND)]
_Paragraph = Annotated[str, Field(max_length=2000)]
# By field, the values that were written apart. The last of each is the one in use.
Rivals = dict[str, list[Written]]


class LineEdit(Request):
    """Fields that are left out stay as they are. Null or a blank clears one."""

    seen: Seen = Field(default_factory=dict)

    def edit(self, *apart: str) -> Edit:
        given, cleared = self.edits("seen", *apart)
        return Edit(given | dict.fromkeys(cleared), self.seen)


def rivals_of(scene: Scene, *entries: Entry[Record]) -> Rivals:
    return {
        name: written(scene.incident, statements)
        for entry in entries
        for name, statements in entry.rivals.items()
    }


@dataclass(frozen=True, slots=True)
class ImprovementView:
    id: str
    finding: str | None
    action: str | None
    owner: str | None
    due: date | None
    done: bool
    rivals: Rivals


class ImprovementEdit(LineEdit):
    id: Text | None = Field(None, description="Leave it out to add one.")
    finding: _Paragraph | None = None
    action: _Paragraph | None = None
    owner: Text | None = None
    due: date | None = None
    done: bool = False
    removed: bool = False


def improvement_views(scene: Scene) -> list[ImprovementView]:
    return [
        ImprovementView(
            each.key, it.finding, it.action, it.owner, it.due, bool(it.done), rivals_of(scene, each)
        )
        for each in improvements_of(scene.incident)
        for it in [each.record]
    ]


@router.get("/improvements")
def list_improvements(
    incident: IncidentId, services: Running, _: _Commander
) -> list[ImprovementView]:
    """The after-action report's improvement plan."""
    with scene_of(services, incident) as scene:
        return improvement_views(scene)


@router.post("/improvements")
def state_improvement(
    incident: IncidentId, new: ImprovementEdit, services: Running, visitor: _Commander
) -> Done:
    """Add or change a finding, also after closing. It may name no patient."""
    by = services.author(incident, visitor)
    return done(lists.state_improvement(by, new.id or None, new.edit("id")))
