"""A phone's one request: its stored acts go up, and the news comes down."""

import base64
import hashlib
import hmac
from dataclasses import dataclass, field
from secrets import token_bytes
from typing import Annotated

import msgspec
from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic import BaseModel, Field

from station.actions.acts import acting
from station.checkpoint.phones.fleet import Seen
from station.checkpoint.phones.hearing import heard_now
from station.checkpoint.phones.phone import BusyError, Phone
from station.checkpoint.phones.timing import Fix
from station.collector import placing
from station.incident.guests import late_acts
from station.incident.patients import numbers
from station.journal.database import JournalError
from station.journal.node import Node
from station.web.http.access import Visitor
from station.web.phones import delivery
from station.web.phones.copy import Copy, LoadLimits, copy_since, load_limits
from station.web.phones.delivery import Clocks, Number, StoredAct
from station.web.places.views import PlaceNews, place_news
from station.web.screens import panels
from station.web.screens.changes import Key, PostForm
from station.web.screens.checkpoint_routes import PhoneUser, admit_to
from station.web.screens.state import Outcome, ScreenState, outcome_of, screen_state
from station.web.services import Running, Services

router = APIRouter(tags=["phones"])

MOST_ACTS_AT_ONCE = 100
_MOST_CONFIRMED = 1000
_UNDOS_TOLD = 10
_Count = Annotated[int, Field(ge=0, le=1_000_000)]


class Exchange(BaseModel):
    secret: Annotated[str, Field(min_length=16, max_length=64)] = Field(
        description="Random, and kept for as long as the acts are numbered on."
    )
    who: Annotated[str, Field(max_length=200)] | None = Field(
        None, description="Whose acts they are: the `name` from `me`. Nobody else can deliver them."
    )
    post: PostForm
    clocks: Clocks
    acts: Annotated[list[StoredAct], Field(max_length=MOST_ACTS_AT_ONCE)] = []
    confirmed: Annotated[list[Number], Field(max_length=_MOST_CONFIRMED)] = Field(
        [], description="The acts that some server has confirmed, and that are still kept."
    )
    behind: _Count = Field(0, description="How many more acts wait.")
    server: Key | None = Field(None, description="From the last answer.")
    leg: _Count = Field(0, description="From the last answer.")
    cursor: Key | None = Field(None, description="From the last answer's `copy`.")
    wants_choices: bool = Field(False, description="And `limits` and `elsewhere`.")
    carried: bool = Field(False, description="They were made on another page: send no news.")


@dataclass
class Delivered:
    number: int
    outcome: Outcome


@dataclass
class OwnAct:
    key: str
    what: str
    # The phone's number for it, if it has one.
    number: int | None


@dataclass
class Elsewhere:
    """Where else this page is served, by station, and how to seal acts for carrying them there."""

    servers: dict[str, str]
    run: str
    key: str


@dataclass
class PhoneNews:
    state: ScreenState
    copy: Copy
    choices: panels.Choices | None
    limits: LoadLimits | None
    # What Undo would take back, the last first.
    undoable: list[OwnAct]
    # Followed by a number, it is an id for a patient with no tag.
    id_prefix: str
    elsewhere: Elsewhere | None
    places: PlaceNews | None


@dataclass
class MarkGiven:
    run: str
    mono: int
    ms: int
    last: tuple[str, int] | None


@dataclass
class Answer:
    """An act that is not among `delivered` is to be sent again."""

    server: str
    leg: int
    # How long to wait before the next exchange, if there is nothing to deliver.
    pause_ms: int
    delivered: list[Delivered] = field(default_factory=list)
    # Acts up to this one are not wanted. Later ones are, even if another server confirmed them.
    through: int = 0
    # Both None while acts wait.
    mark: MarkGiven | None = None
    news: PhoneNews | None = None
    # Why the server cannot record.
    fault: str | None = None
    # Why a guest can work no longer, and the acts that are now kept for Command to accept.
    ended: str | None = None
    held: list[int] = field(default_factory=list)
    # How many of the guest's acts wait for Command in all, even if they can work again.
    with_command: int = 0


async def _arrival(services: Running) -> int:
    """Taken before the request waits for a thread, since its acts are timed from it."""
    return services.node.clock.mono_ms()


