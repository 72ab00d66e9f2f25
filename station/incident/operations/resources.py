"""What the level calls for, against what was asked for, is on the way and has come.

Only Command's words are stored. What has come is read from the staging log, where a unit counts
once however often it checks in, and each arrival is one less on the way.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, cast

from station.incident.command import levels
from station.incident.command.plan import Plan
from station.incident.events.agency import FullKind
from station.incident.events.base import Category, Event
from station.incident.events.operations import Resource, ResourceStated, UnitCounted
from station.incident.incident import Incident
from station.incident.operations.entries import Entry, entries_of, entry_of, key_of
from station.incident.picture import Picture
from station.incident.transport.staging import service_of

_COUNTED = re.compile(r"\s*(\d{1,6})\s*(?:[x×]\s)?\s*(\S.*)", re.DOTALL)
_ANY_AMBULANCE = "ambulance"
# The first that fits a resource's name says which kind of unit it is.
_KIND_WORDS = (
    ("other", r"supervisor|chief|officer|trailer|liaison"),
    ("strike_team", r"strike team"),
    ("task_force", r"task force"),
    ("engine", r"engine|suppression|pumper"),
    ("helicopter", r"helicopter|air ambulance"),
    ("bus", r"\bbus(s?es)?\b"),
    ("als", r"\bals\b|\bmedics?\b"),
    ("bls", r"\bbls\b"),
    (_ANY_AMBULANCE, r"ambulance|transport"),
)
# For units that nothing calls for.
_USUAL_NAMES = {
    "als": "ALS transports",
    "bls": "BLS transports",
    "bus": "buses",
    "helicopter": "helicopters",
    "engine": "engines",
    "task_force": "task forces",
}


class Arrival(NamedTuple):
    unit: str
    kind: str | None
    first: Event
    released: bool
    counted: UnitCounted


class ResourceLine(NamedTuple):
    name: str
    # None if the level does not call for it.
    planned: int | None
    on_the_way: int
    units: list[Arrival]
    entry: Entry[Resource]

    @property
    def here(self) -> int:
        return sum(not each.released for each in self.units)

    @property
    def awaited(self) -> int:
        """Asked for, and neither on the way nor come."""
        return max(0, (self.entry.record.asked or 0) - self.on_the_way - len(self.units))

    @property
    def to_ask(self) -> int:
        return max(0, (self.planned or 0) - self.awaited - self.on_the_way - len(self.units))


class Resources(NamedTuple):
    lines: list[ResourceLine]
    # Nobody has said what these are. They may be among those that seem to be on the way.
    uncounted: list[Arrival]
    parts: list[Arrival]


def resource_key(name: str) -> str:
    """The same for one and for several."""
    return key_of(name).rstrip("esiy") or key_of(name)


def kind_for(resource: str) -> FullKind | None:
    """None for an ambulance of either kind."""
    kind = _kind_of_resource(resource)
    return None if kind == _ANY_AMBULANCE else cast("FullKind", kind)


def counted_under(resource: str, lines: Sequence[ResourceLine]) -> str | None:
    """The plan's line that takes the units which were meant for this one."""
    kind, key = _kind_of_resource(resource), resource_key(resource)
    planned = [(each.name, _kind_of_resource(each.name)) for each in lines if each.planned]
    name = _name_for(kind, [planned])
    return name if name and name in dict(planned) and resource_key(name) != key else None


def _kind_of_resource(name: str) -> str:
    return next((kind for kind, words in _KIND_WORDS if re.search(words, key_of(name))), "other")


def is_in_use(incident: Incident) -> bool:
    histories = incident.histories
    kinds = ("resource", "unit_counted")
    return any(histories.of(kind, name) for kind in kinds for name in histories.names(kind))


def resources_of(picture: Picture, incident: Incident, plan: Plan) -> Resources:
    planned = _planned(picture, incident, plan)
    stated = {
        e.key: e.record.name or e.key for e in entries_of(incident, ResourceStated, Resource())
    }
    called_for = {key: name for key, (name, _) in planned.items()}
    names, units = called_for | stated | called_for, defaultdict[str, list[Arrival]](list)
    tiers = [[(n, _kind_of_resource(n)) for n in each.values()] for each in (called_for, stated)]
    arrivals = _arrivals(picture, incident)
    wholes = {each.unit for each in arrivals if not each.counted.part_of}
    uncounted, parts = [], []
    for each in arrivals:
        if each.counted.part_of in wholes:
            parts.append(each)
        elif name := each.counted.resource or _name_for(each.kind, tiers):
            names.setdefault(resource_key(name), name)
            units[resource_key(name)].append(each)
        elif each.kind not in ("police", "private"):
            uncounted.append(each)
    lines = []
    for key, name in names.items():
        entry = entry_of(incident, ResourceStated, Resource(), key)
        count = planned[key][1] if key in planned else None
        line = ResourceLine(
            name, count, _on_the_way(incident, entry, units[key]), units[key], entry
        )
        if count or line.units or line.on_the_way or line.awaited or entry.rivals:
            lines.append(line)
    return Resources(lines, uncounted, parts)


def _planned(picture: Picture, incident: Incident, plan: Plan) -> dict[str, tuple[str, int]]:
    level = plan.level(levels.level_of(picture, incident, plan))
    planned: dict[str, tuple[str, int]] = {}
    for text in filter(str.strip, level.response if level else ()):
        counted = _COUNTED.fullmatch(text)
        name, count = (counted[2], int(counted[1])) if counted else (text, 1)
        planned[resource_key(name)] = name, count + planned.get(resource_key(name), ("", 0))[1]
    size = levels.size_of(picture, incident)
    reds = size.by_category[Category.RED] if any(size.by_category.values()) else None
    if needed := levels.ambulances_needed(plan, reds):
        name, count = planned.get(resource_key("ambulances"), ("ambulances", 0))
        planned[resource_key(name)] = name, max(count, needed)
    return planned


def _arrivals(picture: Picture, incident: Incident) -> list[Arrival]:
    histories, found = incident.histories, []
    for unit in histories.names("trip"):
        if stays := service_of(picture, incident, unit).stays:
            word = histories.latest("unit_counted", unit)
            counted = (
                word.body if word and isinstance(word.body, UnitCounted) else UnitCounted(unit)
            )
            first, last = histories.of("trip", unit)[0], stays[-1]
            found.append(Arrival(unit, last.unit.full_kind, first, bool(last.released_at), counted))
    return found


def _name_for(kind: str | None, tiers: Sequence[Sequence[tuple[str, str]]]) -> str | None:
    """None if it could be one of several, as a strike team can."""
    wanted = [kind] if kind and kind != "other" else []
    wanted += [_ANY_AMBULANCE] if kind in (None, "als", "bls") else []
    for tier in tiers:
        for each in wanted:
            if names := [name for name, its_kind in tier if its_kind == each]:
                return names[0] if len(names) == 1 else None
    return _USUAL_NAMES.get(kind or "")


def _on_the_way(incident: Incident, entry: Entry[Resource], units: list[Arrival]) -> int:
    if not entry.record.on_the_way:
        return 0
    said, when = entry.said["on_the_way"], incident.when
    since = sum(
        each.first.knew_of(said)
        or (not said.knew_of(each.first) and when(each.first).ms > when(said).ms)
        for each in units
    )
    return max(0, entry.record.on_the_way - since)
