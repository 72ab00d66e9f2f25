"""Opening, describing, closing and merging incidents, and moving patients between them."""

from collections.abc import Collection, Iterable, Sequence

from msgspec import structs

from station.actions.commanding.merging import joint_lines
from station.incident.errors import ConflictError, NotFoundError, RefusedError
from station.incident.events.base import Body, EventId
from station.incident.events.lifecycle import (
    IncidentClosed,
    IncidentDescribed,
    IncidentInfo,
    IncidentJoined,
    IncidentOpened,
    IncidentReopened,
)
from station.incident.fields import edited, given_fields
from station.incident.filing import declaring, moving
from station.incident.filing.moving import PastEvent
from station.incident.filing.shared_tags import filed_elsewhere
from station.incident.fold.acts import act_of
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients.cautions import Caution
from station.incident.patients.editing import cautions_of
from station.incident.tags import normalise
from station.journal.node import Node, new_id
from station.journal.plans import plan_named, plan_of


def open_incident(
    node: Node, given: IncidentInfo, who: str | None, *, separate: bool, may_name: bool = False
) -> tuple[Incident, bool]:
    """Also tells whether scans had opened it already, so that it only got its name.

    Unless it is `separate`, an unnamed incident under way is most likely the same one.
    """
    info, _ = _trimmed(given)
    if not info.name:
        raise RefusedError("an incident's name cannot be blank; give one")
    with node.lock:
        unnamed = [] if separate else declaring.unnamed_under_way(node.filer())
        # Scans that may be of real patients are never made a drill without being asked.
        if unnamed and (not may_name or len(unnamed) > 1 or info.drill):
            raise ConflictError(
                f"scans have already opened the unnamed incident {unnamed[-1].id}; "
                "name that one, or open this one as separate"
            )
        plan = plan_named(node.picture, info.plan) if info.plan else plan_of(node.picture)
        info = structs.replace(info, plan=plan.name)
        declaring.check_info(info, plan)
        key = unnamed[0].id if unnamed else new_id()
        body = IncidentDescribed(info) if unnamed else IncidentOpened(info)
        node.record(body, incident=key, who=who)
        return _incident(node, key), bool(unnamed)


def describe(
    node: Node, key: str, given: IncidentInfo, cleared: tuple[str, ...], who: str | None
) -> Incident:
    """A blank text clears its field too."""
    info, blanks = _trimmed(given)
    with node.lock:
        incident = _incident(node, key)
        plan = plan_named(node.picture, info.plan) if info.plan else plan_of(node.picture, incident)
        info = structs.replace(info, plan=plan.name) if info.plan else info
        declaring.check_info(edited(incident.info, info, cleared + blanks), plan)
        node.record(IncidentDescribed(info, cleared + blanks), incident=incident.id, who=who)
        return _incident(node, key)


def close(node: Node, key: str, who: str | None) -> tuple[Incident, bool]:
    """Also tells whether it was open."""
    with node.lock:
        incident = _incident(node, key)
        if was_open := incident.is_open:
            node.record(IncidentClosed(), incident=incident.id, who=who)
        return incident, was_open


def reopen(node: Node, key: str, who: str | None) -> tuple[Incident, bool]:
    """Also tells whether it was closed."""
    with node.lock:
        incident = _incident(node, key)
        if was_closed := not incident.is_open:
            node.record(IncidentReopened(), incident=incident.id, who=who)
        return incident, was_closed


def merge(node: Node, key: str, into: str, who: str | None) -> tuple[Incident, list[Caution]]:
    """Returns the one that remains, and what to warn of."""
    with node.lock:
        source, target = _incident(node, key), _incident(node, into)
        cautions = declaring.merge_cautions(source, target)
        sides = ((each, plan_of(node.picture, each)) for each in (source, target))
        lines, of_lines = joint_lines(node.picture, *sides)
        node.record(declaring.merging(source, target), incident=source.id, who=who)
        if lines:
            node.record(*lines, incident=target.id, who=who)
        return target, cautions + of_lines


