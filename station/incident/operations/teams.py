"""Teams, and the personnel accountability report (PAR) that shows all of them to be whole."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from station.incident.command.plan import Limits
from station.incident.events.base import Event, Moment
from station.incident.events.operations import (
    PAR,
    ParAnswered,
    ParCalled,
    Roster,
    Team,
    TeamStaffed,
    TeamStated,
)
from station.incident.incident import Incident
from station.incident.operations.entries import Entry, entries_of, entry_of

_MINUTE_MS = 60_000
_TASK_FORCE = re.compile(r"(?:RTF|rescue task force)\W*(\d{1,6})", re.IGNORECASE)


@dataclass
class TeamState:
    entry: Entry[Team]
    roster: Entry[Roster]
    # The last call, or when it began work if that is later.
    counted_from: Moment
    # The first call that it has not answered. A new call does not excuse it.
    owed_since: Moment | None = None
    # The last, after any that it was given unaware of.
    answers: list[tuple[Event, int]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.entry.record.name or "Unnamed team"

    @property
    def at_work(self) -> bool:
        return not self.entry.record.stood_down

    @property
    def missing(self) -> int:
        return max((missing for _, missing in self.answers), default=0)


class Round(NamedTuple):
    """One call. `answers` has each team that was called, and how many it first said it lacked."""

    at: Moment
    event: Event
    answers: dict[str, int | None]


class Accountability(NamedTuple):
    teams: list[TeamState]
    rounds: list[Round]

    def due_at(self, limits: Limits, now: Moment) -> Moment | None:
        """None while no team is at work."""
        starts = (each.counted_from for each in self.teams if each.at_work)
        return min((ends_at(each, limits.par_minutes, now) for each in starts), default=None)


def ends_at(start: Moment, minutes: int, now: Moment) -> Moment:
    """A start in the future comes from a wrong clock, and must not stop the timer."""
    if start.ms > now.ms + _MINUTE_MS:
        return Moment(now.ms, True)
    return Moment(start.ms + minutes * _MINUTE_MS, start.approximate)


def accountability_of(incident: Incident) -> Accountability:
    teams = {
        entry.key: TeamState(
            entry, entry_of(incident, TeamStaffed, Roster(), entry.key), incident.when(entry.first)
        )
        for entry in entries_of(incident, TeamStated, Team())
        if entry.first
    }
    rounds: list[Round] = []
    out: set[str] = set()
    for event in incident.histories.of(*PAR):
        body, at = event.body, incident.when(event)
        if isinstance(body, TeamStated):
            team = teams[body.key]
            overruled = team.at_work and team.entry.said.get("stood_down") is event
            if body.entry.stood_down and not overruled:
                out.discard(body.key)
                team.owed_since = None
            elif body.key not in out and (
                event is team.entry.first or body.entry.stood_down is False
            ):
                out.add(body.key)
                team.counted_from = at
        elif isinstance(body, ParCalled):
            rounds.append(Round(at, event, {key: None for key in teams if key in out}))
            for team in map(teams.__getitem__, out):
                team.counted_from, team.owed_since = at, team.owed_since or at
        elif isinstance(body, ParAnswered) and body.team in teams:
            team = teams[body.team]
            unknown = [each for each in team.answers if not event.knew_of(each[0])]
            team.answers, team.owed_since = [*unknown, (event, body.missing)], None
            if rounds and body.team in (said := rounds[-1].answers):
                said[body.team] = max(body.missing, said[body.team] or 0)
    return Accountability(list(teams.values()), rounds)


def task_force_number(name: str) -> int | None:
    return int(found[1]) if (found := _TASK_FORCE.fullmatch(name.strip())) else None


def team_key(name: str) -> str:
    """As it sounds on the radio."""
    number = task_force_number(name)
    return f"rtf{number}" if number is not None else re.sub(r"[\s.-]", "", name.casefold())


def next_task_force(teams: list[TeamState]) -> str:
    """A number is never used twice, even once its team has stood down."""
    return f"RTF {max((task_force_number(each.name) or 0 for each in teams), default=0) + 1}"
