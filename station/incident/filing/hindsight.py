"""What a collector can tell later of scans that their station could not place."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from station.incident.events.base import Event, EventId, Moment, Role
from station.incident.events.lifecycle import IncidentClosed, IncidentOpened
from station.incident.events.patient import Arrived, Entered, Loaded
from station.incident.events.places import SCANS
from station.incident.filing.evidence import IDLE_MS, Choice, Evidence, Ground, Verdict
from station.incident.filing.filer import HOUR_MS, LATE_AT_SCENE_MS, Filer, still_receiving
from station.incident.incident import Incident
from station.incident.patient import Patient

_ROLES: dict[type, Role] = {Entered: Role.TREATMENT, Loaded: Role.LOADING, Arrived: Role.HOSPITAL}
_ROLES |= {kind: role for role, kind in SCANS.items()}
_PLACED = (Ground.CHOICE, Ground.TAG, Ground.UNDER_WAY)
UNSORTED = Verdict(Ground.UNSORTED)
# How long Command may take to open an incident, once its first patient was scanned.
EARLY_MS = HOUR_MS
# A drill that has paused for this long may be over, though nobody has closed it.
_DRILL_PAUSE_MS = 20 * 60_000
# Two clocks that are both right differ by less.
_CLOCK_SLACK_MS = 120_000


class Provisional:
    """The scans under one provisional id. Each patient is weighed on their own."""

    def __init__(self, filer: Filer, key: str, *, by_hand: bool = False) -> None:
        """What was carried `by_hand` had no exchange of time, however fresh it is."""
        picture, filing = filer.picture, filer.picture.filings[key]
        self._filer, self._key, self._by_hand = filer, key, by_hand
        self._now = Evidence(filer, hindsight=True)
        self._opening = filing.opening
        # The station's own belief, unless that too has yet to be placed.
        guess = picture.incident(filing.parent)
        self._guess = guess if guess and not picture.filings[guess.id].undecided else None
        body = filing.opening.body if filing.opening else None
        among = body.chosen_among if isinstance(body, IncidentOpened) else ()
        after = body.after if isinstance(body, IncidentOpened) else None
        self._heard_of = self._guess or picture.incident(after)
        self._drill_closed = isinstance(body, IncidentOpened) and body.drill_closed
        self._choice = Choice(filing.parent, among) if among else None

    def verdicts(self) -> tuple[Verdict, list[tuple[Patient, Verdict]]]:
        """Where the id belongs, and the patients under it who belong elsewhere."""
        picture = self._filer.picture
        source, events = picture.incident(self._key), picture.filed_under(self._key)
        assert source is not None
        found: dict[str, tuple[Patient, Verdict]] = {}
        for tag in dict.fromkeys(tag for event in events for tag in event.body.patient_tags()):
            patient = source.patient(tag)
            own = [e for e in patient.events if e.incident == self._key] if patient else []
            if patient and own and patient.tag not in found:
                found[patient.tag] = patient, self._of_patient(patient, own)
        verdicts = [verdict for _, verdict in found.values()]
        # The station's open unit and its undo go on from its last scans.
        home = next((each for each in reversed(verdicts) if each.ground in _PLACED), None)
        home = home or (verdicts[-1] if verdicts else self._of_cards(self._opening or events[-1]))
        return home, [pair for pair in found.values() if _place(pair[1]) != _place(home)]

    def _of_patient(self, patient: Patient, own: list[Event]) -> Verdict:
        scan = _first_scan(own)
        # A category or a departure goes with the scan that came before it.
        if scan is None and self._guess and len(own) < len(patient.events):
            return Verdict(Ground.UNSORTED if self._guess.unsorted else Ground.TAG, self._guess)
        return self._weigh(scan or own[0], patient.tag)

    def _of_cards(self, event: Event) -> Verdict:
        verdict = self._weigh(event, None)
        if verdict.incident is None and self._guess and self._guess in self._now.under_way:
            return Verdict(Ground.UNDER_WAY, self._guess)
        return verdict

    def _weigh(self, scan: Event, tag: str | None) -> Verdict:
        verdict = self._as_known_here(scan, tag)
        return Verdict(Ground.FIRST) if self._closing_is_lost(verdict.incident) else verdict

    def _closing_is_lost(self, incident: Incident | None) -> bool:
        """The station heard that this drill was closed, and a restored journal has not."""
        if not (incident and self._drill_closed and incident is self._heard_of):
            return False
        recorded = self._filer.picture.histories.recorded
        life = (event for key in incident.keys for event in recorded("incident", key))
        return not any(isinstance(event.body, IncidentClosed) for event in life)

    def _as_known_here(self, scan: Event, tag: str | None) -> Verdict:
        filer, role = self._filer, _role_of(scan)
        if not filer.knows_age_of(scan):
            return self._of_unknown_age(scan, tag)
        verdict = _as_of(filer, scan).weigh(tag, role, self._choice, _hospital_of(scan))
        if verdict.ground in (Ground.UNDER_WAY, Ground.FIRST) and self._was_unsorted():
            return UNSORTED
        return UNSORTED if verdict.ground is Ground.FIRST and self._now.under_way else verdict

    def _of_unknown_age(self, scan: Event, tag: str | None) -> Verdict:
        now, guess, role = self._now, self._guess, _role_of(scan)
        if now.chosen(self._choice):
            return now.weigh(tag, role, self._choice, _hospital_of(scan))
        if tag and (home := _by_tag_alone(now, tag, [scan])):
            return Verdict(Ground.TAG, home)
        if self._was_unsorted():
            return UNSORTED
        # The station had heard of an incident that is still the only work, so the age is bounded.
        current, heard = now.weigh(None, role), self._heard_of
        if heard and heard is current.incident and self._is_newest(heard) and now.is_busy(heard):
            return current
        # A clock without a battery only ever lags, which bounds the age too.
        ahead_ms = self._filer.picture.when(scan).ms - self._filer.now.ms
        if self._by_hand and ahead_ms <= _CLOCK_SLACK_MS:
            then = _as_of(self._filer, scan).weigh(tag, role, None, _hospital_of(scan))
            if then.incident and self._is_newest(then.incident):
                return then
        if current.ground is not Ground.FIRST:
            return UNSORTED
        if guess is None:
            # They may be of any incident that the station has slept through.
            return current if self._is_newest(heard) else UNSORTED
        still_on = guess.is_open and not guess.drill and self._is_newest(guess)
        return Verdict(Ground.UNDER_WAY, guess) if still_on else UNSORTED

    def _was_unsorted(self) -> bool:
        return self._guess is not None and self._guess.unsorted

    def _is_newest(self, incident: Incident | None) -> bool:
        picture = self._filer.picture
        placed = [i for i in picture.all_incidents() if not picture.filings[i.id].undecided]
        return (placed[-1] if placed else None) is incident


class Stray(NamedTuple):
    """Scans whose tag has since turned up in another incident."""

    source: Incident
    patient: Patient
    target: Incident
    events: frozenset[EventId]


def strays(filer: Filer, tag: str) -> Iterator[Stray]:
    picture = filer.picture
    found = [
        (incident, patient)
        for incident in picture.incidents.values()
        if (patient := incident.patient(tag)) and not incident.purged
    ]
    keys = {event.incident or "" for _, patient in found for event in patient.events}
    if any(picture.filings[key].undecided for key in keys):
        return
    for source, patient in found:
        if source.unsorted:
            if target := _out_of_tray(filer, source, patient):
                yield Stray(source, patient, target, frozenset(e.id for e in patient.events))
            continue
        claims = [
            Stray(source, patient, target, events)
            for target, awaited in found
            if (events := _taken_for_another(filer, source, patient, target, awaited))
        ]
        if len(claims) == 1:
            yield claims[0]


def early_scans(filer: Filer, new: Incident) -> Iterator[tuple[Incident, Moment, bool]]:
    """Incidents that were left open and idle until just before this one was opened.

    The scans that woke them may have been made before Command had got round to opening it. Gives
    when that was, and whether they surely belong to the new one.
    """
    picture, opened = filer.picture, new.opened_at or filer.now
    for old in takewhile(lambda each: each is not new, picture.open_incidents()):
        scans = [scan for key in old.keys for run in picture.scans_at_scene(key) for scan in run]
        times = sorted(picture.when(e) for e in scans if filer.knows_age_of(e) and not e.moved)
        opening = picture.filings[old.id].opening
        # With the clocks lost since it was opened, nobody can tell how long it lay idle.
        lost = opening and not filer.knows_age_of(opening) and 0 < len(times) < len(scans)
        if lost and 0 < opened.ms - times[0].ms <= EARLY_MS:
            yield old, times[0], False
            continue
        pauses = [(after.ms - before.ms, after) for before, after in pairwise(times)]
        if times and old.opened_at:
            # A long wait for the first patient proves less than a pause.
            pauses.insert(0, (min(times[0].ms - old.opened_at.ms, _DRILL_PAUSE_MS), times[0]))
        pauses = [(ms, at) for ms, at in pauses if 0 < opened.ms - at.ms <= EARLY_MS]
        if idle := [at for ms, at in pauses if ms >= IDLE_MS]:
            # Scans that may be of real patients are never made a drill without being asked.
            yield old, idle[0], new.drill <= old.drill
        elif old.drill > new.drill and (
            rests := [at for ms, at in pauses if ms >= _DRILL_PAUSE_MS]
        ):
            yield old, rests[-1], False


def _out_of_tray(filer: Filer, tray: Incident, patient: Patient) -> Incident | None:
    """The tag takes a patient out, or an opening or reopening that their station had not heard of.

    Never into an incident that was opened after the scan.
    """
    scan = _first_scan(patient.events) or patient.events[0]
    if filer.knows_age_of(scan):
        then, by, hospital = _as_of(filer, scan), filer.picture.when(scan), _hospital_of(scan)
        if holders := then.holders(patient.tag, _role_of(scan), hospital):
            home = None if then.rivals(patient.tag, holders[0], hospital) else holders[0]
        else:
            home = then.weigh(None, _role_of(scan)).incident
        earliest_ms = by.ms
    else:
        then = Evidence(filer, hindsight=True)
        by = filer.picture.filings[tray.id].unsorted_at or filer.now
        home = _by_tag_alone(then, patient.tag, patient.events)
        earliest_ms = home.opened_at.ms if home and home.opened_at else by.ms
    if _witness_is_put_away(filer, earliest_ms, by.ms):
        return None
    origin = filer.picture.event((scan.moved.run, scan.moved.seq)) if scan.moved else None
    if origin and home and origin.incident == home.id:
        return None
    return home if home and not home.purged and then.opened_by(home, by.ms) else None


def _witness_is_put_away(filer: Filer, from_ms: int, to_ms: int) -> bool:
    """An incident of that time may be why the scan is unsorted, and is no longer at hand to say."""
    return any(
        each.opened_at.ms <= to_ms and from_ms <= each.closed_at.ms
        for each in filer.picture.all_incidents()
        if each.opened_at and each.closed_at and not still_receiving(each, filer.now)
    )


def _by_tag_alone(now: Evidence, tag: str, events: list[Event]) -> Incident | None:
    """With no time to go by, a tag may be an earlier patient's. So it must fill a gap."""
    having = now.having(tag)
    roles = {_ROLES[type(event.body)] for event in events if type(event.body) in _ROLES}
    if len(having) != 1 or not now.holders(tag, next(iter(sorted(roles)), Role.HOSPITAL)):
        return None
    incident, patient = having[0]
    unsure = {event.id for event in events}
    seen = {_ROLES.get(type(event.body)) for event in patient.events if event.id not in unsure}
    return None if roles & seen else incident


