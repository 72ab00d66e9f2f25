"""The API for what outlasts incidents: hospitals, units, plans, stations and the clock."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Query
from fastapi import Request as Incoming
from fastapi.responses import PlainTextResponse, Response
from msgspec import structs
from pydantic import Field

from station.actions import agency
from station.incident.events.agency import FullKind, Unit
from station.journal import plans
from station.web.board.feed import ANYONE, AT_SCENE
from station.web.board.scene import REFUSALS, Code, Count, Request, Text, Words
from station.web.board.stations import Network, network
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, Time, time_of
from station.web.services import Running

router = APIRouter(prefix="/api/v1", tags=["Agency"], responses=REFUSALS)

_Reader = Annotated[Visitor, needs(*ANYONE)]
_Keeper = Annotated[Visitor, needs(Permission.COMMAND, Permission.ADMIN)]
_Replace = Annotated[bool, Query(description="Remove those that the file does not list.")]
_PlanName = Annotated[str, Path(max_length=40)]
_TraumaLevel = Annotated[int, Field(ge=1, le=5)]
_Places = Annotated[
    list[Annotated[str, Field(max_length=60)]] | None,
    Query(max_length=100, description="Take only these. Can be repeated."),
]
# A client that was written before these must not erase them.
_KEPT_UNLESS_GIVEN = {
    "trauma_level",
    "paediatric_trauma_level",
    "children_only",
    "address",
    "phone",
    "national_id",
}
_MAX_FILE_BYTES = 10_000_000
_FILE_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}
# 2026 to 2100: a browser that says anything else knows the time no better than we do.
_PLAUSIBLE_MS = 1_767_225_600_000, 4_102_444_800_000


class ListedHospital(Request):
    """Null is unknown."""

    code: Code
    name: Words
    red: Count | None = None
    yellow: Count | None = None
    green: Count | None = None
    trauma_alerts: Count | None = None
    trauma_centre: bool | None = None
    burn: bool | None = None
    paediatric: bool | None = None
    helipad: bool | None = None
    minutes_away: Annotated[int, Field(ge=0, le=1440)] | None = None
    trauma_level: _TraumaLevel | None = None
    paediatric_trauma_level: _TraumaLevel | None = None
    children_only: bool | None = None
    address: Text | None = None
    phone: Text | None = None
    national_id: Text | None = None


class ListedUnit(Request):
    id: Code
    agency: Text | None = None
    kind: FullKind | None = None
    officer: Text | None = None
    seats: Annotated[int, Field(ge=0, le=1000)] | None = None


class TrueTime(Request):
    utc_ms: Annotated[int, Field(ge=_PLAUSIBLE_MS[0], le=_PLAUSIBLE_MS[1])]


@dataclass(frozen=True)
class PlanEntry:
    name: str
    title: str
    shipped: bool
    preferred: bool


async def _file(request: Incoming) -> bytes:
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > _MAX_FILE_BYTES:
            raise HTTPException(413, "the file is larger than 10 MB; send only the list")
    return bytes(data)


_File = Annotated[bytes, Depends(_file)]


@router.get("/hospitals")
def list_hospitals(services: Running, _: _Reader) -> list[ListedHospital]:
    """The agency's list. An incident's worksheet has the live numbers."""
    with services.node.reading() as picture:
        listed = picture.hospitals.values()
    return [ListedHospital.model_construct(**structs.asdict(each)) for each in listed]


@router.post("/hospitals")
def put_hospital(hospital: ListedHospital, services: Running, visitor: _Keeper) -> Done:
    """Add a hospital, or replace the one with this code.

    Trauma levels, `children_only`, address, phone and national id stay unless they are given.
    """
    given = hospital.model_dump(exclude=_KEPT_UNLESS_GIVEN - hospital.model_fields_set)
    return Done(agency.list_hospital(services.node, hospital.code, given, visitor.name))


@router.delete("/hospitals/{code}")
def remove_hospital(
    code: Annotated[str, Path(max_length=32)], services: Running, visitor: _Keeper
) -> Done:
    """Patients who went there keep their record."""
    return Done(agency.remove_hospital(services.node, code, visitor.name))


@router.post("/hospital-imports", openapi_extra=_FILE_BODY)
def import_hospitals(
    visitor: _Keeper,
    data: _File,
    services: Running,
    replace: _Replace = False,
    state: _Places = None,
    county: _Places = None,
    all_kinds: Annotated[bool, Query(description="Also those that take no emergencies.")] = False,
) -> Done:
    """The body is a CSV or xlsx file: the agency's own, HIFLD's or CMS's.

    It is taken whole or refused whole. The warnings say what was left out.
    """
    from station.exchange.hospital_table import Selection, read_hospitals

    file = read_hospitals(data, Selection(state or (), county or (), all_kinds))
    message, notes, _ = agency.import_hospitals(services.node, file, replace, visitor.name)
    return _with_notes(message, notes)


@router.get(
    "/hospital-exports", response_class=Response, responses={200: {"content": {"text/csv": {}}}}
)
def export_hospitals(services: Running, _: _Reader) -> Response:
    """The agency's list as a CSV file that imports again."""
    from station.exchange.hospital_table import hospitals_csv

    with services.node.reading() as picture:
        listed = picture.hospitals.values()
    headers = {"Content-Disposition": 'attachment; filename="hospitals.csv"'}
    return Response(hospitals_csv(listed), media_type="text/csv", headers=headers)


