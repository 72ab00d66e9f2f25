"""The envelope that every event shares, and the vocabulary of its bodies."""

from enum import StrEnum
from typing import Annotated, ClassVar, NamedTuple

from msgspec import Meta, Struct

from station.incident.tags import MAX_TAG_CHARS

NAME_PATTERN = r"\A[A-Za-z0-9][A-Za-z0-9_-]{0,39}\Z"
MAX_CODE_CHARS = 32
# The start of the year 9000: any time up to it can be shown as a date in any zone.
LATEST_MS = 221_845_392_000_000

Name = Annotated[str, Meta(pattern=NAME_PATTERN)]
Tag = Annotated[str, Meta(min_length=1, max_length=MAX_TAG_CHARS)]
Code = Annotated[str, Meta(min_length=1, max_length=MAX_CODE_CHARS)]
Line = Annotated[str, Meta(max_length=200)]
Paragraph = Annotated[str, Meta(max_length=2000)]
Count = Annotated[int, Meta(ge=0, le=1_000_000)]
Millis = Annotated[int, Meta(ge=-LATEST_MS, le=LATEST_MS)]
Seq = Annotated[int, Meta(ge=1, le=2**31 - 1)]

EventId = tuple[str, int]
# What an event is about, such as ("unit", "M12"). Events are ordered within each subject.
Subject = tuple[str, str]


UNFILED_PREFIX = "unfiled-"


def unfiled_key(run: str) -> str:
    """Where a run's scans gather if they name no incident, until a collector places them."""
    return UNFILED_PREFIX + run[-32:]


class Role(StrEnum):
    TREATMENT = "treatment"
    LOADING = "loading"
    HOSPITAL = "hospital"
    COLLECTION = "collection"
    DECON = "decon"
    MORGUE = "morgue"
    SHELTER = "shelter"


class Category(StrEnum):
    """Most urgent first."""

    RED = "red"
    YELLOW = "yellow"
    GREEN = "green"
    GREY = "grey"
    BLACK = "black"


class Moment(NamedTuple):
    """Milliseconds since 1970 in UTC."""

    ms: int
    approximate: bool = False


class Record(Struct, frozen=True, omit_defaults=True, gc=False):
    """A group of fields inside a body. None means unknown."""


class Body(Struct, frozen=True, omit_defaults=True, gc=False, tag_field="kind"):
    # Personal bodies reach only the patient's own hospital, and a purge erases them.
    personal: ClassVar[bool] = False
    # False for what outlasts incidents, such as the list of hospitals.
    in_incident: ClassVar[bool] = True
    # What follows "Took back", where the kind alone says it.
    what: ClassVar[str] = ""

    def patient_tags(self) -> tuple[str, ...]:
        return ()

    def subjects(self) -> tuple[Subject, ...]:
        """What it is about, other than patients."""
        return ()


class Ignored(Body, frozen=True, tag="ignored"):
    """Stands in for a body that a newer version wrote, that is malformed or that was purged."""


class Origin(Record, frozen=True):
    """The event that was first recorded, of which a moved one is a copy."""

    run: Name
    seq: Seq
    station: Name
    # None if its time was stated.
    mono: Millis | None = None


class FromPhone(Record, frozen=True):
    """The phone on which an act was made. Its server recorded it."""

    id: Name
    # Counts the acts that the phone has stored. None for one that needed the link, as a photo does.
    number: Seq | None = None
    # Counts the servers that the phone has worked with.
    leg: Count = 0


def phone_name(id_: str) -> str:
    return f"phone-{id_[:6]}"


class Event(Struct, omit_defaults=True, gc=False, kw_only=True):
    run: Name
    seq: Seq
    station: Name
    wall: Millis
    mono: Millis
    incident: Name | None = None
    # For each other run, its last event on the same patients and subjects that the author had.
    knew: dict[str, int] | None = None
    # The `seq` of the first event of its act, which one undo takes back whole.
    act: Seq | None = None
    who: Line | None = None
    personal: bool = False
    # When it happened, if that is not when it was recorded: a paper log, a moved scan.
    stated: Moment | None = None
    moved: Origin | None = None
    phone: FromPhone | None = None
    body: Body

    @property
    def id(self) -> EventId:
        return self.run, self.seq

    @property
    def made_at(self) -> str:
        """The station or phone where it was first made."""
        if self.moved:
            return self.moved.station
        return phone_name(self.phone.id) if self.phone else self.station

    @property
    def timed_by(self) -> str:
        """The run whose clock tells when it happened."""
        return self.moved.run if self.moved else self.run

    @property
    def written_down(self) -> bool:
        """Whether a person stated its time, rather than a clock."""
        return self.stated is not None and (self.moved is None or self.moved.mono is None)

    def knew_of(self, other: "Event") -> bool:
        if self.run == other.run:
            return self.seq > other.seq
        knew = self.knew or {}
        if knew.get(other.run, 0) >= other.seq:
            return True
        first = other.moved
        if first is None:
            return False
        return (self.seq - 1 if self.run == first.run else knew.get(first.run, 0)) >= first.seq
