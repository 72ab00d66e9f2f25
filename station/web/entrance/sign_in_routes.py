"""Signing in and out, and taking the kit's word on who may."""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import RedirectResponse
from msgspec.structs import asdict
from pydantic import BaseModel, Field

from station.actions import guests
from station.incident.events.access import Signed
from station.incident.events.base import Moment
from station.incident.patients.summary import utc_of
from station.incident.transport.hospital_codes import names_of
from station.journal.database import JournalError
from station.kit import credentials
from station.kit.access_log import read_access_log
from station.kit.credentials import MAX_PASSWORD_CHARS
from station.kit.roles import GuestRole, PersonRole
from station.web.guests.host import why_no_guests
from station.web.http.access import VISITOR, Permission, Visitor, needs
from station.web.http.gate import GUEST_COOKIE, Gate, keep_guest, visitor_for
from station.web.http.pages import page
from station.web.services import Running

router = APIRouter(tags=["access"])


class SignIn(BaseModel):
    """A name with its password, or a card."""

    name: str = Field("", max_length=200)
    password: str = Field("", max_length=MAX_PASSWORD_CHARS)
    card: str = Field("", max_length=500, description="A card's link, or the letters on it.")


class AsGuest(BaseModel):
    id: str
    incident: str
    ended: str | None = Field(description="Why their right has ended, in words.")


class Me(BaseModel):
    name: str | None = Field(description="Null where nobody has to sign in.")
    role: PersonRole | GuestRole | None = Field(description="Null unless signed in.")
    hospital: str | None
    permissions: list[Permission]
    guest: AsGuest | None = None


class SignedRecord(BaseModel):
    text: str = Field(max_length=4000)
    signature: str = Field(max_length=200)


class Records(BaseModel):
    records: list[SignedRecord] = Field(max_length=100)
    proof: str | None = Field(
        None,
        max_length=200,
        description="The kit's signature of `challenge`. With it, `records` may hold removals.",
    )
    last: bool = Field(False, description="With `proof`: the kit has now sent all that it has.")


class Taken(BaseModel):
    new: int
    hospitals: dict[str, str] = Field(description="The agency's list: each name by its code.")
    challenge: str = ""
    removals: list[SignedRecord] = Field(default=[], description="From boards. Only for `last`.")
    records: list[SignedRecord] = Field(default=[], description="All that stand. Only for `last`.")


class LogEntry(BaseModel):
    at: int = Field(description="Milliseconds since 1970, in UTC.")
    utc: str = Field(description="The same time.")
    approximate: bool
    who: str
    what: str
    about: dict[str, str]
    address: str


async def _gate(request: Request) -> Gate:
    gate: Gate | None = request.app.state.gate
    if gate is None:
        raise HTTPException(409, "this machine is not enrolled, so nobody signs in")
    return gate


_Enrolled = Annotated[Gate, Depends(_gate)]


@router.get("/sign-in", include_in_schema=False)
async def sign_in_page(request: Request, services: Running) -> Response:
    gate: Gate | None = request.app.state.gate
    if gate is None:
        return RedirectResponse("/")
    machine = gate.member.enrolment.machine.name
    visitor, takes_guests = request.scope[VISITOR], not why_no_guests(services)
    return page("access/sign_in.html", machine=machine, visitor=visitor, takes_guests=takes_guests)


@router.post("/sign-in", responses={401: {}, 409: {}, 429: {}})
async def sign_in(given: SignIn, gate: _Enrolled, request: Request, response: Response) -> Me:
    """Sets a session cookie. A script can instead send `Authorization: Bearer <card's key>`."""
    from station.kit.sessions import LIFE_MS

    address = request.client.host if request.client else ""
    before = request.cookies.get(gate.cookie, "")
    if gate.guests and (guest := gate.guests.holder(given.card)):
        await asyncio.to_thread(gate.sessions.end, before)
        await asyncio.to_thread(gate.log.note, guest.signature, "signed in as a guest", address)
        keep_guest(response, credentials.bare_key(given.card))
        return _described(Visitor.invited(guest))
    person = await gate.sign_in(address, given.name, given.password, given.card)
    await asyncio.to_thread(gate.sessions.end, before)
    token = await asyncio.to_thread(gate.sessions.begin, person)
    response.set_cookie(gate.cookie, token, LIFE_MS // 1000, secure=True, httponly=True)
    return _described(visitor_for(person))


@router.post("/sign-out", status_code=204, responses={409: {}})
def sign_out(gate: _Enrolled, services: Running, request: Request, response: Response) -> None:
    if GUEST_COOKIE in request.cookies:
        # With a full disk the cookie must go all the same.
        with suppress(JournalError):
            if guest := gate.guest(request):
                guests.leave(services.node, guest)
        response.delete_cookie(GUEST_COOKIE, secure=True, httponly=True)
    gate.sessions.end(request.cookies.get(gate.cookie, ""))
    response.delete_cookie(gate.cookie, secure=True, httponly=True)


@router.get("/api/v1/me")
async def me(visitor: Annotated[Visitor, needs()]) -> Me:
    return _described(visitor)


@router.post("/api/v1/access/records", responses={403: {}, 409: {}})
def take_records(given: Records, gate: _Enrolled, services: Running) -> Taken:
    """For `tagtrail kit send`. The authority's signature stands in for signing in."""
    records = [Signed(record.text, record.signature) for record in given.records]
    member = gate.member
    proved = given.proof is not None and member.directory.is_proof(member.challenge, given.proof)
    if not (proved or (given.proof is None and all(map(member.directory.is_genuine, records)))):
        raise HTTPException(403, "these records are not signed by this agency's kit")
    with services.node.reading() as picture:
        hospitals = names_of(picture.hospitals) if records else {}
    taken = Taken(new=member.take(records), hospitals=hospitals, challenge=member.challenge)
    if proved and given.last:
        taken.removals = [SignedRecord(**asdict(each)) for each in member.directory.words()]
        taken.records = [SignedRecord(**asdict(each)) for _, each in member.directory.standing()]
        if services.door:
            services.door.settle()
    return taken


@router.get("/api/v1/access/log", responses={409: {}})
def access_log(
    _: Annotated[Visitor, needs(Permission.ADMIN)],
    __: _Enrolled,
    services: Running,
    last: Annotated[int, Query(ge=1, le=10_000)] = 1000,
) -> list[LogEntry]:
    """Who signed in at this machine, and who looked at personal details. The oldest first."""
    entries = deque(read_access_log(services.node.folder), last)
    return [LogEntry(**asdict(entry), utc=utc_of(Moment(entry.at))) for entry in entries]


def _described(visitor: Visitor) -> Me:
    guest = visitor.guest
    ended = guest.ended.words if guest and guest.ended else None
    return Me(
        name=visitor.name,
        role=visitor.role,
        hospital=visitor.hospital,
        permissions=sorted(visitor.permissions),
        guest=AsGuest(id=guest.id, incident=guest.incident, ended=ended) if guest else None,
    )
