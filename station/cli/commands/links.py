"""tagtrail links"""

from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import Data
from station.incident.errors import RefusedError

app = typer.Typer()
_links = typer.Typer(
    help="Say which chip belongs to which printed tag.\n\n"
    "Example: tagtrail links import chips.csv --data collector"
)
app.add_typer(_links, name="links")


@_links.command("import")
def _import(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table with the columns chip and tag.")
    ],
    data: Data,
) -> None:
    """Link chips to tag numbers, so that either finds the same patient.

    Example: tagtrail links import chips.csv --data collector
    """
    from station.exchange.rosters import read_links
    from station.incident.events.agency import ChipLinked
    from station.journal.node import Node

    try:
        links = dict(read_links(file.read_bytes()))
    except RefusedError as error:
        raise RefusedError(f"{file}: {error}") from error
    if both := next((tag for chip, tag in links.items() if links.get(tag, tag) != tag), None):
        raise RefusedError(f"{file}: {both} is both a chip and a tag; check the two columns")
    with Node.for_command(data, create=True) as node:
        before = {chip: node.picture.printed_tag(chip) for chip in links}
        changed = [chip for chip, tag in links.items() if before[chip] != tag]
        if changed:
            node.record(*(ChipLinked(chip, links[chip]) for chip in changed))
    moved = sum(before[chip] != chip for chip in changed)
    print(
        f"Links: {len(changed) - moved} new, {moved} moved from another tag, "
        f"{len(links) - len(changed)} unchanged."
    )
