"""The board's live feed. Each part is worked out once for all boards, and sent when it differs."""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
from fastapi import HTTPException
from msgspec import Raw

from station.journal.database import JournalError
from station.web.alerts.views import alert_sheet
from station.web.board import command, overview, stations, transport
from station.web.board.exceptions import exceptions
from station.web.board.in_use import views_in_use
from station.web.board.latest import Latest, Row
from station.web.board.scene import Scene, scene_of
from station.web.command.bags import bags_view
from station.web.command.lists import improvement_views
from station.web.command.resources import resource_sheet
from station.web.command.teams import team_sheet
from station.web.entrance.access_list import access_list, list_doubt
from station.web.guests.views import guests_view
from station.web.http.access import Permission, Visitor
from station.web.http.contact import Contact, contact_of
from station.web.http.wire import Time, time_of
from station.web.places.views import places_view
from station.web.services import Services

# A part that took a millisecond to make is not made again for this many.
_REST_PER_WORK = 100
_FORGET_S = 60
_encode = msgspec.json.Encoder().encode


class _Part(NamedTuple):
    needs: tuple[Permission, ...]
    make: Callable[[Services, str], object]
    # Never made more often than this, and at least this often as time alone changes it.
    soonest_s: float = 0.2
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
    "incidents": _Part(ANYONE, lambda s, _: overview.incident_list(s), 0.04, of_incident=False),
    "unsorted": _Part(ANYONE, lambda s, _: overview.unsorted(s), of_incident=False),
    "network": _Part(ANYONE, lambda s, _: stations.network(s), 0.5, 0.9, of_incident=False),
    "counts": _Part(ANYONE, _locked(overview.counts)),
    "places": _Part(ANYONE, _locked(lambda scene: places_view(scene.incident))),
    "level": _Part(ANYONE, _locked(overview.level_view)),
    "flow": _Part(ANYONE, _locked(overview.flow_view), 2.0, 10.0),
    "hospitals": _Part(ANYONE, _locked(transport.hospital_views)),
    "units": _Part(ANYONE, _locked(transport.unit_counts)),
    "exception_counts": _Part(ANYONE, _locked(_exception_counts)),
    "exceptions": _Part(PATIENTS, _locked(exceptions)),
    "alerts": _Part(PATIENTS, _locked(alert_sheet)),
    "queue": _Part(AT_SCENE, _locked(transport.queue_view)),
    "departures": _Part(AT_SCENE, _locked(transport.departure_views)),
    "staging": _Part(AT_SCENE, _locked(transport.staging_views)),
    "command": _Part(AT_SCENE, _locked(command.command_sheet)),
    "bags": _Part(AT_SCENE, _locked(bags_view)),
    "resources": _Part(AT_SCENE, _locked(resource_sheet)),
    "teams": _Part(AT_SCENE, _locked(team_sheet)),
    "improvements": _Part((Permission.COMMAND,), _locked(improvement_views)),
    "in_use": _Part(PATIENTS, _locked(views_in_use)),
    "guests": _Part((Permission.COMMAND,), _locked(guests_view)),
    "access": _Part((Permission.ADMIN,), lambda s, _: access_list(s), of_incident=False),
    "list_doubt": _Part((Permission.COMMAND,), lambda s, _: list_doubt(s), of_incident=False),
}
PART_NAMES = (*_PARTS, "latest")


@dataclass
class _Made:
    value: Raw | None = None
    version: int = -1
    at: float = -math.inf
    rest_s: float = 0.0


