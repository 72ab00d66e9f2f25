"""Downloading reports and blank forms, and uploading a log that was kept on paper."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from station.actions import reports
from station.actions.paper import PaperOutcome, import_paper_log
from station.actions.reports import Wanted, blank_file
from station.exchange.rows import CellQuestionError
from station.exchange.written_times import DateQuestionError
from station.incident.reports.content import Head
from station.incident.reports.names import CARE_RECORD, Format, ReportName, formats_of
from station.incident.tags import MAX_READ_CHARS
from station.journal.plans import plan_of
from station.paperwork.paper import Paper
from station.web.board.scene import REFUSALS, IncidentId
from station.web.http.access import Permission, Visitor, needs
from station.web.http.workers import in_turn
from station.web.reports.pages import incident_page
from station.web.services import Running

router = APIRouter(tags=["Reports"], responses=REFUSALS)

_READERS = Permission.REPORTS, Permission.HOSPITAL
_MEDIA_TYPES = {
    Format.PDF: "application/pdf",
    Format.CSV: "text/csv",
    Format.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_A_FILE: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file.", "content": {each: {} for each in _MEDIA_TYPES.values()}}
}
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_Format = Annotated[Format | None, Query(alias="format", description="Default: PDF if it has one.")]
_Key = Annotated[str | None, Query(max_length=40)]


@dataclass(frozen=True, slots=True)
class DateQuestion:
    """Send the file again with one of `choices` as its `date`, or of `answers` as an `answer`."""

    detail: str
    choices: list[date]
    # For a cell: each answer, and what it means.
    answers: dict[str, str] | None = None


@router.get("/reports", include_in_schema=False)
def reports_page(
    services: Running, visitor: Annotated[Visitor, needs(*_READERS)], incident: _Key = None
) -> HTMLResponse:
    whole = visitor.may(Permission.REPORTS)
    with services.node.reading() as picture:
        hospitals = sorted(picture.hospitals) if whole else []
    return incident_page(
        "reports",
        services,
        visitor,
        incident,
        care_record=CARE_RECORD,
        whole=whole,
        hospitals=hospitals,
        may_import=visitor.may(Permission.COMMAND),
    )


@router.get(
    "/api/v1/incidents/{incident}/reports/{report}", response_class=Response, responses=_A_FILE
)
async def download_report(
    incident: IncidentId,
    report: ReportName,
    request: Request,
    services: Running,
    visitor: Annotated[Visitor, needs(*_READERS, personal=True)],
    format_: _Format = None,
    paper: Paper = Paper.LETTER,
    personal: Annotated[bool, Query(description="False leaves out personal details.")] = True,
    hospital: Annotated[str | None, Query(max_length=32, description="Narrows hics-254.")] = None,
    tag: Annotated[
        str | None, Query(max_length=MAX_READ_CHARS, description="Narrows care-record.")
    ] = None,
) -> Response:
    """A hospital's staff get hics-254 for their own hospital, and nothing else."""
    if visitor.hospital or not visitor.may(Permission.REPORTS):
        hospital = (hospital or visitor.hospital or "").strip().upper()
        if report is not ReportName.HICS_254 or hospital != visitor.hospital:
            raise HTTPException(403, "your role gets only its own hospital's hics-254; ask Command")
    # The other reports have always ignored it.
    tag = tag if report is ReportName.CARE_RECORD else None
    wanted = Wanted(report, format_ or formats_of(report)[0], paper, personal, hospital, tag)

    def make() -> Response:
        file, head = reports.report(services.node, incident, wanted, live=True)
        return _attachment(file.content, wanted, _words_for(wanted, head))

    return await in_turn(request, make)


@router.get("/api/v1/blank-forms/{report}", response_class=Response, responses=_A_FILE)
async def download_blank_form(
    report: ReportName,
    request: Request,
    services: Running,
    _: Annotated[Visitor, needs(*_READERS)],
    format_: _Format = None,
    paper: Paper = Paper.LETTER,
) -> Response:
    """In the words of the agency's preferred plan."""
    wanted = Wanted(report, format_ or formats_of(report)[0], paper)

    def make() -> Response:
        with services.node.reading() as picture:
            plan = plan_of(picture)
        return _attachment(blank_file(wanted, plan).content, wanted, "blank")

    return await in_turn(request, make)


@router.post(
    "/api/v1/incidents/{incident}/paper-log",
    response_model=PaperOutcome,
    responses={409: {"model": DateQuestion, "description": "The date or a cell is ambiguous."}},
    openapi_extra={"requestBody": {"required": True, "content": _BYTES}},
)
async def upload_paper_log(
    incident: IncidentId,
    request: Request,
    services: Running,
    visitor: Annotated[Visitor, needs(Permission.COMMAND)],
    day: Annotated[date | None, Query(alias="date", description="When the log began.")] = None,
    answers: Annotated[
        list[str] | None, Query(alias="answer", description="A key of a question's `answers`.")
    ] = None,
    record: Annotated[bool, Query(description="False only previews.")] = False,
) -> PaperOutcome | Response:
    """A treatment or transport log as CSV or xlsx. Sending it twice adds nothing."""
    data = await request.body()

    def take() -> PaperOutcome:
        key = services.incident(incident).id
        return import_paper_log(
            services.node, key, data, day, record=record, who=visitor.name, answers=answers or ()
        )

    try:
        return await in_turn(request, take)
    except DateQuestionError as asked:
        return JSONResponse({"detail": str(asked), "choices": list(map(str, asked.choices))}, 409)
    except CellQuestionError as asked:
        return JSONResponse({"detail": str(asked), "choices": [], "answers": asked.answers}, 409)


def _words_for(wanted: Wanted, head: Head) -> str:
    marks = {"drill": head.drill, "partial": head.partial_at, "anonymous": not wanted.personal}
    words = [wanted.hospital or (wanted.tag or "")[:40], head.incident[:40], str(head.day)]
    return " ".join([*words, *(mark for mark, applies in marks.items() if applies)])


def _attachment(content: bytes, wanted: Wanted, words: str) -> Response:
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    name = "-".join([wanted.name, *re.findall("[a-z0-9]+", plain)])
    disposition = {"Content-Disposition": f'attachment; filename="{name}.{wanted.format}"'}
    return Response(content, headers=disposition, media_type=_MEDIA_TYPES[wanted.format])
