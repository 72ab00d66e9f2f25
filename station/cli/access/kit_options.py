"""What the commands that work on the agency's kit share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.incident.errors import RefusedError

if TYPE_CHECKING:
    from station.kit.folder import Kit

USUAL_KIT = Path("kit")

KitFolder = Annotated[Path, typer.Option("--kit", metavar="DIR", help="The kit's folder.")]
ToCollector = Annotated[
    str | None,
    typer.Option("--to", metavar="https://HOST:PORT", help="Tell this running collector at once."),
]
ToFolder = Annotated[
    Path | None,
    typer.Option("--data", metavar="DIR", help="Tell the collector or station in this folder."),
]
HospitalCode = Annotated[
    str | None, typer.Option(metavar="CODE", help="Its hospital, with --role hospital.")
]


def tell(kit: "Kit", url: str | None, folder: Path | None) -> None:
    """Pass the kit's records on, or say that this remains to be done."""
    from station.cli.access.known_hospitals import remember
    from station.cli.access.removals import tell_of_removals
    from station.kit.delivery import deliver_to_collector, deliver_to_folder

    try:
        if folder:
            remember(kit, deliver_to_folder(kit, folder))
        if url:
            remember(kit, deliver_to_collector(kit, url))
    except RefusedError as error:
        raise RefusedError(f"NOT yet in force: {error}, then run 'tagtrail kit send'") from error
    if url or folder:
        print(f"{url or folder} has been told. Stations learn of it as they connect.")
        tell_of_removals(kit)
        for words in kit.missed_in_words():
            print(f"WARNING: {words}")
    elif kit.machines():
        print(
            "Machines that are already enrolled do not know yet. Tell the collector with "
            "'tagtrail kit send --to https://HOST:PORT'."
        )
