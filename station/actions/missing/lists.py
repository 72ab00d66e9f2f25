"""Importing a list, striking someone off it, and removing it."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from msgspec import structs

from station.actions.acts import Act, Author, drafting
from station.actions.missing.looking import roll_of
from station.exchange.manifest.reading import read_manifest, some_of
from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.reunification import Listed
from station.incident.patients.cautions import Caution
from station.incident.reunification import lists
from station.incident.reunification.centre import unpurged
from station.incident.reunification.lists import Revision
from station.incident.wording import counted

_MAX_TITLE_CHARS = 200


class Imported(NamedTuple):
    """What a file does, or would do. The warnings name people."""

    revision: Revision
    warnings: list[str]
    act: Act


def import_list(
    by: Author, data: bytes, title: str, *, chosen: bool, replace: bool, record: bool = True
) -> Imported:
    """Unless a person has `chosen` the title, it is a file's name, and serves only a new list."""
    title = " ".join(title.split())[:_MAX_TITLE_CHARS]
    if not title:
        raise RefusedError("a list's name cannot be blank; give one")
    with drafting(by) as draft:
        known = lists.lists_of(unpurged(draft.incident))
        today = datetime.fromtimestamp(draft.filer.now.ms // 1000, draft.incident.zone()).date()
    rows, notes = read_manifest(data, today)
    while True:
        # Scans must not wait for this, so it is done again if a list has changed meanwhile.
        revision = lists.revision_of(known, rows, title, chosen=chosen, replace=replace)
        with drafting(by) as draft:
            if known != (known := lists.lists_of(unpurged(draft.incident))):
                continue
            people = [*revision.added, *(new for _, new in revision.corrected)]
            changes = list(lists.changes(revision.title, people, revision.absent * replace))
            draft.add(*changes)
            message = _in_words(revision, replace)
            act = draft.record(message) if record and changes else Act(message, repeat=not changes)
        return Imported(revision, [*notes, *_warnings(revision, replace)], act)


def strike_off(by: Author, id_: str, *, struck: bool) -> Act:
    """For one who was not there after all. The same file does not bring them back."""
    with drafting(by) as draft:
        for title, people in lists.lists_of(unpurged(draft.incident)).items():
            if id_ in people:
                message = "Struck off the list." if struck else "Back on the list."
                if people[id_].struck == struck:
                    return Act(message, repeat=True)
                draft.add(*lists.changes(title, [structs.replace(people[id_], struck=struck)]))
                return draft.record(message)
    raise NotFoundError("that person is on no list; choose one from the lists")


def remove_list(by: Author, title: str) -> Act:
    with drafting(by) as draft:
        known = lists.lists_of(unpurged(draft.incident))
        people = known[title := lists.known_title(known, title)].values()
        roll = roll_of(by.node, by.key)
        verdicts = (each for id_ in known[title] for each in roll.verdicts(id_).items())
        tags = sorted({tag for (tag, _), verdict in verdicts if tag and verdict.same})
        text = f"The names that it confirmed stay on {some_of(tags)}. Correct any that are wrong."
        draft.add(*lists.changes(title, [], people))
        act = draft.record(f"Removed a list of {counted(len(people), 'name')}.")
        return act._replace(cautions=(Caution("names_stay", text),) if tags else ())


def _in_words(revision: Revision, replace: bool) -> str:
    counts = {
        "added": len(revision.added),
        "corrected": len(revision.corrected),
        "listed already": revision.unchanged,
        "removed": len(revision.absent) * replace,
    }
    return ", ".join(f"{number} {what}" for what, number in counts.items() if number) + "."


def _warnings(revision: Revision, replace: bool) -> Iterator[str]:
    def names(people: list[Listed]) -> str:
        return some_of([repr(each.name) for each in people])

    if renamed := [f"{a.name!r} to {b.name!r}" for a, b in revision.corrected if a.name != b.name]:
        yield f"taken for corrections of one person's name: {some_of(renamed)}"
    if others := [b for a, b in revision.corrected if a.name == b.name and not lists.agree(a, b)]:
        yield f"taken for the same person, with another age, sex or birth date: {names(others)}"
    if revision.absent:
        fate = "are removed" if replace else "stay on the list unless it is replaced"
        yield f"these are not in the file, and {fate}: {names(revision.absent)}"
    if revision.on_other_lists:
        yield f"these are on another list too, and count twice: {names(revision.on_other_lists)}"
