"""Effects and evidence: who has each bag."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from station.actions.commanding import custody as actions
from station.incident.command import custody
from station.incident.command.custody import Bag, Link
from station.incident.tags import MAX_READ_CHARS, PROPERTY_PREFIX, normalise
from station.web.board.scene import REFUSALS, IncidentId, Request, Scene, Text, Words, scene_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, Time, done, event_name, time_of
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Bags"], responses=REFUSALS)

_AT_SCENE = Permission.SCENE, Permission.COMMAND
_LONGEST_LIST = 50


@dataclass(frozen=True, slots=True)
class CustodyLink:
    """A checkpoint's scan has the checkpoint as its `receiver`. `act` is for `acts/undo`."""

    id: str
    act: str | None
    at: Time
    step: custody.Step
    giver: str | None
    receiver: str
    identification: str | None
    note: str | None
    recorded_by: str
    doubt: str | None
    accepted: bool


@dataclass(frozen=True, slots=True)
class BagView:
    tag: str
    number: int
    name: str
    # The present number of the patient whose it is, if there is one.
    patient: str | None
    evidence: bool
    contents: str | None
    released: bool
    # Several, if it was handed over on machines that were apart.
    holders: list[str]
    at_checkpoint: bool
    since: Time
    links: list[CustodyLink]


@dataclass(frozen=True, slots=True)
class Bags:
    """The counts are of all bags. `bags` has 50 at most, those last recorded first."""

    held: int
    released: int
    links: int
    found: int
    bags: list[BagView]
    # Who has had one, for a form to suggest.
    people: list[str]


class HandOver(Request):
    tag: Annotated[str, Field(min_length=1, max_length=MAX_READ_CHARS, description="As scanned.")]
    receiver: Words
    giver: Text | None = Field(None, description="Leave it out if no person had the bag.")
    released: bool = Field(False, description="For good, as to the owner or the next of kin.")
    bag: Annotated[int, Field(ge=1, le=1000)] | Literal["new"] | None = Field(
        None, description="Which of several that bear this number, or `new` for one more."
    )
    evidence: bool = False
    identification: Text | None = None
    contents: Text | None = None
    note: Text | None = None


def bags_view(scene: Scene, wanted: str = "") -> Bags:
    bags = custody.bags_of(scene.picture, scene.incident)
    bags.sort(key=lambda bag: -bag.links[-1].at.ms)
    found = [bag for bag in bags if _matches(scene, bag, wanted)] if wanted else bags
    released = sum(bag.released for bag in bags)
    people = (link.receiver for bag in bags for link in bag.links if link.step == "handed")
    return Bags(
        held=len(bags) - released,
        released=released,
        links=sum(len(bag.links) for bag in bags),
        found=len(found),
        bags=[_bag_view(scene, bag) for bag in found[:_LONGEST_LIST]],
        people=sorted([*dict.fromkeys(people)][:_LONGEST_LIST]),
    )


def _matches(scene: Scene, bag: Bag, wanted: str) -> bool:
    patient = scene.incident.patient(bag.tag)
    words = (bag.tag, *((patient.tag, *patient.other_ids) if patient else ()), bag.contents or "")
    return any(wanted in each.upper() for each in (*words, *(h.receiver for h in bag.holders)))


def _bag_view(scene: Scene, bag: Bag) -> BagView:
    patient = scene.incident.patient(bag.tag)
    return BagView(
        tag=bag.tag,
        number=bag.number,
        name=bag.name,
        patient=patient.tag if patient else None,
        evidence=bag.evidence,
        contents=bag.contents,
        released=bag.released,
        holders=[each.receiver for each in bag.holders],
        at_checkpoint=bool(bag.holder.place),
        since=time_of(bag.holder.at),
        links=[_link_view(scene, bag, link) for link in bag.links],
    )


def _link_view(scene: Scene, bag: Bag, link: Link) -> CustodyLink:
    event, signed = link.event, link.signed
    return CustodyLink(
        id=link.id,
        act=event_name(event.id) if event.act == event.seq else None,
        at=time_of(link.at),
        step=link.step,
        giver=link.giver,
        receiver=link.receiver,
        identification=signed.identification if signed else None,
        note=signed.note if signed else None,
        recorded_by=link.recorded_by,
        doubt=custody.DOUBTS[link.doubt] if link.doubt else None,
        accepted=bool(link.doubt) and custody.is_accepted(scene.incident, bag, link),
    )


@router.get("/bags")
def list_bags(
    incident: IncidentId,
    services: Running,
    _: Annotated[Visitor, needs(*_AT_SCENE, personal=True)],
    q: Annotated[str, Query(max_length=200, description="Part of a number or a holder.")] = "",
) -> Bags:
    """Each bag with its chain of custody."""
    wanted = services.rules.tag_in(q) if services.rules.names(q) else normalise(q)
    with scene_of(services, incident) as scene:
        return bags_view(scene, wanted.removeprefix(PROPERTY_PREFIX))


@router.post("/bags/hand-overs")
def hand_over(
    incident: IncidentId,
    new: HandOver,
    services: Running,
    visitor: Annotated[Visitor, needs(*_AT_SCENE)],
) -> Done:
    """A gap in the chain is recorded, and warned of."""
    by, number = services.author(incident, visitor), actions.number_on_bag(new.tag, services.rules)
    return done(actions.hand_over(by, number, actions.HandOver(**new.edits("tag")[0])))
