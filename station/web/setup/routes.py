"""Each route calls what the command of the same purpose calls."""

import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi import Request as Incoming
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import Field

from station.actions import agency
from station.exchange.hospital_table import Selection, read_hospitals
from station.exchange.rosters import read_units
from station.incident.errors import ConflictError, RefusedError
from station.incident.events.agency import Unit
from station.journal.node import Node
from station.journal.plans import plan_to_store
from station.kit.delivery import deliver_to_collector
from station.kit.folder import Kit, holds_kit
from station.kit.machine_setup import Fittings, Network
from station.kit.roles import MachineRole, PersonRole
from station.paperwork.paper import Paper
from station.preparing import machines, people, printing, progress, settings
from station.preparing.copies import Copies
from station.web.board.agency_routes import ListedHospital, ListedUnit
from station.web.board.scene import Request
from station.web.http.pages import page
from station.web.setup.views import Workplace, choices, state_of

router = APIRouter()

_Line = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00-\x1f]*$")]
_Lines = Annotated[tuple[_Line, ...], Field(max_length=32)]
_NOT_YET = "A collector that is already set up does not know yet: tell it, or save its file again."


class Named(Request):
    name: _Line


class Opening(Request):
    folder: _Line
    agency: _Line = ""


class AgencyChoices(Request):
    time_zone: _Line | None
    paper: Paper
    tag_patterns: _Lines = ()
    board: _Line = settings.USUAL_BOARD


class WifiChoices(Request):
    # Spaces at either end count.
    model_config = Request.model_config | {"str_strip_whitespace": False}
    name: _Line
    password: _Line
    country: _Line


class NewPerson(Named):
    role: PersonRole
    hospital: _Line | None = None


class MachineChoices(Named):
    roles: Annotated[list[MachineRole], Field(max_length=32)]
    hospital: _Line | None = None
    standby: bool = False
    take_over_after_s: int | None = None
    addresses: _Lines = ()
    access_point: bool = False
    kiosk: bool = False
    signals: _Line | None = None
    readers: _Lines = ()
    brokers: _Lines = ()


@dataclass(frozen=True)
class Answer:
    message: str
    warnings: Sequence[str] = ()
    # For the browser to save, with its content as base64.
    file: str | None = None
    content: str | None = None


def _to_save(file: str, content: bytes, message: str, warnings: Sequence[str] = ()) -> Answer:
    return Answer(f"Saved {file}. {message}", warnings, file, b64encode(content).decode())


async def _folder(request: Incoming) -> Path:
    place: Workplace = request.app.state.place
    return place.folder


async def _upload(request: Incoming) -> bytes:
    return await request.body()


_Folder = Annotated[Path, Depends(_folder)]
_File = Annotated[bytes, Depends(_upload)]


@contextmanager
def _lists(folder: Path) -> Iterator[Node]:
    with Kit.changing(folder) as kit, settings.changing_lists(kit) as node:
        yield node


def _untold(kit: Kit) -> list[str]:
    copies = Copies(kit)
    files = (machines.file_name(each) for each in machines.in_force(kit) if each.may_collect)
    return [] if all(map(copies.has_never_left, files)) else [_NOT_YET]


@router.get("/")
def show_page() -> HTMLResponse:
    return page("setup/setup.html")


@router.get("/choices")
def show_choices() -> JSONResponse:
    return JSONResponse(choices())


@router.get("/state")
def show_state(folder: _Folder) -> JSONResponse:
    return JSONResponse(state_of(folder))


@router.post("/kit")
def open_kit(opening: Opening, request: Incoming) -> Answer:
    place: Workplace = request.app.state.place
    if holds_kit(place.folder):
        raise ConflictError("a kit is open already; for another, start 'tagtrail setup' again")
    if not opening.folder:
        raise RefusedError("the kit needs a folder; name one")
    folder = Path(opening.folder)
    folder = (folder.expanduser() if folder.parts[:1] == ("~",) else folder).absolute()
    if holds_kit(folder):
        with Kit.changing(folder) as kit:
            kit.renew_browsers_file()
        message = f"Opened the kit of {kit.agency}."
    elif opening.agency:
        message = f"Made the kit of {Kit.create(folder, opening.agency).agency}."
    else:
        raise RefusedError(f"{folder} holds no kit; correct the folder, or give the agency's name")
    place.folder = folder
    return Answer(message)


