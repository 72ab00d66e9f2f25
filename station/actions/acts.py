"""What every action shares: who acts, the act as it is put together, and what it answers."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from msgspec import structs

from station.incident.errors import NotFoundError
from station.incident.events.base import Body, Event
from station.incident.events.care import TreatmentGiven, VitalsTaken
from station.incident.events.command import CautionGiven
from station.incident.events.lifecycle import IncidentOpened
from station.incident.events.patient import (
    Arrived,
    Assessed,
    Described,
    Disposed,
    Entered,
    Loaded,
    Merged,
    PatientBody,
    Triaged,
)
from station.incident.events.places import PlaceScan
from station.incident.filing.shared_tags import SEVERAL_INCIDENTS
from station.incident.fold.replay import empty_incident
from station.incident.numbering.lookalikes import patients_like
from station.incident.patient import Flag, Patient
from station.incident.patients import cautions as rules
from station.incident.patients.cautions import Caution
from station.incident.places import cautions as at_places
from station.incident.tags import normalise
from station.journal.node import Node
from station.journal.plans import plan_of

# The patient's flag is all the record that these need.
_FLAGS = frozenset(Flag)
_SCANS = Entered | Loaded | Arrived | PlaceScan
_FOLLOWERS = Triaged | Disposed | Assessed | Described | TreatmentGiven | VitalsTaken
# Ends the `who` of acts made on a page other than the station's own screen.
ELSEWHERE = "(in a browser)"


class Author(NamedTuple):
    """Who acts, and the incident id under which the act is filed."""

    node: Node
    key: str
    who: str | None = None
    # Given if the id is new, and this act opens it.
    opening: IncidentOpened | None = None
    # Other ways to write the patient's number, which the reader vouches for.
    spellings: tuple[str, ...] = ()
    # Doubts about the filing, which are given and recorded with the act.
    cautions: tuple[Caution, ...] = ()


def in_a_browser(name: str | None) -> str:
    """The `who` of an act that the station's own undo must not reach, even after a restart."""
    return f"{(name or '')[:150]} {ELSEWHERE}".strip()


class Act(NamedTuple):
    # In words, without personal details.
    message: str
    cautions: tuple[Caution, ...] = ()
    # Empty if nothing was recorded.
    events: tuple[Event, ...] = ()
    incident: str | None = None
    tag: str | None = None
    # It says only what was recorded already.
    repeat: bool = False


