"""A list whose lines are edited field by field, perhaps on machines that are apart."""

from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from msgspec import structs

from station.incident.events.base import Event, Record
from station.incident.events.operations import (
    EntryBody,
    Improvement,
    ImprovementStated,
    ResourceStated,
    Search,
    SearchStated,
    TalkGroup,
    TalkGroupStated,
)
from station.incident.fields import Statement, edited, given_fields, rivals
from station.incident.incident import Incident

_R_co = TypeVar("_R_co", bound=Record, covariant=True)
_R = TypeVar("_R", bound=Record)
# The fields that take a line off its list.
_ENDINGS = ("removed", "stood_down")
# These only spell the key, so two spellings are no dispute.
_SPELLINGS: dict[type[EntryBody], str] = {
    SearchStated: "area",
    TalkGroupStated: "use",
    ResourceStated: "name",
}


@dataclass(frozen=True)
class Entry(Generic[_R_co]):
    key: str
    record: _R_co
    # None only for a line that nothing was said of.
    first: Event | None
    # By field, the event that last gave it.
    said: dict[str, Event]
    rivals: dict[str, list[Statement]]


def key_of(name: str) -> str:
    return " ".join(name.casefold().split())[:200]


def entry_of(incident: Incident, kind: type[EntryBody], blank: _R, key: str) -> Entry[_R]:
    events = incident.histories.of(kind.listed_in, key)
    edits = [(e, e.body.entry, e.body.cleared) for e in events if isinstance(e.body, kind)]
    record, said = blank, dict[str, Event]()
    for event, edit, cleared in edits:
        record = edited(record, cast("_R", edit), cleared)
        said |= dict.fromkeys((*cleared, *given_fields(edit)), event)
    for name in _ENDINGS:
        # Whoever ended it did not know that somebody else had it at work.
        if getattr(record, name, None) and any(
            not (getattr(edit, name) or said[name].knew_of(event) or event.knew_of(said[name]))
            for event, edit, _ in edits
        ):
            record = structs.replace(record, **{name: None})
    settled = (*_ENDINGS, _SPELLINGS.get(kind))
    apart = {name: each for name, each in rivals(edits).items() if name not in settled}
    return Entry(key, record, events[0] if events else None, said, apart)


def entries_of(incident: Incident, kind: type[EntryBody], blank: _R) -> list[Entry[_R]]:
    """The oldest first, without those that were removed or undone."""
    keys = incident.histories.names(kind.listed_in)
    found = [
        (incident.when(entry.first).ms, entry.first.id, entry)
        for entry in (entry_of(incident, kind, blank, key) for key in keys)
        if entry.first and not getattr(entry.record, "removed", None)
    ]
    return [entry for _, _, entry in sorted(found, key=lambda each: each[:2])]


def searches_of(incident: Incident) -> list[Entry[Search]]:
    return entries_of(incident, SearchStated, Search())


def talk_groups_of(incident: Incident) -> list[Entry[TalkGroup]]:
    return entries_of(incident, TalkGroupStated, TalkGroup())


def improvements_of(incident: Incident) -> list[Entry[Improvement]]:
    return entries_of(incident, ImprovementStated, Improvement())
