"""The loading area: which unit the cards and tags that follow are for."""

from collections.abc import Callable
from dataclasses import replace

from station.actions import loading
from station.actions.acts import Act, Author
from station.checkpoint.assignment import Assignment, Placement
from station.checkpoint.feedback import Feedback
from station.checkpoint.own_acts import OwnActs
from station.incident.events.agency import UnitKind
from station.incident.events.base import Event
from station.incident.events.transport import Departed, UnitSelected
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient
from station.incident.patients.cautions import Caution
from station.incident.states.trip import OPEN_UNIT_MINUTES
from station.incident.transport import trips
from station.journal.node import Node

# A unit that left longer ago than this is on no trip that a card could be about.
_LONGEST_TRIP_MINUTES = 180
_NO_UNIT = Caution(Flag.NO_UNIT, "No unit is current: scan the unit's card first.")

_OnIt = Callable[[Incident, str], list[Patient]]


def _may_share_a_unit(one: Incident, other: Incident | None) -> bool:
    if other is None:
        return not one.drill
    return one.drill == other.drill or one.unsorted or other.unsorted


class Loading:
    """Call everything within `acting`."""

    def __init__(self, node: Node, assignment: Assignment, acts: OwnActs) -> None:
        self._node = node
        self._assignment = assignment
        self._acts = acts
        # Kept as events, so that an undo or a restart brings the right unit back.
        self._selections: list[Event] = []

    def resume(self, events: list[Event]) -> None:
        self._selections = [event for event in events if isinstance(event.body, UnitSelected)]

    def current_unit(self) -> str | None:
        unit = self._unit_in(self._assignment.incident())
        return unit if isinstance(unit, str) else None

    def _unit_in(self, incident: Incident | None) -> str | Caution:
        """The unit of the last card, or why that card holds no longer."""
        while self._selections and self._selections[-1].id in self._node.picture.withdrawals.whole:
            self._selections.pop()
        picture = self._node.picture
        home = picture.incident(self._selections[-1].incident) if self._selections else None
        if home is None:
            return _NO_UNIT
        selection = self._selections[-1]
        assert isinstance(selection.body, UnitSelected)
        unit = selection.body.unit
        # A card goes wherever the tags do, but a new incident does not inherit a drill's load.
        apart = not _may_share_a_unit(home, incident) and trips.aboard(home, unit)
        if apart and (incident is None or trips.handed_over_since(self._node.filer(), selection)):
            return _NO_UNIT
        for other in picture.incidents.values():
            gone = (e for e in other.histories.of("trip", unit) if isinstance(e.body, Departed))
            if other is not home and any(picture.clocks.before(selection, e) for e in gone):
                return _NO_UNIT
        for event in reversed(home.histories.of("trip", unit)):
            ends_trip = isinstance(event.body, Departed) or getattr(event.body, "diversion", False)
            if ends_trip and not selection.knew_of(event):
                return _NO_UNIT
        if trips.ended_since(home, unit, selection):
            return Caution("unit_gone", f"{unit} has reached a hospital. Scan this unit's card.")
        if not trips.has_stirred(self._node.filer(), home, unit, trips.aboard(home, unit)):
            return Caution("unit_expired", f"The card of {unit} has expired. Scan the unit's card.")
        return unit

    def select(self, unit: str, who: str | None, kind: UnitKind | None = None) -> Feedback:
        """`kind` is for a vehicle that is on no list, such as a police car."""
        placement = self._placements(unit, aboard_too=False)[0]
        feedback = self._acts.do("card", placement, who, lambda by: loading.select(by, unit, kind))
        self._selected(feedback, unit)
        return feedback

    def load(self, tag: str, who: str | None) -> Feedback:
        placement = self._assignment.for_scene(tag)
        found = self._unit_in(placement.incident)
        keys = placement.incident.keys if placement.incident else frozenset()
        unit = found if isinstance(found, str) else None
        home = None
        if unit and self._selections[-1].incident not in keys:
            home = self._node.picture.incident(self._selections[-1].incident)
        elif unit:
            beside = self._holding(unit, trips.aboard, OPEN_UNIT_MINUTES, placement.incident)
            home = next(iter(beside), None)
        feedback = self._acts.do(
            "scan", placement, who, lambda by: loading.load(by, tag, unit, card_in=home)
        )
        if unit and home:
            self._selected(feedback, unit)
        if isinstance(found, Caution) and found is not _NO_UNIT:
            return feedback.warned(found)
        return feedback

    def unload(self, tag: str, who: str | None) -> Feedback:
        placement = self._assignment.for_scene(tag)
        return self._acts.do("card", placement, who, lambda by: loading.unload(by, tag))

    def route(self, unit: str | None, hospital: str, who: str | None) -> Feedback:
        """With no unit named, it is the current one."""
        to = unit or self._unit_in(self._assignment.incident())
        if isinstance(to, Caution):
            return Feedback("card", "No destination set.", cautions=(to,))
        return self._card(to, who, lambda by: loading.route(by, to, hospital))

    def depart(self, unit: str | None, who: str | None) -> Feedback:
        incident = self._assignment.incident()
        going = (incident and unit) or self._unit_in(incident)
        if isinstance(going, Caution):
            return Feedback("card", "Nothing departed.", cautions=(going,))
        return self._card(going, who, lambda by: loading.depart(by, going))

    def divert(self, unit: str, hospital: str, who: str | None) -> Feedback:
        return self._card(unit, who, lambda by: loading.divert(by, unit, hospital))

    def _selected(self, feedback: Feedback, unit: str) -> None:
        incident = self._node.picture.incident(feedback.incident)
        assert incident is not None
        self._selections.append(incident.histories.recorded("selection", unit)[-1])

    def _card(self, unit: str, who: str | None, action: Callable[[Author], Act]) -> Feedback:
        first, *others = self._placements(unit)
        feedback = self._acts.do("card", first, who, action)
        for placement in others:
            more = self._acts.do("card", placement, who, action, with_last=True)
            title = placement.incident.title if placement.incident else ""
            message = f"{feedback.message} In {title}: {more.message}"
            cautions = tuple(dict.fromkeys((*feedback.cautions, *more.cautions)))
            feedback = replace(feedback, message=message, cautions=cautions)
        return feedback

    def _placements(self, unit: str, *, aboard_too: bool = True) -> list[Placement]:
        """A unit's cards go wherever the patients are whom this station has put on it."""
        shown = self._assignment.for_scene(None)
        for on_it, minutes in (
            (trips.aboard, OPEN_UNIT_MINUTES),
            (trips.under_way, _LONGEST_TRIP_MINUTES),
        ):
            here = [shown] if shown.incident and on_it(shown.incident, unit) else []
            elsewhere = [
                self._assignment.within(each)
                for each in self._holding(unit, on_it, minutes, shown.incident)
                if (aboard_too if on_it is trips.aboard else each.is_open)
            ]
            if here or elsewhere:
                return here + elsewhere
        return [shown]

    def _holding(
        self, unit: str, on_it: _OnIt, minutes: int, than: Incident | None
    ) -> list[Incident]:
        """The other incidents with patients whom this station has lately put on the unit."""
        filer = self._node.filer()
        return [
            each
            for each in filer.picture.incidents.values()
            if each is not than
            if any(
                ride.event.made_at == self._node.station
                and trips.is_within(filer, ride.event, minutes)
                and (
                    _may_share_a_unit(each, than) or not trips.handed_over_since(filer, ride.event)
                )
                for ride in filter(None, (patient.ride for patient in on_it(each, unit)))
            )
        ]
