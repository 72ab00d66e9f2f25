"""What every request passes before it reaches a route, with or without a kit."""

import asyncio
import ipaddress
import logging
import traceback
from collections.abc import Collection

from fastapi import HTTPException, Request
from fastapi.responses import RedirectResponse
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from station.sync.sockets import is_loopback
from station.web.http import limits
from station.web.http.access import VISITOR, Visitor
from station.web.http.gate import Gate, host_of
from station.web.http.refusals import answer_error, refusal

_log = logging.getLogger(__name__)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        "object-src 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# A worker is bound by its own script's policy, so no page need be allowed WebAssembly.
_BARCODE_WORKER = "/checkpoint-camera.js"
# All else needs a visitor, whatever its route may forget to declare.
_OPEN_TO_ALL = (
    "/sign-in",
    "/sign-out",
    "/join",
    "/join/invitation",
    "/healthz",
    "/api/v1/access/records",
    # A hospital's link, whose routes check its key.
    "/answer",
    *(f"/api/v1/hospital-link/{x}" for x in ("view", "answer", "capacity", "arrivals", "undo")),
)
_SETS_COOKIES = ("/sign-in", "/join")
_READING = ("GET", "HEAD", "OPTIONS")


class Shield:
    def __init__(self, app: ASGIApp, gate: Gate | None, names: Collection[str]) -> None:
        """`names` are the host names in the web certificate."""
        self._app = app
        self._gate = gate
        self._names = names
        self._requests = limits.Limiter(*limits.REQUEST_RATE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        reply = _Reply(request, send, self._gate)
        try:
            self._check(request)
            if self._gate:
                await self._gate.prepare(request)
            scope[VISITOR] = self._gate.visitor(request) if self._gate else Visitor()
            if self._gate and scope["scheme"] == "http" and not _may_go_plain(request):
                secure = request.url.replace(scheme="https")
                await RedirectResponse(secure, 307)(scope, receive, reply.send)
            elif scope[VISITOR] or scope["path"] in _OPEN_TO_ALL or _is_static(request):
                await reply.run(self._app, _bounded(request, receive))
            else:
                if self._gate:
                    await self._gate.refuse_wrong_key(request)
                raise HTTPException(401, "sign in first")
        except HTTPException as error:
            await (await answer_error(request, error))(scope, receive, reply.send)
        except ClientDisconnect:
            return
        except Exception as error:
            _log.error("a request failed\n%s", _without_message(error))
            if not reply.started:
                failure = refusal(request, 500, "an error in TagTrail; try again, and report it")
                await failure(scope, receive, reply.send)

    def _check(self, request: Request) -> None:
        sender = self._gate.sender(request) if self._gate else ""
        allowance = self._requests.of(f"{request.client.host if request.client else ''} {sender}")
        if not allowance.take():
            raise limits.too_many("too many requests", allowance.wait_s())
        if not self._is_own(host_of(request)):
            cure = (
                "use its IP address, or enrol it with --address" if self._gate else "use localhost"
            )
            raise HTTPException(400, f"that host name is not this machine's; {cure}")
        if (
            len(request.scope["raw_path"] + request.scope["query_string"])
            > limits.MAX_ADDRESS_BYTES
        ):
            raise HTTPException(
                414, f"an address may take {limits.MAX_ADDRESS_BYTES} bytes at most"
            )
        if request.method not in _READING and _is_cross_site(request):
            raise HTTPException(403, "another site may not change anything here")

    def _is_own(self, host: str) -> bool:
        """A stranger can point a name of theirs at this machine, but none of these."""
        if self._gate is None:
            return is_loopback(host)
        try:
            ipaddress.ip_address(host)
        except ValueError:
            label, _, domain = host.partition(".")
            local = label.replace("-", "").replace("_", "").isalnum() and domain in ("", "local")
            return local or host in self._names or f"*.{domain}" in self._names
        return True


class _Reply:
    """Adds the protective headers, and ends a stream whose visitor is no longer let in."""

    def __init__(self, request: Request, send: Send, gate: Gate | None) -> None:
        self.started = False
        self._request = request
        self._send = send
        self._gate = gate
        self._streaming = False
        self._cut = asyncio.timeout(None)

    async def run(self, app: ASGIApp, receive: Receive) -> None:
        try:
            async with self._cut:
                await app(self._request.scope, receive, self.send)
        except TimeoutError:
            if not self._cut.expired():
                raise
            await self._send({"type": "http.response.body"})

    async def send(self, message: Message) -> None:
        request = self._request
        if message["type"] == "http.response.start":
            self.started = True
            headers = MutableHeaders(scope=message)
            headers.update(_HEADERS)
            if request.scope["path"] == _BARCODE_WORKER:
                headers["Content-Security-Policy"] += "; script-src 'self' 'wasm-unsafe-eval'"
            # Patients' details must not stay behind in a borrowed tablet's cache.
            headers["Cache-Control"] = "no-cache" if _is_static(request) else "no-store"
            self._streaming = headers.get("content-type", "").startswith("text/event-stream")
        elif self._streaming and self._gate and message.get("more_body"):
            await self._gate.prepare(request)
            if self._gate.visitor(request) != request.scope[VISITOR]:
                if not self._cut.expired():
                    self._cut.reschedule(0)
                return
        await self._send(message)


def _bounded(request: Request, receive: Receive) -> Receive:
    is_json = "json" in request.headers.get("content-type", "json")
    upload = request.scope[VISITOR] is not None and not is_json
    limit = limits.MAX_UPLOAD_BYTES if upload else limits.MAX_JSON_BYTES
    too_large = HTTPException(
        413,
        f"{'a file' if upload else 'a request'} may take {limit // 10**6} MB at most; send less",
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    received, whole = 0, False

    async def counted() -> Message:
        nonlocal received, whole
        try:
            async with asyncio.timeout(None if whole else limits.PATIENCE_S):
                message = await receive()
        except TimeoutError:
            raise HTTPException(408, "the request stalled; send it again") from None
        received, whole = received + len(message.get("body", b"")), not message.get("more_body")
        if received > limit:
            raise too_large
        return message

    return counted


def _is_static(request: Request) -> bool:
    return bool(request.scope["path"].startswith("/static/"))


def _may_go_plain(request: Request) -> bool:
    """A station's own screen may, so that its kiosk browser needs no certificate."""
    visitor: Visitor | None = request.scope[VISITOR]
    return (
        visitor is not None and visitor.role is None and request.scope["path"] not in _SETS_COOKIES
    )


def _is_cross_site(request: Request) -> bool:
    """Browsers always say where a write comes from. Scripts say nothing, and carry no cookies."""
    headers = request.headers
    if headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        return True
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")


def _without_message(error: BaseException) -> str:
    """An exception's text can quote what was typed about a patient."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    frames = "".join(traceback.format_tb(error.__traceback__))
    return f"Traceback (most recent call last):\n{frames}{type(error).__name__}"
