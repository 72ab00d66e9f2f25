"""The truth, in simulated time. Each person, unit and officer is a generator that yields waits."""

import heapq
import itertools
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from simulators.slips.catalogue import HAPPENINGS, SLIPS
from simulators.slips.phones import Phones
from simulators.slips.record import (
    COMMAND,
    FIELDS,
    Act,
    Facts,
    Occurrence,
    Post,
    Verb,
    other_spelling,
)
from simulators.slips.site import Site

# Yields the seconds until it goes on.
Doing = Iterator[float]

MINUTE = 60
HOUR = 3600
DRIVE_MINUTES = {"GEN": 8, "MERCY": 12, "STL": 20}
_ACT_S = 2


@dataclass(eq=False)
class Incident:
    name: str
    drill: bool
    posts: list[Post]
    size: int
    people: list["Person"] = field(default_factory=list)
    # Ready for transport.
    waiting: list["Person"] = field(default_factory=list)
    # Not yet found, or with business at the scene still.
    at_scene: int = 0
    doings: int = 0
    opened: bool = False
    abandoned: bool = False
    last_act_s: float = 0
    # By role, those of the other places that it has.
    places: dict[str, Post] = field(default_factory=dict)
    # Where the team is, and when it last scanned there.
    room: int = 100
    room_used_s: float = -HOUR
    degree_set: bool = False

    def posts_at(self, role: str) -> list[Post]:
        return [post for post in self.posts if post.role == role]


@dataclass(eq=False)
class Person:
    tag: str
    incident: Incident
    # None for the uninjured.
    category: str | None
    place: str = "scene"
    unit: str | None = None
    hospital: str | None = None
    tourniquet: str | None = None
    stop: str | None = None
    unwashed: str | None = None
    bag: str | None = None
    # Those that they wear now. `tag` was the first, and is their name in the drill.
    numbers: list[str] = field(default_factory=list)
    # Those that nobody has joined to the first.
    unjoined: list[str] = field(default_factory=list)
    # The number that was scanned last, and its other spelling if it came in one.
    on_screen: tuple[str, str | None] | None = None

    def facts(self) -> Facts:
        return Facts(self.incident.name, *(getattr(self, name) for name in FIELDS[1:]))


class Note(NamedTuple):
    """For the stories. The judge never sees these."""

    at_s: float
    text: str
    # With no tags, it concerns all who passed this post, or everybody.
    tags: tuple[str, ...] = ()
    post: Post | None = None


