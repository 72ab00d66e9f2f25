"""What a hospital's link opens. It needs no sign-in, so every route checks the link's key.

The key comes in the body of a POST. Following the link only fetches a page that holds nothing.
"""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends
from fastapi import Request as HttpRequest
from fastapi.responses import HTMLResponse
from pydantic import Field

from station.actions import alerts, command, patients, undoing
from station.actions.acts import Author
from station.incident.alerts import links
from station.incident.errors import ConflictError, NotFoundError
from station.incident.events.command import Capacity
from station.incident.patients.numbers import ending_in
from station.incident.tags import checked_tag
from station.web.alerts.link_view import LinkView, link_view, signature_of
from station.web.board.scene import REFUSALS, Count, Request, Tag, scene_of
from station.web.http.pages import page
from station.web.http.wire import Done, EventName, done, event_id
from station.web.services import Running, Services


async def _counting_wrong_keys(request: HttpRequest) -> AsyncIterator[None]:
    try:
        yield
    except NotFoundError:
        if gate := request.app.state.gate:
            gate.count_failure(request.client.host if request.client else "")
        raise


router = APIRouter(
    tags=["A hospital's link"], responses=REFUSALS, dependencies=[Depends(_counting_wrong_keys)]
)

_API = "/api/v1/hospital-link"


class Keyed(Request):
    key: Annotated[str, Field(max_length=200, description="What follows the # in the link.")]


class LinkAnswer(Keyed):
    notice: EventName


class LinkCapacity(Keyed):
    """Totals that count those already sent. Left out is unchanged, and null is unknown."""

    trauma_alerts: Count | None = None
    red: Count | None = None
    yellow: Count | None = None
    green: Count | None = None
    divert: bool | None = None


class LinkArrival(Keyed):
    tag: Tag = Field(description="The whole number, or the last digits of a known one.")
    new: bool = Field(False, description="Record it even though the incident has no such tag.")


class LinkUndo(Keyed):
    act: EventName


@dataclass(frozen=True, slots=True)
class LinkArrived(Done):
    """If `unknown`, nothing was recorded: check the number, and send it again as `new`."""

    unknown: bool = False


@router.api_route("/answer", methods=["GET", "HEAD"], include_in_schema=False)
def answer_page() -> HTMLResponse:
    return page("alerts/answer.html")


@router.post(f"{_API}/view")
def view_by_link(given: Keyed, services: Running) -> LinkView:
    """The alert, the hospital's numbers, and its patients' tags. It records nothing."""
    by, link = _admitted(services, given)
    with scene_of(services, by.key) as scene:
        return link_view(scene, link)


@router.post(f"{_API}/answer")
def answer_by_link(given: LinkAnswer, services: Running) -> Done:
    """Acknowledge the alert, an update or the stand-down."""
    by, link = _admitted(services, given)
    return done(alerts.answer(by, link.hospital, event_id(given.notice)))


@router.post(f"{_API}/capacity")
def state_capacity_by_link(given: LinkCapacity, services: Running) -> Done:
    """Say how many the hospital accepts, or that it is on divert."""
    (by, link), (numbers, cleared) = _admitted(services, given), given.edits("key")
    return done(command.state_capacity(by, link.hospital, Capacity(**numbers), cleared))


@router.post(f"{_API}/arrivals")
def arrive_by_link(given: LinkArrival, services: Running) -> LinkArrived:
    """A patient has arrived, whether or not they were sent here."""
    (by, link), rules = _admitted(services, given), services.tag_rules
    typed = rules.tag_in(given.tag) if rules.accepts(given.tag) else checked_tag(given.tag)
    with scene_of(services, by.key) as scene:
        whole = scene.incident.patient(typed)
        found = [whole] if whole else [] if given.new else ending_in(scene.incident, typed)
    if len(found) > 1:
        raise ConflictError(f"{len(found)} tags end in these digits; type more of the number")
    # Nothing has read it from a tag, so a slip of the finger would make a patient.
    if not found and not given.new:
        return LinkArrived(f"Nobody has recorded {typed} in this incident.", unknown=True)
    act = patients.arrive(by, found[0].tag if found else typed, link.hospital)
    answer = done(act)
    return LinkArrived(f"{act.tag}: {act.message}", answer.warnings, answer.codes, answer.act)


@router.post(f"{_API}/undo")
def undo_by_link(given: LinkUndo, services: Running) -> Done:
    """Take back what was done by one of this hospital's links."""
    by, _ = _admitted(services, given)
    return done(undoing.undo_act(by, event_id(given.act), anyones=False))


def _admitted(services: Services, given: Keyed) -> tuple[Author, links.Link]:
    node, key = services.node, links.incident_in(given.key)
    with node.reading():
        link = links.link_for(node.incident(key), given.key, node.now())
        return Author(node, services.incident(key).id, signature_of(link)), link
