"""What is done at collection, decon, the morgue and a shelter."""

from station.actions.acts import Act, Author, Draft, drafting, record
from station.incident.errors import RefusedError
from station.incident.events.base import Category, Role
from station.incident.events.patient import Assessed, Assessment, Disposed, Disposition, Triaged
from station.incident.events.places import (
    BodyHeld,
    BodyReceived,
    BodyReleased,
    CheckedIn,
    CheckedOut,
    Collected,
    DeconSet,
    Decontaminated,
    Degree,
    Located,
    ReceiverNamed,
    Room,
    RoomEntered,
    WeaponsSearched,
)
from station.incident.patient import Flag, Patient, Status
from station.incident.patients import cautions
from station.incident.patients.cautions import Caution
from station.incident.patients.definitions import is_child
from station.incident.places.cautions import CHILD_ALONE
from station.incident.places.naming import capitalised, place_words, room_words, stop_words
from station.incident.places.occupancy import occupancy_of
from station.incident.places.stops import Stop
from station.incident.states.patient import Becomes
from station.incident.transport.trips import is_within
from station.incident.wording import phrase

_JUST_LEFT = Caution("just_left", "Had just checked out, and is now in again. Undo if not so.")


def enter_room(by: Author, place: str | None, room: Room | None) -> Act:
    with drafting(by) as draft:
        draft.add(RoomEntered(place, room))
        if room is None:
            return draft.record("In no room: patients count as here.")
        tally = occupancy_of(draft.incident).rooms.get(room)
        known = f" {tally.ever.total()} found here so far." if tally and tally.ever.total() else ""
        return draft.record(f"Now in {room_words(room)}.{known}")


def collect(by: Author, tag: str, place: str | None = None, room: Room | None = None) -> Act:
    with drafting(by) as draft:
        before = draft.patient(tag)
        draft.step(Collected(tag, place, room))
        if before is None:
            _show_to_older_machines(draft, tag)
        stop = before and before.trail.at(Role.COLLECTION)
        repeat = bool(stop and (stop.name, stop.room) == (place, room))
        where = f"in {room_words(room)}" if room else f"at {place_words(Role.COLLECTION, place)}"
        dead = " Recorded as dead." * draft.known_patient(tag).dead
        return draft.record(f"{capitalised(where)}.{dead}", tag, repeat=repeat)


def locate(by: Author, tag: str, room: Room) -> Act:
    with drafting(by) as draft:
        patient = draft.known_patient(tag)
        draft.add(Located(patient.tag, room))
        repeat = patient.trail.found_in == room
        return draft.record(f"Found in {room_words(room)}.", patient.tag, repeat=repeat)


def mark_searched(by: Author, tag: str) -> Act:
    with drafting(by) as draft:
        patient = draft.known_patient(tag)
        draft.add(WeaponsSearched(patient.tag))
        return draft.record("Searched for weapons.", patient.tag, repeat=patient.trail.searched)


def set_decon(by: Author, place: str | None, degree: Degree, hazard: str | None = None) -> Act:
    words = f"Each scan now records {degree} decontamination{phrase('for', hazard)}."
    return record(by, words, DeconSet(place, degree, hazard))


def decontaminate(
    by: Author,
    tag: str,
    place: str | None = None,
    degree: Degree = "gross",
    hazard: str | None = None,
) -> Act:
    """Whoever needed it was contaminated, which their hospital must be told."""
    with drafting(by) as draft:
        before = draft.patient(tag)
        had = before.assessment if before else Assessment()
        draft.step(Decontaminated(tag, place, degree))
        hazard = hazard if had.hazard in (None, hazard) else None
        draft.add(
            Assessed(tag, Assessment(contaminated=True, hazard=hazard, decontamination=degree))
        )
        repeat = bool(before and before.trail.at(Role.DECON)) and had.decontamination == degree
        return draft.record(f"{degree.capitalize()} decontamination done.", tag, repeat=repeat)


def receive_body(by: Author, tag: str, place: str | None = None) -> Act:
    """It records the death of one who is tagged black, and of nobody else."""
    with drafting(by) as draft:
        before = draft.patient(tag)
        stop = before.trail.at(Role.MORGUE) if before else None
        repeat = _admit(draft, BodyReceived(tag, place))
        after = draft.known_patient(tag)
        if Flag.LIVING_AT_MORGUE in after.flags:
            return draft.record("NOT received as dead.", tag)
        if before is None:
            _show_to_older_machines(draft, tag)
        if after.is_new_at_morgue:
            return draft.record("A new tag: not yet recorded as dead.", tag, repeat=repeat)
        position = after.trail.here.position if after.trail.here else None
        earlier = f" Was {stop_words(stop)}." if stop and stop.name != place else ""
        words = f"Held{phrase('in', position)}." if repeat else f"Received as dead.{earlier}"
        return draft.record(words, tag, repeat=repeat)


def hold_body(by: Author, tag: str, position: str, place: str | None = None) -> Act:
    with drafting(by) as draft:
        patient = draft.known_patient(tag)
        stop = _require_stop(draft, patient, BodyReceived(patient.tag, place), even_if_left=False)
        draft.add(BodyHeld(patient.tag, position))
        repeat = stop is not None and stop.position == position
        return draft.record(f"Held in {position}.", patient.tag, repeat=repeat)


