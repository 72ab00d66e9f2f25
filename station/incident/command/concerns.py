"""The patients whom Command should look at, kept up by looking only at those who changed."""

from bisect import bisect_left
from collections.abc import Iterator
from enum import StrEnum

from station.incident.command.headcount import keep_sorted
from station.incident.command.plan import Limits
from station.incident.events.agency import Hospital
from station.incident.events.base import Category, Moment, Role
from station.incident.events.patient import Triaged
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient, Status
from station.incident.patients.definitions import Place, is_sheltered, place_of
from station.incident.picture import Picture
from station.incident.states.patient import SETTLED_BY
from station.incident.transport import trips
from station.incident.transport.loads import needs_decontamination

_MINUTE_MS = 60_000
_DAY_MS = 24 * 60 * _MINUTE_MS
# Time enough to scan the category card, or to key it in.
_CATEGORY_GRACE_MS = 2 * _MINUTE_MS
# Longer than a bus takes to fill.
_LOADING_MS = 30 * _MINUTE_MS
# Due whatever the clock says.
_AT_ONCE = -(2**62)


class Concern(StrEnum):
    """Worst first."""

    RED_WAITING = "red_waiting"
    TOURNIQUET = "tourniquet"
    SEEN_IN_TREATMENT = "seen_in_treatment"
    TWO_PEOPLE = "two_people"
    REOPENED = "reopened"
    BLACK_IN_DOUBT = "black_in_doubt"
    SEEN_AFTER_DEATH = "seen_after_death"
    RED_RELEASED = "red_released"
    OVERDUE = "overdue"
    CATEGORY_CONFLICT = "category_conflict"
    PROBABLY_ARRIVED = "probably_arrived"
    RETRIAGE_DUE = "retriage_due"
    NO_CATEGORY = "no_category"
    CONTAMINATED = "contaminated"
    WRONG_HOSPITAL = "wrong_hospital"
    UNIT_CONFLICT = "unit_conflict"
    DESTINATION_CONFLICT = "destination_conflict"
    UNIT_AWAY = "unit_away"
    LATE_SCAN = "late_scan"
    NOT_LEFT = "not_left"
    NO_DESTINATION = "no_destination"
    NO_UNIT = "no_unit"
    UNTIMED = "untimed"


# No scan need ever explain these, so Command can take them off the list.
_ACKNOWLEDGEABLE = (
    *SETTLED_BY,
    Flag.TWO_PEOPLE,
    Flag.WRONG_HOSPITAL,
    Flag.RED_RELEASED,
    Flag.UNIT_AWAY,
)
_UNTIL_SETTLED = (Flag.CATEGORY_CONFLICT, Flag.BLACK_IN_DOUBT, Flag.PROBABLY_ARRIVED)
_ON_THE_WAY = (Flag.UNIT_CONFLICT, Flag.DESTINATION_CONFLICT, Flag.NO_DESTINATION, Flag.NO_UNIT)
_HANDED_OVER = (Status.ADMITTED, Status.SURGERY)
_URGENCY = {
    category: rank for rank, category in enumerate((Category.RED, None, *list(Category)[1:]))
}


def exception_key(concern: Concern, patient: Patient) -> str:
    """Accepting one contradiction does not hide the next."""
    if concern is Concern.TOURNIQUET:
        ever = sum(getattr(event.body, "sort", None) == "tourniquet" for event in patient.events)
        return f"{concern}@{ever}:{patient.tag}"
    doubt = patient.last_doubt if concern.value in SETTLED_BY else None
    return f"{concern}{'@{}.{}'.format(*doubt) if doubt else ''}:{patient.tag}"


def red_since(incident: Incident, patient: Patient) -> Moment:
    """Re-triage that finds them still red does not start their wait again."""
    since = patient.first_seen
    was_red = True
    for event in patient.events:
        if isinstance(event.body, Triaged):
            is_red = event.body.category is Category.RED
            if is_red and not was_red:
                since = incident.when(event)
            was_red = is_red
    return since


def rival_categories(patient: Patient) -> list[Category]:
    """Those that no later triage was made in knowledge of."""
    triages = [event for event in patient.events if isinstance(event.body, Triaged)]
    standing = [e.body for e in triages if not any(other.knew_of(e) for other in triages)]
    given = {body.category for body in standing if isinstance(body, Triaged)}
    return [category for category in Category if category in given]


