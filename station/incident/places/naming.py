"""What these places and their rooms are called, and their acts in words."""

from station.incident.errors import RefusedError
from station.incident.events import places as acts
from station.incident.events.base import MAX_CODE_CHARS, Body, Role
from station.incident.events.places import Room
from station.incident.places.stops import Stop
from station.incident.wording import phrase


def checked_name(text: str | None, what: str = "a place's name") -> str | None:
    """In its one spelling, as a card would give it. None if it is blank."""
    name = " ".join((text or "").split()).upper()
    if not name.isprintable() or len(name) > MAX_CODE_CHARS:
        raise RefusedError(f"{what} has {MAX_CODE_CHARS} printable characters at most; correct it")
    return name or None


def checked_room(building: str | None, floor: str | None, room: str | None) -> Room | None:
    parts = [checked_name(part, "a building, floor or room") for part in (building, floor, room)]
    return Room(*parts) if any(parts) else None


def room_in(text: str) -> Room | None:
    """From BUILDING/FLOOR/ROOM, FLOOR/ROOM or ROOM."""
    parts = text.split("/")
    if len(parts) > 3:
        raise RefusedError("a room is written BUILDING/FLOOR/ROOM, with no more parts; correct it")
    return checked_room(*[""] * (3 - len(parts)), *parts)


def room_key(room: Room) -> str:
    return "/".join(part or "" for part in (room.building, room.floor, room.room))


def room_words(room: Room) -> str:
    building, floor, name = room.building, room.floor, room.room
    numbered = name and name[0].isdigit()
    parts = building, floor and f"floor {floor}", f"room {name}" if numbered else name
    return ", ".join(filter(None, parts))


def place_words(role: Role, name: str | None) -> str:
    if name:
        return f"{role} {name}"
    return f"the {role}" if role in (Role.MORGUE, Role.SHELTER) else role


def stop_words(stop: Stop) -> str:
    """Such as "in floor 2, room 201" or "at shelter SCHOOL"."""
    if stop.room:
        return f"in {room_words(stop.room)}"
    left = "released from" if stop.role is Role.MORGUE else "checked out of"
    return f"{left if stop.left_at else 'at'} {place_words(stop.role, stop.name)}"


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def line_in_words(body: Body, details: bool) -> str | None:
    """For a patient's history. None for other kinds."""
    match body:
        case acts.Collected(room=Room() as room):
            return f"Scanned in {room_words(room)}{phrase('by', body.place)}"
        case acts.Decontaminated():
            return f"{body.degree.capitalize()} decontamination{phrase('at', body.place)}"
        case acts.PlaceScan():
            return f"Scanned at {place_words(body.role, body.place)}"
        case acts.Located():
            return f"Found in {room_words(body.room)}"
        case acts.WeaponsSearched():
            return "Searched for weapons"
        case acts.BodyHeld():
            return f"Held in {body.position}"
        case acts.BodyReleased():
            return "Released from the morgue"
        case acts.CheckedOut():
            return "Checked out of the shelter"
        case acts.ReceiverNamed() if details:
            who = phrase("by", body.released_by) + phrase("to", body.received_by)
            return f"Handed over{who}{phrase('for', body.taken_to)}"
    return None


def undone_in_words(body: Body) -> str | None:
    """What follows "Undo". None for other kinds."""
    match body:
        case acts.PlaceScan():
            return f"the scan of {body.tag}"
        case acts.Located():
            return f"where {body.tag} was found"
        case acts.WeaponsSearched():
            return f"the search of {body.tag}"
        case acts.BodyHeld():
            return f"the position of {body.tag}"
        case acts.BodyReleased():
            return f"the release of {body.tag}"
        case acts.CheckedOut():
            return f"checking out {body.tag}"
        case acts.RoomEntered():
            return "the choice of room"
        case acts.DeconSet():
            return f"the choice of {body.degree} decon"
    return None
