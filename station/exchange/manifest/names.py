"""A name as lists write it: in one cell or several, with a title, or as BERG/ANN MRS."""

import re
from typing import NamedTuple

from station.exchange.rosters import line_of
from station.exchange.rows import Row
from station.incident.events.patient import Sex
from station.incident.names import name_words

_TITLES: dict[str, Sex | None] = {
    **dict.fromkeys(("mr", "mstr", "master", "herr"), "male"),
    **dict.fromkeys(("mrs", "ms", "miss", "frau", "mme", "mlle"), "female"),
    **dict.fromkeys(("mx", "dr", "prof", "rev", "chd", "inf"), None),
}
# These are names too, so they count only in a column of titles or after an airline's stroke.
_ALSO_NAMES = ("master", "herr")
# Airlines run the title into the given name. AMR is a name, and so is WILLIAMS.
_RUN_IN = re.compile(r"([A-Z]{3,}?)(MRS|MSTR|MISS|MR|(?<!IA)(?<!DA)MS)")
_NUMBERING = re.compile(r"\d{1,4}(?:[.)] ?(?=\D)|(?=[A-Z' -]{2,}/))")
_NOBODY = re.compile(r"n/?a|nan|null|none|unknown|tb[acd]|vacant|empty|[\W\d_]*", re.IGNORECASE)


class Written(NamedTuple):
    # Empty if the row names nobody.
    name: str
    # What a title says.
    sex: Sex | None


def name_in(row: Row) -> Written:
    """A name that nobody split is not split by guess, and keeps the order in which it stands."""
    whole, given, middle, family, suffix = (
        "" if _NOBODY.fullmatch(text := line_of(row, column)) else text
        for column in ("name", "first name", "middle name", "last name", "suffix")
    )
    titles = [row.text("title").casefold().rstrip(".")]
    if given and family:
        parts = [given, middle, family]
    elif whole and not set(name_words(given or family)) <= set(name_words(whole)):
        # Beside "Surname", "Name" is the given name, and beside "First name" it is the family's.
        parts = [given or whole, middle, family or whole]
    else:
        parts = [whole] if whole else [given, middle, family]
    name = " ".join(filter(None, parts))
    if numbering := _NUMBERING.match(name):
        name = name[numbering.end() :]
    family, _, given = (each.strip() for each in name.partition("/"))
    # In A/L and S/O, the stroke is part of the name.
    if given and family[-2:].isalpha():
        name = ", ".join(filter(None, (family, _airline_given_name(given, titles))))
    else:
        name = ", ".join(filter(None, (_untitled(each, titles) for each in name.split(","))))
    sex = next(filter(None, map(_TITLES.get, titles)), None)
    return Written(f"{name} {suffix}".strip() if name else "", sex)


def _airline_given_name(text: str, titles: list[str]) -> str:
    words, had = text.split(), len(titles)
    while words and words[-1].casefold().strip("().") in _TITLES:
        titles.append(words.pop().casefold().strip("()."))
    if words and len(titles) == had and (run_in := _RUN_IN.fullmatch(words[-1])):
        words[-1] = run_in[1]
        titles.append(run_in[2].casefold())
    return " ".join(words)


def _untitled(text: str, titles: list[str]) -> str:
    words = text.split()
    # The first title of "Mr and Mrs Dale" says nothing of the row.
    if {"and", "&"} & {word.casefold() for word in words}:
        return " ".join(words)
    for end in (0, -1):
        while words and (word := words[end].casefold().rstrip(".")) in _TITLES:
            if word in _ALSO_NAMES:
                break
            titles.append(word)
            del words[end]
    return " ".join(words)
