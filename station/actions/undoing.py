"""Taking an act back, whole."""

from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from station.actions.acts import Act, Author, Draft, drafting, in_a_browser
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.alerts import NoticeBody
from station.incident.events.base import Event, EventId
from station.incident.events.patient import Arrived, Disposed, Loaded, Unloaded
from station.incident.events.system import Undone
from station.incident.events.transport import Departed, TripBody
from station.incident.patient import Patient, Status
from station.incident.patients import editing
from station.incident.patients.cautions import Caution
from station.incident.patients.timeline import act_in_words, timeline_of
from station.incident.transport.trips import aboard, is_within

# A mistake is noticed sooner than this.
_FRESH_MINUTES = 5


def undo(by: Author, events: Sequence[Event]) -> Act:
    """`events` are those of one act, and of its repeats."""
    with drafting(by) as draft:
        tags = {tag for event in events for tag in event.body.patient_tags()}
        for patient in filter(None, map(draft.incident.patient, sorted(tags))):
            draft.warn(_put_back_aboard(draft, events, patient))
        for event in events:
            draft.add(Undone((event.id,)), key=event.incident)
        draft.warn(_overtaken(draft, events, tags))
        tag = tags.pop() if len(tags) == 1 else None
        return draft.record(f"Took back {act_in_words(events)}.", tag)


def undo_act(by: Author, first: EventId, *, anyones: bool) -> Act:
    """The act that begins with this event. Unless `anyones`, it must be the author's own."""
    with drafting(by) as draft:
        event = draft.picture.event(first)
        mine = event and (anyones or event.who in (by.who, in_a_browser(by.who)))
        if not (
            event and mine and event.act == event.seq and event.incident in draft.incident.keys
        ):
            raise NotFoundError("that is no act of yours in this incident; use the history")
        later = (draft.picture.event((event.run, seq)) for seq in count(event.seq))
        events = list(filter(None, takewhile(lambda e: e and e.act == event.act, later)))
        if any(isinstance(each.body, Undone) for each in events):
            raise RefusedError("an undo cannot be undone; do the act again")
        if isinstance(event.body, NoticeBody):
            raise RefusedError("that has gone out; send an update or a stand-down instead")
        if first in draft.picture.withdrawals.whole:
            return Act("Already taken back.", repeat=True)
        return undo(by, events)


def undo_for_patient(by: Author, tag: str, entry: EventId) -> Act:
    """The act of one entry in a patient's timeline. Others on the same unit are not affected."""
    with drafting(by) as draft:
        patient = draft.known_patient(tag)
        lines = timeline_of(draft.incident, patient, draft.plan)
        line = next((each for each in lines if each.event.id == entry), None)
        if line is None:
            raise NotFoundError("that is not in this patient's history; load it again")
        if line.undone:
            return Act(f"Undone: {line.text}.", repeat=True)
        for event in editing.taken_back_with(draft.incident, patient, line.event):
            ids = (patient.tag, *patient.other_ids) if isinstance(event.body, TripBody) else ()
            draft.add(Undone((event.id,), ids), key=event.incident)
        return draft.record(f"Undone: {line.text}.", patient.tag)


def _put_back_aboard(draft: Draft, events: Sequence[Event], patient: Patient) -> Iterator[Caution]:
    """Taking back what took a patient off a unit puts them on it, wherever it has got to since."""
    moves = [
        e for e in patient.events if isinstance(e.body, Loaded | Unloaded | Arrived | Disposed)
    ]
    undone = {event.id for event in events}
    kept = [event.body for event in moves if event.id not in undone]
    if not (kept and moves[-1].id in undone and isinstance(kept[-1], Loaded) and kept[-1].unit):
        return
    unit = kept[-1].unit
    if patient.unit == unit and patient.status in (Status.LOADED, Status.EN_ROUTE):
        return
    departures = [
        e for e in draft.incident.histories.of("trip", unit) if isinstance(e.body, Departed)
    ]
    left_with_it = any(patient.tag in each.body.patient_tags() for each in departures)
    left_since = any(not moves[-1].knew_of(each) for each in departures)
    reloaded = isinstance(moves[-1].body, Arrived) and aboard(draft.incident, unit)
    if not left_with_it and (left_since or reloaded):
        since = "has left since" if left_since else "has a new load"
        yield Caution(
            "old_act", f"{patient.tag} is back on {unit}, which {since}. If not, redo it."
        )


def _overtaken(draft: Draft, events: Sequence[Event], tags: set[str]) -> Iterator[Caution]:
    """An Undo card that is scanned by mistake takes back whatever was last, however long ago."""
    last, patients = events[-1], filter(None, map(draft.incident.patient, tags))
    if any(draft.picture.clocks.before(last, e) for each in patients for e in each.events[-1:]):
        yield Caution(
            "old_act", "More was recorded of the patient since. If this was right, redo it."
        )
    elif not is_within(draft.filer, last, _FRESH_MINUTES):
        yield Caution("old_act", "That was a while ago. If it was right, do it again.")
