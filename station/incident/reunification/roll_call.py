"""Who on the lists is found, possibly found, and not yet found."""

from collections import Counter
from typing import Literal, NamedTuple

from station.incident.reunification.matching import proposals
from station.incident.reunification.people import Key, Person
from station.incident.reunification.roll import Roll, Sought

State = Literal["found", "possibly_found", "not_found", "struck"]


class Standing(NamedTuple):
    sought: Sought
    state: State
    # Only a person's word, which nothing has shaken since, makes anyone found.
    found: Person | None
    # The best first. One whose confirmation is in doubt is a candidate again.
    candidates: list[Person]
    doubt: str | None
    # How many others on the list have the best candidate among theirs too.
    shared_with: int = 0


def roll_call(roll: Roll) -> list[Standing]:
    """In the order of the lists."""
    listed = [each for each in roll.sought.values() if each.title is not None]
    people = list(roll.people.values())
    proposed = proposals([each.traits for each in listed], [p.traits for p in people], roll.names)
    standings = []
    for sought, fits in zip(listed, proposed, strict=True):
        ranked = sorted(fits, key=lambda each: (-each[1].score, people[each[0]].key[0] or ""))
        standings.append(_standing(roll, sought, [people[number] for number, _ in ranked]))
    wanted = Counter[tuple[str | None, Key]](
        (each.sought.title, person.key) for each in standings for person in each.candidates
    )
    return [
        each._replace(shared_with=wanted[each.sought.title, each.candidates[0].key] - 1)
        if each.candidates
        else each
        for each in standings
    ]


def report_standings(roll: Roll) -> list[Standing]:
    """Of the open reports, newest first. Only doubted matches are candidates here."""
    reports = [each for each in roll.sought.values() if each.title is None]
    standings = (_standing(roll, each, []) for each in reversed(reports))
    return [each for each in standings if each.doubt or not each.sought.closed]


def _standing(roll: Roll, sought: Sought, proposed: list[Person]) -> Standing:
    if sought.struck:
        return Standing(sought, "struck", None, [], None)
    verdicts = roll.verdicts(sought.id)
    doubts = {key: each.doubt for key, each in verdicts.items() if each.doubt}
    firm = [roll.people[key] for key, each in verdicts.items() if each.is_firm]
    doubt = next(iter(doubts.values()), None)
    if firm:
        return Standing(sought, "found", min(firm, key=lambda p: not p.key[0]), [], doubt)
    candidates = [roll.people[key] for key in sorted(doubts, key=str) if key in roll.people]
    candidates += [
        each
        for each in proposed
        if each.key not in verdicts and not roll.is_taken(sought.id, each.key)
    ]
    return Standing(
        sought, "possibly_found" if candidates else "not_found", None, candidates, doubt
    )
