"""From a patient's events to their trail. It is the last step of their fold.

The latest scan says where they are. Where it is unknown which scan was later, the usual order of
places is presumed, as in the table of states.
"""

from station.incident.events import places
from station.incident.events.base import Event, Role
from station.incident.events.patient import Arrived, Disposed, Disposition, Entered, Loaded, Triaged
from station.incident.events.places import (
    BodyHeld,
    BodyReceived,
    BodyReleased,
    CheckedIn,
    CheckedOut,
    Collected,
    Decontaminated,
    Located,
    PlaceScan,
    ReceiverNamed,
    Room,
    WeaponsSearched,
)
from station.incident.fold.clocks import Clocks
from station.incident.patient import Flag, Patient, Status
from station.incident.places.stops import Stop, Trail

_KINDS = frozenset(places.KINDS)
_USUAL_ORDER: dict[type, int] = {
    Collected: 0,
    Decontaminated: 1,
    Entered: 2,
    Loaded: 3,
    CheckedIn: 3,
    BodyReceived: 3,
    Arrived: 4,
}
_LET_GO = (Status.NON_TRANSPORT, Status.REFUSED, Status.DISCHARGED)
_DEAD = (Status.DECEASED, Status.MORGUE)


def follow(patient: Patient, clocks: Clocks) -> None:
    """Sets the trail and its flags, once the status and the other flags are settled."""
    if _KINDS.isdisjoint(type(event.body) for event in patient.events):
        return
    follower = _Follower(clocks)
    for event in patient.events:
        follower.take(event)
    trail = patient.trail = follower.trail
    trail.here = _still_at(patient, trail)
    if trail.at(Role.MORGUE) and patient.status not in _DEAD and not patient.is_new_at_morgue:
        patient.flags += (Flag.LIVING_AT_MORGUE,)
    if trail.at(Role.SHELTER) and patient.status not in _LET_GO:
        patient.flags += (Flag.PATIENT_AT_SHELTER,)


def _still_at(patient: Patient, trail: Trail) -> Stop | None:
    """An outcome that was entered without a scan can end a stay too."""
    here, status = trail.here, patient.status
    if status is Status.MORGUE and not patient.visits and not trail.at(Role.SHELTER):
        # A stray scan does not take the dead out of the morgue.
        return trail.last(Role.MORGUE)
    if here is None or here.role in (Role.MORGUE, Role.SHELTER):
        return here
    lies_there = status is Status.DECEASED and not patient.visits
    waits = status is Status.TREATMENT or Flag.SEEN_IN_TREATMENT in patient.flags
    return here if waits or lies_there else None


class _Follower:
    def __init__(self, clocks: Clocks) -> None:
        self.trail = Trail()
        self._clocks = clocks
        # The scan that says where they are.
        self._seen: Event | None = None

    def take(self, event: Event) -> None:
        trail, body = self.trail, event.body
        match body:
            case Entered() | Loaded() | Arrived() if self._moves(event):
                trail.here = None
            case PlaceScan():
                self._scanned(event, body)
            case Located():
                self._found(event, body.room)
                if trail.here and trail.here.room:
                    trail.here.room = body.room
            case Triaged() if trail.at(Role.COLLECTION):
                trail.first_triage = body.category
            case Disposed(disposition=Disposition.DECEASED | Disposition.MORGUE):
                stop = trail.at(Role.SHELTER)
                if stop and self._clocks.before(stop.scan, event):
                    trail.here = None
            case WeaponsSearched():
                trail.searched = True
            case BodyHeld() if stop := trail.last(Role.MORGUE):
                stop.position = body.position
            case BodyReleased():
                self._left(event, trail.last(Role.MORGUE))
            case CheckedOut():
                self._left(event, trail.last(Role.SHELTER))
            case ReceiverNamed():
                for stop in trail.stops:
                    if stop.leaving and stop.leaving.id == (event.run, event.seq - 1):
                        stop.receipt = body

    def _moves(self, event: Event) -> bool:
        seen = self._seen
        backwards = seen and _USUAL_ORDER[type(event.body)] < _USUAL_ORDER[type(seen.body)]
        if seen and backwards and not self._clocks.before(seen, event):
            return False
        self._seen = event
        return True

    def _scanned(self, event: Event, body: PlaceScan) -> None:
        trail, here = self.trail, self.trail.here
        room = body.room if isinstance(body, Collected) else None
        if room:
            self._found(event, room)
        same = here and (here.role, here.name, here.room) == (body.role, body.place, room)
        # Only a scan that certainly came after the leaving brings them back.
        if here and same and not (here.leaving and self._clocks.before(here.leaving, event)):
            self._seen = here.scan = event
            return
        stop = Stop(body.role, body.place, self._clocks.when(event), event, room)
        if self._moves(event):
            trail.stops, trail.here = (*trail.stops, stop), stop
        else:
            trail.stops = (stop, *trail.stops)

    def _found(self, event: Event, room: Room) -> None:
        rivals = (pair for pair in self.trail.rooms if not event.knew_of(pair[0]))
        self.trail.rooms = (*(pair for pair in rivals if pair[1] != room), (event, room))

    def _left(self, event: Event, stop: Stop | None) -> None:
        if stop:
            earlier = stop.leaving
            stop.rival_leaving = earlier if earlier and not event.knew_of(earlier) else None
            stop.leaving, stop.left_at, stop.receipt = event, self._clocks.when(event), None
