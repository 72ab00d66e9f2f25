"""What the loading area sees beside the last scan, and the units and hospitals to choose from."""

import re
from collections import defaultdict
from dataclasses import dataclass

from station.checkpoint import buttons
from station.checkpoint.checkpoint import Checkpoint
from station.incident.command.headcount import headcount_of
from station.incident.events.base import MAX_CODE_CHARS
from station.incident.incident import Incident
from station.incident.patient import Patient, Status
from station.incident.transport import loads, staging, trips
from station.incident.transport.destinations import suggest_destination
from station.incident.transport.worksheet import COLUMNS, diverting, worksheet
from station.journal.node import Node
from station.journal.plans import plan_of
from station.web.screens.briefs import PatientBrief, patient_brief

_NEXT_SHOWN = 6


@dataclass
class Advice:
    hospital: str
    name: str
    reason: str
    # False if even the best choice is full or on divert.
    fits: bool


@dataclass
class UnitLoad:
    unit: str
    kind: str | None
    destination: str | None
    patients: list[PatientBrief]


@dataclass
class LoadingPanel:
    current: UnitLoad | None
    advice: Advice | None
    # How many are aboard each other open unit.
    also_open: dict[str, int]
    next: list[PatientBrief]
    waiting: int
    # Read from a distance, and waiting to be confirmed.
    distant: list[str]
    # The hospitals that are on divert.
    diverting: list[str]


@dataclass
class Room:
    accepting: int | None
    used: int


@dataclass
class HospitalChoice:
    code: str
    name: str
    divert: bool
    # By trauma_alerts, red, yellow and green.
    room: dict[str, Room]


@dataclass
class Choices:
    hospitals: list[HospitalChoice]
    open_units: list[UnitLoad]
    under_way: list[UnitLoad]
    # In staging, then the rest of the agency's list.
    free_units: list[UnitLoad]
    # Every id that is known here, so that a new vehicle gets another.
    known_units: list[str]


def loading_panel(checkpoint: Checkpoint) -> LoadingPanel:
    node, incident = checkpoint.node, checkpoint.assignment.incident()
    if incident is None:
        return LoadingPanel(None, None, {}, [], 0, checkpoint.unconfirmed.waiting(), [])
    unit = checkpoint.loading.current_unit()
    open_units = _by_unit(node, incident, Status.LOADED)
    aboard = open_units.pop(unit or "", [])
    return LoadingPanel(
        current=_load(node, incident, unit, aboard) if unit else None,
        advice=_advice(node, incident, unit, aboard) if unit else None,
        also_open={other: len(patients) for other, patients in open_units.items()},
        next=[patient_brief(incident, p) for p in _next_up(node, incident, unit)],
        waiting=len(headcount_of(incident).queue),
        distant=checkpoint.unconfirmed.waiting(),
        diverting=diverting(node.filer(), incident),
    )


def choices(checkpoint: Checkpoint) -> Choices:
    node, at_door = checkpoint.node, checkpoint.post.hospital is not None
    incident = (
        buttons.capacity_incident(checkpoint) if at_door else checkpoint.assignment.incident()
    )
    listed, hospitals = node.picture.units, hospital_choices(node, incident)
    if incident is None:
        free = [
            UnitLoad(unit.id, unit.kind, None, [])
            for unit in listed.values()
            if not unit.is_support
        ]
        return Choices(hospitals, [], [], free, list(listed))
    loaded = _by_unit(node, incident, Status.LOADED)
    gone = {
        unit: patients
        for unit in _by_unit(node, incident, Status.EN_ROUTE)
        if (patients := trips.under_way(incident, unit))
    }
    states = {stay.unit.id: stay.state for stay in staging.staging_log(node.picture, incident)}
    known = sorted({*states, *listed}, key=_as_counted)
    known.sort(key=lambda unit: states.get(unit) not in ("staged", "assigned"))
    units = (staging.unit_of(node.picture, incident, unit) for unit in known if unit not in loaded)
    free_ids = [unit.id for unit in units if not unit.is_support]
    return Choices(
        hospitals,
        [_load(node, incident, unit, patients) for unit, patients in loaded.items()],
        [_load(node, incident, unit, patients) for unit, patients in gone.items()],
        [_load(node, incident, unit, []) for unit in free_ids],
        known,
    )


def hospital_choices(node: Node, incident: Incident | None) -> list[HospitalChoice]:
    if incident is None:
        return [
            HospitalChoice(h.code, h.name, False, {c: Room(getattr(h, c), 0) for c in COLUMNS})
            for h in node.picture.hospitals.values()
        ]
    return [
        HospitalChoice(
            line.code,
            line.hospital.name,
            line.divert,
            {column: Room(tally.accepting, tally.used) for column, tally in line.tallies.items()},
        )
        for line in worksheet(node.filer(), incident)
    ]


def _as_counted(unit: str) -> str:
    """M2 comes before M10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(MAX_CODE_CHARS), unit)


def _next_up(node: Node, incident: Incident, unit: str | None) -> list[Patient]:
    """Those who suit the current unit come first: a bus does not take the reds."""
    plan = plan_of(node.picture, incident)
    suited = loads.suggest_load(node.filer(), incident, plan, unit) if unit else []
    queue = loads.next_to_go(incident, _NEXT_SHOWN)
    return list({patient.tag: patient for patient in suited + queue}.values())[:_NEXT_SHOWN]


def _advice(node: Node, incident: Incident, unit: str, aboard: list[Patient]) -> Advice | None:
    suggestion = suggest_destination(node.filer(), incident, aboard, unit)
    if suggestion is None:
        return None
    listed = node.picture.hospitals.get(suggestion.hospital)
    name = listed.name if listed else suggestion.hospital
    return Advice(suggestion.hospital, name, suggestion.reason, suggestion.fits)


def _by_unit(node: Node, incident: Incident, status: Status) -> dict[str, list[Patient]]:
    units: defaultdict[str, list[Patient]] = defaultdict(list)
    for patient in sorted(headcount_of(incident).in_transit.values(), key=lambda each: each.tag):
        if patient.status is status and patient.unit:
            units[patient.unit].append(patient)
    return dict(sorted(units.items()))


def _load(node: Node, incident: Incident, unit: str, patients: list[Patient]) -> UnitLoad:
    gone = bool(patients) and patients[0].status is Status.EN_ROUTE
    return UnitLoad(
        unit,
        staging.unit_of(node.picture, incident, unit).kind,
        patients[0].destination if gone else trips.next_destination(incident, unit),
        [patient_brief(incident, patient) for patient in patients],
    )
