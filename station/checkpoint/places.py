"""A checkpoint at collection, decon, the morgue or a shelter.

Its room, or its degree of decontamination, is read from its own acts. So an undo, a restart and a
phone's change of server each bring the right one back.
"""

from collections.abc import Callable
from typing import NamedTuple

from station.actions import places
from station.actions.acts import Act, Author
from station.checkpoint.assignment import Assignment
from station.checkpoint.feedback import Feedback
from station.checkpoint.own_acts import OwnActs
from station.checkpoint.post import Post
from station.incident.events.base import Event, Role
from station.incident.events.places import Collected, DeconSet, Degree, Room, RoomEntered
from station.incident.incident import Incident
from station.incident.patients.cautions import Caution, Offer
from station.incident.places.cautions import ROOM_EXPIRED
from station.incident.places.naming import room_words
from station.incident.transport.trips import is_within
from station.journal.node import Node
from station.journal.plans import plan_of

_SETTINGS_TOLD = 200
_DISTANT = Caution("distant", "Read from a distance. Undo if this person only passed by.")


class RoomInUse(NamedTuple):
    room: Room
    # Its choice, or the last scan in it.
    event: Event
    expired: bool


class Places:
    """Call everything within `acting`."""

    def __init__(self, node: Node, assignment: Assignment, acts: OwnActs) -> None:
        self._node = node
        self._assignment = assignment
        self._acts = acts
        self._settings: list[Event] = []
        acts.on_recorded = self._note

    def resume(self, events: list[Event]) -> None:
        self._settings = []
        self._note(events)

    def room(self, post: Post) -> RoomInUse | None:
        return self._room(post, self._assignment.incident())

    def room_minutes(self) -> int:
        return plan_of(self._node.picture, self._assignment.incident()).limits.room_minutes

    def decon(self, post: Post) -> DeconSet:
        return self._decon(post, self._assignment.incident())

    def posts(self) -> list[Post]:
        """Those for which anything was ever chosen here, the last first."""
        return list(dict.fromkeys(map(_post_of, reversed(self._settings[-_SETTINGS_TOLD:]))))

    def scan(self, post: Post, tag: str, who: str | None, *, distant: bool) -> Feedback:
        placement, name = self._assignment.for_scene(tag, post.role), post.name
        used = self._room(post, placement.incident)
        if used and used.expired:
            placement = placement._replace(cautions=(*placement.cautions, _expired(used.room, tag)))
        room = used.room if used and not used.expired else None
        line = self._decon(post, placement.incident)
        actions: dict[Role, Callable[[Author], Act]] = {
            Role.COLLECTION: lambda by: places.collect(by, tag, name, room),
            Role.DECON: lambda by: places.decontaminate(by, tag, name, line.degree, line.hazard),
            Role.MORGUE: lambda by: places.receive_body(by, tag, name),
            Role.SHELTER: lambda by: places.check_in(by, tag, name),
        }
        feedback = self._acts.do("scan", placement, who, actions[post.role])
        # To be washed, dead or uninjured is more than being near a reader shows.
        doubtful = distant and post.role is not Role.COLLECTION and not feedback.repeat
        return feedback.warned(_DISTANT) if doubtful else feedback

    def enter_room(self, post: Post, room: Room | None, who: str | None) -> Feedback:
        placement = self._assignment.for_scene(None, post.role)
        return self._acts.do(
            "card", placement, who, lambda by: places.enter_room(by, post.name, room)
        )

    def set_decon(
        self, post: Post, degree: Degree, hazard: str | None, who: str | None
    ) -> Feedback:
        placement = self._assignment.for_scene(None, post.role)
        return self._acts.do(
            "card", placement, who, lambda by: places.set_decon(by, post.name, degree, hazard)
        )

    def _note(self, events: list[Event]) -> None:
        self._settings += [
            event
            for event in events
            if isinstance(event.body, RoomEntered | DeconSet)
            or (isinstance(event.body, Collected) and event.body.room)
        ]

    def _latest(
        self, kinds: tuple[type, ...], post: Post, incident: Incident | None
    ) -> Event | None:
        """Another incident's, such as yesterday's, does not count. A tray has none of its own."""
        picture = self._node.picture
        for event in reversed(self._settings):
            is_ours = isinstance(event.body, kinds) and _post_of(event) == post
            if is_ours and event.id not in picture.withdrawals.whole:
                home = picture.incident(event.incident)
                in_none = incident is None or incident.unsorted
                return event if home and (home is incident or (in_none and home.is_open)) else None
        return None

    def _room(self, post: Post, incident: Incident | None) -> RoomInUse | None:
        event = self._latest((RoomEntered, Collected), post, incident)
        room = getattr(event.body, "room", None) if event else None
        if event is None or room is None:
            return None
        return RoomInUse(room, event, not is_within(self._node.filer(), event, self.room_minutes()))

    def _decon(self, post: Post, incident: Incident | None) -> DeconSet:
        event = self._latest((DeconSet,), post, incident)
        return event.body if event and isinstance(event.body, DeconSet) else DeconSet(post.name)


def _post_of(event: Event) -> Post:
    role = Role.DECON if isinstance(event.body, DeconSet) else Role.COLLECTION
    return Post(role, name=getattr(event.body, "place", None))


def _expired(room: Room, tag: str) -> Caution:
    parts = {"building": room.building, "floor": room.floor, "room": room.room}
    fields = ("do", "room"), ("tag", tag), *((name, part) for name, part in parts.items() if part)
    return ROOM_EXPIRED._replace(offer=Offer(f"Still in {room_words(room)}", fields))