def move(
    node: Node, key: str, tags: Iterable[str], into: str, who: str | None
) -> tuple[list[Patient], list[Caution]]:
    """Returns those who were moved, and what to warn of."""
    with node.lock:
        source, target = _incident(node, key), _incident(node, into)
        declaring.check_move(source, target)
        patients = list({p.tag: p for p in (_patient(source, tag) for tag in tags)}.values())
        cautions = list(declaring.move_cautions(source, patients, target))
        past, filed = refiling(node, source, patients, target.id)
        node.record_past(past, who=who, filed=filed)
        return patients, cautions


def claim(node: Node, into: str, warning: EventId, who: str | None) -> Patient:
    """A tag was used again: its scans, from the one that is in doubt, are a new patient's."""
    with node.lock:
        target = _incident(node, into)
        doubts = [
            each for each in filed_elsewhere(node.picture, target) if each.event.id == warning
        ]
        if not doubts:
            raise ConflictError("that scan is no longer in doubt; look at the list again")
        source, patient, doubt, _ = doubts[0]
        declaring.check_move(source, target)
        events = [*patient.events, *cautions_of(source, patient)]
        since = {event.id for event in act_of(doubt, events)}
        since |= {event.id for event in events if source.clocks.before(doubt, event)}
        past, filed = refiling(node, source, [patient], target.id, since)
        node.record_past(past, who=who, filed=filed)
        return patient


def place_unsorted(
    node: Node, tags: Collection[str] | None, into: str, who: str | None, count: int | None = None
) -> tuple[list[Patient], list[Caution]]:
    """Like a move, from whichever trays have them. With no `tags`, all that are unsorted.

    `count` is how many the person saw, so that nobody is placed who has come in since.
    """
    with node.lock:
        target, trays = _incident(node, into), node.picture.trays()
        wanted = None if tags is None else list(map(normalise, tags))
        if missing := [t for t in wanted or () if not any(tray.patient(t) for tray in trays)]:
            raise ConflictError(f"{missing[0]} is not among the unsorted; look at them again")
        past: list[PastEvent] = []
        filed: list[tuple[str | None, Body]] = []
        placed: list[Patient] = []
        cautions: list[Caution] = []
        for tray in trays:
            found = filter(None, map(tray.patient, tray.patients if wanted is None else wanted))
            if patients := list({each.tag: each for each in found}.values()):
                declaring.check_move(tray, target)
                cautions += declaring.move_cautions(tray, patients, target)
                placed += patients
                copies, joins = refiling(node, tray, patients, target.id)
                past, filed = past + copies, filed + joins
        if not placed:
            raise ConflictError("no patient is unsorted; there is nothing to place")
        if count not in (None, len(placed)):
            raise ConflictError(f"{len(placed)} are unsorted now, not {count}; look at them again")
        node.record_past(past, who=who, filed=filed)
        return placed, cautions


def refiling(
    node: Node,
    source: Incident,
    patients: Sequence[Patient],
    into: str,
    only: Collection[EventId] | None = None,
) -> tuple[list[PastEvent], list[tuple[str | None, Body]]]:
    """What to record for a move, of all that is known of the patients or `only` of some events."""
    if declaring.goes_whole(source, patients, only):
        # Provisional parts too, or the collector would weigh them again and take them out.
        parts = [key for key in source.keys - {source.id} if node.picture.filings[key].undecided]
        return [], [(key, IncidentJoined(into)) for key in (source.id, *sorted(parts))]
    return moving.move(node.picture, patients, into, node.now(), new_id, only), []


def _incident(node: Node, key: str) -> Incident:
    incident = node.incident(key)
    if incident is None:
        raise NotFoundError("there is no such incident; choose one from the list")
    return incident


def _patient(incident: Incident, tag: str) -> Patient:
    patient = incident.patient(normalise(tag))
    if patient is None:
        raise NotFoundError("this incident has no patient with that tag; search for it")
    return patient


def _trimmed(info: IncidentInfo) -> tuple[IncidentInfo, tuple[str, ...]]:
    """Without blank texts, and the names of the fields that were blank."""
    texts = {k: v.strip() for k, v in given_fields(info).items() if isinstance(v, str)}
    blanks = tuple(name for name, text in texts.items() if not text)
    return structs.replace(info, **{name: text or None for name, text in texts.items()}), blanks
