"""Searches, talk groups and the improvement plan, and what all of Command's lists share."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from msgspec import structs

from station.actions.acts import Act, Author, Draft, drafting
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.base import Record
from station.incident.events.operations import (
    EntryBody,
    Improvement,
    ImprovementStated,
    Search,
    SearchStated,
    TalkGroup,
    TalkGroupStated,
)
from station.incident.fields import require_unchanged
from station.incident.incident import Incident
from station.incident.names import name_words
from station.incident.operations.entries import Entry, entry_of, improvements_of, key_of
from station.incident.patients.cautions import Caution
from station.incident.reunification.centre import reports
from station.incident.reunification.lists import lists_of
from station.journal.node import new_id

# A shorter number, such as 120, is as likely to be a count.
_SURELY_A_TAG_CHARS = 4
_MOST_NAME_WORDS = 8


class Edit(NamedTuple):
    """By field. None clears one, and `seen` is what the writer had before them."""

    values: Mapping[str, Any]
    seen: Mapping[str, Any] = {}


def change(draft: Draft, kind: type[EntryBody], entry: Entry[Record], edit: Edit) -> bool:
    """Adds what is new in an edit, and tells whether anything is."""
    now = structs.asdict(entry.record)
    require_unchanged(edit.seen, now, edit.values)
    new = {
        name: value
        for name, value in edit.values.items()
        if name in entry.rivals or (value != now[name] and not (value is False and not now[name]))
    }
    if new:
        cleared = tuple(name for name, value in new.items() if value is None)
        draft.add(kind(key=entry.key, entry=type(entry.record)(**new), cleared=cleared))
    return bool(new)


def saved(draft: Draft, changed: bool, message: str) -> Act:
    return draft.record(message) if changed else Act("That is recorded already.", repeat=True)


def state_search(by: Author, area: str, edit: Edit) -> Act:
    with drafting(by) as draft:
        entry = entry_of(draft.incident, SearchStated, Search(), key_of(area))
        values = {"area": entry.record.area or area, "removed": False, **edit.values}
        changed = change(draft, SearchStated, entry, Edit(values, edit.seen))
        if values.get("secondary") and values.get("primary", entry.record.primary) != "done":
            text = "Its primary search is not recorded as done. Undo if this was the primary."
            draft.warn([Caution("no_primary_search", text)])
        stages = (f"{each} {values[each]}" for each in ("primary", "secondary") if values.get(each))
        said = (
            "removed"
            if values["removed"]
            else ", ".join(stages).replace("under_way", "begun") or "saved"
        )
        return saved(draft, changed, f"{area}: {said}.")


def state_talk_group(by: Author, use: str, edit: Edit) -> Act:
    with drafting(by) as draft:
        entry = entry_of(draft.incident, TalkGroupStated, TalkGroup(), key_of(use))
        values = {"use": entry.record.use or use, "removed": False, **edit.values}
        channel = values.get("channel", entry.record.channel)
        if not (channel or values["removed"]):
            raise RefusedError("the talk group is missing; give its name or channel")
        changed = change(draft, TalkGroupStated, entry, Edit(values, edit.seen))
        return saved(draft, changed, f"{use}: {'removed' if values['removed'] else channel}.")


def state_improvement(by: Author, key: str | None, edit: Edit) -> Act:
    """With no key, a new one. The incident may be closed, or even purged."""
    with drafting(by) as draft:
        entry = entry_of(draft.incident, ImprovementStated, Improvement(), key or new_id())
        if key and entry.first is None:
            raise NotFoundError("there is no such finding; choose one from the list")
        if not edit.values.get("finding", entry.record.finding):
            raise RefusedError("the finding is missing; say what went wrong or well")
        for name in ("finding", "action"):
            _refuse_people(draft.incident, name, edit.values.get(name) or "")
        wanted = structs.replace(entry.record, **edit.values)
        twice = not key and any(each.record == wanted for each in improvements_of(draft.incident))
        changed = not twice and change(draft, ImprovementStated, entry, edit)
        return saved(draft, changed, "Removed." if wanted.removed else "Saved.")


def _refuse_people(incident: Incident, field: str, text: str) -> None:
    """Undoing would not erase it, so this is no mere warning."""
    # An apostrophe is no part of the name in "Ann Marsh's bag".
    words = name_words(re.sub(r"['’]s\b", "", text))
    runs = {
        tuple(sorted(words[start : start + length]))
        for start in range(len(words))
        for length in range(1, _MOST_NAME_WORDS + 1)
    }
    if words and any(tuple(sorted(each)) in runs for each in _identifying(incident)):
        raise RefusedError(
            f"the {field} has a tag, or the name of a patient or of someone sought, and the "
            "improvement plan is never purged; write “a patient” instead"
        )


def _identifying(incident: Incident) -> Iterator[tuple[str, ...]]:
    names = [each.name for people in lists_of(incident).values() for each in people.values()]
    names += [each.enquiry.name or "" for each in reports(incident)]
    for patient in incident.patients.values():
        names += patient.names
        tags = patient.tag, *patient.other_ids
        yield from (name_words(tag) for tag in tags if len(tag) >= _SURELY_A_TAG_CHARS)
    yield from (words for words in map(name_words, names) if len(words) > 1)
