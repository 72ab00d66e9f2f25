"""Gathers the routes into one application."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from station.incident.errors import RefusedError
from station.web.alerts import link_routes
from station.web.alerts import routes as alert_routes
from station.web.board import (
    agency_routes,
    command_routes,
    filing_routes,
    incident_routes,
    page_routes,
    patient_routes,
    transport_routes,
)
from station.web.command import routes as optional_routes
from station.web.entrance import home_routes, removal_routes, sign_in_routes
from station.web.guests import invitation_routes, join_routes, late_routes
from station.web.hospital import routes as hospital_routes
from station.web.http.gate import Gate
from station.web.http.live import Changes
from station.web.http.refusals import answer_error
from station.web.http.shield import Shield
from station.web.http.static_files import KeptFiles
from station.web.missing import identification_routes, list_routes
from station.web.missing import photo_routes as recognising_routes
from station.web.monitoring import routes as monitoring_routes
from station.web.phones import installing
from station.web.phones import routes as phone_routes
from station.web.photos import camera_routes as station_camera_routes
from station.web.photos import routes as photo_routes
from station.web.places import routes as place_routes
from station.web.reports import replay_routes, report_routes
from station.web.reunification import routes as reunification_routes
from station.web.screens import camera_routes, checkpoint_routes, record_routes
from station.web.services import Services

_ROUTES = (
    page_routes,
    agency_routes,
    command_routes,
    optional_routes,
    filing_routes,
    incident_routes,
    patient_routes,
    transport_routes,
    alert_routes,
    link_routes,
    checkpoint_routes,
    camera_routes,
    phone_routes,
    place_routes,
    installing,
    record_routes,
    photo_routes,
    station_camera_routes,
    hospital_routes,
    reunification_routes,
    list_routes,
    identification_routes,
    recognising_routes,
    report_routes,
    replay_routes,
    home_routes,
    sign_in_routes,
    removal_routes,
    join_routes,
    invitation_routes,
    late_routes,
    monitoring_routes,
)


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        description = super().openapi()
        components = description.setdefault("components", {})
        components["schemas"].pop("ValidationError", None)
        components["schemas"]["HTTPValidationError"] = {
            "type": "object",
            "properties": {"detail": {"type": "string", "description": "What is wrong."}},
        }
        components["securitySchemes"] = {
            "card": {"type": "http", "scheme": "bearer", "description": "A sign-in card's key."}
        }
        description["security"] = [{"card": []}, {}]
        return description


def create_app(
    services: Services, gate: Gate | None = None, names: frozenset[str] = frozenset()
) -> FastAPI:
    """`names` are the host names in the web certificate."""
    # FastAPI's own documentation pages load from the internet, which the scene does not have.
    app = _App(
        title="TagTrail",
        version="1",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.services = services
    app.state.gate = gate
    app.state.changes = changes = Changes()
    services.node.on_change(changes.notify)
    if services.station:
        services.station.on_feedback(lambda _: changes.notify())
        services.station.on_reader(lambda _: changes.notify())
    for module in _ROUTES:
        # include_router would build every route a second time, while the first request waits.
        app.router.routes.extend(module.router.routes)
    app.mount("/static", KeptFiles(Path(__file__).parent / "static"))
    for kind in (RefusedError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, answer_error)
    app.add_middleware(Shield, gate=gate, names=names)
    return app