def _taken_for_another(
    filer: Filer, source: Incident, patient: Patient, target: Incident, awaited: Patient
) -> frozenset[EventId]:
    """A hospital that had not yet heard from the scene took `awaited` for someone else."""
    if target is source or target.unsorted or awaited.visits or target.drill > source.drill:
        return frozenset()
    if awaited.dead or not (still_receiving(target, filer.now) and filer.is_live(target)):
        return frozenset()
    when, walk_in = filer.picture.when, not (patient.scanned_in or patient.ride)
    # What a person has moved stays where they put it.
    arrivals = [e for e in patient.events if isinstance(e.body, Arrived) and not e.moved]
    if not all(map(filer.knows_age_of, [*arrivals, awaited.events[0]])):
        alike = walk_in and source.drill == target.drill and filer.is_live(source)
        arrivals = arrivals if alike and source.is_open else []
    elif walk_in and source.drill == target.drill:
        # The stub may have been scanned after the patient had arrived.
        began = target.opened_at or awaited.first_seen
        # An incident that was opened hours after they were last seen may use their tag again.
        opened, seen = source.info.name and source.opened_at, awaited.last_seen
        stale = opened and not seen.approximate and opened.ms - seen.ms > IDLE_MS
        arrivals = [event for event in arrivals if when(event).ms >= began.ms and not stale]
    else:
        last_there = patient.ride.loaded_at if patient.ride else patient.first_seen
        # The tag must have been used again since the other patient was at their scene.
        gap_ms = awaited.first_seen.ms - last_there.ms
        reused = walk_in or gap_ms > (0 if source.drill > target.drill else IDLE_MS)
        waited = [(event, when(event).ms - awaited.first_seen.ms) for event in arrivals]
        arrivals = [event for event, ms in waited if reused and 0 <= ms <= LATE_AT_SCENE_MS]
    if not arrivals:
        return frozenset()
    since = patient.events[patient.events.index(arrivals[0]) :]
    if walk_in and arrivals[0] is _first_scan(patient.events):
        return frozenset(event.id for event in patient.events)
    return frozenset(event.id for event in since if event.station == arrivals[0].station)


def _as_of(filer: Filer, scan: Event) -> Evidence:
    return Evidence(replace(filer, now=filer.picture.when(scan)), hindsight=True)


def _first_scan(events: list[Event]) -> Event | None:
    return next((event for event in events if type(event.body) in _ROLES), None)


def _role_of(event: Event) -> Role:
    return _ROLES.get(type(event.body), Role.HOSPITAL if _hospital_of(event) else Role.LOADING)


def _hospital_of(event: Event) -> str | None:
    return getattr(event.body, "hospital", None)


def _place(verdict: Verdict) -> Incident | Ground:
    return verdict.incident or verdict.ground
