"""Who is at each place and in each room, kept up by looking only at those who changed."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from station.incident.events.base import Category, Role
from station.incident.events.places import ROOMS, Room, RoomEntered
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.places.naming import checked_name, room_key
from station.incident.places.stops import NO_TRAIL


class PlaceKey(NamedTuple):
    role: Role
    name: str | None


@dataclass
class Tally:
    """Of one place, or of those who were found in one room."""

    ever: Counter[Category | None] = field(default_factory=Counter)
    present: Counter[Category | None] = field(default_factory=Counter)
    # Of those present.
    dead: int = 0
    # Of a room's: those who have got as far as a collection point.
    at_a_point: int = 0

    def count(self, patient: Patient, step: int, *, present: bool) -> None:
        self.ever[patient.category] += step
        self.present[patient.category] += step * present
        self.dead += step * (present and patient.dead)


class Occupancy:
    def __init__(self) -> None:
        self.places: defaultdict[PlaceKey, Tally] = defaultdict(Tally)
        self.rooms: defaultdict[Room, Tally] = defaultdict(Tally)
        # All who have a trail, by tag.
        self.patients: dict[str, Patient] = {}
        self.searched = 0
        # By the name of a collection point or team: how many of its patients went through decon.
        self.washed: Counter[str | None] = Counter()

    def count(self, patient: Patient, step: int) -> None:
        trail = patient.trail
        if trail is NO_TRAIL:
            return
        if step > 0:
            self.patients[patient.tag] = patient
        else:
            del self.patients[patient.tag]
        self.searched += step * trail.searched
        if trail.last(Role.DECON):
            for name in _collected_by(patient):
                self.washed[name] += step
        here = trail.here if trail.here and not trail.here.left_at else None
        for key in {PlaceKey(stop.role, stop.name) for stop in trail.stops}:
            present = here is not None and (here.role, here.name) == key
            self.places[key].count(patient, step, present=present)
        if trail.found_in:
            tally, stop = self.rooms[trail.found_in], trail.at(Role.COLLECTION)
            tally.count(patient, step, present=bool(stop and stop.room))
            tally.at_a_point += step * bool(stop and not stop.room)

    def in_use(self) -> dict[PlaceKey, Tally]:
        """In the order of the roles, and then by name."""
        keys = sorted(self.places, key=lambda key: (list(Role).index(key.role), key.name or ""))
        return {key: self.places[key] for key in keys if self.places[key].ever.total()}


def occupancy_of(incident: Incident) -> Occupancy:
    return incident.index(Occupancy)


def rooms_of(incident: Incident) -> dict[Room, Tally]:
    """Those where somebody was found, and those that a team has entered and found empty."""
    bodies = (event.body for event in incident.histories.of(*ROOMS))
    entered = {body.room: Tally() for body in bodies if isinstance(body, RoomEntered) and body.room}
    tallies = occupancy_of(incident).rooms
    rooms = entered | {room: tally for room, tally in tallies.items() if tally.ever.total()}
    return dict(sorted(rooms.items(), key=lambda pair: _as_walked(pair[0])))


def at_places(patients: list[Patient], place: str, room: str) -> list[Patient]:
    """Those who are at a place such as "shelter SCHOOL", and were found in a room, if given."""
    if place:
        role, _, name = place.partition(" ")
        key = role.lower(), checked_name(name)
        stops = ((each, each.trail.here) for each in patients)
        patients = [each for each, s in stops if s and (s.role, s.name) == key and not s.left_at]
    if room:
        rooms = ((each, each.trail.found_in) for each in patients)
        patients = [each for each, found in rooms if found and room_key(found) == room.upper()]
    return patients


def lacks_search(incident: Incident, patient: Patient) -> bool:
    """Searching is for hostile events, so it is asked for only once somebody was searched."""
    trail = patient.trail
    unsearched = trail.last(Role.COLLECTION) and not (trail.searched or patient.dead)
    return bool(unsearched and occupancy_of(incident).searched)


def missed_decon(incident: Incident, patient: Patient) -> bool:
    """Others from their collection point were washed, and nothing says whether they need to be."""
    said = patient.assessment
    if patient.dead or said.contaminated is not None or said.decontamination:
        return False
    return any(occupancy_of(incident).washed[name] for name in _collected_by(patient))


def _collected_by(patient: Patient) -> set[str | None]:
    return {stop.name for stop in patient.trail.stops if stop.role is Role.COLLECTION}


def _as_walked(room: Room) -> list[tuple[int, str]]:
    """Room 9 comes before room 10."""
    parts = (part or "" for part in (room.building, room.floor, room.room))
    return [(len(part) if part.isdigit() else 0, part) for part in parts]
