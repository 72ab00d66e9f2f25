"""Moving patients to another incident, so that nothing else about them changes.

Their events are copied to the target and undone in the source, whose history so stays whole. The
fold goes by which run made an event and what it knew. So each run's copies get a new run of their
own, and know of each other exactly what their originals did.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from msgspec import structs

from station.incident.events.base import Body, Event, EventId, Moment, Origin
from station.incident.events.command import Acknowledged, CautionGiven, HospitalTold, UnitAssigned
from station.incident.events.custody import CustodyBody
from station.incident.events.reunification import KinTold
from station.incident.events.system import Undone
from station.incident.events.transport import Routed, TripBody, UnitSelected
from station.incident.fold.acts import by_act
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient
from station.incident.picture import Picture


class PastEvent(NamedTuple):
    """Something recorded after the fact, with the time at which it happened."""

    incident: str
    body: Body
    at: Moment
    # Events with the same `run` are numbered on from its last, as they are listed.
    run: str | None = None
    # The rest is for a copy.
    knew: dict[str, int] | None = None
    act: int | None = None
    moved: Origin | None = None
    who: str | None = None


def move(
    picture: Picture,
    patients: Sequence[Patient],
    target: str,
    now: Moment,
    new_id: Callable[[], str],
    only: Collection[EventId] | None = None,
) -> list[PastEvent]:
    """The patients are of one incident. `target` need not be in the picture yet."""
    source = picture.incidents[patients[0].incident]
    events, named = _with_whom(source, patients, only)
    replaced = _trips_moved_before(picture, picture.incident(target), events)
    by_run: defaultdict[str, list[Event]] = defaultdict(list)
    for _, event in sorted(events.items()):
        by_run[event.run].append(event)
    runs = {run: new_id() for run in by_run}
    copy_of = {e.id: (runs[run], seq) for run in runs for seq, e in enumerate(by_run[run], 1)}
    seqs = {run: [event.seq for event in own] for run, own in by_run.items()}

    def copy(event: Event, act: Event) -> PastEvent:
        body, knew = event.body, dict(event.knew or {})
        for run in runs.keys() & knew.keys():
            knew[runs[run]] = bisect_right(seqs[run], knew[run])
        knew[event.run] = event.seq - 1
        if isinstance(body, TripBody):
            tags = named[event.id]
            if earlier := replaced.get(event.id):
                tags = [*_standing_tags(picture, earlier), *tags]
                for run, seq in {**(earlier.knew or {}), earlier.run: earlier.seq}.items():
                    knew[run] = max(seq, knew.get(run, 0))
            body = structs.replace(body, tags=tuple(dict.fromkeys(tags)))
        elif isinstance(body, HospitalTold):
            body = structs.replace(body, departure=copy_of[body.departure])
        knew = {run: seq for run, seq in knew.items() if seq}
        at, first = picture.when(event), copy_of[act.id][1]
        return PastEvent(target, body, at, runs[event.run], knew, first, _origin(event), event.who)

    past = [copy(event, act[0]) for own in by_run.values() for act in by_act(own) for event in act]
    undos = [(source.id, undo) for undo in _undos(patients, events)]
    undos += [(target, Undone((event.id,))) for event in replaced.values()]
    # Each in a run with copies of what it undoes, by which a purge finds the originals.
    for key, undo in undos:
        past.append(PastEvent(key, undo, now, runs.get(undo.events[0][0], past[0].run)))
    return past


def _with_whom(
    source: Incident, patients: Sequence[Patient], only: Collection[EventId] | None
) -> tuple[dict[EventId, Event], dict[EventId, list[str]]]:
    """The events to copy, and whom of these patients each is about."""
    events: dict[EventId, Event] = {}
    named: defaultdict[EventId, list[str]] = defaultdict(list)
    for patient in patients:
        ids = (patient.tag, *patient.other_ids)
        for event in (*patient.events, *_beside(source, patient)):
            if only is None or event.id in only:
                events[event.id] = event
                named[event.id] += [tag for tag in event.body.patient_tags() if tag in ids]
        # This flag rests on the unit's earlier cards and trips.
        if patient.unit and Flag.UNIT_AWAY in patient.flags and only is None:
            events |= {event.id: event for event in source.histories.of("trip", patient.unit)}
    for unit in {patient.unit for patient in patients if patient.unit}:
        for event in source.histories.of("told", unit):
            if isinstance(event.body, HospitalTold) and event.body.departure in events:
                events[event.id] = event
    return events, named


def _beside(source: Incident, patient: Patient) -> Iterator[Event]:
    """What bears on a patient without being among their own events."""
    histories, ride = source.histories, patient.ride
    for id_ in (patient.tag, *patient.other_ids):
        yield from histories.of("kin", id_)
        yield from histories.of("caution", id_)
        yield from (e for e in histories.of("bag", id_) if isinstance(e.body, CustodyBody))
    for name in histories.names("acknowledged"):
        if name.partition(":")[2] == patient.tag:
            yield from histories.of("acknowledged", name)
    if ride is None or ride.unit is None:
        return
    trip = histories.of("trip", ride.unit)
    cards = [e for e in trip if isinstance(e.body, UnitSelected | UnitAssigned)]
    cards = [card for card in cards if not source.clocks.before(ride.event, card)]
    yield from cards[-1:] + [card for card in cards if card.made_at == ride.event.made_at][-1:]
    # Another station may have sent the unit off, or on, without naming this patient.
    told = [*patient.events, *filter(None, [ride.departure])]
    yield from told[len(patient.events) :]
    if all(getattr(event.body, "destination", None) != ride.destination for event in told):
        yield from [
            event
            for event in trip
            if isinstance(event.body, Routed) and event.body.destination == ride.destination
            if not event.body.diversion
        ][-1:]


def _trips_moved_before(
    picture: Picture, target: Incident | None, events: dict[EventId, Event]
) -> dict[EventId, Event]:
    """A unit's patients who are moved one by one must end up on one trip again."""
    trips = {_origin(e): e for e in events.values() if isinstance(e.body, TripBody)}
    units = {e.body.unit for e in trips.values() if isinstance(e.body, TripBody) and e.body.unit}
    return {
        trips[_origin(event)].id: event
        for unit in units
        for event in (target.histories.of("trip", unit) if target else ())
        if _origin(event) in trips and event.id not in events
    }


def _standing_tags(picture: Picture, event: Event) -> list[str]:
    return [tag for tag in event.body.patient_tags() if picture.withdrawals.standing([event], tag)]


def _undos(patients: Sequence[Patient], events: dict[EventId, Event]) -> Iterator[Undone]:
    """A trip stands for those who stay behind."""
    for patient in patients:
        if own := tuple(event.id for event in patient.events if event.id in events):
            yield Undone(own, (patient.tag, *patient.other_ids))
    for event in events.values():
        if isinstance(event.body, CautionGiven | Acknowledged | CustodyBody | KinTold):
            yield Undone((event.id,))


def _origin(event: Event) -> Origin:
    mono = None if event.stated else event.mono
    return event.moved or Origin(event.run, event.seq, event.made_at, mono)
