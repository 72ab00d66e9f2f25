"""Who has each bag, and where its chain of custody is broken.

A bag goes by the number on it. A checkpoint that scans it takes it in, and a hand-over names
people. Nothing is refused: a link that does not follow from the one before is kept, with a doubt.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from station.incident.command.cases import Case, Look, do
from station.incident.events.base import Event, Moment
from station.incident.events.custody import BagHanded, BagSigned
from station.incident.events.patient import PropertySeen
from station.incident.incident import Incident
from station.incident.patients.cautions import Caution
from station.incident.picture import Picture

# A scan that is `seen` changes nothing about who has the bag.
Step = Literal["taken_in", "seen", "handed", "released"]
NO_NAME = "(name not kept)"


class Doubt(StrEnum):
    GAP = "custody_gap"
    APART = "custody_apart"
    AFTER_RELEASE = "bag_released"
    EVIDENCE_ASTRAY = "evidence_astray"


# With no names, since stations print these and hospitals see them.
DOUBTS = {
    Doubt.GAP: "Gap: the giver is not the one who had it",
    Doubt.APART: "Handed to two people, on machines that were apart",
    Doubt.AFTER_RELEASE: "Turned up after it was released",
    Doubt.EVIDENCE_ASTRAY: "Gap: evidence turned up with no hand-over from its holder",
}


@dataclass(frozen=True)
class Link:
    # It stays the same when the patient is moved to another incident.
    id: str
    event: Event
    at: Moment
    step: Step
    # Of a scan.
    place: str | None = None
    signed: BagSigned | None = None
    doubt: Doubt | None = None

    @property
    def receiver(self) -> str:
        return self.place or (self.signed.receiver if self.signed else NO_NAME)

    @property
    def giver(self) -> str | None:
        return self.signed.giver if self.signed else None

    @property
    def recorded_by(self) -> str:
        """Less the words that say it was made in a browser."""
        return (self.event.who or "").removesuffix("(in a browser)").strip() or self.event.made_at

    def is_to(self, name: str | None) -> bool:
        return bool(self.signed and name and _plain(name) == _plain(self.signed.receiver))


@dataclass
class Bag:
    tag: str
    number: int
    evidence: bool = False
    contents: str | None = None
    links: list[Link] = field(default_factory=list)
    # The link by which it came to whoever has it, after those that were made unaware of it.
    holders: list[Link] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag if self.number == 1 else f"{self.tag} bag {self.number}"

    @property
    def holder(self) -> Link:
        return self.holders[-1]

    @property
    def released(self) -> bool:
        return all(each.step == "released" for each in self.holders)

    def doubt_key(self, link: Link) -> str:
        return f"custody@{link.id}:{self.tag}"


def bags_of(picture: Picture, incident: Incident) -> list[Bag]:
    """In the order in which they were first recorded."""
    tags = incident.histories.names("bag")
    bags = [bag for tag in tags for bag in bags_bearing(picture, incident, tag)]
    return sorted(bags, key=lambda bag: (bag.links[0].at.ms, bag.tag, bag.number))


def has_bags(picture: Picture, incident: Incident) -> bool:
    return any(bags_bearing(picture, incident, tag) for tag in incident.histories.names("bag"))


def bags_bearing(picture: Picture, incident: Incident, tag: str) -> list[Bag]:
    history = incident.histories.of("bag", tag)
    folded = incident.derived(Bag, dict[str, tuple[list[Event], list[Bag]]])
    # A history is the same list for as long as nothing in it changes.
    if history and (tag not in folded or folded[tag][0] is not history):
        folded[tag] = history, _fold(incident, tag, picture.withdrawals.standing(history, tag))
    return folded[tag][1] if history else []


def cautions_for(picture: Picture, incident: Incident, tag: str, event: Event) -> list[Caution]:
    """What a link that was just recorded has earned."""
    links = (link for bag in bags_bearing(picture, incident, tag) for link in bag.links)
    return [
        Caution(link.doubt, f"{DOUBTS[link.doubt]}. Check the bag's log, or undo.", tag)
        for link in links
        if link.event.id == event.id and link.doubt
    ]


def is_accepted(incident: Incident, bag: Bag, link: Link) -> bool:
    return bool(incident.histories.of("acknowledged", bag.doubt_key(link)))


def custody_cases(picture: Picture, incident: Incident) -> Iterator[tuple[str, Case]]:
    for bag in bags_of(picture, incident):
        for link in bag.links:
            # Without the names, as at a hospital's station, a gap may be none.
            if link.doubt and (link.place or link.signed) and not is_accepted(incident, bag, link):
                accept = do("Accept", "acknowledgements", exception=bag.doubt_key(link))
                text = f"{bag.name}. {DOUBTS[link.doubt]}"
                yield "custody", Case(text, (Look("Log", "bags", bag.tag), accept), since=link.at)


def _fold(incident: Incident, tag: str, events: list[Event]) -> list[Bag]:
    names = {each.body.link: each.body for each in events if isinstance(each.body, BagSigned)}
    bags: dict[int, Bag] = {}
    for event in events:
        body, at = event.body, incident.when(event)
        if isinstance(body, BagHanded):
            bag = bags.setdefault(body.bag, Bag(tag, body.bag))
            _hand(bag, event, at, body, names.get(body.link))
        elif isinstance(body, PropertySeen):
            if not bags:
                bags[1] = Bag(tag, 1)
            # Bags that bear one number scan alike. It is taken for one that is still in our care.
            likely = [bag for bag in bags.values() if not bag.released] or [*bags.values()][-1:]
            for bag in likely:
                _scan(bag, event, at, body.place, surely=len(likely) == 1)
    return [bags[number] for number in sorted(bags)]


def _hand(bag: Bag, event: Event, at: Moment, body: BagHanded, signed: BagSigned | None) -> None:
    step: Step = "released" if body.released else "handed"
    people = [each for each in bag.holders if not each.place]
    giver, receiver = (signed.giver, signed.receiver) if signed else (None, None)
    unknown = [each for each in people if not event.knew_of(each.event)]
    # Giver and receiver may each have recorded the same hand-over, or this adds particulars.
    twice = (body.amends and not unknown) or any(
        each.step == step
        and each.is_to(receiver)
        and (giver is None or each.is_to(giver) or _plain(giver) == _plain(each.giver or ""))
        for each in people
    )
    follows = twice or any(body.after == each.id or each.is_to(giver) for each in people)
    rivals = [] if follows else unknown
    doubt = None
    if people and bag.released and not twice:
        doubt = Doubt.AFTER_RELEASE
    elif people and not follows:
        doubt = Doubt.APART if rivals else Doubt.GAP
    link = Link(body.link, event, at, step, None, signed, doubt)
    bag.links.append(link)
    bag.holders = [*rivals, link]
    bag.evidence |= body.evidence
    bag.contents = (signed and signed.contents) or bag.contents


def _scan(bag: Bag, event: Event, at: Moment, place: str, *, surely: bool) -> None:
    last = bag.links[-1] if bag.links else None
    if last and last.place == place and (last.doubt or last.event.who == event.who):
        # A second beep, which adds no link.
        return
    was_at = next((each.place for each in reversed(bag.links) if each.place), None)
    stays = not surely or place == was_at
    doubt = None
    if last and bag.released:
        doubt, stays = Doubt.AFTER_RELEASE, False
    elif bag.evidence and not (stays or bag.holder.place):
        doubt = Doubt.EVIDENCE_ASTRAY
    first = event.moved or event
    step: Step = "seen" if stays else "taken_in"
    link = Link(f"{first.run}.{first.seq}", event, at, step, place, None, doubt)
    bag.links.append(link)
    if not stays:
        bag.holders = [link]


def _plain(name: str) -> str:
    return " ".join(name.casefold().replace(".", " ").replace(",", " ").split())
