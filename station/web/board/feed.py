"""The board's live feed. Each part is worked out once for all boards, and sent when it differs."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from heapq import nlargest
from typing import NamedTuple

import msgspec
from fastapi import HTTPException
from msgspec import Raw

from station.incident.events.agency import Hospital
from station.incident.events.base import Moment
from station.incident.patient import Patient
from station.journal.database import JournalError
from station.web.access import Permission, Visitor
from station.web.board import command, overview, stations, transport
from station.web.board.exceptions import exceptions
from station.web.board.patients import last_change, row_of
from station.web.board.scene import Scene, scene_of, time_of
from station.web.services import Services

# As many as a board lists of the patients who changed last.
_LATEST = 50
# A part that took a millisecond to make is not made again for this many.
_REST_PER_WORK = 40
_encode = msgspec.json.Encoder().encode


class _Part(NamedTuple):
    needs: tuple[Permission, ...]
    make: Callable[[Services, str], object]
    # Never made more often than this, and at least this often as time alone changes it.
    soonest_s: float = 0.25
    latest_s: float = 2.0
    of_incident: bool = True


def _locked(view: Callable[[Scene], object]) -> Callable[[Services, str], object]:
    def make(services: Services, key: str) -> object:
        with scene_of(services, key) as scene:
            return view(scene)

    return make


def _exception_counts(scene: Scene) -> object:
    return [
        {"severity": group.severity, "title": group.title, "count": group.count}
        for group in exceptions(scene, each=0)
    ]


ANYONE = (Permission.COUNTS, Permission.PATIENTS, Permission.COMMAND)
PATIENTS = (Permission.PATIENTS, Permission.COMMAND)
AT_SCENE = (Permission.SCENE, Permission.COMMAND)
_PARTS = {
    "incidents": _Part(ANYONE, lambda s, _: overview.incident_list(s), 0.05, of_incident=False),
    "network": _Part(ANYONE, lambda s, _: stations.network(s), 0.5, 0.9, of_incident=False),
    "counts": _Part(ANYONE, _locked(overview.counts), 0.04),
    "level": _Part(ANYONE, _locked(overview.level_view), 0.04),
    "flow": _Part(ANYONE, overview.flow_view, 2.0, 10.0),
    "hospitals": _Part(ANYONE, _locked(transport.hospital_views), 0.04),
    "units": _Part(ANYONE, _locked(transport.unit_counts)),
    "exception_counts": _Part(ANYONE, _locked(_exception_counts)),
    "exceptions": _Part(PATIENTS, _locked(exceptions)),
    "queue": _Part(AT_SCENE, _locked(transport.queue_view)),
    "departures": _Part(AT_SCENE, _locked(transport.departure_views)),
    "staging": _Part(AT_SCENE, _locked(transport.staging_views), 0.04),
    "command": _Part(AT_SCENE, _locked(command.command_sheet), 0.04),
}
PART_NAMES = (*_PARTS, "latest")


@dataclass
class _Made:
    making: threading.Lock = field(default_factory=threading.Lock)
    value: Raw | None = None
    version: int = -1
    at: float = 0.0
    rest_s: float = 0.0


class _Row(NamedTuple):
    patient: Patient
    named: Raw
    unnamed: Raw


class _Latest:
    """The patients who changed last, encoded once."""

    def __init__(self) -> None:
        # Replaced whole, so that it can be read without the lock.
        self.rows: dict[str, _Row] = {}
        self.version = -1
        self._built_at = -1
        self._at = 0.0

    def catch_up(self, services: Services, key: str) -> None:
        # Time alone can make a patient overdue.
        aged = time.monotonic() - self._at > 5.0
        if self.version == services.node.picture.version and not aged:
            return
        with scene_of(services, key) as scene:
            incident, rows = scene.incident, dict(self.rows)
            if incident.built_at_version != self._built_at:
                self._built_at, self.version, rows = incident.built_at_version, -1, {}
            tags = incident.changed_since(self.version)
            if not (tags or aged or self.version < 0):
                self.version = scene.picture.version
                return
            for tag in tags:
                rows.pop(tag, None)
            changed = filter(None, map(incident.patients.get, tags))
            newest = nlargest(_LATEST, changed, key=lambda p: (last_change(p), p.tag))
            kept = list(rows.items())[max(0, len(rows) + len(newest) - _LATEST) :]
            encoded = partial(self._row, scene.picture.hospitals, scene.now)
            rows = {tag: encoded(row.patient, row) if aged else row for tag, row in kept}
            rows.update((each.tag, encoded(each, None)) for each in reversed(newest))
            self.rows, self.version = rows, scene.picture.version
            self._at = time.monotonic() if aged else self._at

    def _row(
        self, hospitals: dict[str, Hospital], now: Moment, patient: Patient, before: _Row | None
    ) -> _Row:
        named = unnamed = Raw(_encode(row_of(patient, hospitals, now, named=True)))
        if before and before.named == named:
            return before
        if patient.details.name or patient.details.identity_confirmed is False:
            unnamed = Raw(_encode(row_of(patient, hospitals, now, named=False)))
        return _Row(patient, named, unnamed)


class Feed:
    """One for each application."""

    def __init__(self, services: Services) -> None:
        self.services = services
        self._made: dict[tuple[str, str], _Made] = {}
        self._latest: dict[str, _Latest] = {}

    def part(self, name: str, key: str) -> Raw | None:
        part = _PARTS[name]
        made = self._made.setdefault((name, key if part.of_incident else ""), _Made())
        version, age_s = self.services.node.picture.version, time.monotonic() - made.at
        due = age_s >= made.rest_s and (version != made.version or age_s >= part.latest_s)
        # While one board makes it, the others go on with what there is.
        if due and made.making.acquire(blocking=made.value is None):
            try:
                began = time.thread_time()
                value = Raw(_encode(part.make(self.services, key)))
                work_s = time.thread_time() - began
                made.rest_s = max(part.soonest_s, min(work_s * _REST_PER_WORK, part.latest_s))
                made.value = made.value if value == made.value else value
                made.version, made.at = version, time.monotonic()
            finally:
                made.making.release()
        return made.value

    def latest(self, key: str) -> dict[str, _Row]:
        latest = self._latest.setdefault(key, _Latest())
        latest.catch_up(self.services, key)
        return latest.rows


class Subscription:
    """What one board has been sent."""

    def __init__(self, feed: Feed, visitor: Visitor, key: str | None, parts: list[str]) -> None:
        self._feed, self._visitor, self._key = feed, visitor, key
        self._parts = [n for n in parts if n in _PARTS and any(map(visitor.may, _PARTS[n].needs))]
        self._wants_latest = "latest" in parts and any(map(visitor.may, PATIENTS))
        self._sent: dict[str, Raw] = {}
        self._rows: dict[str, _Row] = {}
        self._shown: str | None = None
        self._chosen_at = -1

    def news(self) -> dict[str, object]:
        news: dict[str, object] = {}
        try:
            self._gather(news)
        except (JournalError, HTTPException):
            # What has been gathered is sent; the fault itself is in the part `network`.
            self._chosen_at = -1
        return news

    def _gather(self, news: dict[str, object]) -> None:
        node = self._feed.services.node
        news["now"] = time_of(node.now())
        if self._chosen_at != (version := node.picture.filings_version):
            self._chosen_at, shown = version, self._choose()
            if shown != self._shown:
                self._shown, self._rows = shown, {}
                self._sent.clear()
        news["incident"] = key = self._shown
        news["as_asked"] = self._key is None or node.picture.incident(self._key) is not None
        news["collector"] = self._feed.services.collector is not None
        for name in self._parts:
            if key or not _PARTS[name].of_incident:
                value = self._feed.part(name, key or "")
                if value is not None and value is not self._sent.get(name):
                    news[name] = self._sent[name] = value
        if key and self._wants_latest and (rows := self._feed.latest(key)) is not self._rows:
            news["latest"] = {
                "tags": list(reversed(rows)),
                "rows": [
                    row.named if self._visitor.sees_details_of(row.patient) else row.unnamed
                    for tag, row in rows.items()
                    if row is not self._rows.get(tag)
                ],
            }
            self._rows = rows

    def _choose(self) -> str | None:
        """A board stays with its incident, and with none asked for, for as long as it is open."""
        services = self._feed.services
        with services.node.lock:
            picture = services.node.picture
            if asked := picture.incident(self._key):
                return asked.id
            shown, listed = picture.incident(self._shown), overview.incident_list(services)
            best = listed[0] if listed else None
            # Something real takes a wall screen over from a drill.
            stays = shown and shown.is_open and not (shown.drill and best and not best.drill)
            if shown and stays and services.node.filer().is_live(shown):
                return shown.id
            return best.id if best else None
