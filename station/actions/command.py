"""What Command writes down."""

from collections.abc import Mapping

from msgspec import structs

from station.actions.acts import Act, Author, Draft, drafting, record
from station.incident.command import records
from station.incident.command.headcount import headcount_of
from station.incident.command.plan import END_NOTICES, NOTIFICATIONS
from station.incident.errors import NotFoundError
from station.incident.events.base import EventId
from station.incident.events.command import (
    Acknowledged,
    Capacity,
    CapacityStated,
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
from station.incident.fields import given_fields, require_unchanged
from station.incident.patients.cautions import Caution
from station.incident.wording import counted, phrase


def state_capacity(by: Author, hospital: str, capacity: Capacity, cleared: tuple[str, ...]) -> Act:
    with drafting(by) as draft:
        draft.add(CapacityStated(hospital, capacity, cleared))
        listed = draft.picture.hospitals
        if listed and hospital not in listed:
            text = f"{hospital} is not in the list of hospitals. Undo if the code is mistyped."
            draft.warn([Caution("unlisted_hospital", text)])
        sent = headcount_of(draft.incident).in_transit.values()
        if capacity.divert and (bound := [each for each in sent if each.destination == hospital]):
            units = ", ".join(sorted({each.unit or "" for each in bound if not each.visits} - {""}))
            text = f"{counted(len(bound), 'patient')} bound for {hospital}{phrase('on', units)}."
            draft.warn([Caution("bound_for_divert", f"{text} Tell the loading area.")])
        return draft.record(f"Capacity saved for {hospital}.")


def assign_role(by: Author, role: str, holder: str | None) -> Act:
    with drafting(by) as draft:
        _require_role(draft, role)
        draft.add(RoleAssigned(role, holder))
        return draft.record(f"{draft.plan.roles[role].title}: {holder or 'nobody'}.")


def tick(by: Author, checklist: str, duty: str, *, done: bool) -> Act:
    """It is signed by whoever is signed in, or else by the role's holder."""
    with drafting(by) as draft:
        role = "command"
        if checklist not in (NOTIFICATIONS, END_NOTICES):
            _require_role(draft, role := checklist)
        holder = records.role_holders(draft.incident).get(role)
        draft.add(DutyTicked(checklist, duty, done, holder.by if holder and not by.who else None))
        return draft.record("Ticked." if done else "Tick removed.")


def edit_notes(
    by: Author, notes: Notes, cleared: tuple[str, ...], seen: Mapping[str, object]
) -> Act:
    with drafting(by) as draft:
        now = structs.asdict(records.notes_of(draft.incident))
        require_unchanged(seen, now, dict.fromkeys(cleared) | given_fields(notes))
        draft.add(Noted(notes, cleared))
        return draft.record("Saved.")


def count_ribbons(by: Author, area: str, ribbons: Ribbons) -> Act:
    return record(by, f"Count recorded for {area}.", RibbonsCounted(area, ribbons))


def count_supply(by: Author, item: str, on_hand: int) -> Act:
    return record(by, f"{item}: {on_hand} on hand.", SupplyCounted(item, on_hand))


def request_supply(by: Author, item: str, quantity: int, wanted_at: str | None) -> Act:
    return record(by, f"{quantity} × {item} requested.", SupplyRequested(item, quantity, wanted_at))


def close_supply_request(by: Author, request: EventId, *, filled: bool) -> Act:
    with drafting(by) as draft:
        for supply in records.supplies(draft.incident):
            if any(each.id == request for each in supply.requests):
                draft.add(SupplyRequestClosed(supply.item, request, filled))
                return draft.record("Request filled." if filled else "Request cancelled.")
    raise NotFoundError("that request is not open; choose one from the list")


def acknowledge(by: Author, exception: str) -> Act:
    return record(by, "Taken off the list.", Acknowledged(exception))


def _require_role(draft: Draft, role: str) -> None:
    if role not in draft.plan.roles:
        raise NotFoundError(f"the plan has no such role; choose {', '.join(draft.plan.roles)}")
