"""The small copy of the picture from which a phone warns while it has no link.

It holds no personal details. Nor does the page hold rules: it looks its answers up in this.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args

from station.checkpoint.checkpoint import Checkpoint
from station.incident.care.record import care_of
from station.incident.command.plan import Plan
from station.incident.events.agency import Unit, UnitKind
from station.incident.events.patient import Arrived, Loaded
from station.incident.filing.filer import still_receiving
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients import cautions
from station.incident.places.cautions import is_brought_out
from station.incident.places.occupancy import missed_decon, occupancy_of
from station.incident.states import patient as states
from station.incident.transport import loads
from station.journal.plans import plan_of
from station.web.screens.briefs import PatientBrief, patient_brief
from station.web.screens.care import TreatmentLine, care_view

# Of each incident, those heard of last. They take about 1 MB.
MOST_PATIENTS = 2000
# Not the name of any unit, so that a scan counts as one onto another.
_ANOTHER_UNIT = "\0"


@dataclass
class Warned:
    code: str
    text: str


@dataclass
class KnownPatient:
    brief: PatientBrief
    state: states.State
    other_ids: list[str]
    # Besides what the table of states says of a scan at loading, and at this phone's door.
    at_loading: list[Warned]
    at_door: list[Warned]
    treatments: list[TreatmentLine]
    on_a_bus: list[Warned]
    # A scan at collection would take them back inside.
    brought_out: bool
    missed_decon: bool


@dataclass
class TableRow:
    # One of same, treatment, loaded, arrived and outcome.
    becomes: str
    # Its text can name fields of the patient, such as {unit}.
    warning: Warned | None


@dataclass
class Copy:
    """What has changed since the `cursor` that was given."""

    cursor: str
    # Given with a whole copy, which replaces the one before. By state, then by move.
    table: dict[str, dict[str, TableRow]] | None
    patients: list[KnownPatient]
    # Each is an incident and a tag.
    gone: list[tuple[str, str]]


@dataclass
class LoadLimits:
    """By the plan. A unit's own number of seats goes before that of its kind, and "" is no kind."""

    seats_by_kind: dict[str, int]
    seats_by_unit: dict[str, int]
    reds: int


def load_limits(checkpoint: Checkpoint) -> LoadLimits:
    picture = checkpoint.node.picture
    plan = plan_of(picture, checkpoint.assignment.incident())
    return LoadLimits(
        {
            kind or "": loads.seats_of(plan, Unit("", kind=kind))
            for kind in (None, *get_args(UnitKind))
        },
        {unit.id: unit.seats for unit in picture.units.values() if unit.seats},
        plan.loads.reds,
    )


def copy_since(checkpoint: Checkpoint, cursor: str | None) -> Copy:
    """Use it within `reading()`."""
    filer, hospital = checkpoint.node.filer(), checkpoint.post.hospital
    shown = checkpoint.assignment.incident()
    incidents = [
        each
        for each in filer.picture.incidents.values()
        if each is shown or not checkpoint.assignment.bound_to
        if each is shown or filer.is_live(each)
        if each is shown or each.is_open or (hospital and still_receiving(each, filer.now))
    ]
    basis = filer.run, hospital, [(i.id, i.built_at_version, _asked_of_all(i)) for i in incidents]
    stamp = hashlib.sha256(repr(basis).encode()).hexdigest()[:12]
    had, _, version = (cursor or "").partition(":")
    whole = had != stamp or not version.isdecimal()
    copy = Copy(f"{stamp}:{filer.picture.version}", _table() if whole else None, [], [])
    for incident in incidents:
        plan = plan_of(filer.picture, incident)
        for tag in incident.changed_since(-1 if whole else int(version))[:MOST_PATIENTS]:
            if patient := incident.patients.get(tag):
                copy.patients.append(_known(incident, plan, patient, hospital))
            elif not whole:
                copy.gone.append((incident.id, tag))
    return copy


def _known(incident: Incident, plan: Plan, patient: Patient, hospital: str | None) -> KnownPatient:
    """Hundreds of phones ask for the same patient."""
    basis = KnownPatient, hospital, _asked_of_all(incident)
    kept = incident.derived(basis, dict[str, tuple[Patient, KnownPatient]])
    if patient.tag not in kept or kept[patient.tag][0] is not patient:
        at_loading = _beyond_the_table(patient, Loaded(patient.tag, _ANOTHER_UNIT))
        known = KnownPatient(
            patient_brief(incident, patient),
            states.state_of(patient),
            list(patient.other_ids),
            at_loading + _warned(loads.patient_cautions(patient)),
            _beyond_the_table(patient, Arrived(patient.tag, hospital)) if hospital else [],
            care_view(care_of(patient, incident.when, personal=False)).treatments,
            _warned(loads.unit_cautions(plan, Unit("", kind="bus"), [], patient)),
            is_brought_out(patient),
            missed_decon(incident, patient),
        )
        kept[patient.tag] = patient, known
    return kept[patient.tag][1]


def _asked_of_all(incident: Incident) -> tuple[bool, tuple[str, ...]]:
    """The first search or wash changes what is said of patients who have not changed."""
    occupancy = occupancy_of(incident)
    return occupancy.searched > 0, tuple(sorted(name or "" for name in +occupancy.washed))


def _beyond_the_table(patient: Patient, scan: Loaded | Arrived) -> list[Warned]:
    found = cautions.of_act(patient, scan)[bool(cautions.rule_for(patient, scan).warning) :]
    return _warned(found)


def _warned(found: Iterable[cautions.Caution]) -> list[Warned]:
    return [Warned(caution.code, caution.text) for caution in found]


def _table() -> dict[str, dict[str, TableRow]]:
    table: dict[str, dict[str, TableRow]] = {}
    for (state, move), (becomes, words, _) in states.TABLE.items():
        warning = Warned(words.code, words.text) if words else None
        table.setdefault(state, {})[move] = TableRow(becomes.name.lower(), warning)
    return table
