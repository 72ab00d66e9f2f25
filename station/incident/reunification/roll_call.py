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
        (each.sought.title, person.key)
        for each in standings
        if each.state != "struck"
        for person in each.candidates
    )
    return [
        each._replace(shared_with=wanted[each.sought.title, each.candidates[0].key] - 1)
        if each.candidates and each.state != "struck"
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
        return _struck(roll, sought, proposed)
    verdicts = roll.verdicts(sought.id)
    doubts = {key: each.doubt for key, each in verdicts.items() if each.doubt}
    firm = [roll.people[key] for key, each in verdicts.items() if each.is_firm]
    doubt = next(iter(doubts.values()), None)
    if firm:
        if doubt:
            other = next(iter(doubts))[0] or "someone at the centre"
            doubt = f"Another match, with {other}, is in doubt. {doubt}"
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


def _struck(roll: Roll, sought: Sought, proposed: list[Person]) -> Standing:
    """Whoever was said not to have been there may turn up all the same."""
    verdicts = roll.verdicts(sought.id)
    confirmed = [roll.people[key] for key, it in verdicts.items() if it.same and key in roll.people]
    fitting = [each for each in proposed if each.key not in verdicts]
    # One who was listed twice, and is found under the other entry, is no news.
    candidates = [each for each in confirmed + fitting if not roll.confirmed_as(each.key)]
    doubt = "Struck off, but they may be here. Put them back, or rule this out."
    return Standing(sought, "struck", None, candidates, doubt if candidates else None)
