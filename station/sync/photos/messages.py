"""They go on a station's own two topics, so that no broker's access list has to change."""

from typing import Annotated

from msgspec import Meta, Struct

from station.incident.events.base import Code, Count, Name
from station.incident.events.photos import Hash

LARGEST_CHUNK_BYTES = 8192
MOST_ASKED = 128


class _Message(Struct, tag_field="type", omit_defaults=True):
    id: Count


class Request(_Message):
    run: Name
    # Collectors that share a database may each have photos of their own, so one is meant.
    collector: Name


class Ask(Request, tag="photo_ask"):
    photos: Annotated[list[Hash], Meta(max_length=MOST_ASKED)]


class Put(Request, tag="photo_put"):
    photo: Hash
    offset: Count
    data: bytes


class Get(Request, tag="photo_get"):
    photo: Hash
    offset: Count
    max_bytes: Count
    hospital: Code | None = None


class PhotoAnswer(_Message, tag="photo_answer"):
    """A photo in neither list is one that the collector cannot take or give for now."""

    to: Name
    journal: Name
    whole: list[Hash] = []
    # With the offset at which each goes on.
    wanted: dict[Hash, Count] = {}
    data: bytes = b""
