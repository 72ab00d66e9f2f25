"""What refers to the tag just scanned: a category, a treatment, a licence, another id."""

from collections.abc import Callable
from dataclasses import dataclass, field

from firmware_bridge.licence import Identity
from station.actions import care, patients
from station.actions.acts import Act, Author
from station.checkpoint.assignment import Assignment, Placement
from station.checkpoint.feedback import Feedback
from station.checkpoint.own_acts import OwnActs
from station.incident.care.entering import planned_as
from station.incident.errors import RefusedError
from station.incident.events.base import Body, Category
from station.incident.events.care import TreatmentGiven
from station.incident.events.patient import IdentityOffered, Triaged
from station.incident.patients.cautions import Caution
from station.journal.node import Node
from station.journal.plans import plan_of

# How long a card, a licence or a confirmation still refers to the tag before it.
FOLLOW_UP_MS = 30_000
# The same treatment's card again within this time is a double beep.
_DOUBLE_BEEP_MS = 3000


@dataclass
class _LastTag:
    tag: str
    incident: str | None
    at: int
    is_chip: bool
    one_of_several: bool
    # The known patient whose number this new one may spell.
    looks_like: str | None
    categorised: bool = False
    # A card was refused as one too many, so the next patient may be here with no scan.
    in_doubt: bool = False
    # Of a read from a distance: the other patient who had just been scanned by hand.
    rival: "_LastTag | None" = None
    # By name, when each treatment was recorded since this scan.
    treated: dict[str, int] = field(default_factory=dict)
    # Likewise for the other cards that say one thing of it.
    marked: dict[str, int] = field(default_factory=dict)


