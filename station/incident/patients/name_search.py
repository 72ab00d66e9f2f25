"""The one search by name: any part of a name in any script, and names that are spelled alike."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Generic, TypeVar

from station.incident.names import CACHED_TEXTS, is_part, is_unspaced, name_words

# One of two words, as after a marriage.
PART_OF_NAME = 0.45
WHOLE_NAME = 0.75
# One slip in four letters.
_ALIKE = 0.75
_SAME_WORD = 0.8
# With up to so many words, one that is unlike keeps a name from being like the whole.
_SHORT_NAME = 3
# Chris, for Christopher.
_SHORTEST_FORM = 3
_LAST_CHARACTER = "\U0010ffff"
# Few names have more words, and each one more multiplies the ways to run them together.
_MOST_WORDS = 6
# Words that are compared at once. More would be no quicker, and would take more memory.
_BATCH = 128

_Name = tuple[str, ...]
_Near = Mapping[str, set[str]]
_Shelf = TypeVar("_Shelf")

# Spellings that sound alike to whoever writes down a name that they hear.
_SOUNDS = [
    (re.compile(spelling, re.MULTILINE), sound)
    for spelling, sound in (
        ("ph|v|w", "f"),
        ("sch", "s"),
        ("c(?=[eiy])|z", "s"),
        ("ck|c|q", "k"),
        ("x", "ks"),
        ("y", "i"),
        ("dt", "t"),
        ("(?<=.)h", ""),
        ("(?<=[aou])e|e$", ""),
        ("ou", "u"),
        (r"(.)\1+", r"\1"),
    )
]


class NameIndex:
    """Names and descriptions that are searched again and again. Threads may share it."""

    def __init__(self) -> None:
        self._names, self._descriptions = _Shelves(_Names), _Shelves(_Descriptions)

    def search(self, sought: str, names: Iterable[str]) -> dict[str, float]:
        """The names that are like the one sought or hold it, each with its likeness up to 1.

        It may also give names that it was given earlier.
        """
        asked, found = name_words(sought), dict[str, float]()
        for shelf in self._names.holding(names):
            found |= shelf.search({asked}, whole=False)[asked]
        return found

    def match(self, sought: Iterable[str], names: Iterable[str]) -> dict[str, dict[str, float]]:
        """For each name of a list, those that are like the whole of it."""
        asked = {name: name_words(name) for name in sought}
        found: dict[str, dict[str, float]] = {name: {} for name in asked}
        for shelf in self._names.holding(names):
            if new := {words for words in asked.values() if words not in shelf.matched}:
                shelf.matched.update(shelf.search(new, whole=True))
            for name, words in asked.items():
                found[name] |= shelf.matched[words]
        return found

    def describing(
        self, words: Collection[str], descriptions: Iterable[str], ignored: Collection[str]
    ) -> Counter[str]:
        """For each description, how many of the words it has, with a slip at most."""
        found = Counter[str]()
        for shelf in self._descriptions.holding(descriptions):
            for word, near in shelf.words.near(words).items():
                like = (
                    e for e in near if e not in ignored and _word_likeness(word, e) >= _SAME_WORD
                )
                found.update(set[str]().union(*(shelf.with_word[each] for each in like)))
        return found


def search_names(sought: str, names: Iterable[str]) -> dict[str, float]:
    """For one search, with no index to keep."""
    return NameIndex().search(sought, names)


def name_likeness(sought: str, name: str) -> float:
    """What a search would give for one name, or 0."""
    asked, words = name_words(sought), name_words(name)
    likeness = max(_spelled_alike(asked, words), _held(asked, words)) if asked and words else 0
    return likeness if likeness >= PART_OF_NAME else 0


class _Shelves(Generic[_Shelf]):
    """A shelf never changes, so a list is matched again only against the names that are new."""

    def __init__(self, make: Callable[[set[str]], _Shelf]) -> None:
        self._make = make
        self._shelves: tuple[tuple[set[str], _Shelf], ...] = ()

    def holding(self, texts: Iterable[str]) -> list[_Shelf]:
        shelves, new = self._shelves, set(texts)
        for held, _ in shelves:
            new -= held
        if new:
            # Each is then over twice the size of the next, so there are never many.
            while shelves and len(shelves[-1][0]) <= 2 * len(new):
                new, shelves = new | shelves[-1][0], shelves[:-1]
            self._shelves = shelves = (*shelves, (new, self._make(new)))
        return [shelf for _, shelf in shelves]


class _Spellings:
    def __init__(self, words: Collection[str]) -> None:
        self._words, self._known = sorted(words), set(words)
        self._forms = [_by_length(self._words, as_heard) for as_heard in (False, True)]

    def near(self, words: Collection[str]) -> dict[str, set[str]]:
        """For each, all that `_word_likeness` could find like it."""
        from rapidfuzz.distance import OSA
        from rapidfuzz.process import cdist

        near = {word: self._short_or_long_forms(word) for word in words}
        for as_heard, (written, of) in zip((False, True), self._forms, strict=True):
            forms, asked = _by_length(list(words), as_heard)
            for at in range(0, len(forms), _BATCH):
                batch = forms[at : at + _BATCH]
                start = bisect_left(written, len(batch[0]) * _ALIKE, key=len)
                rivals = written[start : bisect_right(written, len(batch[-1]) / _ALIKE, key=len)]
                scores = cdist(batch, rivals, scorer=OSA.normalized_similarity)
                for hit in (scores.ravel() >= _ALIKE).nonzero()[0].tolist():
                    near[asked[at + hit // len(rivals)]].add(of[start + hit % len(rivals)])
        return near

    def _short_or_long_forms(self, word: str) -> set[str]:
        if len(word) < _SHORTEST_FORM:
            return set()
        start, end = (bisect_left(self._words, each) for each in (word, word + _LAST_CHARACTER))
        beginnings = (word[:length] for length in range(_SHORTEST_FORM, len(word)))
        return self._known.intersection(beginnings).union(self._words[start:end])


def _by_length(words: list[str], as_heard: bool) -> tuple[list[str], list[str]]:
    """Their forms from the shortest on, and the word that each is of."""
    forms = _sounds(words) if as_heard else words
    order = sorted(range(len(words)), key=list(map(len, forms)).__getitem__)
    return [forms[each] for each in order], [words[each] for each in order]


class _Descriptions:
    def __init__(self, texts: set[str]) -> None:
        self.with_word: defaultdict[str, list[str]] = defaultdict(list)
        for text in texts:
            for word in name_words(text):
                self.with_word[word].append(text)
        self.words = _Spellings(self.with_word)


class _Names:
    """Comparing whole names is slow, so it is kept for those that have a word in common."""

    def __init__(self, names: set[str]) -> None:
        self.matched: dict[_Name, dict[str, float]] = {}
        self._written: defaultdict[_Name, list[str]] = defaultdict(list)
        for name in names:
            if words := name_words(name):
                self._written[words].append(name)
        self._with_word: defaultdict[str, set[_Name]] = defaultdict(set)
        self._with_join: defaultdict[str, list[_Name]] = defaultdict(list)
        for words in self._written:
            for word in words[:_MOST_WORDS]:
                self._with_word[word].add(words)
            for join in _joins(words):
                self._with_join[join].append(words)
        self._words, self._joins = _Spellings(self._with_word), _Spellings(self._with_join)
        self._wholes = [("".join(words), words) for words in self._written]
        self._of_length: defaultdict[int, list[tuple[str, _Name]]] = defaultdict(list)
        for each in self._wholes:
            self._of_length[len(each[0])].append(each)
        self._unspaced = [each for each in self._wholes if is_unspaced(each[0])]
        self._of_one_word = {words for words in self._written if len(words) == 1}
        self._long = {words for words in self._written if len(words) > _MOST_WORDS}

    def search(self, sought: set[_Name], *, whole: bool) -> dict[_Name, dict[str, float]]:
        words = {word for asked in sought for word in asked[:_MOST_WORDS]}
        joins = {join for asked in sought for join in _joins(asked)}
        near = self._words.near(words | joins)
        sharing = {
            word: set[_Name]().union(
                *(self._with_word[e] for e in near[word] if not _is_initial(e))
            )
            for word in words
        }
        near_joins = self._joins.near(words)
        as_joins = _spaced_otherwise(near_joins, self._with_join)
        as_words = _spaced_otherwise({join: near[join] for join in joins}, self._with_word)
        # Two initials run together are like the first of them.
        for join in (each for each in self._with_join if len(each) == 2 and each[0] in words):
            as_joins[join[0]] += self._with_join[join]
        for join in (each for each in joins if len(each) == 2):
            as_words[join] += self._with_word.get(join[0], ())
        found: dict[_Name, dict[str, float]] = {}
        for asked in sought:
            own = asked[:_MOST_WORDS]
            respaced = set[_Name]().union(*map(as_joins.__getitem__, own))
            respaced.update(*map(as_words.__getitem__, _joins(asked)))
            if whole and respaced and len(asked) <= _SHORT_NAME:
                respaced -= self._unlike(asked, respaced, near, near_joins)
            shared = [sharing[word] for word in own]
            plain = self._sharing_enough(asked, shared) if whole else set[_Name]().union(*shared)
            scores = {
                each: _spelled_alike(asked, each, each in respaced) for each in plain | respaced
            }
            for each in self._holding(asked, whole):
                scores[each] = max(scores.get(each, 0), _held(asked, each))
            found[asked] = {
                name: score
                for each, score in scores.items()
                if score >= (WHOLE_NAME if whole else PART_OF_NAME)
                for name in self._written[each]
            }
        return found

    def _sharing_enough(self, asked: _Name, shared: list[set[_Name]]) -> set[_Name]:
        """A whole name takes two words in common, unless it is one word, or one and an initial."""
        if len(asked) == 1 or len(asked) > _MOST_WORDS:
            return set[_Name]().union(*shared)
        enough = set[_Name]().union(*(a & b for a, b in combinations(shared, 2)))
        initials = set(filter(_is_initial, asked))
        for index, names in enumerate(shared):
            enough.update(names & self._of_one_word, names & self._long)
            others = (word[0] for other, word in enumerate(asked) if other != index)
            by_initial = set[_Name]().union(
                *(names & self._with_word.get(e, set()) for e in others)
            )
            if initials:
                by_initial.update(e for e in names if not initials.isdisjoint([w[0] for w in e]))
            enough.update(each for each in by_initial if min(len(asked), len(each)) == 2)
        return enough

    def _unlike(
        self, asked: _Name, names: set[_Name], near: _Near, near_joins: _Near
    ) -> set[_Name]:
        """Those with a word that is like nothing asked, and nothing like some word that is asked.

        Maria A reads as Maria too, and every other Maria would otherwise be compared in full.
        """
        joins, initials = _joins(asked), set(filter(_is_initial, asked))
        lacking = set[_Name]()
        for word in set(asked) - initials:
            runs = [e for join in joins if word in join for e in near[join] if _stands_for(join, e)]
            lacking |= names.difference(
                *(self._with_word.get(each, ()) for each in (*near[word], *runs, word[0])),
                *(self._with_join[each] for each in near_joins[word]),
            )
        like = set[str]().union(*(near[run] for run in (*asked, *joins)))
        joined = " ".join(e for word in asked for e in near_joins[word] if _stands_for(e, word))
        return {
            name
            for name in lacking - self._long
            if any(w[1:] and not (w in like or w[0] in initials or w in joined) for w in name)
        }

    def _holding(self, asked: _Name, whole: bool) -> list[_Name]:
        """All to which `_held` could give a score."""
        letters, joined = sum(map(len, set(asked))), "".join(asked)
        held = self._of_length.get(letters, []) if whole or not asked else self._wholes
        for word in sorted(asked, key=len, reverse=True):
            held = [each for each in held if word in each[0]]
        unspaced = (
            () if joined.isascii() else (each for each in self._unspaced if each[0] in joined)
        )
        return [words for _, words in (*held, *unspaced)]


def _is_initial(word: str) -> bool:
    return len(word) == 1 and word.isascii()


def _spaced_otherwise(
    near: _Near, holding: Mapping[str, Iterable[_Name]]
) -> dict[str, list[_Name]]:
    return {
        word: [name for each in others if _stands_for(word, each) for name in holding[each]]
        for word, others in near.items()
    }


def _stands_for(joined: str, word: str) -> bool:
    """Ann Berg as one word begins with Ann, which says nothing of Berg."""
    return abs(len(joined) - len(word)) <= 1 and _word_likeness(joined, word) > 0


def _held(asked: _Name, words: _Name) -> float:
    if not all(is_part(word, words) for word in asked):
        # Only the given name may have been written down, and no space tells where it begins.
        written = "".join(words)
        known_in_part = is_unspaced(written) and len(written) > 1 and is_part(written, asked)
        return PART_OF_NAME if known_in_part else 0
    # Nearly every name holds a given letter of an alphabet.
    if all(len(word) == 1 and not is_unspaced(word) for word in asked):
        return 0
    share = sum(map(len, set(asked))) / sum(map(len, words))
    return 0.95 if share == 1 else PART_OF_NAME + min(share, 1) * 0.25


def _joins(words: _Name) -> list[str]:
    """Each two or three of the words, run together."""
    words = words[:_MOST_WORDS]
    return ["".join(words[i : i + n]) for n in (2, 3) for i in range(len(words) - n + 1)]


def _spelled_alike(first: _Name, second: _Name, respace: bool = True) -> float:
    """From 0 to 1, whatever the order and spacing of the words."""
    fewer, more = sorted((first, second), key=len)
    if respace or len(more) > _MOST_WORDS:
        best = max(_paired(a, b) for a in _spacings(fewer, more) for b in _spacings(more, fewer))
    else:
        best = _paired(fewer, more)
    # Of two names that hold all the words asked for, the one with no others ranks first.
    return best if len(fewer) == len(more) else best * 0.95


def _spacings(words: _Name, other: _Name) -> list[_Name]:
    """De la Cruz may be written Delacruz."""
    words, longest = words[:_MOST_WORDS], max(map(len, other)) + 1
    return [words] + [
        (*words[:start], joined, *words[end:])
        for start, _ in enumerate(pairwise(words))
        for end in range(start + 2, min(start + 3, len(words)) + 1)
        for joined in ["".join(words[start:end])]
        if len(joined) <= longest and any(_stands_for(joined, word) for word in other)
    ]


def _paired(first: _Name, second: _Name) -> float:
    pairs = sorted(
        ((_word_likeness(a, b), i, j) for i, a in enumerate(first) for j, b in enumerate(second)),
        reverse=True,
    )
    if pairs[0][0] < _ALIKE:
        return 0
    total, left, right = 0.0, set[int](), set[int]()
    for likeness, i, j in pairs:
        if not likeness:
            break
        if i not in left and j not in right:
            total += likeness
            left.add(i)
            right.add(j)
    return total / min(len(first), len(second))


@lru_cache(maxsize=CACHED_TEXTS)
def _word_likeness(first: str, second: str) -> float:
    from rapidfuzz.distance import OSA

    short, long = sorted((first, second), key=len)
    if _is_initial(short):
        return 0.6 if long.startswith(short) else 0
    if first == second:
        return 1
    if _sound(first) == _sound(second):
        return 0.9
    likeness = max(
        OSA.normalized_similarity(first, second),
        OSA.normalized_similarity(_sound(first), _sound(second)),
        0.8 if len(short) >= _SHORTEST_FORM and long.startswith(short) else 0,
    )
    return min(likeness, 0.9) if likeness >= _ALIKE else 0


@lru_cache(maxsize=CACHED_TEXTS)
def _sound(word: str) -> str:
    return _sounds((word,))[0]


def _sounds(words: Collection[str]) -> list[str]:
    text = "\n".join(words)
    for spelling, sound in _SOUNDS:
        text = spelling.sub(sound, text)
    return text.split("\n") if words else []
