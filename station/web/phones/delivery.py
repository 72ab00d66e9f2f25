"""Acts as a phone stores them, and their way into the journal."""

import json
from copy import deepcopy
from itertools import groupby
from typing import Annotated, Any

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from station.actions import guests
from station.actions.acts import in_a_browser
from station.checkpoint.checkpoint import Checkpoint, Post
from station.checkpoint.feedback import Feedback
from station.checkpoint.phones.fleet import Seen
from station.checkpoint.phones.hearing import Heard
from station.checkpoint.phones.phone import MadeAct, Phone
from station.checkpoint.phones.timing import Fix, Reading, when_made
from station.incident.errors import ConflictError, RefusedError
from station.incident.events.base import LATEST_MS, Event, Moment
from station.incident.events.care import TreatmentGiven
from station.incident.events.guests import LateAct
from station.incident.events.patient import PatientBody
from station.incident.guests.roll import Guest
from station.incident.patients.cautions import Caution
from station.incident.tags import checked_tag, normalise
from station.journal.node import Node
from station.web.guests.bounds import check_act
from station.web.http.access import Visitor
from station.web.places.acts import OfPatient
from station.web.screens import acts
from station.web.screens.changes import Key, PatientChange, PostForm, TagText
from station.web.services import Services

_Millis = Annotated[int, Field(ge=-LATEST_MS, le=LATEST_MS)]
Number = Annotated[int, Field(ge=1, le=2**31 - 1)]
_ACT: TypeAdapter[acts.Act] = TypeAdapter(Annotated[acts.Act, Field(discriminator="do")])
# In place of an incident or an undo's key that the phone could not know: one of its own acts.
_OWN_ACT = "act:"
_OVERWRITTEN = Caution(
    "overwritten", "This replaced a value that the phone had not seen. Compare in the history."
)


class Clocks(BaseModel):
    """A phone's own. Neither has to be right."""

    page: Key = Field(description="Another whenever `mono` has started again.")
    mono: _Millis
    wall: _Millis

    def as_reading(self) -> Reading:
        return Reading(self.page, self.mono, self.wall)


class Mark(BaseModel):
    """How far a server's journal went, and when. Give it back as it is."""

    run: Key
    mono: _Millis
    ms: _Millis
    last: tuple[Key, Number] | None


class Exchanged(BaseModel):
    mark: Mark
    clocks: Clocks = Field(description="The phone's, when that answer came.")


class StoredAct(BaseModel):
    number: Number = Field(description="Counts the phone's acts. None is taken twice.")
    post: PostForm
    # Checked one by one, so that a faulty act holds up none behind it.
    act: dict[str, Any] = Field(description="As for `checkpoints/{id}/acts`.")
    words: Annotated[str, Field(max_length=200)] = "an act"
    made: Clocks
    heard: Mark = Field(description="From the last exchange before it was made.")
    timed: Exchanged = Field(description="The last exchange before it that was quick.")
    tag: TagText | None = Field(None, description="For `temporary_id`: the id that was written.")
    saved: bool = Field(False, description="The page has answered it by itself.")
    foreseen: Annotated[list[Key], Field(max_length=32)] = Field(
        [], description="The codes of the warnings that the page gave."
    )

    @property
    def plain_words(self) -> str:
        return "".join(filter(str.isprintable, self.words))


class TimedAct(BaseModel):
    """With its true time, so that it can be kept and recorded later."""

    phone: Key
    stored: StoredAct
    at_ms: int
    approximate: bool
    heard_ms: int


def timed(node: Node, phone: str, stored: list[StoredAct], sent: Fix) -> list[TimedAct]:
    found, earliest = [], 0
    with node.reading() as picture:

        def ms_of(mark: Mark) -> int:
            return picture.clocks.at(mark.run, mark.mono, mark.ms).ms

        for each in sorted(stored, key=lambda each: each.number):
            before = Fix(each.timed.clocks.as_reading(), ms_of(each.timed.mark))
            at = when_made(each.made.as_reading(), before, sent)
            earliest = max(earliest, at.ms)
            found.append(
                TimedAct(
                    phone=phone,
                    stored=each,
                    at_ms=earliest,
                    approximate=at.approximate,
                    heard_ms=ms_of(each.heard),
                )
            )
    return found


def seen_at(services: Services, id_: str, post: Post, visitor: Visitor) -> Seen:
    def make() -> Phone:
        bound_to = visitor.guest.incident if visitor.guest else None
        return Phone(services.node, id_, post, services.rules, services.fresh_at, bound_to)

    return services.phones.find(id_, post, make)


def replay(
    services: Services, visitor: Visitor, made: list[TimedAct], leg: int = 0
) -> list[Feedback]:
    """Records those that are new, and answers each. It may raise BusyError or JournalError."""
    answers = []
    for id_, own in groupby(made, key=lambda act: act.phone):
        batch = list(own)
        phone = seen_at(services, id_, batch[0].stored.post.as_post(), visitor).phone
        answers += phone.deliver([_made(phone, act, visitor) for act in batch], leg)
    return answers


