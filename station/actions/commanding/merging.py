"""Lines that two incidents both have. Left alone, the later word would stand for both."""

from collections.abc import Iterator
from typing import Any

from station.incident.command.plan import Plan
from station.incident.events.operations import (
    EntryBody,
    Resource,
    ResourceStated,
    Search,
    SearchStated,
    TalkGroup,
    TalkGroupStated,
)
from station.incident.incident import Incident
from station.incident.operations.entries import entries_of, key_of, searches_of, talk_groups_of
from station.incident.operations.resources import resources_of
from station.incident.patients.cautions import Caution
from station.incident.picture import Picture

# All that an event can hold.
_MOST, _MAX_CHARS = 1_000_000, 200
_PROGRESS = (None, "under_way", "done")
_WARNINGS: dict[type[EntryBody], Caution] = {
    ResourceStated: Caution(
        "requests_added", "Both asked for resources, and the figures are added up. Ask dispatch."
    ),
    SearchStated: Caution(
        "searches_differ", "Both list an area to search. It counts as far as both had got."
    ),
    TalkGroupStated: Caution(
        "talk_groups_differ", "They have different talk groups for one use. Both are listed."
    ),
}

Side = tuple[Incident, Plan]


def joint_lines(picture: Picture, *sides: Side) -> tuple[list[EntryBody], list[Caution]]:
    """Ask before the merge, and record them after it, so that they overrule both."""
    (first, _), (second, _) = sides
    lines = [*_requests(picture, sides), *_searches(first, second), *_talk_groups(first, second)]
    return lines, list(dict.fromkeys(_WARNINGS[type(each)] for each in lines))


def _requests(picture: Picture, sides: tuple[Side, ...]) -> Iterator[EntryBody]:
    lines = [line for side in sides for line in resources_of(picture, *side).lines]
    stated = [entry.key for it, _ in sides for entry in entries_of(it, ResourceStated, Resource())]
    for key in dict.fromkeys(stated):
        both = [line for line in lines if line.entry.key == key]
        if stated.count(key) > 1 or any(line.units and not line.entry.first for line in both):
            # Units that came unasked must not pass for those that the other is waiting for.
            come = len({each.unit for line in both for each in line.units})
            coming = sum(line.on_the_way for line in both)
            asked = come + coming + sum(line.awaited for line in both)
            yield ResourceStated(key=key, entry=Resource(min(asked, _MOST), min(coming, _MOST)))


def _searches(first: Incident, second: Incident) -> Iterator[EntryBody]:
    theirs = {each.key: each.record for each in searches_of(second)}
    for ours in (each for each in searches_of(first) if each.key in theirs):
        values: dict[str, Any] = {}
        for stage in ("primary", "secondary"):
            behind, ahead = sorted(
                (ours.record, theirs[ours.key]), key=lambda it: _PROGRESS.index(getattr(it, stage))
            )
            if getattr(behind, stage) != getattr(ahead, stage):
                values |= {name: getattr(behind, name) for name in (stage, f"{stage}_by")}
        if values:
            cleared = tuple(name for name, value in values.items() if value is None)
            yield SearchStated(key=ours.key, entry=Search(**values), cleared=cleared)


def _talk_groups(first: Incident, second: Incident) -> Iterator[EntryBody]:
    theirs = {each.key: each.record.channel or "" for each in talk_groups_of(second)}
    for ours in (each for each in talk_groups_of(first) if each.key in theirs):
        if key_of(ours.record.channel or "") != key_of(theirs[ours.key]):
            both = f"{theirs[ours.key]} and {ours.record.channel}"
            yield TalkGroupStated(key=ours.key, entry=TalkGroup(channel=both[:_MAX_CHARS]))
