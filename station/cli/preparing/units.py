"""tagtrail units"""

import json
from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import AsJson, Data
from station.cli.printing import show_warnings

app = typer.Typer()
_group = typer.Typer(
    help="The agency's list of units.\n\nExample: tagtrail units list --data collector"
)
app.add_typer(_group, name="units")


@_group.command("import")
def import_units(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or xlsx file.")],
    data: Data,
    replace: Annotated[
        bool, typer.Option("--replace", help="Remove units that the file does not list.")
    ] = False,
) -> None:
    """Add or update units. The file is taken whole or refused whole.

    Columns: id, and optionally agency, kind, officer and seats.

    Example: tagtrail units import units.xlsx --data collector
    """
    from station.actions import agency
    from station.cli.listing import plain
    from station.cli.preparing.agency_files import agency_node, read_with
    from station.exchange.rosters import read_units

    units, notes = read_with(read_units, file)
    with agency_node(data, create=True) as node:
        print(agency.import_units(node, units, replace))
    show_warnings(map(plain, notes))


@_group.command("list")
def list_units(data: Data, as_json: AsJson = False) -> None:
    """List the units. One that is not listed can still be used.

    Example: tagtrail units list --data collector
    """
    from station.cli.listing import print_rows
    from station.cli.preparing.agency_files import agency_node

    with agency_node(data) as node:
        units = [unit.as_shown() for unit in node.picture.units.values()]
    if as_json:
        print(json.dumps(units, indent=2))
    elif units:
        print_rows(
            ("Unit", "Agency", "Kind", "Officer", "Seats"), (tuple(each.values()) for each in units)
        )
    else:
        print("No units yet. Add them with 'tagtrail units import'.")
