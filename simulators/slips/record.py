"""What the judge is given: the acts with their signals, the truth, and what the board showed."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

# The drill's time counts from 2026-03-14 14:00:00 UTC.
START_S = 1_773_496_800
BOARD = "board"
# In place of a warning's code.
REFUSED = "refused"
PLACES = ("collection", "decon", "morgue", "shelter")

Verb = Literal[
    "tag",
    "category",
    "care",
    "outcome",
    "unit",
    "hospital",
    "divert",
    "depart",
    "load",
    "unload",
    "undo",
    "choose",
    "arrived",
    "arrived_by_link",
    "registered",
    "on_divert",
    "off_divert",
    "link",
    "confirm",
    "retag",
    "bag",
    "bags",
    "hand_over",
    "role",
    "room",
    "searched",
    "contaminated",
    "degree",
    "release",
    "check_out",
]


def other_spelling(tag: str) -> str:
    """With Codabar's letters, or without the separator."""
    return f"A{tag}B" if tag.isdecimal() else tag.replace("-", "")


def as_printed(text: str) -> str:
    return re.sub(r"^FD(?=\d)", "FD-", re.sub(r"^A(\d+)B$", r"\1", text))


class Post(NamedTuple):
    name: str
    role: str
    hospital: str | None = None
    phone: bool = False


COMMAND = Post(BOARD, BOARD)


@dataclass(slots=True)
class Act:
    """One scan, card, touch or click. A card names no tag and no unit but its own."""

    post: Post
    # The incident at which the responder truly works.
    incident: str
    verb: Verb
    tag: str | None = None
    unit: str | None = None
    hospital: str | None = None
    # A category, an outcome, a new number, a role, a room, a receiver, or whether a mode is on.
    value: str | None = None
    giver: str | None = None
    # What the post is set to, if a card may have changed that.
    role: str | None = None
    # The tag as a scanner that is set up otherwise sent it.
    spelled: str | None = None
    by_touch: bool = False
    in_a_drill: bool = False
    # The patients whom the responder had in mind.
    about: tuple[str, ...] = ()
    at_s: float = 0
    # The codes of its warnings. With none, the signal was good.
    warnings: tuple[str, ...] = ()
    words: str = ""
    refused: bool = False
    # Whether its station has had a link since.
    delivered: bool = True
    # False while its station has had no link since it was switched on, and so knows no time.
    timed: bool = True

    def __str__(self) -> str:
        named = " ".join(
            filter(None, (self.spelled or self.tag, self.unit, self.value, self.hospital))
        )
        how = "click" if self.post is COMMAND else "touch" if self.by_touch else "scan"
        signal = f"WARNING {', '.join(self.warnings)}" if self.warnings else "good"
        at = f" as {self.role}" if self.role not in (None, self.post.role) else ""
        late = "" if self.delivered else " (not yet delivered)"
        return f"{self.post.name}{at}: {how} {self.verb} {named} -> {signal}: {self.words}{late}"


class Occurrence(NamedTuple):
    what: str
    incident: str
    # A tag, a hospital or a station.
    subject: str


class Facts(NamedTuple):
    """`unit` is the one from the scene. `hospital` is where they are, were last, or are bound."""

    incident: str | None = None
    category: str | None = None
    place: str | None = None
    unit: str | None = None
    hospital: str | None = None
    # "on", if one is.
    tourniquet: str | None = None
    # A room, or one of PLACES, for as long as they are there.
    stop: str | None = None
    # "yes", if they are contaminated and have not been through decon.
    unwashed: str | None = None
    # Who has their belongings.
    bag: str | None = None

    def __str__(self) -> str:
        return ", ".join(f"{name} {value}" for name, value in self._asdict().items() if value)


FIELDS = Facts._fields


class Shown(NamedTuple):
    facts: Facts
    # Its flags, and the kinds of exception that list it.
    marks: frozenset[str] = frozenset()


@dataclass
class Board:
    # By incident and tag. An incident that Command never opened goes by its id.
    patients: dict[tuple[str, str], Shown] = field(default_factory=dict)
    # For each further id of a record, the one under which it is listed above.
    aliases: dict[tuple[str, str], str] = field(default_factory=dict)
    # The tags that wait for Command to place them.
    unsorted: set[str] = field(default_factory=set)
    # Exceptions that name no patient: incident, text and kind.
    remarks: set[tuple[str, str, str]] = field(default_factory=set)


class Look(NamedTuple):
    """The board against the truth, at one moment."""

    at_s: float
    # With each person's tag. Two people can wear one number, and one can have two records.
    truth: list[tuple[str, Facts]]
    board: Board
