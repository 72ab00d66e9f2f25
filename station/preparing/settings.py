"""What a kit holds beside its authority: the agency's choices, and its lists."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import resources
from typing import NamedTuple, TypeVar

import msgspec
from msgspec import Struct, structs

from station.incident.errors import RefusedError
from station.incident.picture import Picture
from station.incident.tags import TagRules
from station.journal.folder import has_journal
from station.journal.node import Node
from station.kit.folder import COLLECTOR_HOST, Kit, write_private
from station.kit.lists import lists_of
from station.kit.machine_setup import Fittings, Network
from station.paperwork.paper import Paper

USUAL_BOARD = f"https://{COLLECTOR_HOST}:8080"
_FILE = "setup.json"
# A data folder like any other, so the commands for lists and plans work on it.
_LISTS = "lists"
_BOARD = re.compile(r"https://([a-z0-9.-]{1,100}|\[[0-9a-f:.]{2,45}\])(:[0-9]{1,5})?")
_Kept = TypeVar("_Kept")


class Settings(Struct, frozen=True, kw_only=True):
    wifi: Network | None = None
    time_zone: str | None = None
    tag_patterns: tuple[str, ...] = ()
    paper: Paper = Paper.LETTER
    # Where sign-in cards lead.
    board: str = USUAL_BOARD
    # By machine.
    fittings: dict[str, Fittings] = {}
    # The keys of the cards that the page made, by person, so that printing again ends none.
    cards: dict[str, str] = {}


class Lists(NamedTuple):
    picture: Picture
    events: tuple[str, ...]


def read_kept(kit: Kit, name: str, kind: type[_Kept]) -> _Kept:
    file = kit.folder / name
    try:
        return msgspec.json.decode(file.read_bytes() if file.exists() else b"{}", type=kind)
    except (ValueError, RefusedError) as error:
        raise RefusedError(f"{file} is damaged; restore it from your copy of the kit") from error


def keep(kit: Kit, name: str, content: object) -> None:
    write_private(kit.folder / name, msgspec.json.format(msgspec.json.encode(content)) + b"\n")


def settings_of(kit: Kit) -> Settings:
    return read_kept(kit, _FILE, Settings)


def change(kit: Kit, **changes: object) -> None:
    """Within `Kit.changing`."""
    changed = structs.replace(settings_of(kit), **changes)
    if changed.wifi and changed.wifi.country not in countries():
        raise RefusedError(f"{changed.wifi.country} is no country's code; choose from the list")
    if changed.time_zone is not None and changed.time_zone not in time_zones():
        raise RefusedError(f"{changed.time_zone!r} is no time zone; choose from the list")
    TagRules(changed.tag_patterns)
    keep(kit, _FILE, structs.replace(changed, board=checked_board(changed.board)))


def checked_board(text: str) -> str:
    board = text.strip().lower().removesuffix("/")
    if not _BOARD.fullmatch(board):
        raise RefusedError("the board's address is not understood; write https://HOST:PORT")
    return board


@cache
def countries() -> dict[str, str]:
    """Their names, by code."""
    table = resources.files("tzdata").joinpath("zoneinfo/iso3166.tab").read_text("utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return dict(sorted(((row[0], row[1]) for row in rows), key=lambda row: row[1]))


@cache
def time_zones() -> list[str]:
    """A Pi may lack the old aliases, such as US/Central and Asia/Calcutta."""
    table = resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return [*sorted(row[2] for row in rows), "UTC"]


@contextmanager
def changing_lists(kit: Kit) -> Iterator[Node]:
    """For the actions of `station.actions.agency`."""
    with Node.for_command(kit.folder / _LISTS, create=True) as node:
        yield node


def read_lists(kit: Kit) -> Lists:
    if not has_journal(kit.folder / _LISTS):
        return Lists(Picture(), ())
    with Node.for_command(kit.folder / _LISTS) as node:
        return Lists(node.picture, lists_of(node))