@router.post("/api/v1/phones/exchange", response_model=Answer, responses={409: {}})
def exchange(
    form: Exchange,
    services: Running,
    arrived_at: Annotated[int, Depends(_arrival)],
    visitor: PhoneUser,
) -> Response:
    """Deliver acts that were stored on a phone: each once, in order, as of when it was made."""
    node, post = services.node, form.post.as_post()
    if form.who != visitor.name:
        raise HTTPException(409, "another person has signed in on this phone; open the page again")
    ended = visitor.guest.ended if visitor.guest else None
    for each in {post, *(stored.post.as_post() for stored in form.acts)}:
        if each.hospital or not ended:
            admit_to(visitor, each)
    seen = delivery.seen_at(services, phone_id(form.secret, visitor.name), post, visitor)
    seen.post, seen.who = post, visitor.name
    seen.heard_at = None if form.carried else arrived_at
    seen.waiting = len(form.acts) + form.behind
    answer = Answer(
        node.run, form.leg + (form.server != node.run), services.phones.pause_ms(arrived_at)
    )
    answer.ended = ended.words if ended else None
    lacking = None
    try:
        # What another server confirmed comes first, or a Depart would find its unit empty.
        lacking = seen.phone.first_lacking(form.confirmed)
        if form.acts and (lacking is None or lacking >= form.acts[0].number):
            _deliver(answer, services, seen.phone, form, arrived_at, visitor)
            seen.waiting = form.behind
            lacking = seen.phone.first_lacking(form.confirmed)
        if not (form.behind or lacking or form.carried or ended):
            _add_news(answer, services, seen, form, visitor)
    except BusyError:
        pass
    except JournalError as error:
        answer.fault = str(error)
    answer.through = lacking - 1 if lacking else seen.phone.through
    if visitor.guest:
        with node.reading() as picture:
            waiting = late_acts.waiting(picture).get(visitor.guest.id)
        answer.with_command = len(waiting.acts) if waiting else 0
    if not form.acts:
        services.phones.answered_in(node.clock.mono_ms() - arrived_at)
    return Response(msgspec.json.encode(answer), media_type="application/json")


@router.get("/api/v1/phones/key")
def carrying_key(
    services: Running, visitor: PhoneUser, run: Annotated[str, Query(max_length=64)] = ""
) -> str:
    """The key with which the visitor's acts were sealed on the page of another server."""
    return _key(services.node, run, visitor)


def _key(node: Node, run: str, visitor: Visitor) -> str:
    """From a run's first event, which every server of the scene has and no page is shown."""
    with node.guarded():
        first = b"".join(row.payload for row in node.journal.of_run(run, 0, 1))
    key = hmac.digest(first, str(visitor.name).encode(), "sha256") if first else token_bytes(32)
    return base64.b64encode(key).decode()


def phone_id(secret: str, who: str | None) -> str:
    """Events show the id, with which nobody must be able to use up another phone's numbers."""
    return hashlib.sha256(f"{secret} {who}".encode(errors="replace")).hexdigest()[:16]


def _deliver(
    answer: Answer,
    services: Services,
    phone: Phone,
    form: Exchange,
    arrived_at: int,
    visitor: Visitor,
) -> None:
    node = services.node
    with node.reading():
        sent = Fix(form.clocks.as_reading(), node.now().ms - node.clock.mono_ms() + arrived_at)
    timed = delivery.timed(node, phone.id, form.acts, sent)
    if visitor.guest and visitor.guest.ended:
        late = [act for act in timed if not phone.has(act.stored.number)]
        delivery.hold(node, visitor.guest, late)
        answer.held = [act.stored.number for act in late]
        timed = [act for act in timed if act.stored.number not in answer.held]
    answers = delivery.replay(services, visitor, timed, answer.leg)
    with acting(node):
        if services.collector and not form.behind:
            opened = (event.incident for event in phone.openings())
            placing.place_provisional(node, set(placing.undecided(node)).intersection(opened))
        answer.delivered = [
            Delivered(act.stored.number, outcome_of(node, feedback))
            for act, feedback in zip(timed, answers, strict=True)
        ]


def _add_news(
    answer: Answer, services: Services, seen: Seen, form: Exchange, visitor: Visitor
) -> None:
    node, phone = services.node, seen.phone
    with node.reading():
        phone.stand_at(seen.post)
        checkpoint, heard = phone.console.checkpoint, heard_now(node)
        answer.mark = MarkGiven(node.run, node.clock.mono_ms(), heard.at_ms, heard.last)
        answer.news = PhoneNews(
            screen_state(services, phone.console),
            copy_since(checkpoint, form.cursor),
            panels.choices(checkpoint) if form.wants_choices else None,
            load_limits(checkpoint) if form.wants_choices else None,
            [
                OwnAct(act.key, act.what, made.number if made else None)
                for act in checkpoint.acts.standing(_UNDOS_TOLD)
                for made in [act.events[0].phone]
            ],
            numbers.temporary_prefix(phone.id, phone.id[::-1]),
            _elsewhere(services, visitor) if form.wants_choices else None,
            None if seen.post.hospital else place_news(checkpoint),
        )


def _elsewhere(services: Services, visitor: Visitor) -> Elsewhere:
    stations = services.collector.stations() if services.collector else []
    servers = {
        each.name: each.status.screen
        for each in stations
        if each.status and each.status.screen and not each.status.hospital
        if each.name != services.node.station and not each.revoked
    }
    return Elsewhere(servers, services.node.run, _key(services.node, services.node.run, visitor))
