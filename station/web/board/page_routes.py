"""The board's pages and its live feed."""

from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request
from fastapi.responses import HTMLResponse, StreamingResponse

from station.web.board.feed import ANYONE, AT_SCENE, PART_NAMES, PATIENTS, BoardFeed, Subscription
from station.web.board.in_use import OPTIONAL_VIEWS
from station.web.board.stream import Streams
from station.web.http.access import Permission, Visitor, needs
from station.web.http.pages import page
from station.web.services import Running, Services

router = APIRouter(tags=["Board"])

_View = Literal[
    "patients",
    "transport",
    "hospitals",
    "staging",
    "command",
    "stations",
    "guests",
    "incident",
    "wall",
    "teams",
    "missing",
    "bags",
    "debrief",
]
_VIEWS = {
    "overview": ("Overview", PATIENTS),
    "patients": ("Patients", PATIENTS),
    "transport": ("Transport", AT_SCENE),
    "hospitals": ("Hospitals", PATIENTS),
    "staging": ("Staging", AT_SCENE),
    "command": ("Command", AT_SCENE),
    "stations": ("Stations", PATIENTS),
    "guests": ("Guests", (Permission.COMMAND,)),
    "incident": ("Incident", (Permission.COMMAND,)),
    "wall": ("Wall", ANYONE),
    # These come last, so that no tab moves when one of them appears.
    "teams": ("Teams", AT_SCENE),
    "missing": ("Missing", (Permission.COMMAND,)),
    "bags": ("Bags", AT_SCENE),
    "debrief": ("Debrief", (Permission.COMMAND,)),
}
_ELSEWHERE = (
    ("Hospital page", "/hospital", (Permission.HOSPITAL,)),
    ("Checkpoint", "/checkpoint", (Permission.SCENE, Permission.HOSPITAL)),
    ("Reunification", "/reunification", (Permission.REUNIFICATION,)),
    ("Identification", "/identification", (Permission.IDENTIFICATION,)),
    ("Reports", "/reports", (Permission.REPORTS, Permission.HOSPITAL)),
    ("Replay", "/replay", (Permission.REPORTS,)),
)
_PARTS_PATTERN = "^(({0}),)*({0})$".format("|".join(PART_NAMES))


@router.get("/board", include_in_schema=False)
def board(
    visitor: Annotated[Visitor, needs(*ANYONE)], services: Running, incident: str = ""
) -> HTMLResponse:
    return _page("overview", incident, visitor, services)


@router.get("/board/{view}", include_in_schema=False)
def board_view(
    view: _View, visitor: Annotated[Visitor, needs(*ANYONE)], services: Running, incident: str = ""
) -> HTMLResponse:
    return _page(view, incident, visitor, services)


@router.get(
    "/api/v1/board/live",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
async def live(
    request: Request,
    services: Running,
    visitor: Annotated[Visitor, needs(*ANYONE, personal=True)],
    incident: Annotated[str | None, Query(max_length=40)] = None,
    parts: Annotated[str, Query(max_length=300, pattern=_PARTS_PATTERN)] = "counts,latest",
) -> StreamingResponse:
    """Server-sent events, about one a second or more, each with the parts that have changed."""
    state = request.app.state
    if not hasattr(state, "board_streams"):
        state.board_streams = Streams(BoardFeed(services), state.changes, state.workers.board)
    streams: Streams = state.board_streams
    return StreamingResponse(
        streams.messages(Subscription(streams.feed, visitor, incident, parts.split(","))),
        media_type="text/event-stream",
        headers={"Cache-Control": "no-store"},
    )


def _page(view: str, incident: str, visitor: Visitor, services: Services) -> HTMLResponse:
    allowed = {
        name: title for name, (title, any_of) in _VIEWS.items() if any(map(visitor.may, any_of))
    }
    if view not in allowed:
        view = next(iter(allowed))
    elsewhere = [(t, address) for t, address, any_of in _ELSEWHERE if any(map(visitor.may, any_of))]
    if services.station and visitor.may_scan_at(services.station.checkpoint.post.hospital):
        elsewhere.insert(0, ("This station", "/station"))
    return page(
        "board/board.html",
        view=view,
        views=allowed,
        optional=OPTIONAL_VIEWS,
        elsewhere=elsewhere,
        visitor=visitor,
        # A link that is touched before the feed has answered must lead to this incident too.
        incident=incident,
        query=f"?{urlencode({'incident': incident})}" if incident else "",
    )
