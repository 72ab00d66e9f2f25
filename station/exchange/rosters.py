"""An agency's lists of units, and of chips that belong to tags."""

import re
from collections.abc import Callable
from typing import TypeVar

from station.exchange.rows import Row
from station.exchange.tables import Column, read_table
from station.incident.errors import RefusedError
from station.incident.events.agency import FullKind, Unit
from station.incident.events.base import MAX_CODE_CHARS
from station.incident.tags import checked_tag

_Entry = TypeVar("_Entry")

_MAX_NAME_CHARS = 200
_MAX_SEATS = 1000

_UNIT_COLUMNS = (
    Column("id", ("unit", "unit id", "unit number", "unit no", "call sign", "code"), required=True),
    Column("agency", ("department", "service", "agency name")),
    Column("kind", ("type", "unit type", "level", "als/bls", "als/bls/other")),
    Column("officer", ("officer in charge", "oic", "crew leader")),
    Column("seats", ("capacity", "patients", "places")),
)
_LINK_COLUMNS = (
    Column("chip", ("chip id", "id", "uid", "epc", "rfid", "rfid id", "nfc"), required=True),
    Column("tag", ("tag number", "tag no", "tag id", "number", "barcode"), required=True),
)

_KIND_WORDS: dict[FullKind, tuple[str, ...]] = {
    "als": ("advanced life support", "als ambulance", "als transport", "medic", "paramedic"),
    "bls": ("basic life support", "bls ambulance", "bls transport"),
    "helicopter": ("helo", "heli", "air", "air ambulance", "hems"),
    "bus": ("ambulance bus", "ambubus", "coach"),
    "police": ("law enforcement", "police car"),
    "private": ("private car", "private vehicle", "pov"),
    "engine": ("fire engine", "pumper", "suppression", "suppression unit"),
    "strike_team": ("strike team",),
    "task_force": ("task force", "mci task force"),
    "other": ("ladder", "truck", "supervisor"),
}
# These do not say whether it is ALS or BLS.
_OF_UNKNOWN_KIND = ("ambulance", "amb", "ground ambulance", "transport", "transport unit", "ems")
_KINDS: dict[str, FullKind | None] = {
    word: kind for kind, words in _KIND_WORDS.items() for word in (kind, *words)
} | dict.fromkeys(_OF_UNKNOWN_KIND)
# The apostrophe that an export puts before what a spreadsheet would take for a formula.
_KEPT_AS_TEXT = re.compile("^'(?=[-=+@])")
_SEPARATED_HEX = re.compile(r"[0-9A-F]{2}([-: ][0-9A-F]{2}){3,}|[0-9A-F]{4}( [0-9A-F]{4})+")


def read_units(data: bytes) -> tuple[list[Unit], list[str]]:
    """With notes of what was left out."""
    notes: list[str] = []
    rows = read_table(data, _UNIT_COLUMNS, on_hidden=notes.append, on_unknown=notes.append)
    return once_each(rows, "id", _unit), notes


def read_links(data: bytes) -> list[tuple[str, str]]:
    """Pairs of chip id and tag number. A tag may have several chips, but a chip only one tag."""
    return once_each(read_table(data, _LINK_COLUMNS), "chip", _link)


def checked_code(text: str) -> str:
    """A hospital's code or a unit's id, fit for a Code 128 card and an MQTT topic."""
    code = " ".join(text.split())
    if not 1 <= len(code) <= MAX_CODE_CHARS:
        raise RefusedError(
            f"a code has 1 to {MAX_CODE_CHARS} characters and this has {len(code)}; change it"
        )
    if unfit := re.search(r"[^ -~]|[/+#]", code):
        raise RefusedError(
            f"{code!r} holds {unfit[0]!r}, which cannot go on a card; "
            "use unaccented letters, digits and dashes"
        )
    return code.upper()


def once_each(
    rows: list[Row], column: str, read: Callable[[Row], tuple[str, _Entry]]
) -> list[_Entry]:
    first: dict[str, tuple[int, _Entry]] = {}
    for row in rows:
        key, entry = read(row)
        number, earlier = first.setdefault(key, (row.number, entry))
        if earlier != entry:
            raise row.refusal(
                column, f"{key} is also in row {number}, with other values; keep one of the rows"
            )
    return [entry for _, entry in first.values()]


def _unit(row: Row) -> tuple[str, Unit]:
    unit_id = row.checked("id", checked_code)
    kind = row.choice("kind", _KINDS, f"one of {', '.join(_KIND_WORDS)} or ambulance")
    return unit_id, Unit.of(
        id=unit_id,
        agency=line_of(row, "agency") or None,
        kind=kind,
        officer=line_of(row, "officer") or None,
        seats=row.whole_number("seats", most=_MAX_SEATS),
    )


def _link(row: Row) -> tuple[str, tuple[str, str]]:
    chip = row.checked("chip", _chip_id)
    return chip, (chip, row.tag("tag"))


def _chip_id(text: str) -> str:
    """Suppliers write 04:A2:3B:1C; readers report 04A23B1C."""
    separated = _SEPARATED_HEX.fullmatch(text.upper())
    chip = checked_tag(re.sub("[-: ]", "", text) if separated else text).removeprefix("0X")
    if not re.fullmatch("([0-9A-F]{2}){2,}", chip):
        raise RefusedError(f"{chip} is no chip id; give it in hex, with its leading zeros")
    return chip


def line_of(row: Row, column: str, *, required: bool = False) -> str:
    name = _KEPT_AS_TEXT.sub("", row.text(column, required=required))
    if len(name) > _MAX_NAME_CHARS:
        raise row.refusal(column, f"it has more than {_MAX_NAME_CHARS} characters; shorten it")
    return name
