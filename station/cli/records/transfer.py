"""tagtrail transfer"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import Data
from station.incident.errors import RefusedError

app = typer.Typer()
_transfer = typer.Typer(
    help="Carry events on a USB stick.\n\n"
    "Example: tagtrail transfer export --data entrance -o /media/stick"
)
app.add_typer(_transfer, name="transfer")

_Enrolment = Annotated[
    Path | None,
    typer.Option(
        "--enrolment", "--enrollment", metavar="FILE", help="This machine's, if it has one."
    ),
]


@_transfer.command()
def export(
    data: Data,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, or a file's name.")
    ],
    enrolment: _Enrolment = None,
    personal: Annotated[
        bool,
        typer.Option("--personal", help="Without a kit: write personal details too, unencrypted."),
    ] = False,
) -> None:
    """Write this machine's events to a file, whether or not it is running.

    With an enrolment the file is signed, and personal details are encrypted.

    Example: tagtrail transfer export --data entrance -o /media/stick
    """
    from station.field import photos_on_sticks, transfer
    from station.journal.node import Node
    from station.journal.projection import keep_open

    with _reporting(data) as said, Node.for_command(data, keep=keep_open) as node:
        enrolled = transfer.enrolment_for(node, enrolment)
        done = transfer.export(node, output, enrolled, personal=personal)
        said.append("It holds this machine's scans.")
    print(f"Wrote {done.events:,} events to {done.file}.")
    if done.photos:
        print(f"Photos: {done.photos:,}, in {done.file.parent / photos_on_sticks.FOLDER}.")
    if done.personal and enrolled:
        print("Personal details are encrypted for the kit's collectors and standbys.")
    elif done.personal and personal:
        print("Anyone who finds this file can read the personal details in it.")
    elif done.personal:
        print("Personal details are left out, and follow over the network; or add --personal.")


@_transfer.command("import")
def _import(
    sources: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, or a folder of them.")
    ],
    data: Data,
    enrolment: _Enrolment = None,
) -> None:
    """Take in the events on a stick. Repeating it changes nothing.

    Example: tagtrail transfer import /media/stick --data collector
    """
    with _reporting(data) as said:
        said.extend(_take_in(sources, data, enrolment))


@_transfer.command()
def signal(
    result: Annotated[
        str, typer.Argument(metavar="RESULT", help="'success', or any other word for a failure.")
    ],
    data: Data,
    words: Annotated[
        str | None, typer.Option(metavar="TEXT", help="In place of what the transfer said.")
    ] = None,
) -> None:
    """Have the running machine signal that a stick is done. An installed one does so by itself.

    Example: tagtrail transfer signal success --data entrance
    """
    from station.readiness import calls

    if calls.call(data, calls.StickEnded(result == "success", words)) is None:
        raise RefusedError(f"nothing that runs on {data} answers; check --data, and your user")


@contextmanager
def _reporting(data: Path) -> Iterator[list[str]]:
    """The running machine keeps the words for `signal`, which comes once the stick is unmounted."""
    from station.readiness import calls

    said: list[str] = []
    try:
        yield said
    except RefusedError as error:
        calls.call(data, calls.StickWorked(False, f"Cause: {error}."), patient=False)
        raise
    calls.call(data, calls.StickWorked(True, " ".join(said)), patient=False)


def _take_in(sources: list[Path], data: Path, enrolment: Path | None) -> Iterator[str]:
    """Yields a few words on each file."""
    from station.cli.working.incident_work import tell_of_unsorted
    from station.field import photos_on_sticks, transfer
    from station.incident.events.base import Event
    from station.journal.database import JournalError
    from station.journal.folder import has_journal
    from station.journal.node import Node
    from station.journal.projection import keep_receiving

    files = [file for source in sources for file in transfer.files_in(source)]
    if not has_journal(data):
        print(f"Starting a new journal in {data}.")
    events: list[Event] = []
    refusals = []
    with Node.for_command(data, create=True, keep=keep_receiving) as node:
        enrolled = transfer.enrolment_for(node, enrolment)
        transfer.learn_access(node, files, enrolled)
        # One station's bad file must not keep out the others'.
        for file in files:
            try:
                taken, new = transfer.take(node, file, enrolled)
            except JournalError:
                raise
            except RefusedError as error:
                refusals.append(str(error))
                continue
            events += (entry.event for entry in taken.entries)
            print(f"{file}: {new:,} new of {len(taken.entries):,} events from {taken.station}.")
            yield f"{new:,} new events from {taken.station}."
            if taken.left_sealed:
                print("Its personal details open only with a collector's or standby's --enrolment.")
        transfer.place(node, {event.incident for event in events})
        tell_of_unsorted(node.picture)
        photos = photos_on_sticks.take(node, {file.parent for file in files}, enrolled)
        lacking = photos_on_sticks.lacking(node, events)
    if photos.new:
        print(f"Photos: {photos.new:,} new.")
    if photos.damaged:
        refusals.append(f"damaged photos were left out ({photos.damaged:,}); export them again")
    elif lacking:
        yield (words := f"Photos that did not come: {lacking:,}.")
        print(f"{words} Is the folder {photos_on_sticks.FOLDER} beside the file?")
    if refusals:
        raise RefusedError(". ".join(refusals))
