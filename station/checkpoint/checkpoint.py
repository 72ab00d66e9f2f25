"""What a read means at each role. Nothing is confirmed before it is on disk."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from firmware_bridge import licence
from firmware_bridge.reads import Medium, Read, Unreadable
from station.actions import patients
from station.actions.acts import acting
from station.checkpoint import place_cards
from station.checkpoint.arrivals import Arrivals
from station.checkpoint.assignment import Assignment
from station.checkpoint.belongings import Belongings
from station.checkpoint.feedback import Feedback, feedback_for
from station.checkpoint.follow_up import FOLLOW_UP_MS, FollowUp
from station.checkpoint.loading import Loading
from station.checkpoint.numbered_chips import NumberedChips
from station.checkpoint.own_acts import OwnActs, earlier_acts
from station.checkpoint.places import Places
from station.checkpoint.post import Post as Post
from station.checkpoint.readings import Numbers
from station.checkpoint.unconfirmed_reads import UnconfirmedReads
from station.incident.cards import Card, CardKind, card_in
from station.incident.errors import RefusedError
from station.incident.events.agency import UnitKind
from station.incident.events.base import Category, Role
from station.incident.events.places import SCANS
from station.incident.numbering.spelling import Spelling
from station.incident.patient import Patient
from station.incident.patients import numbers
from station.incident.patients.cautions import Caution
from station.incident.tags import PROPERTY_PREFIX, TagRules, checked_tag, normalise
from station.journal.database import JournalError
from station.journal.node import Node

# More than fit on the screen; the operator then types another digit.
_MOST_CHOICES = 12
# In the journal's state.
_WAITING = "waiting-for-a-tag"


class Checkpoint:
    """`read`, `resume` and `attempt` hold other acts back. Call the rest through `attempt`."""

    def __init__(
        self, node: Node, post: Post, rules: TagRules, fresh_at: Callable[[], int | None]
    ) -> None:
        self.node = node
        self.post = post
        self.assignment = Assignment(node, fresh_at)
        self.acts = OwnActs(node, self.assignment)
        self.loading = Loading(node, self.assignment, self.acts)
        self.arrivals = Arrivals(node, self.assignment, self.acts)
        self.unconfirmed = UnconfirmedReads(node, self.assignment, self.acts)
        self.follow_up = FollowUp(node, self.assignment, self.acts)
        self.belongings = Belongings(node, self.assignment, self.acts)
        self.places = Places(node, self.assignment, self.acts)
        # How a role's card changes the post. It may raise RefusedError.
        self.take_post: Callable[[Post], None] = self.move_to
        self._moved_by_card = False
        # Answers the readiness card. Only a station's own checkpoint has it.
        self.check_machine: Callable[[], Feedback] | None = None
        self._rules = rules
        self._numbers = Numbers(node, self.assignment, rules)
        self._chips = NumberedChips(node, rules)
        # A card that says what the next tag is for, and when it was scanned.
        self._armed: tuple[CardKind, int] | None = None
        # What the journal has of that card and of belongings mode. None if it keeps neither.
        self._waiting_kept: str | None = None

    def resume(self) -> None:
        """After a restart, carry on with the same incident, unit and undo."""
        with acting(self.node):
            own = earlier_acts(self.node)
            self.assignment.resume(own[-1] if own else None)
            if incident := self.assignment.incident():
                own = [event for event in own if event.incident in incident.keys]
                self.acts.resume(own)
                self.loading.resume(own)
                self.places.resume(own)
            self._resume_waiting()

    def _resume_waiting(self) -> None:
        """What waited for a tag counts as expired, so that the tag warns."""
        self._waiting_kept = ""
        with suppress(JournalError):
            self._waiting_kept = self.node.journal.state(_WAITING) or ""
        card, _, in_mode = self._waiting_kept.partition("+")
        if card in list(CardKind):
            self._lapse(CardKind(card))
        if in_mode:
            self.belongings.end_mode_unseen()

    def _keep_waiting(self) -> None:
        card = self._armed[0] if self._armed else ""
        waiting = f"{card}{'+mode' * self.belongings.mode_was_left_on}"
        if self._waiting_kept not in (None, waiting):
            with suppress(JournalError):
                self.node.receive((), with_state={_WAITING: waiting})
                self._waiting_kept = waiting

    def move_to(self, post: Post) -> None:
        self.post = post
        self.arrivals.reading_wristbands = False
        self.belongings.switch(False)
        self._armed = None
        self.follow_up.forget()

    @property
    def tag_patterns(self) -> tuple[str, ...]:
        return self._rules.patterns

    def accepts(self, text: str) -> bool:
        """Whether a text is one of ours, among whatever else a camera sees."""
        try:
            ours = licence.is_licence(text) or bool(card_in(text)) or self._rules.accepts(text)
        except RefusedError:
            return False
        return ours or self.arrivals.reading_wristbands

    def read(self, read: Read | Unreadable, who: str | None = None) -> Feedback:
        return self.attempt(lambda: self.interpret(read, who))

    def attempt(self, act: Callable[[], Feedback]) -> Feedback:
        """A refusal or a failed disk becomes feedback like any other."""
        with acting(self.node):
            try:
                feedback = act()
            except (RefusedError, licence.LicenceError) as error:
                feedback = Feedback("rejected", str(error), fault=isinstance(error, JournalError))
            except Exception:
                self._lose_thread()
                raise
            if feedback.kind == "rejected":
                self._lose_thread()
            self._keep_waiting()
            return feedback

    def interpret(self, read: Read | Unreadable, who: str | None) -> Feedback:
        just_moved, self._moved_by_card = self._moved_by_card, False
        if isinstance(read, Unreadable):
            raise RefusedError(read.reason)
        if licence.is_licence(read.text):
            return self.follow_up.offer_identity(licence.read_licence(read.text), who)
        if card := card_in(read.text):
            waiting, self._armed = self.armed_for(), None
            wrong_undo = just_moved and card.kind is CardKind.UNDO
            feedback = place_cards.NO_WAY_BACK if wrong_undo else self._card(card, who)
            feedback = replace(feedback, card=normalise(read.text))
            self._moved_by_card = card.kind is CardKind.ROLE and not feedback.cautions
            if waiting and not self._armed and card.kind is not CardKind.UNDO:
                text = "The card before this one is cancelled. Scan it again if it was meant."
                return feedback.warned(Caution("card_expired", text))
            return feedback
        return self._chips.take(read, lambda meant: self._take_read(meant, who))

    def _take_read(self, read: Read, who: str | None) -> Feedback:
        return self._take(read, lambda: self._numbers.of(read), who)

    def typed(self, text: str, who: str | None, *, whole: bool = False) -> Feedback:
        """A number or, unless `whole`, its last digits. The agency's pattern refuses neither."""
        if card_in(text):
            return self.interpret(Read(text), who)
        self._numbers.note_typing(text)
        digits = self._rules.tag_in(text) if self._rules.accepts(text) else normalise(text)
        # Both are for a number that is not yet known, which must not be taken for another's end.
        as_typed = (
            whole
            or self.armed_for() is CardKind.LINK
            or (self.arrivals.reading_wristbands and self.arrivals.wearer(self.post.hospital or ""))
        )
        found = (
            []
            if as_typed
            else list(dict.fromkeys(p.tag for p in self.ending_in(checked_tag(digits))))
        )
        if len(found) > 1:
            words = f"{len(found)} tags end in these digits; choose one, or type more digits"
            return Feedback("rejected", words, choices=tuple(found[:_MOST_CHOICES]))
        meant = found[0] if found else digits
        feedback = self._take(Read(meant), lambda: self._numbers.typed(meant), who)
        if found and found[0] != digits:
            return replace(feedback, message=f"{feedback.message} Found by its last digits.")
        return feedback

    def photographed(self, texts: list[str], who: str | None) -> Feedback:
        """The barcodes in one photo. Of several, the operator is asked which was meant."""
        if licences := [text for text in texts if licence.is_licence(text)]:
            return self.interpret(Read(licences[0]), who)
        ours = {
            self._rules.tag_in(text) if self._rules.accepts(text) else normalise(text): text
            for text in texts
            if self.accepts(text)
        }
        # A whole tag shows its belongings stub as well.
        meant = sorted(
            text for text in ours if text.removeprefix(PROPERTY_PREFIX) not in ours.keys() - {text}
        )
        if not meant:
            raise RefusedError("no tag was found in the photo; go closer, or type the number")
        if len(meant) > 1:
            words = "the photo shows several codes; choose one"
            return Feedback("rejected", words, choices=tuple(meant[:_MOST_CHOICES]))
        return self.interpret(Read(ours[meant[0]]), who)

    def ending_in(self, digits: str) -> list[Patient]:
        incidents = self.node.picture.incidents.values()
        found = (patient for each in incidents for patient in numbers.ending_in(each, digits))
        return self.assignment.finding(found, self.post.role, self.post.hospital)

    def issue_temporary_id(self, who: str | None, written: str | None = None) -> Feedback:
        """`written` if a phone has issued it already."""
        self._armed = None
        node, incidents = self.node, list(self.node.picture.incidents.values())
        tag = written or numbers.temporary_id(node.station, node.run, incidents)
        feedback = self.scan(tag, who)
        return replace(feedback, message=f"{feedback.message} Write this id on the patient.")

    def scan(
        self,
        tag: str,
        who: str | None,
        is_chip: bool = False,
        one_of_several: bool = False,
        distant: bool = False,
    ) -> Feedback:
        self._moved_by_card = False
        if self.post.role in SCANS:
            feedback = self.places.scan(self.post, tag, who, distant=distant)
        elif self.post.role is Role.LOADING:
            feedback = self.loading.load(tag, who)
            self.unconfirmed.loaded(tag)
            self.unconfirmed.loaded(feedback.tag or tag)
        elif self.post.hospital:
            feedback = self.arrivals.arrive(tag, self.post.hospital, who)
        else:
            placement = self.assignment.for_scene(tag, Role.TREATMENT)
            feedback = self.acts.do("scan", placement, who, lambda by: patients.enter(by, tag))
        self.follow_up.scanned(feedback, is_chip, one_of_several, distant)
        return self.belongings.after_patient(feedback)

    def select_unit(self, unit: str, who: str | None, kind: UnitKind | None = None) -> Feedback:
        """The cards that follow are for this unit's patients, not for the tag before."""
        self.follow_up.forget()
        return self.loading.select(unit, who, kind)

    def undo(self, who: str | None) -> Feedback:
        self._armed = None
        last, act = self.acts.last(), self.acts.undo(who)
        if last is None or act is None:
            caution = Caution("nothing_to_undo", "This station has done nothing to take back.")
            return Feedback("card", "Nothing undone.", cautions=(caution,))
        self.follow_up.taken_back(last.events[0].body)
        return feedback_for("card", act)

    def _lose_thread(self) -> None:
        """A failed read may have been the next patient's tag: no card may go to the one before."""
        if self.armed_for() is CardKind.LINK:
            self._armed = None
        self.follow_up.forget()

    def arm(self, card: CardKind | None) -> None:
        self._armed = (card, self.node.clock.mono_ms()) if card else None

    def _lapse(self, card: CardKind) -> None:
        self._armed = card, self.node.clock.mono_ms() - FOLLOW_UP_MS - 1

    def armed_for(self) -> CardKind | None:
        armed = self._armed
        return armed[0] if armed and self.node.clock.mono_ms() - armed[1] <= FOLLOW_UP_MS else None

    def _take(self, read: Read, spell: Callable[[], Spelling], who: str | None) -> Feedback:
        """`spell` may refuse what is a good wristband."""
        distant = read.medium is Medium.DISTANT_CHIP
        if (
            self.post.hospital
            and not distant
            and not self._is_expected(spell)
            and (feedback := self.arrivals.wristband(read.text, self.post.hospital, who))
        ):
            self._lose_thread()
            return feedback
        spelling, armed = spell(), self.armed_for()
        tag, is_chip = self.node.picture.printed_tag(spelling.id), spelling.is_chip
        if armed is CardKind.LINK and not read.one_of_several:
            self._armed = None
            return self.follow_up.link(tag, is_chip, distant, who)
        if armed is CardKind.UNLOAD and not distant:
            self._armed = None
            self.follow_up.forget()
            return self.loading.unload(tag, who)
        if armed is CardKind.PROPERTY and not distant:
            self._armed = None
            return self._property(tag, who)
        if self.belongings.mode_is_on:
            return self.belongings.in_mode(self._property(tag, who), self.post.hospital)
        if distant and self.post.role is Role.LOADING:
            return self.unconfirmed.notice(tag, who)
        lapsed = self._armed if armed is None else None
        # Someone who passes a UHF reader does not use up a card that waits for a scan by hand.
        if armed not in (CardKind.UNLOAD, CardKind.PROPERTY):
            self._armed = None
        chip = self._chips.own_id(read, spelling.number)
        doubts = self._numbers.doubts(read, spelling.id)
        with self.acts.also_spelled(spelling.number, spelling.as_read, chip, doubts=doubts):
            feedback = self.scan(tag, who, is_chip, read.one_of_several, distant)
        if armed is CardKind.LINK:
            text = "Several tags were read at once, so nothing was linked."
            return feedback.warned(Caution("several_tags", text))
        if lapsed:
            text = f"The {lapsed[0].capitalize()} card had expired. Scan it again."
            return feedback.warned(Caution("card_expired", text))
        return feedback

    def _is_expected(self, spell: Callable[[], Spelling]) -> bool:
        try:
            tag = spell().id
        except RefusedError:
            return False
        found = filter(None, (each.patient(tag) for each in self.node.picture.incidents.values()))
        return bool(self.assignment.finding(found, Role.HOSPITAL, self.post.hospital))

    def _card(self, card: Card, who: str | None) -> Feedback:
        if card.kind in place_cards.KINDS:
            return place_cards.take(self, card, who)
        match card.kind:
            case CardKind.CATEGORY:
                return self.follow_up.categorise(Category(card.value), who)
            case CardKind.CHECK if self.check_machine:
                return self.check_machine()
            case CardKind.CHECK:
                text = "This card works at a station's own reader, once that has started."
                return Feedback("card", "Not checked.", cautions=(Caution("wrong_station", text),))
            case CardKind.CARE:
                return self.follow_up.treat(card.value, who)
            case CardKind.UNDO if self.acts.has_just_undone() and self.acts.last():
                text = "That is a second act taken back. If it was a double beep, do it again."
                return self.undo(who).warned(Caution("undo_twice", text))
            case CardKind.UNDO:
                return self.undo(who)
            case CardKind.PROPERTY if card.value:
                return self._property(card.value, who)
            case CardKind.PROPERTY:
                self.follow_up.forget()
                self.arm(CardKind.PROPERTY)
                return Feedback("card", "Now scan the number on the bag.")
            case CardKind.CONFIRM if not self.unconfirmed.waiting() and (
                joined := self.follow_up.accept_offer(who)
            ):
                return joined
            case CardKind.LINK:
                if problem := self.follow_up.problem():
                    # The second tag often follows unheeded, and would be a second patient.
                    self._lapse(CardKind.LINK)
                    return Feedback("card", "Nothing to link.", cautions=(problem,))
                self.follow_up.expect_link()
                self.arm(CardKind.LINK)
                return Feedback("card", "Now scan the same patient's other id.")
            case CardKind.UNLOAD if self.post.hospital is None:
                self.follow_up.forget()
                self.arm(CardKind.UNLOAD)
                return Feedback("card", "Now scan the patient who comes off.")
        if self.post.role is not Role.LOADING:
            caution = Caution("wrong_station", "This card works at the loading area only.")
            return Feedback("card", "Nothing done.", cautions=(caution,))
        return self._loading_card(card, who)

    def _loading_card(self, card: Card, who: str | None) -> Feedback:
        match card.kind:
            case CardKind.UNIT:
                return self.select_unit(card.value, who)
            case CardKind.HOSPITAL:
                return self.loading.route(None, card.value, who)
            case CardKind.DEPART:
                return self.loading.depart(None, who)
        if len(tags := self.unconfirmed.waiting()) == 1:
            return self.scan(tags[0], who)
        caution = (
            Caution("several_tags", "Several tags are in range: scan this patient's barcode.")
            if tags
            else Caution("no_tag", "No tag is waiting to be confirmed.")
        )
        return Feedback("card", "Nothing loaded.", cautions=(caution,))

    def _property(self, tag: str, who: str | None) -> Feedback:
        self.follow_up.forget()
        return self.belongings.note(tag, self.post.place, self.post.hospital, who)
