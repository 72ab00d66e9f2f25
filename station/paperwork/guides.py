"""One page of pictures for each station role, for someone who has never seen the station."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from reportlab.lib.colors import Color, HexColor, white

from station.incident.events.base import Category
from station.incident.events.places import Room
from station.paperwork import card_faces, categories, pictures
from station.paperwork.card_faces import Face
from station.paperwork.document import INK, MARGIN, MUTED, RULE, TINT, Box, Document
from station.paperwork.fonts import Style

_Picture = Callable[[Document, float, float], None]

_SIGNALS_HEIGHT = 31.0
_MISHAP_HEIGHT = 7.5
_GAP = 3.0


class _Step(NamedTuple):
    order: str
    detail: str
    # None shows the most urgent category's card, whose words the plan chooses.
    picture: _Picture | None
    scanned: bool = True


class _Guide(NamedTuple):
    title: str
    subtitle: str
    steps: tuple[_Step, ...]
    mishaps: dict[str, str]


class _Signal(NamedTuple):
    word: str
    sound: str
    response: str
    light: Color
    # In seconds.
    beeps: tuple[float, ...]


def _card(face: Face, word: str = "") -> _Picture:
    return partial(pictures.draw_card, face=face, word=word or face.title)


def _arrival(document: Document, x: float, y: float) -> None:
    pictures.draw_ambulance(document, x - 35, y + 1.5)
    pictures.draw_hospital(document, x, y)


def _tagging(document: Document, x: float, y: float) -> None:
    pictures.draw_patient(document, x - 32, y)
    pictures.draw_tag(document, x, y)


_ALWAYS = {
    "Scanned the wrong thing?": "Scan the UNDO card.",
    "The tag will not scan?": "Try its other code, or type the number on the screen.",
    "No network?": "Keep scanning. Everything is saved here and sent later.",
}
_GUIDES = (
    _Guide(
        "Treatment entrance",
        "Every patient who comes in: tag, scan, colour.",
        (
            _Step(
                "Tag the patient",
                "Triage again. Tie the tag to the patient, not to clothing.",
                _tagging,
                scanned=False,
            ),
            _Step("Scan the tag", "Use the code under the big number.", pictures.draw_tag),
            _Step("Scan the colour", "One category card, within 30 seconds of the tag.", None),
        ),
        {
            "The patient has changed?": "Scan the tag again, then the new colour.",
            "A bag of belongings?": "Put the belongings stub in it.",
            **_ALWAYS,
        },
    ),
    _Guide(
        "Loading area",
        "Every vehicle that leaves: unit, patients, hospital, depart.",
        (
            _Step(
                "Scan the unit",
                "Scan another unit’s card to switch to it.",
                _card(card_faces.unit_card(""), "UNIT"),
            ),
            _Step("Scan each patient", "Keep the tag’s transport stub.", pictures.draw_tag),
            _Step(
                "Scan the hospital",
                "Where this unit is going.",
                _card(card_faces.hospital_card(""), "HOSPITAL"),
            ),
            _Step("Scan DEPART", "When the unit drives off.", _card(card_faces.DEPART)),
        ),
        {
            "A patient comes off again?": "Scan the UNLOAD card, then the tag.",
            "A chip read from a distance?": "Scan CONFIRM if that patient is being loaded.",
            **_ALWAYS,
        },
    ),
    _Guide(
        "Hospital door",
        "Every patient from the incident, however they came.",
        (
            _Step(
                "Meet every arrival",
                "Ambulance, police car or on foot. No tag? Give them a new one.",
                _arrival,
                scanned=False,
            ),
            _Step(
                "Scan the tag", "This tells Command that the patient is here.", pictures.draw_tag
            ),
            _Step("Scan the colour", "Only if it is new or has changed.", None),
        ),
        {
            "Not expected here?": "Scan anyway. The arrival is recorded, with a warning.",
            "Registering the patient?": "Keep the tag on. Copy its number into the record.",
            **_ALWAYS,
        },
    ),
)
_OF_MORE_PLACES = (
    _Guide(
        "Collection",
        "In the warm zone, or at a collection point: room, tag, colour, search.",
        (
            _Step(
                "Choose the room",
                "On the screen, or by its card. Again in every room. At a point, choose none.",
                _card(card_faces.room_card(Room(room="ROOM")), "ROOM"),
            ),
            _Step("Tag, and scan the tag", "Check the room in the answer.", pictures.draw_tag),
            _Step("Scan the colour", "One category card, within 30 seconds of the tag.", None),
            _Step("Scan SEARCHED", "If you searched for weapons.", _card(card_faces.SEARCHED)),
        ),
        {"Forgot to change the room?": "Change it, then scan those patients again.", **_ALWAYS},
    ),
    _Guide(
        "Decon",
        "Everyone who has been washed, as they come out on the clean side.",
        (
            _Step(
                "Choose gross or full",
                "Once, for your line. It is gross until you choose.",
                _card(card_faces.FULL_DECON),
            ),
            _Step("Wash, and tag", "The tag stays on the person.", _tagging, scanned=False),
            _Step("Scan the tag", "Only after washing. Loading then knows.", pictures.draw_tag),
        ),
        {"A bag of clothing?": "Scan the BAG card first, or its belongings stub.", **_ALWAYS},
    ),
    _Guide(
        "Morgue",
        "Every body that comes in, and every body that leaves.",
        (
            _Step(
                "Scan the tag",
                "If it is tagged as dead already, that is the intake.",
                pictures.draw_tag,
            ),
            _Step(
                "Say where it is held",
                "Touch Position, and enter the bay, rack or trailer.",
                _tagging,
                scanned=False,
            ),
            _Step(
                "To release, scan again",
                "Touch Release. Enter who released, and who received.",
                pictures.draw_tag,
            ),
        ),
        {
            "A new tag?": "Then scan the card for the dead, or touch it.",
            "“Counts as living”?": "Check for life. If dead, scan that category’s card.",
            **_ALWAYS,
        },
    ),
    _Guide(
        "Shelter",
        "The uninjured: everyone who comes in, and everyone who leaves.",
        (
            _Step(
                "Tag everyone",
                "No tag? Touch No tag, and write the id on a wristband.",
                _tagging,
                scanned=False,
            ),
            _Step("Scan the tag", "Then touch Details, and enter the name.", pictures.draw_tag),
            _Step(
                "Leaving: tag, then OUT",
                "A child leaves only with a parent or guardian.",
                _card(card_faces.OUT),
            ),
        ),
        {"Hurt, or falling ill?": "Scan the tag, then the colour. Take to treatment.", **_ALWAYS},
    ),
)
_SIGNALS = (
    _Signal("GOOD", "One short beep, green", "Saved. Carry on.", pictures.GREEN, (0.1,)),
    _Signal("WARNING", "Three beeps, amber", "Check the screen.", HexColor("#f59e0b"), (0.15,) * 3),
    _Signal(
        "NOT RECORDED",
        "One long beep, red",
        "Scan again or write it down.",
        pictures.RED,
        (1.2,),
    ),
)


def draw_guides(
    document: Document, agency: str, looks: categories.Looks, *, more_places: bool = False
) -> None:
    red_card = _card(card_faces.category_card(Category.RED, looks))
    for guide in _OF_MORE_PLACES if more_places else _GUIDES:
        document.new_page()
        top = document.head(guide.title, guide.subtitle, agency)
        bottom = document.foot("TagTrail station guide. Keep it with the scanner.")
        room = Box(MARGIN, top, document.page.width - 2 * MARGIN, bottom - top)
        mishaps_top = bottom - len(guide.mishaps) * _MISHAP_HEIGHT
        signals = room._replace(top=mishaps_top - _SIGNALS_HEIGHT - 4, height=_SIGNALS_HEIGHT)
        pitch = (signals.top - top) / len(guide.steps)
        for index, step in enumerate(guide.steps):
            row = room._replace(top=top + index * pitch, height=pitch - _GAP)
            _draw_step(document, row, index + 1, step, step.picture or red_card)
        _draw_signals(document, signals)
        for index, (question, answer) in enumerate(guide.mishaps.items()):
            y = mishaps_top + index * _MISHAP_HEIGHT
            if index:
                document.line([(room.left, y), (room.right, y)], RULE)
            document.text(room.left, y + _MISHAP_HEIGHT / 2, question, Style(12, True, INK))
            document.text(room.left + 68, y + _MISHAP_HEIGHT / 2, answer, Style(12))


def _draw_step(document: Document, row: Box, number: int, step: _Step, picture: _Picture) -> None:
    document.box(row, TINT, radius=3)
    document.circle((row.left + 13, row.middle), 8, INK)
    document.text(row.left + 13, row.middle, str(number), Style(26, True, white), "centre")
    words = Box(row.left + 27, row.middle + 1, row.width - 107, 14)
    document.text(words.left, row.middle - 5, step.order, Style(24, True, INK), within=words.width)
    document.paragraph(words, step.detail, Style(13))
    if step.scanned:
        pictures.draw_scanner(document, row.right - 58, row.middle - 2)
    picture(document, row.right - 23, row.middle)


def _draw_signals(document: Document, room: Box) -> None:
    width = (room.width - 2 * _GAP) / len(_SIGNALS)
    for index, signal in enumerate(_SIGNALS):
        box = room._replace(left=room.left + index * (width + _GAP), width=width)
        document.box(box, stroke=signal.light, radius=3, weight=0.7)
        left = box.left + 4
        document.text(left, box.top + 6.5, signal.word, Style(15, True, INK))
        for count, seconds in enumerate(signal.beeps):
            beep = Box(left + count * 8, box.top + 11.5, seconds * 40, 4)
            document.box(beep, signal.light, radius=2)
        document.text(left, box.top + 20.5, signal.sound, Style(10.5, colour=MUTED))
        document.text(left, box.top + 26, signal.response, Style(10.5, True), within=width - 8)
