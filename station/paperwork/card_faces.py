"""What each control card says, for the sheets and for their pictures in the guides."""

from typing import NamedTuple

from reportlab.lib.colors import Color, HexColor, white

from station.incident.command.plan import PlannedTreatment
from station.incident.events.base import Category, Role
from station.incident.events.places import Room
from station.incident.places.naming import capitalised, room_key, room_words
from station.incident.tags import CARD_PREFIX
from station.paperwork import categories
from station.paperwork.document import INK

# None of them can be taken for a category's colour.
_UNIT_BLUE = HexColor("#1558b0")
_HOSPITAL_BLUE = HexColor("#cfe6fa")
_CARE_VIOLET = HexColor("#e6dcf5")
_ROLE_BROWN = HexColor("#5b3a1e")
_PLACE_SAND = HexColor("#eee3d3")


class Face(NamedTuple):
    code: str
    kind: str
    title: str
    note: str
    colour: Color = INK
    lettering: Color = white
    look: categories.Look | None = None


def category_card(category: Category, looks: categories.Looks) -> Face:
    code, look = f"{CARD_PREFIX}CAT.{category.name}", looks[category]
    return Face(code, "CATEGORY", look.word, look.meaning, look.colour, look.lettering, look)


def unit_card(unit_id: str, description: str = "") -> Face:
    return Face(f"{CARD_PREFIX}UNIT.{unit_id}", "UNIT", unit_id, description, _UNIT_BLUE)


def hospital_card(code: str, name: str = "") -> Face:
    return Face(f"{CARD_PREFIX}HOSP.{code}", "HOSPITAL", code, name, _HOSPITAL_BLUE, INK)


def treatment_card(name: str, treatment: PlannedTreatment) -> Face:
    medicine = treatment.sort == "medicine"
    kind, note = ("MEDICINE", "Add the dose on a screen.") if medicine else ("TREATMENT", "")
    return Face(f"{CARD_PREFIX}CARE.{name.upper()}", kind, treatment.label, note, _CARE_VIOLET, INK)


def _action(word: str, where: str, note: str) -> Face:
    return Face(CARD_PREFIX + word, where, word, note)


DEPART = _action("DEPART", "LOADING", "The unit you are loading leaves now.")
UNDO = _action("UNDO", "ANY STATION", "Takes back the last thing done here.")
BAG = _action("BAG", "ANY STATION", "The number you scan next is on a bag, not a patient.")
CHECK = _action("CHECK", "ANY STATION", "Is this station ready? It records nothing.")
ACTION_CARDS = (
    DEPART,
    _action("UNLOAD", "LOADING", "The tag you scan next comes off its unit."),
    _action("CONFIRM", "ANY STATION", "Yes: load the tag read from afar, or link the two numbers."),
    _action("LINK", "ANY STATION", "Scan the tag, this card, then the chip that belongs to it."),
    UNDO,
)


def role_card(role: Role, name: str | None = None) -> Face:
    code = f"{CARD_PREFIX}ROLE.{role.name}{f'.{name}' if name else ''}"
    note = f"{role.capitalize()}. " * bool(name) + "This station scans here from now on."
    return Face(code, "CHANGE OF PLACE", name or role.name, note, _ROLE_BROWN)


def _of_a_place(text: str, where: str, title: str, note: str) -> Face:
    return Face(CARD_PREFIX + text, where, title, note, _PLACE_SAND, INK)


def room_card(room: Room) -> Face:
    text, title = f"ROOM.{room_key(room).lstrip('/')}", capitalised(room_words(room))
    return _of_a_place(text, "COLLECTION", title, "The next patients are in this room.")


SEARCHED = _of_a_place(
    "SEARCHED", "ANY STATION", "SEARCHED", "After the tag: searched for weapons."
)
FULL_DECON = _of_a_place("DECON.FULL", "DECON", "FULL", "Each scan now records full decon.")
OUT = _of_a_place("OUT", "SHELTER", "OUT", "After the tag: this person leaves.")
PLACE_CARDS = (
    SEARCHED,
    _of_a_place("ROOM", "COLLECTION", "NO ROOM", "You have left the rooms."),
    _of_a_place("DECON.GROSS", "DECON", "GROSS", "Each scan now records gross decon."),
    FULL_DECON,
    OUT,
)
