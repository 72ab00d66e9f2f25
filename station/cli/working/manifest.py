"""tagtrail manifest"""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.options import AsJson, Data, IncidentChoice
from station.cli.printing import show_warnings

if TYPE_CHECKING:
    from station.actions.acts import Author
    from station.incident.reunification.roll_call import Standing

app = typer.Typer()
_group = typer.Typer(
    help="Lists of who was there, and who of them is found.\n\n"
    "Example: tagtrail manifest list --data collector"
)
app.add_typer(_group, name="manifest")

_STATES = {
    "found": "found",
    "possibly_found": "possibly found",
    "not_found": "not yet found",
    "struck": "struck off",
}
_MOST_TAGS = 5


@_group.command("import")
def import_manifest(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or xlsx file.")],
    data: Data,
    incident: IncidentChoice = None,
    title: Annotated[
        str | None,
        typer.Option(
            "--list",
            metavar="NAME",
            help="The list that it is or adds to. Otherwise its names tell if it is new.",
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Remove those on the list whom the file lacks.")
    ] = False,
) -> None:
    """Import a passenger list, class roll or staff list, or a corrected one.

    Columns: name, or first name and last name; optionally birth date, age, sex, seat and id.

    Example: tagtrail manifest import passengers.xlsx --data collector
    """
    from station.actions.missing.lists import import_list
    from station.cli.listing import plain, terminal
    from station.cli.preparing.agency_files import read_with

    name, chosen = file.stem if title is None else title, title is not None
    name = name.encode(errors="replace").decode()
    with _in_incident(data, incident, "manifest import") as (by, heading):
        done = read_with(
            lambda rows: import_list(by, rows, name, chosen=chosen, replace=replace), file
        )
    which = f"{'New list' if done.revision.is_new else 'List'} {done.revision.title!r}"
    terminal().print(plain(f"{which} in {heading}: {done.act.message}"), soft_wrap=True)
    show_warnings(map(plain, done.warnings))


@_group.command("list")
def list_manifest(data: Data, incident: IncidentChoice = None, as_json: AsJson = False) -> None:
    """Show who is found, possibly found and not yet found. Confirm matches on the board.

    Example: tagtrail manifest list --data collector --json
    """
    from station.actions.missing.looking import roll_of
    from station.cli.listing import print_rows
    from station.incident.reunification.roll_call import roll_call

    with _in_incident(data, incident, "manifest list") as (by, _):
        purged = (found := by.node.incident(by.key)) and found.purged
        standings = [] if purged else roll_call(roll_of(by.node, by.key))
    if as_json:
        print(
            json.dumps([_as_json(each) for each in standings if each.state != "struck"], indent=2)
        )
    elif standings:
        print_rows(("List", "Name", "State", "Tag", "Candidates", "Doubt"), map(_as_row, standings))
        counts = Counter[str](each.state for each in standings)
        print(
            ", ".join(
                f"{counts[state]} {words}"
                for state, words in _STATES.items()
                if counts[state] or state != "struck"
            )
            + "."
        )
    elif purged:
        print("This incident was purged, and its lists with it.")
    else:
        print("No lists yet. Add one with 'tagtrail manifest import'.")


@_group.command("remove")
def remove_manifest(
    title: Annotated[str, typer.Argument(metavar="NAME", help="The list's name.")],
    data: Data,
    incident: IncidentChoice = None,
) -> None:
    """Remove a list that was imported by mistake.

    Example: tagtrail manifest remove passengers --data collector
    """
    from station.actions.missing.lists import remove_list

    with _in_incident(data, incident, "manifest remove") as (by, _):
        done = remove_list(by, title)
    print(done.message)
    show_warnings(each.text for each in done.cautions)


@contextmanager
def _in_incident(data: Path, choice: str | None, command: str) -> Iterator[tuple["Author", str]]:
    from station.actions.acts import Author
    from station.cli.choosing import one_incident
    from station.journal.node import Node
    from station.journal.projection import keep_open
    from station.kit.access_log import log_command

    with Node.for_command(data, keep=keep_open) as node:
        incident = one_incident(node.picture, choice)
        log_command(node, command, incident=incident.id)
        marks = " (DRILL)" * incident.drill + " (closed)" * (not incident.is_open)
        yield Author(node, incident.id), incident.title + marks


def _as_json(standing: "Standing") -> dict[str, object]:
    tag, entry = standing.found.key if standing.found else (None, None)
    tags = [each.key[0] for each in standing.candidates if each.key[0]]
    listed: dict[str, object] = {"name": standing.sought.name, "tag": tag, "candidates": tags}
    # Those in the centre's log have no tag, and must not pass for missing.
    if entry or len(tags) < len(standing.candidates):
        listed["at_centre"] = "confirmed" if entry else "candidate"
    return listed


def _as_row(standing: "Standing") -> tuple[object, ...]:
    sought, state, found, candidates, doubt, _ = standing
    tags = [each.key[0] or "at the centre" for each in candidates]
    more = f" and {len(tags) - _MOST_TAGS} more" if len(tags) > _MOST_TAGS else ""
    tag = (found.key[0] or "at the centre") if found else ""
    return (
        sought.title,
        sought.name,
        _STATES[state],
        tag,
        ", ".join(tags[:_MOST_TAGS]) + more,
        doubt or "",
    )
