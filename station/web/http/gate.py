"""Works out who sent a request."""

import asyncio
import time
from typing import TYPE_CHECKING

from fastapi import HTTPException, Response
from starlette.requests import HTTPConnection

from station.incident.guests.roll import SESSION_DAYS, Guest
from station.kit import credentials
from station.kit.access_log import AccessLog
from station.kit.roles import PersonRole
from station.sync.sockets import is_loopback
from station.web.http.access import PERMISSIONS, Visitor
from station.web.http.limits import Limiter, too_many
from station.web.services import Services

if TYPE_CHECKING:
    from station.kit.member import Member
    from station.kit.records import Person

# Failed sign-ins a second, and at a burst. A whole hospital may share one address.
_FAILURES_PER_ADDRESS = 1 / 6, 20
# Passwords only, so that guessing at someone's name cannot disable their card.
_FAILURES_PER_NAME = 1 / 60, 5
# The same at a collector and its standbys. No machine's name has a dot.
GUEST_COOKIE = "__Host-tagtrail.guest"
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip", "via")


class Gate:
    """For an enrolled station or collector. Without a kit there is none, and everyone is let in."""

    def __init__(self, services: Services, member: "Member") -> None:
        from station.kit.sessions import Sessions

        self.member = member
        self.guests = services.guests
        self.log = AccessLog(services.node)
        self.sessions = Sessions(services.node, member.directory)
        machine = member.enrolment.machine
        # Browsers share cookies among a host's ports. Collectors behind one proxy share a name.
        self.cookie = f"__Host-tagtrail-{machine.name if services.station else 'board'}"
        self._by_address = Limiter(*_FAILURES_PER_ADDRESS)
        self._by_name = Limiter(*_FAILURES_PER_NAME)
        # Each check of a password takes 16 MB and a core.
        self._checking = asyncio.Lock()
        self._check_s = 0.0
        self._own_screen: Visitor | None = None
        if services.station or services.own_screen:
            role = PersonRole.HOSPITAL if machine.hospital else PersonRole.SCENE
            self._own_screen = Visitor(
                f"{machine.name} screen", PERMISSIONS[role], machine.hospital
            )

    async def prepare(self, request: HTTPConnection) -> None:
        token = request.cookies.get(self.cookie)
        if token and not self.sessions.is_loaded(token):
            await asyncio.to_thread(self.sessions.load, token)
        unknown = GUEST_COOKIE in request.cookies and not self.guest(request)
        if self.guests and (unknown or self.guests.is_stale):
            await asyncio.to_thread(self.guests.catch_up)

    def visitor(self, request: HTTPConnection) -> Visitor | None:
        """Quick enough to be asked again for each message of a stream."""
        card = _bearer(request)
        if card is None:
            person = self.sessions.holder(request.cookies.get(self.cookie, ""))
        else:
            person = self.member.directory.card_holder(credentials.hash_card(card))
        if person:
            return visitor_for(person)
        if guest := self.guest(request):
            return Visitor.invited(guest)
        return self._own_screen if card is None and _from_this_machine(request) else None

    def guest(self, request: HTTPConnection) -> Guest | None:
        return self.guests.holder(self.guest_key(request)) if self.guests else None

    def guest_key(self, request: HTTPConnection) -> str:
        card = _bearer(request)
        return request.cookies.get(GUEST_COOKIE, "") if card is None else card

    def sender(self, request: HTTPConnection) -> str:
        """What tells one who is let in from the others at their address. Else it is empty."""
        visitor = self.visitor(request)
        return f"{visitor.name} {request.cookies.get(self.cookie, ''):.8}" if visitor else ""

    def count_failure(self, address: str) -> None:
        """For a wrong key. A right one is too long to be a guess, so it is never held up."""
        allowance = self._by_address.of(address)
        if not allowance.take():
            raise too_many("too many failed sign-ins", allowance.wait_s())

    async def refuse_wrong_key(self, request: HTTPConnection) -> None:
        """For a request that has no visitor. A bearer key on it is a failed sign-in."""
        if _bearer(request) is not None:
            address = request.client.host if request.client else ""
            self.count_failure(address)
            await asyncio.to_thread(self.log.note, "unknown", "failed to sign in", address)

    async def sign_in(self, address: str, name: str, password: str, card: str) -> "Person":
        directory = self.member.directory
        named = None if card else directory.person(name)
        if not card:
            person = named if await self._password_fits(address, name, password) else None
        elif not (person := directory.card_holder(credentials.hash_card(card))):
            self.count_failure(address)
        if person is None:
            # An unknown name may be a password typed in the wrong box.
            who = named.name if named else "unknown"
            await asyncio.to_thread(self.log.note, who, "failed to sign in", address)
            wrong = "that card is not valid" if card else "wrong name or password"
            raise HTTPException(401, f"{wrong}; try again, or ask your administrator")
        how = f"signed in by {'card' if card else 'password'}"
        await asyncio.to_thread(self.log.note, person.name, how, address)
        return person

    async def _password_fits(self, address: str, name: str, password: str) -> bool:
        """Others' failures at an address keep nobody out: a known name has tries of its own."""
        from station.kit.records import key_of

        named, of_address = self.member.directory.person(name), self._by_address.of(address)
        spent = bool(of_address.wait_s())
        # An address that has to wait must not crowd other names out of the limiter.
        of_name = self._by_name.of(key_of(name)) if named or not spent else None
        # Taken beforehand, so that tries made side by side count too.
        if of_name and of_name.take():
            counted = of_address.take()
            async with self._checking:
                began, stored = time.monotonic(), named.password_hash if named else None
                fits = await asyncio.to_thread(credentials.password_fits, password, stored)
                self._check_s = time.monotonic() - began
            if fits:
                of_name.give_back()
                if counted:
                    of_address.give_back()
            if fits or counted:
                return fits
        elif of_name and not spent:
            raise too_many("too many failed sign-ins", of_name.wait_s())
        else:
            # As long as a check takes, so that names cannot be probed.
            await asyncio.sleep(self._check_s)
        raise too_many("too many failed sign-ins", max(of_address.wait_s(), 1))


def visitor_for(person: "Person") -> Visitor:
    return Visitor(person.name, PERMISSIONS[person.role], person.hospital, person.role)


def keep_guest(response: Response, key: str) -> None:
    """It outlasts a closed browser."""
    response.set_cookie(GUEST_COOKIE, key, SESSION_DAYS * 24 * 3600, secure=True, httponly=True)


def _bearer(request: HTTPConnection) -> str | None:
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    return key if scheme.lower() == "bearer" else None


def _from_this_machine(request: HTTPConnection) -> bool:
    """Not by way of a proxy here, nor from a foreign page whose name now points here."""
    return (
        request.client is not None
        and is_loopback(request.client.host)
        and is_loopback(host_of(request))
        and not any(header in request.headers for header in _PROXY_HEADERS)
    )


def host_of(request: HTTPConnection) -> str:
    host = request.headers.get("host", "").lower()
    name, colon, port = host.rpartition(":")
    return (name if colon and port.isdigit() else host).removeprefix("[").removesuffix("]")
