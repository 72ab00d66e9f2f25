"""tagtrail people and access-log"""

import json
from pathlib import Path
from typing import Annotated

import typer

from station.cli.access.kit_options import (
    USUAL_KIT,
    HospitalCode,
    KitFolder,
    ToCollector,
    ToFolder,
    tell,
)
from station.cli.options import AsJson, Data
from station.cli.printing import Output
from station.incident.errors import RefusedError
from station.kit.roles import PersonRole
from station.paperwork.paper import Paper

app = typer.Typer()
_people = typer.Typer(
    help="Say who may sign in.\n\nExample: tagtrail people add Transport --role command"
)
app.add_typer(_people, name="people")

_Name = Annotated[str, typer.Argument(metavar="NAME", help="A person, or the position of a vest.")]
_Ask = Annotated[
    bool, typer.Option("--ask-password", help="Type the password, or pipe it in. Else one is made.")
]
_Board = Annotated[
    str, typer.Option(metavar="https://HOST:PORT", help="Where the card's QR code leads.")
]
_Paper = Annotated[Paper, typer.Option(case_sensitive=False, help="The card's paper.")]
_USUAL_BOARD = "https://tagtrail.local:8080"


@_people.command()
def add(
    name: _Name,
    role: Annotated[PersonRole, typer.Option(case_sensitive=False, help="What they may do.")],
    hospital: HospitalCode = None,
    card_file: Annotated[
        Path | None,
        typer.Option("--card", metavar="FILE", help="Write a QR card as PDF, and no password."),
    ] = None,
    ask: _Ask = False,
    board: _Board = _USUAL_BOARD,
    paper: _Paper = Paper.LETTER,
    url: ToCollector = None,
    data: ToFolder = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Add someone, with a password or a card. 'tagtrail revoke' takes them out again.

    Example: tagtrail people add "Transport Officer" --role command --card transport.pdf
    """
    from station.cli.access.issuing import CardOrder, chosen_password, issue
    from station.cli.access.known_hospitals import check_code
    from station.kit.folder import Kit
    from station.preparing import people

    person = people.described(name, role, hospital)
    Kit(folder).require_unused(person.name)
    password = chosen_password(ask) if ask or not card_file else None
    with Kit.changing(folder) as kit:
        kit.require_unused(person.name)
        issue(kit, person, password, CardOrder(card_file, board, paper) if card_file else None)
    tell(kit, url, data)
    check_code(kit, person.name, person.hospital)


@_people.command()
def password(
    name: _Name,
    ask: _Ask = False,
    url: ToCollector = None,
    data: ToFolder = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Give someone a new password. It ends the old one, and signs them out everywhere.

    Example: tagtrail people password "Transport Officer" --to https://tagtrail.local:8080
    """
    from station.cli.access.issuing import chosen_password, issue
    from station.kit.folder import Kit

    Kit(folder).person(name)
    chosen = chosen_password(ask)
    with Kit.changing(folder) as kit:
        issue(kit, kit.person(name), chosen, None)
    tell(kit, url, data)


@_people.command()
def card(
    name: _Name,
    output: Output,
    board: _Board = _USUAL_BOARD,
    paper: _Paper = Paper.LETTER,
    url: ToCollector = None,
    data: ToFolder = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Give someone a new QR card. It ends the old one, and signs them out everywhere.

    Example: tagtrail people card "Transport Officer" -o transport.pdf
    """
    from station.cli.access.issuing import CardOrder, issue
    from station.kit.folder import Kit

    with Kit.changing(folder) as kit:
        issue(kit, kit.person(name), None, CardOrder(output, board, paper))
    tell(kit, url, data)


@app.command("access-log")
def access_log(data: Data, as_json: AsJson = False) -> None:
    """Show who signed in at one machine, and who looked at or exported personal details.

    Example: tagtrail access-log --data collector
    """
    from station.cli.access.kit_listing import logged, print_access_log
    from station.kit.access_log import has_access_log, read_access_log

    if not has_access_log(data):
        raise RefusedError(
            f"{data} has no access log; give --data the folder of an enrolled collector or station"
        )
    rows = list(map(logged, read_access_log(data)))
    if as_json:
        print(json.dumps(rows))
    else:
        print_access_log(rows)
