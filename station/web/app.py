"""Gathers the routes into one application."""

import importlib
import pkgutil
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from station.incident.errors import RefusedError
from station.journal.database import JournalError
from station.web import routes
from station.web.live import Changes
from station.web.services import Services


def create_app(services: Services) -> FastAPI:
    # FastAPI's own documentation pages load from the internet, which the scene does not have.
    app = FastAPI(
        title="TagTrail",
        version="1",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.services = services
    app.state.changes = changes = Changes()
    services.node.on_change(changes.notify)
    if services.station:
        services.station.on_feedback(lambda _: changes.notify())
        services.station.on_reader(lambda _: changes.notify())
    for module in pkgutil.iter_modules(routes.__path__):
        app.include_router(importlib.import_module(f"{routes.__name__}.{module.name}").router)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    app.add_exception_handler(RefusedError, _refused)
    return app


def _refused(_: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"detail": str(error)}, 503 if isinstance(error, JournalError) else 400)
