"""Control cards. Their texts are printed on paper, so they can never change."""

from enum import StrEnum
from typing import NamedTuple

from station.incident.errors import RefusedError
from station.incident.events.base import MAX_CODE_CHARS, Category, Role
from station.incident.tags import CARD_PREFIX, KEY_PREFIX, checked_tag, normalise


class CardKind(StrEnum):
    CATEGORY = "CAT"
    UNIT = "UNIT"
    HOSPITAL = "HOSP"
    PROPERTY = "BAG"
    CARE = "CARE"
    DEPART = "DEPART"
    UNDO = "UNDO"
    UNLOAD = "UNLOAD"
    LINK = "LINK"
    CONFIRM = "CONFIRM"
    ROLE = "ROLE"
    ROOM = "ROOM"
    SEARCHED = "SEARCHED"
    DECON = "DECON"
    OUT = "OUT"
    CHECK = "CHECK"


class Card(NamedTuple):
    kind: CardKind
    value: str = ""


_PLAIN = (
    *(CardKind.DEPART, CardKind.UNDO, CardKind.UNLOAD, CardKind.LINK, CardKind.CONFIRM),
    *(CardKind.SEARCHED, CardKind.OUT, CardKind.ROOM, CardKind.CHECK),
)
# A hospital's door needs its code, and is never reached by a card.
SCENE_ROLES = tuple(role for role in Role if role is not Role.HOSPITAL)


def card_in(text: str) -> Card | None:
    """None if it is no card at all. A damaged card is refused, so that it is never a patient."""
    text = normalise(text)
    if KEY_PREFIX in text:
        raise RefusedError("that is a sign-in card; open it with a phone, and scan the tag here")
    if not text.startswith(CARD_PREFIX):
        return None
    word, _, value = text.removeprefix(CARD_PREFIX).partition(".")
    if (word in _PLAIN and not value) or text == CARD_PREFIX + CardKind.PROPERTY:
        return Card(CardKind(word))
    if word == CardKind.CATEGORY and value in (*Category.__members__, "GRAY"):
        return Card(CardKind.CATEGORY, value.lower().replace("gray", "grey"))
    if word in (CardKind.UNIT, CardKind.HOSPITAL):
        return Card(CardKind(word), checked_code(value))
    if word in (CardKind.CARE, CardKind.ROOM) and value and value.isprintable():
        return Card(CardKind(word), value)
    if word == CardKind.ROLE and value.partition(".")[0].lower() in SCENE_ROLES:
        return Card(CardKind.ROLE, value)
    if word == CardKind.DECON and value in ("GROSS", "FULL"):
        return Card(CardKind.DECON, value.lower())
    if word == CardKind.PROPERTY:
        return Card(CardKind.PROPERTY, checked_tag(value))
    raise RefusedError("not a control card that this version knows; scan again or reprint it")


def checked_code(text: str) -> str:
    """A unit's id or a hospital's code, in its one spelling."""
    code = text.strip().upper()
    if not (code.isprintable() and 1 <= len(code) <= MAX_CODE_CHARS):
        raise RefusedError(
            f"a unit or hospital code has 1 to {MAX_CODE_CHARS} printable characters; correct it"
        )
    return code
