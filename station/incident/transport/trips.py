"""Who is on a unit, where it is going, and when it should be there."""

from collections.abc import Mapping

from station.incident.events.agency import Hospital
from station.incident.events.base import Event, Moment
from station.incident.events.command import UnitAssigned
from station.incident.events.patient import Unloaded
from station.incident.events.transport import Departed, Routed, UnitSelected
from station.incident.filing.filer import Filer
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient, Status
from station.incident.states.trip import (
    DOOR_GRACE_MINUTES,
    OPEN_UNIT_MINUTES,
    SHORTEST_TRIP_MINUTES,
    TripState,
)

MINUTE_MS = 60_000
# Assumed where the list of hospitals gives no time.
DEFAULT_DRIVE_MINUTES = 30
# For traffic, and for a hospital door that is too busy to scan at once.
OVERDUE_GRACE_MINUTES = 15
# A transfer is recorded when it is decided, and the ambulance comes later.
TRANSFER_MINUTES = 120
# From scanning the tag of the dead to recording the morgue.
_MORGUE_GRACE_MINUTES = 2


def aboard(incident: Incident, unit: str) -> list[Patient]:
    """Loaded, and not yet gone."""
    return [each for each in incident.carried_by(unit) if each.status is Status.LOADED]


def under_way(incident: Incident, unit: str) -> list[Patient]:
    """Those of the unit's last departure with patients who have not arrived."""
    going = [
        each
        for each in incident.carried_by(unit)
        if each.status is Status.EN_ROUTE and each.ride and each.ride.departure
    ]
    for event in reversed(incident.histories.of("trip", unit)):
        if isinstance(event.body, Departed):
            with_it = [
                each
                for each in going
                if each.tag in event.body.tags or (each.ride and each.ride.departure is event)
            ]
            if with_it or event.body.tags:
                return with_it
    return []


def state_of(filer: Filer, incident: Incident, unit: str) -> TripState:
    if load := aboard(incident, unit):
        stirred = has_stirred(filer, incident, unit, load)
        return TripState.LOADING if stirred else TripState.STANDING
    return state_of_last_trip(filer, incident, unit)


def state_of_last_trip(filer: Filer, incident: Incident, unit: str) -> TripState:
    going = under_way(incident, unit)
    ride = going[0].ride if going else None
    if not (ride and ride.departure) or any(each.probably_at for each in going):
        return TripState.FREE
    limit = least_minutes_away(filer.picture.hospitals, ride.destination)
    return TripState.AWAY if is_within(filer, ride.departure, limit) else TripState.DUE


def least_minutes_away(hospitals: Mapping[str, Hospital], code: str | None) -> int:
    hospital = hospitals.get(code or "")
    minutes = hospital.minutes_away if hospital else None
    return SHORTEST_TRIP_MINUTES if minutes is None else minutes


def has_just_left(filer: Filer, incident: Incident, unit: str) -> bool:
    """With patients of this incident or of any other, since it is one vehicle."""
    return any(
        state_of_last_trip(filer, each, unit) is TripState.AWAY
        for each in (incident, *(i for i in filer.picture.incidents.values() if i is not incident))
        if (last := each.histories.latest("trip", unit))
        if each is incident or not handed_over_since(filer, last)
    )


def handed_over_since(filer: Filer, event: Event) -> bool:
    """A new incident takes the units as it finds them, whatever a drill last recorded."""
    at = filer.picture.when(event)
    return any(
        each.opened_at and each.opened_at.ms > at.ms for each in filer.picture.all_incidents()
    )


def has_stirred(filer: Filer, incident: Incident, unit: str, load: list[Patient]) -> bool:
    """Whether anything was done with the unit so lately that it is surely still here."""
    last = [*incident.histories.of("trip", unit)[-1:], *(p.ride.event for p in load if p.ride)]
    return any(is_within(filer, event, OPEN_UNIT_MINUTES) for event in last)


def is_within(filer: Filer, event: Event, minutes: int) -> bool:
    """False too if the event's age cannot be known, as after a power-off with no link."""
    clocks = filer.picture.clocks
    # A wall clock can jump, as when a Pi finds the time.
    if filer.mono is not None and not event.stated and clocks.on_one_boot(event.run, filer.run):
        return filer.mono - event.mono < minutes * MINUTE_MS
    age_ms = clocks.age_ms(event, filer.run, filer.now)
    return age_ms is not None and abs(age_ms) < minutes * MINUTE_MS


