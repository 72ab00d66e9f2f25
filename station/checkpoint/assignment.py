"""Which incident this checkpoint is working, and the id that it files its next act under."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from station.incident.events.base import Event, Role
from station.incident.events.lifecycle import IncidentOpened
from station.incident.filing.evidence import IDLE_MS, Choice, Evidence, Ground, Verdict
from station.incident.filing.filer import HOUR_MS
from station.incident.filing.shared_tags import SEVERAL_INCIDENTS
from station.incident.guests.evidence import Invited
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients.cautions import Caution
from station.journal.database import JournalError
from station.journal.node import Node, new_id

# With no word from the collector for this long, an incident may have been opened or closed.
_INFORMED_MS = 10_000
# Acts that are further apart than this are no longer one stretch of work.
_STRETCH_MS = 30 * 60_000
# In the journal's state.
_CHOICE = "chosen-incident"


class Placement(NamedTuple):
    key: str
    # What is known of the incident, or of the tray; None if this act opens a new one.
    incident: Incident | None
    opening: IncidentOpened | None = None
    cautions: tuple[Caution, ...] = ()
    # False for an act that only adds to a patient's record, and leaves the station where it is.
    leads: bool = False


class _Working(NamedTuple):
    """Where the last scan went, and how things stood then."""

    key: str
    # The incident that the operator saw, which a collector may since have overruled.
    shown: str
    # None if it was before a restart.
    at: int | None = None
    among: tuple[str, ...] = ()
    was_open: bool = True


class Assignment:
    """Call everything within `acting`."""

    def __init__(self, node: Node, fresh_at: Callable[[], int | None]) -> None:
        """`fresh_at` tells when the collector's word was last up to date, if ever."""
        self._node = node
        self._fresh_at = fresh_at
        self._working: _Working | None = None
        self._choice: Choice | None = None
        self._outlasts_restarts = False
        self.bound_to: str | None = None
        # The ids that this run opened, and when each was last used.
        self._opened: dict[str, int] = {}

    def bind(self, key: str) -> None:
        """For a guest: all goes to this incident, even if it is closed."""
        self.bound_to = key

    def resume(self, last_act: Event | None) -> None:
        """For the station's own checkpoint."""
        self._outlasts_restarts = True
        if last_act and last_act.incident:
            self._working = _Working(last_act.incident, last_act.incident)
        with suppress(JournalError):
            if saved := self._node.journal.state(_CHOICE):
                chosen, *among = json.loads(saved)
                self._choice = Choice(chosen, tuple(among))

    def choose(self, incident: Incident) -> None:
        """It holds until another incident is opened, or this one is closed."""
        choice = Choice(incident.id, _ids(self._evidence()))
        if self._outlasts_restarts:
            self._node.receive((), with_state={_CHOICE: json.dumps([incident.id, *choice.among])})
        self._choice, self._opened = choice, {}
        self._work_on(incident.id)

    def incident(self) -> Incident | None:
        """The one that the screen names and cards go to. It may be closed, or a tray."""
        return self._shown(self._evidence())

    def must_choose(self) -> bool:
        """Whether a new patient would be unsorted, for want of a person's choice."""
        evidence = self._evidence()
        verdict = evidence.weigh(None, Role.TREATMENT, self._choice)
        return verdict.ground is Ground.UNSORTED and bool(evidence.under_way)

    def finding(
        self, patients: Iterable[Patient], role: Role, hospital: str | None
    ) -> list[Patient]:
        """Those of them whom a scan of their tag would find."""
        evidence = self._evidence()
        homes = (
            (p, evidence.weigh(p.tag, role, self._choice, hospital).incident) for p in patients
        )
        return [patient for patient, home in homes if home and home.id == patient.incident]

    def for_scene(self, tag: str | None, role: Role = Role.LOADING) -> Placement:
        """With no tag it is for a card, which leaves the doubts to the tag that follows."""
        evidence = self._evidence()
        if tag is None and (shown := self._shown(evidence)):
            cautions = tuple(self._of_switch(evidence, shown, role))
            return self.within(shown)._replace(cautions=cautions, leads=True)
        return self._placed(evidence, tag, role)

    def for_hospital(self, tag: str, hospital: str) -> Placement:
        return self._placed(self._evidence(), tag, Role.HOSPITAL, hospital)

    def for_record(self, tag: str) -> Placement:
        """For an act about a patient who was scanned earlier, wherever they are now."""
        return self.within(self._evidence().weigh(tag, Role.HOSPITAL, self._choice).incident)

    def within(self, incident: Incident | None) -> Placement:
        """Out of touch, a provisional id, which a collector can later place elsewhere."""
        if incident is None:
            first = self._evidence().weigh(None, Role.LOADING).ground is Ground.FIRST
            return self._opening(first)
        fresh_at, filings = self._fresh_at(), self._node.picture.filings
        informed = fresh_at is not None and self._node.clock.mono_ms() - fresh_at <= _INFORMED_MS
        if informed:
            return Placement(incident.id, incident)
        for key in self._recently_opened():
            if key in incident.keys and filings[key].undecided:
                return Placement(key, incident)
        choice = self._choice if self._evidence().chosen(self._choice) is incident else None
        among = choice.among if choice else ()
        opening = IncidentOpened(provisional=True, continues=incident.id, chosen_among=among)
        return Placement(new_id(), incident, opening)

    def used(self, placement: Placement) -> None:
        if placement.opening or placement.key in self._opened:
            self._opened[placement.key] = self._node.clock.mono_ms()
        if placement.leads:
            self._work_on(placement.key)

    def _placed(
        self, evidence: Evidence, tag: str | None, role: Role, hospital: str | None = None
    ) -> Placement:
        verdict = evidence.weigh(tag, role, self._choice, hospital)
        own = None if hospital else self._awaiting_its_place()
        if own and own is not verdict.incident:
            verdict = Verdict(Ground.UNDER_WAY, own)
        incident = verdict.incident
        if incident is None and verdict.ground is Ground.UNSORTED:
            opened = map(self._node.picture.incident, self._recently_opened())
            incident = next((each for each in opened if each and each.unsorted), None)
        placement = (
            self.within(incident) if incident else self._opening(verdict.ground is Ground.FIRST)
        )
        # A real patient whom the scene has sent here agrees with all that is known.
        patient = incident.patient(tag) if incident and tag and not incident.drill else None
        expected = hospital and patient and patient.destination == hospital
        cautions = [*self._of_switch(evidence, incident, role)] if incident and not expected else []
        if tag:
            cautions += _of_verdict(evidence, verdict, tag, role, hospital)
        return placement._replace(cautions=tuple(cautions), leads=True)

    def _shown(self, evidence: Evidence) -> Incident | None:
        verdict, working = evidence.weigh(None, Role.LOADING, self._choice), self._working
        mine = self._node.picture.incident(working.key) if working else None
        if verdict.ground is Ground.CHOICE:
            return verdict.incident
        if own := self._awaiting_its_place():
            return own
        # Cards are for the patients just scanned, unless something has happened since.
        if mine and working and working.at is not None:
            recent = self._node.clock.mono_ms() - working.at <= _STRETCH_MS
            same = mine.is_open == working.was_open and not evidence.opened_since(working.among)
            if recent and same:
                return mine
        if verdict.incident:
            return verdict.incident
        real = [each for each in evidence.under_way if not each.drill]
        if mine and mine.unsorted and verdict.ground is Ground.UNSORTED:
            # After a restart too, an open unit goes on with its unsorted patients.
            real += [mine] * evidence.is_busy(mine)
        if real:
            return mine if mine in real else None
        return evidence.last_closed()

    def _awaiting_its_place(self) -> Incident | None:
        """What this station opened for want of knowledge, until the collector has placed it.

        News of the real incident can come first, and must not cut a unit's load in two.
        """
        picture, working = self._node.picture, self._working
        mine = picture.incident(working.key) if working else None
        if mine is None or mine.keys.isdisjoint(self._recently_opened()):
            return None
        return mine if mine.is_open and picture.filings[mine.id].undecided else None

    def _of_switch(self, evidence: Evidence, new: Incident, role: Role) -> Iterator[Caution]:
        """Going on to the next incident, once the last was closed, is no surprise."""
        picture = self._node.picture
        old = picture.incident(self._working.shown) if self._working else None
        if old is None or old is new or new.unsorted or picture.filings[old.id].undecided:
            return
        overlapped = old.closed_at and new.opened_at and new.opened_at < old.closed_at
        if not (old in evidence.under_way or (overlapped and evidence.is_busy(old))):
            return
        # A door receives from every incident at once.
        if role is not Role.HOSPITAL or (old.drill != new.drill and old.is_open and new.is_open):
            text = f"Now scanning for {_called(new)}, not {_called(old)}."
            yield Caution("incident_changed", f"{text} If that is wrong, choose the incident.")

    def _work_on(self, key: str) -> None:
        incident, now = self._node.picture.incident(key), self._node.clock.mono_ms()
        assert incident is not None
        self._working = _Working(key, incident.id, now, _ids(self._evidence()), incident.is_open)

    def _recently_opened(self) -> list[str]:
        now = self._node.clock.mono_ms()
        self._opened = {key: at for key, at in self._opened.items() if now - at <= _STRETCH_MS}
        return list(reversed(self._opened))

    def _evidence(self) -> Evidence:
        bound = self._node.incident(self.bound_to) if self.bound_to else None
        return Invited(self._node.filer(), bound) if bound else Evidence(self._node.filer())

    def _opening(self, first: bool) -> Placement:
        """Of the first incident, or else of a tray."""
        if not first:
            return Placement(new_id(), None, IncidentOpened(unsorted=True))
        last = next(reversed(self._node.picture.all_incidents()), None)
        after, closed = (last.id, last.drill and not last.is_open) if last else (None, False)
        opening = IncidentOpened(provisional=True, after=after, drill_closed=closed)
        return Placement(new_id(), None, opening)


