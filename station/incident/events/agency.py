"""What an agency prepares in peacetime, for all its incidents."""

from typing import Annotated, Any, Literal, Self, cast, get_args

from msgspec import Meta, structs

from station.incident.events.base import (
    Body,
    Code,
    Count,
    Line,
    Millis,
    Moment,
    Name,
    Record,
    Subject,
    Tag,
)

UnitKind = Literal["als", "bls", "helicopter", "bus", "police", "private", "other"]
# They carry no patients. Older machines would refuse these as a `kind`, and know them as "other".
SupportKind = Literal["engine", "strike_team", "task_force"]
FullKind = Literal[UnitKind, SupportKind]
# 1 is the highest. Centres of levels 4 and 5 stabilise a patient and pass them on.
TraumaLevel = Annotated[int, Meta(ge=1, le=5)]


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
    # For adults and for children. `trauma_centre` is true if either is given.
    trauma_level: TraumaLevel | None = None
    paediatric_trauma_level: TraumaLevel | None = None
    children_only: bool | None = None
    address: Line | None = None
    phone: Line | None = None
    # Its number in a national list, by which the next import finds it again.
    national_id: Line | None = None


class Unit(Record, frozen=True):
    id: Code
    agency: Line | None = None
    kind: UnitKind | None = None
    officer: Line | None = None
    seats: Count | None = None
    # It counts only while `kind` is "other".
    other_kind: Name | None = None

    @property
    def is_support(self) -> bool:
        return self.kind == "other" and self.other_kind in get_args(SupportKind)

    @property
    def full_kind(self) -> FullKind | None:
        return cast("SupportKind", self.other_kind) if self.is_support else self.kind

    @classmethod
    def of(cls, id: str, kind: FullKind | None = None, **fields: Any) -> Self:
        if kind in get_args(SupportKind):
            return cls(id, kind="other", other_kind=kind, **fields)
        return cls(id, kind=cast("UnitKind | None", kind), **fields)

    def as_shown(self) -> dict[str, Any]:
        """With one `kind`, as people give it."""
        fields = structs.asdict(self) | {"kind": self.full_kind}
        return {name: value for name, value in fields.items() if name != "other_kind"}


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


class RoomShared(AgencyBody, frozen=True, tag="room_shared"):
    """A region tells its scenes what one incident takes of the hospitals. Numbers only."""

    of: Name
    # When the region last heard from that incident's scene.
    as_of: Moment
    # Hospital, a category or "trauma_alerts" or "untriaged", and how many are there or sent.
    used: tuple[tuple[Code, Line, Count], ...] = ()
    # Hospital, a field of its capacity, the value last given in that incident, and when.
    stated: tuple[tuple[Code, Line, Count | bool | None, Millis], ...] = ()
    # The collector at that scene, if it has one.
    scene: Name | None = None
    ended: bool = False

    def subjects(self) -> tuple[Subject, ...]:
        return (("room", self.of),)


KINDS = (HospitalListed, UnitListed, ChipLinked, RoomShared)
