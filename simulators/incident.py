"""A seeded incident: what each station scans, in order, and what truly happened to each patient.

The truth is written down as the story is made up. It owes nothing to TagTrail's own rules.
"""

import random
from dataclasses import dataclass, field
from typing import Any, NamedTuple

HOSPITALS = ("GENERAL", "MERCY", "ST-LUKE", "NORTH", "BAYSIDE", "UNIVERSITY")
_CATEGORY_SHARES = {"red": 20, "yellow": 30, "green": 44, "grey": 2, "black": 4}
_WORSE = {"green": "yellow", "yellow": "red", "red": "yellow"}
_FIRST_TAG = 350018001


class Post(NamedTuple):
    name: str
    role: str
    hospital: str | None = None
    place: str | None = None


class Step(NamedTuple):
    """What one operator scans in one go: a tag and its category card, say."""

    at_s: float
    station: str
    texts: tuple[str, ...]


@dataclass
class Truth:
    tag: str
    category: str | None = None
    status: str = "treatment"
    unit: str | None = None
    destination: str | None = None
    hospital: str | None = None
    flags: list[str] = field(default_factory=list)


@dataclass
class Scenario:
    posts: list[Post]
    steps: list[Step] = field(default_factory=list)
    truth: dict[str, Truth] = field(default_factory=dict)

    def differences(self, patients: list[dict[str, Any]]) -> list[str]:
        """How the output of `tagtrail patients --json` departs from the truth."""
        return [text for kind in self.compare(patients).values() for text in kind]

    def compare(self, patients: list[dict[str, Any]]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {"lost": [], "duplicated": [], "misplaced": []}
        seen: set[str] = set()
        for patient in patients:
            tag = patient["tag"]
            if tag in seen or tag not in self.truth:
                found["duplicated"].append(f"{tag} is listed once too often")
                continue
            seen.add(tag)
            # Whether a patient is overdue depends on how long the drill took to play.
            shown = {**patient, "flags": sorted(set(patient["flags"]) - {"overdue"})}
            wrong = [
                f"{name} is {shown[name]}, not {value}"
                for name, value in vars(self.truth[tag]).items()
                if shown[name] != value
            ]
            if wrong:
                found["misplaced"].append(f"{tag}: {'; '.join(wrong)}")
        found["lost"] = [f"{tag} is missing" for tag in self.truth if tag not in seen]
        return found


def posts_for(stations: int) -> list[Post]:
    """One of each role first; the rest are shared out, hospitals first."""
    posts = [Post("treatment", "treatment"), Post("loading", "loading")]
    for number in range(stations - 2):
        role = ("hospital", "hospital", "treatment", "loading")[number % 4]
        same = sum(post.role == role for post in posts)
        if role == "hospital":
            code = HOSPITALS[same % len(HOSPITALS)]
            door = f"-{same // len(HOSPITALS) + 1}" if same >= len(HOSPITALS) else ""
            posts.append(Post(f"{code.lower()}{door}", role, code))
        else:
            posts.append(Post(f"{role}-{same + 1}", role))
    return posts


def generate(seed: int, patients: int, stations: int = 4) -> Scenario:
    """From 20 patients up, every kind of mishap happens at least once."""
    return _Story(random.Random(seed), Scenario(posts_for(stations))).tell(patients)


class _Story:
    def __init__(self, rng: random.Random, scenario: Scenario) -> None:
        self._rng = rng
        self._scenario = scenario
        self._hospitals = sorted({post.hospital for post in scenario.posts if post.hospital})
        self._trips = 0

    def tell(self, count: int) -> Scenario:
        rng = self._rng
        mishaps = ["walk_in", "no_treatment", "no_loading", "retriage", "double", "stays"]
        mishaps = (mishaps * max(1, count // 20) + [""] * count)[:count]
        rng.shuffle(mishaps)
        ready: list[tuple[float, Truth]] = []
        for number, mishap in enumerate(mishaps):
            patient = Truth(str(_FIRST_TAG + number))
            self._scenario.truth[patient.tag] = patient
            at_s = self._treat(patient, number * 20 + rng.uniform(0, 15), mishap)
            if mishap in ("walk_in", "no_loading"):
                patient.flags.append("walk_in" if mishap == "walk_in" else "missed_loading")
                self._arrive(patient, rng.choice(self._hospitals), at_s + 120)
            elif mishap != "stays" and patient.category not in ("black", "grey"):
                ready.append((at_s + (30 if patient.category == "red" else 150), patient))
        ready.sort(key=lambda entry: entry[0])
        while ready:
            size = rng.choice((1, 2, 2, 3))
            load, ready = ready[:size], ready[size:]
            self._transport([patient for _, patient in load], load[-1][0], last=not ready)
        self._scenario.steps.sort(key=lambda step: step.at_s)
        for patient in self._scenario.truth.values():
            patient.flags.sort()
        return self._scenario

    def _treat(self, patient: Truth, at_s: float, mishap: str) -> float:
        if mishap == "no_treatment":
            patient.flags.append("missed_treatment")
        if mishap in ("walk_in", "no_treatment"):
            return at_s
        shares = {c: n for c, n in _CATEGORY_SHARES.items() if not mishap or c in _WORSE}
        patient.category = self._rng.choices(list(shares), list(shares.values()))[0]
        station = self._station("treatment")
        tags = [patient.tag] * (2 if mishap == "double" else 1)
        self._step(at_s, station, *tags, f"TT.CAT.{patient.category.upper()}")
        if mishap == "retriage":
            patient.category, at_s = _WORSE[patient.category], at_s + 90
            self._step(at_s, station, patient.tag, f"TT.CAT.{patient.category.upper()}")
        return at_s

    def _transport(self, load: list[Truth], at_s: float, last: bool) -> None:
        self._trips += 1
        # Twelve units go round, so most make several trips.
        unit, destination = f"M{(self._trips - 1) % 12 + 1}", self._rng.choice(self._hospitals)
        tags = [patient.tag for patient in load]
        cards = [*tags, f"TT.HOSP.{destination}"]
        if self._rng.random() < 0.5:
            cards = [cards[-1], *tags]
        # A unit always loads at the same station, as it keeps to its own lane.
        lanes = [post.name for post in self._scenario.posts if post.role == "loading"]
        station = lanes[(self._trips - 1) % 12 % len(lanes)]
        self._step(at_s, station, f"TT.UNIT.{unit}", *cards, "TT.DEPART")
        others = [code for code in self._hospitals if code != destination]
        diverted = self._trips % 25 == 3 and bool(others)
        hospital = self._rng.choice(others) if diverted else destination
        for patient in load:
            patient.unit, patient.destination, patient.status = unit, destination, "en_route"
            if not last:
                patient.flags += ["wrong_hospital"] * diverted
                self._arrive(patient, hospital, at_s + self._rng.uniform(100, 130))

    def _arrive(self, patient: Truth, hospital: str, at_s: float) -> None:
        patient.status, patient.hospital = "arrived", hospital
        self._step(at_s, self._station("hospital", hospital), patient.tag)

    def _station(self, role: str, hospital: str | None = None) -> str:
        posts = self._scenario.posts
        return self._rng.choice([p.name for p in posts if (p.role, p.hospital) == (role, hospital)])

    def _step(self, at_s: float, station: str, *texts: str) -> None:
        self._scenario.steps.append(Step(at_s, station, texts))
