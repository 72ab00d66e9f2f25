"""The API for lists of who was there, and for deciding who is who."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Query
from fastapi import Request as Incoming
from pydantic import Field

from station.actions.acts import Author, in_a_browser
from station.actions.missing import identifying, lists
from station.actions.missing.looking import person_tagged, roll_of
from station.incident.reunification.deciding import Decision, Word
from station.incident.reunification.lists import is_listed_id
from station.incident.reunification.roll_call import State, roll_call
from station.web.board.scene import REFUSALS, IncidentId, Request, Tag, Text, Words
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, done
from station.web.http.workers import in_turn
from station.web.missing import comparisons, listing
from station.web.services import Running

router = APIRouter(
    prefix="/api/v1/incidents/{incident}", tags=["Who is missing"], responses=REFUSALS
)

_DECIDERS = Permission.COMMAND, Permission.IDENTIFICATION
_Command = Annotated[Visitor, needs(Permission.COMMAND)]
_Sought = Annotated[
    str, Path(max_length=40, description="A listed person's id; for the police, also a report's.")
]
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


class ListName(Request):
    title: Words


class Striking(Request):
    struck: bool = True


class Deciding(Request):
    patient: Tag | None = None
    entry: Tag | None = None
    verdict: Word
    seen: Text | None = Field(
        None, description="The pair's `stamp`. If either side has changed, nothing is saved."
    )
    same_as_others: bool = Field(
        False, description="Those in the pair's `confirmed_as` are this same person."
    )


@dataclass(frozen=True, slots=True)
class ImportOutcome:
    """`absent` are on the list and not in the file."""

    title: str
    is_new: bool
    added: int
    corrected: int
    unchanged: int
    absent: int
    message: str
    warnings: list[str]
    act: str | None


@dataclass(frozen=True, slots=True)
class SoughtPairs(comparisons.Pairs):
    sought: comparisons.SoughtView


@router.get("/manifest")
def read_manifest(
    incident: IncidentId,
    services: Running,
    _: Annotated[Visitor, needs(Permission.COMMAND, personal=True)],
    state: State | None = None,
    title: Annotated[str | None, Query(max_length=200)] = None,
    q: Annotated[str, Query(max_length=200, description="Any part of a name.")] = "",
    offset: Annotated[int, Query(ge=0, le=1_000_000)] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 50,
) -> listing.Manifest:
    """Who on the lists is found, possibly found and not yet found."""
    roll = roll_of(services.node, incident)
    standings = roll_call(roll)
    asked = [s for s in standings if state in (None, s.state) and title in (None, s.sought.title)]
    page = slice(offset, offset + limit)
    return listing.manifest_view(roll, standings, listing.named_like(q, asked), page)


@router.get("/manifest/counts")
def count_manifest(incident: IncidentId, services: Running, _: _Command) -> listing.ListCounts:
    return listing.counts_of(roll_call(roll_of(services.node, incident)))


@router.post("/manifest", openapi_extra={"requestBody": {"required": True, "content": _BYTES}})
async def import_manifest(
    incident: IncidentId,
    request: Incoming,
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.COMMAND, personal=True)],
    title: Annotated[str, Query(max_length=200, description="Of the list, if it is new.")] = "List",
    chosen: Annotated[
        bool, Query(description="It is the list of that title, whatever its names suggest.")
    ] = False,
    replace: Annotated[bool, Query(description="Remove those whom the file lacks.")] = False,
    record: Annotated[bool, Query(description="False only previews.")] = True,
) -> ImportOutcome:
    """A passenger list, class roll or staff list as CSV or xlsx. Sending it twice adds nothing."""
    data = await request.body()

    def take() -> lists.Imported:
        by = Author(services.node, services.incident(incident).id, in_a_browser(visitor.name))
        return lists.import_list(by, data, title, chosen=chosen, replace=replace, record=record)

    revision, warnings, act = await in_turn(request, take)
    counts = len(revision.added), len(revision.corrected), revision.unchanged, len(revision.absent)
    return ImportOutcome(
        revision.title, revision.is_new, *counts, act.message, warnings, done(act).act
    )


@router.post("/manifest/removal")
def remove_list(
    incident: IncidentId, wanted: ListName, services: Running, visitor: _Command
) -> Done:
    return done(lists.remove_list(services.author(incident, visitor), wanted.title))


@router.post("/sought/{id}/striking")
def strike_off(
    incident: IncidentId, id: _Sought, wanted: Striking, services: Running, visitor: _Command
) -> Done:
    """For someone on a list who was not there after all."""
    return done(lists.strike_off(services.author(incident, visitor), id, struck=wanted.struck))


@router.get("/sought/{id}/candidates")
def sought_candidates(
    incident: IncidentId,
    id: _Sought,
    services: Running,
    visitor: Annotated[Visitor, needs(*_DECIDERS, personal=True)],
    widely: Annotated[
        bool, Query(description="Also all the unidentified whom nothing rules out.")
    ] = False,
    compare: Annotated[
        str | None, Query(max_length=40, description="A tag to put first, however unlike.")
    ] = None,
) -> SoughtPairs:
    roll = roll_of(services.node, incident)
    sought = roll.known(_allowed(id, visitor))
    found = comparisons.pairs_for_sought(roll, sought, widely=widely)
    pairs = found.pairs
    if compare:
        first = comparisons.pair_of(
            roll, sought, person_tagged(services.node, incident, roll, compare)
        )
        pairs = [first, *(each for each in pairs if each.seen != first.seen)]
    return SoughtPairs(pairs, found.left_out, comparisons.sought_view(sought))


@router.post("/sought/{id}/verdicts")
def decide_identity(
    incident: IncidentId,
    id: _Sought,
    wanted: Deciding,
    services: Running,
    visitor: Annotated[Visitor, needs(*_DECIDERS, personal=True)],
) -> Done:
    """A person's word on one candidate. A refusal can name whom they are confirmed as."""
    by = Author(services.node, services.incident(incident).id, in_a_browser(visitor.name))
    key, how = (wanted.patient, wanted.entry), (wanted.seen, wanted.same_as_others)
    decision = Decision(_allowed(id, visitor), key, wanted.verdict, False, *how)
    return done(identifying.decide_match(by, decision))


def _allowed(id_: str, visitor: Visitor) -> str:
    if not (is_listed_id(id_) or visitor.may(Permission.IDENTIFICATION)):
        raise HTTPException(404, "that person is on no list; choose one from the lists")
    return id_