class Draft:
    """An act that is not yet recorded. Its steps add events and warnings."""

    def __init__(self, by: Author) -> None:
        self._by = by
        known = by.node.incident((by.opening.continues or "") if by.opening else by.key)
        if known is None and by.opening is None:
            raise NotFoundError("there is no such incident; choose one from the list")
        self.filer = by.node.filer()
        self.picture = self.filer.picture
        self.incident = known or empty_incident(self.picture)
        self.plan = plan_of(self.picture, self.incident)
        self._filed: list[tuple[str | None, Body]] = []
        self._cautions: dict[Caution, None] = {}

    def patient(self, tag: str) -> Patient | None:
        """As they will be after the steps so far."""
        return self.incident.preview(tag, [body for _, body in self._filed], self.filer.now)

    def known_patient(self, any_id: str) -> Patient:
        patient = self.patient(normalise(any_id))
        if patient is None:
            raise NotFoundError("this incident has no patient with that tag; search for it")
        return patient

    def add(self, *bodies: Body, key: str | None = None) -> None:
        self._filed += [(key or self._by.key, body) for body in bodies]

    def step(self, body: PatientBody, unit: str | None = None) -> list[Caution]:
        """Adds what is said of a patient, with the warnings that it earns in their state."""
        before = self.patient(body.tag)
        found = [*rules.of_act(before, body), *at_places.of_act(self.incident, before, body)]
        self.add(body)
        self.warn(found, body.tag, unit)
        return found

    def warn(
        self, cautions: Iterable[Caution], tag: str | None = None, unit: str | None = None
    ) -> None:
        """Each is said once, and recorded with the act so that Command can see it."""
        for caution in (each._replace(tag=tag) for each in cautions):
            if caution not in self._cautions:
                self._cautions[caution] = None
                if caution.code not in _FLAGS:
                    self.add(CautionGiven(caution.code, caution.text[:200], tag, unit))

    def unrecorded(self, message: str) -> Act:
        """For an act that turns out to have nothing to record. Its warnings say why."""
        return Act(message, tuple(self._cautions), incident=self.incident.id or None)

    def record(self, message: str, tag: str | None = None, *, repeat: bool = False) -> Act:
        """Returns once all of it is on disk."""
        node, key, who, opening, _, doubts = self._by
        if tag:
            self._weigh_number(tag)
            self._keep_to_scanned_id(tag)
        warned = bool(self._cautions)
        self.warn(doubts, tag)
        first = [(key, opening)] if opening else []
        before = self.incident.patient(tag) if tag else None
        events = node.record_filed([*first, *self._filed], who=who)[len(first) :]
        incident = node.picture.incident(key)
        assert incident is not None
        patient = incident.patient(tag) if tag else None
        tag = patient.tag if patient else tag
        # Whatever the act was, it gets no good signal if it has left the patient in doubt.
        if patient and not warned:
            raised = [flag for flag in patient.flags if not (before and flag in before.flags)]
            self._cautions |= {Caution(f, f"{rules.FLAG_WORDS[f]}.", tag): None for f in raised}
        repeat = repeat and not self._cautions
        return Act(message, tuple(self._cautions), tuple(events), incident.id, tag, repeat)

    def _keep_to_scanned_id(self, tag: str) -> None:
        """If the scan proves to be of another incident's patient, what followed it must go too.

        There the tag's other ids mean nothing, and a category under one would make a new patient.
        """
        patient = self.incident.patient(tag)
        if not (patient and patient.other_ids):
            return
        scans = (e for e in reversed(patient.events) if isinstance(e.body, _SCANS))
        if (scan := next(scans, None)) is None or scan.run != self._by.node.run:
            return
        scanned = scan.body.patient_tags()[0]
        for at, (key, body) in enumerate(self._filed):
            if isinstance(body, _FOLLOWERS) and body.tag == patient.tag:
                self._filed[at] = key, structs.replace(body, tag=scanned)

    def _weigh_number(self, tag: str) -> None:
        known = self.incident.patient(tag)
        # A station that cannot tell the symbology, or is older, then finds the patient too.
        for id_ in self._by.spellings:
            if tag not in (id_, self.picture.printed_tag(id_)) and not self.incident.patient(id_):
                self.add(Merged(id_, known.tag if known else tag, "linked"))
        # Such as a chip that was scanned before this number was written to it.
        holders = {each.tag for each in map(self.incident.patient, self._by.spellings) if each}
        alike = [] if known else sorted({*patients_like(self.incident, tag), *holders})
        # A bag, or a chip read from afar, makes no patient.
        if alike and self.patient(tag):
            self.warn([rules.of_lookalike(tag, alike)], tag)
        elif not known and self.patient(tag):
            self.warn(self._alike_elsewhere(tag), tag)

    def _alike_elsewhere(self, tag: str) -> Iterator[Caution]:
        """A tag that is spelled otherwise cannot lead its scan to the incident that has it."""
        for other in self.picture.incidents.values():
            if other is self.incident or other.patient(tag) or not self.filer.is_live(other):
                continue
            for alike in patients_like(other, tag)[:1]:
                text = (
                    f"May be {alike} of {other.title[:50]}, read another way. If so, tell Command."
                )
                yield Caution(SEVERAL_INCIDENTS, text)


@contextmanager
def acting(node: Node) -> Iterator[None]:
    """No other act comes between what is decided within and its recording."""
    with node.lock:
        yield


@contextmanager
def drafting(by: Author) -> Iterator[Draft]:
    with acting(by.node):
        yield Draft(by)


def record(by: Author, message: str, *bodies: Body, tag: str | None = None) -> Act:
    """For an act that has nothing to check."""
    with drafting(by) as draft:
        draft.add(*bodies)
        return draft.record(message, tag)