class BoardFeed:
    """One for each application. Within a turn, every board is given the same."""

    def __init__(self, services: Services) -> None:
        self.services = services
        self._made: dict[tuple[str, str], _Made] = {}
        self._latest: defaultdict[str, Latest] = defaultdict(Latest)
        self._done: set[tuple[str, str]] = set()
        self.now: Time | None = None
        self.contact: Contact | None = None
        # When a part that is resting should be made, to show what has changed since.
        self.owed_in_s: float | None = None

    def begin_turn(self) -> None:
        self.now, self.owed_in_s = time_of(self.services.node.now()), None
        self.contact = contact_of(self.services)
        self._done.clear()
        # An incident that nobody looks at any more must not linger here, names and all.
        long_ago = time.monotonic() - _FORGET_S
        self._made = {which: made for which, made in self._made.items() if made.at > long_ago}
        for key in [key for key, each in self._latest.items() if each.encoded_at < long_ago]:
            del self._latest[key]

    def part(self, name: str, key: str) -> Raw | None:
        part = _PARTS[name]
        which = name, key if part.of_incident else ""
        made = self._made.setdefault(which, _Made())
        if which in self._done:
            return made.value
        version, age_s = self.services.node.picture.version, time.monotonic() - made.at
        if age_s < made.rest_s:
            if version != made.version:
                self.owed_in_s = min(made.rest_s - age_s, self.owed_in_s or math.inf)
        elif version != made.version or age_s >= part.latest_s:
            began = time.thread_time()
            value = Raw(_encode(part.make(self.services, key)))
            work_s = time.thread_time() - began
            made.rest_s = max(part.soonest_s, min(work_s * _REST_PER_WORK, part.latest_s))
            made.value = made.value if value == made.value else value
            made.version, made.at = version, time.monotonic()
        self._done.add(which)
        return made.value

    def latest(self, key: str) -> dict[str, Row]:
        if ("latest", key) not in self._done:
            self._latest[key].catch_up(self.services, key)
            self._done.add(("latest", key))
        return self._latest[key].rows


class Subscription:
    """What one board has been sent."""

    def __init__(
        self, feed: BoardFeed, visitor: Visitor, key: str | None, parts: list[str]
    ) -> None:
        self._feed, self._visitor, self._key = feed, visitor, key
        self._parts = [n for n in parts if n in _PARTS and any(map(visitor.may, _PARTS[n].needs))]
        self._wants_latest = "latest" in parts and any(map(visitor.may, PATIENTS))
        self._sent: dict[str, Raw] = {}
        self._rows: dict[str, Row] | None = None
        self._shown: str | None = None
        self._as_asked = True
        self._chosen_at = -1
        self.told_at = -math.inf

    def news(self) -> tuple[dict[str, object], dict[str, object]]:
        """What every message says, and the parts that have changed."""
        parts: dict[str, object] = {}
        try:
            self._gather(parts)
        except (JournalError, HTTPException):
            # What has been gathered is sent; the fault itself is in the part `network`.
            self._chosen_at = -1
        head: dict[str, object] = {
            "now": self._feed.now,
            "incident": self._shown,
            "as_asked": self._as_asked,
            "collector": self._feed.services.collector is not None,
            "contact": self._feed.contact,
        }
        return head, parts

    def _gather(self, parts: dict[str, object]) -> None:
        if self._chosen_at != (version := self._feed.services.node.picture.filings_version):
            self._chosen_at = version
            if (shown := self._choose()) != self._shown:
                self._shown, self._rows, self.told_at = shown, None, -math.inf
                self._sent.clear()
        key = self._shown
        if key and self._wants_latest and (rows := self._feed.latest(key)) is not self._rows:
            had = self._rows or {}
            parts["latest"] = {
                "tags": list(reversed(rows)),
                "rows": [
                    row.named if self._visitor.sees_details_of(row.patient) else row.unnamed
                    for tag, row in rows.items()
                    if row is not had.get(tag)
                ],
            }
            self._rows = rows
        for name in self._parts:
            if key or not _PARTS[name].of_incident:
                value = self._feed.part(name, key or "")
                if value is not None and value is not self._sent.get(name):
                    parts[name] = self._sent[name] = value

    def _choose(self) -> str | None:
        """A board stays with its incident, and with none asked for, for as long as it is open."""
        services = self._feed.services
        with services.node.reading():
            picture = services.node.picture
            asked = picture.incident(self._key)
            self._as_asked = bool(asked or self._key is None)
            if asked:
                return asked.id
            shown, listed = picture.incident(self._shown), overview.incident_list(services)
            best = listed[0] if listed else None
            # Something real takes a wall screen over from a drill.
            stays = shown and shown.is_open and not (shown.drill and best and not best.drill)
            if shown and stays and services.node.filer().is_live(shown):
                return shown.id
            return best.id if best else None
