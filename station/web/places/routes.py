"""The counts of these places, and their names."""

from typing import Annotated

from fastapi import APIRouter

from station.incident.events.base import Role
from station.incident.places.occupancy import occupancy_of
from station.web.board.feed import ANYONE
from station.web.board.scene import REFUSALS, IncidentId, scene_of
from station.web.http.access import Permission, Visitor, needs
from station.web.places.views import Places, places_view
from station.web.services import Running

router = APIRouter(prefix="/api/v1", tags=["Places"], responses=REFUSALS)


@router.get("/incidents/{incident}/places")
def get_places(
    incident: IncidentId, services: Running, _: Annotated[Visitor, needs(*ANYONE)]
) -> Places:
    """Counts at collection, decon, the morgue and shelters, and by room."""
    with scene_of(services, incident) as scene:
        return places_view(scene.incident)


@router.get("/checkpoint-places")
def place_names(
    services: Running, visitor: Annotated[Visitor, needs(Permission.SCENE, Permission.RESPOND)]
) -> dict[Role, list[str]]:
    """By role, the names that are in use, so that a second checkpoint can take the same."""
    names: dict[Role, set[str]] = {}
    with services.node.reading():
        for incident in filter(visitor.works_in, services.node.filer().current()):
            for role, name in occupancy_of(incident).in_use():
                names.setdefault(role, set()).update(filter(None, [name]))
    return {role: sorted(each) for role, each in names.items()}
