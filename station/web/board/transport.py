"""Hospitals, the queue, units and departures."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from station.incident.command.concerns import red_since
from station.incident.command.headcount import headcount_of, urgency_of
from station.incident.events.agency import FullKind
from station.incident.events.base import Category
from station.incident.incident import Incident
from station.incident.patient import Patient, Status
from station.incident.transport import loads, staging, trips
from station.incident.transport.departures import departures_under_way, notice
from station.incident.transport.destinations import suggest_destination
from station.incident.transport.staging import Service, StagingStay
from station.incident.transport.trauma import offers_in_words
from station.incident.transport.worksheet import worksheet
from station.web.board.scene import Scene
from station.web.http.wire import Time, event_name, time_of

# More than anyone scrolls through while working.
_LONGEST_LIST = 30
_UnitState = Literal["staged", "assigned", "loading", "en_route", "returning", "released"]


@dataclass(frozen=True, slots=True)
class TallyView:
    """Null is unknown. `other` is room taken by other incidents, and by the untriaged."""

    accepting: int | None
    sent: int
    arrived: int
    other: int
    remaining: int | None


@dataclass(frozen=True, slots=True)
class ElsewhereView:
    """Other scenes' patients, as the region told of them. The tallies count them in `other`."""

    patients: int
    as_of: Time


@dataclass(frozen=True, slots=True)
class HospitalView:
    """`tallies` has the keys trauma_alerts, red, yellow and green."""

    code: str
    name: str
    listed: bool
    offers: list[str]
    # With the trauma levels.
    offers_in_words: list[str]
    elsewhere: ElsewhereView | None
    minutes_away: int | None
    divert: bool
    full: bool
    stated_at: Time | None
    # When each number, and `divert`, was last given. One that comes from the list has none.
    stated: dict[str, Time]
    patients: int
    # Of those, the ones who are loaded or en route.
    sent: int
    untriaged: int
    tallies: dict[str, TallyView]


@dataclass(frozen=True, slots=True)
class Passenger:
    tag: str
    category: Category | None
    trauma_alert: bool
    needs: tuple[str, ...]
    needs_decontamination: bool
    dead: bool
    probably_at: str | None
    waiting_since: Time
    tourniquets: tuple[Time, ...]


@dataclass(frozen=True, slots=True)
class Destination:
    """`fits` is false if even the best hospital is full or on divert."""

    hospital: str
    reason: str
    fits: bool


@dataclass(frozen=True, slots=True)
class LoadView:
    """Who is aboard, who should join them, and where they should go."""

    unit: str | None
    seats: int
    aboard: list[Passenger]
    add: list[Passenger]
    chosen: str | None
    suggested: Destination | None


@dataclass(frozen=True, slots=True)
class QueueView:
    waiting: int
    first: list[Passenger]
    next_load: LoadView
    loading: list[LoadView]


@dataclass(frozen=True, slots=True)
class DepartureView:
    id: str
    unit: str
    destination: str | None
    departed_at: Time
    patients: list[Passenger]
    notice: str
    told_at: Time | None
    told_by: str | None
    # With lights and siren. Null until the crew has said.
    emergent: bool | None
    # The plan's words: without lights and siren, and with.
    codes: list[str]


@dataclass(frozen=True, slots=True)
class Departures:
    under_way: int
    untold: int
    first: list[DepartureView]


@dataclass(frozen=True, slots=True)
class StayView:
    unit: str
    agency: str | None
    kind: FullKind | None
    officer: str | None
    state: _UnitState
    task: str | None
    destination: str | None
    trips: int
    arrived_at: Time
    assigned_at: Time | None
    departed_at: Time | None


@dataclass(frozen=True, slots=True)
class UnitCounts:
    """`reserve_short` says what staging lacks, once any unit has checked in there."""

    by_state: dict[_UnitState, int]
    reserve_short: str | None


def hospital_views(scene: Scene) -> list[HospitalView]:
    return [
        HospitalView(
            code=line.code,
            name=line.hospital.name,
            listed=line.listed,
            offers=[
                what
                for what in ("trauma_centre", "burn", "paediatric", "helipad")
                if getattr(line.hospital, what)
            ],
            offers_in_words=offers_in_words(line.hospital),
            elsewhere=ElsewhereView(other.patients, time_of(other.as_of))
            if (other := line.elsewhere)
            else None,
            minutes_away=line.hospital.minutes_away,
            divert=line.divert,
            full=line.full,
            stated_at=time_of(line.stated_at),
            stated={name: time_of(at) for name, at in line.stated.items()},
            patients=line.patients,
            sent=line.sent,
            untriaged=line.untriaged,
            tallies={name: TallyView(*each, each.remaining) for name, each in line.tallies.items()},
        )
        for line in worksheet(scene.filer, scene.incident)
    ]


