"""Drawings for the guides, each placed by its centre. No bars in them make a real barcode."""

from reportlab.lib.colors import HexColor, black, white

from station.paperwork.card_faces import Face
from station.paperwork.document import INK, MUTED, Box, Document, Point
from station.paperwork.fonts import Style

_BEAM = HexColor("#ff8a80")
RED = HexColor("#c81e1e")
GREEN = HexColor("#14773a")
_YELLOW = HexColor("#ffd11a")
_GLASS = HexColor("#cfe6fa")
_BAR_WIDTHS = (1, 2, 1, 1, 3, 1, 2, 1)


def draw_scanner(document: Document, x: float, y: float) -> None:
    """Aimed to the right, at something 25 mm from `x`."""
    document.polygon(_moved(x, y, (8, -1), (26, -4), (26, 4), (8, 1)), _BEAM)
    document.polygon(_moved(x, y, (-6, 0), (0.5, 0), (-3, 14), (-9.5, 14)), INK)
    document.polygon(_moved(x, y, (0, 3), (3, 3), (0.5, 8), (-1, 8)), MUTED)
    document.box(Box(x - 11, y + 12.5, 10, 3), INK, radius=1.2)
    document.box(Box(x - 9, y - 4, 17, 8), INK, radius=2.5)
    document.box(Box(x + 6, y - 4.6, 3, 9.2), MUTED, radius=1)


def draw_tag(document: Document, x: float, y: float) -> None:
    tag = Box(x - 10, y - 15, 20, 30)
    document.box(tag, white)
    document.box(tag._replace(height=5), INK)
    document.circle((x - 7, tag.top + 2.5), 1, white)
    document.text(x + 1, tag.top + 2.5, "TAG", Style(7, True, white), "centre")
    _bars(document, Box(x - 7.5, y - 2.5, 15, 6.5))
    document.text(x, y - 6, "00042", Style(9, True), "centre")
    for index, colour in enumerate((RED, _YELLOW, GREEN)):
        document.box(Box(tag.left, y + 6 + index * 3, 20, 3), colour)
    document.box(tag, stroke=INK, weight=0.35)


def draw_card(document: Document, x: float, y: float, face: Face, word: str) -> None:
    card = Box(x - 14, y - 10, 28, 21)
    document.box(card, white)
    panel = card._replace(top=y + 2, height=9)
    document.box(panel, face.colour)
    document.text(x, panel.middle, word, Style(12, True, face.lettering), "centre", 24)
    _bars(document, Box(x - 10, y - 7.5, 20, 7))
    document.box(card, stroke=INK, weight=0.35)


def draw_ambulance(document: Document, x: float, y: float) -> None:
    document.box(Box(x + 1, y - 10.5, 4, 2), RED, radius=0.6)
    document.polygon(_moved(x, y, (5, -6), (11, -6), (16, 0), (16, 7), (5, 7)), INK)
    document.polygon(_moved(x, y, (7.5, -4.3), (10.3, -4.3), (13.8, 0), (7.5, 0)), _GLASS)
    document.box(Box(x - 15, y - 9, 21, 16), white, INK, radius=1.2, weight=0.6)
    _cross(document, x - 4.5, y - 2)
    for wheel in (x - 8, x + 10):
        document.circle((wheel, y + 7.5), 3.2, black)
        document.circle((wheel, y + 7.5), 1.3, white)


def draw_hospital(document: Document, x: float, y: float) -> None:
    document.box(Box(x - 15, y - 3, 30, 15), _GLASS, INK, weight=0.6)
    document.box(Box(x - 8, y - 12, 16, 24), white, INK, weight=0.6)
    document.text(x, y - 4.5, "H", Style(26, True, INK), "centre")
    document.box(Box(x - 3, y + 4, 6, 8), INK)
    windows = [Box(x + left, y + top, 3, 3) for left in (-13, 10) for top in (0, 5.5)]
    document.boxes(windows, INK)


def draw_patient(document: Document, x: float, y: float) -> None:
    """With a string from the wrist to a tag 32 mm to the right."""
    document.line(_moved(x, y, (6.5, 4), (13, 2), (19, -9), (25, -12.5)), MUTED, 0.5)
    document.circle((x, y - 13), 4, INK)
    document.box(Box(x - 4.5, y - 8, 9, 14), INK, radius=1.5)
    for side in (-1, 1):
        document.box(Box(x + side * 6.5 - 1.4, y - 7.5, 2.8, 14), INK, radius=1.4)
        document.box(Box(x + side * 2.5 - 2, y + 2, 4, 15), INK, radius=1.8)
    document.box(Box(x + 4.8, y + 3, 3.4, 1.5), _BEAM)


def _cross(document: Document, x: float, y: float) -> None:
    document.boxes([Box(x - 4, y - 1.3, 8, 2.6), Box(x - 1.3, y - 4, 2.6, 8)], INK)


def _bars(document: Document, box: Box) -> None:
    module = box.width / (sum(_BAR_WIDTHS) + len(_BAR_WIDTHS) - 1)
    bars = []
    left = box.left
    for width in _BAR_WIDTHS:
        bars.append(box._replace(left=left, width=width * module))
        left += (width + 1) * module
    document.boxes(bars, black)


def _moved(x: float, y: float, *points: Point) -> list[Point]:
    return [(x + across, y + down) for across, down in points]
