"""The acts of a checkpoint's own operator, which Undo takes back, the last first."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from station.actions import undoing
from station.actions.acts import ELSEWHERE, Act, Author
from station.checkpoint.assignment import Assignment, Placement
from station.checkpoint.feedback import Feedback, Kind, feedback_for
from station.incident.events.base import Body, Event
from station.incident.events.command import CautionGiven, UnitAssigned, UnitCheckedIn
from station.incident.events.patient import Noticed, PatientBody
from station.incident.events.places import PlaceSetting
from station.incident.events.transport import TripBody, UnitSelected
from station.incident.fold.acts import by_act
from station.incident.patients.cautions import Caution
from station.incident.patients.timeline import act_in_words
from station.journal.node import COMMAND_LINE, Node

# Further back than anyone undoes by card; older mistakes are corrected on the board.
_UNDO_DEPTH = 50
# The same thing done again later than this was meant.
_REPEAT_MS = 30_000
# An Undo card that is read again within this time may be a double beep.
_DOUBLE_BEEP_MS = 1500
# These come with an act, and are not what the operator did.
_ASIDES = CautionGiven | UnitAssigned | UnitCheckedIn
_AT_A_CHECKPOINT = PatientBody | TripBody | UnitSelected | PlaceSetting | _ASIDES


class Undoable(NamedTuple):
    """One act, with its repeats."""

    events: list[Event]

    @property
    def key(self) -> str:
        return "{}:{}".format(*self.events[0].id)

    @property
    def what(self) -> str:
        return act_in_words(self.events)


def earlier_acts(node: Node) -> list[Event]:
    """What this station's own operator did in the incidents at hand, oldest first."""
    own = [
        event
        for incident in node.picture.incidents.values()
        for key in incident.keys
        for event in node.picture.filed_under(key)
        if event.station == node.station
        and event.stated is None
        and event.who != COMMAND_LINE
        and not (event.who or "").endswith(ELSEWHERE)
        and isinstance(event.body, _AT_A_CHECKPOINT)
        and not isinstance(event.body, Noticed)
    ]
    # The journal's own order of runs, since a clock may have gone back at a restart.
    rank = {run: n for n, run in enumerate(node.runs_in_order({e.run for e in own}))}
    return sorted(own, key=lambda event: (rank[event.run], event.seq))


class OwnActs:
    """Call everything within `acting`."""

    def __init__(self, node: Node, assignment: Assignment) -> None:
        self._node = node
        self._assignment = assignment
        self._done: deque[Undoable] = deque(maxlen=_UNDO_DEPTH)
        self._spellings: tuple[str, ...] = ()
        self._doubts: tuple[Caution, ...] = ()
        self._undone_at: int | None = None
        self.on_recorded: Callable[[list[Event]], None] = lambda _: None

    def resume(self, events: list[Event]) -> None:
        """Make an earlier run's acts undoable."""
        for act in by_act(self._node.picture.withdrawals.standing(events)):
            if _said(act):
                self._remember(act)

    @contextmanager
    def also_spelled(
        self, *spellings: str | None, doubts: tuple[Caution, ...] = ()
    ) -> Iterator[None]:
        """For the act that is done within."""
        self._spellings = tuple(dict.fromkeys(filter(None, spellings)))
        self._doubts = doubts
        try:
            yield
        finally:
            self._spellings = self._doubts = ()

    def do(
        self,
        kind: Kind,
        placement: Placement,
        who: str | None,
        action: Callable[[Author], Act],
        *,
        with_last: bool = False,
    ) -> Feedback:
        """`with_last` if one undo is to take it back together with the act before."""
        key, _, opening, cautions, _ = placement
        act = action(
            Author(self._node, key, who, opening, self._spellings, (*cautions, *self._doubts))
        )
        if act.events:
            self._assignment.used(placement)
            self._remember(list(act.events), with_last)
            self.on_recorded(list(act.events))
        return feedback_for(kind, act)

    def join_last(self) -> None:
        """The last two acts came from one touch, so one undo is to take back both."""
        later = self._done.pop()
        self._done[-1].events.extend(later.events)

    def last(self) -> Undoable | None:
        """The act that an undo would take back."""
        picture = self._node.picture
        while self._done and self._done[-1].events[0].id in picture.withdrawals.whole:
            self._done.pop()
        return self._done[-1] if self._done else None

    def standing(self, most: int) -> list[Undoable]:
        """Those that one undo after another would take back."""
        undone = self._node.picture.withdrawals.whole
        return [act for act in reversed(self._done) if act.events[0].id not in undone][:most]

    def undo(self, who: str | None = None) -> Act | None:
        last = self.last()
        home = self._node.picture.incident(last.events[0].incident) if last else None
        # A card scanned by mistake today must not reach into an incident that is over.
        if last is None or home is None or not self._node.filer().is_live(home):
            return None
        act = undoing.undo(Author(self._node, home.id, who), last.events)
        self._undone_at = self._node.clock.mono_ms()
        return act

    def has_just_undone(self) -> bool:
        at = self._undone_at
        return at is not None and self._node.clock.mono_ms() - at <= _DOUBLE_BEEP_MS

    def _remember(self, events: list[Event], with_last: bool = False) -> None:
        last, self._undone_at = self.last(), None
        # A double beep, or a glove that bounces, is one act to the operator.
        if last and (with_last or _repeats(events, last.events)):
            last.events.extend(events)
        # Nobody asked for a read from a distance, so nobody would mean to undo it.
        elif not isinstance(events[0].body, Noticed):
            self._done.append(Undoable(events))


def _repeats(events: list[Event], earlier: list[Event]) -> bool:
    first, last = events[0], earlier[-1]
    next_in_run = first.id == (last.run, last.seq + 1) and first.mono - last.mono <= _REPEAT_MS
    return next_in_run and set() < _said(events) <= _said(earlier)


def _said(events: list[Event]) -> set[Body]:
    return {event.body for event in events if not isinstance(event.body, _ASIDES)}
