"""The station's side of the lane.

It shares one connection with the events, and what has been sent cannot be overtaken. So there is
one request under way at most, none is made while an event waits, and each is sized to take a
fraction of a second on this link. That is the most that a new scan waits.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from station.incident.care.photos import Named, hashes_named, naming, urgency_of
from station.journal.node import Node
from station.sync.messages import SILENCE_MS, Feed, Pong, encode
from station.sync.photos.messages import (
    LARGEST_CHUNK_BYTES,
    MOST_ASKED,
    Ask,
    Get,
    PhotoAnswer,
    Put,
    Request,
)
from station.sync.photos.storing import store_chunk

_SMALLEST_CHUNK_BYTES = 256
# What a chunk may add to the quickest round trip of this connection.
_CHUNK_MS = 400
# A hash in a request and again in its answer, counted as a chunk's bytes are.
_HASH_BYTES = 100
# On a quick link this keeps it well within a broker's limit of packets, and spares the collector.
_MOST_REQUESTS, _IN_MS = 50, 400
_PLAN_EVERY_MS = 500
_FIRST_PAUSE_MS, _LONGEST_PAUSE_MS = 2000, 600_000
# Someone who asked for a photo has moved on after this.
_AWAITED_MS = 60_000
_MOST_ID = 1_000_000


class _Pause(NamedTuple):
    until: int
    ms: int


@dataclass
class _Collector:
    """What one run of a collector is known to hold. It outlasts a lost connection."""

    journal: str
    # How many photos it holds. None if it is too old to have the lane.
    count: int | None
    heard_at: int = 0
    whole: set[str] = field(default_factory=set)
    wanted: dict[str, int] = field(default_factory=dict)
    paused: dict[str, _Pause] = field(default_factory=dict)


class PhotoLane:
    """Call everything under the node's lock."""

    def __init__(self, node: Node, send: Callable[[bytes], None], *, wants_all: bool) -> None:
        """Unless it `wants_all`, a station at the scene fetches only what someone looks at."""
        self._node, self._send, self._wants_all = node, send, wants_all
        self._collectors: dict[str, _Collector] = {}
        self._id = self._not_before = self._planned_at = 0
        self._window = 0, 0
        # The photos to fetch, and the order of all that are to go either way.
        self._lacking: dict[str, Named] = {}
        self._urgency: dict[str, tuple[int, ...]] = {}
        self.connected()

    def connected(self) -> None:
        self._under_way: tuple[Request, int] | None = None
        self._quickest_ms = SILENCE_MS
        # A link may be quick one way only.
        self._chunk_bytes = {Put: _SMALLEST_CHUNK_BYTES, Get: _SMALLEST_CHUNK_BYTES}
        self._feed_has_more = False

    def hear(self, message: object) -> None:
        now = self._node.clock.mono_ms()
        if isinstance(message, Pong) and message.collector != self._node.run:
            self._on_pong(message, now)
        elif isinstance(message, Feed):
            self._feed_has_more = message.more
        elif isinstance(message, PhotoAnswer) and self._under_way and message.id == self._id:
            (request, sent_at), self._under_way = self._under_way, None
            self._pace(request, message, now - sent_at, now)
            if collector := self._collectors.get(request.collector):
                self._on_answer(collector, request, message, now)

    def tick(self, journal: str, hospital: str | None, *, events_wait: bool) -> None:
        now = self._node.clock.mono_ms()
        if self._under_way and now - self._under_way[1] > 2 * SILENCE_MS:
            self.connected()
        if events_wait or self._feed_has_more or self._under_way or now < self._not_before:
            return
        heard = {run: c for run, c in self._collectors.items() if now - c.heard_at <= SILENCE_MS}
        # An older collector on the same broker would set each request aside.
        if all(each.count is not None for each in heard.values()):
            for run, collector in heard.items():
                if collector.journal == journal and (request := self._next(run, hospital, now)):
                    self._make(request, now)
                    return
        self._not_before = now + _PLAN_EVERY_MS

    def _on_pong(self, pong: Pong, now: int) -> None:
        self._quickest_ms = min(self._quickest_ms, max(now - pong.mono, 0))
        if pong.collector not in self._collectors:
            others = self._collectors.items()
            self._collectors = {run: c for run, c in others if now - c.heard_at <= SILENCE_MS}
            self._collectors[pong.collector] = _Collector(pong.journal, pong.photos)
        collector = self._collectors[pong.collector]
        if (pong.photos or 0) < (collector.count or 0):
            collector.whole.clear()
        if pong.photos != collector.count:
            for sha256 in self._lacking.keys() & collector.paused.keys():
                collector.paused[sha256] = collector.paused[sha256]._replace(until=now)
        collector.count, collector.heard_at = pong.photos, now
        if self._under_way:
            request, sent_at = self._under_way
            # A later ping has been answered, so the request or its answer was lost.
            if request.collector == pong.collector and sent_at < pong.mono:
                self._under_way = None

    def _next(self, run: str, hospital: str | None, now: int) -> Request | None:
        """What someone is waiting for, then what only this machine may have, then the rest."""
        files, collector = self._node.photos, self._collectors[run]
        held = files.held()
        if now - self._planned_at >= _PLAN_EVERY_MS:
            self._plan(held, hospital, now)
        lacking = self._lacking.keys() - held
        resting = {sha256 for sha256, pause in collector.paused.items() if pause.until > now}
        to_get = (lacking & collector.whole) - resting
        to_put = collector.wanted.keys() & held
        to_ask = (held | lacking) - collector.whole - to_put - resting
        awaited, about = set(files.asked_for), (self._id % _MOST_ID + 1, self._node.run, run)

        def ask(hashes: Iterable[str]) -> Ask:
            most = min(min(self._chunk_bytes.values()) // _HASH_BYTES + 2, MOST_ASKED)
            return Ask(*about, sorted(hashes, key=self._order)[:most])

        def get(hashes: Iterable[str]) -> Get:
            photo = self._lacking[min(hashes, key=self._order)].photo
            offset = files.received(photo)
            return Get(*about, photo.sha256, offset, self._chunk_bytes[Get], hospital)

        if to_get & awaited:
            return get(to_get & awaited)
        if first := to_ask & awaited or (to_ask & self._urgency.keys()) - collector.paused.keys():
            return ask(first)
        if to_put:
            sha256 = min(to_put, key=self._order)
            offset = collector.wanted[sha256]
            return Put(*about, sha256, offset, files.chunk(sha256, offset, self._chunk_bytes[Put]))
        if to_get:
            return get(to_get)
        return ask(to_ask) if to_ask else None

    def _plan(self, held: frozenset[str], hospital: str | None, now: int) -> None:
        picture, asked_for = self._node.picture, self._node.photos.asked_for
        for sha256, at in list(asked_for.items()):
            if now - at > _AWAITED_MS:
                asked_for.pop(sha256, None)
        fetched = (hashes_named(picture) if self._wants_all or hospital else set(asked_for)) - held
        sent = {each for collector in self._collectors.values() for each in held - collector.whole}
        self._planned_at, self._lacking, self._urgency = now, {}, {}
        for sha256 in fetched | sent:
            for named in naming(picture, sha256):
                self._urgency[sha256] = urgency_of(named)
                if sha256 in fetched and named.is_for(hospital):
                    self._lacking[sha256] = named

    def _order(self, sha256: str) -> tuple[bool, tuple[int, ...], str]:
        return sha256 not in self._urgency, self._urgency.get(sha256, ()), sha256

    def _make(self, request: Request, now: int) -> None:
        self._id, self._under_way = request.id, (request, now)
        began, count = self._window if now - self._window[0] < _IN_MS else (now, 0)
        self._window = began, count + 1
        if count + 1 >= _MOST_REQUESTS:
            self._not_before = began + _IN_MS
        self._send(encode(request))

    def _pace(self, request: Request, answer: PhotoAnswer, took_ms: int, now: int) -> None:
        self._quickest_ms = min(self._quickest_ms, took_ms)
        extra_ms = took_ms - self._quickest_ms
        if isinstance(request, Put | Get):
            way, chunk = (Put, request.data) if isinstance(request, Put) else (Get, answer.data)
            size = self._chunk_bytes[way]
            if len(chunk) == size or extra_ms > _CHUNK_MS:
                size = min(2 * size, size * _CHUNK_MS // max(extra_ms, 1), LARGEST_CHUNK_BYTES)
                self._chunk_bytes[way] = max(size, _SMALLEST_CHUNK_BYTES)
        # Others are using the link too, or even the smallest chunk is too much for it.
        if extra_ms > 2 * _CHUNK_MS:
            self._not_before = now + extra_ms

    def _on_answer(
        self, collector: _Collector, request: Request, answer: PhotoAnswer, now: int
    ) -> None:
        if isinstance(request, Get):
            if not store_chunk(self._node, request.photo, request.offset, answer.data):
                collector.whole.discard(request.photo)
                _pause(collector, request.photo, now)
            return
        held = self._node.photos.held()
        assert isinstance(request, Ask | Put)
        for sha256 in request.photos if isinstance(request, Ask) else [request.photo]:
            offset = answer.wanted.get(sha256)
            is_stuck = isinstance(request, Put) and offset == request.offset
            collector.wanted.pop(sha256, None)
            if sha256 in answer.whole:
                collector.whole.add(sha256)
                self._node.photos.note_sent(sha256)
            elif offset is None or is_stuck or sha256 not in held:
                _pause(collector, sha256, now)
            else:
                collector.wanted[sha256] = offset


def count_unsent(node: Node) -> int:
    """Without those that were undone, which no collector wants."""
    return sum(any(naming(node.picture, sha256)) for sha256 in node.photos.unsent())


def _pause(collector: _Collector, sha256: str, now: int) -> None:
    before = collector.paused.get(sha256)
    ms = min(2 * before.ms, _LONGEST_PAUSE_MS) if before else _FIRST_PAUSE_MS
    collector.paused[sha256] = _Pause(now + ms, ms)
