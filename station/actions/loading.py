"""Loading units and sending them off. Cards, touches and the board all take these steps."""

from collections.abc import Iterable

from station.actions.acts import Act, Author, Draft, drafting
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.agency import Unit, UnitKind
from station.incident.events.base import EventId
from station.incident.events.command import CautionGiven, HospitalTold, UnitAssigned, UnitCheckedIn
from station.incident.events.patient import Loaded, Unloaded
from station.incident.events.transport import Departed, Routed, TransportCodeGiven, UnitSelected
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient, Status
from station.incident.patients import cautions
from station.incident.patients.cautions import Caution
from station.incident.states.patient import Becomes
from station.incident.states.trip import (
    DIVERTED_BY_CARDS,
    DIVERTED_ON_ITS_WAY,
    SPLIT,
    TRIP_TABLE,
    TripMove,
    TripState,
)
from station.incident.transport import loads, trips
from station.incident.transport.departures import Departure, departures_under_way
from station.incident.transport.staging import unit_of
from station.incident.wording import counted, phrase


class Load:
    """One unit's load within an act. With no unit, it is that of a patient alone."""

    def __init__(self, draft: Draft, unit: str | None) -> None:
        self._draft, self.unit = draft, unit
        filer, incident = draft.filer, draft.incident
        self.state = trips.state_of(filer, incident, unit) if unit else TripState.FREE
        self.aboard = trips.aboard(incident, unit) if unit else []
        self.destination = trips.next_destination(incident, unit) if unit else None
        under_way = self.state in (TripState.AWAY, TripState.DUE)
        # Those of the trip that `state` is about, before this act.
        self.party = trips.under_way(incident, unit) if unit and under_way else list(self.aboard)

    def move(self, move: TripMove) -> None:
        self.state, warning, _ = TRIP_TABLE[self.state][move]
        self.warn(warning)

    def warn(self, warning: tuple[str, str] | None) -> None:
        if warning:
            bound_for = next(filter(None, (each.destination for each in self.party)), "a hospital")
            words = {"patients": counted(len(self.party), "patient"), "destination": bound_for}
            text = warning[1].format(unit=self.unit, **words)
            self._draft.warn([Caution(warning[0], text)], unit=self.unit)

    def add(self, tag: str, *, check_room: bool = True, reported: bool = False) -> bool:
        """Tells whether the patient has newly come aboard."""
        draft, unit, before = self._draft, self.unit, self._draft.patient(tag)
        body = Loaded(tag, unit, self.destination, reported)
        boards = cautions.rule_for(before, body).becomes is Becomes.LOADED
        boards |= bool(unit and before and before.status is Status.LOADED and not before.unit)
        draft.step(body, unit)
        if not boards:
            if before and before.unit and not unit and before.status is Status.LOADED:
                # They keep their unit, so no flag will show that this was warned of.
                draft.add(CautionGiven(Flag.NO_UNIT, "Scanned again with no unit.", tag))
            return False
        found = list(loads.patient_cautions(before)) if before else []
        if unit:
            known = unit_of(draft.picture, draft.incident, unit)
            found += loads.unit_cautions(draft.plan, known, self.aboard, before)
        if self.destination and check_room:
            found += self.room_at(self.destination, [before] if before else [])
        draft.warn(found, tag, unit)
        if unit and self.state is TripState.DUE and not reported:
            # It is back, which tells where its last patients are.
            draft.add(UnitAssigned(unit))
        if unit and trips.has_just_left(draft.filer, draft.incident, unit):
            # Each who joins a unit that cannot be back is as doubtful as the first.
            self.state = TripState.AWAY
        self.move(TripMove.LOAD)
        self.aboard.append(draft.known_patient(tag))
        return True

    def route(self, hospital: str) -> None:
        draft, had = self._draft, {each.destination for each in self.party}
        self.destination = hospital
        draft.add(Routed(unit=self.unit, tags=_tags(self.aboard), destination=hospital))
        draft.warn(self.room_at(hospital, self.aboard or self.party), unit=self.unit)
        if had != {hospital}:
            # Leaving a hospital that cannot take them is no slip.
            unfit = (any(self.room_at(each, self.aboard)) for each in had - {hospital} if each)
            self.move(TripMove.ROUTE if all(unfit) else TripMove.REROUTE)

    def route_patient(self, tag: str, hospital: str) -> None:
        """A unit that is still here goes to one hospital, so all aboard go with them."""
        draft, patient = self._draft, self._draft.known_patient(tag)
        if self.unit and patient.status is Status.LOADED:
            self.route(hospital)
            return
        draft.add(Routed(tags=(tag,), destination=hospital, diversion=patient.has_left))
        if not patient.visits:
            draft.warn(self.room_at(hospital, [patient]), tag, patient.unit)
            together = self.party if any(each.tag == tag for each in self.party) else []
            self.party = [p for p in together if p.tag != tag and p.destination != hospital]
            self.warn(SPLIT if self.party else None)

    def depart(self) -> None:
        """The last chance to stop it, so whatever is grave is said again."""
        draft, unit, ahead = self._draft, self.unit, list[Patient]()
        # It cannot be back, so these are latecomers to the trip that has left.
        if unit and trips.state_of_last_trip(draft.filer, draft.incident, unit) is TripState.AWAY:
            ahead = trips.under_way(draft.incident, unit)
        to = self.destination
        together = [*self.aboard, *(each for each in ahead if each.destination == to)]
        draft.add(Departed(unit=unit, tags=_tags(together), destination=to))
        self.move(TripMove.DEPART)
        if self.aboard and to is None:
            draft.warn([Caution(Flag.NO_DESTINATION, "No destination was given.")], unit=unit)
        if self.aboard and to:
            diverting = (c for c in self.room_at(to, self.aboard) if c.code == "hospital_divert")
            draft.warn(diverting, unit=unit)
        for patient in self.party:
            draft.warn(cautions.at_departure(patient), patient.tag, unit)

    def divert(self, patients: list[Patient], hospital: str) -> None:
        tags = tuple(sorted(_tags(patients)))
        self._draft.add(Routed(unit=self.unit, tags=tags, destination=hospital, diversion=True))
        self._draft.warn(self.room_at(hospital, patients), unit=self.unit)

    def room_at(self, hospital: str, patients: list[Patient]) -> Iterable[Caution]:
        draft = self._draft
        return loads.hospital_cautions(draft.filer, draft.incident, draft.plan, hospital, patients)


