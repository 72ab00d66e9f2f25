"""Which candidates are shown, and in what order."""

from collections.abc import Mapping, Sequence
from heapq import nsmallest

from station.incident.reunification.matching import Fit
from station.incident.reunification.people import Key, Person
from station.incident.reunification.roll import Verdict

MOST_CANDIDATES = 25


def shortlist(
    people: Sequence[Person], fits: Sequence[Fit | None], verdicts: Mapping[Key, Verdict]
) -> tuple[list[tuple[Person, Fit | None]], int]:
    """The confirmed, the best of the undecided, and those ruled out; and how many are left out."""
    by_verdict: dict[bool | None, list[tuple[float, str, int]]] = {True: [], None: [], False: []}
    for index, (person, fit) in enumerate(zip(people, fits, strict=True)):
        verdict = verdicts.get(person.key) if verdicts else None
        if fit or verdict:
            rank = -fit.score if fit else 0, person.key[0] or "", index
            by_verdict[verdict.same if verdict else None].append(rank)
    best = nsmallest(MOST_CANDIDATES, by_verdict[None])
    shown = [*sorted(by_verdict[True]), *best, *sorted(by_verdict[False])]
    return [(people[index], fits[index]) for *_, index in shown], len(by_verdict[None]) - len(best)
