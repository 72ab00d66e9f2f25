"""Where a browser lands."""

from typing import Annotated

from fastapi import APIRouter
from fastapi.responses import RedirectResponse

from station.kit.roles import PersonRole
from station.web.http.access import Visitor, needs
from station.web.services import Running, Services

router = APIRouter()


@router.get("/", include_in_schema=False)
async def home(services: Running, visitor: Annotated[Visitor, needs()]) -> RedirectResponse:
    return RedirectResponse(_first_page(services, visitor))


def _first_page(services: Services, visitor: Visitor) -> str:
    if visitor.guest:
        return "/checkpoint"
    if visitor.role is PersonRole.REUNIFICATION:
        return "/reunification"
    if visitor.role is PersonRole.EXAMINER:
        return "/identification"
    post = services.station.checkpoint.post.hospital if services.station else None
    # At their own door's station they came to scan.
    if visitor.role is PersonRole.HOSPITAL and (services.collector or post != visitor.hospital):
        return "/hospital"
    # A card leads to the collector, and so to the board, even if a standby is standing in.
    if services.station is None or (services.collector and visitor.role):
        return "/board"
    works_here = visitor.may_scan_at(services.station.checkpoint.post.hospital)
    return "/station" if works_here else "/board"
