"""Events as JSON. The bytes are what is stored and passed on, so nothing unknown is lost."""

import functools
import operator
import sys
from typing import Any

import msgspec

from station.incident.events import (
    access,
    agency,
    alerts,
    care,
    command,
    custody,
    guests,
    lifecycle,
    operations,
    patient,
    phones,
    photos,
    places,
    registration,
    reunification,
    system,
    transport,
)
from station.incident.events.base import Body, Event, Ignored, unfiled_key

# Room for a departure of 500 long tags or an agency's plan; most events take 200 bytes.
MAX_EVENT_BYTES = 64 * 1024

KINDS: tuple[type[Body], ...] = tuple(
    kind
    for module in (
        access,
        agency,
        alerts,
        care,
        command,
        custody,
        guests,
        lifecycle,
        operations,
        patient,
        phones,
        photos,
        places,
        registration,
        reunification,
        system,
        transport,
    )
    for kind in module.KINDS
)
_ANY_BODY: Any = functools.reduce(operator.or_, KINDS, Ignored)


class MalformedEventError(Exception):
    pass


class _TypedEvent(Event, kw_only=True, gc=False):
    body: _ANY_BODY


class _Envelope(Event, kw_only=True, gc=False):
    body: dict[str, Any]  # type: ignore[assignment]


_typed = msgspec.json.Decoder(_TypedEvent)
_envelope = msgspec.json.Decoder(_Envelope)
_encoder = msgspec.json.Encoder()
_KNOWN = {kind.__struct_config__.tag for kind in KINDS}
_PERSONAL = {kind.__struct_config__.tag for kind in KINDS if kind.personal}
_UNREADABLE = (msgspec.DecodeError, UnicodeDecodeError, RecursionError)


def kind_of(body: Body) -> str:
    return str(body.__struct_config__.tag)


def encode(event: Event) -> bytes:
    return _encoder.encode(event)


def decode_strictly(payload: bytes) -> Event:
    if len(payload) > MAX_EVENT_BYTES:
        raise MalformedEventError(f"an event may take {MAX_EVENT_BYTES} bytes at most")
    try:
        event = _typed.decode(payload)
    except _UNREADABLE as error:
        raise MalformedEventError(str(error)) from error
    # Tens of thousands of events share a few of these strings.
    event.run = sys.intern(event.run)
    event.station = sys.intern(event.station)
    if event.incident is not None:
        event.incident = sys.intern(event.incident)
    elif event.body.in_incident and not isinstance(event.body, system.Undone | Ignored):
        event.incident = unfiled_key(event.run)
    if event.body.personal:
        event.personal = True
    return event


def decode(payload: bytes) -> Event:
    """A body that this version cannot read becomes Ignored, so that its run has no gap."""
    try:
        return decode_strictly(payload)
    except MalformedEventError:
        if len(payload) > MAX_EVENT_BYTES:
            raise
    try:
        fields = msgspec.structs.asdict(_envelope.decode(payload))
    except _UNREADABLE as error:
        raise MalformedEventError(str(error)) from error
    event, kind = Event(**{**fields, "body": Ignored()}), fields["body"].get("kind")
    # Its bytes are kept, so a purge must find it and other hospitals must not get it.
    if event.personal or (isinstance(kind, str) and kind in _PERSONAL):
        event.personal, event.incident = True, event.incident or unfiled_key(event.run)
    return event


def claims_known_kind(payload: bytes) -> bool:
    """For an Ignored event: is it a faulty one of ours, rather than one from a newer version?"""
    kind = _envelope.decode(payload).body.get("kind")
    return not isinstance(kind, str) or kind in _KNOWN


def erased(event: Event) -> Event:
    """The envelope alone, which keeps the run's numbering whole."""
    return msgspec.structs.replace(event, body=Ignored(), personal=False)