def _with_notes(message: str, notes: list[str]) -> Done:
    sentences = tuple(f"{note[0].upper()}{note[1:]}." for note in notes)
    return Done(message, sentences, ("left_out",) * len(notes))


@router.get("/units")
def list_units(
    services: Running, _: Annotated[Visitor, needs(*AT_SCENE, Permission.ADMIN)]
) -> list[ListedUnit]:
    """The agency's list. A unit need not be listed to be used."""
    with services.node.reading() as picture:
        listed = picture.units.values()
    return [ListedUnit.model_construct(**each.as_shown()) for each in listed]


@router.post("/units")
def put_unit(unit: ListedUnit, services: Running, visitor: _Keeper) -> Done:
    """Add a unit, or replace the one with this id."""
    return Done(agency.list_unit(services.node, Unit.of(**unit.model_dump()), visitor.name))


@router.delete("/units/{id}")
def remove_unit(
    id: Annotated[str, Path(max_length=32)], services: Running, visitor: _Keeper
) -> Done:
    """Its trips keep their record."""
    return Done(agency.remove_unit(services.node, id, visitor.name))


@router.post("/unit-imports", openapi_extra=_FILE_BODY)
def import_units(
    visitor: _Keeper, data: _File, services: Running, replace: _Replace = False
) -> Done:
    """The body is a CSV or xlsx file. It is taken whole or refused whole."""
    from station.exchange.rosters import read_units

    units, notes = read_units(data)
    return _with_notes(agency.import_units(services.node, units, replace, visitor.name), notes)


@router.get("/plans")
def list_plans(services: Running, _: _Reader) -> list[PlanEntry]:
    """The shipped plans and the agency's own."""
    with services.node.reading() as picture:
        return [PlanEntry(*entry) for entry in plans.plan_entries(picture)]


@router.get("/plans/{name}", response_class=PlainTextResponse)
def get_plan(name: _PlanName, services: Running, _: _Reader) -> str:
    """Its TOML text."""
    with services.node.reading() as picture:
        text = plans.plan_text(picture, name)
    if text is None:
        raise HTTPException(404, "there is no such plan; choose one from the list")
    return text


@router.put("/plans/{name}", openapi_extra=_FILE_BODY)
def put_plan(name: _PlanName, visitor: _Keeper, data: _File, services: Running) -> Done:
    """The body is a TOML file. Every station gets a copy."""
    stored = plans.plan_to_store(name, data)
    return Done(agency.store_plan(services.node, stored, prefer=False, who=visitor.name))


@router.post("/plans/{name}/prefer")
def prefer_plan(name: _PlanName, services: Running, visitor: _Keeper) -> Done:
    """Use it for every incident that names no plan."""
    return Done(agency.prefer_plan(services.node, name, visitor.name))


@router.get("/stations")
def list_stations(services: Running, _: _Reader) -> Network:
    """Each station's state, and this machine's own."""
    return network(services)


@router.get("/clock")
def get_clock(services: Running, _: _Reader) -> Time:
    """This machine's time."""
    return time_of(services.node.now())


@router.put("/clock")
def set_clock(time: TrueTime, services: Running, visitor: _Keeper) -> Done:
    """Tell a collector the true time. Scans already timed against it are corrected."""
    if services.collector is None:
        raise HTTPException(409, "a station takes its time from the collector; set it there")
    services.collector.set_time(time.utc_ms, visitor.name)
    return Done("The time is set.")