class World:
    def __init__(self, site: Site, seed: int, *, careful: bool) -> None:
        self.site = site
        self.now = 0.0
        self.rng = random.Random(seed)
        self.acts: list[Act] = []
        self.occurrences: Counter[Occurrence] = Counter()
        self.notes: list[Note] = []
        self.slips: Counter[str] = Counter()
        self.doors = {post.hospital: post for post in site.posts if post.hospital}
        self.on_divert: str | None = None
        # For each station without a link, its acts since.
        self.unlinked: dict[Post, list[Act]] = {}
        # For each Pi that was switched on with no link and has had none yet, its acts.
        self.untimed: dict[Post, list[Act]] = {}
        self._careful = careful
        self._seed = seed
        self._working: dict[Post, Incident] = {}
        self._roles: dict[Post, str] = {}
        self._dice: dict[str, random.Random] = {}
        self._agenda: list[tuple[float, int, Doing, Incident | None]] = []
        self._turns = itertools.count()
        self._spare_numbers = itertools.count(1)

    def start(self, doing: Doing, incident: Incident | None = None) -> None:
        """What belongs to an incident stops if that is abandoned."""
        if incident:
            incident.doings += 1
        heapq.heappush(self._agenda, (self.now, next(self._turns), doing, incident))

    def run(self) -> None:
        while self._agenda:
            due, _, doing, incident = heapq.heappop(self._agenda)
            self.now = max(self.now, due)
            wait = None if incident and incident.abandoned else next(doing, None)
            if wait is not None:
                heapq.heappush(self._agenda, (self.now + wait, next(self._turns), doing, incident))
            elif incident:
                incident.doings -= 1

    def minutes(self, least: float, most: float) -> float:
        return self.rng.uniform(least, most) * MINUTE

    def happens(self, name: str, *people: Person) -> bool:
        happened = self._throw(name) < HAPPENINGS[name]
        if happened and people:
            self.note(name, *people)
        return happened

    def slip(self, name: str, *people: Person, post: Post | None = None) -> bool:
        if slipped := self._throw(name) < SLIPS[name] and not self._careful:
            self.slips[name] += 1
            self.note(f"SLIP {name}", *people, post=post)
        return slipped

    def note(self, text: str, *people: Person, post: Post | None = None) -> None:
        self.notes.append(Note(self.now, text, tuple(each.tag for each in people), post))

    def occur(self, what: str, incident: Incident, subject: str) -> None:
        """Something true that the product is meant to warn of, however careful the work."""
        self.occurrences[Occurrence(what, incident.name, subject)] += 1

    def other(self, than: str | None, among: Sequence[str]) -> str:
        return self.rng.choice([each for each in among if each != than])

    def spare_number(self) -> str:
        return f"FD-{next(self._spare_numbers):05}"

    def machines(self) -> Site:
        """The site, with its clocks brought up to now."""
        self.now = self.site.advance(self.now)
        return self.site

    def machine_at(self, post: Post) -> Site | Phones:
        return self.machines().at(post)

    def do(self, post: Post, incident: Incident, verb: Verb, *about: Person, **named: Any) -> Act:
        act = Act(post, incident.name, verb, about=tuple(each.tag for each in about), **named)
        if verb == "role" and act.value:
            self._roles[post] = act.value
        act.in_a_drill, act.role = incident.drill, self.role_of(post)
        if act.tag and about:
            self._find_number(act, about[0])
        if post is not COMMAND and self.slip("restart_midway", post=post):
            self.machine_at(post).restart(post)
        if post is not COMMAND and self._working.setdefault(post, incident) is not incident:
            self._working[post] = incident
            self.occur("change of incident", incident, post.name)
        self._perform(act)
        incident.last_act_s = self.now
        if not act.by_touch and verb != "undo" and self.slip("scanned_twice", *about, post=post):
            self._perform(replace(act, warnings=(), words="", refused=False))
        if "looks_alike" in act.warnings and not self.slip("lookalike_unconfirmed", *about):
            self._perform(Act(post, incident.name, "confirm", about=act.about))
        return act

    def role_of(self, post: Post) -> str:
        return self._roles.get(post, post.role)

    def board_is_current(self, incident: Incident) -> bool:
        """Nobody works from a board that says it is missing a station."""
        return incident.opened and not self.unlinked

    def cut(self, post: Post) -> None:
        self.note("link lost", post=post)
        self.machine_at(post).link(post, up=False)
        self.unlinked.setdefault(post, [])

    def mend(self, post: Post) -> None:
        self.note("link back", post=post)
        self.machine_at(post).link(post, up=True)
        for act in self.unlinked.pop(post, ()):
            act.delivered = True
        for act in self.untimed.pop(post, ()):
            act.timed = True

    def _find_number(self, act: Act, person: Person) -> None:
        """A scan reads any tag that they wear, and a touch goes to the record that it opened."""
        if act.verb == "tag":
            if act.tag == person.tag:
                act.tag = self.rng.choice(person.numbers)
            assert act.tag
            if self.slip("other_spelling", person):
                act.spelled = other_spelling(act.tag)
            person.on_screen = act.tag, act.spelled
        elif act.post is COMMAND or person.on_screen is None:
            act.tag = person.numbers[0]
        else:
            act.tag, act.spelled = person.on_screen

    def _perform(self, act: Act) -> None:
        self.now += _ACT_S
        site = self.machines()
        act.at_s = self.now
        act.warnings, act.words, act.refused = site.perform(act)
        # The site may have taken a moment to catch up first.
        act.at_s = site.advance(0)
        self.acts.append(act)
        if act.post in self.unlinked:
            act.delivered = False
            self.unlinked[act.post].append(act)
        if act.post in self.untimed:
            act.timed = False
            self.untimed[act.post].append(act)

    def _throw(self, name: str) -> float:
        """Each has its own die, so that a drill's incidents are the same with and without slips."""
        if name not in self._dice:
            self._dice[name] = random.Random(f"{self._seed} {name}")
        return self._dice[name].random()
