"""What a page has read with a keyboard scanner, its camera or its NFC antenna."""

from typing import Annotated, Literal

from pydantic import Field

from firmware_bridge.camera.sightings import SEVERAL_CARDS
from firmware_bridge.protocols.near_field import nfc
from firmware_bridge.protocols.scanners.barcode import MAX_SCAN_BYTES
from firmware_bridge.reads import Read, Symbology, Unreadable
from station.checkpoint.checkpoint import Checkpoint
from station.checkpoint.feedback import Feedback
from station.incident.cards import CardKind, card_in
from station.incident.patients.cautions import Caution
from station.web.screens.changes import Form

_Text = Annotated[str, Field(max_length=MAX_SCAN_BYTES)]
_UNREADABLE = {
    "several_cards": SEVERAL_CARDS,
    # A browser says the same of a chip that left and of a kind that it cannot read.
    "chip_lost": Unreadable(
        "the chip was not read; hold it still on the phone, or scan the tag's barcode"
    ),
    "chip_damaged": nfc.DAMAGED,
    "chip_random": nfc.RANDOM_UID,
}
# The screen shows only the last of them, and one may have been caught by chance.
_SEVERAL = Caution("several_tags", "Several tags were in view, and each was recorded. Check them.")
_UNDO_TWICE = Caution("undo_twice", "Undo was read twice. To take back more, scan it again.")


class Chip(Form):
    id: Annotated[str, Field(pattern="^([0-9A-Fa-f]{2}){4,10}$", description="In hex.")]
    texts: Annotated[list[_Text], Field(max_length=32, description="Of its NDEF records.")]


class ScanAct(Form):
    """What a scanner read: a tag, a control card or a licence."""

    do: Literal["scan"]
    text: _Text
    symbology: Symbology | None = None
    one_of_several: bool = Field(False, description="Other tags were in view.")
    chip: Chip | None = Field(None, description="With it, `text` is not used.")
    unreadable: Literal["several_cards", "chip_lost", "chip_damaged", "chip_random"] | None = Field(
        None, description="The read failed, so no card may go to the tag before it."
    )


def take_scan(checkpoint: Checkpoint, act: ScanAct, who: str | None) -> Feedback:
    read = _read(checkpoint, act)
    card = (
        card_in(read.text) if isinstance(read, Read) and checkpoint.acts.has_just_undone() else None
    )
    if card and card.kind is CardKind.UNDO:
        checkpoint.arm(None)
        return Feedback("card", "Nothing more undone.", cautions=(_UNDO_TWICE,))
    feedback = checkpoint.interpret(read, who)
    unsaid = all(caution.code != _SEVERAL.code for caution in feedback.cautions)
    return feedback.warned(_SEVERAL) if act.one_of_several and unsaid else feedback


def _read(checkpoint: Checkpoint, act: ScanAct) -> Read | Unreadable:
    if act.unreadable:
        return _UNREADABLE[act.unreadable]
    if act.chip:
        return nfc.read_of(bytes.fromhex(act.chip.id), act.chip.texts, checkpoint.accepts)
    return Read(act.text, one_of_several=act.one_of_several, symbology=act.symbology)