@router.post("/agency")
def choose_for_agency(chosen: AgencyChoices, folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        settings.change(kit, **chosen.model_dump())
    return Answer("Saved.")


@router.post("/wifi")
def choose_wifi(chosen: WifiChoices, folder: _Folder) -> Answer:
    wifi = Network(**chosen.model_dump()) if chosen.name else None
    with Kit.changing(folder) as kit:
        settings.change(kit, wifi=wifi)
    return Answer("Saved." if wifi else "Saved, with no Wi-Fi.")


@router.post("/plan")
def prefer_plan(plan: Named, folder: _Folder) -> Answer:
    with _lists(folder) as node:
        return Answer(agency.prefer_plan(node, plan.name))


@router.post("/plan/import")
def import_plan(name: str, data: _File, folder: _Folder) -> Answer:
    plan = plan_to_store(re.sub(r"[^A-Za-z0-9_-]+", "-", Path(name).stem), data)
    with _lists(folder) as node:
        return Answer(agency.store_plan(node, plan, prefer=True))


@router.post("/hospitals")
def list_hospital(hospital: ListedHospital, folder: _Folder) -> Answer:
    given = hospital.model_dump(exclude_unset=True)
    with _lists(folder) as node:
        return Answer(agency.list_hospital(node, hospital.code, given))


@router.post("/hospitals/remove")
def remove_hospital(hospital: Named, folder: _Folder) -> Answer:
    with _lists(folder) as node:
        return Answer(agency.remove_hospital(node, hospital.name))


@router.post("/hospitals/import")
def import_hospitals(
    data: _File,
    folder: _Folder,
    state: Annotated[list[str] | None, Query()] = None,
    county: Annotated[list[str] | None, Query()] = None,
) -> Answer:
    file = read_hospitals(data, Selection(state or (), county or ()))
    with _lists(folder) as node:
        message, notes, _ = agency.import_hospitals(node, file, replace=False)
    return Answer(message, notes)


@router.post("/units")
def list_unit(unit: ListedUnit, folder: _Folder) -> Answer:
    with _lists(folder) as node:
        return Answer(agency.list_unit(node, Unit(**unit.model_dump())))


@router.post("/units/remove")
def remove_unit(unit: Named, folder: _Folder) -> Answer:
    with _lists(folder) as node:
        return Answer(agency.remove_unit(node, unit.name))


@router.post("/units/import")
def import_units(data: _File, folder: _Folder) -> Answer:
    units, notes = read_units(data)
    with _lists(folder) as node:
        return Answer(agency.import_units(node, units, replace=False), notes)


@router.post("/people")
def add_person(new: NewPerson, folder: _Folder) -> Answer:
    person = people.described(new.name, new.role, new.hospital)
    with Kit.changing(folder) as kit:
        kit.require_unused(person.name)
        people.admit_with_kept_card(kit, person)
        return Answer(f"{person.name} is added, with a card in {printing.CARDS}.", _untold(kit))


@router.post("/people/card")
def renew_card(person: Named, folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        people.admit_with_kept_card(kit, kit.person(person.name))
        return Answer(f"{person.name} has a new card, which ends the old one.", _untold(kit))


@router.post("/people/password")
def renew_password(person: Named, folder: _Folder) -> Answer:
    password = people.password()
    with Kit.changing(folder) as kit:
        people.admit(kit, kit.person(person.name), password, None)
        words = f"The password of {person.name}, shown only now: {password.shown}"
        return Answer(words, _untold(kit))


@router.post("/machines")
def enrol(chosen: MachineChoices, folder: _Folder) -> Answer:
    machine = machines.described(
        chosen.name, chosen.roles, chosen.hospital, chosen.standby, chosen.take_over_after_s
    )
    fittings = Fittings(**chosen.model_dump(include=set(Fittings.__struct_fields__)))
    with Kit.changing(folder) as kit:
        machines.enrol(kit, machine, chosen.addresses, fittings)
    return Answer(f"{machine.name} is enrolled. Save its file below.")


@router.post("/revoke")
def revoke(whom: Named, folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        return Answer(f"{kit.revoke(whom.name).name} is revoked in the kit.", _untold(kit))


@router.post("/let-back")
def let_back(whom: Named, folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        return Answer(f"{kit.let_back(whom.name).name} is let back in the kit.", _untold(kit))


@router.post("/tell")
def tell_collector(address: Named, folder: _Folder) -> Answer:
    deliver_to_collector(kit := Kit(folder), settings.checked_board(address.name))
    words = "The collector knows who may sign in. Stations learn of it as they connect."
    return Answer(words, kit.missed_in_words())


@router.post("/files/machine")
def save_machine_file(which: Named, folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        machine = machines.named(kit, which.name)
        with machines.handing_out(kit, machine) as content:
            words = "It is a secret: move it to that machine's SD card, and keep no copy."
            return _to_save(machines.file_name(machine), content, words)


@router.post("/files/cards")
def save_cards(folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        printout = printing.every_card(kit)
    words = f"Print its {printout.pages} pages at actual size, then delete it: its cards sign in."
    return _to_save(printing.CARDS, printout.pdf, words, printout.warnings)


@router.post("/files/tags")
def save_drill_tags(folder: _Folder) -> Answer:
    series, printout = printing.drill_tags(Kit(folder))
    words = f"It has {series}. Print it once, at actual size."
    return _to_save("drill-tags.pdf", printout.pdf, words, printout.warnings)


@router.post("/files/browsers")
def save_browsers_file(folder: _Folder) -> Answer:
    with Kit.changing(folder) as kit:
        kit.renew_browsers_file()
        Copies(kit).note(progress.BROWSERS, progress.sources_of_browsers(kit))
        words = "Install it as a trusted authority, in place of any earlier one."
        return _to_save(progress.BROWSERS, kit.browsers_file.read_bytes(), words)
