"""Command's lists: resources, teams, searches, talk groups and the improvement plan."""

from datetime import date
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from station.incident.events.base import Body, Code, Count, Line, Paragraph, Record, Subject

MOST_MEMBERS = 30
# Teams, calls and answers are all in this one order.
PAR = ("par", "")

Zone = Literal["hot", "warm", "cold"]
SearchState = Literal["under_way", "done"]


class Resource(Record, frozen=True):
    # In all, so that two people who ask for the level's response do not double it.
    asked: Count | None = None
    # When this was said. Each unit that arrives later is one of them.
    on_the_way: Count | None = None
    name: Line | None = None


class Team(Record, frozen=True):
    name: Line | None = None
    assignment: Line | None = None
    zone: Zone | None = None
    talk_group: Line | None = None
    stood_down: bool | None = None


class Roster(Record, frozen=True):
    members: Annotated[tuple[Line, ...], Meta(max_length=MOST_MEMBERS)] | None = None


class Search(Record, frozen=True):
    area: Line | None = None
    primary: SearchState | None = None
    primary_by: Line | None = None
    secondary: SearchState | None = None
    secondary_by: Line | None = None
    removed: bool | None = None


class TalkGroup(Record, frozen=True):
    use: Line | None = None
    channel: Line | None = None
    removed: bool | None = None


class Improvement(Record, frozen=True):
    finding: Paragraph | None = None
    action: Paragraph | None = None
    owner: Line | None = None
    due: date | None = None
    done: bool | None = None
    removed: bool | None = None


class EntryBody(Body, frozen=True, kw_only=True):
    """One line of a list. It holds only the fields that were edited."""

    listed_in: ClassVar[str]
    key: Line
    entry: Record
    cleared: tuple[str, ...] = ()

    def subjects(self) -> tuple[Subject, ...]:
        return ((self.listed_in, self.key),)


class ResourceStated(EntryBody, frozen=True, tag="resource_stated", kw_only=True):
    listed_in = "resource"
    what = "the change of resources"
    entry: Resource


class TeamStated(EntryBody, frozen=True, tag="team_stated", kw_only=True):
    listed_in = "team"
    what = "the change to the team"
    entry: Team

    def subjects(self) -> tuple[Subject, ...]:
        return (self.listed_in, self.key), PAR


class TeamStaffed(EntryBody, frozen=True, tag="team_staffed", kw_only=True):
    personal = True
    listed_in = "roster"
    what = "the change to the team"
    entry: Roster


class SearchStated(EntryBody, frozen=True, tag="search_stated", kw_only=True):
    listed_in = "search"
    what = "the change to the search"
    entry: Search


class TalkGroupStated(EntryBody, frozen=True, tag="talk_group_stated", kw_only=True):
    listed_in = "talk_group"
    what = "the change of talk group"
    entry: TalkGroup


class ImprovementStated(EntryBody, frozen=True, tag="improvement_stated", kw_only=True):
    """It names no patient, and so outlives a purge."""

    listed_in = "improvement"
    what = "the change to the improvement plan"
    entry: Improvement


class UnitCounted(Body, frozen=True, tag="unit_counted"):
    """As this resource, or not apart from the strike team or task force that it came with."""

    what = "how the unit is counted"
    unit: Code
    resource: Line | None = None
    part_of: Code | None = None

    def subjects(self) -> tuple[Subject, ...]:
        return (("unit_counted", self.unit),)


class ParCalled(Body, frozen=True, tag="par_called"):
    """A personnel accountability report: every team at work must say that all are with it."""

    what = "the call for a PAR"

    def subjects(self) -> tuple[Subject, ...]:
        return (PAR,)


class ParAnswered(Body, frozen=True, tag="par_answered"):
    what = "the team's answer"
    team: Line
    missing: Count = 0

    def subjects(self) -> tuple[Subject, ...]:
        return (PAR,)


KINDS: tuple[type[Body], ...] = (
    ResourceStated,
    TeamStated,
    TeamStaffed,
    SearchStated,
    TalkGroupStated,
    ImprovementStated,
    UnitCounted,
    ParCalled,
    ParAnswered,
)
