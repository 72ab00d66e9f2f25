"""Where a checkpoint stands."""

from dataclasses import dataclass

from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.incident.events.places import SCANS
from station.incident.places.naming import checked_name


@dataclass(frozen=True)
class Post:
    role: Role
    hospital: str | None = None
    # Which of several collection points, decon lines, morgues or shelters.
    name: str | None = None

    @property
    def place(self) -> str:
        return " ".join(filter(None, (self.role, self.hospital, self.name)))


def name_for(role: Role, text: str | None) -> str | None:
    name = checked_name(text)
    if name and role not in SCANS:
        raise RefusedError("only collection, decon, a morgue and a shelter have names; remove it")
    return name
