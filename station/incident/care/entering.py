"""From what a responder enters to the events that say so. No dose is ever proposed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec import structs

from station.incident.care.record import CareRecord, Treatment
from station.incident.care.wording import entry_in_words, span_in_words, treatment_in_words
from station.incident.command.plan import Plan, PlannedTreatment
from station.incident.errors import RefusedError
from station.incident.events.base import Category, Moment
from station.incident.events.care import (
    AidAnswered,
    CareBody,
    Dose,
    Finding,
    InjuryFound,
    Mechanism,
    MechanismGiven,
    Route,
    Site,
    TourniquetRemoved,
    TreatmentAmended,
    TreatmentGiven,
    Vitals,
    VitalsTaken,
    Wound,
)
from station.incident.events.photos import Photo, PhotoTaken, Shows
from station.incident.patients.triage_aids import JUMPSTART, START

# Of one patient, or on one missing-person report.
MOST_PHOTOS = 20
# Beyond these a slip of the finger is likelier than the patient, of any age. Zero is a finding.
LIKELY = {
    "breaths": (3, 80),
    "pulse": (20, 250),
    "systolic": (40, 270),
    "diastolic": (15, 170),
    "spo2": (50, 100),
}


@dataclass(frozen=True)
class Particulars:
    site: Site | None = None
    dose: Dose | None = None
    route: Route | None = None
    minutes_ago: int | None = None


@dataclass(frozen=True)
class CareChange:
    # Names what this adds, so that sending it again adds nothing.
    entry: str
    # A treatment's name in the plan, or else the entry of one that was given.
    treatment: str | None = None
    amends: str | None = None
    particulars: Particulars = Particulars()
    # The entry of a tourniquet, and how many minutes ago.
    taken_off: tuple[str, int] | None = None
    vitals: Vitals | None = None
    vitals_minutes_ago: int = 0
    # The responder was asked about unlikely values, and stands by them.
    confirmed: bool = False
    injury: tuple[Site, Wound] | None = None
    mechanism: Mechanism | None = None
    # A triage aid's title, and the words of each answer in turn.
    aid: tuple[str, Sequence[str]] | None = None
    photo: tuple[Photo, Shows] | None = None


def bodies_for(tag: str, care: CareRecord, plan: Plan, change: CareChange) -> Iterator[CareBody]:
    entry, (site, dose, route, minutes) = change.entry, vars(change.particulars).values()
    if change.treatment:
        name, planned = planned_as(plan, change.treatment)
        seconds = (minutes or 0) * 60
        yield TreatmentGiven(
            tag, entry, name, planned.label, planned.sort, site, dose, route, seconds
        )
    elif change.amends:
        if change.particulars == Particulars():
            raise RefusedError("nothing was added to the treatment; give its place, dose or time")
        given = _given(care, change.amends)
        ago = None if minutes is None else minutes * 60
        yield TreatmentAmended(_tag_of(given), given.entry, site, dose, route, ago)
    if change.taken_off:
        given = _given(care, change.taken_off[0])
        if given.sort != "tourniquet":
            raise RefusedError("only a tourniquet can be taken off; undo any other entry")
        yield TourniquetRemoved(_tag_of(given), given.entry, change.taken_off[1] * 60)
    if change.vitals is not None:
        if change.vitals == Vitals():
            raise RefusedError("no vital sign was given; enter at least one")
        yield VitalsTaken(tag, entry, change.vitals, change.vitals_minutes_ago * 60)
    if change.injury:
        yield InjuryFound(tag, entry, *change.injury)
    if change.mechanism:
        yield MechanismGiven(tag, entry, change.mechanism)
    if change.aid:
        yield _answered(tag, entry, *change.aid)
    if change.photo:
        check_room_for_photo(sum(each.body.entry != entry for each in care.photos))
        yield PhotoTaken(tag, entry, *change.photo)


def check_room_for_photo(held: int) -> None:
    if held >= MOST_PHOTOS:
        raise RefusedError(f"a record takes {MOST_PHOTOS} photos at most; undo one first")


def planned_as(plan: Plan, text: str) -> tuple[str, PlannedTreatment]:
    name = text.strip().lower().replace("_", "-")
    if name not in plan.treatments:
        raise RefusedError(f"the plan has no treatment {name[:24]!r}; write a note instead")
    return name, plan.treatments[name]


def unlikely(vitals: Vitals) -> list[str]:
    """The names of the values that are to be questioned."""
    values = structs.asdict(vitals)
    found = [n for n, (low, high) in LIKELY.items() if values[n] and not low <= values[n] <= high]
    if vitals.systolic and vitals.diastolic and vitals.diastolic >= vitals.systolic:
        found.append("diastolic")
    return list(dict.fromkeys(found))


def answer_to(body: CareBody, before: CareRecord, now: Moment) -> str:
    """What the responder is told. It holds no personal details."""
    words = f"{entry_in_words(body, details=False)}."
    if not isinstance(body, TreatmentGiven):
        return f"{words[:-1]} kept." if body.personal else words

    def ago(given: Treatment) -> str:
        about = "~" * (given.at.approximate or now.approximate)
        return f"{about}{span_in_words(now.ms - given.at.ms)} ago"

    if body.sort == "tourniquet" and (others := before.tourniquets):
        return f"{words} {len(others) + 1} are now on; the first went on {ago(others[0])}."
    if body.sort == "medicine" and (last := before.last_given(body.treatment)):
        return f"{words} Last given {ago(last)}: {treatment_in_words(last)}."
    return words


def _given(care: CareRecord, entry: str) -> Treatment:
    found = next((each for each in care.treatments if each.entry == entry), None)
    if found is None:
        raise RefusedError("that treatment is no longer in this record; enter it again")
    return found


def _tag_of(given: Treatment) -> str:
    """What is added stays with the treatment, should a merge be undone."""
    return given.event.body.patient_tags()[0]


def _answered(tag: str, entry: str, title: str, answers: Sequence[str]) -> AidAnswered:
    aid = next((each for each in (START, JUMPSTART) if each.title == title), None)
    findings = list[Finding]()
    step: str | None = next(iter(aid.questions)) if aid else None
    for words in answers:
        question = aid.questions.get(step or "") if aid else None
        if not (step and question):
            step = None
            break
        findings.append(Finding(step, question.words, words))
        step = next((each.leads_to for each in question.answers if each.words == words), None)
    if not isinstance(step, Category):
        raise RefusedError("those answers do not lead through a triage aid; go through it again")
    return AidAnswered(tag, entry, title, tuple(findings), step)
