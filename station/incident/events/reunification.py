"""The reunification centre's records. All are personal, and none is filed with a patient."""

from typing import Annotated, Literal

from msgspec import Meta

from station.incident.events.base import Body, Line, Name, Record, Subject, Tag
from station.incident.events.patient import Sex

Purpose = Literal["relative", "survivor", "staff"]


class Enquiry(Record, frozen=True):
    """Who is missing, and who asks."""

    name: Line | None = None
    age: Annotated[int, Meta(ge=0, le=130)] | None = None
    sex: Sex | None = None
    description: Line | None = None
    reported_by: Line | None = None
    relation: Line | None = None
    contact: Line | None = None
    closed: bool | None = None


class Entrant(Record, frozen=True):
    name: Line
    purpose: Purpose
    minor: bool = False
    contact: Line | None = None


class Guardian(Record, frozen=True):
    name: Line
    relation: Line
    # What showed who they are.
    document: Line | None = None


class ReportBody(Body, frozen=True):
    personal = True
    report: Name

    def subjects(self) -> tuple[Subject, ...]:
        return (("missing", self.report),)


class MissingReported(ReportBody, frozen=True, tag="missing_reported"):
    """Holds only the fields that were edited."""

    enquiry: Enquiry = Enquiry()
    cleared: tuple[str, ...] = ()


class MatchDecided(ReportBody, frozen=True, tag="match_decided"):
    """A person's word on a patient, or on someone in the centre's log."""

    same_person: bool
    patient: Tag | None = None
    entry: Name | None = None


class CentreBody(Body, frozen=True):
    personal = True
    entry: Name

    def subjects(self) -> tuple[Subject, ...]:
        return (("centre", self.entry),)


class CentreEntered(CentreBody, frozen=True, tag="centre_entered"):
    entrant: Entrant


class CentreLeft(CentreBody, frozen=True, tag="centre_left"):
    guardian: Guardian | None = None


KINDS: tuple[type[Body], ...] = (MissingReported, MatchDecided, CentreEntered, CentreLeft)
