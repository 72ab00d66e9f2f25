"""The cards that change a checkpoint's role, and those of collection, decon and shelters."""

from typing import TYPE_CHECKING

from station.actions import places
from station.checkpoint.feedback import Feedback
from station.checkpoint.post import Post, name_for
from station.incident.cards import Card, CardKind
from station.incident.events.base import Role
from station.incident.events.places import Degree, ReceiverNamed, Room
from station.incident.patients.cautions import Caution
from station.incident.places.naming import place_words, room_in

if TYPE_CHECKING:
    from station.checkpoint.checkpoint import Checkpoint

_WORKS_AT = {CardKind.ROOM: Role.COLLECTION, CardKind.DECON: Role.DECON, CardKind.OUT: Role.SHELTER}
KINDS = (CardKind.ROLE, CardKind.SEARCHED, *_WORKS_AT)
# Undo, scanned to take back a role's card, would take back the last patient instead.
NO_WAY_BACK = Feedback(
    "card",
    "Nothing undone.",
    cautions=(Caution("role_changed", "To change back, scan the card of the place."),),
)


def take(checkpoint: "Checkpoint", card: Card, who: str | None) -> Feedback:
    post = checkpoint.post
    if (role := _WORKS_AT.get(card.kind, post.role)) is not post.role:
        return _not_here(f"This card works at {place_words(role, None)} only.")
    match card.kind:
        case CardKind.ROLE:
            return _change_role(checkpoint, card.value)
        case CardKind.ROOM:
            return enter_room(checkpoint, room_in(card.value), who)
        case CardKind.DECON:
            degree: Degree = "full" if card.value == "full" else "gross"
            return set_decon(checkpoint, degree, checkpoint.places.decon(post).hazard, who)
        case CardKind.OUT:
            return checkpoint.follow_up.mark(
                "Nobody checked out.",
                lambda by, tag: places.check_out(by, ReceiverNamed(tag), post.name),
                who,
            )
    return checkpoint.follow_up.mark("Search NOT recorded.", places.mark_searched, who)


def enter_room(checkpoint: "Checkpoint", room: Room | None, who: str | None) -> Feedback:
    """The cards that follow are for this room's patients, not for the tag before."""
    checkpoint.follow_up.forget()
    return checkpoint.places.enter_room(checkpoint.post, room, who)


def set_decon(
    checkpoint: "Checkpoint", degree: Degree, hazard: str | None, who: str | None
) -> Feedback:
    checkpoint.follow_up.forget()
    return checkpoint.places.set_decon(checkpoint.post, degree, hazard, who)


def _change_role(checkpoint: "Checkpoint", text: str) -> Feedback:
    if checkpoint.post.hospital:
        return _not_here("A hospital's door changes its role in the menu only.")
    word, _, given = text.partition(".")
    role, now = Role(word.lower()), checkpoint.post
    name = name_for(role, given) or (now.name if role is now.role else None)
    checkpoint.take_post(Post(role, name=name))
    return Feedback("card", f"Now scanning at {place_words(role, name)}.")


def _not_here(text: str) -> Feedback:
    return Feedback("card", "Nothing done.", cautions=(Caution("wrong_station", text),))
