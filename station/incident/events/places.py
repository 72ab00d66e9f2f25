"""What happens before and beside treatment: at collection, decon, the morgue and a shelter.

Older machines ignore these kinds. So whatever they must know too, such as a death or a degree of
decontamination, is recorded in the same act by a kind that they have.
"""

from typing import ClassVar, Literal

from station.incident.events.base import Body, Code, Line, Record, Role, Subject
from station.incident.events.patient import PatientBody

Degree = Literal["gross", "full"]
ROOMS: Subject = ("rooms", "")


class Room(Record, frozen=True):
    building: Code | None = None
    floor: Code | None = None
    room: Code | None = None


class PlaceScan(PatientBody, frozen=True):
    role: ClassVar[Role]
    # The name that tells this place from others of its role.
    place: Code | None = None


class Collected(PlaceScan, frozen=True, tag="collected"):
    role = Role.COLLECTION
    # Given if the patient is in that room now.
    room: Room | None = None


class Decontaminated(PlaceScan, frozen=True, tag="decontaminated"):
    role = Role.DECON
    degree: Degree = "gross"


class BodyReceived(PlaceScan, frozen=True, tag="body_received"):
    role = Role.MORGUE


class CheckedIn(PlaceScan, frozen=True, tag="checked_in"):
    role = Role.SHELTER


class Located(PatientBody, frozen=True, tag="located"):
    """Where the patient was found, which need not be where they are."""

    room: Room


class WeaponsSearched(PatientBody, frozen=True, tag="weapons_searched"):
    pass


class BodyHeld(PatientBody, frozen=True, tag="body_held"):
    """A bay, rack or trailer within the morgue."""

    position: Code


class BodyReleased(PatientBody, frozen=True, tag="body_released"):
    pass


class CheckedOut(PatientBody, frozen=True, tag="checked_out"):
    pass


class ReceiverNamed(PatientBody, frozen=True, tag="receiver_named"):
    """It follows a release or a check-out, in the same act."""

    personal = True
    released_by: Line | None = None
    received_by: Line | None = None
    taken_to: Line | None = None


class PlaceSetting(Body, frozen=True):
    """It holds for the scans that follow it at the same checkpoint."""

    place: Code | None = None


class RoomEntered(PlaceSetting, frozen=True, tag="room_entered"):
    # None if the team is in no room any more.
    room: Room | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (ROOMS,)


class DeconSet(PlaceSetting, frozen=True, tag="decon_set"):
    degree: Degree = "gross"
    hazard: Line | None = None


SCANS: dict[Role, type[PlaceScan]] = {
    kind.role: kind for kind in (Collected, Decontaminated, BodyReceived, CheckedIn)
}
KINDS: tuple[type[Body], ...] = (
    *SCANS.values(),
    Located,
    WeaponsSearched,
    BodyHeld,
    BodyReleased,
    CheckedOut,
    ReceiverNamed,
    RoomEntered,
    DeconSet,
)
