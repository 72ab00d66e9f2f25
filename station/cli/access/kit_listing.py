"""The kit's machines and people, and the access log, as tables for a terminal."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from station.kit.access_log import Access
from station.kit.records import Machine, Record
from station.kit.removals import Removal

_UNLIMITED_WIDTH = 1000


def listed(record: Record, removal: Removal | None = None) -> dict[str, Any]:
    if isinstance(record, Machine):
        kind, roles, ways = str(record.duty), list(map(str, record.roles)), []
    else:
        kind, roles = "person", [str(record.role)]
        ways = ["password"] * bool(record.password_hash) + ["card"] * bool(record.card_hash)
    return {
        "name": record.name,
        "kind": kind,
        "roles": roles,
        "hospital": record.hospital,
        "signs_in_by": ways,
        "revoked": record.revoked,
        "removed_by": removal.by if removal else None,
        "take_over_after_s": record.take_over_after_s if isinstance(record, Machine) else None,
    }


def print_listing(rows: Sequence[dict[str, Any]]) -> None:
    if not rows:
        print("Nobody yet. Start with 'tagtrail enroll' or 'tagtrail people add'.")
        return
    _print_table(
        ("Name", "Kind", "Role", "Hospital", "Signs in by", "State"),
        (
            (
                row["name"],
                row["kind"] + (f", after {s} s" if (s := row["take_over_after_s"]) else ""),
                ", ".join(row["roles"]),
                row["hospital"] or "",
                ", ".join(row["signs_in_by"]),
                _state_of(row),
            )
            for row in sorted(rows, key=lambda row: row["kind"] == "person")
        ),
    )


def _state_of(row: dict[str, Any]) -> str:
    if row["revoked"]:
        return "REVOKED"
    return "in force" if row["removed_by"] is None else f"REMOVED by {row['removed_by']}"


def logged(access: Access) -> dict[str, Any]:
    return {
        "at": f"{datetime.fromtimestamp(access.at / 1000, UTC):%Y-%m-%dT%H:%M:%SZ}",
        "approximate": access.approximate,
        "who": access.who,
        "what": access.what,
        "about": access.about,
        "address": access.address,
    }


def print_access_log(rows: Sequence[dict[str, Any]]) -> None:
    _print_table(
        ("Time (UTC)", "Who", "What", "About", "From"),
        (
            (
                "~" * row["approximate"] + row["at"].replace("T", " ").removesuffix("Z"),
                row["who"],
                row["what"],
                ", ".join(f"{key} {value}" for key, value in row["about"].items()),
                row["address"],
            )
            for row in rows
        ),
    )


def _print_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _UNLIMITED_WIDTH
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        table.add_column(column, overflow="fold")
    for row in rows:
        table.add_row(*("".join(c if c.isprintable() else " " for c in cell) for cell in row))
    console.print(table)
