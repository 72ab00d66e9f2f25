"""Triage tags, two to a page.

From the top: the belongings stub, the transport stub, the part that stays on the patient, and the
category strips. Each is torn off in the order of its use without freeing another.
"""

from itertools import islice

from reportlab.lib.colors import black, white

from station.incident.events.base import Category
from station.incident.tags import PROPERTY_PREFIX
from station.paperwork import categories
from station.paperwork.barcodes import draw_code128, draw_qr
from station.paperwork.document import DRILL, INK, MUTED, RULE, TINT, Box, Document, Printout
from station.paperwork.fonts import Style
from station.paperwork.paper import Paper
from station.paperwork.series import Series

_WIDTH = 92.0
_GUTTER = 6.0
_PADDING = 4.0
_BELONGINGS_HEIGHT = 29.0
_TRANSPORT_HEIGHT = 39.0
_BODY_HEIGHT = 131.0
_STRIP_HEIGHT = 11.0
# The lowest strip that is left is the category, so tearing can only make it graver.
_STRIPS = (Category.BLACK, Category.GREY, Category.RED, Category.YELLOW, Category.GREEN)
_HEIGHT = _BELONGINGS_HEIGHT + _TRANSPORT_HEIGHT + _BODY_HEIGHT + len(_STRIPS) * _STRIP_HEIGHT
_CAPTION = Style(7.5, colour=MUTED)


def tag_sheets(
    looks: categories.Looks, series: Series, paper: Paper, agency: str = "", drill: bool = False
) -> Printout:
    document = Document(f"Triage tags {series}", paper)
    tags = iter(series)
    while pair := list(islice(tags, 2)):
        document.new_page()
        bottom = document.foot(
            "Print at actual size on waterproof card. Cut along the solid lines, "
            "perforate the dashed ones and punch the hole."
        )
        for column, tag in enumerate(pair):
            left = document.page.centre - _WIDTH - _GUTTER / 2 + column * (_WIDTH + _GUTTER)
            top = (bottom + 9 - _HEIGHT) / 2
            _draw_tag(document, Box(left, top, _WIDTH, _HEIGHT), looks, tag, agency, drill)
    return document.finish()


def _draw_tag(
    document: Document, outline: Box, looks: categories.Looks, tag: str, agency: str, drill: bool
) -> None:
    belongings = outline._replace(height=_BELONGINGS_HEIGHT)
    transport = outline._replace(top=belongings.bottom, height=_TRANSPORT_HEIGHT)
    body = outline._replace(top=transport.bottom, height=_BODY_HEIGHT)

    _draw_stub(document, belongings, "BELONGINGS", tag, PROPERTY_PREFIX + tag, drill)
    note = "Goes with the bag. Not a patient."
    document.text(belongings.centre, belongings.bottom - 4, note, _CAPTION, "centre")
    _draw_stub(document, transport, "TRANSPORT", tag, tag, drill)
    room = transport.inset(_PADDING)
    _blanks(document, room, room.bottom - 5, {"Unit": 1, "Hospital": 1.5, "Time": 0.9})
    _draw_body(document, body, tag, agency, drill)

    tears = [transport.top, body.top]
    for index, category in enumerate(_STRIPS):
        strip = outline._replace(top=body.bottom + index * _STRIP_HEIGHT, height=_STRIP_HEIGHT)
        _draw_strip(document, strip, looks[category], f"DRILL {tag}" if drill else tag)
        tears.append(strip.top)
    # The black strip is never torn off.
    tears.remove(body.bottom)
    for y in tears:
        document.line([(outline.left, y), (outline.right, y)], white, 0.7)
        document.line([(outline.left, y), (outline.right, y)], black, 0.3, dashed=True)
    document.box(outline, stroke=black, weight=0.3)


def _draw_stub(document: Document, stub: Box, title: str, tag: str, code: str, drill: bool) -> None:
    room = stub.inset(_PADDING)
    y = stub.top + 6
    used = document.text(room.left, y, title, Style(10, True, INK)) + 2
    if drill:
        document.box(Box(room.left + used, y - 2.3, 13, 4.6), DRILL, radius=1)
        document.text(room.left + used + 6.5, y, "DRILL", Style(9, True, white), "centre")
        used += 15
    document.text(room.right, y, tag, Style(15, True), "right", room.width - used)
    draw_code128(document, stub.inset(1)._replace(top=stub.top + 11, height=11), code)


