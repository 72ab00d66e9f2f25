"""The reunification centre: missing-person reports, searching, and who comes and goes."""

from dataclasses import dataclass
from typing import Annotated

import msgspec
from fastapi import APIRouter, Path
from fastapi.responses import HTMLResponse
from pydantic import Field, StringConstraints

from station.actions import reunification
from station.actions.acts import Author, in_a_browser
from station.actions.missing import identifying
from station.actions.missing.looking import roll_of
from station.incident.events.patient import Sex
from station.incident.events.reunification import (
    Enquiry,
    Entrant,
    Guardian,
    MissingReported,
    Purpose,
)
from station.incident.fields import given_fields
from station.incident.incident import Incident
from station.incident.reunification import centre
from station.incident.reunification.deciding import Decision, Word
from station.incident.reunification.matching import traits_sought
from station.incident.reunification.people import names_of, people_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.pages import page
from station.web.http.wire import TimeWithMs, time_with_ms
from station.web.reunification import candidates
from station.web.screens.briefs import IncidentBrief, incident_brief
from station.web.screens.changes import Age, Form, Key, Line, TagText
from station.web.services import Running, Services

router = APIRouter(tags=["reunification"])

_API = "/api/v1/reunification"
_Staff = Annotated[Visitor, needs(Permission.REUNIFICATION)]
_Reader = Annotated[Visitor, needs(Permission.REUNIFICATION, personal=True)]
_Incident = Annotated[str, Path(max_length=64)]
_Id = Annotated[
    str,
    Path(
        pattern="^[A-Za-z0-9]{1,40}$",
        description="Chosen by the sender, so that sending twice makes one record.",
    ),
]
_Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class SearchForm(Form):
    name: Line | None = None
    age: Age | None = None
    sex: Sex | None = None
    description: Line | None = None


class EnquiryForm(SearchForm):
    """Send only what changed. Null clears a field."""

    reported_by: Line | None = None
    relation: Line | None = None
    contact: Line | None = None
    closed: bool | None = None


class VerdictForm(Form):
    patient: TagText | None = None
    entry: Key | None = None
    verdict: Word
    seen: Key | None = Field(
        None, description="The candidate's `stamp`. If either side has changed, nothing is saved."
    )


class EntrantForm(Form):
    name: _Words
    purpose: Purpose
    minor: bool = False
    contact: Line | None = None
    document: Line | None = None


class DocumentForm(Form):
    document: _Words


class GuardianForm(Form):
    name: _Words
    relation: _Words
    document: Line | None = None


class LeavingForm(Form):
    guardian: GuardianForm | None = None


@dataclass
class MissingReport:
    id: str
    enquiry: EnquiryForm
    reported_at: TimeWithMs
    matched: bool
    # A match was confirmed, and must be checked again.
    in_doubt: bool = False


@dataclass
class CentreEntry:
    id: str
    entrant: EntrantForm
    entered_at: TimeWithMs
    left_at: TimeWithMs | None
    guardian: GuardianForm | None


@dataclass
class Centre:
    incident: IncidentBrief
    reports: list[MissingReport]
    log: list[CentreEntry]


@router.get("/reunification", include_in_schema=False)
def reunification_page(_: _Staff) -> HTMLResponse:
    return page("screen/reunification.html")


@router.get(_API)
def reunification_incidents(services: Running, _: _Staff) -> list[IncidentBrief]:
    """Open ones first."""
    return incidents_to_search(services)


def incidents_to_search(services: Services) -> list[IncidentBrief]:
    """Open ones first, as families go on asking after an incident is closed."""
    with services.node.reading():
        newest_first = reversed(services.node.picture.all_incidents())
        incidents = sorted(newest_first, key=lambda incident: not incident.is_open)
        return [incident_brief(incident) for incident in incidents if not incident.purged]


