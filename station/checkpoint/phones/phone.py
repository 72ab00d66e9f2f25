"""One phone's checkpoint. Each act is taken once, as of when it was made."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from station.actions.acts import acting
from station.checkpoint.checkpoint import Checkpoint, Post
from station.checkpoint.console import Console
from station.checkpoint.feedback import Feedback
from station.checkpoint.phones import hearing, resuming
from station.checkpoint.phones.hearing import Heard
from station.checkpoint.phones.phone_node import PhoneNode, Then
from station.incident.errors import RefusedError
from station.incident.events import codec
from station.incident.events.base import Body, Event, Moment
from station.incident.events.command import CautionGiven
from station.incident.events.lifecycle import IncidentOpened
from station.incident.events.phones import LateWarningGiven, PhoneNoted
from station.incident.events.transport import UnitSelected
from station.incident.patient import Flag, Patient
from station.incident.patients.cautions import FLAG_WORDS, Caution
from station.incident.picture import Picture, stands_outside
from station.incident.tags import TagRules
from station.journal.database import JournalError
from station.journal.node import Node

# A phone that was told the news this lately is in touch.
_IN_TOUCH_MS = 15_000
# Its maker has stopped waiting for the answer to an act that is older.
_LATE_MS = 2000
_ANSWERS_KEPT = 100
_FLAGS = frozenset(Flag)
# When the Wi-Fi returns, all phones come at once. They take turns, so that live work goes on.
_folding = threading.Lock()
_TURN_WAIT_S = 0.2


class BusyError(Exception):
    """The phone is to ask again."""


class MadeAct(NamedTuple):
    # Counts the phone's acts from 1.
    number: int
    post: Post
    at: Moment
    heard: Heard
    who: str
    perform: Callable[[Checkpoint], Feedback]
    # What it was, without personal details.
    words: str
    # All in it that may be a unit, a patient's id or a part of one.
    texts: tuple[str, ...] = ()
    aside: bool = False
    # The page has answered it by itself, and gave the warnings with these codes.
    saved: bool = False
    foreseen: tuple[str, ...] = ()


class Phone:
    def __init__(
        self,
        server: Node,
        id_: str,
        post: Post,
        rules: TagRules,
        fresh_at: Callable[[], int | None],
        bound_to: str | None,
        yet_to_come: Mapping[str, int] = {},
    ) -> None:
        """A guest's phone is `bound_to` one incident.

        With `yet_to_come`, it is the phone as it once was: by run, its first event since then.
        """
        self._bound_to, self._yet_to_come = bound_to, yet_to_come
        self.id = id_
        self.node = PhoneNode(server, id_, self._remember)
        self._server, self._rules, self._server_fresh_at = server, rules, fresh_at
        self._in_doubt = False
        self.console = Console(self._new_checkpoint(post))
        self._resumed = False
        self._turn = threading.Lock()
        self._events: list[Event] = []
        self._by_number: defaultdict[int, list[Event]] = defaultdict(list)
        self._read_to: dict[str, int] = {}
        self._answers: dict[int, Feedback] = {}

    @property
    def through(self) -> int:
        """The number of the last act that this server holds."""
        return max(self._by_number, default=0)

    def events_of(self, number: int) -> list[Event]:
        """What the act said of patients and units."""
        return [
            event
            for event in self._by_number.get(number, ())
            if not (stands_outside(event) or isinstance(event.body, LateWarningGiven))
        ]

    def openings(self) -> list[Event]:
        return [event for event in self._events if isinstance(event.body, IncidentOpened)]

    def has(self, number: int) -> bool:
        with acting(self._server):
            self._read_journal()
            return number in self._by_number

    def first_lacking(self, numbers: Iterable[int]) -> int | None:
        with acting(self._server):
            self._read_journal()
            return min((each for each in numbers if each not in self._by_number), default=None)

    def stand_at(self, post: Post) -> None:
        with acting(self._server):
            self._read_journal()
            self._make_ready(post)

    def deliver(self, acts: Sequence[MadeAct], leg: int = 0) -> list[Feedback]:
        """Returns once they are on disk. After an error, some of the first may be."""
        server = self._server
        with _turn_at(self._turn):
            if server.fault:
                # It also finds out whether a commit that reported failure took place.
                server.receive(())
            self._fill_gaps(acts, leg)
            known: dict[Heard, Then] = {}
            for act in acts:
                if self.has(act.number):
                    continue
                if act.heard not in known:
                    known = {act.heard: self._knowledge(act.heard, acts)}
                self._take(act, known[act.heard]._replace(at=act.at, number=act.number, leg=leg))
            with acting(server):
                return [self._answer_to(act.number) for act in acts]

    def _fill_gaps(self, acts: Sequence[MadeAct], leg: int) -> None:
        """Command may accept a guest's acts after their later ones, which must not bear on them."""
        missing = [act for act in acts if not self.has(act.number) and act.number < self.through]
        for later, gap in groupby(missing, key=lambda act: self._first_after(act.number)):
            batch = list(gap)
            about = batch[0].post, self._rules, self._server_fresh_at, self._bound_to
            answers = Phone(self._server, self.id, *about, later).deliver(batch, leg)
            self._answers.update(zip((act.number for act in batch), answers, strict=True))

    def _first_after(self, number: int) -> dict[str, int]:
        with acting(self._server):
            later = [e.id for e in self._events if e.phone and (e.phone.number or 0) > number]
        return dict(sorted(later, reverse=True))

    def _unheard(self, heard: Heard) -> dict[str, int]:
        return {**hearing.unheard_since(self._server, heard, self.id), **self._yet_to_come}

    def _knowledge(self, heard: Heard, acts: Sequence[MadeAct]) -> Then:
        """Folding the picture again is slow, and is left out where it would change nothing."""
        server, now = self._server, self._server.now()
        unheard = self._unheard(heard)
        cards = [event.body for event in self._events if isinstance(event.body, UnitSelected)]
        texts = {text for act in acts for text in act.texts} | {card.unit for card in cards[-1:]}
        # For a phone in touch, what came just before its act is better known than not.
        in_touch = abs(now.ms - heard.at_ms) <= _IN_TOUCH_MS
        after_ms = min(act.at.ms for act in acts) if in_touch else 0
        if not unheard or not (
            (not in_touch and hearing.incident_is_in_doubt(server, unheard))
            or hearing.concerns(server, unheard, texts, after_ms)
        ):
            return Then(now, unheard=unheard)
        with _turn_at(_folding):
            with acting(server):
                unheard = self._unheard(heard)
                events = hearing.events_heard_of(server, heard, unheard)
            return Then(now, unheard=unheard, picture=Picture(events))

    def _take(self, act: MadeAct, then: Then) -> None:
        server = self._server
        with self.node.as_of(then):
            self._in_doubt = bool(
                then.picture and not self._bound_to
            ) and hearing.incident_is_in_doubt(server, then.unheard)
            try:
                self._make_ready(act.post)
                checkpoint = self.console.checkpoint
                feedback = self.console.answer(lambda: act.perform(checkpoint), aside=act.aside)
                if feedback.fault and server.fault:
                    if not act.aside:
                        self.console.answers.pop()
                    raise JournalError(server.fault)
                late = act.saved or server.now().ms - act.at.ms > _LATE_MS
                if then.picture:
                    feedback = self._with_news(feedback, act)
                self._settle(act, feedback, late)
            except JournalError:
                # The act will come again, and must find the checkpoint as it was.
                self._resumed = False
                raise
            finally:
                self._in_doubt = False
        self._answers[act.number] = feedback
        if len(self._answers) > _ANSWERS_KEPT:
            del self._answers[next(iter(self._answers))]

    def _with_news(self, feedback: Feedback, act: MadeAct) -> Feedback:
        """With the doubts that arise only where the act meets what others did meanwhile."""
        for tag in {t for event in self.events_of(act.number) for t in event.body.patient_tags()}:
            now = _patient(self._server.picture, feedback.incident, tag)
            then = _patient(self.node.picture, feedback.incident, tag)
            given = {caution.code for caution in feedback.cautions}
            for flag in now.flags if now and then else ():
                if then and flag not in (*then.flags, *given):
                    feedback = feedback.warned(Caution(flag, f"{FLAG_WORDS[flag]}.", tag))
        return feedback

    def _settle(self, act: MadeAct, feedback: Feedback, late: bool) -> None:
        """Every act leaves an event. Command is told what its maker may never see."""
        checkpoint, events = self.console.checkpoint, self.events_of(act.number)
        filed: list[tuple[str | None, Body]] = []
        if not events:
            filed.append((None, resuming.note_of(checkpoint, feedback)))
        told = (*_left_to_flags(events), *act.foreseen)
        found = [each for each in feedback.cautions if each.code not in told]
        if feedback.kind == "rejected" and "rejected" not in act.foreseen:
            found = [Caution("not_recorded", f"NOT RECORDED: {feedback.message}")]
        elif not events:
            found = [each for each in feedback.cautions if each.code not in act.foreseen]
        if late and found and (key := self._home_of(feedback, events)):
            about = events[0].id if events else None
            for code, text, tag, _ in found:
                words = f"{act.words[:60]}: {text}"[:200]
                filed.append((key, LateWarningGiven(code, words, tag or feedback.tag, about)))
        if filed:
            self.node.record_filed(filed, who=act.who)

    def _home_of(self, feedback: Feedback, events: list[Event]) -> str | None:
        if events:
            return events[0].incident
        shown = self.console.checkpoint.assignment.incident()
        current = [each.id for each in self._server.filer().current()]
        return feedback.incident or (shown.id if shown else next(reversed(current), None))

    def _answer_to(self, number: int) -> Feedback:
        """Without the warnings that later acts, or others' news, have settled."""
        picture, events = self._server.picture, self.events_of(number)
        feedback = self._answers.get(number) or self._answer_from_events(number)
        if events and events[0].id in picture.withdrawals.whole:
            return replace(feedback, cautions=())

        def stands(caution: Caution) -> bool:
            patient = _patient(picture, feedback.incident, caution.tag)
            passing = caution.code in _left_to_flags(events)
            return patient is None or not passing or caution.code in patient.flags

        return replace(feedback, cautions=tuple(filter(stands, feedback.cautions)))

    def _answer_from_events(self, number: int) -> Feedback:
        """For an act whose first answer was lost with its server."""
        bodies = [event.body for event in self._by_number[number]]
        for body in bodies:
            if isinstance(body, PhoneNoted) and body.refusal:
                return Feedback("rejected", body.refusal)
        events = self.events_of(number)
        key = events[0].incident if events else None
        tag = next((tag for event in events for tag in event.body.patient_tags()), None)
        kind = CautionGiven if events else LateWarningGiven
        cautions = [
            Caution(body.code, body.text, body.tag)
            for body in bodies
            if isinstance(body, CautionGiven | LateWarningGiven) and type(body) is kind
        ]
        if patient := _patient(self._server.picture, key, tag):
            cautions += [Caution(flag, f"{FLAG_WORDS[flag]}.", tag) for flag in patient.flags]
        return Feedback("card", "Delivered earlier.", tag, incident=key, cautions=tuple(cautions))

    def _make_ready(self, post: Post) -> None:
        if not self._resumed:
            self.console.checkpoint = self._new_checkpoint(post)
            resuming.resume(self.console.checkpoint, self.node, self._events)
            self._resumed = True
        elif self.console.checkpoint.post != post:
            self.console.checkpoint.move_to(post)

    def _new_checkpoint(self, post: Post) -> Checkpoint:
        def fresh_at() -> int | None:
            return None if self._in_doubt else self._server_fresh_at()

        checkpoint = Checkpoint(self.node, post, self._rules, fresh_at)

        def take_post(wanted: Post) -> None:
            """Each act names its post, so the page has changed it before it sends the card."""
            if wanted != checkpoint.post:
                raise RefusedError("this page has not changed its place; choose it in the menu")
            checkpoint.move_to(wanted)

        checkpoint.take_post = take_post
        if self._bound_to:
            checkpoint.assignment.bind(self._bound_to)
        return checkpoint

    def _read_journal(self) -> None:
        """What earlier runs of this server recorded for the phone, and what other servers did."""
        server, found = self._server, list[Event]()
        for run, extent in server.extents.items():
            last = self._yet_to_come.get(run, extent.highest + 1) - 1
            if run.startswith(self.id) and last > self._read_to.get(run, 0):
                with server.guarded():
                    rows = server.journal.of_run(run, self._read_to.get(run, 0), last)
                found += [codec.decode(row.payload) for row in rows if row.seq <= last]
        if found:
            for event in found:
                self._remember(event)
            self._events = _as_made(self._events, server.picture)
            self._resumed = False

    def _remember(self, event: Event) -> None:
        self._events.append(event)
        self._read_to[event.run] = event.seq
        if event.phone and event.phone.number:
            held = self._by_number[event.phone.number]
            if held and held[0].phone and held[0].run != event.run:
                if (held[0].phone.leg, held[0].run) > (event.phone.leg, event.run):
                    return
                held.clear()
            held.append(event)


def _left_to_flags(events: list[Event]) -> frozenset[str]:
    """The codes of the warnings that only the patient's flag keeps for this act."""
    return _FLAGS - {event.body.code for event in events if isinstance(event.body, CautionGiven)}


def _as_made(events: list[Event], picture: Picture) -> list[Event]:
    """By number. An act that has none goes by its time."""
    numbers, number = {}, 0
    for event in sorted(events, key=lambda event: (picture.when(event).ms, event.seq)):
        numbers[event.id] = number = (event.phone and event.phone.number) or number
    return sorted(events, key=lambda e: (numbers[e.id], picture.when(e).ms, e.run, e.seq))


def _patient(picture: Picture, key: str | None, tag: str | None) -> Patient | None:
    incident = picture.incident(key)
    return incident.patient(tag) if incident and tag else None


@contextmanager
def _turn_at(lock: threading.Lock) -> Iterator[None]:
    """Waiting for long would use up the threads that serve everyone else."""
    if not lock.acquire(timeout=_TURN_WAIT_S):
        raise BusyError
    try:
        yield
    finally:
        lock.release()
