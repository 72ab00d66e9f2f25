"""An agency's plan: its levels, loads, ratios, labels and checklists."""

import tomllib
from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from station.incident.errors import RefusedError
from station.incident.events.agency import UnitKind
from station.incident.events.base import Category, Count, Line, Name
from station.incident.events.care import DoseUnit, Label, Sort

_Positive = Annotated[int, Meta(ge=1, le=1_000_000)]
_LevelNumber = Annotated[int, Meta(ge=1, le=99)]
_Label = Annotated[str, Meta(min_length=1, max_length=20)]
# In capitals it ends the treatment's card.
_TreatmentName = Annotated[str, Meta(pattern=r"\A[a-z0-9][a-z0-9-]{0,23}\Z")]
# The plan that holds what any other leaves out.
BASE = "base"
# The checklist of those to be told, which no role may be named.
NOTIFICATIONS = "notifications"
# The same lines again, once the incident is closed.
END_NOTICES = "notifications-of-the-end"


class _Table(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Level(_Table, frozen=True):
    number: _LevelNumber
    # It is reached at this many patients, or at this many reds.
    patients: _Positive
    critical: _Positive | None = None
    response: tuple[Line, ...] = ()
    # How many of the nearest are told.
    hospitals: Count = 0
    trauma_centres: Count = 0
    notify: tuple[Line, ...] = ()


class Ambulances(_Table, frozen=True):
    first: Count
    reds_each: _Positive
    plus: Count = 0


class Loads(_Table, frozen=True):
    reds: _Positive
    patients: _Positive
    # For the kinds of unit that differ from `patients`.
    seats: dict[UnitKind, _Positive]


class Reserve(_Table, frozen=True):
    transports: Count = 0
    als: Count = 0
    bls: Count = 0


class Ratio(_Table, frozen=True):
    """So many staff for every `per` patients."""

    staff: Count
    per: _Positive


class Crew(_Table, frozen=True):
    als: Ratio | None = None
    bls: Ratio | None = None


class Staffing(_Table, frozen=True):
    triage: Ratio
    litter_bearers: Count
    operations: dict[Name, dict[Category, Crew]]


class Limits(_Table, frozen=True):
    red_wait_minutes: _Positive
    retriage_minutes: dict[Category, _Positive]
    tourniquet_minutes: _Positive
    par_minutes: _Positive
    par_answer_minutes: _Positive
    room_minutes: _Positive
    left_behind_minutes: _Positive


class PlannedTreatment(_Table, frozen=True):
    label: Label
    sort: Sort = "procedure"
    # For a procedure that has an amount, as fluids have.
    unit: DoseUnit | None = None


class TransportCodes(_Table, frozen=True):
    """As they are said on the radio: with lights and siren, and without."""

    emergent: _Label = "Code 3"
    routine: _Label = "Code 2"


class Look(_Table, frozen=True):
    label: _Label
    meaning: _Label
    colour: Annotated[str, Meta(pattern=r"\A#[0-9A-Fa-f]{6}\Z")]

    @property
    def ink(self) -> str:
        """Black or white, whichever reads better on the colour (WCAG relative luminance)."""
        parts = [int(self.colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
        r, g, b = (p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in parts)
        return "#000000" if 0.2126 * r + 0.7152 * g + 0.0722 * b > 0.179 else "#ffffff"


class Position(_Table, frozen=True):
    title: Line
    duties: tuple[Line, ...] = ()


class Plan(_Table, frozen=True, kw_only=True):
    name: str
    title: Line
    levels: Annotated[tuple[Level, ...], Meta(min_length=1)]
    # Where an incident starts while nobody knows how many patients there are.
    unknown_count_level: _LevelNumber | None = None
    ambulances: Ambulances | None = None
    loads: Loads
    reserve: Reserve
    staffing: Staffing
    limits: Limits
    categories: dict[Category, Look]
    roles: dict[Name, Position]
    transport_codes: TransportCodes = TransportCodes()
    treatments: dict[_TreatmentName, PlannedTreatment] = {}

    def level(self, number: int | None) -> Level | None:
        return next((level for level in self.levels if level.number == number), None)


def parse_plan(name: str, text: str, shipped: Callable[[str], str | None]) -> Plan:
    """`shipped` gives the text of a plan that this one can extend."""
    table = _with_ancestors(text, shipped)
    try:
        plan = msgspec.convert({**table, "name": name}, Plan)
    except msgspec.ValidationError as error:
        cause = " ".join(str(error).replace("$.", "").split())
        raise RefusedError(
            f"the plan cannot be used: {cause}; see docs/command/plans.md"
        ) from error
    for lower, higher in pairwise(plan.levels):
        if higher.number <= lower.number or higher.patients <= lower.patients:
            raise RefusedError(
                f"the plan's level {higher.number} must have a higher number and more patients "
                f"than level {lower.number} before it; put the levels in rising order"
            )
    if plan.unknown_count_level and not plan.level(plan.unknown_count_level):
        raise RefusedError("the plan's unknown_count_level is none of its levels; correct it")
    if missing := [category for category in Category if category not in plan.categories]:
        raise RefusedError(f"the plan takes away the category {missing[0]}; keep all five")
    if NOTIFICATIONS in plan.roles:
        raise RefusedError(f"a role cannot be called {NOTIFICATIONS}; rename it")
    return plan


def _with_ancestors(text: str, shipped: Callable[[str], str | None]) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise RefusedError(f"the plan is not TOML: {error}; correct it") from error
    if not table:
        raise RefusedError("the plan is empty; start from 'tagtrail plans show florida'")
    parent = table.pop("extends", BASE)
    parent_text = shipped(parent) if isinstance(parent, str) else None
    if parent_text is None:
        raise RefusedError(f"the plan extends {parent!r}, which is not a shipped plan; correct it")
    below = tomllib.loads(parent_text) if parent == BASE else _with_ancestors(parent_text, shipped)
    return _laid_over(below, table)


def _laid_over(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key, and `false` takes a key away."""
    merged = dict(below)
    for key, value in above.items():
        if value is False and key in below:
            del merged[key]
        elif isinstance(value, dict) and isinstance(below.get(key), dict):
            merged[key] = _laid_over(below[key], value)
        else:
            merged[key] = value
    return merged
