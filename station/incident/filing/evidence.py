"""Which incident a scan belongs to. Evidence decides, strongest first.

1. What a person chose at the station, since the newest incident was opened.
2. The tag.
3. The one incident under way, real before drill.
4. Nothing: the scan is unsorted.

A station weighs this as it scans. If it was out of touch, the collector weighs it again in
hindsight, as of the moment of the scan.
"""

from collections.abc import Collection, Iterator
from enum import Enum, IntEnum, auto
from itertools import islice
from typing import NamedTuple

from station.incident.events.base import Event, Role
from station.incident.events.lifecycle import IncidentOpened, IncidentReopened
from station.incident.filing.filer import (
    HOUR_MS,
    LATE_AT_HOSPITAL_MS,
    LATE_AT_SCENE_MS,
    Filer,
    dormant_after_ms,
    still_at_scene,
    still_receiving,
)
from station.incident.incident import Incident
from station.incident.patient import Patient, Status
from station.incident.patients.definitions import is_unaccounted_for

# A scene where nobody was scanned for this long is idle, whatever its hospitals still do.
IDLE_MS = 3 * HOUR_MS
# Scans can begin this long before anyone opens the incident.
_LEAD_MS = 3 * HOUR_MS
# An unsorted patient's later scans stay with them for this long.
_TRAY_HOLDS_MS = 12 * HOUR_MS
# A door that scans its own patient later than this may be looking at a new one.
_RESCAN_MS = 12 * HOUR_MS
_IN_CARE = (Status.ARRIVED, Status.ADMITTED, Status.SURGERY)


class Ground(Enum):
    CHOICE = auto()
    TAG = auto()
    UNDER_WAY = auto()
    UNSORTED = auto()
    # There is no incident anywhere, so the scan opens one.
    FIRST = auto()


class _Fit(IntEnum):
    """How well a scan at one place suits what is known of a patient, the best first."""

    EXPECTED = auto()
    HERE = auto()
    ELSEWHERE = auto()
    FINISHED = auto()


class Verdict(NamedTuple):
    ground: Ground
    # For an unsorted scan, the tray that has the patient already, if one does.
    incident: Incident | None = None


class Choice(NamedTuple):
    incident: str
    # The ids of all that were under way when it was made, so that no clock is needed.
    among: tuple[str, ...]


def share_tags(one: Incident, other: Incident) -> bool:
    """If they do, one box of tags is being used again, and any of its numbers may be."""
    return not one.patients.keys().isdisjoint(other.patients.keys())