def select(by: Author, unit: str, kind: UnitKind | None = None) -> Act:
    """`kind` is for a vehicle that is on no list, such as a police car."""
    with drafting(by) as draft:
        load = Load(draft, unit)
        draft.add(*([UnitCheckedIn(Unit(unit, kind=kind))] if kind else []), UnitSelected(unit))
        load.move(TripMove.SELECT)
        if load.state is TripState.AWAY:
            return draft.record(f"Unit {unit} has left with {len(load.party)}.")
        bound = phrase("for", trips.next_destination(draft.incident, unit, draft.filer.now))
        return draft.record(f"Unit {unit}: {len(load.aboard)} aboard{bound}.")


def load(by: Author, tag: str, unit: str | None, *, card_in: Incident | None = None) -> Act:
    """`card_in` is another incident, which has the unit's card or the rest of its load."""
    with drafting(by) as draft:
        load = Load(draft, unit)
        if unit and card_in:
            draft.add(UnitSelected(unit))
            load.destination = trips.next_destination(card_in, unit) or load.destination
        boards = load.add(tag)
        patient = draft.known_patient(tag)
        done = "Loaded" if boards else "Left earlier" if patient.has_left else "Already loaded"
        where = f"{phrase('on', patient.unit)}{phrase('for', patient.destination)}"
        return draft.record(f"{done}{where}.", tag, repeat=not boards)


def unload(by: Author, tag: str) -> Act:
    with drafting(by) as draft:
        patient, body = draft.patient(tag), Unloaded(tag)
        rule = cautions.rule_for(patient, body)
        if patient is None or not (rule.flag or rule.becomes is Becomes.TREATMENT):
            return Act("Nothing unloaded.", tuple(cautions.of_act(patient, body)), tag=tag)
        if not rule.flag and trips.has_turned_back(draft.filer, draft.incident, patient):
            draft.add(Unloaded(patient.tag))
            return draft.record(f"Unloaded from {patient.unit}. Tell the hospital.", tag)
        draft.step(Unloaded(patient.tag), patient.unit)
        words = "Nothing unloaded" if rule.flag else f"Unloaded from {patient.unit or 'the unit'}"
        return draft.record(f"{words}.", tag)


