"""A patient's history, in the words of every screen."""

from collections.abc import Sequence
from typing import NamedTuple

from station.incident.care.wording import entry_in_words
from station.incident.command.plan import Plan
from station.incident.events import patient as acts
from station.incident.events.base import Body, Event, Moment, Record
from station.incident.events.care import CareBody
from station.incident.events.codec import kind_of
from station.incident.events.command import CapacityStated, CautionGiven
from station.incident.events.registration import RegistrationHeard
from station.incident.events.transport import Departed, Routed, TransportCodeGiven, UnitSelected
from station.incident.fields import given_fields
from station.incident.fold.ordering import in_order
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients import editing
from station.incident.places.naming import line_in_words, undone_in_words
from station.incident.transport.transport_code import code_in_words
from station.incident.wording import OUTCOMES, phrase

_JOINED = {"linked": "linked to", "replaced": "replaced by", "duplicate": "merged into"}


class TimelineLine(NamedTuple):
    event: Event
    at: Moment
    text: str
    undone: bool


def timeline_of(
    incident: Incident, patient: Patient, plan: Plan, *, details: bool = False
) -> list[TimelineLine]:
    """Without `details` it says that personal details were given, but not what they are."""
    standing = [*patient.events, *editing.cautions_of(incident, patient)]
    if patient.ride and patient.ride.departure:
        standing.append(patient.ride.departure)
    ids = {event.id for event in standing}
    events = {event.id: event for event in (*incident.recorded_for(patient.tag), *standing)}
    return [
        TimelineLine(
            event, incident.when(event), _in_words(event.body, plan, details), event.id not in ids
        )
        for event in in_order(list(events.values()), incident.when)
        if not isinstance(event.body, RegistrationHeard) and not _says_nothing(event.body)
    ]


def _says_nothing(body: Body) -> bool:
    return isinstance(body, acts.Assessed) and body == acts.Assessed(body.tag)


def act_in_words(events: Sequence[Event]) -> str:
    """What follows "Undo" and "Took back"."""
    bodies = [event.body for event in events if not isinstance(event.body, CautionGiven)]
    for body in reversed(bodies):
        if words := undone_in_words(body):
            return words
        match body:
            case acts.Entered():
                return f"the scan of {body.tag}"
            case acts.Loaded():
                return f"loading {body.tag}"
            case acts.Unloaded():
                return f"unloading {body.tag}"
            case acts.Arrived():
                return f"the arrival of {body.tag}"
            case acts.IdentityOffered():
                return f"the licence of {body.tag}"
            case acts.PropertySeen():
                return f"the belongings of {body.tag}"
            case acts.Merged(reason="linked"):
                return f"linking {body.tag} to {body.into}"
            case CareBody() if not any(isinstance(each, acts.Triaged) for each in bodies):
                return f"{entry_in_words(body, details=False).lower()} for {body.tag}"
            case UnitSelected():
                return f"unit {body.unit}"
            case Routed(diversion=True):
                return f"diverting {body.unit or body.tags[0]}"
            case Routed():
                return f"{body.unit or body.tags[0]} to {body.destination}"
            case Departed():
                return f"the departure of {body.unit}"
            case TransportCodeGiven():
                return f"the transport code of {body.unit}"
            case CapacityStated():
                return "the change of capacity"
    if tags := bodies[0].patient_tags():
        return f"{editing.in_words(bodies)} for {tags[0]}"
    return bodies[0].what or _names(kind_of(bodies[0]))


def _in_words(body: Body, plan: Plan, details: bool) -> str:
    match body:
        case acts.Entered():
            return "Scanned at treatment"
        case acts.Triaged():
            return f"Triaged {plan.categories[body.category].label}"
        case acts.Loaded():
            return f"Loaded on {body.unit or 'an unnamed unit'}{phrase('for', body.destination)}"
        case Routed():
            return f"{'Diverted' if body.diversion else 'Assigned'} to {body.destination}"
        case Departed():
            return f"Left{phrase('on', body.unit)}{phrase('for', body.destination)}"
        case TransportCodeGiven():
            return f"{body.unit} runs {code_in_words(body.emergent, plan)}"
        case acts.Arrived():
            return f"Arrived at {body.hospital}"
        case acts.Disposed():
            what = OUTCOMES[body.disposition]
            return f"{what}{phrase('at', body.hospital)}{phrase('to', body.transfer_to)}"
        case acts.Described() if details:
            return _values(body.details, body.cleared)
        case acts.Described():
            return f"Details edited: {_names(*given_fields(body.details), *body.cleared)}"
        case acts.Assessed():
            return _values(body.assessment, body.cleared)
        case acts.IdentityOffered():
            name = f" in the name {body.name or '(unreadable)'}" if details else ""
            return f"Found with a {body.source if details else 'document'}{name}"
        case acts.Registered():
            return f"Record number given at {body.hospital}"
        case acts.BedGiven(bed=None):
            return f"Room or bed taken away at {body.hospital}"
        case acts.BedGiven():
            return f"Room or bed {body.bed if details else 'given'} at {body.hospital}"
        case acts.DisclosureSet():
            return "Marked do not disclose" if body.withheld else "May be disclosed again"
        case acts.PropertySeen():
            return f"Belongings scanned at {body.place}"
        case acts.Noticed():
            return "Read from a distance at loading"
        case acts.Merged():
            return f"{body.tag} {_JOINED[body.reason]} {body.into}"
        case CareBody():
            return entry_in_words(body, details=details)
        case CautionGiven():
            return f"Warned: {body.text}"
    return line_in_words(body, details) or _names(kind_of(body)).capitalize()


def _values(record: Record, cleared: tuple[str, ...]) -> str:
    def shown(value: object) -> object:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return ", ".join(value) if isinstance(value, tuple) else value

    values = given_fields(record) | dict.fromkeys(cleared, "(cleared)")
    values.pop("procedure_at", None)
    return "; ".join(f"{_names(name).capitalize()}: {shown(each)}" for name, each in values.items())


def _names(*fields: str) -> str:
    return ", ".join(fields).replace("_", " ")
