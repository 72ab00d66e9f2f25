"""Photos as pages are told of them."""

from dataclasses import dataclass
from typing import Literal

from station.incident.care.photos import Named, naming, was_ever_named
from station.incident.care.wording import entry_in_words
from station.incident.events.photos import PhotoTaken
from station.journal.node import Node
from station.web.http.wire import Time, event_name, time_of


@dataclass
class ListedPhoto:
    sha256: str
    words: str
    event: str
    at: Time
    station: str
    who: str | None
    # False while only its event has come.
    here: bool


@dataclass
class Arrival:
    """`unknown`: no event here names it. `undone`: none that stands, so it is not wanted."""

    state: Literal["here", "coming", "unknown", "undone"]
    # In bytes. The next chunk begins at `received`.
    received: int = 0
    size: int = 0


def listed(node: Node, named: Named) -> ListedPhoto:
    photo, event, at, _ = named
    body = event.body
    words = entry_in_words(body, details=True) if isinstance(body, PhotoTaken) else "Photo"
    made = event_name(event.id), time_of(at), event.made_at, event.who
    return ListedPhoto(photo.sha256, words, *made, node.photos.has(photo.sha256))


def arrival_of(node: Node, sha256: str) -> Arrival:
    with node.reading() as picture:
        named = next(naming(picture, sha256), None)
        if named is None:
            return Arrival("undone" if was_ever_named(picture, sha256) else "unknown")
    received, size = node.photos.received(named.photo), named.photo.size
    return Arrival("here" if received == size else "coming", received, size)
