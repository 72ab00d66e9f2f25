"""Who is asking, and what each route requires of them."""

import asyncio
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

from fastapi import Depends, HTTPException, Request

from station.incident.guests.roll import Guest
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.kit.roles import GuestRole, PersonRole

# The key under which a request's scope holds its visitor, or None.
VISITOR = "tagtrail.visitor"
# The only parameters that reach the access log. Others can hold names that were searched for.
_LOGGED = ("incident", "key", "tag", "report", "format", "hospital", "code")
_MAX_LOGGED_CHARS = 60


class Permission(StrEnum):
    # Numbers only: no tag, no name.
    COUNTS = "counts"
    # Patients, one by one. A hospital's staff get personal details of their own only.
    PATIENTS = "patients"
    # Scanning, triage, loading and patients' details at the scene.
    SCENE = "scene"
    # Arrivals, dispositions and capacity, for one's own hospital.
    HOSPITAL = "hospital"
    COMMAND = "command"
    REPORTS = "reports"
    REUNIFICATION = "reunification"
    # The unidentified, living or dead, beside the missing; and the next of kin.
    IDENTIFICATION = "identification"
    ADMIN = "admin"
    # A guest's: a checkpoint of their own at the scene of one incident, and patients' records.
    RESPOND = "respond"
    # A guest's even after that has ended: delivering what their phone holds.
    HAND_IN = "hand_in"


_OF_GUESTS = frozenset({Permission.RESPOND, Permission.HAND_IN})
_OF_STAFF = frozenset(Permission) - _OF_GUESTS
_ON_PATIENTS = frozenset({Permission.COUNTS, Permission.PATIENTS})
PERMISSIONS = {
    PersonRole.ADMIN: _OF_STAFF,
    PersonRole.COMMAND: _OF_STAFF - {Permission.ADMIN, Permission.IDENTIFICATION},
    PersonRole.SCENE: _ON_PATIENTS | {Permission.SCENE},
    PersonRole.HOSPITAL: _ON_PATIENTS | {Permission.HOSPITAL},
    # Not even counts, which in a small incident tell who died.
    PersonRole.REUNIFICATION: frozenset({Permission.REUNIFICATION}),
    PersonRole.EXAMINER: frozenset({Permission.IDENTIFICATION}),
    PersonRole.VIEWER: frozenset({Permission.COUNTS}),
}


@dataclass(frozen=True)
class Visitor:
    # Recorded with each act. None where nobody has to sign in.
    name: str | None = None
    permissions: frozenset[Permission] = _OF_STAFF
    # Set for a hospital's staff.
    hospital: str | None = None
    # None unless signed in.
    role: PersonRole | GuestRole | None = None
    guest: Guest | None = None

    @classmethod
    def invited(cls, guest: Guest) -> Self:
        permissions = _OF_GUESTS - {Permission.RESPOND} if guest.ended else _OF_GUESTS
        return cls(guest.signature, permissions, None, GuestRole.RESPONDER, guest)

    def may(self, permission: Permission) -> bool:
        return permission in self.permissions

    def works_in(self, incident: Incident) -> bool:
        return self.guest is None or self.guest.incident in incident.keys

    def sees_details_of(self, patient: Patient) -> bool:
        if self.guest:
            return not self.guest.ended and self.guest.has_scanned(patient)
        return self.hospital is None or patient.belongs_to(self.hospital)

    def acts_for(self, hospital: str) -> bool:
        return self.may(Permission.HOSPITAL) and self.hospital in (None, hospital)

    def may_scan_at(self, hospital: str | None) -> bool:
        """None is the scene."""
        if hospital:
            return self.acts_for(hospital)
        return self.may(Permission.SCENE) or self.may(Permission.RESPOND)


def needs(*any_of: Permission, personal: bool = False) -> Any:
    """A route's dependency: `visitor: Annotated[Visitor, needs(Permission.COMMAND)]`.

    `personal` marks a route that can answer with personal details, so that looking is logged.
    With no permission named, anyone who is let in at all will do.
    """

    async def admit(request: Request) -> Visitor:
        visitor: Visitor | None = request.scope.get(VISITOR)
        if visitor is None:
            raise HTTPException(401, "sign in first")
        if any_of and not any(map(visitor.may, any_of)):
            if visitor.guest and visitor.guest.ended:
                raise HTTPException(403, visitor.guest.ended.words)
            raise HTTPException(403, "your role may not do this; sign in with one that may")
        if personal and visitor.name:
            await _log_look(request, visitor.name)
        return visitor

    return Depends(admit)


async def _log_look(request: Request, who: str) -> None:
    given = {**request.query_params, **request.path_params}
    about = {key: str(given[key])[:_MAX_LOGGED_CHARS] for key in _LOGGED if key in given}
    what = f"{request.method} {request.scope['route'].path}"
    address = request.client.host if request.client else ""
    await asyncio.to_thread(request.app.state.gate.log.note, who, what, address, about)
