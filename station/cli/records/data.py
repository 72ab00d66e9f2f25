"""tagtrail backup, restore, verify and purge"""

import shlex
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.options import Data
from station.incident.errors import RefusedError

if TYPE_CHECKING:
    from station.journal.checking import Checked

app = typer.Typer()


@app.command()
def backup(
    data: Data,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, or a file's name.")
    ],
) -> None:
    """Copy a station's or collector's data to one file, whether or not it is running.

    Example: tagtrail backup --data collector -o march.tagtrail
    """
    from station.field.backup import back_up

    file, checked, photos, lacking = back_up(data, output)
    print(f"Wrote {checked.events:,} events to {file}.")
    if lacking:
        print(f"Photos: {photos:,}. It lacks {lacking:,} that are not in {data}, or were damaged.")
    elif photos:
        print(f"Photos: {photos:,}.")
    if checked.personal:
        print("It holds personal details, unencrypted, and no purge can reach it.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A backup.")],
    data: Annotated[Path, typer.Option(metavar="DIR", help="A new data folder.")],
    database_url: Annotated[
        str | None,
        typer.Option("--db", metavar="URL", help="Restore into this empty postgresql://…"),
    ] = None,
) -> None:
    """Make a data folder from a backup. It never overwrites one.

    Example: tagtrail restore march.tagtrail --data restored
    """
    from station.field import backup
    from station.kit.delivery import belongs_to_a_kit

    checked = backup.restore(file, data, database_url)
    print(f"Restored {checked.events:,} events to {data}. Stations send the rest as they connect.")
    if belongs_to_a_kit(data):
        print(
            "Its list of stations and people may be old: anyone revoked or removed since the "
            "backup could be let in.\nEach station hands over the newest list that it has seen. "
            "To bring revocations up to date for certain,\nrun this where the kit is, or give "
            f"--to the running collector:\n    tagtrail kit send --data {shlex.quote(str(data))}\n"
            "Guests who were removed since the backup are back too: look at Guests on the board."
        )


@app.command()
def verify(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Backups or transfer files.")
    ] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="A data folder.")] = None,
) -> None:
    """Check that a data folder, a backup or a transfer file is whole.

    Example: tagtrail verify march.tagtrail --data collector
    """
    from station.field import envelope, transfer_file
    from station.field.backup import check_backup
    from station.journal import folder as folders
    from station.journal.checking import check_journal
    from station.journal.database import Database
    from station.journal.photo_files import PhotoFiles
    from station.journal.store import Journal

    if not (files or data):
        raise RefusedError("say what to check; give a file, or --data DIR")
    for file in files or ():
        if file.is_dir():
            raise RefusedError(f"{file} is a folder; name a file in it, or check it with --data")
        if envelope.kind_of(file) is envelope.Kind.BACKUP:
            _print_whole(file, check_backup(file))
        else:
            transfer = transfer_file.read(file, None)
            print(f"{file} is whole: {len(transfer.entries):,} events from {transfer.station}.")
            if transfer.signed:
                print("Its signature and its encrypted part are checked when it is imported.")
    if data:
        folders.require_journal(data)
        with closing(Database(folders.journal_location(data))) as database:
            checked = check_journal(Journal(database))
        if damaged := PhotoFiles(data).damaged():
            raise RefusedError(
                f"the journal is whole, but photos are damaged ({len(damaged):,}), such as "
                f"{damaged[0]}; delete them, and machines that have them send them again"
            )
        _print_whole(data, checked)


@app.command()
def purge(
    data: Data,
    choice: Annotated[
        str, typer.Option("--incident", metavar="NAME", help="Its name, or the start of its id.")
    ],
    yes: Annotated[bool, typer.Option("--yes", help="Do it without asking.")] = False,
) -> None:
    """Erase a closed incident's personal details for good, here and at every station.

    Tags, categories, times and destinations stay.

    Example: tagtrail purge --data collector --incident "Bus crash" --yes
    """
    from station.cli.choosing import one_incident
    from station.field import purge as purging
    from station.incident.filing.filer import still_receiving
    from station.journal.node import Node

    with Node.for_command(data) as node:
        incident = one_incident(node.picture, choice)
        purging.require_closed(incident)
        if not (yes or incident.purged):
            print(f"This erases the personal details of {incident.title}, and cannot be undone.")
            if still_receiving(incident, node.now()):
                print("Hospitals may still be adding to it; their details would not be kept.")
            if not (sys.stdin.isatty() and typer.confirm("Purge it?")):
                raise RefusedError("nothing was purged; to go ahead, add --yes")
        purging.purge(node, incident)
    print(
        f"The personal details of {incident.title} are gone from {data}. Each station erases "
        "them when it next connects.\nDestroy the backups, sticks and reports made before now."
    )


def _print_whole(what: Path, checked: "Checked") -> None:
    print(f"{what} is whole: {checked.events:,} events, {checked.personal:,} of them personal.")
    if checked.partial_runs:
        print(f"It holds {checked.partial_runs:,} runs in part; other machines have the rest.")
