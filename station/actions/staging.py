"""Units as they come to staging, are put to work and are let go."""

from msgspec import structs

from station.actions.acts import Act, Author, drafting, record
from station.actions.commanding.resources import add_counting
from station.incident.cards import CardKind, card_in, checked_code
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.agency import Unit
from station.incident.events.command import UnitAssigned, UnitCheckedIn, UnitReleased
from station.incident.events.operations import UnitCounted
from station.incident.operations.resources import kind_for
from station.incident.patients.cautions import Caution
from station.incident.transport.staging import service_of, unit_of
from station.incident.transport.trips import aboard
from station.incident.wording import counted


def check_in(
    by: Author, unit: Unit, resource: str | None = None, part_of: str | None = None
) -> Act:
    """Its id may be the text of its card."""
    card = card_in(unit.id)
    if card and card.kind is not CardKind.UNIT:
        raise RefusedError("that is not a unit's card; scan the card that the crew carries")
    id_ = card.value if card else checked_code(unit.id)
    with drafting(by) as draft:
        if draft.patient(id_):
            raise RefusedError(f"{id_} is a patient's tag; scan the card that the crew carries")
        if resource and not (unit.kind or unit_of(draft.picture, draft.incident, id_).kind):
            said = Unit.of(id_, kind_for(resource))
            unit = structs.replace(unit, kind=said.kind, other_kind=said.other_kind)
        if unit.full_kind == "other":
            # A check-in only adds, so it must say that this is no engine after all.
            unit = structs.replace(unit, other_kind="other")
        draft.add(UnitCheckedIn(structs.replace(unit, id=id_)))
        if resource or part_of:
            add_counting(draft, UnitCounted(id_, resource, part_of))
        return draft.record(f"{id_} is in staging.")


def assign(by: Author, unit: str, task: str | None) -> Act:
    return record(by, f"{unit} is assigned.", UnitAssigned(unit, task))


def release(by: Author, unit: str) -> Act:
    with drafting(by) as draft:
        if not service_of(draft.picture, draft.incident, unit).stays:
            raise NotFoundError(f"{unit} is not at this incident; choose one from the log")
        draft.add(UnitReleased(unit))
        if load := aboard(draft.incident, unit):
            text = f"{unit} has {counted(len(load), 'patient')} aboard. Depart it, or unload."
            draft.warn([Caution("still_loaded", text)], unit=unit)
        return draft.record(f"{unit} is released.")