@router.get(_API + "/{incident}")
def reunification_centre(incident: _Incident, services: Running, _: _Reader) -> Centre:
    with services.node.reading():
        home = _incident(services, incident)
        brief = incident_brief(home)
        reports, log = centre.reports(home), centre.centre_log(home)
        roll = roll_of(services.node, home.id)
    verdicts = {report.id: roll.verdicts_at_centre(report.id).values() for report in reports}
    return Centre(
        brief,
        [
            MissingReport(
                report.id,
                EnquiryForm(**given_fields(report.enquiry)),
                time_with_ms(report.reported_at),
                any(each.is_firm for each in verdicts[report.id]),
                any(each.doubt for each in verdicts[report.id]),
            )
            for report in reports
        ],
        [
            CentreEntry(
                entry.id,
                EntrantForm.model_construct(**given_fields(entry.entrant)),
                time_with_ms(entry.entered_at),
                time_with_ms(entry.left_at) if entry.left_at else None,
                GuardianForm.model_construct(**given_fields(entry.guardian))
                if entry.guardian
                else None,
            )
            for entry in log
        ],
    )


@router.post(_API + "/{incident}/search")
def search_people(
    incident: _Incident, form: SearchForm, services: Running, _: _Reader
) -> candidates.Candidates:
    """A POST, so that no name stands in an address. It records nothing."""
    enquiry = centre.searchable(msgspec.convert(form.given_and_cleared()[0], Enquiry))
    with services.node.reading() as picture:
        home = _incident(services, incident)
        people, names, hospitals = people_of(home), names_of(home), picture.hospitals
    return candidates.search(
        traits_sought(enquiry), people.values(), names, {}, hospitals, home.when
    )


@router.put(_API + "/{incident}/reports/{id}", status_code=204)
def report_missing(
    incident: _Incident, id: _Id, form: EnquiryForm, services: Running, visitor: _Staff
) -> None:
    """Record a missing-person report, or change one."""
    given, cleared = form.given_and_cleared()
    change = MissingReported(id, msgspec.convert(given, Enquiry), cleared)
    reunification.report_missing(services.author(incident, visitor), change)


@router.get(_API + "/{incident}/reports/{id}/candidates")
def report_candidates(
    incident: _Incident, id: _Id, services: Running, _: _Reader
) -> candidates.Candidates:
    roll = roll_of(services.node, incident)
    sought, verdicts = roll.known(id).traits, roll.verdicts_at_centre(id)
    # One who was moved away is followed only for the report that had found them.
    people = (each for each in roll.people.values() if not each.moved_to or each.key in verdicts)
    found = candidates.search(sought, people, roll.names, verdicts, roll.hospitals, roll.when)
    for each in found.candidates:
        each.other_reports = roll.other_reports(id, (each.patient, each.entry))
    return found


@router.post(_API + "/{incident}/reports/{id}/verdicts", status_code=204)
def decide_match(
    incident: _Incident, id: _Id, form: VerdictForm, services: Running, visitor: _Staff
) -> None:
    """A person's word on one candidate. It replaces any earlier one."""
    by = Author(services.node, services.incident(incident).id, in_a_browser(visitor.name))
    decision = Decision(id, (form.patient, form.entry), form.verdict, True, form.seen)
    identifying.decide_match(by, decision)


@router.put(_API + "/{incident}/log/{id}", status_code=204)
def enter_centre(
    incident: _Incident, id: _Id, form: EntrantForm, services: Running, visitor: _Staff
) -> None:
    entrant = msgspec.convert(form.given_and_cleared()[0], Entrant)
    reunification.enter_centre(services.author(incident, visitor), id, entrant)


@router.put(_API + "/{incident}/log/{id}/document", status_code=204)
def identify_entrant(
    incident: _Incident, id: _Id, form: DocumentForm, services: Running, visitor: _Staff
) -> None:
    """What showed who they are, if it was not recorded as they entered."""
    reunification.identify_entrant(services.author(incident, visitor), id, form.document)


@router.post(_API + "/{incident}/log/{id}/leaving", status_code=204)
def leave_centre(
    incident: _Incident, id: _Id, form: LeavingForm, services: Running, visitor: _Staff
) -> None:
    """A minor needs a guardian."""
    named = form.guardian
    guardian = msgspec.convert(named.given_and_cleared()[0], Guardian) if named else None
    reunification.leave_centre(services.author(incident, visitor), id, guardian)


def _incident(services: Services, key: str) -> Incident:
    return centre.unpurged(services.incident(key))
