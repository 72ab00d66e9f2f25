"""Left-to-right and right-to-left text on one line.

The core of the Unicode bidirectional algorithm, without its explicit controls. ReportLab's own
support needs FriBidi, whose licence is not permissive.
"""

import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

_Item = TypeVar("_Item")

_SIDES = {"L": "L", "R": "R", "AL": "R", "EN": "digit", "AN": "digit"}


def levels(letters: Sequence[str]) -> list[int]:
    """A level for each letter (with its accents). The odd ones run from right to left."""
    classes = [unicodedata.bidirectional(letter[0]) for letter in letters]
    sides = [_SIDES.get(each, "") for each in classes]
    base = next((side for side in sides if side in ("L", "R")), "L")
    for index in range(1, len(sides) - 1):
        # The colon of 14:05 belongs to the number.
        if classes[index] in ("CS", "ES") and sides[index - 1] == sides[index + 1] == "digit":
            sides[index] = "digit"
    strong = base
    for index, side in enumerate(sides):
        if side in ("L", "R"):
            strong = side
        elif side == "digit" and strong == "L":
            sides[index] = "L"

    level_of = {"L": 0 if base == "L" else 2, "R": 1, "digit": 2}
    leanings = [side.replace("digit", "R") for side in (base, *sides, base)]
    result: list[int] = []
    for side, group in groupby(sides):
        count = len(list(group))
        before, after = leanings[len(result)], leanings[len(result) + count + 1]
        result += [level_of[side or (before if before == after else base)]] * count
    return result


def in_visual_order(items: Sequence[tuple[int, _Item]]) -> list[_Item]:
    """Takes each item with its level."""
    return [item for _, item in _turned(_turned(items, 2), 1)]


def _turned(items: Sequence[tuple[int, _Item]], lowest: int) -> list[tuple[int, _Item]]:
    result: list[tuple[int, _Item]] = []
    for turn, group in groupby(items, lambda item: item[0] >= lowest):
        result += list(group)[:: -1 if turn else 1]
    return result
