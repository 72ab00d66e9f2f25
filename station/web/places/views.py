"""These places as pages show them. Nothing here is a personal detail."""

from collections import Counter
from dataclasses import astuple, dataclass

from station.checkpoint.checkpoint import Checkpoint
from station.checkpoint.post import Post
from station.incident.events.base import Category, Role
from station.incident.events.places import SCANS, Degree, Room
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.places.cautions import FORESEEN
from station.incident.places.occupancy import PlaceKey, Tally, lacks_search, occupancy_of, rooms_of

# More than a screen has room to offer.
_ROOMS_OFFERED = 60


@dataclass(frozen=True, slots=True)
class RoomView:
    building: str | None
    floor: str | None
    room: str | None


@dataclass(frozen=True, slots=True)
class StopView:
    """Where a patient was last scanned, if at one of these places."""

    role: Role
    name: str | None
    room: RoomView | None
    position: str | None
    # Released from the morgue, or checked out of the shelter.
    left: bool


@dataclass
class PlacePanel:
    # By category or `none`: those in the room if there is one, else those at this place.
    present: dict[str, int]
    gone: int
    room: RoomView | None
    # How long it holds with no further scan. 0 once it has expired.
    room_holds_s: int
    rooms: list[RoomView]
    degree: Degree
    hazard: str | None


@dataclass
class PlaceSetting:
    role: Role
    place: str | None
    room: RoomView | None
    room_holds_s: int
    degree: Degree
    hazard: str | None


@dataclass
class PlaceNews:
    """What a phone needs in order to work at these places, or come back to one, with no link."""

    settings: list[PlaceSetting]
    room_lasts_s: int
    # By code.
    warnings: dict[str, str]


@dataclass(frozen=True, slots=True)
class PlaceCounts:
    """`present` is by category (or `none`). `gone` were scanned here, and are here no longer."""

    role: Role
    name: str | None
    present: dict[str, int]
    gone: int


@dataclass(frozen=True, slots=True)
class RoomCounts:
    """`found` and `inside` are by category (or `none`). `dead` are among those inside."""

    room: RoomView
    found: dict[str, int]
    inside: dict[str, int]
    dead: int
    at_a_point: int
    brought_out: int


@dataclass(frozen=True, slots=True)
class Places:
    """Both lists are empty while no such place is in use."""

    places: list[PlaceCounts]
    rooms: list[RoomCounts]
    searched: int
    not_searched: int


def room_view(room: Room) -> RoomView:
    return RoomView(room.building, room.floor, room.room)


def stop_view(patient: Patient) -> StopView | None:
    stop = patient.trail.here
    if stop is None:
        return None
    room = room_view(stop.room) if stop.room else None
    return StopView(stop.role, stop.name, room, stop.position, stop.left_at is not None)


def place_panel(checkpoint: Checkpoint) -> PlacePanel | None:
    post, incident = checkpoint.post, checkpoint.assignment.incident()
    if post.role not in SCANS:
        return None
    setting = _setting(checkpoint, post)
    rooms = rooms_of(incident) if incident and post.role is Role.COLLECTION else {}
    places = occupancy_of(incident).places if incident else {}
    tally = places.get(PlaceKey(post.role, post.name), Tally())
    if setting.room and setting.room_holds_s:
        tally = rooms.get(Room(*astuple(setting.room)), Tally())
    return PlacePanel(
        present=_by_category(tally.present),
        gone=tally.ever.total() - tally.present.total(),
        room=setting.room,
        room_holds_s=setting.room_holds_s,
        rooms=[room_view(room) for room in list(rooms)[:_ROOMS_OFFERED]],
        degree=setting.degree,
        hazard=setting.hazard,
    )


def place_news(checkpoint: Checkpoint) -> PlaceNews:
    return PlaceNews(
        [_setting(checkpoint, post) for post in checkpoint.places.posts()],
        checkpoint.places.room_minutes() * 60,
        {caution.code: caution.text for caution in FORESEEN},
    )


def _setting(checkpoint: Checkpoint, post: Post) -> PlaceSetting:
    node, used, holds_s = checkpoint.node, checkpoint.places.room(post), 0
    if used and not used.expired:
        age_s = abs(node.now().ms - node.picture.when(used.event).ms) // 1000
        holds_s = max(1, checkpoint.places.room_minutes() * 60 - age_s)
    line, room = checkpoint.places.decon(post), room_view(used.room) if used else None
    return PlaceSetting(post.role, post.name, room, holds_s, line.degree, line.hazard)


def places_view(incident: Incident) -> Places:
    occupancy = occupancy_of(incident)
    waiting = (each for each in occupancy.patients.values() if not each.visits)
    return Places(
        [
            PlaceCounts(*key, _by_category(each.present), each.ever.total() - each.present.total())
            for key, each in occupancy.in_use().items()
        ],
        [
            RoomCounts(
                room_view(room),
                _by_category(each.ever),
                _by_category(each.present),
                each.dead,
                each.at_a_point,
                each.ever.total() - each.present.total() - each.at_a_point,
            )
            for room, each in rooms_of(incident).items()
        ],
        occupancy.searched,
        sum(lacks_search(incident, each) for each in waiting) if occupancy.searched else 0,
    )


def _by_category(counts: Counter[Category | None]) -> dict[str, int]:
    return {each or "none": counts[each] for each in (*Category, None) if counts[each]}