def route(by: Author, unit: str, hospital: str) -> Act:
    with drafting(by) as draft:
        load = Load(draft, unit)
        load.route(hospital)
        which = "goes" if load.aboard or not load.party else "goes next"
        return draft.record(f"Unit {unit} {which} to {hospital}.")


def depart(by: Author, unit: str) -> Act:
    with drafting(by) as draft:
        load = Load(draft, unit)
        to = load.destination
        if load.aboard or not load.party:
            load.depart()
            return draft.record(f"Unit {unit} left{phrase('for', to)} with {len(load.aboard)}.")
        # Unit, hospital and depart cards with nobody loaded can only mean a change of course.
        if to and any(each.destination != to for each in load.party):
            load.divert(load.party, to)
            if load.party[0].destination:
                load.warn(DIVERTED_BY_CARDS if load.state is TripState.DUE else DIVERTED_ON_ITS_WAY)
            return draft.record(_diverted(unit, load.party, to))
        load.move(TripMove.DEPART)
        return draft.unrecorded("Nothing departed.")


def dispatch(
    by: Author, unit: str, tags: Iterable[str], hospital: str | None, *, leaves: bool
) -> Act:
    """A load that is recorded in one go, as when the officer works from the board."""
    with drafting(by) as draft:
        load, patients = Load(draft, unit), [draft.known_patient(tag) for tag in tags]
        if load.state is not TripState.AWAY:
            draft.add(UnitAssigned(unit))
        load.destination = hospital or load.destination
        for patient in loads.newcomers(patients, unit):
            # Unlike a scan, a click is no proof that the patient is here.
            if patient.has_left:
                raise RefusedError(f"{patient.tag} has already left; take that tag off the load")
            load.add(patient.tag, check_room=False)
        if not load.aboard:
            raise RefusedError(f"nobody is on {unit}; choose its patients")
        if load.destination:
            load.route(load.destination)
        if leaves:
            load.depart()
        what = f"{'left' if leaves else 'is loading'}{phrase('for', load.destination)}"
        return draft.record(f"{unit} {what} with {counted(len(load.aboard), 'patient')}.")


def divert(by: Author, trip: str | EventId, hospital: str) -> Act:
    """`trip` is a departure, or a unit for its last one."""
    with drafting(by) as draft:
        if isinstance(trip, str):
            unit, patients = trip, trips.under_way(draft.incident, trip)
        else:
            parts = _under_way(draft, trip)
            unit, patients = parts[0].unit, [each for part in parts for each in part.patients]
        load = Load(draft, unit)
        if not patients:
            load.move(TripMove.DIVERT)
            return draft.unrecorded("Nothing diverted.")
        load.divert(patients, hospital)
        return draft.record(_diverted(unit, patients, hospital))


def note_hospital_told(by: Author, departure: EventId, hospital: str | None) -> Act:
    with drafting(by) as draft:
        unit = _under_way(draft, departure)[0].unit
        draft.add(HospitalTold(unit, departure, hospital))
        return draft.record(f"{hospital or 'The hospital'} was told of {unit}.")


def give_transport_code(by: Author, departure: EventId, *, emergent: bool) -> Act:
    with drafting(by) as draft:
        found = _under_way(draft, departure)
        unit, aboard = found[0].unit, [patient for each in found for patient in each.patients]
        draft.add(*(TransportCodeGiven(patient.tag, unit, emergent) for patient in aboard))
        return draft.record(f"{unit} runs with{'' if emergent else 'out'} lights and siren.")


def _under_way(draft: Draft, departure: EventId) -> list[Departure]:
    """More than one if a correction has sent some of its patients elsewhere."""
    if found := [each for each in departures_under_way(draft.incident) if each.id == departure]:
        return found
    raise NotFoundError("that unit is no longer en route; choose one from the list")


def _diverted(unit: str, patients: list[Patient], hospital: str) -> str:
    return f"Unit {unit}, en route with {len(patients)}, now goes to {hospital}."


def _tags(patients: list[Patient]) -> tuple[str, ...]:
    return tuple(patient.tag for patient in patients)