def ended_since(incident: Incident, unit: str, event: Event) -> bool:
    """Whether an arrival shows that the unit has gone since this event, with no Depart."""
    return bool(incident.landings.of_trip(unit, event))


def next_destination(incident: Incident, unit: str, card_at: Moment | None = None) -> str | None:
    """Where the load now being made up will go, or will once the unit's card is scanned then."""
    later, chosen_again, load = card_at, card_at is not None, aboard(incident, unit)
    paused_ms = 0
    for event in reversed(incident.histories.of("trip", unit)):
        paused_ms = max(paused_ms, later.ms - incident.when(event).ms if later else 0)
        if isinstance(event.body, Departed):
            break
        if isinstance(event.body, Routed):
            # A hospital card for an empty unit expires, as the unit's own does.
            expired = not event.body.tags and paused_ms >= OPEN_UNIT_MINUTES * MINUTE_MS
            # It was for patients who have all come off, and the unit's card has begun a new load.
            if event.body.tags and chosen_again:
                expired = all(each.destination != event.body.destination for each in load)
            if not (event.body.diversion or expired or ended_since(incident, unit, event)):
                return event.body.destination
            break
        later = incident.when(event)
        chosen_again |= isinstance(event.body, UnitSelected | UnitAssigned)
    return next((each.destination for each in load if each.destination), None)


def has_turned_back(filer: Filer, incident: Incident, patient: Patient) -> bool:
    """Whether another who left with them has just been taken off, which shows the unit is back."""
    departure = patient.ride.departure if patient.ride else None
    mates = map(incident.patient, departure.body.patient_tags()) if departure else ()
    return any(
        isinstance(event.body, Unloaded)
        and departure is not None
        and event.knew_of(departure)
        and is_within(filer, event, SHORTEST_TRIP_MINUTES)
        for mate in mates
        if mate and mate.tag != patient.tag
        for event in mate.events
    )


def expected_at(patient: Patient, hospitals: Mapping[str, Hospital]) -> Moment | None:
    """Always approximate. None if the departure was timed by a clock that nobody checked."""
    ride = patient.ride
    if patient.status is not Status.EN_ROUTE or not (ride and ride.departed_at and ride.timed):
        return None
    hospital = hospitals.get(ride.destination or "")
    minutes = hospital.minutes_away if hospital else None
    drive_ms = (DEFAULT_DRIVE_MINUTES if minutes is None else minutes) * MINUTE_MS
    return Moment(ride.departed_at.ms + drive_ms, True)


def minutes_to_go(patient: Patient, hospitals: Mapping[str, Hospital], now: Moment) -> int | None:
    expected, left = expected_at(patient, hospitals), patient.ride and patient.ride.departed_at
    # A departure that has yet to happen shows that one of the two clocks is wrong.
    if not (expected and left) or left.ms > now.ms + DOOR_GRACE_MINUTES * MINUTE_MS:
        return None
    return 0 if patient.probably_at else max(0, round((expected.ms - now.ms) / MINUTE_MS))


def flags_due(patient: Patient, hospitals: Mapping[str, Hospital]) -> dict[Flag, int]:
    """The flags that time alone will raise, and when."""
    due = {}
    if patient.unit_arrived_at and Flag.PROBABLY_ARRIVED not in patient.flags:
        due[Flag.PROBABLY_ARRIVED] = patient.unit_arrived_at.ms + DOOR_GRACE_MINUTES * MINUTE_MS
    if patient.scanned_dead_at:
        due[Flag.SEEN_AFTER_DEATH] = patient.scanned_dead_at.ms + _MORGUE_GRACE_MINUTES * MINUTE_MS
    if expected := expected_at(patient, hospitals):
        due[Flag.OVERDUE] = expected.ms + OVERDUE_GRACE_MINUTES * MINUTE_MS
    elif patient.status is Status.TRANSFERRED and (decided := patient.visits[-1].disposed_at):
        due[Flag.OVERDUE] = decided.ms + TRANSFER_MINUTES * MINUTE_MS
    # From then on a door files a drill's tag as real, so no scan could take the flag down.
    if patient.cut_short_at and due.get(Flag.OVERDUE, 0) > patient.cut_short_at.ms:
        del due[Flag.OVERDUE]
    return due


def flags_at(patient: Patient, hospitals: Mapping[str, Hospital], now: Moment) -> tuple[Flag, ...]:
    """The fold's flags, and those that depend on the time of asking."""
    return *patient.flags, *(f for f, ms in flags_due(patient, hospitals).items() if now.ms > ms)
