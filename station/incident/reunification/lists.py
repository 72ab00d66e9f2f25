"""Passenger lists, class rolls and staff lists, and what a new file changes in them.

Nobody is lost by an import: a name that the file lacks stays, unless a person asks to replace.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from hashlib import sha256
from itertools import count
from typing import NamedTuple

from msgspec import structs

from station.incident.errors import NotFoundError
from station.incident.events.base import Event, Moment
from station.incident.events.patient import Details
from station.incident.events.reunification import ListChanged, Listed
from station.incident.incident import Incident
from station.incident.names import name_words
from station.incident.patients.definitions import age_on
from station.incident.patients.name_search import NameIndex, name_likeness
from station.incident.reunification.matching import Traits, differences

# The most that fit into an event, however long their texts are.
_PEOPLE_PER_EVENT = 16
_REMOVED_PER_EVENT = 1000
# So many names in common are no chance.
_TELLING_OVERLAP = 3
_ID_PREFIX = "L-"

# By title, and then by id.
Lists = Mapping[str, Mapping[str, Listed]]


class Revision(NamedTuple):
    """What a file does to one list."""

    title: str
    is_new: bool
    added: list[Listed]
    # Each as it was, and as it will be.
    corrected: list[tuple[Listed, Listed]]
    unchanged: int
    # On the list, and not in the file.
    absent: list[Listed]
    # Of those added, the ones whose name another list has too.
    on_other_lists: list[Listed]


def lists_of(incident: Incident) -> Lists:
    """What it gives stays valid, and is the same object until a list changes."""
    events = incident.histories.of("lists")
    kept: list[tuple[list[Event], Lists]] = incident.derived(lists_of, list)
    if not kept or kept[0][0] is not events:
        kept[:] = [(events, _folded(events))]
    return kept[0][1]


def _folded(events: list[Event]) -> Lists:
    lists: defaultdict[str, dict[str, Listed]] = defaultdict(dict)
    for body in (event.body for event in events if isinstance(event.body, ListChanged)):
        lists[body.title].update((each.id, each) for each in body.people if each.id)
        for id_ in body.removed:
            lists[body.title].pop(id_, None)
    return {title: people for title, people in lists.items() if people}


def is_listed_id(id_: str) -> bool:
    """No report's id has a dash."""
    return id_.startswith(_ID_PREFIX)


def known_title(lists: Lists, title: str) -> str:
    if found := _title_like(lists, title):
        return found
    raise NotFoundError(f"there is no such list; choose from: {', '.join(lists) or 'none'}")


def traits_listed(listed: Listed, day: Moment | None = None) -> Traits:
    """`day` is when the age is wanted, if a birth date must give it."""
    age = listed.age
    if age is None and day and listed.birth_dates:
        worked_out = age_on(Details(birth_date=listed.birth_dates[0]), day)
        age = worked_out.years if worked_out else None
    return Traits((listed.name,), age=age, sex=listed.sex, birth_dates=listed.birth_dates)


def revision_of(
    lists: Lists, rows: Sequence[Listed], title: str, *, chosen: bool, replace: bool
) -> Revision:
    """Unless a person has `chosen` the title, the names tell whether it is a list that is known."""
    known = _title_like(lists, title)
    if chosen:
        title = known or title
        pairs = _pairs(rows, lists.get(title, {}).values(), replace)
    else:
        tried = {each: _pairs(rows, people.values(), replace) for each, people in lists.items()}
        same = [
            each
            for each, found in tried.items()
            if _is_same_list(len(found), len(rows), len(lists[each]), each == known)
        ]
        if same:
            title = max(same, key=lambda each: (len(tried[each]), each == known))
        elif known and replace:
            title = known
        elif known:
            numbered = (f"{title[:190]} ({number})" for number in count(2))
            title = next(each for each in numbered if not _title_like(lists, each))
        pairs = tried.get(title, {})
    before = lists.get(title, {})
    taken, added, corrected = set(before), [], []
    for number, row in enumerate(rows):
        if (old := pairs.get(number)) is None:
            added.append(structs.replace(row, id=_new_id(title, row, taken)))
        elif (new := structs.replace(row, id=old.id, struck=old.struck)) != old:
            corrected.append((old, new))
    paired = {each.id for each in pairs.values()}
    others = {_words(p) for each, people in lists.items() if each != title for p in people.values()}
    return Revision(
        title,
        not before,
        added,
        corrected,
        len(pairs) - len(corrected),
        [each for each in before.values() if each.id not in paired],
        [each for each in added if _words(each) in others],
    )