def _draw_body(document: Document, body: Box, tag: str, agency: str, drill: bool) -> None:
    room = body.inset(_PADDING)
    band = body._replace(height=17)
    document.box(band, DRILL if drill else INK)
    document.circle((room.left + 5, band.middle), 3, white)
    title = "DRILL – TRIAGE TAG" if drill else "TRIAGE TAG"
    left, width = room.left + 13, room.width - 13
    document.text(
        left, band.middle - (2.8 if agency else 0), title, Style(17, True, white), within=width
    )
    document.paragraph(Box(left, band.middle + 1.6, width, 6), agency, Style(10, colour=white))

    document.text(body.centre, body.top + 26, tag, Style(40, True), "centre", room.width)
    draw_code128(document, body.inset(1)._replace(top=body.top + 34, height=15), tag)
    qr = Box(room.left + 1, body.top + 54, 21, 21)
    draw_qr(document, qr, tag)

    beside = Box(qr.right + 5, qr.top, room.right - qr.right - 5, qr.height)
    _blanks(document, beside, qr.top + 6, {"Name": 1})
    _blanks(document, beside, qr.top + 14, {"Age": 1, "Sex": 1})
    _ticks(document, beside, qr.bottom - 1.5, ("Trauma alert", "Contaminated"))
    _blanks(document, room, body.top + 85, {"Injuries": 1})
    _blanks(document, room, body.top + 93, {"Treatment": 1.5, "Tourniquet at": 1})
    _vital_signs(document, room._replace(top=body.top + 97, height=26))
    hint = "Tear off the strips below the patient’s category."
    document.text(body.centre, body.bottom - 4, hint, Style(8.5, True, INK), "centre")


def _blanks(document: Document, room: Box, y: float, shares: dict[str, float]) -> None:
    """Captioned lines to write on, which share the room's width."""
    gap = 3
    unit = (room.width - gap * (len(shares) - 1)) / sum(shares.values())
    left = room.left
    for caption, share in shares.items():
        document.text(left, y - 1.8, caption, _CAPTION)
        document.line([(left, y), (left + share * unit, y)], RULE)
        left += share * unit + gap


def _ticks(document: Document, room: Box, y: float, captions: tuple[str, ...]) -> None:
    for index, caption in enumerate(captions):
        left = room.left + index * (room.width + 3) / len(captions)
        document.box(Box(left, y - 2, 4, 4), stroke=INK)
        document.text(left + 5.5, y, caption, Style(8.5, colour=INK))


def _vital_signs(document: Document, table: Box) -> None:
    headings = ("Time", "Breaths", "Pulse", "Alertness", "Category")
    head = table._replace(height=5)
    document.box(head, TINT)
    width = table.width / len(headings)
    for index, heading in enumerate(headings):
        left = table.left + index * width
        document.text(left + width / 2, head.middle, heading, _CAPTION, "centre")
        document.line([(left, table.top), (left, table.bottom)], RULE)
    for row in range(3):
        y = head.bottom + row * (table.height - head.height) / 3
        document.line([(table.left, y), (table.right, y)], RULE)
    document.box(table, stroke=RULE, weight=0.2)


def _draw_strip(document: Document, strip: Box, look: categories.Look, number: str) -> None:
    room = strip.inset(_PADDING)
    document.box(strip, look.colour)
    categories.draw_mark(document, look, (room.left + 3, strip.middle), 3)
    half = (room.width - 11) / 2
    word, meaning = Style(19, True, look.lettering), Style(11, True, look.lettering)
    document.text(room.left + 9, strip.middle, look.word, word, within=half)
    document.text(room.right, strip.middle - 1.8, look.meaning, meaning, "right", half)
    document.text(room.right, strip.middle + 2.4, number, Style(8, colour=look.lettering), "right")
