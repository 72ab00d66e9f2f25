"""tagtrail cards"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from station.cli.preparing.label_printer import (
    Dpi,
    LabelPrinter,
    LabelSize,
    PdfOrZpl,
    Printer,
    Zpl,
    label_printer,
)
from station.cli.printing import Agency, write_output
from station.incident.errors import RefusedError
from station.paperwork.paper import Paper

if TYPE_CHECKING:
    from station.paperwork.card_faces import Face

_Row = TypeVar("_Row")

app = typer.Typer()
_cards = typer.Typer(help="Make control cards.\n\nExample: tagtrail cards print -o cards.pdf")
app.add_typer(_cards, name="cards")


@_cards.command("print")
def _print(
    output: PdfOrZpl = None,
    units: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A list of units, as CSV or xlsx.")
    ] = None,
    hospitals: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A list of hospitals, as CSV or xlsx.")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="ID[=TEXT]", help="One unit. Can be repeated.")
    ] = None,
    hospital: Annotated[
        list[str] | None, typer.Option(metavar="CODE[=NAME]", help="One hospital. Can be repeated.")
    ] = None,
    place: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="A named place to change to. Can be repeated."),
    ] = None,
    room: Annotated[
        list[str] | None,
        typer.Option(metavar="BUILDING/FLOOR/ROOM", help="One room. Can be repeated."),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Take units, hospitals and the plan from this folder."),
    ] = None,
    agency: Agency = "",
    paper: Annotated[Paper, typer.Option(case_sensitive=False, help="The paper.")] = Paper.LETTER,
    zpl: Zpl = False,
    printer: Printer = None,
    label_size: LabelSize = None,
    dpi: Dpi = None,
) -> None:
    """Write the control cards as a PDF, with a picture guide for each role, or as ZPL.

    Example: tagtrail cards print --unit M12 --unit M14 --hospitals hospitals.csv -o cards.pdf
    """
    from station.cli.preparing.agency_files import read_with
    from station.exchange.hospital_table import read_hospitals
    from station.exchange.rosters import read_units
    from station.incident.picture import Picture
    from station.incident.transport.hospital_list import taken_in
    from station.journal.node import read_picture
    from station.journal.plans import plan_of
    from station.paperwork.cards import card_sections, card_sheets
    from station.paperwork.categories import looks_of
    from station.paperwork.zpl import card_labels
    from station.preparing.printing import unit_note

    to = label_printer(output, zpl, printer, label_size, dpi)
    picture = read_picture(data) if data else Picture()
    unit_notes = {id_: unit_note(u) for id_, u in sorted(picture.units.items())}
    hospital_names = {code: each.name for code, each in sorted(picture.hospitals.items())}
    notes: list[str] = []
    if units:
        listed, notes = read_with(read_units, units)
        unit_notes |= {each.id: unit_note(each) for each in listed}
    if hospitals:
        file = read_with(read_hospitals, hospitals)
        names = {each.code: each.name for each in taken_in(picture.hospitals, file)}
        if file.national and not names.keys() <= hospital_names.keys():
            notes.append("these codes were made up; import the list, then print with --data")
        hospital_names, notes = hospital_names | names, [*notes, *file.notes]
    _add_typed(unit_notes, unit or [])
    _add_typed(hospital_names, hospital or [])
    plan, own = plan_of(picture), _own_places(place or [], room or [])
    looks = looks_of(plan.categories)
    warnings = notes + [
        f"there are no {kind} cards, which loading needs; give --{kind}, --{kind}s or --data"
        for kind, cards in (("unit", unit_notes), ("hospital", hospital_names))
        if not cards
    ]
    if isinstance(to, LabelPrinter):
        sections = card_sections(looks, unit_notes, hospital_names, plan.treatments, own)
        job = card_labels((face for *_, faces in sections for face in faces), to.stock, agency)
        to.deliver(job, warnings)
        print(f"Sent {job.labels} cards to {to}, as ZPL.")
        return
    printout = card_sheets(
        looks, paper, unit_notes, hospital_names, agency, plan.treatments, own_places=own
    )
    write_output(to, printout.pdf, [*warnings, *printout.warnings])
    print(f"Wrote {printout.pages} pages to {to}. Print it at actual size.")


def _own_places(places: list[str], rooms: list[str]) -> "list[Face]":
    from station.incident.events.base import Role
    from station.incident.events.places import SCANS
    from station.incident.places.naming import checked_name, room_in
    from station.paperwork.card_faces import role_card, room_card

    faces = []
    for option in places:
        role, _, name = option.lower().partition("=")
        if role not in SCANS or not name.strip():
            raise RefusedError(f"--place needs one of {', '.join(SCANS)}, as in shelter=SCHOOL")
        faces.append(role_card(Role(role), checked_name(name)))
    for text in rooms:
        if (room := room_in(text)) is None:
            raise RefusedError("--room is empty; give one such as NORTH/2/201")
        faces.append(room_card(room))
    return faces


def _add_typed(descriptions: dict[str, str], options: list[str]) -> None:
    from station.exchange.rosters import checked_code

    for option in options:
        text, _, description = option.partition("=")
        code = checked_code(text)
        descriptions[code] = description.strip() or descriptions.get(code, "")
