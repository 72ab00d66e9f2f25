"""How well a person fits an enquiry. It finds candidates; only a person makes a match."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from station.incident.events.patient import Sex
from station.incident.events.reunification import Enquiry
from station.incident.names import is_unspaced, name_words
from station.incident.patients.name_search import (
    PART_OF_NAME,
    WHOLE_NAME,
    NameIndex,
    name_likeness,
)

_OLDEST_CHILD = 12
# The same words, or the same but for a middle name or one like sound.
_SAME_NAME = 0.95

_FILLER = frozenset(name_words("a an and the in on of with has wears wearing"))
# Searching for these would ask, by the back door, who has died.
_OF_DEATH = frozenset(name_words("dead deceased died death doa body corpse morgue fatal expectant"))


class Traits(NamedTuple):
    """What is known of a person. Documents found with them give further names."""

    names: tuple[str, ...] = ()
    name_confirmed: bool = False
    age: int | None = None
    child: bool = False
    sex: Sex | None = None
    description: str | None = None
    # Either of two, if it was written so that it reads both ways.
    birth_dates: tuple[date, ...] = ()


class Fit(NamedTuple):
    # For ranking only.
    score: float
    agrees: tuple[str, ...]
    differs: tuple[str, ...]


def traits_sought(enquiry: Enquiry) -> Traits:
    names = (enquiry.name,) if enquiry.name else ()
    return Traits(names, age=enquiry.age, sex=enquiry.sex, description=enquiry.description)


def fits_of(
    sought: Traits, people: Sequence[Traits], index: NameIndex | None = None
) -> list[Fit | None]:
    """One for each of the people, and None for one who is no candidate."""
    index, names = index or NameIndex(), (name for each in people for name in each.names)
    alike = index.search(sought.names[0], names) if sought.names else {}
    described, unlike = _shares_of(sought.description, people, index), alike.keys().isdisjoint
    # Thousands of people differ from the one sought in only a few hundred ways.
    known: dict[object, Fit | None] = {}
    found: list[Fit | None] = []
    for traits in people:
        own, confirmed, age, child, sex, description, born = traits
        share = described.get(description, 0)
        likeness = 0 if unlike(own) else max(alike.get(name, 0) for name in own)
        if sought.names and own and not (likeness or share):
            found.append(None)
            continue
        way = likeness, share, not own, confirmed, age, child, sex, sought.birth_dates and born
        if way not in known:
            known[way] = _fit(sought, traits, likeness, share)
        found.append(known[way])
    return found


def proposals(
    listed: Sequence[Traits], people: Sequence[Traits], index: NameIndex
) -> Iterator[list[tuple[int, Fit]]]:
    """For each on a list, the people who are worth a look, by their place in `people`.

    It takes a whole name or a birth date. Half a name would make every Smith possibly found.
    """
    known_by: defaultdict[object, list[int]] = defaultdict(list)
    for number, traits in enumerate(people):
        for mark in (*traits.names, *traits.birth_dates):
            known_by[mark].append(number)
    names = (mark for mark in known_by if isinstance(mark, str))
    matches = index.match((each.names[0] for each in listed), names)
    for sought in listed:
        alike = matches[sought.names[0]]
        likeness = {
            n: alike[name]
            for name in sorted(alike, key=alike.__getitem__)
            for n in known_by.get(name, ())
        }
        for number in (n for day in sought.birth_dates for n in known_by.get(day, ())):
            likeness.setdefault(number, likeness_of(sought, people[number]))
        found = []
        for number, score in likeness.items():
            if fit := _fit(sought, people[number], score, 0):
                fit = graded(fit, sought, people[number], score)
                if "name" in fit.agrees or not fit.differs:
                    found.append((number, fit))
        yield found


def graded(fit: Fit, sought: Traits, traits: Traits, likeness: float) -> Fit:
    """Says "name" only of the same name, and not of Maria for Maria Lopez, or of Joan for John."""
    if "name" not in fit.agrees or likeness == 1:
        return fit
    if any(all(map(_is_one_word, each.names)) for each in (sought, traits)):
        return Fit(fit.score - 2, ("part of the name", *fit.agrees[1:]), fit.differs)
    return fit if likeness >= _SAME_NAME else fit._replace(agrees=("a like name", *fit.agrees[1:]))


def likeness_of(sought: Traits, traits: Traits) -> float:
    return max((name_likeness(a, b) for a in sought.names for b in traits.names), default=0)


def comparison(sought: Traits, traits: Traits) -> Fit:
    """Of any two, however unlike."""
    likeness = likeness_of(sought, traits)
    share = _shares_of(sought.description, [traits], NameIndex()).get(traits.description, 0)
    return graded(_weighed(sought, traits, likeness, share), sought, traits, likeness)


def not_ruled_out(sought: Traits, traits: Traits) -> bool:
    """For the unidentified, of whom there may be no more than a photo, or a stranger's licence."""
    return not (traits.name_confirmed or differences(sought, traits))


def differences(first: Traits, second: Traits) -> set[str]:
    """Apart from their names."""
    return set(_weighed(first, second, 1, 0).differs)


def could_be_one(first: Traits, second: Traits) -> bool:
    """Whether two who are sought may be one person, of whom two people have asked."""
    named = first.names and second.names
    return not differences(first, second) and (
        not named or likeness_of(first, second) >= WHOLE_NAME
    )


def _is_one_word(name: str) -> bool:
    words = name_words(name)
    return len(words) == 1 and not is_unspaced(words[0])


def _shares_of(
    description: str | None, people: Sequence[Traits], index: NameIndex
) -> dict[str | None, float]:
    """By their description: how much of this one it has, if any."""
    wanted = set(name_words(description or "")) - _FILLER
    if not wanted:
        return {}
    noted = (each.description for each in people if each.description)
    shared = index.describing(wanted, noted, _FILLER | _OF_DEATH)
    return {text: number / len(wanted) for text, number in shared.items()}


def _fit(sought: Traits, traits: Traits, likeness: float, share: float) -> Fit | None:
    fit = _weighed(sought, traits, likeness, share)
    if "name" in fit.agrees:
        return fit
    if fit.differs == ("name",):
        # An unconfirmed name may have come out of somebody else's handbag.
        return fit if "description" in fit.agrees and not traits.name_confirmed else None
    return fit if fit.agrees and not fit.differs else None


def _weighed(sought: Traits, traits: Traits, likeness: float, share: float) -> Fit:
    # Each trait that both sides state: how far it speaks for or against.
    weights: dict[str, float] = {}
    if sought.names and traits.names:
        part = PART_OF_NAME <= likeness < WHOLE_NAME
        weights["part of the name" if part else "name"] = (
            6 * likeness if likeness >= PART_OF_NAME else -2
        )
    if sought.birth_dates and traits.birth_dates:
        weights["birth date"] = 3 if set(sought.birth_dates) & set(traits.birth_dates) else -2
    elif sought.age is not None and traits.age is not None:
        # At a scene ages are guessed, and more loosely the older the person.
        gap, leeway = abs(sought.age - traits.age), max(3, sought.age / 4)
        weights["age"] = 1.5 - gap / leeway if gap <= leeway else -1
    elif sought.age is not None and traits.child:
        weights["age"] = 0.5 if sought.age <= _OLDEST_CHILD else -1
    if sought.sex and traits.sex:
        weights["sex"] = 0.5 if sought.sex == traits.sex else -1
    if share:
        weights["description"] = 3 * share
    agrees = tuple(trait for trait, weight in weights.items() if weight > 0)
    differs = tuple(trait for trait, weight in weights.items() if weight < 0)
    return Fit(sum(weights.values()), agrees, differs)
