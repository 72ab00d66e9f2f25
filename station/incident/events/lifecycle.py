"""The life of an incident. Every journal keeps these at hand, even for closed incidents."""

from typing import Annotated

from msgspec import Meta

from station.incident.events.base import Body, Count, Line, Name, Record, Seq, Subject


class IncidentInfo(Record, frozen=True):
    name: Line | None = None
    number: Line | None = None
    location: Line | None = None
    kind: Line | None = None
    timezone: Line | None = None
    drill: bool | None = None
    plan: Line | None = None
    # Command's own choice, which overrides the plan's suggestion.
    level: Annotated[int, Meta(ge=0, le=99)] | None = None
    first_estimate: Count | None = None


class LifecycleBody(Body, frozen=True):
    def subjects(self) -> tuple[Subject, ...]:
        return (("incident", ""),)


class IncidentOpened(LifecycleBody, frozen=True, tag="incident_opened"):
    info: IncidentInfo = IncidentInfo()
    # Opened by a station that could not know the incident; a collector says where it belongs.
    provisional: bool = False
    # Where the station believes it belongs.
    continues: Name | None = None
    # The newest incident that the station had heard of, so its scans are no older than that.
    after: Name | None = None
    # That was a drill which it knew to be closed. A restored collector may not know.
    drill_closed: bool = False
    # If a person chose that incident: all that were under way at the time.
    chosen_among: tuple[Name, ...] = ()
    # No incident, but a tray for scans that no evidence places.
    unsorted: bool = False


class IncidentJoined(LifecycleBody, frozen=True, tag="incident_joined"):
    """All that is filed under the event's incident belongs to `into`, which may be itself."""

    into: Name
    # With `into` itself: it is a tray of unsorted scans.
    unsorted: bool = False


class IncidentDescribed(LifecycleBody, frozen=True, tag="incident_described"):
    info: IncidentInfo = IncidentInfo()
    cleared: tuple[str, ...] = ()


class IncidentClosed(LifecycleBody, frozen=True, tag="incident_closed"):
    pass


class IncidentReopened(LifecycleBody, frozen=True, tag="incident_reopened"):
    pass


class IncidentPurged(LifecycleBody, frozen=True, tag="incident_purged"):
    """Every journal erases the incident's personal events. It cannot be undone."""

    # Personal events of its patients that were first filed under another incident.
    strays: tuple[tuple[Name, Seq], ...] = ()


KINDS = (
    IncidentOpened,
    IncidentJoined,
    IncidentDescribed,
    IncidentClosed,
    IncidentReopened,
    IncidentPurged,
)
