"""Command's own records."""

from typing import Annotated

from msgspec import Meta

from station.incident.events.agency import AgencyBody, Unit
from station.incident.events.base import (
    Body,
    Code,
    Count,
    Line,
    Name,
    Paragraph,
    Record,
    Seq,
    Subject,
    Tag,
)

MAX_PLAN_CHARS = 30_000


class Capacity(Record, frozen=True):
    """How many a hospital accepts in all, counting those already sent to it."""

    trauma_alerts: Count | None = None
    red: Count | None = None
    yellow: Count | None = None
    green: Count | None = None
    divert: bool | None = None


class Notes(Record, frozen=True):
    objectives: Paragraph | None = None
    command_post: Line | None = None
    staging: Line | None = None
    landing_zone: Line | None = None
    morgue: Line | None = None


class Ribbons(Record, frozen=True):
    red: Count = 0
    yellow: Count = 0
    green: Count = 0
    grey: Count = 0
    black: Count = 0


class CapacityStated(Body, frozen=True, tag="capacity_stated"):
    """Holds only the fields that changed. A cleared number is unknown, whatever the list says."""

    hospital: Code
    capacity: Capacity = Capacity()
    cleared: tuple[str, ...] = ()

    def subjects(self) -> tuple[Subject, ...]:
        return (("capacity", self.hospital),)


class CautionGiven(Body, frozen=True, tag="caution_given"):
    """The loading area was warned, and what it did stands."""

    code: Name
    text: Line
    tag: Tag | None = None
    unit: Code | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("caution", self.tag) if self.tag else ("unit_caution", self.unit or ""),)


class UnitCheckedIn(Body, frozen=True, tag="unit_checked_in"):
    """It is in staging. Its fields add to what the agency's list says."""

    unit: Unit

    def subjects(self) -> tuple[Subject, ...]:
        return (("trip", self.unit.id),)


class UnitAssigned(Body, frozen=True, tag="unit_assigned"):
    unit: Code
    task: Line | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("trip", self.unit),)


class UnitReleased(Body, frozen=True, tag="unit_released"):
    unit: Code

    def subjects(self) -> tuple[Subject, ...]:
        return (("trip", self.unit),)


class HospitalTold(Body, frozen=True, tag="hospital_told"):
    unit: Code
    departure: tuple[Name, Seq]
    # After a diversion, the new hospital has yet to be told.
    hospital: Code | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("told", self.unit),)


class RoleAssigned(Body, frozen=True, tag="role_assigned"):
    role: Name
    holder: Line | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("role", self.role),)


class DutyTicked(Body, frozen=True, tag="duty_ticked"):
    """The duty is given in its words, so that a change of plan cannot move a tick."""

    checklist: Name
    duty: Line
    done: bool = True
    by: Line | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("checklist", self.checklist),)


class Noted(Body, frozen=True, tag="noted"):
    notes: Notes = Notes()
    cleared: tuple[str, ...] = ()

    def subjects(self) -> tuple[Subject, ...]:
        return (("notes", ""),)


class RibbonsCounted(Body, frozen=True, tag="ribbons_counted"):
    """It replaces the same area's earlier count. Different areas add up."""

    area: Line
    ribbons: Ribbons

    def subjects(self) -> tuple[Subject, ...]:
        return (("ribbons", self.area.casefold()),)


class SupplyCounted(Body, frozen=True, tag="supply_counted"):
    item: Line
    on_hand: Count

    def subjects(self) -> tuple[Subject, ...]:
        return (("supply", self.item.casefold()),)


class SupplyRequested(Body, frozen=True, tag="supply_requested"):
    item: Line
    quantity: Count
    wanted_at: Line | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("supply", self.item.casefold()),)


class SupplyRequestClosed(Body, frozen=True, tag="supply_request_closed"):
    item: Line
    request: tuple[Name, Seq]
    # Filled from the inventory, rather than cancelled.
    filled: bool = True

    def subjects(self) -> tuple[Subject, ...]:
        return (("supply", self.item.casefold()),)


class Acknowledged(Body, frozen=True, tag="acknowledged"):
    """Command has seen one of the board's exceptions and wants it off the list."""

    exception: Line

    def subjects(self) -> tuple[Subject, ...]:
        return (("acknowledged", self.exception),)


class PlanStored(AgencyBody, frozen=True, tag="plan_stored"):
    name: Name
    # TOML, as the agency wrote it.
    text: Annotated[str, Meta(max_length=MAX_PLAN_CHARS)]

    def subjects(self) -> tuple[Subject, ...]:
        return (("plan", self.name),)


class PlanPreferred(AgencyBody, frozen=True, tag="plan_preferred"):
    """The plan of every incident that names none."""

    name: Name

    def subjects(self) -> tuple[Subject, ...]:
        return (("preferred_plan", ""),)


KINDS: tuple[type[Body], ...] = (
    CapacityStated,
    CautionGiven,
    UnitCheckedIn,
    UnitAssigned,
    UnitReleased,
    HospitalTold,
    RoleAssigned,
    DutyTicked,
    Noted,
    RibbonsCounted,
    SupplyCounted,
    SupplyRequested,
    SupplyRequestClosed,
    Acknowledged,
    PlanStored,
    PlanPreferred,
)
