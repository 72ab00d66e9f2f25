"""What a scan at these places is warned of, beyond the table of states."""

from collections.abc import Iterator

from station.incident.events.base import Body, Role
from station.incident.events.patient import Loaded
from station.incident.events.places import (
    BodyReceived,
    CheckedIn,
    Collected,
    Decontaminated,
    PlaceScan,
)
from station.incident.incident import Incident
from station.incident.patient import Patient, Status
from station.incident.patients.cautions import Caution
from station.incident.places.naming import room_words
from station.incident.places.occupancy import lacks_search, missed_decon
from station.incident.transport.loads import needs_decontamination

NOT_SEARCHED = Caution("not_searched", "Not searched for weapons. Search, then mark it.")
BACK_INSIDE = Caution(
    "back_inside", "Had been brought out, and now counts as here again. Undo if not so."
)
ONLY_GROSS = Caution(
    "only_gross", "Was fully decontaminated, and now counts as gross only. Undo if not so."
)
WAS_RELEASED = Caution(
    "was_released", "Had been released, and now counts as held again. Undo if not so."
)
ROOM_EXPIRED = Caution(
    "room_expired", "The room has expired, so none is recorded. Choose the room, then scan again."
)
OTHER_ROOM = Caution(
    "other_room", "Was found in another room, and now counts in this one. Undo if not so."
)
CHILD_ALONE = Caution("child_alone", "A child leaves only with a parent or guardian. Name them.")
CONTAMINATED = Caution("contaminated", "Contaminated, and not yet decontaminated.")
MISSED_DECON = Caution("missed_decon", "Not seen at decon. If exposed, take them there.")
# A phone with no link gives these by itself.
FORESEEN = (
    *(NOT_SEARCHED, BACK_INSIDE, ONLY_GROSS, WAS_RELEASED),
    *(ROOM_EXPIRED, OTHER_ROOM, CHILD_ALONE, CONTAMINATED, MISSED_DECON),
)


def of_act(incident: Incident, before: Patient | None, body: Body) -> Iterator[Caution]:
    if before is None or not isinstance(body, PlaceScan | Loaded):
        return
    trail = before.trail
    match body:
        case Loaded() if before.status is Status.TREATMENT and lacks_search(incident, before):
            yield NOT_SEARCHED
        case Collected() if is_brought_out(before):
            yield BACK_INSIDE
        case Decontaminated(degree="gross") if before.assessment.decontamination == "full":
            yield ONLY_GROSS
        case BodyReceived() if (stop := trail.at(Role.MORGUE)) and stop.left_at:
            yield WAS_RELEASED
    if isinstance(body, CheckedIn | BodyReceived) and needs_decontamination(before):
        yield CONTAMINATED
    leaves = isinstance(body, Loaded) and before.status is Status.TREATMENT
    shelters = isinstance(body, CheckedIn) and not trail.at(Role.SHELTER)
    if (leaves or shelters) and missed_decon(incident, before):
        yield MISSED_DECON
    if isinstance(body, Collected) and body.room and trail.found_in not in (None, body.room):
        assert trail.found_in
        stop = trail.at(Role.COLLECTION)
        # A team that had forgotten to change its room puts that right by scanning again.
        if not (stop and stop.room and stop.name == body.place):
            text = OTHER_ROOM.text.replace("another room", room_words(trail.found_in))
            yield OTHER_ROOM._replace(text=text)


def is_brought_out(patient: Patient) -> bool:
    """Waiting at treatment or decon. Of those who have gone further, the table warns."""
    been_out = patient.entered_at or patient.trail.at(Role.DECON)
    waits = patient.status is Status.TREATMENT and not patient.trail.at(Role.COLLECTION)
    return bool(been_out and waits)
