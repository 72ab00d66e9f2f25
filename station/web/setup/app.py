"""The page holds the agency's keys, and any user of this computer can reach loopback.

So all but the static files lie under a secret path, which is new at each start. A cookie would not
do: browsers send those to every port of a host, and so to another user's server.
"""

import hmac
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from station.incident.errors import RefusedError
from station.web.http.refusals import answer_error, refusal
from station.web.http.shield import Shield
from station.web.http.static_files import KeptFiles
from station.web.setup import routes
from station.web.setup.views import Workplace

_WRONG_LINK = "this link is not that of the running set-up; open the one that it printed"


class _BehindKey:
    def __init__(self, app: ASGIApp, key: str) -> None:
        self._app = app
        self._key = key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        first = scope["path"].removeprefix("/").partition("/")[0]
        if first == "static" or hmac.compare_digest(first.encode(), self._key.encode()):
            await self._app(scope, receive, send)
        else:
            await refusal(Request(scope), 404, _WRONG_LINK)(scope, receive, send)


async def _answer_disk_error(request: Request, error: Exception) -> Response:
    assert isinstance(error, OSError)
    return refusal(request, 400, f"cannot use {error.filename or 'the kit'}: {error.strerror}")


def create_setup_app(folder: Path, key: str) -> ASGIApp:
    app = FastAPI(openapi_url=None)
    app.state.place = Workplace(folder.absolute())
    app.include_router(routes.router, prefix=f"/{key}")
    app.mount("/static", KeptFiles(Path(__file__).parent.parent / "static"))
    for kind in (RefusedError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, answer_error)
    app.add_exception_handler(OSError, _answer_disk_error)
    app.add_middleware(_BehindKey, key=key)
    app.add_middleware(Shield, gate=None, names=frozenset())
    return app
