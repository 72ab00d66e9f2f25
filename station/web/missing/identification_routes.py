"""For the police and the examiner: the unidentified, the missing, and the next of kin."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query
from fastapi.responses import HTMLResponse
from pydantic import Field

from station.actions.missing import identifying
from station.actions.missing.looking import person_tagged, roll_of
from station.incident.events.reunification import KinTold
from station.incident.names import is_part, name_words
from station.incident.patient import Patient
from station.incident.reunification import kin
from station.incident.reunification.people import Person
from station.incident.reunification.roll import Roll
from station.incident.reunification.roll_call import report_standings, roll_call
from station.web.board.scene import REFUSALS, IncidentId, Request, Tag, Text, Words
from station.web.http.access import Permission, Visitor, needs
from station.web.http.pages import page
from station.web.http.wire import Done, Time, done, time_of
from station.web.missing import comparisons, listing
from station.web.missing.comparisons import SeenView, seen_view
from station.web.reunification.routes import incidents_to_search
from station.web.screens.briefs import IncidentBrief, incident_brief
from station.web.services import Running

router = APIRouter(tags=["Who is missing"], responses=REFUSALS)

_API = "/api/v1/identification"
_MOST_SHOWN = 50
_Officer = Annotated[Visitor, needs(Permission.IDENTIFICATION)]
_Reader = Annotated[Visitor, needs(Permission.IDENTIFICATION, personal=True)]
_Id = Annotated[
    str,
    Path(
        pattern="^[A-Za-z0-9]{1,40}$",
        description="Chosen by the sender, so that sending twice makes one record.",
    ),
]


class OfPatient(Request):
    tag: Tag


class KinForm(OfPatient):
    told_by: Words
    kin: Words
    relation: Text | None = None
    when: Text | None = Field(
        None, description="14:05 or 2026-03-14 14:05, in the incident's time zone. Null is now."
    )


@dataclass(frozen=True, slots=True)
class TellingView:
    id: str
    told_by: str
    kin: str
    relation: str | None
    at: Time
    recorded_by: str | None
    # Why what they were told may no longer be true.
    outdated: str | None


@dataclass(frozen=True, slots=True)
class Examined:
    seen: SeenView
    # Why a match that was confirmed must be checked again.
    doubt: str | None
    tellings: list[TellingView]
    kin_to_tell: bool


@dataclass(frozen=True, slots=True)
class Identification:
    """The counts, and the first 50 of the part that was asked for."""

    incident: IncidentBrief
    unidentified: int
    still_sought: int
    kin_to_tell: int
    cases: list[Examined]
    sought: list[listing.ListedPerson]
    left_out: int


@dataclass(frozen=True, slots=True)
class CasePairs(comparisons.Pairs):
    case: Examined


@router.get("/identification", include_in_schema=False)
def identification_page(_: _Officer) -> HTMLResponse:
    return page("screen/identification.html")


@router.get(_API)
def identification_incidents(services: Running, _: _Officer) -> list[IncidentBrief]:
    return incidents_to_search(services)


@router.get(_API + "/{incident}")
def read_identification(
    incident: IncidentId,
    services: Running,
    _: _Reader,
    part: Literal["unidentified", "sought", "kin"] = "unidentified",
    q: Annotated[
        str, Query(max_length=200, description="Part of a tag or name. It finds any patient.")
    ] = "",
) -> Identification:
    with services.node.reading():
        brief, roll = incident_brief(services.incident(incident)), roll_of(services.node, incident)
    patients = [
        (each, record)
        for each in roll.people.values()
        if isinstance(record := each.record, Patient) and not each.moved_to
    ]
    patients.sort(key=lambda each: (not each[1].dead, bool(each[0].traits.names), each[1].tag))
    unidentified = [p for p, _ in patients if not p.traits.name_confirmed or roll.doubt_on(p.key)]
    with_kin = [
        (p, kin.is_owed(roll.tellings(r), r)) for p, r in patients if r.dead or roll.tellings(r)
    ]
    standings = [
        each for each in (*report_standings(roll), *roll_call(roll)) if each.state != "struck"
    ]
    standings.sort(key=lambda each: (not each.doubt, each.state == "found"))
    people = (
        unidentified
        if part == "unidentified"
        else [p for p, _ in sorted(with_kin, key=lambda e: not e[1])]
    )
    if q.strip():
        people = [each for each, _ in patients if _holds(each, q)]
    people, asked = ([], listing.named_like(q, standings)) if part == "sought" else (people, [])
    return Identification(
        brief,
        len(unidentified),
        sum(each.state != "found" for each in standings),
        sum(owed for _, owed in with_kin),
        [_case(roll, each) for each in people[:_MOST_SHOWN]],
        [listing.listed_person(roll, each) for each in asked[:_MOST_SHOWN]],
        max(len(people) + len(asked) - _MOST_SHOWN, 0),
    )


@router.get(_API + "/{incident}/case")
def read_case(
    incident: IncidentId, tag: Annotated[str, Query(max_length=40)], services: Running, _: _Reader
) -> CasePairs:
    """One patient, beside the reports and listed people whom nothing rules out."""
    roll = roll_of(services.node, incident)
    person = person_tagged(services.node, incident, roll, tag)
    found = comparisons.pairs_for_person(roll, person)
    return CasePairs(found.pairs, found.left_out, _case(roll, person))


@router.put(_API + "/{incident}/kin/{id}")
def tell_kin(
    incident: IncidentId, id: _Id, form: KinForm, services: Running, visitor: _Officer
) -> Done:
    """Record who told a patient's next of kin, and when."""
    told = KinTold(id, form.tag, form.told_by, form.kin, form.relation or None)
    return done(identifying.tell_kin(services.author(incident, visitor), told, form.when))


@router.post(_API + "/{incident}/kin/{id}/undo")
def untell_kin(
    incident: IncidentId, id: _Id, form: OfPatient, services: Running, visitor: _Officer
) -> Done:
    return done(identifying.untell_kin(services.author(incident, visitor), form.tag, id))


def _case(roll: Roll, person: Person) -> Examined:
    patient, doubt = person.record, roll.doubt_on(person.key)
    assert isinstance(patient, Patient)
    tellings = roll.tellings(patient)
    told = [
        TellingView(t.id, t.told_by, t.kin, t.relation, time_of(at), event.who, outdated)
        for event, t, at, outdated in tellings
    ]
    return Examined(seen_view(roll, person), doubt, told, kin.is_owed(tellings, patient))


def _holds(person: Person, query: str) -> bool:
    patient, asked = person.record, name_words(query)
    ids = (patient.tag, *patient.other_ids) if isinstance(patient, Patient) else ()
    texts = map(name_words, (*person.traits.names, person.traits.description or ""))
    return any(query.strip().upper() in id_ for id_ in ids) or (
        bool(asked) and any(all(is_part(word, words) for word in asked) for words in texts)
    )
