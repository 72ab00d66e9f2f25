"""The product's own nodes, checkpoints, protocol and routes, in one process on one clock.

Messages are carried by hand, and a station catches up only when it is about to be used.
"""

import asyncio
import json
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from simulators.slips.machine import Boot, BootClock
from simulators.slips.record import REFUSED, Post
from simulators.slips.site import Answer, Json, Site, SiteError
from station.checkpoint import checkpoint
from station.checkpoint.console import Console
from station.collector.hospitals.registrar import Registrar
from station.collector.placing import Placer
from station.exchange.adt.server import Block
from station.exchange.adt.settings import Feed
from station.incident.events.base import Role
from station.incident.tags import TagRules
from station.journal.database import Database
from station.journal.folder import journal_location
from station.journal.node import Node
from station.journal.projection import keep_at_scene, keep_receiving
from station.journal.store import Journal
from station.sync import topics
from station.sync.hub import Hub
from station.sync.timekeeping import OwnClock
from station.sync.uplink import Uplink
from station.web.app import create_app
from station.web.screens import acts
from station.web.services import Services

_REQUEST: TypeAdapter[acts.Act] = TypeAdapter(acts.Act)
# A longer pause ends a responder's run of acts, which then go to the collector together.
_PAUSE_S = 5
# Longer than the collector makes any station wait for its feed.
_TURN_S = 0.5


@dataclass
class _Station:
    post: Post
    boot: Boot
    node: Node
    uplink: Uplink
    console: Console
    sent: list[bytes]
    inbox: list[bytes] = field(default_factory=list)


