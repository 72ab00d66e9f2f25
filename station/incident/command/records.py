"""What Command writes down: roles, checklists, objectives, places, ribbon counts and supplies."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec import structs

from station.incident.events.base import Event, EventId, Moment
from station.incident.events.command import (
    CautionGiven,
    DutyTicked,
    Noted,
    Notes,
    Ribbons,
    RibbonsCounted,
    RoleAssigned,
    SupplyCounted,
    SupplyRequestClosed,
    SupplyRequested,
)
from station.incident.fields import Statement, edited, rivals
from station.incident.incident import Incident


class Signed(NamedTuple):
    by: str | None
    at: Moment


class RibbonCount(NamedTuple):
    area: str
    ribbons: Ribbons
    at: Moment


class SupplyRequest(NamedTuple):
    id: EventId
    quantity: int
    wanted_at: str | None
    at: Moment


class Supply(NamedTuple):
    item: str
    # None if it was asked for but never counted.
    on_hand: int | None
    # Those still open.
    requests: list[SupplyRequest]


def role_holders(incident: Incident) -> dict[str, Signed]:
    """By the plan's key for the role: who holds it, and since when."""
    return {
        event.body.role: Signed(event.body.holder, incident.when(event))
        for event in _latest(incident, "role")
        if isinstance(event.body, RoleAssigned) and event.body.holder
    }


def ticks(incident: Incident, checklist: str, since: Moment | None = None) -> dict[str, Signed]:
    """By the duty's words."""
    done: dict[str, Signed] = {}
    for event in incident.histories.of("checklist", checklist):
        if since and incident.when(event).ms < since.ms:
            continue
        if isinstance(body := event.body, DutyTicked):
            if body.done:
                done.setdefault(body.duty, Signed(body.by or event.who, incident.when(event)))
            else:
                done.pop(body.duty, None)
    return done


def notes_of(incident: Incident) -> Notes:
    notes = Notes()
    for event in incident.histories.of("notes"):
        if isinstance(event.body, Noted):
            notes = edited(notes, event.body.notes, event.body.cleared)
    return notes


def rival_notes(incident: Incident) -> dict[str, list[Statement]]:
    return rivals(
        (event, event.body.notes, event.body.cleared)
        for event in incident.histories.of("notes")
        if isinstance(event.body, Noted)
    )


def ribbon_counts(incident: Incident) -> list[RibbonCount]:
    """Each area's latest count."""
    return [
        RibbonCount(event.body.area, event.body.ribbons, incident.when(event))
        for event in _latest(incident, "ribbons")
        if isinstance(event.body, RibbonsCounted)
    ]


def ribbon_total(incident: Incident) -> Ribbons | None:
    """None until triage has reported."""
    counts = [structs.astuple(count.ribbons) for count in ribbon_counts(incident)]
    return Ribbons(*map(sum, zip(*counts, strict=True))) if counts else None


def supplies(incident: Incident) -> list[Supply]:
    found = (_supply(incident, key) for key in incident.histories.names("supply"))
    return [supply for supply in found if supply.on_hand is not None or supply.requests]


def cautions_given(incident: Incident) -> list[tuple[Moment, CautionGiven]]:
    """Every warning at the loading area, oldest first."""
    given = [
        (incident.when(event), event.body)
        for kind in ("caution", "unit_caution")
        for name in incident.histories.names(kind)
        for event in incident.histories.of(kind, name)
        if isinstance(event.body, CautionGiven)
    ]
    return sorted(given, key=lambda each: each[0])


def _supply(incident: Incident, key: str) -> Supply:
    item, on_hand = "", None
    requests: dict[EventId, SupplyRequest] = {}
    for event in incident.histories.of("supply", key):
        match event.body:
            case SupplyCounted() as body:
                item, on_hand = item or body.item, body.on_hand
            case SupplyRequested() as body:
                item, at = item or body.item, incident.when(event)
                requests[event.id] = SupplyRequest(event.id, body.quantity, body.wanted_at, at)
            case SupplyRequestClosed() as body:
                request = requests.pop(body.request, None)
                if request and body.filled and on_hand is not None:
                    on_hand = max(0, on_hand - request.quantity)
    return Supply(item, on_hand, list(requests.values()))


def _latest(incident: Incident, kind: str) -> Iterator[Event]:
    histories = incident.histories
    return filter(None, (histories.latest(kind, name) for name in histories.names(kind)))
