"""Control cards: the station's buttons for someone who has only a scanner."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from station.incident.cards import SCENE_ROLES
from station.incident.command.plan import PlannedTreatment
from station.paperwork import categories
from station.paperwork.barcodes import code128_width, draw_code128
from station.paperwork.card_faces import (
    ACTION_CARDS,
    BAG,
    CHECK,
    PLACE_CARDS,
    Face,
    category_card,
    hospital_card,
    role_card,
    treatment_card,
    unit_card,
)
from station.paperwork.document import INK, MARGIN, MUTED, Box, Document, Printout
from station.paperwork.fonts import Style
from station.paperwork.guides import draw_guides
from station.paperwork.paper import Paper

# One column, so that a scanner's line never crosses two codes, and codes on alternate sides.
_CARDS_PER_PAGE = 5
_GAP = 4.0
_BARS_HEIGHT = 15.0
_BARS_WIDTH = 98.0
_WIDEST_BARS = 135.0
# A longer title goes on several lines.
_ONE_LINE_CHARS = 14
_CHANGE_OF_PLACE = "Change of place"


def card_sections(
    looks: categories.Looks,
    units: Mapping[str, str],
    hospitals: Mapping[str, str],
    treatments: Mapping[str, PlannedTreatment] | None = None,
    own_places: Sequence[Face] = (),
) -> Sequence[tuple[str, str, Sequence[Face]]]:
    """Every card, under a title and a line on its use."""
    return (
        (
            "Categories",
            "Scan the tag first, then one card within 30 seconds.",
            [category_card(category, looks) for category in looks],
        ),
        ("Actions", "Each card says where it works.", ACTION_CARDS),
        (
            "Units",
            "Loading: scan the unit, then the tag of each patient who goes on it.",
            [unit_card(*unit) for unit in units.items()],
        ),
        (
            "Hospitals",
            "Loading: scan the unit first, then the hospital that it goes to.",
            [hospital_card(*hospital) for hospital in hospitals.items()],
        ),
        ("Belongings", "For bought tags, whose stickers carry the patient's own number.", [BAG]),
        (
            "Treatments",
            "Any station: scan the tag, then each treatment within 30 seconds.",
            [treatment_card(*treatment) for treatment in (treatments or {}).items()],
        ),
        (
            _CHANGE_OF_PLACE,
            "Keep these apart from the others: each changes what a scan means.",
            [role_card(role) for role in SCENE_ROLES],
        ),
        ("More places", "For collection, decon and shelters.", [*PLACE_CARDS, *own_places]),
        (
            "Readiness",
            "One short beep: ready. Three: something needs seeing to. One long: it cannot record.",
            [CHECK],
        ),
    )


def card_sheets(
    looks: categories.Looks,
    paper: Paper,
    units: Mapping[str, str],
    hospitals: Mapping[str, str],
    agency: str = "",
    treatments: Mapping[str, PlannedTreatment] | None = None,
    document: Document | None = None,
    own_places: Sequence[Face] = (),
) -> Printout:
    """`units` and `hospitals` give a description, which may be blank, for each code.

    The sheets follow the pages that `document` has, if one is given.
    """
    document = document or Document("Control cards and guides", paper)
    warnings = []
    for title, subtitle, wanted in card_sections(looks, units, hospitals, treatments, own_places):
        if title == _CHANGE_OF_PLACE:
            # All that the usual three roles need comes first, and can be printed alone.
            draw_guides(document, agency, looks)
        faces = list(filter(_fits, wanted))
        warnings += [
            f"there is no card for {face.title}, which cannot go in a barcode; "
            "give it a short code of unaccented letters and digits"
            for face in wanted
            if not _fits(face)
        ]
        for start in range(0, len(faces), _CARDS_PER_PAGE):
            document.new_page()
            top = document.head(title, subtitle, agency)
            bottom = document.foot(
                "TagTrail control cards. Laminate in matt film. For a camera, cut the cards apart."
            )
            room = Box(MARGIN, top, document.page.width - 2 * MARGIN, bottom - top)
            _draw_page(document, room, faces[start : start + _CARDS_PER_PAGE])
    draw_guides(document, agency, looks, more_places=True)
    printout = document.finish()
    return replace(printout, warnings=[*warnings, *printout.warnings])


def _fits(face: Face) -> bool:
    code = face.code
    return code.isascii() and code.isprintable() and code128_width(code) <= _WIDEST_BARS


def _draw_page(document: Document, room: Box, faces: Sequence[Face]) -> None:
    pitch = (room.height + _GAP) / _CARDS_PER_PAGE
    for index, face in enumerate(faces):
        card = room._replace(top=room.top + index * pitch, height=pitch - _GAP)
        _draw_card(document, card, face, bars_on_left=index % 2 == 1)


def _draw_card(document: Document, card: Box, face: Face, bars_on_left: bool) -> None:
    width = max(_BARS_WIDTH, code128_width(face.code) + 2)
    field = card._replace(left=card.left if bars_on_left else card.right - width, width=width)
    panel = card._replace(left=field.right if bars_on_left else card.left, width=card.width - width)
    document.box(panel, face.colour, radius=3)
    document.box(
        panel._replace(left=panel.left if bars_on_left else panel.right - 4, width=4), face.colour
    )
    document.box(card, stroke=INK, radius=3, weight=0.35)
    bars = field.inset(1)._replace(top=card.middle - _BARS_HEIGHT / 2 - 2, height=_BARS_HEIGHT)
    draw_code128(document, bars, face.code)
    document.text(field.centre, bars.bottom + 4, face.code, Style(8, colour=MUTED), "centre")

    room = panel.inset(6)
    if face.look:
        categories.draw_mark(document, face.look, (room.left + 6, card.middle), 6.5)
        room = room._replace(left=room.left + 17, width=room.width - 17)
    lettering = face.lettering
    document.text(room.left, card.middle - 14, face.kind, Style(8.5, True, lettering))
    title = Style(34, True, lettering)
    if face.look or len(face.title) <= _ONE_LINE_CHARS:
        document.text(room.left, card.middle - 4, face.title, title, within=room.width)
    else:
        document.paragraph(room._replace(top=card.middle - 11, height=15), face.title, title)
    note = room._replace(top=card.middle + 4, height=card.height / 2 - 6)
    if face.look:
        meaning = Style(15, True, lettering)
        document.text(note.left, note.top + 3.3, face.note, meaning, within=note.width)
    else:
        document.paragraph(note, face.note, Style(12, colour=lettering))
