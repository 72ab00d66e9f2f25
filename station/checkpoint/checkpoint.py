"""What a read means at each role. Nothing is confirmed before it is on disk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from firmware_bridge import licence
from firmware_bridge.reads import Medium, Read, Unreadable
from station.checkpoint.acts import Acts
from station.checkpoint.assignment import Assignment, Placement
from station.checkpoint.feedback import Feedback
from station.checkpoint.loading import Loading
from station.incident import cautions
from station.incident.cards import Card, CardKind, card_in
from station.incident.cautions import Caution
from station.incident.errors import RefusedError
from station.incident.events.base import Category, Event, Role
from station.incident.events.patient import (
    Arrived,
    Entered,
    IdentityOffered,
    Merged,
    Noticed,
    PropertySeen,
    Triaged,
)
from station.incident.events.system import Undone
from station.incident.patient import Status
from station.incident.tags import TagRules, checked_tag, normalise
from station.journal.database import JournalError
from station.journal.node import COMMAND_LINE, Node

# How long a card, a licence or a confirmation still refers to the tag before it.
FOLLOW_UP_MS = 30_000


@dataclass(frozen=True)
class Post:
    role: Role
    hospital: str | None = None

    @property
    def place(self) -> str:
        return f"hospital {self.hospital}" if self.hospital else self.role


@dataclass
class _LastTag:
    tag: str
    incident: str | None
    at: int
    is_chip: bool
    one_of_several: bool
    categorised: bool = False


class Checkpoint:
    def __init__(
        self, node: Node, post: Post, rules: TagRules, fresh_at: Callable[[], int | None]
    ) -> None:
        self.node = node
        self.post = post
        self.assignment = Assignment(node, fresh_at)
        self.acts = Acts(node, self.assignment)
        self.loading = Loading(node, self.assignment, self.acts)
        self._rules = rules
        self._last: _LastTag | None = None
        # A card that says what the next tag is for, and when it was scanned.
        self._armed: tuple[Literal[CardKind.LINK, CardKind.UNLOAD], int] | None = None
        self._noticed: dict[str, int] = {}

    def resume(self) -> None:
        """After a restart, carry on with the same incident, unit and undo."""
        with self.node.lock:
            own = self._own_acts()
            self.assignment.resume(own[-1] if own else None)
            if incident := self.assignment.incident():
                own = [event for event in own if event.incident in incident.keys]
                self.acts.resume(own)
                self.loading.resume(own)

    def accepts(self, text: str) -> bool:
        """Whether a text is one of ours, among whatever else a camera sees."""
        try:
            return licence.is_licence(text) or bool(card_in(text)) or self._rules.accepts(text)
        except RefusedError:
            return False

    def read(self, read: Read | Unreadable, who: str | None = None) -> Feedback:
        with self.node.lock:
            try:
                if isinstance(read, Unreadable):
                    raise RefusedError(read.reason)
                return self._interpret(read, who)
            except (RefusedError, licence.LicenceError) as error:
                # That may have been the next patient's tag, so no card may go to the one before.
                self._last = None
                return Feedback("rejected", str(error), fault=isinstance(error, JournalError))

    def distant_tags(self) -> list[str]:
        """Read from afar at loading, and waiting for a person's word."""
        now = self.node.clock.mono_ms()
        self._noticed = {tag: at for tag, at in self._noticed.items() if now - at <= FOLLOW_UP_MS}
        return list(self._noticed)

    def _interpret(self, read: Read, who: str | None) -> Feedback:
        if licence.is_licence(read.text):
            return self._offer_identity(licence.read_licence(read.text), who)
        armed, self._armed = self._armed, None
        if card := card_in(read.text):
            return replace(self._card(card, who), card=normalise(read.text))
        bare_chip = read.medium is not Medium.BARCODE and read.chip_id is None
        tag = checked_tag(read.text) if bare_chip else self._rules.tag_in(read.text)
        tag = self.node.picture.printed_tag(tag)
        distant = read.medium is Medium.DISTANT_CHIP
        if armed and self.node.clock.mono_ms() - armed[1] <= FOLLOW_UP_MS:
            if armed[0] is CardKind.LINK and self._last and not read.one_of_several:
                return self._link(self._last, tag, bare_chip, who)
            if armed[0] is CardKind.UNLOAD:
                if not distant:
                    return self.loading.unload(tag, who)
                self._armed = armed
        if distant and self.post.role is Role.LOADING:
            return self._notice(tag, who)
        return self._scan(tag, who, bare_chip, read.one_of_several)

    def _scan(
        self, tag: str, who: str | None, is_chip: bool = False, one_of_several: bool = False
    ) -> Feedback:
        if self.post.role is Role.LOADING:
            feedback = self.loading.load(tag, who)
            self._noticed.pop(feedback.tag or tag, None)
        elif self.post.hospital:
            feedback = self._arrive(tag, self.post.hospital, who)
        else:
            feedback = self._enter(tag, who)
        now = self.node.clock.mono_ms()
        self._last = _LastTag(feedback.tag or tag, feedback.incident, now, is_chip, one_of_several)
        return feedback

    def _enter(self, tag: str, who: str | None) -> Feedback:
        placement = self.assignment.for_scene(tag)
        before = placement.incident.patient(tag) if placement.incident else None
        repeat = bool(before and before.entered_at)
        incident = self.acts.record(
            placement, f"the scan of {tag}", Entered(tag), who=who, repeat=repeat
        )
        return Feedback(
            "scan",
            "Already scanned in." if repeat else "In treatment.",
            tag=before.tag if before else tag,
            incident=incident.id,
            repeat=repeat,
            cautions=() if repeat else tuple(cautions.at_treatment(before)),
        )

    def _arrive(self, tag: str, hospital: str, who: str | None) -> Feedback:
        placement, ambiguous = self.assignment.for_hospital(tag)
        before = placement.incident.patient(tag) if placement.incident else None
        repeat = (
            before is not None
            and any(visit.hospital == hospital for visit in before.visits)
            and not (before.status is Status.TRANSFERRED and before.destination == hospital)
        )
        incident = self.acts.record(
            placement, f"the arrival of {tag}", Arrived(tag, hospital), who=who, repeat=repeat
        )
        found = cautions.at_hospital(before, hospital)
        if ambiguous:
            text = f"More than one incident has this tag. Filed under {incident.title}."
            found.append(Caution("several_incidents", text))
        return Feedback(
            "scan",
            "Already arrived." if repeat else "Arrived.",
            tag=before.tag if before else tag,
            incident=incident.id,
            repeat=repeat,
            cautions=() if repeat else tuple(found),
        )

    def _notice(self, tag: str, who: str | None) -> Feedback:
        placement = self.assignment.for_scene(tag)
        patient = placement.incident.patient(tag) if placement.incident else None
        tag = patient.tag if patient else tag
        if patient and patient.ride:
            return Feedback("unconfirmed", "Already loaded.", tag=tag, repeat=True)
        incident = self.acts.note(placement, Noticed(tag), who=who)
        self._noticed[tag] = self.node.clock.mono_ms()
        caution = Caution("unconfirmed", "To load this patient, confirm or scan the barcode.")
        return Feedback(
            "unconfirmed", "Read from a distance.", tag, incident=incident.id, cautions=(caution,)
        )

    def _card(self, card: Card, who: str | None) -> Feedback:
        match card.kind:
            case CardKind.CATEGORY:
                return self._categorise(Category(card.value), who)
            case CardKind.UNDO:
                return self._undo(who)
            case CardKind.PROPERTY:
                return self._property(card.value, who)
            case CardKind.LINK:
                if problem := self._without_last_tag():
                    return Feedback("card", "Nothing to link.", cautions=(problem,))
                self._armed = CardKind.LINK, self.node.clock.mono_ms()
                return Feedback("card", "Now scan the same patient's other id.")
        if self.post.role is not Role.LOADING:
            caution = Caution("wrong_station", "This card works at the loading area only.")
            return Feedback("card", "Nothing done.", cautions=(caution,))
        return self._loading_card(card, who)

    def _loading_card(self, card: Card, who: str | None) -> Feedback:
        match card.kind:
            case CardKind.UNIT:
                return self.loading.select(card.value, who)
            case CardKind.HOSPITAL:
                return self.loading.route(self.loading.current_unit(), card.value, who)
            case CardKind.DEPART:
                return self.loading.depart(self.loading.current_unit(), who)
            case CardKind.UNLOAD:
                self._armed = CardKind.UNLOAD, self.node.clock.mono_ms()
                return Feedback("card", "Now scan the patient who comes off.")
        if len(tags := self.distant_tags()) == 1:
            return self._scan(tags[0], who)
        caution = (
            Caution("several_tags", "Several tags are in range: scan this patient's barcode.")
            if tags
            else Caution("no_tag", "No tag is waiting to be confirmed.")
        )
        return Feedback("card", "Nothing loaded.", cautions=(caution,))

    def _without_last_tag(self) -> Caution | None:
        if self._last is None or self.node.clock.mono_ms() - self._last.at > FOLLOW_UP_MS:
            return Caution("no_tag", "Scan the patient's tag first.")
        if self._last.one_of_several:
            return Caution("several_tags", "Several tags were read at once: scan one alone.")
        return None

    def _with(self, last: _LastTag) -> Placement:
        return self.assignment.within(self.node.picture.incident(last.incident))

    def _categorise(self, category: Category, who: str | None) -> Feedback:
        problem, last = self._without_last_tag(), self._last
        if problem or last is None or last.categorised:
            problem = problem or Caution("no_tag", "One card per scan: scan the tag first.")
            return Feedback("card", "No category set.", cautions=(problem,))
        what = f"{category} for {last.tag}"
        incident = self.acts.record(self._with(last), what, Triaged(last.tag, category), who=who)
        last.categorised = True
        return Feedback("card", f"{category.capitalize()}.", last.tag, incident=incident.id)

    def _undo(self, who: str | None) -> Feedback:
        act = self.acts.undo(who)
        if act is None:
            caution = Caution("nothing_to_undo", "This station has done nothing to take back.")
            return Feedback("card", "Nothing undone.", cautions=(caution,))
        body = act.events[0].body
        if self._last and isinstance(body, Triaged) and body.tag == self._last.tag:
            self._last.categorised = False
        else:
            self._last = None
        return Feedback("card", f"Took back {act.what}.")

    def _link(self, last: _LastTag, tag: str, is_chip: bool, who: str | None) -> Feedback:
        placement = self._with(last)
        other = placement.incident.patient(tag) if placement.incident else None
        if tag == last.tag or (other and other.tag == last.tag):
            return Feedback("card", "Already the same patient.", last.tag, repeat=True)
        # The number that people can read is the one to go by.
        alias, main = (last.tag, tag) if last.is_chip and not is_chip else (tag, last.tag)
        what = f"linking {alias} to {main}"
        incident = self.acts.record(placement, what, Merged(alias, main, "linked"), who=who)
        self._last = replace(last, tag=main, is_chip=last.is_chip and is_chip)
        known = Caution("both_known", "Both had records, now joined. Undo if they are two people.")
        found = (known,) if other else ()
        return Feedback("card", f"Linked to {alias}.", main, incident=incident.id, cautions=found)

    def _property(self, tag: str, who: str | None) -> Feedback:
        self._last = None
        placement = (
            self.assignment.for_hospital(tag)[0]
            if self.post.hospital
            else self.assignment.for_scene(tag)
        )
        body = PropertySeen(tag, self.post.place)
        incident = self.acts.record(placement, f"the belongings of {tag}", body, who=who)
        return Feedback("property", "Belongings noted, not the patient.", tag, incident=incident.id)

    def _offer_identity(self, identity: licence.Identity, who: str | None) -> Feedback:
        problem, last = self._without_last_tag(), self._last
        if problem or last is None:
            raise RefusedError(f"the licence was not used. {problem.text if problem else ''}")
        body = IdentityOffered(
            last.tag, "driver's licence", identity.name or None, identity.birth_date, identity.sex
        )
        incident = self.acts.record(self._with(last), f"the licence of {last.tag}", body, who=who)
        words = "Licence read. The identity is unconfirmed."
        return Feedback("licence", words, last.tag, incident=incident.id)

    def _own_acts(self) -> list[Event]:
        """This station's acts in open incidents, oldest first."""
        picture, station = self.node.picture, self.node.station
        own = [
            event
            for incident in picture.open_incidents()
            for key in incident.keys
            for event in picture.filed_under(key)
            if event.station == station
            and event.stated is None
            and event.who != COMMAND_LINE
            and not isinstance(event.body, Undone | Noticed)
        ]
        # The journal's own order of runs, since a clock may have gone back at a restart.
        rank = {run: n for n, run in enumerate(self.node.runs_in_order({e.run for e in own}))}
        return sorted(own, key=lambda event: (rank[event.run], event.seq))