def load_view(scene: Scene, unit: str | None, add: list[Patient] | None = None) -> LoadView:
    """`add` takes the place of the suggested patients."""
    filer, incident, plan = scene.filer, scene.incident, scene.plan
    aboard = trips.aboard(incident, unit) if unit else []
    if add is None:
        add = loads.suggest_load(filer, incident, plan, unit)
    suggestion = suggest_destination(filer, incident, [*aboard, *add], unit)
    known = staging.unit_of(scene.picture, incident, unit) if unit else None
    return LoadView(
        unit=unit,
        seats=loads.seats_of(plan, known) if known else plan.loads.patients,
        aboard=_passengers(scene, aboard),
        add=_passengers(scene, add),
        chosen=trips.next_destination(incident, unit) if unit else None,
        suggested=Destination(*suggestion) if suggestion else None,
    )


def queue_view(scene: Scene) -> QueueView:
    at_work = [stay.unit.id for stay, state, _ in _units_now(scene) if state == "loading"]
    return QueueView(
        waiting=len(headcount_of(scene.incident).queue),
        first=_passengers(scene, loads.next_to_go(scene.incident, _LONGEST_LIST)),
        next_load=load_view(scene, None),
        loading=[load_view(scene, unit, []) for unit in at_work[:_LONGEST_LIST]],
    )


def departure_views(scene: Scene) -> Departures:
    found, hospitals = departures_under_way(scene.incident), scene.picture.hospitals
    views, codes = [], scene.plan.transport_codes
    for each in found[:_LONGEST_LIST]:
        unit = staging.unit_of(scene.picture, scene.incident, each.unit)
        views.append(
            DepartureView(
                id=event_name(each.id),
                unit=each.unit,
                destination=each.destination,
                departed_at=time_of(each.at),
                patients=_passengers(
                    scene, sorted(each.patients, key=lambda p: (urgency_of(p), p.tag))
                ),
                notice=notice(each, unit, hospitals, scene.plan, scene.now),
                told_at=time_of(each.told.at) if each.told else None,
                told_by=each.told.by if each.told else None,
                emergent=each.emergent,
                codes=[codes.routine, codes.emergent],
            )
        )
    return Departures(len(found), sum(not each.told for each in found), views)


def staging_views(scene: Scene) -> list[StayView]:
    return [
        StayView(
            unit=stay.unit.id,
            agency=stay.unit.agency,
            kind=stay.unit.full_kind,
            officer=stay.unit.officer,
            state=state,
            task=stay.task,
            destination=stay.destination,
            trips=service.trips,
            arrived_at=time_of(stay.arrived_at),
            assigned_at=time_of(stay.assigned_at),
            departed_at=time_of(stay.departed_at),
        )
        for stay, state, service in _units_now(scene)
    ]


def unit_counts(scene: Scene) -> UnitCounts:
    states = Counter(state for _, state, _ in _units_now(scene))
    return UnitCounts(dict(states), staging.reserve_short(scene))


def _units_now(scene: Scene) -> list[tuple[StagingStay, _UnitState, Service]]:
    """Each unit's last stay, what it is doing, and its whole service."""
    incident, headcount, units = scene.incident, headcount_of(scene.incident), []
    for unit in incident.histories.names("trip"):
        if (service := staging.service_of(scene.picture, incident, unit)).stays:
            stay = service.stays[-1]
            state: _UnitState
            if headcount.on_unit[unit, Status.LOADED]:
                state = "loading"
            elif stay.state == "away":
                state = "en_route" if headcount.on_unit[unit, Status.EN_ROUTE] else "returning"
            elif stay.state == "assigned" and _delivered_since(incident, stay):
                state = "returning"
            else:
                state = stay.state
            units.append((stay, state, service))
    return sorted(units, key=lambda each: (each[0].arrived_at.ms, each[0].unit.id))


def _delivered_since(incident: Incident, stay: StagingStay) -> bool:
    """It left without its depart card."""
    last = incident.histories.latest("trip", stay.unit.id)
    return last is not None and trips.ended_since(incident, stay.unit.id, last)


def _passengers(scene: Scene, patients: list[Patient]) -> list[Passenger]:
    return [
        Passenger(
            each.tag,
            each.category,
            bool(each.assessment.trauma_alert),
            each.assessment.needs or (),
            loads.needs_decontamination(each),
            each.dead,
            each.probably_at,
            time_of(
                red_since(scene.incident, each)
                if each.category is Category.RED
                else each.first_seen
            ),
            tuple(time_of(at) for at in each.tourniquets),
        )
        for each in patients
    ]
