"""For load balancers, Prometheus and pages. Nothing here is about a patient."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, StreamingResponse

from station.readiness.checks import Readiness, readiness_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.contact import contact_of
from station.web.http.live import event_stream
from station.web.http.pages import page
from station.web.services import Running

router = APIRouter(tags=["monitoring"])


@router.get("/healthz", responses={503: {"description": "Scans cannot be taken in just now."}})
def health(services: Running) -> JSONResponse:
    """200 while the journal can be written and, on a collector, the broker is connected."""
    collector = services.collector
    checks = {
        "journal": services.node.fault is None,
        "broker": collector is None or collector.linked,
    }
    healthy = all(checks.values())
    return JSONResponse({"healthy": healthy, **checks}, 200 if healthy else 503)


@router.get("/readiness", include_in_schema=False)
def readiness_page(services: Running, _: Annotated[Visitor, needs(Permission.COUNTS)]) -> Response:
    return page("readiness/readiness.html", name=services.node.station)


@router.get("/api/v1/readiness")
def readiness(services: Running, _: Annotated[Visitor, needs(Permission.COUNTS)]) -> Readiness:
    """Whether this machine, and on a collector its stations, are fit for an incident."""
    return readiness_of(services)


@router.get("/metrics", response_class=Response)
def metrics(services: Running, _: Annotated[Visitor, needs(Permission.COUNTS)]) -> Response:
    """In Prometheus's text format."""
    from station.web.monitoring.metrics import CONTENT_TYPE, render

    return Response(render(services), media_type=CONTENT_TYPE)


@router.get(
    "/api/v1/contact/live",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
async def contact_news(
    request: Request, services: Running, _: Annotated[Visitor, needs()]
) -> StreamingResponse:
    """Server-sent events, at least one a second: whether this machine hears the others."""
    return event_stream(request, lambda: contact_of(services))
