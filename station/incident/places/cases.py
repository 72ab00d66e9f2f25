"""What Command must see of these places."""

from collections.abc import Iterator
from typing import Literal

from station.incident.command.cases import Case, Cure, Look, do
from station.incident.command.headcount import urgency_of
from station.incident.events.base import Category, Event, Moment, Role
from station.incident.incident import Incident
from station.incident.outlook import Outlook
from station.incident.patient import Flag, Patient, Status
from station.incident.patients.editing import cautions_of
from station.incident.places import cautions
from station.incident.places.naming import capitalised, place_words, room_words, stop_words
from station.incident.places.occupancy import lacks_search, missed_decon, occupancy_of
from station.incident.places.stops import Stop

# Longer than it takes to touch the category after a scan.
_CATEGORY_DUE_MS = 60_000

CRITICAL: dict[str, tuple[Literal["critical"], str]] = {
    Flag.LIVING_AT_MORGUE: ("critical", "At the morgue: dead or alive?"),
    Flag.PATIENT_AT_SHELTER: ("critical", "A patient at the shelter"),
    "not_brought_out": ("critical", "Not brought out"),
}
WARNINGS: dict[str, tuple[Literal["warning"], str]] = {
    "not_seen_since_decon": ("warning", "Not seen since decon"),
    "missed_decon": ("warning", "Not seen at decon"),
    "not_searched": ("warning", "Not searched for weapons"),
    "place_warned": ("warning", "Check with the place"),
    "two_rooms": ("warning", "Found in two rooms"),
    "released_twice": ("warning", "Released twice"),
}

_TOLD = {
    cautions.BACK_INSIDE.code: "scanned there after being brought out",
    cautions.OTHER_ROOM.code: "was first found in another room",
    cautions.ROOM_EXPIRED.code: "may be in a room that was not recorded",
    cautions.ONLY_GROSS.code: "had been recorded as fully decontaminated",
    cautions.WAS_RELEASED.code: "had been released before",
    cautions.CHILD_ALONE.code: "a child, with nobody named",
}


def place_cases(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    incident, occupancy = outlook.incident, occupancy_of(outlook.incident)
    searching, washing = occupancy.searched > 0, any(occupancy.washed.values())
    doubtful = (
        each
        for each in occupancy.patients.values()
        if _may_need_attention(each, searching) or (washing and _went_on_unwashed(incident, each))
    )
    found = [(patient, *each) for patient in doubtful for each in _of(outlook, patient)]
    found.sort(key=lambda each: (urgency_of(each[0]), each[0].first_seen, each[0].tag))
    return ((kind, case) for _, kind, case in found)


def _may_need_attention(patient: Patient, searching: bool) -> bool:
    """Scans wait meanwhile, so the thousands who have gone on or are sheltered are passed over."""
    trail = patient.trail
    if trail.here:
        return trail.here.role is not Role.SHELTER or bool(patient.flags or trail.here.left_at)
    return searching and not (trail.searched or patient.visits)


def _went_on_unwashed(incident: Incident, patient: Patient) -> bool:
    return not (patient.visits or patient.trail.at(Role.COLLECTION)) and missed_decon(
        incident, patient
    )


def _warnings_at(incident: Incident, patient: Patient, here: Stop) -> Iterator[tuple[Event, str]]:
    """Those of this stay that leave no flag, unless they have been put right."""
    mended = {
        cautions.ROOM_EXPIRED.code: patient.trail.found_in,
        cautions.CHILD_ALONE.code: here.receipt and here.receipt.received_by,
    }
    events = cautions_of(incident, patient) if incident.is_open else []
    latest = {getattr(event.body, "code", ""): event for event in events}
    for code, event in latest.items():
        if code in _TOLD and not mended.get(code) and incident.when(event).ms >= here.since.ms:
            yield event, _TOLD[code]


def _of(outlook: Outlook, patient: Patient) -> Iterator[tuple[str, Case]]:
    incident, tag, trail = outlook.incident, patient.tag, patient.trail

    def case(text: str, since: Moment | None, *cures: Cure) -> Case:
        opening = Look("Open", "patients", tag)
        return Case(capitalised(text), [*cures, opening], tag, patient.category, since)

    def acceptable(
        kind: str, cause: Event, text: str, since: Moment | None = None
    ) -> Iterator[tuple[str, Case]]:
        # A move to another incident takes along the answers whose key ends in the tag.
        first = (cause.moved.run, cause.moved.seq) if cause.moved else cause.id
        key = "{}@{}.{}:{}".format(kind, *first, tag)
        if not incident.histories.of("acknowledged", key):
            yield kind, case(text, since, do("Accept", "acknowledgements", exception=key))

    if here := trail.here:
        where = stop_words(here)
        # A clock that runs ahead must not put a case off for ever.
        stayed_ms = abs(outlook.now.ms - here.since.ms)
        untriaged = patient.is_new_at_morgue and stayed_ms >= _CATEGORY_DUE_MS
        if untriaged or Flag.LIVING_AT_MORGUE in patient.flags:
            black = outlook.plan.categories[Category.BLACK].label
            cures = [do(f"Is {black}", "corrections", tag=tag, category=Category.BLACK)]
            text = f"{where}, and not recorded as dead"
            yield Flag.LIVING_AT_MORGUE, case(text, here.since, *cures * (not patient.visits))
        if Flag.PATIENT_AT_SHELTER in patient.flags:
            text = f"{where}, and still counted as a patient"
            yield Flag.PATIENT_AT_SHELTER, case(text, here.since)
        waits = incident.is_open and patient.status is Status.TREATMENT and not patient.dead
        if waits and stayed_ms >= outlook.plan.limits.left_behind_minutes * 60_000:
            if here.role is Role.COLLECTION:
                yield "not_brought_out", case(f"last seen {where}", here.since)
            elif here.role is Role.DECON:
                yield "not_seen_since_decon", case(f"last seen {where}", here.since)
        for event, said in _warnings_at(incident, patient, here):
            yield from acceptable("place_warned", event, f"{where}: {said}", incident.when(event))
        if here.role is Role.MORGUE and here.leaving and here.rival_leaving:
            text = f"released both at {here.rival_leaving.made_at} and at {here.leaving.made_at}"
            yield from acceptable("released_twice", here.leaving, text)
    collected = trail.last(Role.COLLECTION)
    is_out = not trail.at(Role.COLLECTION) and not (patient.visits or patient.scene_disposition)
    if collected and is_out and lacks_search(incident, patient):
        yield from acceptable("not_searched", collected.scan, "brought out with no search")
    if collected and _went_on_unwashed(incident, patient):
        text = f"others from {place_words(collected.role, collected.name)} were washed"
        yield from acceptable("missed_decon", collected.scan, text)
    if len(trail.rooms) > 1 and trail.at(Role.COLLECTION):
        text = " and in ".join(room_words(room) for _, room in trail.rooms)
        yield from acceptable("two_rooms", trail.rooms[-1][0], f"scanned in {text}")
