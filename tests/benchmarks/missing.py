"""Matching a list, and one search, among 10,000 patients. All times are of the CPU."""

import random
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from rapidfuzz import fuzz, process

from station.actions.acts import Author
from station.actions.missing.lists import import_list
from station.actions.missing.looking import roll_of
from station.incident.events.patient import Described, Details, Entered
from station.incident.reunification.roll_call import roll_call
from tests.benchmarks._shared import show
from tests.support.browsing.screens import ServedDesk

PATIENTS = 10_000
LISTED = 1000
ROUNDS = 15
_COMMON = (
    "Maria James John Mary Michael Jose David Ana Robert Jennifer Wei Mohammed Linda Daniel Sarah",
    "Smith Garcia Johnson Williams Brown Jones Rodriguez Nguyen Lee Martinez Wang Khan Davis Lopez",
)


def cpu_s(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def people(count, skewed):
    """If `skewed`, a word is as common as in a population. Otherwise hardly any comes twice."""
    rng = random.Random(1)

    def word():
        letters = (
            rng.choice("bdfgklmnprst") + rng.choice("aeiou") for _ in range(rng.randint(2, 4))
        )
        return "".join(letters).title()

    def words(common, kinds):
        if not skewed:
            return [word() for _ in range(count)]
        pool = [*common.split(), *(word() for _ in range(kinds))]
        return rng.choices(pool, [1 / (rank + 5) for rank in range(len(pool))], k=count)

    given = [each + rng.choice(["", "", " A", " J", " M"]) for each in words(_COMMON[0], 1000)]
    names = zip(given, words(_COMMON[1], 5000), strict=True)
    return [
        Details(name=f"{given} {family}", age=n % 90, description=f"{word()} coat")
        for n, (given, family) in enumerate(names)
    ]


def match_a_list(desk, everyone):
    key = desk.incident.id
    rows = "".join(
        f'"{", ".join(p.name.rsplit(" ", 1)[::-1])}",{p.age}\n' for p in everyone[-LISTED:]
    )
    standings = []

    def match():
        standings[:] = roll_call(roll_of(desk.node, key))

    def take():
        import_list(
            Author(desk.node, key), f"Name,Age\n{rows}".encode(), "list", chosen=True, replace=False
        )

    first = cpu_s(take) + cpu_s(match)
    for number, each in enumerate(standings[: LISTED // 2], PATIENTS - LISTED // 2):
        assert (f"35{number:07}", None) in [person.key for person in each.candidates]
    assert not any(each.found for each in standings)
    show(
        f"import and match {LISTED:,} names, with no index yet",
        f"{first:.2f} s",
        "< 5 s",
        first < 5,
    )
    desk.record(Described("N1", Details(name="Maria Newcomer")))
    show("match them again after a new name", f"{cpu_s(match) * 1000:.0f} ms")


def search(desk, everyone):
    names, url = (
        [each.name for each in everyone[:PATIENTS]],
        f"reunification/{desk.incident.id}/search",
    )
    for enquiry in (
        {"name": "Maria Garcia"},
        {"name": "Maria de la Cruz", "age": 30, "description": "blue coat"},
        {"age": 30},
    ):
        ours, plain = [], []
        for number in range(ROUNDS):
            # As at a busy scene, no two searches are of the same patients.
            desk.record(Described(f"N{number}", Details(name=f"New{number} Comer{len(enquiry)}")))
            ours.append(cpu_s(lambda e=enquiry: desk.http.post(url, json=e).raise_for_status()))
            name = enquiry.get("name", "Maria Garcia")
            plain.append(
                cpu_s(lambda n=name: process.extract(n, names, scorer=fuzz.WRatio, limit=25))
            )
        ms, plain_ms = (statistics.median(each) * 1000 for each in (ours, plain))
        figure = f"{ms:.0f} ms, {ms / plain_ms:.1f} times rapidfuzz's {plain_ms:.1f}"
        figure += f" (first {ours[0] * 1000:.0f})"
        show(f"search over HTTP by {', '.join(enquiry)}", figure, "<= 8 times", ms <= 8 * plain_ms)


def main():
    with tempfile.TemporaryDirectory() as folder, closing(ServedDesk(Path(folder))) as desk:
        for skewed in (True, False):
            print("Common names" if skewed else "Names that hardly repeat")
            everyone = people(PATIENTS + LISTED // 2, skewed)
            tags = (f"35{number:07}" for number in range(PATIENTS))
            named = zip(tags, everyone, strict=False)
            desk.afresh().record(
                *(b for tag, p in named for b in (Entered(tag), Described(tag, p)))
            )
            match_a_list(desk, everyone)
            search(desk, everyone)
