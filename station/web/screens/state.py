"""All that a checkpoint's screen shows. It holds no personal details."""

import itertools
from dataclasses import dataclass
from typing import Literal

from firmware_bridge.reads import ReaderState, Signal
from station.checkpoint.console import Answer, Console
from station.checkpoint.feedback import Feedback, Kind
from station.checkpoint.running import Station
from station.incident.events.base import Role
from station.incident.events.places import SCANS
from station.journal.node import Node
from station.journal.plans import plan_of
from station.web.http.contact import Contact, contact_of
from station.web.http.wire import Time, time_of
from station.web.places.views import PlacePanel, place_panel
from station.web.screens import panels
from station.web.screens.briefs import (
    CategoryLook,
    IncidentBrief,
    PatientBrief,
    category_looks,
    incident_brief,
    patient_brief,
)
from station.web.screens.care import TreatmentChoice, treatment_choices
from station.web.screens.door import DoorPanel, door_panel
from station.web.services import Services

_RECENT_SHOWN = 8
_turns = itertools.count(1)


@dataclass
class Offer:
    """An act that would settle a warning, to be sent as it is."""

    label: str
    act: dict[str, str]


@dataclass
class Outcome:
    kind: Kind
    outcome: Literal["ok", "repeat", "warning", "rejected"]
    signal: Signal
    message: str
    cautions: list[str]
    # One for each of `cautions`.
    codes: list[str]
    offers: list[Offer]
    tag: str | None
    # As they are now, which may be later than this outcome.
    patient: PatientBrief | None
    # The tags that were meant, if it is for a person to say which.
    choices: list[str]


@dataclass
class NumberedOutcome(Outcome):
    number: int
    minutes_ago: int


@dataclass
class CollectorLink:
    in_touch: bool
    waiting: int
    # None if it has heard nothing since it started.
    knowledge_minutes: int | None
    photos_waiting: int = 0


@dataclass
class Undoable:
    key: str
    what: str


@dataclass
class ScreenState:
    # Send acts to this id. A station's own changes at each start.
    id: str
    # Of two states with one id, the one with the higher turn is newer.
    turn: int
    station: str
    role: Role
    hospital: str | None
    incident: IncidentBrief | None
    incidents: list[IncidentBrief]
    # A new patient would be unsorted, until a person chooses among `incidents`.
    must_choose: bool
    # None on a collector.
    link: CollectorLink | None
    contact: Contact
    # None on an extra checkpoint.
    readers: list[ReaderState] | None
    fault: str | None
    notices: list[str]
    categories: list[CategoryLook]
    last: NumberedOutcome | None
    # Each patient once, and each failure; the newest first.
    recent: list[NumberedOutcome]
    undo: Undoable | None
    loading: panels.LoadingPanel | None
    door: DoorPanel | None
    # The roles that this station may choose among. Empty if its post is fixed.
    roles: list[Role]
    # Where other browsers reach this station.
    address: str | None
    may_take_over: bool
    # While true, a number means a bag.
    reading_belongings: bool
    # The agency's, by which a camera tells a tag from the other codes in view.
    tag_patterns: list[str]
    treatments: list[TreatmentChoice]
    now: Time
    # The name of a collection point, decon line, morgue or shelter, and its work in hand.
    place: str | None
    at_place: PlacePanel | None


def screen_state(services: Services, console: Console) -> ScreenState:
    node, checkpoint = services.node, console.checkpoint
    own = services.station if services.station and services.station.console is console else None
    with node.reading():
        post, incident, act = (
            checkpoint.post,
            checkpoint.assignment.incident(),
            checkpoint.acts.last(),
        )
        return ScreenState(
            id=console.id,
            turn=next(_turns),
            station=node.station,
            role=post.role,
            hospital=post.hospital,
            incident=incident_brief(incident) if incident else None,
            incidents=[
                incident_brief(each)
                for each in node.filer().current()
                if each is incident or not checkpoint.assignment.bound_to
            ],
            must_choose=not post.hospital and checkpoint.assignment.must_choose(),
            link=_link(services),
            contact=contact_of(services),
            readers=own.readers.states() if own else None,
            fault=node.fault,
            notices=list(node.notices),
            categories=category_looks(node.picture, incident),
            last=_numbered(node, console.answers[-1]) if console.answers else None,
            recent=_recent(node, console),
            undo=Undoable(act.key, act.what) if act else None,
            loading=panels.loading_panel(checkpoint) if post.role is Role.LOADING else None,
            door=door_panel(checkpoint, post.hospital) if post.hospital else None,
            roles=_roles(own) if own else [],
            address=own.screen_url if own else None,
            may_take_over=bool(own and own.take_over and not services.collector),
            reading_belongings=checkpoint.belongings.mode_is_on,
            tag_patterns=list(checkpoint.tag_patterns),
            treatments=treatment_choices(plan_of(node.picture, incident)),
            now=time_of(node.now()),
            place=post.name,
            at_place=place_panel(checkpoint),
        )


def outcome_of(node: Node, feedback: Feedback) -> Outcome:
    """Use it within `node.reading()`."""
    incident = node.picture.incident(feedback.incident)
    patient = incident.patient(feedback.tag) if incident and feedback.tag else None
    return Outcome(
        kind=feedback.kind,
        outcome="rejected" if feedback.kind == "rejected" else feedback.outcome,
        signal=feedback.signal,
        message=feedback.message,
        cautions=[caution.text for caution in feedback.cautions],
        codes=[caution.code for caution in feedback.cautions],
        offers=[Offer(c.offer.label, dict(c.offer.fields)) for c in feedback.cautions if c.offer],
        tag=patient.tag if patient else feedback.tag,
        patient=patient_brief(incident, patient) if incident and patient else None,
        choices=list(feedback.choices),
    )


def _numbered(node: Node, answer: Answer) -> NumberedOutcome:
    return NumberedOutcome(
        **vars(outcome_of(node, answer.feedback)),
        number=answer.number,
        minutes_ago=(node.clock.mono_ms() - answer.at_mono_ms) // 60_000,
    )


def _recent(node: Node, console: Console) -> list[NumberedOutcome]:
    recent: dict[str | int, NumberedOutcome] = {}
    for answer in reversed(console.answers):
        shown = _numbered(node, answer)
        if shown.patient or (shown.outcome == "rejected" and not shown.choices):
            recent.setdefault(shown.tag or shown.number, shown)
        if len(recent) == _RECENT_SHOWN:
            break
    return list(recent.values())


def _roles(station: Station) -> list[Role]:
    roles = [role for role in Role if role in station.allowed_roles]
    any_hospital = Role.HOSPITAL in roles and station.allowed_hospital is None
    has_names = not SCANS.keys().isdisjoint(roles)
    return roles if len(roles) > 1 or any_hospital or has_names else []


def _link(services: Services) -> CollectorLink | None:
    if services.collector or services.station is None:
        return None
    link = services.station.follower.state()
    age_ms = link.knowledge_age_ms
    minutes = None if age_ms is None else age_ms // 60_000
    return CollectorLink(link.in_touch, link.waiting, minutes, link.photos_waiting)