def release_body(by: Author, receipt: ReceiverNamed, place: str | None = None) -> Act:
    if not (receipt.released_by and receipt.received_by):
        raise RefusedError("a release needs who released and who received; enter both")
    with drafting(by) as draft:
        patient = draft.known_patient(receipt.tag)
        stop = _require_stop(draft, patient, BodyReceived(patient.tag, place))
        if stop and stop.receipt == receipt:
            return draft.unrecorded("Already released.")._replace(tag=patient.tag, repeat=True)
        if stop and stop.left_at:
            text = "Had been released already. These names replace the others; undo if not so."
            draft.warn([Caution("was_released", text)], patient.tag)
        _leave(draft, BodyReleased(patient.tag), receipt)
        return draft.record("Released from the morgue.", patient.tag)


def check_in(by: Author, tag: str, place: str | None = None) -> Act:
    """It records that they need no transport, unless anything says that they do."""
    with drafting(by) as draft:
        before = draft.patient(tag)
        stop = before.trail.at(Role.SHELTER) if before else None
        repeat = _admit(draft, CheckedIn(tag, place))
        if Flag.PATIENT_AT_SHELTER in draft.known_patient(tag).flags:
            return draft.record("At the shelter, but still a patient.", tag)
        if stop and stop.leaving and stop.name == place and is_within(draft.filer, stop.leaving, 1):
            draft.warn([_JUST_LEFT], tag)
        earlier = f" Was {stop_words(stop)}." if stop and not repeat else ""
        words = "Already checked in." if repeat else f"Checked in.{earlier}"
        return draft.record(words, tag, repeat=repeat)


def check_out(by: Author, receipt: ReceiverNamed, place: str | None = None) -> Act:
    """`receipt` may name nobody."""
    with drafting(by) as draft:
        patient = draft.known_patient(receipt.tag)
        stop = _require_stop(draft, patient, CheckedIn(patient.tag, place))
        named = receipt if receipt != ReceiverNamed(receipt.tag) else None
        if stop and stop.left_at and named in (None, stop.receipt):
            return draft.unrecorded("Already checked out.")._replace(tag=patient.tag, repeat=True)
        if is_child(patient) and not receipt.received_by:
            draft.warn([CHILD_ALONE], patient.tag)
        _leave(draft, CheckedOut(patient.tag), named)
        return draft.record("Checked out.", patient.tag)


def after_triage(draft: Draft, tag: str) -> str:
    """A category can be all that the morgue or a shelter was waiting for. Gives words to add."""
    patient = draft.known_patient(tag)
    stop = patient.trail.here
    if stop is None or {Flag.LIVING_AT_MORGUE, Flag.PATIENT_AT_SHELTER}.isdisjoint(patient.flags):
        return ""
    scan = (BodyReceived if stop.role is Role.MORGUE else CheckedIn)(patient.tag, stop.name)
    if _give_outcome(draft, patient, scan):
        return " Received as dead." if stop.role is Role.MORGUE else " Checked in."
    # The touch comes a second after the scan, and must not wipe its warning off the screen.
    draft.warn(cautions.of_act(patient, scan), patient.tag)
    return ""


def _show_to_older_machines(draft: Draft, tag: str) -> None:
    """It says nothing, but they then count the patient."""
    draft.add(Assessed(tag))


def _admit(draft: Draft, scan: BodyReceived | CheckedIn) -> bool:
    """Tells whether they were here already."""
    before = draft.patient(scan.tag)
    draft.step(scan)
    changed = _give_outcome(draft, before, scan)
    stop = before.trail.at(scan.role) if before else None
    return bool(stop and stop.name == scan.place and not (stop.left_at or changed))


def _give_outcome(draft: Draft, patient: Patient | None, scan: BodyReceived | CheckedIn) -> bool:
    if cautions.rule_for(patient, scan).becomes is not Becomes.OUTCOME:
        return False
    if isinstance(scan, CheckedIn):
        draft.add(Disposed(scan.tag, Disposition.NON_TRANSPORT))
        return True
    assert patient
    if patient.category is not Category.BLACK:
        draft.add(Triaged(scan.tag, Category.BLACK))
    draft.add(Disposed(scan.tag, Disposition.MORGUE))
    return patient.status is not Status.MORGUE


def _require_stop(
    draft: Draft, patient: Patient, scan: BodyReceived | CheckedIn, *, even_if_left: bool = True
) -> Stop | None:
    """Whoever is not recorded here is scanned in first, with a warning. Then there is no stop."""
    stop = patient.trail.at(scan.role)
    if stop and stop.name == scan.place and (even_if_left or not stop.left_at):
        return stop
    text = f"Was not recorded at {place_words(scan.role, scan.place)}. Check the tag."
    draft.warn([Caution("not_here", text)], patient.tag)
    _admit(draft, scan)
    return None


def _leave(draft: Draft, leaving: BodyReleased | CheckedOut, receipt: ReceiverNamed | None) -> None:
    """The receipt must be the very next event, so the warnings come first."""
    draft.warn(cautions.of_act(draft.patient(leaving.tag), leaving), leaving.tag)
    draft.add(leaving, *filter(None, [receipt]))