def changes(
    title: str, people: Sequence[Listed], removed: Collection[Listed] = ()
) -> Iterator[ListChanged]:
    for start in range(0, len(people), _PEOPLE_PER_EVENT):
        yield ListChanged(title, tuple(people[start : start + _PEOPLE_PER_EVENT]))
    ids = [each.id for each in removed if each.id]
    for start in range(0, len(ids), _REMOVED_PER_EVENT):
        yield ListChanged(title, removed=tuple(ids[start : start + _REMOVED_PER_EVENT]))


def _title_like(lists: Lists, title: str) -> str | None:
    return next((each for each in lists if each.casefold() == title.casefold()), None)


def _is_same_list(shared: int, rows: int, listed: int, same_title: bool) -> bool:
    if same_title or shared >= _TELLING_OVERLAP:
        return 2 * shared > min(rows, listed)
    return 2 * shared > max(rows, listed)


def _new_id(title: str, row: Listed, taken: set[str]) -> str:
    """The same wherever the file is imported, so that two machines do not list a person twice."""
    about = title, _words(row), row.birth_dates, row.age, row.sex, row.reference
    ids = (_ID_PREFIX + sha256(repr((about, n)).encode()).hexdigest()[:20] for n in count())
    taken.add(id_ := next(each for each in ids if each not in taken))
    return id_


def _words(listed: Listed) -> tuple[str, ...]:
    return tuple(sorted(name_words(listed.name)))


def _pairs(rows: Sequence[Listed], listed: Collection[Listed], replace: bool) -> dict[int, Listed]:
    """By the number of each row that is already on the list: who it is there."""
    new, old = dict(enumerate(rows)), dict(enumerate(listed))
    pairs: dict[int, Listed] = {}

    def pair_by(key: Callable[[Listed], Hashable], fit: Callable[[Listed, Listed], object]) -> None:
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for index, each in old.items():
            waiting[key(each)].append(index)
        for number, row in list(new.items()):
            rivals = waiting.get(key(row), []) if key(row) else []
            if (found := next((i for i in rivals if fit(row, old[i])), None)) is not None:
                rivals.remove(found)
                pairs[number] = old.pop(found)
                del new[number]

    def alike(first: Listed, second: Listed) -> float:
        return name_likeness(first.name, second.name)

    pair_by(lambda each: structs.replace(each, id=None, struck=False), lambda *_: True)
    pair_by(lambda each: each.reference and (_words(each), each.reference), agree)
    pair_by(lambda each: each.birth_dates and (_words(each), each.birth_dates), agree)
    pair_by(_words, agree)
    sure = dict(pairs)
    pair_by(lambda each: each.reference, alike)
    pair_by(_words, lambda *_: True)
    if new and old:
        matches = NameIndex().match((e.name for e in new.values()), (e.name for e in old.values()))
        by_name = {each.name: index for index, each in old.items()}
        for number, row in new.items():
            like = [by_name[name] for name in matches[row.name] if by_name[name] in old]
            if len(like) == 1 and agree(row, old[like[0]]):
                pairs[number] = old.pop(like[0])
    # In a few late additions, Joan Smith is no correction of John Smith.
    return pairs if (sure or replace) and 2 * len(pairs) > len(listed) else sure


def agree(first: Listed, second: Listed) -> bool:
    return not differences(traits_listed(first), traits_listed(second))