class InProcess(Site):
    def __init__(self, stack: ExitStack, folder: Path, posts: list[Post]) -> None:
        super().__init__(posts)
        self._folder, self._now_s = folder, 0.0
        self._stations: dict[str, _Station] = {}
        # A station keeps the role that a card gave it.
        self._chosen: dict[Post, checkpoint.Post] = {}
        self._cut: set[Post] = set()
        self._in_use: _Station | None = None
        self._runner = stack.enter_context(asyncio.Runner())
        clock = BootClock(Boot(0, 0, True), self._time)
        node = Node.running(folder / "collector", "collector", keep=keep_receiving, clock=clock)
        self._node = stack.enter_context(node)
        OwnClock(node).check()
        self._placer = placer = Placer(node)
        self._hub = Hub(node, self._pass_down, lambda _, push, new: placer.stored(push, new))
        self._services = Services(node)
        self._registrars = {
            post.hospital: Registrar(node, Feed(post.hospital), TagRules())
            for post in posts
            if post.hospital
        }
        stack.callback(self._close)
        for post in posts:
            if post.hospital:
                self.switch_on(post, 0)

    def advance(self, to_s: float) -> float:
        if to_s - self._now_s > _PAUSE_S:
            self._deliver()
        self._now_s = max(self._now_s, to_s)
        return self._now_s

    def switch_on(self, post: Post, clock_error_s: float) -> None:
        self._start(post, Boot(self._now_s, clock_error_s, False))

    def switch_off(self, post: Post) -> None:
        self._use(post)
        self._deliver()
        station = self._stations.pop(post.name)
        self._chosen[post] = station.console.checkpoint.post
        station.node.close()

    def restart(self, post: Post) -> None:
        boot = self._stations[post.name].boot
        self.switch_off(post)
        self._start(post, boot)

    def link(self, post: Post, *, up: bool) -> None:
        if station := self._stations.get(post.name):
            self._use(post)
            self._deliver()
            station.inbox.clear()
            (station.uplink.connected if up else station.uplink.disconnected)()
        (self._cut.discard if up else self._cut.add)(post)
        if station and up:
            self._use(post)

    def send(self, post: Post, request: Json) -> Answer:
        console, act = self._use(post).console, _REQUEST.validate_python(request)
        feedback = console.answer(lambda: acts.perform(console.checkpoint, act, None))
        if feedback.fault:
            raise SiteError(f"{post.name} failed at {request}: {feedback.message}")
        if feedback.kind == "rejected":
            return Answer((REFUSED,), feedback.message, refused=True)
        return Answer(tuple(str(each.code) for each in feedback.cautions), feedback.in_words())

    def screen(self, post: Post) -> Json:
        """Only the parts that a touch needs."""
        console = self._use(post).console
        undo = console.checkpoint.acts.last()
        last = console.answers[-1].feedback if console.answers else None
        return {
            "undo": undo and {"key": undo.key},
            "last": last and last.incident and {"patient": {"incident": last.incident}},
        }

    def call(self, method: str, path: str, body: Json | None = None) -> tuple[int, Any]:
        self._deliver()
        self._node.look_after()
        self._placer.tick()
        for registrar in self._registrars.values():
            registrar.tick()
        app = _app(self._services)
        return self._runner.run(_request(app, method, path, body))

    def register(self, hospital: str, message: bytes) -> bytes:
        self._deliver()
        return self._registrars[hospital].answer(Block(message)) or b""

    def _close(self) -> None:
        for station in self._stations.values():
            station.node.close()

    def _time(self) -> float:
        return self._now_s

    def _start(self, post: Post, boot: Boot) -> None:
        keep = keep_receiving if post.hospital else keep_at_scene
        clock, sent = BootClock(boot, self._time), list[bytes]()
        node = Node.running(self._folder / post.name, post.name, keep=keep, clock=clock)
        uplink = Uplink(node, sent.append, hospital=post.hospital)
        place = self._chosen.get(post) or checkpoint.Post(Role(post.role), post.hospital)
        own = checkpoint.Checkpoint(node, place, TagRules(), lambda: uplink.fresh_at)
        own.resume()
        self._stations[post.name] = _Station(post, boot, node, uplink, Console(own), sent)
        if post not in self._cut:
            uplink.connected()
        self._use(post)

    def _use(self, post: Post) -> _Station:
        station = self._stations[post.name]
        if self._in_use is not station:
            self._deliver()
            station.node.look_after()
            self._now_s += _TURN_S
            self._exchange(station)
            self._in_use = station
        return station

    def _deliver(self) -> None:
        if station := self._in_use:
            self._in_use = None
            self._exchange(station)
            self._placer.tick()

    def _exchange(self, station: _Station) -> None:
        """Until neither side has more to say."""
        name = station.post.name
        while station.post not in self._cut:
            station.uplink.tick()
            _drain(station.sent, partial(self._hub.receive, topics.up(name)))
            self._hub.tick()
            if not station.inbox:
                return
            _drain(station.inbox, partial(station.uplink.receive, topics.down(name)))

    def _pass_down(self, topic: str, payload: bytes) -> None:
        station = self._stations.get(topics.station_of(topic))
        if station and station.post not in self._cut:
            station.inbox.append(payload)


def events_held(folder: Path) -> dict[str, int]:
    """For each run, the last of its events in the journal of a process that may be running."""
    with closing(Database(journal_location(folder))) as database:
        return {run: extent.highest for run, extent in Journal(database).extents().items()}


def _drain(messages: list[bytes], receive: Callable[[bytes], object]) -> None:
    while messages:
        receive(messages.pop(0))


_APPS: list[FastAPI] = []


def _app(services: Services) -> FastAPI:
    """Building the routes takes longer than a small drill, so one application serves them all."""
    if not _APPS:
        _APPS.append(create_app(services))
    _APPS[0].state.services = services
    return _APPS[0]


async def _request(app: FastAPI, method: str, path: str, body: Json | None) -> tuple[int, Any]:
    path, _, query = path.partition("?")
    scope = {
        "type": "http",
        "method": method,
        "scheme": "http",
        "path": path,
        "raw_path": path.encode(),
        "query_string": query.encode(),
        "headers": [(b"host", b"localhost"), (b"content-type", b"application/json")],
    }
    answers: list[Any] = []

    async def receive() -> Json:
        return {"type": "http.request", "body": json.dumps(body).encode() if body else b""}

    async def send(message: Any) -> None:
        answers.append(message)

    await app(scope, receive, send)
    return answers[0]["status"], json.loads(b"".join(each["body"] for each in answers[1:]))
