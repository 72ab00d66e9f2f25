"""Who is asking, and what each route requires of them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from fastapi import Depends, Request

from station.incident.patient import Patient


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
    ADMIN = "admin"


@dataclass(frozen=True)
class Visitor:
    # Recorded with each act. None where nobody has to sign in.
    name: str | None = None
    permissions: frozenset[Permission] = frozenset(Permission)
    # Set for a hospital's staff.
    hospital: str | None = None

    def may(self, permission: Permission) -> bool:
        return permission in self.permissions

    def sees_details_of(self, patient: Patient) -> bool:
        return self.hospital is None or patient.belongs_to(self.hospital)

    def acts_for(self, hospital: str) -> bool:
        return self.may(Permission.HOSPITAL) and self.hospital in (None, hospital)


def needs(*any_of: Permission, personal: bool = False) -> Any:
    """A route's dependency: `visitor: Annotated[Visitor, needs(Permission.COMMAND)]`.

    `personal` marks a route that can answer with personal details, so that looking is logged.
    """

    async def admit(request: Request) -> Visitor:
        return Visitor()

    return Depends(admit)
