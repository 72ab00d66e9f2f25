"""What stations and collectors say to each other. docs/developer/protocol.md describes it."""

from collections.abc import Iterable
from typing import Annotated, TypeVar

import msgspec
from msgspec import Meta, Raw, Struct

from station.incident.events import codec
from station.incident.events.base import Code, Ignored, Line, Millis, Name, Paragraph
from station.journal.node import Node
from station.journal.store import Entry
from station.sync.photos.messages import Ask, Get, PhotoAnswer, Put

MAX_MESSAGE_BYTES = 512 * 1024
PING_EVERY_MS = 2000
# Four pings unanswered.
SILENCE_MS = 8000

Number = Annotated[int, Meta(ge=0, le=2**31 - 1)]
_T = TypeVar("_T")


class MalformedMessageError(Exception):
    pass


class _Message(Struct, tag_field="type", omit_defaults=True):
    pass


class Ping(_Message, tag="ping"):
    run: Name
    mono: Millis
    # The journal of the collector that last answered it, or empty. The first release sends none.
    followed: Line | None = None
    # Since any collector answered, or since its start.
    silent_ms: Millis = 0
    # The last collector that it reached has refused it.
    refused: bool = False
    # The journal that has all of its events and access records.
    handed_to: Name | None = None
    standby: bool = False
    # From a standby that has taken over: the stations that it serves.
    serving: list[Name] | None = None


class Push(_Message, tag="push"):
    run: Name
    id: Number
    events: list[Raw] = []
    # How far the station holds these runs without a gap. The answer gives the collector's side.
    holds: dict[Name, Number] = {}
    more: bool = False
    # From a scene's collector, which places its own stations' scans.
    forwarded: bool = False


class Pull(_Message, tag="pull"):
    run: Name
    id: Number
    cursor: Line = ""
    max_bytes: Number = 16 * 1024
    hospital: Code | None = None
    incidents: list[Name] | None = None
    # The collector whose answer to the pull before was stored, if one was.
    stored_from: Name | None = None
    # It may have to serve hospitals, so it wants closed incidents for as long as they do.
    standby: bool = False


class _Answer(_Message):
    to: Name
    journal: Name


class Pong(_Answer, tag="pong"):
    collector: Name
    mono: Millis
    utc: Millis
    offset: Millis
    trusted: bool
    # Whether this station may pass on other stations' events.
    relay: bool
    waiting_pull: Number | None = None
    # From a promoted standby.
    standing_in: bool = False
    # How many it holds, from a collector that has the lane for them.
    photos: Number | None = None
    # A digest of the collector's list of stations and people.
    access: Line | None = None
    # For a standby: the stations that this collector serves.
    serving: list[Name] | None = None
    version: Line = ""


class Refusal(_Answer, tag="refusal"):
    """To a revoked station whose broker still lets it in."""


class Ack(_Answer, tag="ack"):
    id: Number
    runs: dict[Name, Number]


class Feed(_Answer, tag="feed"):
    collector: Name
    id: Number
    cursor: Line
    events: list[Raw] = []
    more: bool = False


class ReaderStatus(Struct):
    name: Paragraph
    up: bool
    detail: Paragraph = ""


class Status(Struct, omit_defaults=True):
    run: Name
    online: bool
    role: Line = ""
    hospital: Code | None = None
    place: Code | None = None
    waiting: Number = 0
    photos_waiting: Number = 0
    readers: Annotated[list[ReaderStatus], Meta(max_length=64)] = []
    # Why scans are not being recorded.
    fault: Paragraph | None = None
    notices: Annotated[list[Paragraph], Meta(max_length=16)] = []
    screen: Annotated[str, Meta(pattern=r"\Ahttps?://[!-~]{1,190}\Z")] | None = None
    version: Line = ""
    # What its own readiness check found of its disk and its certificate.
    concerns: Annotated[list[Paragraph], Meta(max_length=16)] = []


encode = msgspec.json.Encoder().encode
_Up = Ping | Push | Pull | Ask | Put | Get
Answer = Pong | Refusal | Ack | Feed | PhotoAnswer
UP: msgspec.json.Decoder[_Up] = msgspec.json.Decoder(_Up)
DOWN: msgspec.json.Decoder[Answer] = msgspec.json.Decoder(Answer)
STATUS = msgspec.json.Decoder(Status)


def decode(decoder: msgspec.json.Decoder[_T], payload: bytes) -> _T:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise MalformedMessageError(f"a message may take {MAX_MESSAGE_BYTES} bytes at most")
    try:
        return decoder.decode(payload)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise MalformedMessageError(str(error)) from error


def entries_in(events: Iterable[Raw], node: Node, source: str) -> list[Entry]:
    """The events that can be stored. Faulty ones are set aside and hold up none of the others."""
    entries, faults = [], []
    for payload in map(bytes, events):
        try:
            event = codec.decode(payload)
        except codec.MalformedEventError as error:
            faults.append((str(error), payload))
            continue
        if isinstance(event.body, Ignored) and codec.claims_known_kind(payload):
            faults.append(("an event's body does not fit its kind", payload))
        entries.append(Entry(event, payload))
    if faults:
        node.set_aside(source, *faults[0])
    return entries
