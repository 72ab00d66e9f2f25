"""Who is missing, and who was found. All is personal, and none of it is filed with a patient."""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta

from station.incident.events.base import Body, Line, Millis, Name, Record, Subject, Tag
from station.incident.events.patient import Sex

Purpose = Literal["relative", "survivor", "staff"]
Years = Annotated[int, Meta(ge=0, le=130)]
# Two where 03/04/1990 could be read either way.
BirthDates = Annotated[tuple[date, ...], Meta(max_length=2)]


class Enquiry(Record, frozen=True):
    """Who is missing, and who asks."""

    name: Line | None = None
    age: Years | None = None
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
    # What showed who they are.
    document: Line | None = None


class Listed(Record, frozen=True):
    """One person on a passenger list, class roll or staff list."""

    name: Line
    id: Name | None = None
    birth_dates: BirthDates = ()
    age: Years | None = None
    sex: Sex | None = None
    # What tells them from a namesake, such as a seat.
    reference: Line | None = None
    note: Line | None = None
    contact: Line | None = None
    # A person has said that they were not there.
    struck: bool = False


class Compared(Record, frozen=True):
    """What one side of a match said when it was decided."""

    names: tuple[Line, ...] = ()
    birth_dates: BirthDates = ()
    age: Years | None = None
    sex: Sex | None = None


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


class VerdictBody(ReportBody, frozen=True):
    """A person's word on a patient, or on someone in the centre's log."""

    same_person: bool
    patient: Tag | None = None
    entry: Name | None = None
    sought: Compared | None = None
    found: Compared | None = None
    # Other reports and listed people that were said to be this same person, whatever their names.
    also: tuple[Name, ...] = ()
    # The patient's other ids at the time.
    other_ids: tuple[Tag, ...] = ()


class MatchDecided(VerdictBody, frozen=True, tag="match_decided"):
    """One that the reunification centre may know of."""


class IdentityDecided(VerdictBody, frozen=True, tag="identity_decided"):
    """One that it may not. `report` can also be the id of a listed person."""


class ListChanged(Body, frozen=True, tag="list_changed"):
    """Each of `people` replaces whoever had that id."""

    personal = True
    title: Line
    people: tuple[Listed, ...] = ()
    removed: tuple[Name, ...] = ()

    def subjects(self) -> tuple[Subject, ...]:
        return (("lists", ""),)


class KinTold(Body, frozen=True, tag="kin_told"):
    personal = True
    id: Name
    patient: Tag
    told_by: Line
    kin: Line
    relation: Line | None = None
    # None for the time of the event.
    at: Millis | None = None
    # The patient's name at the time, and whether they were dead.
    name: Line | None = None
    of_death: bool = False
    # The reports and listed people as whom they were confirmed. Namesakes differ only in this.
    identified_as: tuple[Name, ...] = ()

    def subjects(self) -> tuple[Subject, ...]:
        return (("kin", self.patient),)


class CentreBody(Body, frozen=True):
    personal = True
    entry: Name

    def subjects(self) -> tuple[Subject, ...]:
        return (("centre", self.entry),)


class CentreEntered(CentreBody, frozen=True, tag="centre_entered"):
    entrant: Entrant


class EntrantIdentified(CentreBody, frozen=True, tag="entrant_identified"):
    """A document was shown after they had entered."""

    document: Line


class CentreLeft(CentreBody, frozen=True, tag="centre_left"):
    guardian: Guardian | None = None


KINDS: tuple[type[Body], ...] = (
    MissingReported,
    MatchDecided,
    IdentityDecided,
    ListChanged,
    KinTold,
    CentreEntered,
    EntrantIdentified,
    CentreLeft,
)
