"""One case among the exceptions: what to say of a patient's concern, and how to cure it."""

from collections.abc import Sequence
from typing import NamedTuple

from station.incident.command.concerns import (
    Concern,
    exception_key,
    red_since,
    rival_categories,
)
from station.incident.events.base import Category, Moment
from station.incident.outlook import Outlook
from station.incident.patient import Flag, Patient
from station.incident.patients.cautions import FLAG_WORDS
from station.incident.places.naming import capitalised, stop_words
from station.incident.wording import counted


class Look(NamedTuple):
    """A cure that needs a person's judgement, and where they can make it."""

    label: str
    view: str
    tag: str | None = None


class Do(NamedTuple):
    """A cure that is one act."""

    label: str
    act: str
    fields: dict[str, str]
    # Where it is done, if not in the incident that lists it.
    incident: str | None = None


Cure = Look | Do


class Case(NamedTuple):
    text: str
    cures: Sequence[Cure] = ()
    tag: str | None = None
    category: Category | None = None
    since: Moment | None = None


def do(label: str, act: str, **fields: str) -> Do:
    return Do(label, act, fields)


def case_of(outlook: Outlook, concern: Concern, patient: Patient) -> Case:
    tag, ride, category = patient.tag, patient.ride, patient.category
    loaded_at, left_at = (ride.loaded_at, ride.departed_at) if ride else (None, None)

    def case(text: str, since: Moment | None, *cures: Cure) -> Case:
        return Case(text, list(cures), tag, category, since)

    def correct(label: str, **body: str) -> Cure:
        return do(label, "corrections", tag=tag, **body)

    def triage(category: Category, prefix: str = "") -> Cure:
        return correct(prefix + outlook.plan.categories[category].label, category=category)

    def opening(label: str) -> Cure:
        return Look(label, "patients", tag)

    seen = do("Accept", "acknowledgements", exception=exception_key(concern, patient))
    unit, to = patient.unit or "a unit", patient.destination
    on_its_unit = correct(f"Is on {unit}", unit=unit) if patient.unit else seen
    waits = stop_words(patient.trail.here) if patient.trail.here else "in treatment"
    scanned = waits if patient.trail.here else "at treatment"
    cures: tuple[Cure, ...]
    match concern:
        case Concern.RED_WAITING:
            where = f"On {unit}, which has not left" if ride else f"Still {waits}"
            send = Look("Transport", "transport")
            return case(where, red_since(outlook.incident, patient), send)
        case Concern.TOURNIQUET:
            where = "Released" if patient.scene_disposition else capitalised(waits)
            if patient.hospital or ride:
                where = f"At {patient.hospital}" if patient.hospital else f"On {unit}"
            text = f"{where}, with {counted(len(patient.tourniquets), 'tourniquet')} on"
            return case(text, patient.tourniquets[0], Look("Record", "care", tag), seen)
        case Concern.TWO_PEOPLE:
            return case(
                "The records do not fit one person", None, Look("Sort out", "record", tag), seen
            )
        case Concern.OVERDUE | Concern.UNTIMED:
            cure = correct("Has arrived", hospital=to) if to else opening("Find")
            origin, since = unit, left_at if concern is Concern.OVERDUE else None
            if patient.visits:
                origin, since = f"Transfer from {patient.hospital}", patient.visits[-1].disposed_at
            return case(f"{origin} to {to or 'an unknown hospital'}", since, cure)
        case Concern.PROBABLY_ARRIVED if patient.probably_at is None:
            return case(
                f"{unit} is back; ask where it went", patient.unit_arrived_at, opening("Find")
            )
        case Concern.PROBABLY_ARRIVED:
            there = patient.probably_at or ""
            cures = correct(f"Is at {there}", hospital=there), opening("Find")
            return case(f"{unit} has been to {there}", patient.unit_arrived_at, *cures)
        case Concern.SEEN_IN_TREATMENT if patient.hospital:
            cures = correct(f"Is at {patient.hospital}", hospital=patient.hospital), opening("Open")
            return case(f"Recorded at {patient.hospital}, then scanned {scanned}", None, *cures)
        case Concern.SEEN_IN_TREATMENT:
            here = do("Is in treatment", "unloads", tag=tag)
            return case(f"Loaded on {unit}, then scanned {scanned}", None, here, on_its_unit)
        case Concern.LATE_SCAN | Concern.UNIT_AWAY:
            return case(
                f"Is {unit} right?" if ride else FLAG_WORDS[Flag(concern)],
                None,
                seen,
                opening("Open"),
            )
        case Concern.NOT_LEFT:
            left = (
                do("Has left", "loads", unit=unit, depart="true")
                if patient.unit
                else opening("Open")
            )
            return case(f"On {unit}, with no departure", loaded_at, left)
        case Concern.BLACK_IN_DOUBT:
            cures = opening("Give the category"), Look("Record", "record", tag)
            return case(FLAG_WORDS[Flag.BLACK_IN_DOUBT], None, *cures)
        case Concern.REOPENED | Concern.SEEN_AFTER_DEATH | Concern.RED_RELEASED:
            return case(FLAG_WORDS[Flag(concern)], None, opening("Open"), seen)
        case Concern.CATEGORY_CONFLICT:
            return case(
                "Triaged apart; which is it?", None, *map(triage, rival_categories(patient))
            )
        case Concern.RETRIAGE_DUE:
            same = [triage(category, "Still ")] if category else []
            return case("Last triaged", patient.triaged_at, *same, opening("Change"))
        case Concern.NO_CATEGORY:
            return case("Scanned in", patient.first_seen, *map(triage, list(Category)[:3]))
        case Concern.CONTAMINATED:
            return case("Not yet decontaminated", None, Look("Record", "record", tag))
        case Concern.WRONG_HOSPITAL:
            return case(f"Sent to {to}, arrived at {patient.hospital}", None, seen)
        case Concern.UNIT_CONFLICT:
            sure = [correct(f"Is on {unit}", unit=unit)] if patient.unit else []
            return case("Loaded at two stations", None, *sure, opening("Open"))
        case Concern.DESTINATION_CONFLICT:
            sure = [correct(f"Goes to {to}", destination=to)] if to else []
            return case(f"Ask {unit} where it is going", None, *sure, opening("Open"))
        case Concern.NO_DESTINATION:
            return case(f"Left on {unit}", left_at, opening("Set hospital"))
        case Concern.NO_UNIT:
            return case("Loaded", loaded_at, opening("Set unit"))
