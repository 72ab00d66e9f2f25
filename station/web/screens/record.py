"""One patient's whole record, as the editor shows it."""

import hashlib
from dataclasses import dataclass
from datetime import date

from station.incident.care.record import care_of
from station.incident.events import patient as kinds
from station.incident.events import places
from station.incident.events.base import Event
from station.incident.fields import given_fields
from station.incident.filing.filer import Filer
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients import numbers, stay
from station.incident.patients.definitions import stated_age
from station.incident.patients.notes import notes_on, rivals_of
from station.incident.patients.timeline import timeline_of
from station.incident.transport.worksheet import diverting
from station.journal.plans import plan_of
from station.web.http.access import Permission, Visitor
from station.web.http.wire import (
    Time,
    TimeWithMs,
    Written,
    event_name,
    time_of,
    time_with_ms,
    written,
)
from station.web.screens.briefs import (
    CategoryLook,
    IncidentBrief,
    PatientBrief,
    category_looks,
    incident_brief,
    patient_brief,
)
from station.web.screens.care import CareView, TreatmentChoice, care_view, treatment_choices
from station.web.screens.changes import AssessmentForm, DetailsForm

_DUPLICATES_SHOWN = 4
_SCENE_ONLY: tuple[type, ...] = (
    *(kinds.Entered, kinds.Loaded, kinds.Unloaded, kinds.Noticed, kinds.PropertySeen),
    *places.KINDS,
)


@dataclass
class DocumentFound:
    """It may be somebody else's."""

    event: str
    source: str
    name: str | None
    birth_date: date | None
    sex: kinds.Sex | None


@dataclass
class HistoryLine:
    event: str
    at: TimeWithMs
    station: str
    who: str | None
    words: str
    undone: bool
    may_undo: bool
    is_merge: bool


@dataclass
class PatientRecord:
    patient: PatientBrief
    incident: IncidentBrief
    other_ids: list[str]
    assessment: AssessmentForm
    # None where the visitor may not see them.
    details: DetailsForm | None
    documents: list[DocumentFound]
    # The hospital for which an outcome or a record number would be entered. None at the scene.
    at_hospital: str | None
    record_number: str | None
    bed: str | None
    possible_duplicates: list[str]
    # Oldest first.
    notes: list[Written]
    # Fields that were given different values apart. The last of each is the one in use.
    rivals: dict[str, list[Written]]
    history: list[HistoryLine]
    hospitals: dict[str, str]
    diverting: list[str]
    # It is another whenever the record has changed.
    revision: str
    categories: list[CategoryLook]
    may_edit: bool
    # Such as "34" or "6 mo", from the birth date if none was entered.
    age: str | None
    care: CareView
    treatments: list[TreatmentChoice]
    now: Time


def may_edit(visitor: Visitor, patient: Patient) -> bool:
    if visitor.hospital:
        return visitor.acts_for(visitor.hospital) and patient.belongs_to(visitor.hospital)
    editors = Permission.SCENE, Permission.HOSPITAL, Permission.COMMAND, Permission.RESPOND
    return any(map(visitor.may, editors))


def may_undo(visitor: Visitor, patient: Patient, event: Event) -> bool:
    """A unit's departure is all its patients', and a hospital's staff undo only their own side."""
    body = event.body
    if not (may_edit(visitor, patient) and isinstance(body, kinds.PatientBody)):
        return False
    if visitor.guest:
        return visitor.guest.made(event)
    return visitor.hospital is None or (
        not isinstance(body, _SCENE_ONLY)
        and getattr(body, "hospital", visitor.hospital) == visitor.hospital
    )


def patient_record(
    filer: Filer, incident: Incident, patient: Patient, visitor: Visitor
) -> PatientRecord:
    sees, hospital = visitor.sees_details_of(patient), visitor.hospital or patient.hospital
    details = given_fields(patient.details)
    details.pop("procedure_at", None)
    picture, plan = filer.picture, plan_of(filer.picture, incident)
    offers = {e.body: e for e in patient.offers if isinstance(e.body, kinds.IdentityOffered)}
    return PatientRecord(
        patient=patient_brief(incident, patient),
        incident=incident_brief(incident),
        other_ids=list(patient.other_ids),
        assessment=AssessmentForm(**given_fields(patient.assessment)),
        details=DetailsForm(**details) if sees else None,
        documents=[
            DocumentFound(event_name(event.id), body.source, body.name, body.birth_date, body.sex)
            for body, event in offers.items()
            if sees and isinstance(body, kinds.IdentityOffered)
        ],
        at_hospital=hospital,
        record_number=patient.record_number(hospital) if sees else None,
        bed=stay.bed_of(patient, hospital) if sees else None,
        possible_duplicates=numbers.possible_duplicates(incident, patient)[:_DUPLICATES_SHOWN],
        notes=written(incident, notes_on(patient)) if sees else [],
        rivals={
            name: written(incident, statements)
            for name, statements in rivals_of(patient).items()
            if sees or not statements[0].event.personal
        },
        history=[
            HistoryLine(
                event_name(event.id),
                time_with_ms(at),
                event.made_at,
                event.who,
                words,
                undone=undone,
                may_undo=not undone and may_undo(visitor, patient, event),
                is_merge=isinstance(event.body, kinds.Merged),
            )
            for event, at, words, undone in timeline_of(incident, patient, plan, details=True)
            if sees or not event.personal
        ],
        diverting=diverting(filer, incident),
        revision=revision_of(filer, incident, patient),
        hospitals={code: listed.name for code, listed in picture.hospitals.items()},
        categories=category_looks(picture, incident),
        may_edit=may_edit(visitor, patient),
        age=str(age) if sees and (age := stated_age(patient)) else None,
        care=care_view(care_of(patient, incident.when, personal=sees)),
        treatments=treatment_choices(plan),
        now=time_of(filer.now),
    )


def revision_of(filer: Filer, incident: Incident, patient: Patient) -> str:
    """It rests on no personal detail, so asking for it need not be logged."""
    basis = (
        [event.id for event in patient.events],
        patient_brief(incident, patient),
        incident_brief(incident),
        diverting(filer, incident),
    )
    return hashlib.sha256(repr(basis).encode()).hexdigest()[:16]
