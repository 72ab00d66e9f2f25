"""Recording what an operator does, and taking it back."""

from collections import deque
from dataclasses import dataclass, field

from station.checkpoint.assignment import Assignment, Placement
from station.incident.events.base import Body, Event
from station.incident.events.command import CautionGiven
from station.incident.events.patient import Noticed, PatientBody
from station.incident.events.system import Undone
from station.incident.events.transport import TripBody, UnitSelected
from station.incident.incident import Incident
from station.journal.node import COMMAND_LINE, Node

# Further back than anyone undoes by card; older mistakes are corrected on the board.
_UNDO_DEPTH = 50
# Ends the `who` of acts made on a page other than the station's own screen.
_ELSEWHERE = "(in a browser)"


@dataclass
class Act:
    # In words, without personal details.
    what: str
    events: list[Event] = field(default_factory=list)

    @property
    def key(self) -> str:
        return "{}:{}".format(*self.events[0].id)


def in_a_browser(name: str | None) -> str:
    """The `who` of an act that the station's own undo must not reach, even after a restart."""
    return f"{(name or '')[:150]} {_ELSEWHERE}".strip()


def earlier_acts(node: Node) -> list[Event]:
    """What this station's own operator did in open incidents, oldest first."""
    own = [
        event
        for incident in node.picture.open_incidents()
        for key in incident.keys
        for event in node.picture.filed_under(key)
        if event.station == node.station
        and event.stated is None
        and event.who != COMMAND_LINE
        and not (event.who or "").endswith(_ELSEWHERE)
        and isinstance(event.body, PatientBody | TripBody | UnitSelected | CautionGiven)
        and not isinstance(event.body, Noticed)
    ]
    # The journal's own order of runs, since a clock may have gone back at a restart.
    rank = {run: n for n, run in enumerate(node.runs_in_order({e.run for e in own}))}
    return sorted(own, key=lambda event: (rank[event.run], event.seq))


class Acts:
    """Call everything under the node's lock."""

    def __init__(self, node: Node, assignment: Assignment) -> None:
        self._node = node
        self._assignment = assignment
        self._done: deque[Act] = deque(maxlen=_UNDO_DEPTH)

    def resume(self, events: list[Event]) -> None:
        """Make an earlier run's acts undoable."""
        for event in events:
            if event.id in self._node.picture.withdrawals.whole:
                continue
            if self._done and (
                isinstance(event.body, CautionGiven) or self._done[-1].events[0].body == event.body
            ):
                self._done[-1].events.append(event)
            else:
                about = " ".join(event.body.patient_tags()[:3]) or getattr(event.body, "unit", "")
                self._done.append(Act(f"an act from before the restart ({about})", [event]))

    def record(
        self,
        placement: Placement,
        what: str,
        *bodies: Body,
        who: str | None = None,
        repeat: bool = False,
    ) -> Incident:
        events = self._write(placement, bodies, who)
        last = self.last()
        # A double beep is one act to the operator, so one undo takes back both.
        if repeat and last and last.events[0].body == events[0].body:
            last.events += events
        else:
            self._done.append(Act(what, events))
        return self._incident(placement)

    def note(self, placement: Placement, body: Body, who: str | None = None) -> Incident:
        """Record something that the operator did not do, and so would not mean to undo."""
        self._write(placement, (body,), who)
        return self._incident(placement)

    def last(self) -> Act | None:
        """The act that an undo would take back."""
        picture = self._node.picture
        while self._done and self._done[-1].events[0].id in picture.withdrawals.whole:
            self._done.pop()
        return self._done[-1] if self._done else None

    def undo(self, who: str | None = None) -> Act | None:
        act = self.last()
        home = self._node.picture.incident(act.events[0].incident) if act else None
        # A card scanned by mistake today must not reach into an incident that is over.
        if act is None or home is None or not self._node.filer().is_live(home):
            return None
        undoing = [(event.incident, Undone((event.id,))) for event in act.events]
        self._node.record_filed(undoing, who=who)
        return act

    def _write(
        self, placement: Placement, bodies: tuple[Body, ...], who: str | None
    ) -> list[Event]:
        opening = [placement.opening] if placement.opening else []
        events = self._node.record(*opening, *bodies, incident=placement.key, who=who)
        self._assignment.used(placement)
        return events[len(opening) :]

    def _incident(self, placement: Placement) -> Incident:
        incident = self._node.picture.incident(placement.key)
        assert incident is not None
        return incident
