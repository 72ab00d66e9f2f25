"""A bag changes hands."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from station.actions.acts import Act, Author, Draft, drafting
from station.incident.cards import CardKind, card_in
from station.incident.command.custody import Bag, bags_bearing, cautions_for
from station.incident.errors import ConflictError, ErasedError, NotFoundError, RefusedError
from station.incident.events.custody import BagHanded, BagSigned
from station.incident.events.patient import PropertySeen
from station.incident.filing.shared_tags import SEVERAL_INCIDENTS
from station.incident.numbering.lookalikes import patients_like
from station.incident.patients.cautions import Caution
from station.incident.tags import TagRules, checked_tag
from station.journal.node import new_id


class HandOver(NamedTuple):
    receiver: str
    giver: str | None = None
    released: bool = False
    # None for the only one that bears the number.
    bag: int | Literal["new"] | None = None
    evidence: bool = False
    identification: str | None = None
    contents: str | None = None
    note: str | None = None


def number_on_bag(text: str, rules: TagRules) -> str:
    """From a belongings stub, a sticker or a keyboard."""
    card = card_in(text)
    if card is None:
        return rules.tag_in(text) if rules.accepts(text) else checked_tag(text)
    if card.kind is not CardKind.PROPERTY or not card.value:
        raise RefusedError("that is a control card; scan the number on the bag")
    return card.value


def take_in(by: Author, tag: str, place: str) -> Act:
    """A checkpoint has scanned it."""
    with drafting(by) as draft:
        draft.add(PropertySeen(tag, place))
        homes = [] if draft.incident.patient(tag) else draft.picture.incidents.values()
        if alike := [each for home in homes for each in patients_like(home, tag) if each != tag]:
            text = f"No patient has this number. If the bag is {alike[0]}'s, undo and type that."
            draft.warn([Caution("bag_without_patient", text)], tag)
        draft.warn(_other_wearers(draft, tag), tag)
        return _judged(draft, draft.record("Belongings noted, not the patient.", tag), tag)


def _other_wearers(draft: Draft, tag: str) -> Iterator[Caution]:
    """Bags stray, so unlike a patient, one is no likelier to be this place's than another's."""
    owner = draft.incident.patient(tag)
    for other in draft.picture.all_incidents():
        wearer = other.patient(tag)
        if owner and wearer and wearer.first_seen.ms > owner.first_seen.ms:
            text = f"{other.title[:50]} has used this tag since. If it is their bag, tell Command."
            yield Caution(SEVERAL_INCIDENTS, text)


def hand_over(by: Author, number: str, wanted: HandOver) -> Act:
    with drafting(by) as draft:
        if draft.incident.purged:
            raise ErasedError("this incident was purged and keeps no names; note it on paper")
        tag = draft.picture.printed_tag(number)
        bags = bags_bearing(draft.picture, draft.incident, tag)
        bag = _chosen(tag, bags, wanted)
        done = "released" if wanted.released else "handed over"
        same = bool(bag.links) and _has_it_already(bag, wanted)
        if same and not _adds_particulars(bag, wanted):
            return Act(f"{bag.name} is already {done} to them.", tag=tag, repeat=True)
        link = new_id()
        draft.add(
            BagHanded(
                tag=tag,
                link=link,
                bag=bag.number,
                released=wanted.released,
                evidence=wanted.evidence,
                amends=same,
                after=next((each.id for each in bag.holders if each.is_to(wanted.giver)), None),
            ),
            BagSigned(
                tag=tag,
                link=link,
                receiver=wanted.receiver,
                giver=wanted.giver,
                identification=wanted.identification,
                contents=wanted.contents,
                note=wanted.note,
            ),
        )
        doubts = []
        if not (bags or wanted.evidence or draft.incident.patient(tag)):
            text = f"This incident has no patient {tag}. Undo if the number is wrong."
            doubts.append(Caution("bag_without_patient", text))
        if wanted.released and (bag.evidence or wanted.evidence) and not wanted.identification:
            text = "Evidence was released with no identification noted. Undo, and note it."
            doubts.append(Caution("evidence_released", text))
        act = draft.record(f"{bag.name} is {done}.")
        return _judged(draft, act._replace(tag=tag, cautions=(*act.cautions, *doubts)), tag)


def _chosen(tag: str, bags: list[Bag], wanted: HandOver) -> Bag:
    if wanted.bag == "new" or (wanted.bag is None and not bags):
        return Bag(tag, max((each.number for each in bags), default=0) + 1)
    if wanted.bag is not None:
        if found := [each for each in bags if each.number == wanted.bag]:
            return found[0]
        raise NotFoundError(f"{tag} has no bag {wanted.bag}; choose one from the list")
    if len(bags) > 1:
        raise ConflictError(f"{len(bags)} bags bear {tag}; choose one in the list")
    return bags[0]


def _has_it_already(bag: Bag, wanted: HandOver) -> bool:
    is_theirs = all(each.is_to(wanted.receiver) for each in bag.holders)
    return is_theirs and bag.released == wanted.released


def _adds_particulars(bag: Bag, wanted: HandOver) -> bool:
    """If not, it is a second beep."""
    signed = bag.holder.signed
    assert signed is not None
    return (
        wanted.evidence > bag.evidence
        or wanted.contents not in (None, bag.contents)
        or wanted.note not in (None, signed.note)
        or wanted.identification not in (None, signed.identification)
    )


def _judged(draft: Draft, act: Act, tag: str) -> Act:
    """The chain is all the record that its warnings need."""
    incident = draft.picture.incidents[act.incident or ""]
    found = cautions_for(draft.picture, incident, tag, act.events[0])
    return act._replace(cautions=(*found, *act.cautions))
