"""A phone's checkpoint, taken up again from its events: after a restart, or on another server."""

from station.checkpoint.assignment import Placement
from station.checkpoint.checkpoint import Checkpoint
from station.checkpoint.feedback import Feedback
from station.checkpoint.phones.phone_node import PhoneNode, Then
from station.incident.cards import CardKind
from station.incident.events.base import Event, Role
from station.incident.events.care import TreatmentGiven
from station.incident.events.patient import Arrived, Entered, Loaded, PropertySeen, Triaged
from station.incident.events.phones import LateWarningGiven, PhoneNoted
from station.incident.events.places import SCANS, PlaceScan, PlaceSetting
from station.incident.events.system import Undone
from station.incident.events.transport import UnitSelected
from station.incident.picture import stands_outside

_SCANS = {Role.TREATMENT: Entered, Role.LOADING: Loaded, Role.HOSPITAL: Arrived, **SCANS}
# Cards and modes last for minutes. Only a choice of incident and wristband mode outlast this many.
_EVENTS_FOLLOWED = 60


def note_of(checkpoint: Checkpoint, feedback: Feedback) -> PhoneNoted:
    hospital = checkpoint.post.hospital
    wearer = checkpoint.arrivals.wearer(hospital) if hospital else None
    return PhoneNoted(
        checkpoint.post.place,
        refusal=feedback.message[:200] if feedback.kind == "rejected" else None,
        follows_tag=checkpoint.follow_up.problem() is None,
        armed=checkpoint.armed_for(),
        chosen=feedback.incident if feedback.chooses else None,
        belongings=checkpoint.belongings.mode_is_on,
        wristbands=checkpoint.arrivals.reading_wristbands,
        wearer=(wearer.incident, wearer.tag) if wearer else None,
    )


def resume(checkpoint: Checkpoint, node: PhoneNode, events: list[Event]) -> None:
    """`events` are the phone's, oldest first."""
    picture = node.picture
    done = [
        held
        for event in events
        if not (stands_outside(event) or isinstance(event.body, Undone | LateWarningGiven))
        if (held := picture.event(event.id))
    ]
    checkpoint.acts.resume(done)
    checkpoint.loading.resume(done)
    checkpoint.places.resume(done)
    notes = [e for e in events[:-_EVENTS_FOLLOWED] if isinstance(e.body, PhoneNoted)]
    choices = [e for e in notes if isinstance(e.body, PhoneNoted) and e.body.chosen]
    for event in (*choices[-1:], *notes[-1:], *events[-_EVENTS_FOLLOWED:]):
        with node.as_of(Then(picture.when(event), picture=picture)):
            if isinstance(event.body, PhoneNoted):
                _take_note(checkpoint, event.body)
            elif picture.event(event.id):
                _follow(checkpoint, event)


def _take_note(checkpoint: Checkpoint, note: PhoneNoted) -> None:
    node = checkpoint.node
    if chosen := node.picture.incident(note.chosen):
        openings = (each.opened_at for each in node.filer().current())
        if not any(at and at.ms > node.now().ms for at in openings):
            checkpoint.assignment.choose(chosen)
    if note.place != checkpoint.post.place:
        checkpoint.move_to(checkpoint.post)
        return
    if not note.follows_tag:
        checkpoint.follow_up.forget()
    checkpoint.arm(CardKind(note.armed) if note.armed in list(CardKind) else None)
    checkpoint.belongings.switch(note.belongings)
    home = node.picture.incident(note.wearer[0]) if note.wearer else None
    checkpoint.arrivals.begin_wristbands(
        home.patient(note.wearer[1]) if home and note.wearer else None
    )
    checkpoint.arrivals.reading_wristbands = note.wristbands


def _follow(checkpoint: Checkpoint, event: Event) -> None:
    picture, body = checkpoint.node.picture, event.body
    incident = picture.incident(event.incident)
    if incident is None or stands_outside(event):
        return
    if event.act == event.seq and not isinstance(body, LateWarningGiven):
        checkpoint.arm(None)
    match body:
        case Entered() | Loaded() | Arrived() | PlaceScan() if (
            type(body) is _SCANS[checkpoint.post.role]
        ):
            checkpoint.assignment.used(Placement(incident.id, incident, leads=True))
            scan = Feedback("scan", "", body.tag, incident=incident.id)
            checkpoint.follow_up.scanned(scan, False, False, False)
            checkpoint.belongings.switch(False)
            wristbands = checkpoint.arrivals.reading_wristbands
            checkpoint.arrivals.begin_wristbands(incident.patient(body.tag))
            checkpoint.arrivals.reading_wristbands = wristbands
        case Entered() | Loaded() | Arrived() | PlaceScan():
            checkpoint.move_to(checkpoint.post)
        case Triaged():
            checkpoint.follow_up.categorised_by_touch(body.tag)
        case TreatmentGiven():
            checkpoint.follow_up.treated(body.tag, body.treatment)
        case UnitSelected() | PlaceSetting():
            checkpoint.follow_up.forget()
        case PropertySeen():
            checkpoint.follow_up.forget()
            checkpoint.belongings.switch(checkpoint.belongings.mode_is_on)
        case Undone() if undone := picture.event(body.events[0]):
            if undone.act == undone.seq:
                checkpoint.follow_up.taken_back(undone.body)
