"""The patient editor."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import HTMLResponse

from station.actions import patients, undoing
from station.actions.acts import Author, acting, in_a_browser
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.tags import MAX_READ_CHARS, normalise
from station.web.guests.bounds import OTHER_INCIDENT, check_change
from station.web.http.access import Permission, Visitor, needs
from station.web.http.pages import page
from station.web.http.wire import Done, done, event_name
from station.web.screens import record
from station.web.screens.changes import Form, Key, PatientChange, TagText
from station.web.screens.record import PatientRecord
from station.web.services import Running, Services

router = APIRouter(tags=["patient record"])

_API = "/api/v1/patient-record"
EDITORS = Permission.SCENE, Permission.HOSPITAL, Permission.COMMAND, Permission.RESPOND
_Editor = Annotated[Visitor, needs(*EDITORS)]


class ChangeRequest(Form):
    incident: Key
    tag: TagText
    change: PatientChange


class UndoRequest(Form):
    incident: Key
    tag: TagText
    event: Key


@router.get("/patient", include_in_schema=False)
def patient_page(_: Annotated[Visitor, needs(Permission.PATIENTS, *EDITORS)]) -> HTMLResponse:
    return page("screen/patient.html")


@router.get(_API)
def read_patient_record(
    incident: Annotated[str, Query(max_length=64)],
    tag: Annotated[str, Query(max_length=MAX_READ_CHARS)],
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.PATIENTS, *EDITORS, personal=True)],
) -> PatientRecord:
    """By any id that the patient has had."""
    with services.node.reading():
        home, patient = find_patient(services, visitor, incident, tag)
        return record.patient_record(
            services.node.filer(), home, patient, as_here(services, visitor)
        )


@router.get(_API + "/revision")
def read_revision(
    incident: Annotated[str, Query(max_length=64)],
    tag: Annotated[str, Query(max_length=MAX_READ_CHARS)],
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.PATIENTS, *EDITORS)],
) -> str:
    """Read the record again when this is no longer its `revision`."""
    with services.node.reading():
        return record.revision_of(
            services.node.filer(), *find_patient(services, visitor, incident, tag)
        )


@router.post(_API + "/changes", response_model=Done, responses={204: {}})
def change_patient_record(
    form: ChangeRequest,
    services: Running,
    visitor: _Editor,
    answer: Annotated[bool, Query(description="Answer with the warnings, and not 204.")] = False,
) -> Done | Response:
    """Re-triage, details, an outcome, a new tag or a merge."""
    node, visitor = services.node, as_here(services, visitor)
    with acting(node):
        incident, patient = find_patient(services, visitor, form.incident, form.tag)
        if not record.may_edit(visitor, patient):
            raise HTTPException(403, "this is not your hospital's patient; scan the arrival first")
        check_change(visitor, incident, patient, form.change)
        edit = form.change.as_edit(node.now(), visitor.hospital or patient.hospital)
        act = patients.edit(
            Author(node, incident.id, in_a_browser(visitor.name)), patient.tag, edit
        )
    return done(act) if answer else Response(status_code=204)


@router.post(_API + "/undo", status_code=204)
def undo_patient_event(form: UndoRequest, services: Running, visitor: _Editor) -> None:
    """Take back one line of the history, such as a merge or a licence that is somebody else's."""
    node, visitor = services.node, as_here(services, visitor)
    with acting(node):
        incident, patient = find_patient(services, visitor, form.incident, form.tag)
        event = next((e for e in patient.events if event_name(e.id) == form.event), None)
        if event is None:
            raise HTTPException(404, "that entry no longer stands; open the record again")
        if not record.may_undo(visitor, patient, event):
            raise HTTPException(403, "that entry is not yours to undo; ask Command")
        by = Author(node, incident.id, in_a_browser(visitor.name))
        undoing.undo_for_patient(by, patient.tag, event.id)


def as_here(services: Services, visitor: Visitor) -> Visitor:
    """At a hospital's station everyone works for that hospital, whoever they are."""
    station = None if services.collector else services.station
    hospital = station.checkpoint.post.hospital if station else None
    return replace(visitor, hospital=visitor.hospital or hospital)


def find_patient(
    services: Services, visitor: Visitor, key: str, tag: str
) -> tuple[Incident, Patient]:
    incident = services.incident(key)
    if not visitor.works_in(incident):
        raise HTTPException(403, OTHER_INCIDENT)
    patient = incident.patient(normalise(tag))
    if patient is None:
        raise HTTPException(404, "this incident has no such patient; check the number")
    return incident, patient
