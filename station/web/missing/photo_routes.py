"""The photos by which someone may be recognised."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Response

from station.incident.care.photos import Named, naming
from station.incident.errors import NotFoundError
from station.incident.reunification.recognising import is_for_centre, is_for_examiner
from station.web.board.scene import IncidentId
from station.web.http.access import Permission, Visitor, needs
from station.web.photos.images import GIVES_A_JPEG, Sha256, Small, photo_response
from station.web.services import Running, Services

router = APIRouter(
    prefix="/api/v1",
    tags=["Who is missing"],
    default_response_class=Response,
    responses=GIVES_A_JPEG,
)


@router.get("/identification/{incident}/photos/{photo}")
def photo_to_identify(
    incident: IncidentId,
    photo: Sha256,
    services: Running,
    _: Annotated[Visitor, needs(Permission.IDENTIFICATION, personal=True)],
    small: Small = False,
) -> Response:
    """A missing person's photo, a patient's face, or the injuries of the dead."""
    return _shown(services, incident, photo, small, is_for_examiner)


@router.get("/reunification/{incident}/faces/{photo}")
def face_of_candidate(
    incident: IncidentId,
    photo: Sha256,
    services: Running,
    _: Annotated[Visitor, needs(Permission.REUNIFICATION, personal=True)],
    small: Small = False,
) -> Response:
    """Only of those whose location may be given."""
    return _shown(services, incident, photo, small, is_for_centre)


def _shown(
    services: Services, key: str, sha256: str, small: bool, allows: Callable[[Named], bool]
) -> Response:
    with services.node.reading() as picture:
        services.incident(key)
        if not any(map(allows, naming(picture, sha256))):
            raise NotFoundError("there is no such photo for you; open the record again")
    return photo_response(services.node, sha256, small=small)
