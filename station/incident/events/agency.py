"""What an agency prepares in peacetime, for all its incidents."""

from typing import Literal

from station.incident.events.base import Body, Code, Count, Line, Record, Subject, Tag

UnitKind = Literal["als", "bls", "helicopter", "bus", "police", "private", "other"]


class Hospital(Record, frozen=True):
    code: Code
    name: Line
    # How many it accepts. None is unknown, which is not zero.
    red: Count | None = None
    yellow: Count | None = None
    green: Count | None = None
    trauma_alerts: Count | None = None
    trauma_centre: bool | None = None
    burn: bool | None = None
    paediatric: bool | None = None
    helipad: bool | None = None
    minutes_away: Count | None = None


class Unit(Record, frozen=True):
    id: Code
    agency: Line | None = None
    kind: UnitKind | None = None
    officer: Line | None = None
    seats: Count | None = None


class AgencyBody(Body, frozen=True):
    in_incident = False


class HospitalListed(AgencyBody, frozen=True, tag="hospital_listed"):
    hospital: Hospital
    removed: bool = False

    def subjects(self) -> tuple[Subject, ...]:
        return (("hospital", self.hospital.code),)


class UnitListed(AgencyBody, frozen=True, tag="unit_listed"):
    unit: Unit
    removed: bool = False

    def subjects(self) -> tuple[Subject, ...]:
        return (("unit", self.unit.id),)


class ChipLinked(AgencyBody, frozen=True, tag="chip_linked"):
    """The chip is part of the tag with this printed number."""

    chip: Tag
    tag: Tag

    def subjects(self) -> tuple[Subject, ...]:
        return (("chip", self.chip),)


KINDS = (HospitalListed, UnitListed, ChipLinked)