def hold(node: Node, guest: Guest, made: list[TimedAct]) -> None:
    """For a guest whose right has ended. If Command accepts them, they go to `replay`."""
    late = [
        LateAct(
            id=f"{act.phone}-{act.stored.number}",
            made=Moment(act.at_ms, act.approximate),
            words=act.stored.plain_words,
            payload=json.dumps(act.model_dump()),
        )
        for act in made
    ]
    guests.hold(node, guest, late)


def _made(phone: Phone, act: TimedAct, visitor: Visitor) -> MadeAct:
    stored, who = act.stored, in_a_browser(visitor.name)
    change = stored.act.get("change")
    into = change.get("into") if isinstance(change, dict) else None
    named = (*map(stored.act.get, ("text", "tag", "into", "unit")), into)
    return MadeAct(
        stored.number,
        stored.post.as_post(),
        Moment(act.at_ms, act.approximate),
        Heard(act.heard_ms, stored.heard.last, stored.heard.run),
        who,
        lambda checkpoint: _perform(phone, checkpoint, stored, visitor),
        stored.plain_words,
        tuple(normalise(text) for text in named if text and isinstance(text, str)),
        aside=stored.act.get("aside") is True,
        saved=stored.saved,
        foreseen=tuple(stored.foreseen),
    )


def _perform(phone: Phone, checkpoint: Checkpoint, stored: StoredAct, visitor: Visitor) -> Feedback:
    who = in_a_browser(visitor.name)
    act, left_out = _checked(stored)
    act = _resolved(phone, checkpoint, act)
    check_act(visitor, checkpoint, act)
    if isinstance(act, acts.TemporaryIdAct) and stored.tag:
        return checkpoint.issue_temporary_id(who, checked_tag(stored.tag))
    try:
        feedback = acts.perform(checkpoint, act, who)
    except ConflictError:
        if not (stored.saved and isinstance(act, acts.EditAct)):
            raise
        # Its maker was told that it is saved, and is no longer there to compare.
        blind: PatientChange = act.change.model_copy(update={"seen": {}})
        feedback = acts.perform(checkpoint, act.model_copy(update={"change": blind}), who)
        feedback = feedback.warned(_OVERWRITTEN._replace(tag=feedback.tag))
    if left_out:
        text = f"The {left_out} could not be used, and was left out. Enter it again."
        return feedback.warned(Caution("left_out", text, feedback.tag))
    return feedback


def _checked(stored: StoredAct) -> tuple[acts.Act, str | None]:
    """A mistyped age must not cost the category that was saved with it. Gives what was left out."""
    try:
        return _ACT.validate_python(stored.act), None
    except ValidationError as error:
        faults = [(each["loc"], each["msg"]) for each in error.errors()]
    names = (str(place[-1]).replace("_", " ") if place else "act" for place, _ in faults)
    fields = " and the ".join(dict.fromkeys(names))[:80]
    places = [place for place, _ in faults if place[:3] == ("edit", "change", "details")]
    if stored.saved and len(places) == len(faults) and all(len(place) == 4 for place in places):
        rest = deepcopy(stored.act)
        for place in places:
            rest["change"]["details"].pop(place[3], None)
        return _ACT.validate_python(rest), fields
    raise RefusedError(f"the {fields} cannot be used ({faults[0][1]:.80}); correct it")


def _resolved(phone: Phone, checkpoint: Checkpoint, act: acts.Act) -> acts.Act:
    def events_of(name: str | None) -> list[Event]:
        number = (name or "").removeprefix(_OWN_ACT)
        return phone.events_of(int(number)) if number != name and number.isdecimal() else []

    def entry_of(name: str) -> str:
        bodies = (event.body for event in events_of(name.replace("act-", _OWN_ACT)))
        return next((body.entry for body in bodies if isinstance(body, TreatmentGiven)), name)

    if isinstance(act, acts.EditAct) and (care := act.change.care):
        if care.treatment and care.treatment.amends:
            care.treatment.amends = entry_of(care.treatment.amends)
        if care.taken_off:
            care.taken_off.entry = entry_of(care.taken_off.entry)
    if isinstance(act, acts.UndoAct):
        last, meant = checkpoint.acts.last(), {event.id for event in events_of(act.key)}
        if last and any(event.id in meant for event in last.events):
            return act.model_copy(update={"key": last.key})
    elif isinstance(act, acts.EditAct | acts.WristbandsAct | OfPatient):
        for event in events_of(act.incident):
            if isinstance(event.body, PatientBody):
                return act.model_copy(update={"incident": event.incident, "tag": event.body.tag})
    return act
