"""What a report is made of. PDF, CSV and xlsx are three ways to write this down."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from typing import Literal, NamedTuple

from station.incident.command.plan import Look
from station.incident.events.base import Category, Moment
from station.incident.reports.names import Form


class Span(NamedTuple):
    """A length of time."""

    ms: int
    approximate: bool = False


# None is unknown, and is left blank. A Category is a str, and on paper gets its shape.
Value = str | int | Moment | Span | None
Row = tuple[Value, ...]


@dataclass(frozen=True)
class Column:
    heading: str
    # Its share of the page's width.
    width: float
    kind: Literal["text", "tag", "number"] = "text"
    personal: bool = False
    # Printed once above all the neighbours that share it.
    group: str = ""

    @property
    def full_heading(self) -> str:
        return f"{self.group} {self.heading}".strip()


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    totals: Row | None = None
    note: str = ""
    # How many leading columns are part of the form itself, and so stay on a blank one.
    preprinted: int = 0


@dataclass(frozen=True)
class Chart:
    """Patients by place: each row is a moment and then a count for each place."""

    table: Table


@dataclass(frozen=True)
class Photos:
    """Each row is a photo's time, what it shows and who took it."""

    table: Table
    # One for each row. None while only its event has come.
    jpegs: Sequence[bytes | None]


@dataclass(frozen=True)
class Head:
    zone: tzinfo
    looks: Mapping[Category, Look]
    # None on a blank form.
    made_at: Moment | None = None
    began_at: Moment | None = None
    incident: str = ""
    number: str = ""
    location: str = ""
    drill: bool = False
    still_open: bool = False
    # The station whose knowledge is all that the report has.
    partial_at: str | None = None
    anonymous: bool = False

    @property
    def blank(self) -> bool:
        return self.made_at is None

    @property
    def day(self) -> date | None:
        return self.local(self.began_at).date() if self.began_at else None

    @property
    def marks(self) -> list[str]:
        """What a reader must know before trusting any row."""
        partial = f"PARTIAL: only what the station {self.partial_at} knows"
        marks = {
            "DRILL": self.drill,
            partial: self.partial_at is not None,
            "Incident still open": self.still_open,
            "No personal details": self.anonymous,
        }
        return [mark for mark, applies in marks.items() if applies]

    def local(self, moment: Moment) -> datetime:
        return datetime.fromtimestamp(moment.ms // 1000, self.zone)

    def fields(self) -> list[tuple[str, Value]]:
        return [
            ("Date", f"{tilde(self.began_at)}{self.day}" if self.began_at else None),
            ("Incident", self.incident),
            ("Incident number", self.number),
            ("Location", self.location),
        ]

    def in_full(self, value: Value) -> str:
        """A value as text that stands alone: a time has its date."""
        if isinstance(value, Moment):
            return f"{tilde(value)}{self.local(value):%Y-%m-%d %H:%M:%S}"
        if isinstance(value, Span):
            minutes, seconds = divmod(round(value.ms / 1000), 60)
            return f"{tilde(value)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        return "" if value is None else str(value)

    def in_brief(self, value: Value) -> str:
        """A value for reading below the head: in the plan's words, and the head's date left out."""
        if isinstance(value, Category):
            return self.looks[value].label
        if isinstance(value, Moment):
            local = self.local(value)
            day = "" if local.date() == self.day else f"{local:%Y-%m-%d} "
            return f"{day}{tilde(value)}{local:%H:%M}"
        if isinstance(value, Span):
            minutes, seconds = divmod(round(value.ms / 1000), 60)
            if minutes >= 60:
                return f"{tilde(value)}{minutes // 60} h {minutes % 60:02} min"
            return f"{tilde(value)}{minutes} min {seconds:02} s"
        return self.in_full(value)


@dataclass(frozen=True)
class Report:
    form: Form
    head: Head
    parts: Sequence[Table | Chart | Photos]
    # Figures that belong under the head.
    facts: Sequence[tuple[str, Value]] = field(default_factory=list)

    @property
    def tables(self) -> list[Table]:
        return [part if isinstance(part, Table) else part.table for part in self.parts]


def tilde(value: Moment | Span) -> str:
    return "~" if value.approximate else ""


def between(start: Moment, end: Moment) -> Span:
    return Span(end.ms - start.ms, start.approximate or end.approximate)
