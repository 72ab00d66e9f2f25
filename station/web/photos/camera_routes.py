"""What a station's camera sees, for the photos that are taken on its own screen."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Request, Response

from station.sync.sockets import is_loopback
from station.web.http.access import Permission, Visitor, needs
from station.web.http.gate import host_of
from station.web.photos.images import GIVES_A_JPEG, Small, as_jpeg
from station.web.services import Running, Services

router = APIRouter(tags=["photos"])

_API = "/api/v1/station/camera"
_OPERATORS = Permission.SCENE, Permission.HOSPITAL


@router.get(_API)
def station_has_camera(
    request: Request, services: Running, _: Annotated[Visitor, needs(*_OPERATORS)]
) -> bool:
    """Whether this is a station with a camera, asked from its own machine."""
    return _may_look(request, services)


@router.get(_API + "/view", response_class=Response, responses=GIVES_A_JPEG)
def station_camera_view(
    request: Request,
    services: Running,
    _: Annotated[Visitor, needs(*_OPERATORS, personal=True)],
    small: Small = False,
) -> Response:
    """As a photo is kept. Nothing is recorded."""
    if not (services.station and _may_look(request, services)):
        raise HTTPException(404, "no camera is among this screen's readers; use a phone")
    picture = services.station.readers.camera_view()
    if picture is None:
        raise HTTPException(409, "the camera sends no picture; check its cable, or use a phone")
    return Response(as_jpeg(picture, small=small), media_type="image/jpeg")


def _may_look(request: Request, services: Services) -> bool:
    """Nobody watches a treatment area from elsewhere."""
    is_here = request.client is not None and is_loopback(request.client.host)
    is_here = is_here and is_loopback(host_of(request))
    return is_here and services.station is not None and services.station.readers.has_camera()
