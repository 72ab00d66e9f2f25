"""What a page can ask of a checkpoint at one of these places."""

from collections.abc import Callable
from typing import Literal

from pydantic import Field

from station.actions import places
from station.actions.acts import Act, Author
from station.checkpoint import buttons, place_cards
from station.checkpoint.checkpoint import Checkpoint
from station.checkpoint.feedback import Feedback
from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.incident.events.places import Degree, ReceiverNamed, Room
from station.incident.places.naming import checked_name, checked_room
from station.incident.tags import checked_tag
from station.web.screens.changes import Form, Key, Line, TagText


class _InARoom(Form):
    building: Line | None = None
    floor: Line | None = None
    room: Line | None = None

    def as_room(self) -> Room | None:
        return checked_room(self.building, self.floor, self.room)


class RoomAct(_InARoom):
    """At collection: the next patients are in this room. With none given, they are in no room."""

    do: Literal["room"]
    tag: TagText | None = Field(None, description="A patient to scan in it at once.")


class DeconAct(Form):
    """At decon: what each scan records from now on."""

    do: Literal["decon"]
    degree: Degree
    hazard: Line | None = None


class OfPatient(Form):
    incident: Key
    tag: TagText


class FoundAct(OfPatient, _InARoom):
    do: Literal["found"]


class SearchedAct(OfPatient):
    do: Literal["searched"]


class HoldAct(OfPatient):
    """At the morgue: the bay, rack or trailer."""

    do: Literal["hold"]
    position: Line


class LeaveAct(OfPatient):
    """`release`, at the morgue, needs both names. `check_out` is at a shelter."""

    do: Literal["release", "check_out"]
    released_by: Line | None = None
    received_by: Line | None = None
    taken_to: Line | None = None


_PatientAct = FoundAct | SearchedAct | HoldAct | LeaveAct
PlaceAct = RoomAct | DeconAct | _PatientAct


def perform(checkpoint: Checkpoint, act: PlaceAct, who: str | None) -> Feedback:
    if isinstance(act, RoomAct):
        buttons.require(checkpoint, Role.COLLECTION)
        tag = checked_tag(act.tag) if act.tag else None
        entered = place_cards.enter_room(checkpoint, act.as_room(), who)
        if tag is None:
            return entered
        scanned = checkpoint.scan(tag, who)
        checkpoint.acts.join_last()
        return scanned
    if isinstance(act, DeconAct):
        buttons.require(checkpoint, Role.DECON)
        return place_cards.set_decon(checkpoint, act.degree, act.hazard or None, who)
    incident, patient = buttons.find(checkpoint, act.incident, act.tag)
    action = _action(checkpoint, act, patient.tag)
    return checkpoint.acts.do("card", checkpoint.assignment.within(incident), who, action)


def _action(checkpoint: Checkpoint, act: _PatientAct, tag: str) -> Callable[[Author], Act]:
    name = checkpoint.post.name
    match act:
        case SearchedAct():
            return lambda by: places.mark_searched(by, tag)
        case FoundAct():
            buttons.require(checkpoint, Role.COLLECTION)
            if (room := act.as_room()) is None:
                raise RefusedError("no room was given; enter the building, the floor or the room")
            return lambda by: places.locate(by, tag, room)
        case HoldAct():
            buttons.require(checkpoint, Role.MORGUE)
            if (position := checked_name(act.position, "a position")) is None:
                raise RefusedError("no position was given; enter the bay, rack or trailer")
            return lambda by: places.hold_body(by, tag, position, name)
    buttons.require(checkpoint, Role.MORGUE if act.do == "release" else Role.SHELTER)
    leave = places.release_body if act.do == "release" else places.check_out
    names = (each or None for each in (act.released_by, act.received_by, act.taken_to))
    receipt = ReceiverNamed(tag, *names)
    return lambda by: leave(by, receipt, name)