class Evidence:
    def __init__(self, filer: Filer, *, hindsight: bool = False) -> None:
        """In `hindsight` the filer's time is the scan's, and unplaced scans prove nothing."""
        self._filer, self._picture, self._at = filer, filer.picture, filer.now
        self._hindsight = hindsight
        known = [each for each in self._picture.all_incidents() if self._counts(each.id)]
        # Oldest first, like every list here.
        self._known = [each for each in known if self.opened_by(each, self._at.ms)]
        self.under_way = list(filter(self._is_under_way, self._known))
        if hindsight and not any(map(self.is_busy, self.under_way)):
            soon = [i for i in known if not i.drill and self.opened_by(i, self._at.ms + _LEAD_MS)]
            self._known = [each for each in known if each in self._known or each in soon]
            self.under_way = list(filter(self._is_under_way, self._known))

    def weigh(
        self, tag: str | None, role: Role, choice: Choice | None = None, hospital: str | None = None
    ) -> Verdict:
        chosen = self.chosen(choice)
        # A door receives from every incident at once, so there the tag goes first.
        if chosen and role is not Role.HOSPITAL:
            return Verdict(Ground.CHOICE, chosen)
        if tag and (holders := self.holders(tag, role, hospital, chosen)):
            return Verdict(Ground.TAG, holders[0])
        # Nor is a walk-in ever put down to a drill while something real is under way.
        if chosen and not (chosen.drill and self._real()):
            return Verdict(Ground.CHOICE, chosen)
        if tag and (tray := self._tray_with(tag)):
            return Verdict(Ground.UNSORTED, tray)
        if incident := self._the_one(role):
            return Verdict(Ground.UNDER_WAY, incident)
        return Verdict(
            Ground.UNSORTED if self.under_way or self._just_closed(role) else Ground.FIRST
        )

    def chosen(self, choice: Choice | None) -> Incident | None:
        incident = self._picture.incident(choice.incident) if choice else None
        stands = choice and incident in self.under_way and not self.opened_since(choice.among)
        return incident if stands else None

    def opened_since(self, among: Collection[str]) -> bool:
        return any(self._is_firm(each) and each.keys.isdisjoint(among) for each in self.under_way)

    def holders(
        self, tag: str, role: Role, hospital: str | None = None, chosen: Incident | None = None
    ) -> list[Incident]:
        """The incidents that may claim a scan of this tag, likeliest first."""

        def rank(pair: tuple[Incident, Patient]) -> tuple[int, ...]:
            incident, patient = pair
            stale = self._at.ms - patient.last_seen.ms > IDLE_MS
            over = incident not in self.under_way
            return incident is not chosen, self._fit(patient, hospital), stale, incident.drill, over

        found = [
            (incident, patient)
            for incident, patient in reversed(self.having(tag))
            if incident is chosen or self._holds(incident, patient, role)
        ]
        return [incident for incident, _ in sorted(found, key=rank)]

    def having(self, tag: str) -> list[tuple[Incident, Patient]]:
        return [(each, patient) for each in self._known if (patient := self._patient(each, tag))]

    def rivals(self, tag: str, home: Incident, hospital: str | None = None) -> list[Incident]:
        """Other incidents that a scan of this tag may just as well be meant for."""
        patient = self._patient(home, tag)
        others = [(each, other) for each, other in self.having(tag) if each is not home]
        if patient is None:
            return [
                each
                for each, other in others
                if each in self.under_way
                or (hospital and self._fit(other, hospital) is _Fit.EXPECTED)
                or (each.drill and not home.info.name and still_receiving(each, self._at))
                or (not (each.drill or other.visits) and still_at_scene(each, self._at))
                # A stub can be scanned after its patient has arrived.
                or (hospital is None and each in self.closed_beside(home))
            ]
        if hospital is None:
            alike = [each for each, _ in others if each.drill <= home.drill]
            # The next incident may have the tag on a patient whom nobody has scanned yet.
            begun = self._begun_since(home, patient, IDLE_MS)
            return list(filter(self._at_work, alike or begun))
        fit, holders = self._fit(patient, hospital), self.holders(tag, Role.HOSPITAL)
        alike = [
            each
            for each, other in others
            if (each in holders and self._fit(other, hospital) == fit)
            or (self._at_work(each) and self._fit(other, hospital) < fit)
        ]
        if alike:
            return alike
        # Perhaps the next incident's walk-in, unless this door would expect to see them again.
        unseen_ms = self._at.ms - patient.last_seen.ms
        begun = [
            each
            for each in self._later(home)
            if unseen_ms > IDLE_MS and each.patients and self.is_busy(each)
            if home.drill or share_tags(home, each) or (unseen_ms > _RESCAN_MS and not each.drill)
        ]
        if begun or fit <= _Fit.HERE or self._at_work(home):
            return begun
        return self._later(home)

    def closed_beside(self, incident: Incident) -> list[Incident]:
        """Real ones that were closed after this was opened, and whose scene was busy lately."""
        began, closed = incident.opened_at or self._at, self._just_closed(Role.LOADING)
        return [
            each for each in closed if each is not incident and began <= (each.closed_at or began)
        ]

    def last_closed(self) -> Incident | None:
        """The one that a station with no other work still shows."""
        closed = [i for i in self._known if not i.is_open and still_at_scene(i, self._at)]
        return max(closed, key=lambda each: (not each.drill, each.closed_at), default=None)

    def drill_cut_short(self) -> Incident | None:
        """One that was closed just now, with patients still at the scene or on their way."""
        for drill in reversed(self._known):
            lately = drill.drill and not drill.is_open and still_at_scene(drill, self._at)
            if lately and self._filer.is_live(drill) and self.is_busy(drill):
                waiting = any(map(is_unaccounted_for, drill.patients.values()))
                return drill if waiting else None
        return None

    def is_busy(self, incident: Incident) -> bool:
        return any(self._at.ms - self._ms(event) <= IDLE_MS for event in self._work(incident))

    def idle_ms(self, incident: Incident) -> int:
        """Since it was opened, or a patient was last scanned at its scene."""
        return self._at.ms - max(map(self._ms, self._work(incident)), default=self._at.ms)

    def opened_by(self, incident: Incident, ms: int) -> bool:
        """An opening whose time cannot be told counts as early enough."""
        opened, opening = incident.opened_at, self._picture.filings[incident.id].opening
        if not self._hindsight or opened is None or opened.ms <= ms:
            return True
        return opening is None or not self._filer.knows_age_of(opening)

    def _holds(self, incident: Incident, patient: Patient, role: Role) -> bool:
        if incident.drill and self._real_beside(incident):
            return False
        # The tag's new wearer is waiting to be sorted.
        if self._long_unseen(incident, patient) and self._tray_with(patient.tag):
            return False
        if role is Role.HOSPITAL:
            if incident in self.under_way:
                return True
            limit_ms = dormant_after_ms(incident) if incident.drill else LATE_AT_HOSPITAL_MS
            recent = self._filer.active(incident, self._keys(incident), limit_ms)
            return recent and still_receiving(incident, self._at)
        if self._closed(incident):
            if not still_at_scene(incident, self._at):
                return False
            if incident.drill:
                recent = self._filer.is_live(incident)
                return recent and role is Role.LOADING and not self.under_way
        elif incident not in self.under_way:
            return False
        # Tags are used again. At the next incident they begin at treatment.
        lately = self._at.ms - patient.last_seen.ms <= dormant_after_ms(incident)
        waiting = role is Role.LOADING and patient.status is Status.TREATMENT and lately
        # The dead lie where they were found for hours, and in the morgue for days.
        waiting |= role is Role.MORGUE and patient.dead and lately
        waiting |= role is Role.SHELTER and bool(patient.trail.at(role)) and lately
        return waiting or not self._succeeded(incident, patient)

    def _fit(self, patient: Patient, hospital: str | None) -> _Fit:
        travelling = patient.status in (Status.LOADED, Status.EN_ROUTE, Status.TRANSFERRED)
        lately = self._at.ms - patient.last_seen.ms <= LATE_AT_SCENE_MS
        if hospital is None:
            return _Fit.FINISHED if patient.visits else _Fit.EXPECTED
        if travelling and lately and patient.destination == hospital:
            return _Fit.EXPECTED
        if patient.hospital == hospital and patient.status in _IN_CARE:
            return _Fit.HERE
        to_come = travelling or patient.status is Status.TREATMENT
        return _Fit.ELSEWHERE if lately and to_come else _Fit.FINISHED

    def _succeeded(self, incident: Incident, patient: Patient) -> bool:
        """Whether its scene's work is over, and that of a later incident has begun."""
        later, closed = self._later(incident), incident.closed_at
        if not (closed and self._closed(incident)):
            return self._long_unseen(incident, patient) or any(
                self._gives_way(incident, each) for each in later
            )
        may_be_waiting = self.is_busy(incident) and not (patient.ride or patient.visits)
        later = [each for each in later if not (each.drill and may_be_waiting)]
        return any(each.opened_at and each.opened_at >= closed for each in later)

    def _long_unseen(self, incident: Incident, patient: Patient) -> bool:
        """A stray scan can wake an old incident, but not those whom it has not seen since."""
        gone = patient.status is not Status.TREATMENT
        return bool(self._begun_since(incident, patient, IDLE_MS if gone else _RESCAN_MS))

    def _begun_since(self, incident: Incident, patient: Patient, after_ms: int) -> list[Incident]:
        """Those that were opened so long after the patient was last seen, and still take scans."""
        seen = patient.last_seen
        return [
            each
            for each in self._after(incident)
            if each.opened_at and not seen.approximate and each.opened_at.ms - seen.ms > after_ms
            if each in self.under_way or (not each.is_open and self.is_busy(each))
        ]

    def _later(self, incident: Incident) -> list[Incident]:
        return [each for each in self._after(incident) if each in self.under_way]

    def _after(self, incident: Incident) -> list[Incident]:
        return self._known[self._known.index(incident) + 1 :] if incident in self._known else []

    def _at_work(self, incident: Incident) -> bool:
        return incident in self.under_way and self.is_busy(incident)

    def _the_one(self, role: Role) -> Incident | None:
        real, drills = self._real(), [each for each in self.under_way if each.drill]
        # What a station has opened for want of knowledge is about to be joined to one of these.
        if drills and not any(map(self.is_placed, real)):
            real = []
        candidates = [each for each in real if self._is_firm(each)] or real[:1] or drills
        if not candidates:
            return None
        *others, newest = candidates
        if not all(self._gives_way(other, newest) for other in others):
            return None
        if newest.drill:
            in_doubt = (
                self._just_closed(role) if role is Role.HOSPITAL else self._real_beside(newest)
            )
        else:
            # It may only have been left open, while the work is elsewhere.
            elsewhere = any(map(self.is_busy, self._after(newest)))
            in_doubt = elsewhere and self.idle_ms(newest) > IDLE_MS
        return None if in_doubt else newest

    def _gives_way(self, older: Incident, newer: Incident) -> bool:
        """It has long been idle; or all its work dates from before the clocks were lost."""
        if not self.is_busy(older):
            return True
        opening, knows = self._picture.filings[newer.id].opening, self._filer.knows_age_of
        return bool(opening and knows(opening)) and not any(map(knows, self._work(older)))

    def _real(self) -> list[Incident]:
        """Not one that was left days ago for another, and that only a hospital has stirred."""
        return [
            each
            for each in self.under_way
            if not each.drill
            if not (self._later(each) and self.idle_ms(each) > dormant_after_ms(each))
        ]

    def _real_beside(self, drill: Incident) -> bool:
        """Whether something real may be going on. A drill opened after a closing says not."""
        began = drill.opened_at or self._at
        return any(map(self.is_placed, self._real())) or any(
            each.closed_at and began <= each.closed_at for each in self._just_closed(Role.TREATMENT)
        )

    def _just_closed(self, role: Role) -> list[Incident]:
        """Real incidents that may yet have patients whom nobody has scanned."""
        return [
            each
            for each in self._known
            if self._closed(each) and each.patients and not each.drill
            if still_at_scene(each, self._at) and (role is Role.HOSPITAL or self.is_busy(each))
        ]

    def _tray_with(self, tag: str) -> Incident | None:
        for tray in reversed(self._picture.trays()):
            if patient := self._patient(tray, tag):
                last = patient.events[-1]
                near = abs(self._at.ms - self._ms(last)) <= _TRAY_HOLDS_MS
                # Hours later, the next incident has the tag on somebody else.
                began = (each.opened_at for each in self.under_way if self._is_firm(each))
                reused = any(at and at.ms - self._ms(last) > IDLE_MS for at in began)
                if near and not reused and self._filer.knows_age_of(last):
                    return tray
        return None

    def _is_under_way(self, incident: Incident) -> bool:
        limit_ms = dormant_after_ms(incident)
        if incident.is_open:
            return self._filer.active(incident, self._keys(incident), limit_ms)
        return not self._closed(incident) and self.idle_ms(incident) <= limit_ms

    def _closed(self, incident: Incident) -> bool:
        closed = incident.closed_at
        return closed is not None and not (self._hindsight and self._at.ms < closed.ms)

    def is_placed(self, incident: Incident) -> bool:
        return not self._picture.filings[incident.id].undecided

    def _is_firm(self, incident: Incident) -> bool:
        """Not merely opened by a stray card or a walk-in."""
        return self.is_placed(incident) and bool(incident.info.name or any(self._work(incident)))

    def _work(self, incident: Incident) -> Iterator[Event]:
        for key in self._keys(incident):
            for scans in self._picture.scans_at_scene(key):
                yield from islice(filter(self._filer.is_credible, scans), 1)
        for event in self._picture.histories.of("incident", incident.id):
            match event.body:
                case IncidentOpened(provisional=False) | IncidentReopened():
                    yield event

    def _patient(self, incident: Incident, tag: str) -> Patient | None:
        patient = incident.patient(tag)
        return (
            patient if patient and any(self._counts(e.incident) for e in patient.events) else None
        )

    def _keys(self, incident: Incident) -> Iterator[str]:
        return filter(self._counts, incident.keys)

    def _counts(self, key: str | None) -> bool:
        return not (self._hindsight and key and self._picture.filings[key].undecided)

    def _ms(self, event: Event) -> int:
        return self._picture.when(event).ms
