"""Shutting a person or a station out from the board, and vouching for a list that may be old."""

from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter, HTTPException
from fastapi import Request as HttpRequest
from pydantic import Field

from station.web.board.scene import REFUSALS, Request
from station.web.entrance.access_list import AccessList, access_list, why_not
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done
from station.web.services import Running, Services

if TYPE_CHECKING:
    from station.kit.door import Door

router = APIRouter(prefix="/api/v1/access", tags=["access"], responses=REFUSALS)

_Admin = Annotated[Visitor, needs(Permission.ADMIN)]


class Removing(Request):
    name: str = Field(max_length=200, description="A person's or a station's.")
    removed: bool = Field(True, description="False lets them back in.")


@router.get("/list")
def list_access(services: Running, _: _Admin) -> AccessList:
    """The kit's stations and people as this machine knows them, and who is shut out."""
    return access_list(services)


@router.post("/removals")
def remove(form: Removing, visitor: _Admin, services: Running, request: HttpRequest) -> Done:
    """It holds wherever a revocation would, until an admin or the kit takes it back."""
    member, who = _door(services).member, visitor.name or ""
    name = member.remove(form.name, who) if form.removed else member.let_back(form.name)
    _log(request, who, "removed" if form.removed else "let back in", name=name)
    return Done(f"{name} is {'removed' if form.removed else 'let back in'}.")


@router.post("/confirmation")
def confirm_list(
    visitor: Annotated[Visitor, needs(Permission.COMMAND)], services: Running, request: HttpRequest
) -> Done:
    """Vouches that a restored or blank collector's list lacks no revocation."""
    _door(services).settle()
    _log(request, visitor.name or "", "vouched for the list of stations and people")
    return Done("The list is taken as it is.")


def _door(services: Services) -> "Door":
    if services.door is None:
        raise HTTPException(409, why_not(services))
    return services.door


def _log(request: HttpRequest, who: str, what: str, **about: str) -> None:
    address = request.client.host if request.client else ""
    request.app.state.gate.log.note(who, what, address, about, each_time=True)
