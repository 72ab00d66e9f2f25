"""Gathers the routes into one application."""

import importlib
import pkgutil
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from station.incident.errors import RefusedError
from station.web import routes
from station.web.gate import Gate
from station.web.live import Changes
from station.web.refusals import answer_error
from station.web.services import Services
from station.web.shield import Shield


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
    for module in pkgutil.iter_modules(routes.__path__):
        app.include_router(importlib.import_module(f"{routes.__name__}.{module.name}").router)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    for kind in (RefusedError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, answer_error)
    app.add_middleware(Shield, gate=gate, names=names)
    return app
