"""What an act is warned of, from what is known of its patient. None of it stops the act."""

from collections.abc import Iterator
from typing import NamedTuple

from station.incident.events.base import Body, Category
from station.incident.events.care import TreatmentGiven, VitalsTaken
from station.incident.events.patient import Arrived, Disposed, Entered, Loaded, Triaged
from station.incident.events.places import Collected
from station.incident.patient import Flag, Patient, Status
from station.incident.states import patient as states
from station.incident.states.patient import TABLE, Becomes, Move, Rule, State, Words

FLAG_WORDS = {
    Flag.MISSED_TREATMENT: "Loaded without a scan at treatment",
    Flag.MISSED_LOADING: "Reached hospital without a scan at loading",
    Flag.WALK_IN: "Walk-in: first seen at a hospital",
    Flag.WRONG_HOSPITAL: "Arrived elsewhere than sent",
    Flag.NO_UNIT: "Loaded with no unit named",
    Flag.NO_DESTINATION: "Left with no destination",
    Flag.CATEGORY_CONFLICT: "Given different categories by stations out of touch",
    Flag.UNIT_CONFLICT: "Scanned onto two units",
    Flag.DESTINATION_CONFLICT: "Given different hospitals by stations out of touch",
    Flag.TWO_PEOPLE: "One tag seems to be on two people",
    Flag.REOPENED: "An outcome was recorded, and another act belies it",
    Flag.SEEN_IN_TREATMENT: "Scanned at treatment after being loaded or arriving",
    Flag.LATE_SCAN: "Recorded at the scene after leaving it",
    Flag.SEEN_AFTER_DEATH: "Scanned after being recorded as dead",
    Flag.BLACK_IN_DOUBT: "Tagged as dead, and then treated as living",
    Flag.RED_RELEASED: "In the most urgent category, and not taken to hospital",
    Flag.LIVING_AT_MORGUE: "Scanned at the morgue, and not recorded as dead",
    Flag.PATIENT_AT_SHELTER: "Scanned at a shelter, and still counted as a patient",
    Flag.UNIT_AWAY: "Loaded on a unit that had already left",
    Flag.PROBABLY_ARRIVED: "The unit reached a hospital, and this tag was not scanned there",
    Flag.OVERDUE: "Overdue: no arrival recorded",
}
_OUTCOMES = {
    Status.NON_TRANSPORT: "needing no transport",
    Status.REFUSED: "refusing care",
    Status.DECEASED: "dead",
    Status.MORGUE: "dead",
}
_REVIVED = Words("back_in_care", "Was tagged as dead, and now counts again. Undo if not so.")
_RED_RELEASED = Words(
    Flag.RED_RELEASED, "This patient is in the most urgent category. Check the tag."
)
_LEFT_BEHIND = Words(
    Flag.SEEN_IN_TREATMENT,
    "{tag} was scanned at treatment after loading. If not aboard, unload.",
    True,
)
_NEEDS_HOSPITAL = Words("tourniquet", "Recorded as {outcome}, but a tourniquet needs a hospital.")
_STILL_ON = Words("tourniquet", "A tourniquet is on, which needs a hospital. Check the tag.")
LOWERED = Words("lowered", "This patient has left the scene. Undo if you meant another.")
_NO_UNIT = Words(Flag.NO_UNIT, "No unit: scan the unit's card, then the tag again.")


class Offer(NamedTuple):
    """An act that a checkpoint's screen offers beside a warning, to be done with one touch."""

    label: str
    fields: tuple[tuple[str, str], ...]


class Caution(NamedTuple):
    code: str
    text: str
    # Whom it is about, if it is about one patient.
    tag: str | None = None
    offer: Offer | None = None


GOODS_LABEL = Caution(
    "goods_label", "This may be a shop's label, and no patient. If nobody wears this tag, undo."
)
OTHER_NUMBER = Caution(
    "other_number",
    "The chip holds a number that is not this agency's, so its id is recorded. "
    "Scan the Link card, then scan or type the printed number.",
)


def rule_for(before: Patient | None, body: Body) -> Rule:
    move = states.move_of(before, body)
    if before and isinstance(body, Disposed) and body.hospital not in (None, before.hospital):
        # An earlier hospital catches up with its records, or a new one gives an outcome unscanned.
        been_there = any(visit.hospital == body.hospital for visit in before.visits)
        move = None if been_there else Move.ARRIVE
    return TABLE[states.state_of(before), move] if move else Rule()


def of_act(before: Patient | None, body: Body) -> list[Caution]:
    rule = rule_for(before, body)
    found = [*filter(None, [rule.warning]), *_beyond_the_table(before, body, rule)]
    return [worded(words, before) for words in dict.fromkeys(found)]


def at_the_scene(patient: Patient, category: Category) -> Iterator[Caution]:
    """A category given there, with no scan, to one who is gone and was more urgent."""
    order = list(Category)
    if patient.has_left and order.index(category) > order.index(patient.category or category):
        yield worded(LOWERED, patient)


