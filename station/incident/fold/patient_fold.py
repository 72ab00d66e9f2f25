"""From one patient's events, in order, to the patient, by the table in `states.patient`."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from station.incident.care.record import care_of
from station.incident.events.base import Category, Event
from station.incident.events.care import TreatmentGiven
from station.incident.events.patient import (
    Arrived,
    Assessed,
    BedGiven,
    Described,
    DisclosureSet,
    Disposed,
    Disposition,
    Entered,
    IdentityOffered,
    Loaded,
    Merged,
    Noticed,
    PropertySeen,
    Registered,
    Triaged,
    Unloaded,
)
from station.incident.events.places import SCANS, PlaceScan
from station.incident.events.registration import RegistrationHeard
from station.incident.events.transport import Departed, Routed
from station.incident.fields import edited
from station.incident.fold import identity, route
from station.incident.fold.landings import Landing, Landings
from station.incident.fold.route import Surroundings
from station.incident.patient import Flag, Patient, Ride, Status, Visit
from station.incident.places.following import follow
from station.incident.states import patient as states
from station.incident.states.patient import TABLE, Becomes, Move, State

_URGENCY = {category: rank for rank, category in enumerate(Category)}
# These mention a tag without showing that there is a patient.
_MENTIONS = frozenset(
    {Merged, Noticed, PropertySeen, Routed, Departed, Unloaded}
    | {BedGiven, DisclosureSet, RegistrationHeard}
)
_IN_CARE = (Disposition.ADMITTED, Disposition.SURGERY)


class Folded(NamedTuple):
    patient: Patient | None
    landings: Sequence[Landing] = ()


def fold_patient(tag: str, incident: str, events: list[Event], around: Surroundings) -> Folded:
    sightings = [event for event in events if type(event.body) not in _MENTIONS]
    if not sightings:
        return Folded(None)
    first_seen = around.clocks.when(sightings[0])
    last_seen = first_seen if len(sightings) == 1 else around.clocks.when(sightings[-1])

    def folded(around: Surroundings) -> _Fold:
        fold = _Fold(Patient(tag, incident, events, first_seen, last_seen), around)
        for event in events:
            if step := _STEPS.get(type(event.body)):
                step(fold, event, event.body)
        fold.finish()
        return fold

    fold = folded(around)
    # A landing must not depend on other landings.
    nobody = around._replace(landings=lambda _: Landings(around.clocks))
    return Folded(fold.patient, (folded(nobody) if fold.followed_mates else fold).landings())


class _Fold:
    def __init__(self, patient: Patient, around: Surroundings) -> None:
        self.patient = patient
        self.around = around
        self.when, self.before = around.clocks.when, around.clocks.before
        self.moves: list[tuple[Event, Move]] = []
        self.doubts: list[Flag] = []
        self.standing_triages: list[tuple[Event, Category]] = []
        # The hospitals that were given for this ride, and that nobody has knowingly replaced.
        self.standing_routes: list[tuple[Event, str]] = []
        self.described: list[Event] = []
        # The first arrival since they left the scene, and the last news from a hospital.
        self.arrival: Event | None = None
        self.hospital_news: Event | None = None
        # The last act that took them for a living patient.
        self.moved: Event | None = None
        self.rival_load = False
        # The last scan onto another unit after theirs had left.
        self.late_load: Event | None = None
        self.followed_mates = False
        self.was_treated = False
        # The scan that brought back one who had been let go, if its station knew that and warned.
        self.returned: Event | None = None

    def judge(self, event: Event, move: Move | None = None) -> tuple[State, Becomes]:
        """The state that the act met, and what it does. Its flag is raised here."""
        move = move or states.move_of(self.patient, event.body)
        assert move is not None
        state, is_late_news = self._state_met(event, move)
        rule = TABLE[state, move]
        self.moves.append((event, move))
        if (
            state in states.LET_GO
            and move not in states.TRIAGE
            and Flag.REOPENED not in self.doubts
        ):
            self.returned = event if self.moved and event.knew_of(self.moved) else None
        if self.doubts and not is_late_news:
            # What the scene says cannot settle whether they are at a hospital.
            disputed = state in states.AT_HOSPITAL and move not in states.BY_A_HOSPITAL
            self.doubts = [
                flag
                for flag in self.doubts
                if move not in states.SETTLED_BY[flag]
                or (disputed and flag is Flag.SEEN_IN_TREATMENT)
            ]
        if move in states.SETTLED_BY[Flag.SEEN_AFTER_DEATH] and not is_late_news:
            self.patient.scanned_dead_at = None
        if rule.flag and not rule.warning:
            self.patient.scanned_dead_at, self.patient.last_doubt = self.when(event), event.id
        elif rule.flag and rule.flag in states.SETTLED_BY:
            self._doubt(rule.flag, event)
        return state, rule.becomes

    def _state_met(self, event: Event, move: Move) -> tuple[State, bool]:
        """An act that may be older than a later place's meets the state that came before that."""
        patient, ride = self.patient, self.patient.ride
        if self.arrival and self.hospital_news:
            if move is Move.ARRIVE or move in states.HOSPITAL_OUTCOMES:
                return states.state_of(patient), False
            if self.before(self.hospital_news, event):
                return states.state_of(patient), False
            if move is Move.ARRIVE_AGAIN or self.before(self.arrival, event):
                return State.ARRIVED, True
        state, late = states.state_at_scene(patient), self.arrival is not None
        if ride and state in (State.LOADED, State.EN_ROUTE):
            if move in states.SIGHTINGS and not self.before(ride.event, event):
                return State.TREATMENT, True
            if (
                move is Move.LOAD_AGAIN
                and ride.departure
                and not self.before(ride.departure, event)
            ):
                return State.LOADED, True
            if state is State.LOADED and not late and self._trip_ended(ride, event):
                return State.LEFT_UNANNOUNCED, False
        return state, late

    def _doubt(self, flag: Flag, event: Event) -> None:
        self.patient.last_doubt = event.id
        if flag not in self.doubts:
            self.doubts.append(flag)

    def _trip_ended(self, ride: Ride, event: Event) -> bool:
        """Whether a ride with no departure had reached a hospital before this event."""
        if self.arrival and self.before(self.arrival, event):
            return not self.before(self.arrival, ride.event)
        mates = self.around.mates(ride)
        ended = bool(mates) and self.before(mates[0].arrival, event)
        self.followed_mates |= ended
        return ended

    def _reopen(self, state: State, becomes: Becomes) -> None:
        """Takes back the outcome, if the act belies it."""
        patient = self.patient
        if becomes is Becomes.ARRIVED:
            visit = patient.visits[-1]
            visit.disposition = visit.disposed_at = visit.transfer_to = None
        elif becomes is not Becomes.SAME and (
            patient.scene_disposition or state is State.DISCHARGED
        ):
            patient.scene_disposition = patient.scene_disposed_at = None
            if patient.ride:
                patient.earlier_rides += (patient.ride,)
                patient.ride = None
            if state is State.DISCHARGED:
                patient.earlier_visits += patient.visits
                patient.visits, self.arrival, self.hospital_news = (), None, None

    def entered(self, event: Event, _: Entered) -> None:
        self._reopen(*self.judge(event))
        if self.patient.entered_at is None:
            self.patient.entered_at = self.when(event)

    def scanned(self, event: Event, _: PlaceScan) -> None:
        """The outcome that goes with the place is an event of its own."""
        state, becomes = self.judge(event)
        if becomes is Becomes.TREATMENT:
            self._reopen(state, becomes)

    def triaged(self, event: Event, body: Triaged) -> None:
        self._reopen(*self.judge(event))
        if self._confirms_return(event, body.category):
            self.doubts.remove(Flag.REOPENED)
        standing = [each for each in self.standing_triages if not event.knew_of(each[0])]
        self.standing_triages = [*standing, (event, body.category)]
        self.patient.first_category = self.patient.first_category or body.category
        self.patient.triaged_at = self.when(event)

    def _confirms_return(self, event: Event, category: Category) -> bool:
        """Whoever was warned has looked, and found a green worse. Command must still see a red."""
        scan, were = self.returned, {each for _, each in self.standing_triages}
        if scan is None or scan.id != self.patient.last_doubt or Flag.REOPENED not in self.doubts:
            return False
        worse = were == {Category.GREEN} and category is Category.YELLOW
        return worse and event.made_at == scan.made_at

    def loaded(self, event: Event, body: Loaded) -> None:
        state, becomes = self.judge(event)
        self._reopen(state, becomes)
        ride = self.patient.ride
        if ride and body.unit is None:
            ride.destination = ride.destination or (None if ride.departure else body.destination)
        elif ride and ride.unit is None:
            ride.event, ride.unit = event, body.unit
            ride.destination = body.destination or ride.destination
        elif ride is None or becomes is Becomes.LOADED:
            self.rival_load = bool(
                ride and ride.unit != body.unit and not event.knew_of(ride.event)
            )
            self.patient.ride = Ride(event, self.when(event), body.unit, body.destination)
            self.standing_routes = []
            self.moved = event if becomes is Becomes.LOADED else self.moved
        elif body.unit != ride.unit:
            self.late_load = event
            self.rival_load |= not event.knew_of(ride.departure or ride.event)
        else:
            self.rival_load &= not event.knew_of(ride.event)
            ride.destination = ride.destination or (None if ride.departure else body.destination)

    def unloaded(self, event: Event, _: Unloaded) -> None:
        if self.judge(event)[1] is Becomes.TREATMENT:
            self.patient.ride, self.rival_load = None, False

    def routed(self, event: Event, body: Routed) -> None:
        ride = self.patient.ride
        if ride is None or body.unit not in (None, ride.unit):
            return
        # The unit's next trip may be given a hospital by someone who takes this one for it.
        if (
            body.diversion
            or body.unit is None
            or ride.departure
            or not self._trip_ended(ride, event)
        ):
            self._send(ride, event, body.destination)

    def _send(self, ride: Ride, event: Event, hospital: str | None) -> None:
        if hospital:
            standing = [each for each in self.standing_routes if not event.knew_of(each[0])]
            self.standing_routes, ride.destination = [*standing, (event, hospital)], hospital

    def departed(self, event: Event, body: Departed) -> None:
        ride = self.patient.ride
        if (
            ride
            and body.unit == ride.unit
            and not (ride.departure or self._trip_ended(ride, event))
        ):
            ride.departure, ride.departed_at = event, self.when(event)
            self._send(ride, event, body.destination)
            ride.timed = self.around.clocks.is_measured(event)

    def arrived(self, event: Event, body: Arrived) -> None:
        patient, news = self.patient, self.hospital_news
        been_here = any(visit.hospital == body.hospital for visit in patient.visits[:-1])
        sent_back = been_here and patient.visits[-1].transfer_to == body.hospital
        # A second door of an earlier hospital, heard of late.
        if news and been_here and not (sent_back or self.before(news, event)):
            return
        again = patient.hospital == body.hospital
        state, becomes = self.judge(event, Move.ARRIVE_AGAIN if again else Move.ARRIVE)
        if becomes is not Becomes.ARRIVED:
            return
        if again and state is State.TRANSFERRED:
            self._reopen(state, becomes)
        else:
            patient.visits += (Visit(body.hospital, self.when(event)),)
        self.arrival, self.hospital_news, self.moved = self.arrival or event, event, event

    def disposed(self, event: Event, body: Disposed) -> None:
        if body.hospital is None:
            self._ended_at_scene(event, body.disposition)
            return
        patient, news = self.patient, self.hospital_news
        visit = next((v for v in reversed(patient.visits) if v.hospital == body.hospital), None)
        if visit is None:
            self.arrived(event, Arrived(body.tag, body.hospital))
            visit = patient.visits[-1]
        elif visit is patient.visits[-1] and news:
            state, _ = self.judge(event)
            move = self.moves[-1][1]
            if TABLE[state, move].warning and not event.knew_of(news):
                self._doubt(Flag.REOPENED, event)
            # Of two outcomes given apart, the one that keeps the patient counted stands.
            if visit.disposition not in (None, body.disposition) and not self.before(news, event):
                self._doubt(Flag.REOPENED, event)
                if visit.disposition in _IN_CARE:
                    return
        visit.disposition, visit.disposed_at = body.disposition, self.when(event)
        transferred = body.disposition is Disposition.TRANSFERRED
        visit.transfer_to = body.transfer_to if transferred else None
        if visit is patient.visits[-1]:
            self.hospital_news = self.moved = event

    def _ended_at_scene(self, event: Event, disposition: Disposition) -> None:
        patient, outcome = self.patient, states.scene_outcome(disposition)
        # A category that its author never saw counts against it even if it came first.
        belied = any(
            TABLE[outcome, move].becomes in (Becomes.TREATMENT, Becomes.LOADED)
            and not (self.before(e, event) if move in states.SIGHTINGS else event.knew_of(e))
            for e, move in self.moves
        )
        state, becomes = self.judge(event)
        if becomes is not Becomes.OUTCOME:
            return
        if belied or self.arrival:
            self._doubt(Flag.REOPENED, event)
        if belied:
            # The unit may have somebody else with this number.
            if patient.ride and not self.before(event, patient.ride.event):
                self._doubt(Flag.LATE_SCAN, event)
            return
        patient.scene_disposition, patient.scene_disposed_at = disposition, self.when(event)
        self.moved = event
        if state is State.LOADED and self.arrival is None:
            patient.ride, self.rival_load = None, False

    def treated(self, event: Event, body: TreatmentGiven) -> None:
        self.was_treated = True
        if states.move_of(self.patient, body):
            self.judge(event)

    def assessed(self, _: Event, body: Assessed) -> None:
        self.patient.assessment = edited(self.patient.assessment, body.assessment, body.cleared)

    def identified(self, event: Event, _: Described | IdentityOffered) -> None:
        self.described.append(event)

    def registered(self, _: Event, body: Registered) -> None:
        self.patient.record_numbers += ((body.hospital, body.record_number),)

    def finish(self) -> None:
        patient, ride = self.patient, self.patient.ride
        if ride and ride.unit and ride.departure is None:
            self._follow_unit(ride, self.around.trip_since(ride.unit, ride.event))
        flags = [*self.doubts, *route.settle(patient, self.around), *self._settle_category()]
        if self.rival_load:
            flags.append(Flag.UNIT_CONFLICT)
        rivals = len({hospital for _, hospital in self.standing_routes}) > 1
        if patient.status in (Status.LOADED, Status.EN_ROUTE) and (
            rivals or route.left_twice(patient, self.around)
        ):
            flags.append(Flag.DESTINATION_CONFLICT)
        if self.described:
            patient.details, patient.offers = identity.details_from(self.described)
        if route.at_two_hospitals(patient) or identity.contradict(self.described):
            flags.append(Flag.TWO_PEOPLE)
        patient.flags = tuple(flags)
        follow(patient, self.around.clocks)
        if self.was_treated and not (patient.dead or patient.status is Status.DISCHARGED):
            patient.tourniquets = tuple(each.at for each in care_of(patient, self.when).tourniquets)

    def landings(self) -> list[Landing]:
        ride, arrival = self.patient.ride, self.arrival
        if not (ride and ride.unit and arrival):
            return []
        there = self.patient.visits[0].hospital
        if self.before(arrival, ride.event):
            return route.after_a_false_arrival(self.patient, ride, self.around)
        landing = Landing(ride.unit, ride.event, ride.departure, arrival, there, ride.destination)
        return [landing, *route.on_the_other_unit(landing, self.late_load, self.around)]

    def _settle_category(self) -> list[Flag]:
        patient, flags = self.patient, list[Flag]()
        patient.dead = patient.status in (Status.DECEASED, Status.MORGUE)
        if not self.standing_triages:
            return flags
        categories = {category for _, category in self.standing_triages}
        patient.category = min(categories, key=_URGENCY.__getitem__)
        if len(categories) > 1:
            flags.append(Flag.CATEGORY_CONFLICT)
        if patient.category is Category.BLACK and not patient.dead:
            moved = None if patient.status is Status.TREATMENT else self.moved
            tagged = self.standing_triages[-1][0]
            treated = any(move is Move.TREAT and self.before(tagged, e) for e, move in self.moves)
            patient.dead = not treated and (moved is None or self.before(moved, tagged))
            flags += [] if patient.dead else [Flag.BLACK_IN_DOUBT]
        released = patient.status in (Status.REFUSED, Status.NON_TRANSPORT)
        return flags + [Flag.RED_RELEASED] * (released and patient.category is Category.RED)

    def _follow_unit(self, ride: Ride, trip_events: Sequence[Event]) -> None:
        """The unit may have been sent off by someone who did not take this patient to be on it.

        They had not heard of the loading, or it was filed elsewhere at the time.
        """
        for event in trip_events:
            replaced = any(given.knew_of(event) for given, _ in self.standing_routes)
            if replaced or any(event is own for own in self.patient.events):
                continue
            if not self.before(ride.event, event) or self.patient.scene_disposition:
                continue
            if isinstance(event.body, Departed):
                self.departed(event, event.body)
                return
            if isinstance(event.body, Routed) and not event.body.diversion:
                self.routed(event, event.body)


_STEPS: dict[type, Callable[[_Fold, Event, Any], None]] = {
    Entered: _Fold.entered,
    **dict.fromkeys(SCANS.values(), _Fold.scanned),
    Triaged: _Fold.triaged,
    Loaded: _Fold.loaded,
    Unloaded: _Fold.unloaded,
    Routed: _Fold.routed,
    Departed: _Fold.departed,
    Arrived: _Fold.arrived,
    Disposed: _Fold.disposed,
    TreatmentGiven: _Fold.treated,
    Assessed: _Fold.assessed,
    Described: _Fold.identified,
    IdentityOffered: _Fold.identified,
    Registered: _Fold.registered,
}
