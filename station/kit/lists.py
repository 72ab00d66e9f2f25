"""The plan, hospitals and units that an enrolment file carries.

They travel as the events of the kit's own journal. So taking them again changes nothing, and what
was since changed on the board stands.
"""

import logging
from collections.abc import Iterable

from station.incident.events import codec
from station.incident.events.agency import AgencyBody
from station.incident.events.base import Event
from station.incident.events.system import RunStarted
from station.journal.database import JournalError
from station.journal.node import Node
from station.journal.store import Entry

_log = logging.getLogger(__name__)


def lists_of(node: Node) -> tuple[str, ...]:
    payloads = (row.payload for row in node.journal.everything())
    return tuple(each.decode() for each in payloads if _travels(codec.decode(each)))


def entries_in(lists: Iterable[str]) -> list[Entry]:
    """Raises ValueError if one is no event, or is about an incident."""
    try:
        entries = [Entry(codec.decode(payload), payload) for payload in map(str.encode, lists)]
    except codec.MalformedEventError as error:
        raise ValueError("not an event") from error
    if any(entry.event.incident for entry in entries):
        raise ValueError("not one of the agency's lists")
    return entries


def take_lists(node: Node, lists: Iterable[str]) -> None:
    """A machine starts even on a failing disk, and takes them at its next start."""
    if new := [each for each in entries_in(lists) if not node.picture.event(each.event.id)]:
        try:
            node.receive(new)
        except JournalError as error:
            _log.error("%s", error)


def _travels(event: Event) -> bool:
    return isinstance(event.body, AgencyBody | RunStarted)