class FollowUp:
    """Call everything within `acting`."""

    def __init__(self, node: Node, assignment: Assignment, acts: OwnActs) -> None:
        self._node = node
        self._assignment = assignment
        self._acts = acts
        self._last: _LastTag | None = None
        self._by_hand: _LastTag | None = None

    def scanned(self, scan: Feedback, is_chip: bool, one_of_several: bool, distant: bool) -> None:
        assert scan.tag is not None
        now = self._node.clock.mono_ms()
        offers = (dict(caution.offer.fields) for caution in scan.cautions if caution.offer)
        like = next((offer["into"] for offer in offers if offer["do"] == "join"), None)
        # A double beep does not take the offer away.
        if (last := self._last) and last.tag == scan.tag:
            like = like or last.looks_like
        self._last = _LastTag(scan.tag, scan.incident, now, is_chip, one_of_several, like)
        held = self._by_hand
        if held and now - held.at > FOLLOW_UP_MS:
            held = None
        if not distant or (held and held.tag == scan.tag):
            self._by_hand = self._last
        else:
            self._last.rival = held

    def forget(self) -> None:
        self._last = None

    def problem(self) -> Caution | None:
        """Why nothing can refer to the last tag, if so."""
        last = self._usable()
        return last if isinstance(last, Caution) else None

    def categorise(self, category: Category, who: str | None) -> Feedback:
        last = self._usable(for_category=True)
        if isinstance(last, _LastTag) and last.categorised:
            last.in_doubt = True
            last = Caution("no_tag", "One card per scan: scan the tag first.")
        if isinstance(last, Caution):
            return Feedback("card", "No category set.", cautions=(last,))
        tag = last.tag
        feedback = self._acts.do(
            "card", self._with(last), who, lambda by: patients.triage(by, tag, category)
        )
        last.categorised = True
        return feedback

    def treat(self, treatment: str, who: str | None) -> Feedback:
        """The same card once more may be for the next patient, whose tag was forgotten."""
        last, picture = self._usable(), self._node.picture
        incident = (
            self._assignment.incident()
            if isinstance(last, Caution)
            else picture.incident(last.incident)
        )
        name, planned = planned_as(plan_of(picture, incident), treatment)
        if isinstance(last, _LastTag) and name in last.treated:
            if self._node.clock.mono_ms() - last.treated[name] <= _DOUBLE_BEEP_MS:
                words = f"{planned.label}: already recorded."
                return Feedback("card", words, last.tag, incident=last.incident, repeat=True)
            text = f"{last.tag} has just had this. For one more, scan the patient's tag first."
            last.in_doubt = True
            last = Caution("no_tag", text)
        if isinstance(last, Caution):
            return Feedback("card", f"{planned.label} NOT recorded.", cautions=(last,))
        tag = last.tag
        feedback = self._acts.do(
            "card", self._with(last), who, lambda by: care.treat(by, tag, name)
        )
        self.treated(tag, name)
        return feedback

    def mark(self, undone: str, action: Callable[[Author, str], Act], who: str | None) -> Feedback:
        """For a card that says one thing of the tag. `undone` is the answer if there is no tag."""
        last = self._usable()
        if isinstance(last, Caution):
            return Feedback("card", undone, cautions=(last,))
        tag = last.tag
        feedback = self._acts.do("card", self._with(last), who, lambda by: action(by, tag))
        # Once more is either a double beep, or meant for the next patient, whose tag was forgotten.
        now = self._node.clock.mono_ms()
        if last.marked.setdefault(undone, now) < now - _DOUBLE_BEEP_MS:
            last.in_doubt = True
            return feedback.warned(Caution("no_tag", "For another patient, scan their tag first."))
        return feedback

    def treated(self, tag: str, name: str) -> None:
        if self._last and self._last.tag == tag:
            self._last.treated[name] = self._node.clock.mono_ms()

    def categorised_by_touch(self, tag: str) -> None:
        """The touch takes the place of this scan's one card."""
        for scan in (self._last, self._by_hand):
            if scan and scan.tag == tag:
                scan.categorised = True

    def taken_back(self, body: Body) -> None:
        """After a wrong colour or treatment is undone, the right card needs no new scan."""
        if self._last and isinstance(body, Triaged) and body.tag == self._last.tag:
            self._last.categorised = self._last.in_doubt = False
        elif self._last and isinstance(body, TreatmentGiven) and body.tag == self._last.tag:
            self._last.treated.pop(body.treatment, None)
            self._last.in_doubt = False
        else:
            self._last = None

    def expect_link(self) -> None:
        """The LINK card's own 30 seconds begin."""
        if self._last:
            self._last.at = self._node.clock.mono_ms()

    def link(self, tag: str, is_chip: bool, distant: bool, who: str | None) -> Feedback:
        last = self._last
        assert last is not None
        placement = self._with(last)
        other = placement.incident.patient(tag) if placement.incident else None
        if tag == last.tag or (other and other.tag == last.tag):
            words = "Already the same patient."
            return Feedback("card", words, last.tag, incident=last.incident, repeat=True)
        # The number that people can read is the one to go by.
        alias, main = (last.tag, tag) if last.is_chip and not is_chip else (tag, last.tag)
        feedback = self._acts.do(
            "card", placement, who, lambda by: patients.link(by, alias, main, distant=distant)
        )
        last.tag, last.is_chip = main, last.is_chip and is_chip
        return feedback

    def accept_offer(self, who: str | None) -> Feedback | None:
        """Joins the last tag to the one that it looked like, if there was one."""
        last = self._usable()
        if isinstance(last, Caution) or last.looks_like is None:
            return None
        return self.join(last.tag, last.looks_like, who)

    def join(self, tag: str, into: str, who: str | None) -> Feedback:
        last = self._last if self._last and self._last.tag == tag else None
        placement = self._with(last) if last else self._assignment.for_record(tag)
        feedback = self._acts.do("card", placement, who, lambda by: patients.join(by, tag, into))
        if last:
            last.tag, last.looks_like = feedback.tag or into, None
        return feedback

    def offer_identity(self, identity: Identity, who: str | None) -> Feedback:
        last = self._usable()
        if isinstance(last, Caution):
            raise RefusedError(f"the licence was not used. {last.text}")
        body = IdentityOffered(
            last.tag, "driver's licence", identity.name or None, identity.birth_date, identity.sex
        )
        return self._acts.do(
            "licence", self._with(last), who, lambda by: patients.offer_identity(by, body)
        )

    def _usable(self, *, for_category: bool = False) -> _LastTag | Caution:
        now = self._node.clock.mono_ms()
        if self._last is None or self._last.in_doubt or now - self._last.at > FOLLOW_UP_MS:
            return Caution("no_tag", "Scan the patient's tag first.")
        if self._last.one_of_several:
            return Caution("several_tags", "Several tags were read at once: scan one alone.")
        if (rival := self._last.rival) and not (for_category and rival.categorised):
            text = f"Another tag came in range after {rival.tag}: scan this patient again."
            return Caution("several_tags", text)
        return self._last

    def _with(self, last: _LastTag) -> Placement:
        return self._assignment.within(self._node.picture.incident(last.incident))
