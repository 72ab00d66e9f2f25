"""How a category looks on paper: always a word and a shape as well as a colour."""

import math
from typing import NamedTuple

from reportlab.lib.colors import Color, HexColor, black, white

from station.paperwork.document import Document, Point


class Look(NamedTuple):
    word: str
    meaning: str
    colour: Color
    lettering: Color
    # The outline of its mark, within a square from -1 to 1.
    shape: tuple[Point, ...]


_TRIANGLE = ((0, -0.9), (1, 0.85), (-1, 0.85))
_DIAMOND = ((0, -1), (1, 0), (0, 1), (-1, 0))
_DISC = tuple(
    (0.9 * math.cos(n * math.pi / 16), 0.9 * math.sin(n * math.pi / 16)) for n in range(32)
)
_SQUARE = ((-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))
_ARM = ((0, -0.35), (0.55, -0.9), (0.9, -0.55))
_CROSS = tuple(
    (x * cos - y * sin, x * sin + y * cos)
    for cos, sin in ((1, 0), (0, 1), (-1, 0), (0, -1))
    for x, y in _ARM
)

RED = Look("RED", "IMMEDIATE", HexColor("#d0121b"), white, _TRIANGLE)
YELLOW = Look("YELLOW", "DELAYED", HexColor("#ffd60a"), black, _DIAMOND)
GREEN = Look("GREEN", "MINOR", HexColor("#0f8038"), white, _DISC)
GREY = Look("GREY", "EXPECTANT", HexColor("#b4b8bf"), black, _SQUARE)
BLACK = Look("BLACK", "DECEASED", black, white, _CROSS)


def draw_mark(document: Document, look: Look, centre: Point, radius: float) -> None:
    outline = [(centre[0] + x * radius, centre[1] + y * radius) for x, y in look.shape]
    document.polygon(outline, look.lettering)
