"""The lists as the board shows them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from station.incident.patient import Patient
from station.incident.patients.name_search import search_names
from station.incident.reunification.roll import Roll
from station.incident.reunification.roll_call import Standing, State
from station.web.missing.comparisons import SeenView, SoughtView, seen_view, sought_view

_ORDER = ("possibly_found", "not_found", "found", "struck")


@dataclass(frozen=True, slots=True)
class ListCounts:
    """`in_doubt` were confirmed or struck off, and must be checked again."""

    found: int
    possibly_found: int
    not_found: int
    struck: int
    in_doubt: int


@dataclass(frozen=True, slots=True)
class ListedPerson:
    sought: SoughtView
    state: State
    # Who they were confirmed to be, or else the best of the candidates.
    seen: SeenView | None
    candidates: int
    # Others on the list who have that best candidate too.
    shared_with: int
    doubt: str | None


@dataclass(frozen=True, slots=True)
class ListTitle:
    title: str
    counts: ListCounts


@dataclass(frozen=True, slots=True)
class Manifest:
    counts: ListCounts
    lists: list[ListTitle]
    # No list can be matched with these.
    patients_with_no_name: int
    # Of those asked for. Those in doubt come first, and then the possibly found.
    total: int
    people: list[ListedPerson]


def counts_of(standings: Iterable[Standing]) -> ListCounts:
    states = Counter((each.state, bool(each.doubt)) for each in standings)
    found, possibly, missing, struck = (
        states[state, False] + states[state, True]
        for state in ("found", "possibly_found", "not_found", "struck")
    )
    return ListCounts(
        found, possibly, missing, struck, sum(n for (_, doubt), n in states.items() if doubt)
    )


def manifest_view(
    roll: Roll, standings: list[Standing], asked: list[Standing], page: slice
) -> Manifest:
    titles = dict.fromkeys(each.sought.title or "" for each in standings)
    ordered = sorted(asked, key=lambda each: (not each.doubt, _ORDER.index(each.state)))
    return Manifest(
        counts_of(standings),
        [ListTitle(t, counts_of(s for s in standings if s.sought.title == t)) for t in titles],
        sum(isinstance(p.record, Patient) and not p.traits.names for p in roll.people.values()),
        len(asked),
        [listed_person(roll, each) for each in ordered[page]],
    )


def listed_person(roll: Roll, standing: Standing) -> ListedPerson:
    sought, state, found, candidates, doubt, shared_with = standing
    person = found or next(iter(candidates), None)
    seen = seen_view(roll, person) if person else None
    return ListedPerson(sought_view(sought), state, seen, len(candidates), shared_with, doubt)


def named_like(query: str, standings: list[Standing]) -> list[Standing]:
    """The likeliest first."""
    if not query.strip():
        return standings
    alike = search_names(query, (name for each in standings for name in each.sought.traits.names))
    found = [each for each in standings if each.sought.name in alike]
    return sorted(found, key=lambda each: -alike[each.sought.name or ""])
