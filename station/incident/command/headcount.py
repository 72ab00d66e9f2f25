"""Running counts of an incident's patients, kept up by looking only at those who changed."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeVar

from station.incident.events.base import Category
from station.incident.events.patient import Disposition
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient, Status
from station.incident.patients.definitions import Place, is_sent, is_sheltered, place_of

# Somebody with no category may be red, so they come to notice ahead of the yellows.
_RANKS = {Category.RED: 1, None: 3, Category.YELLOW: 4, Category.GREY: 5, Category.GREEN: 6}
_STAYING = (None, Disposition.ADMITTED, Disposition.SURGERY)

_Entry = TypeVar("_Entry", bound=tuple[Any, ...])
# Rank, time first seen, tag.
Turn = tuple[int, int, str]


class Claim(NamedTuple):
    """One patient's call on one hospital."""

    hospital: str
    stage: Literal["sent", "present", "left"]
    # A category, "trauma_alerts" or "untriaged".
    column: str


def column_of(patient: Patient) -> str:
    if patient.assessment.trauma_alert and patient.category is not Category.BLACK:
        return "trauma_alerts"
    return patient.category.value if patient.category else "untriaged"


def family_of(patient: Patient) -> str:
    return " ".join((patient.details.family or "").casefold().split())


def claims_of(patient: Patient) -> Iterator[Claim]:
    column = column_of(patient)
    for visit in patient.all_visits:
        yield Claim(visit.hospital, "present" if visit.disposition in _STAYING else "left", column)
    if is_sent(patient) and patient.destination:
        yield Claim(patient.destination, "sent", column)


def keep_sorted(entries: list[_Entry], entry: _Entry, step: int) -> None:
    """Adds the entry if `step` is 1, and takes it out if it is -1."""
    if step > 0:
        insort(entries, entry)
    else:
        del entries[bisect_left(entries, entry)]


class Headcount:
    def __init__(self) -> None:
        self.counts: Counter[tuple[Place, Category | None]] = Counter()
        self.claims: Counter[Claim] = Counter()
        # Those who wait for transport, in the order in which they should go.
        self.queue: list[Turn] = []
        # Time of loading, tag and destination of all who were given one, oldest first.
        self.sendings: list[tuple[int, str, str]] = []
        self.families: defaultdict[str, set[str]] = defaultdict(set)
        # The dead, by whether they died in a hospital.
        self.dead: Counter[bool] = Counter()
        self.flags: Counter[Flag] = Counter()
        # Without the walk-ins, whom triage never counted.
        self.from_scene: Counter[Category | None] = Counter()
        # Those whom a shelter took in with no triage. They call for no ambulance.
        self.uninjured = 0
        self.on_unit: Counter[tuple[str | None, Status]] = Counter()
        # Those who are on a unit or between hospitals.
        self.in_transit: dict[str, Patient] = {}

    def total(self, category: Category | None) -> int:
        return sum(self.counts[place, category] for place in Place)

    def count(self, patient: Patient, step: int) -> None:
        self.counts[place_of(patient), patient.category] += step
        self.dead[bool(patient.visits)] += step * patient.dead
        for claim in claims_of(patient):
            self.claims[claim] += step
        self.on_unit[patient.unit, patient.status] += step
        uninjured = patient.category is None and is_sheltered(patient)
        self.uninjured += step * uninjured
        if Flag.WALK_IN not in patient.flags and not uninjured:
            self.from_scene[patient.category] += step
        for flag in patient.flags:
            self.flags[flag] += step
        if step < 0:
            self.in_transit.pop(patient.tag, None)
        elif is_sent(patient):
            self.in_transit[patient.tag] = patient
        if turn := _turn_of(patient):
            keep_sorted(self.queue, turn, step)
        if patient.ride and patient.ride.destination:
            sending = patient.ride.loaded_at.ms, patient.tag, patient.ride.destination
            keep_sorted(self.sendings, sending, step)
        if family := family_of(patient):
            members = self.families[family]
            (members.add if step > 0 else members.discard)(patient.tag)


def _turn_of(patient: Patient) -> Turn | None:
    if patient.status is not Status.TREATMENT or patient.category is Category.BLACK:
        return None
    # No unit can be loaded in the room where they lie.
    if patient.trail.here and patient.trail.here.room:
        return None
    return urgency_of(patient), patient.first_seen.ms, patient.tag


def urgency_of(patient: Patient) -> int:
    """The lower, the more urgent."""
    if patient.category is Category.BLACK:
        return max(_RANKS.values()) + 1
    if patient.assessment.trauma_alert and patient.category is not Category.GREY:
        return 0 if patient.category is Category.RED else 2
    return _RANKS[patient.category]


def headcount_of(incident: Incident) -> Headcount:
    return incident.index(Headcount)
