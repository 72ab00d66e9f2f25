"""Units and their trips, and what the loading area records of them."""

from dataclasses import dataclass, field
from typing import Any

from simulators.slips import hospitals, tags
from simulators.slips.hospitals import HOSPITALS
from simulators.slips.record import COMMAND, Act, Post, Verb
from simulators.slips.world import DRIVE_MINUTES, MINUTE, Doing, Incident, Person, World

_SEATS = 3
_MOST_REDS = 2


@dataclass(eq=False)
class Trip:
    unit: str
    by_touch: bool
    riders: list[Person] = field(default_factory=list)
    hospital: str | None = None
    # The card that the officer takes for this unit's.
    card: str | None = None
    # The officer has no hand free, and pockets the stubs until the unit has gone.
    put_off: bool = False


class LoadingArea:
    def __init__(
        self, world: World, incident: Incident, post: Post, fleet: list[str], staged: list[str]
    ) -> None:
        """`staged` is shared by the incident's loading areas."""
        self._world, self._incident, self._post = world, incident, post
        self._fleet, self._staged = fleet, staged
        # The trip that the officer believes the station to be on.
        self._current: Trip | None = None

    def bay(self) -> Doing:
        """One unit after another. With two bays, the officer switches between their cards."""
        world, incident = self._world, self._incident
        while incident.at_scene:
            if incident.waiting and self._staged:
                yield from self._send_off(Trip(self._staged.pop(0), world.rng.random() < 0.4))
            yield world.minutes(0.5, 2)

    def _send_off(self, trip: Trip) -> Doing:
        world, hospital_first = self._world, self._world.rng.random() < 0.3
        departed, trip.put_off = False, world.slip("load_scanned_after_leaving")
        if not trip.by_touch and world.slip("hospital_card_before_unit", post=self._post):
            trip.hospital = world.other(world.on_divert, HOSPITALS)
            self._do("hospital", hospital=trip.hospital)
        while len(trip.riders) < _SEATS and (person := self._next_for(trip)):
            last = len(trip.riders) == _SEATS - 1 and not trip.put_off
            if last and world.slip("depart_before_last_patient", *trip.riders, person):
                self._route(trip)
                self._depart(trip)
                departed = True
            self._load(trip, person)
            if hospital_first:
                self._route(trip)
            yield world.rng.uniform(15, 70)
            if person.category == "green" and world.happens("worsens_aboard", person):
                self._worsen(trip, person)
        if trip.riders and world.happens("unit_breaks_down", *trip.riders):
            for person in list(trip.riders):
                self._take_off(trip, person)
        elif trip.riders and world.happens("taken_off_again", trip.riders[0]):
            self._take_off(trip, trip.riders[0])
        if not trip.riders:
            self._current = None
            world.start(self._return(trip.unit, world.minutes(10, 30)), self._incident)
            return
        self._route(trip)
        yield world.rng.uniform(5, 40)
        for person in trip.riders:
            person.place = "en_route"
        self._incident.at_scene -= len(trip.riders)
        world.note(f"{trip.unit} leaves for {trip.hospital}", *trip.riders)
        if trip.put_off:
            world.start(self._from_the_stubs(trip), self._incident)
        elif not departed and not world.slip("depart_forgotten", *trip.riders):
            self._depart(trip)
        elif not departed and world.slip("depart_scanned_late", *trip.riders):
            world.start(self._late_depart(trip), self._incident)
        world.start(self._drive(trip), self._incident)

    def _next_for(self, trip: Trip) -> Person | None:
        reds_full = sum(each.category == "red" for each in trip.riders) >= _MOST_REDS
        waiting = self._incident.waiting
        fit = [each for each in waiting if not (reds_full and each.category == "red")]
        person = min(
            fit, key=lambda each: tags.LIVING.index(each.category or "green"), default=None
        )
        if person:
            waiting.remove(person)
        return person

    def _load(self, trip: Trip, person: Person) -> None:
        world = self._world
        person.place, person.unit, person.hospital = "loaded", trip.unit, trip.hospital
        trip.riders.append(person)
        world.note(f"put on {trip.unit}", person)
        if trip.put_off:
            return
        if world.slip("loading_skipped", person):
            if world.slip("stub_scanned_late", person):
                world.start(self._late_stub(trip, person), self._incident)
            return
        by_radio = trip.card and world.board_is_current(self._incident)
        if by_radio and world.happens("loading_told_by_radio", person):
            named = {"tag": person.tag, "unit": trip.card}
            world.do(COMMAND, self._incident, "load", person, by_touch=True, **named)
            return
        self._turn_to(trip)
        if neighbour := next(iter(self._incident.waiting), None):
            self._scan_neighbour(neighbour)
        if world.slip("unload_card_left_pending", person):
            self._do("unload", person)
        self._do("tag", person, tag=person.tag)

    def _scan_neighbour(self, neighbour: Person) -> None:
        if self._world.slip("neighbour_scanned", neighbour):
            self._do("tag", neighbour, tag=neighbour.tag)
        elif self._world.slip("neighbour_scanned_and_undone", neighbour):
            scan = self._do("tag", neighbour, tag=neighbour.tag)
            if not scan.warnings:
                self._do("undo", neighbour)

    def _worsen(self, trip: Trip, person: Person) -> None:
        person.category = "yellow"
        if self._world.slip("change_aboard_scanned_at_treatment", person):
            tags.triage(self._world, person)
        else:
            self._turn_to(trip)
            tags.triage(self._world, person, self._post)

    def _take_off(self, trip: Trip, person: Person) -> None:
        trip.riders.remove(person)
        person.place, person.unit, person.hospital = "scene", None, None
        if not self._world.slip("unload_forgotten", person):
            if trip.by_touch:
                self._do("unload", person, tag=person.tag, by_touch=True)
            else:
                self._do("unload", person)
                self._do("tag", person, tag=person.tag)
        self._world.start(self._back_to_treatment(person), self._incident)

    def _back_to_treatment(self, person: Person) -> Doing:
        world = self._world
        yield world.minutes(0.3, 2)
        if world.rng.random() < 0.6:
            person.category = "red"
            tags.triage(world, person)
        yield world.minutes(1, 12)
        self._incident.waiting.append(person)

    def _turn_to(self, trip: Trip) -> None:
        if self._current is trip:
            return
        world, riders, self._current = self._world, trip.riders, trip
        if not trip.by_touch and world.slip("unit_card_forgotten", *riders):
            return
        if not trip.by_touch and world.slip("unit_card_after_tag", *riders):
            self._current = None
            return
        if trip.card is None:
            wrong = world.other(trip.unit, self._fleet)
            trip.card = wrong if world.slip("wrong_unit", *riders) else trip.unit
            if world.slip("wrong_unit_undone", *riders):
                self._mistake("unit", trip, unit=wrong)
        self._do("unit", *riders, unit=trip.card, by_touch=trip.by_touch)

    def _route(self, trip: Trip) -> None:
        if trip.hospital:
            return
        world, riders = self._world, trip.riders
        trip.hospital = world.other(world.on_divert, HOSPITALS)
        for person in riders:
            person.hospital = trip.hospital
        if trip.put_off or world.slip("hospital_card_forgotten", *riders):
            return
        self._turn_to(trip)
        wrong = world.other(trip.hospital, HOSPITALS)
        unit = trip.card if trip.by_touch else None
        if world.slip("wrong_hospital_undone", *riders):
            self._mistake("hospital", trip, unit=unit, hospital=wrong)
        named = wrong if world.slip("wrong_hospital", *riders) else trip.hospital
        self._do("hospital", *riders, unit=unit, hospital=named, by_touch=trip.by_touch)

    def _depart(self, trip: Trip) -> None:
        world, incident = self._world, self._incident
        if trip.card and world.board_is_current(incident) and world.rng.random() < 0.1:
            world.do(COMMAND, incident, "depart", *trip.riders, unit=trip.card, by_touch=True)
            return
        other_is_current = not trip.by_touch and self._current not in (None, trip)
        if not (other_is_current and world.slip("depart_for_the_other_unit", *trip.riders)):
            self._turn_to(trip)
        unit = trip.card if trip.by_touch else None
        act = self._do("depart", *trip.riders, unit=unit, by_touch=trip.by_touch)
        if not act.warnings and world.slip("depart_undone_by_mistake", *trip.riders):
            self._do("undo", *trip.riders)

    def _late_depart(self, trip: Trip) -> Doing:
        yield self._world.minutes(2, 25)
        self._turn_to(trip)
        self._do("depart", *trip.riders)

    def _from_the_stubs(self, trip: Trip) -> Doing:
        riders, hospital = list(trip.riders), trip.hospital
        yield self._world.minutes(1, 20)
        self._current = trip
        self._do("unit", *riders, unit=trip.unit)
        for person in riders:
            self._do("tag", person, tag=person.tag)
        self._do("hospital", *riders, hospital=hospital)
        self._do("depart", *riders)

    def _late_stub(self, trip: Trip, person: Person) -> Doing:
        yield self._world.minutes(4, 40)
        if self._world.rng.random() < 0.5:
            self._turn_to(trip)
        self._do("tag", person, tag=person.tag)

    def _drive(self, trip: Trip) -> Doing:
        world = self._world
        assert trip.hospital
        if self._incident.at_scene and world.happens("unit_turns_back", *trip.riders):
            self._incident.at_scene += len(trip.riders)
            yield world.minutes(2, 5)
            for person in list(trip.riders):
                world.occur("turning back", self._incident, person.tag)
                self._take_off(trip, person)
            yield from self._return(trip.unit, world.minutes(10, 30))
            return
        if world.happens("unit_changes_course", *trip.riders):
            yield world.minutes(1, 4)
            trip.hospital = world.other(trip.hospital, HOSPITALS)
            for person in trip.riders:
                person.hospital = trip.hospital
            if not world.slip("diversion_unrecorded", *trip.riders):
                self._divert(trip)
        drive_s = DRIVE_MINUTES[trip.hospital] * MINUTE
        yield drive_s * world.rng.uniform(0.85, 1.2)
        world.note(f"{trip.unit} reaches {trip.hospital}", *trip.riders)
        first, *rest = trip.riders
        split = rest and world.slip("load_split_between_hospitals", *trip.riders)
        for person in rest if split else trip.riders:
            world.start(hospitals.arrive(world, person, trip.hospital), self._incident)
        if split:
            first.hospital = world.other(trip.hospital, HOSPITALS)
            yield world.minutes(8, 15)
            world.start(hospitals.arrive(world, first, first.hospital), self._incident)
        yield from self._return(trip.unit, drive_s + world.minutes(3, 10))

    def _divert(self, trip: Trip) -> None:
        riders, unit = trip.riders, trip.card or trip.unit
        if not self._world.slip("diverted_by_cards", *riders):
            self._do("divert", *riders, unit=unit, hospital=trip.hospital, by_touch=True)
            return
        self._current = trip
        self._do("unit", *riders, unit=unit)
        self._do("hospital", *riders, hospital=trip.hospital)
        self._do("depart", *riders)

    def _return(self, unit: str, after_s: float) -> Doing:
        yield after_s
        self._staged.append(unit)

    def _mistake(self, verb: Verb, trip: Trip, **named: Any) -> None:
        """After a warning it is not plain that there is anything to undo."""
        if not self._do(verb, *trip.riders, by_touch=trip.by_touch, **named).warnings:
            self._do("undo", *trip.riders, by_touch=trip.by_touch)

    def _do(self, verb: Verb, *about: Person, **named: Any) -> Act:
        return self._world.do(self._post, self._incident, verb, *about, **named)