class Concerns:
    def __init__(self, limits: Limits, hospitals: dict[str, Hospital], is_open: bool) -> None:
        self.basis = limits, hospitals, is_open
        # For each concern and urgency: when it falls due, and whose it is.
        self._due: dict[tuple[Concern, int], list[tuple[int, str]]] = {
            (concern, rank): [] for concern in Concern for rank in range(len(_URGENCY))
        }
        self._entries: dict[str, list[tuple[Concern, int, int]]] = {}
        self._acknowledged: set[str] = set()
        self._version = -1

    def count(self, concern: Concern, now: Moment) -> int:
        return sum(
            len(span) for due in self._lists(concern) for span in self._spans(due, concern, now)
        )

    def tags(self, concern: Concern, now: Moment) -> Iterator[str]:
        """The most urgent category first, and within it the longest due."""
        for due in self._lists(concern):
            for span in self._spans(due, concern, now):
                yield from (due[index][1] for index in span)

    def _spans(self, due: list[tuple[int, str]], concern: Concern, now: Moment) -> list[range]:
        """Those that are due, and those that a clock running ahead would put off for ever."""
        limits = self.basis[0]
        longest_ms = {
            Concern.RED_WAITING: limits.red_wait_minutes * _MINUTE_MS,
            Concern.RETRIAGE_DUE: max(limits.retriage_minutes.values(), default=0) * _MINUTE_MS,
            Concern.OVERDUE: _DAY_MS,
            Concern.TOURNIQUET: limits.tourniquet_minutes * _MINUTE_MS,
        }.get(concern, _LOADING_MS)
        horizon = now.ms + longest_ms + _CATEGORY_GRACE_MS
        return [range(bisect_left(due, (now.ms,))), range(bisect_left(due, (horizon,)), len(due))]

    def catch_up(self, incident: Incident, version: int) -> None:
        histories = incident.histories
        seen = {key for key in histories.names("acknowledged") if histories.of("acknowledged", key)}
        changed = [key.partition(":")[2] for key in seen ^ self._acknowledged]
        self._acknowledged = seen
        for tag in (*changed, *incident.changed_since(self._version)):
            for concern, rank, due in self._entries.pop(tag, ()):
                keep_sorted(self._due[concern, rank], (due, tag), -1)
            if patient := incident.patients.get(tag):
                for concern, due in self._concerns(incident, patient):
                    rank = _URGENCY[patient.category]
                    self._entries.setdefault(tag, []).append((concern, rank, due))
                    keep_sorted(self._due[concern, rank], (due, tag), 1)
        self._version = version

    def _lists(self, concern: Concern) -> Iterator[list[tuple[int, str]]]:
        return (self._due[concern, rank] for rank in range(len(_URGENCY)))

    def _concerns(self, incident: Incident, patient: Patient) -> Iterator[tuple[Concern, int]]:
        limits, hospitals, is_open = self.basis
        if is_open and patient.status in (Status.TREATMENT, Status.LOADED):
            yield from _at_scene(incident, patient, limits)
        in_care = place_of(patient) not in (Place.RELEASED, Place.DECEASED)
        # A shelter lets go those with no category, who may be patients whose card was forgotten.
        was_patient = patient.entered_at or patient.trail.last(Role.COLLECTION)
        if patient.category is None and (in_care or (was_patient and is_sheltered(patient))):
            yield Concern.NO_CATEGORY, patient.first_seen.ms + _CATEGORY_GRACE_MS
        if (
            patient.tourniquets
            and patient.status not in _HANDED_OVER
            and exception_key(Concern.TOURNIQUET, patient) not in self._acknowledged
        ):
            limit_ms = patient.tourniquets[0].ms + limits.tourniquet_minutes * _MINUTE_MS
            yield Concern.TOURNIQUET, limit_ms if in_care else _AT_ONCE
        due = trips.flags_due(patient, hospitals)
        if patient.probably_at:
            due.pop(Flag.OVERDUE, None)
        elif patient.status is Status.EN_ROUTE and not (due or patient.cut_short_at):
            yield Concern.UNTIMED, _AT_ONCE
        yield from (
            (Concern(flag), ms) for flag, ms in due.items() if not self._accepted(flag, patient)
        )
        for flag in patient.flags:
            if self._stands(flag, patient):
                yield Concern(flag), _AT_ONCE

    def _accepted(self, flag: Flag, patient: Patient) -> bool:
        return (
            flag in _ACKNOWLEDGEABLE and exception_key(Concern(flag), patient) in self._acknowledged
        )

    def _stands(self, flag: Flag, patient: Patient) -> bool:
        if flag in _ACKNOWLEDGEABLE:
            return not self._accepted(flag, patient)
        return flag in _UNTIL_SETTLED or (flag in _ON_THE_WAY and not patient.visits)


def _at_scene(
    incident: Incident, patient: Patient, limits: Limits
) -> Iterator[tuple[Concern, int]]:
    if patient.category is Category.RED:
        waiting_ms = limits.red_wait_minutes * _MINUTE_MS
        yield Concern.RED_WAITING, red_since(incident, patient).ms + waiting_ms
    # At collection, decon is simply the next step.
    unwashed = needs_decontamination(patient) and not patient.trail.at(Role.COLLECTION)
    if unwashed and patient.category is not Category.BLACK:
        yield Concern.CONTAMINATED, _AT_ONCE
    minutes = limits.retriage_minutes.get(patient.category) if patient.category else None
    if patient.ride:
        yield Concern.NOT_LEFT, patient.ride.loaded_at.ms + _LOADING_MS
    elif minutes and patient.triaged_at:
        yield Concern.RETRIAGE_DUE, patient.triaged_at.ms + minutes * _MINUTE_MS


def concerns_of(picture: Picture, incident: Incident, limits: Limits) -> Concerns:
    """Shared by all callers, so use it only for as long as the picture cannot change."""
    basis = limits, picture.hospitals, incident.is_open
    kept = incident.derived(Concerns, lambda: [Concerns(*basis)])
    if kept[0].basis != basis:
        kept[0] = Concerns(*basis)
    kept[0].catch_up(incident, picture.version)
    return kept[0]