def _of_verdict(
    evidence: Evidence, verdict: Verdict, tag: str, role: Role, hospital: str | None
) -> Iterator[Caution]:
    incident, at_scene = verdict.incident, hospital is None
    known = incident.patient(tag) if incident else None
    # The door that received them has been told, and every board counts them.
    if verdict.ground is Ground.UNSORTED and not (hospital and known and known.hospital):
        closed = evidence.last_closed()
        why = f"{_called(closed)} is closed. " if closed and not evidence.under_way else ""
        cure = "Choose the incident here, or tell" if evidence.under_way else "Tell"
        yield Caution("unsorted", f"{why}Unsorted: recorded, but in no incident. {cure} Command.")
    by_scans_alone = incident is None or not (incident.info.name or incident.patient(tag))
    drill = evidence.drill_cut_short() if by_scans_alone else None
    # Of a tag that the drill has, the hospital is told below.
    if (
        drill
        and verdict.ground is not Ground.UNSORTED
        and not (incident and hospital and drill.patient(tag))
    ):
        text = f"{_called(drill)} is closed, so this is recorded as a real patient."
        yield Caution("incident_closed", f"{text} Tell Command.")
    if incident is None or incident.unsorted:
        return
    drills = [each for each in evidence.under_way if each.drill and not each.patient(tag)]
    if by_scans_alone and drills and not incident.drill:
        text = f"{_called(drills[-1])} is open, but this is recorded as a real patient."
        yield Caution("several_incidents", f"{text} Tell Command.")
    patient, name = incident.patient(tag), _called(incident)
    guessed = at_scene and verdict.ground is Ground.UNDER_WAY and incident.patients
    if at_scene and not incident.is_open:
        yield Caution("incident_closed", f"{name} is closed. Ask Command to reopen it.")
    elif guessed and (idle_ms := evidence.idle_ms(incident)) > IDLE_MS:
        text = f"{name} was idle for {idle_ms // HOUR_MS} hours."
        yield Caution("incident_idle", f"{text} If this is another incident, tell Command.")
    settled = (patient and verdict.ground is Ground.CHOICE) or not evidence.is_placed(incident)
    if not settled and (rivals := evidence.rivals(tag, incident, hospital)):
        doubt = "has this tag too" if rivals[-1].patient(tag) else "may have used this tag again"
        text = f"{_called(rivals[-1])} {doubt}. Filed under {name}."
        yield Caution(SEVERAL_INCIDENTS, f"{text} If that is wrong, tell Command.")
    elif guessed and role is Role.LOADING and (beside := evidence.closed_beside(incident)):
        text = f"{_called(beside[-1])} is closed, but may be this patient's. Filed under {name}."
        yield Caution(SEVERAL_INCIDENTS, f"{text} If that is wrong, tell Command.")


def _ids(evidence: Evidence) -> tuple[str, ...]:
    return tuple(incident.id for incident in evidence.under_way)


def _called(incident: Incident) -> str:
    return f"{incident.title[:50]}{' (drill)' * incident.drill}"
