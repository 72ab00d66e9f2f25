"""Which candidates are shown, and in what order."""

from collections.abc import Mapping, Sequence
from heapq import nsmallest

from station.incident.reunification.matching import Fit, comparison, fits_of, not_ruled_out
from station.incident.reunification.people import Key, Person
from station.incident.reunification.roll import Roll, Sought, Verdict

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


def who_they_may_be(roll: Roll, sought: Sought, *, widely: bool) -> tuple[list[Person], int]:
    """`widely` adds all the unidentified whom nothing rules out."""
    people, verdicts = list(roll.people.values()), roll.verdicts(sought.id)
    fits = fits_of(sought.traits, [each.traits for each in people], roll.names)
    for index, person in enumerate(people):
        if (
            not fits[index]
            and widely
            and person.key[0]
            and not_ruled_out(sought.traits, person.traits)
        ):
            # Below all who fit, and those with no name first.
            fits[index] = Fit(-10 - len(person.traits.names), (), ())
    shown, left_out = shortlist(people, fits, verdicts)
    return [person for person, _ in shown], left_out


def who_this_may_be(roll: Roll, person: Person) -> tuple[list[Sought], int]:
    """Whoever fits, and then all who are still sought and whom nothing rules out."""
    verdicts, undecided = roll.verdicts_on(person.key), []
    for index, sought in enumerate(roll.sought.values()):
        if sought.id in verdicts or sought.struck:
            continue
        fit = comparison(sought.traits, person.traits)
        alike = not fit.differs and any("name" in trait for trait in fit.agrees)
        if (
            alike
            or "name" in fit.agrees
            or (
                not_ruled_out(sought.traits, person.traits)
                and not sought.closed
                and not any(each.is_firm for each in roll.verdicts(sought.id).values())
            )
        ):
            # A report may have a photo, and a list never has.
            undecided.append((-fit.score, sought.title is not None, index, sought))
    best = [each[-1] for each in nsmallest(MOST_CANDIDATES, undecided)]
    decided = {
        same: [roll.sought[id_] for id_ in verdicts if verdicts[id_].same is same]
        for same in (True, False)
    }
    return [*decided[True], *best, *decided[False]], len(undecided) - len(best)