def at_departure(patient: Patient) -> Iterator[Caution]:
    if Flag.SEEN_IN_TREATMENT in patient.flags:
        yield worded(_LEFT_BEHIND, patient)
    if patient.dead or Flag.BLACK_IN_DOUBT in patient.flags:
        yield Caution(states.DEAD.code, f"{patient.tag} is recorded as dead.")


def worded(words: Words, patient: Patient | None) -> Caution:
    if patient is None:
        return Caution(words.code, words.text)
    text = words.text.format(
        tag=patient.tag,
        unit=patient.unit or "a unit",
        hospital=patient.hospital,
        destination=patient.destination,
        probably_at=patient.probably_at,
        outcome=_OUTCOMES.get(patient.status, patient.status),
    )
    unload = Offer(f"Unload {patient.tag}", (("do", "unload"), ("tag", patient.tag)))
    return Caution(words.code, text, offer=unload if words.offers_unloading else None)


def _beyond_the_table(before: Patient | None, body: Body, rule: Rule) -> Iterator[Words]:
    """What depends on the category, the route or a hazard, and not on the state alone."""
    if isinstance(body, Loaded) and rule.becomes is Becomes.LOADED:
        if before and before.dead:
            yield states.DEAD
        if before and not before.scanned_in:
            yield states.NEVER_TREATED
        if body.unit is None:
            yield _NO_UNIT
    if before is None:
        return
    # With no unit's card, this may be a move to another unit and not a double beep.
    if isinstance(body, Loaded) and body.unit is None and before.unit and rule.warning is None:
        yield _NO_UNIT
    if isinstance(body, Triaged) and rule.warning is None:
        yield from _at_triage(before, body)
    if isinstance(body, Arrived) and rule.becomes is Becomes.ARRIVED:
        yield from _at_the_door(before, body.hospital)
    move = states.move_of(before, body)
    if move is Move.RELEASE and before.category is Category.RED:
        yield _RED_RELEASED
    if move is Move.RELEASE and before.tourniquets:
        yield _STILL_ON
    if rule.warning is None:
        yield from _of_care(before, body)
    living = (Move.RELEASE, Move.KEEP, Move.DISCHARGE, Move.TRANSFER)
    if before.dead and move in living and rule.warning is None:
        yield states.WAS_DEAD


def _of_care(before: Patient, body: Body) -> Iterator[Words]:
    if isinstance(body, VitalsTaken) and before.dead and not body.seconds_ago:
        signs = body.vitals
        if (
            signs.pulse
            or signs.breaths
            or signs.systolic
            or signs.avpu not in (None, "unresponsive")
        ):
            yield states.TREATED_DEAD
    if isinstance(body, TreatmentGiven):
        if before.dead and not body.seconds_ago:
            yield states.TREATED_DEAD
        if body.sort == "tourniquet" and before.status in (Status.REFUSED, Status.NON_TRANSPORT):
            yield _NEEDS_HOSPITAL


def _at_triage(before: Patient, body: Triaged) -> Iterator[Words]:
    if before.dead and body.category is not Category.BLACK:
        yield _REVIVED
    # The touch comes a second after the scan, and must not wipe its warning off the screen.
    if _just_scanned(before) and Flag.SEEN_IN_TREATMENT in before.flags:
        yield from filter(None, [TABLE[states.state_of(before), Move.ENTER].warning])


def has_just_returned(patient: Patient) -> bool:
    """Whether the last thing recorded is a scan that took an outcome back."""
    doubted = patient.last_doubt == patient.events[-1].id
    return _just_scanned(patient) and doubted and Flag.REOPENED in patient.flags


def _just_scanned(patient: Patient) -> bool:
    return isinstance(patient.events[-1].body, Entered | Arrived | Collected)


def _at_the_door(before: Patient, hospital: str) -> Iterator[Words]:
    expected = states.state_of(before) in (State.TRANSFERRED, State.LOADED, State.EN_ROUTE)
    expected |= before.probably_at is not None
    if expected and before.destination not in (None, hospital) and before.hospital != hospital:
        yield Words(Flag.WRONG_HOSPITAL, "Expected at hospital {destination}.")
    if before.dead and not before.visits:
        yield states.WAS_DEAD
    if before.assessment.contaminated and before.assessment.decontamination != "full":
        degree = "only gross" if before.assessment.decontamination == "gross" else "no"
        yield Words("contaminated", f"Contaminated, with {degree} decontamination.")


def of_lookalike(tag: str, known: list[str]) -> Caution:
    """For a new number that may be another spelling of these patients'."""
    text = f"May be the same tag as {' or '.join(known[:3])}."
    if len(known) > 1:
        return Caution("looks_alike", f"{text} Tell Command.")
    offer = Offer(f"Same patient as {known[0]}", (("do", "join"), ("tag", tag), ("into", known[0])))
    return Caution("looks_alike", f"{text} If it is, confirm.", offer=offer)
