"""Teams, the PAR, searches and talk groups."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from station.actions.commanding import lists
from station.actions.commanding import teams as actions
from station.incident.events.operations import MOST_MEMBERS, Search, SearchState, Zone
from station.incident.operations.entries import Entry, searches_of, talk_groups_of
from station.incident.operations.teams import TeamState, accountability_of, next_task_force
from station.web.board.scene import REFUSALS, IncidentId, Request, Scene, Text, Words, scene_of
from station.web.command.lists import LineEdit, Officer, Rivals, rivals_of
from station.web.http.access import Permission, Visitor, needs
from station.web.http.wire import Done, Time, done, time_of
from station.web.services import Running

router = APIRouter(prefix="/api/v1/incidents/{incident}", tags=["Teams"], responses=REFUSALS)


@dataclass(frozen=True, slots=True)
class TeamView:
    id: str
    name: str
    members: tuple[str, ...]
    assignment: str | None
    zone: Zone | None
    talk_group: str | None
    stood_down: bool
    # The first call for a PAR that it has not answered.
    owed_since: Time | None
    answered_at: Time | None
    missing: int
    rivals: Rivals


@dataclass(frozen=True, slots=True)
class ParView:
    minutes: int
    called_at: Time | None
    # Null while no team is at work, and once the incident is closed.
    due_at: Time | None


@dataclass(frozen=True, slots=True)
class SearchView:
    area: str
    primary: SearchState | None
    primary_by: str | None
    primary_at: Time | None
    secondary: SearchState | None
    secondary_by: str | None
    secondary_at: Time | None
    rivals: Rivals


@dataclass(frozen=True, slots=True)
class TalkGroupView:
    use: str
    channel: str | None
    rivals: Rivals


@dataclass(frozen=True, slots=True)
class TeamSheet:
    teams: list[TeamView]
    next_task_force: str
    par: ParView
    searches: list[SearchView]
    talk_groups: list[TalkGroupView]


class TeamEdit(LineEdit):
    team: Text | None = Field(None, description="Its id or name. Leave it out to form one.")
    name: Text | None = None
    members: Annotated[tuple[Words, ...], Field(max_length=MOST_MEMBERS)] | None = None
    assignment: Text | None = None
    zone: Zone | None = None
    talk_group: Text | None = None
    stood_down: bool = False


class ParAnswer(Request):
    team: Words = Field(description="Its id or name.")
    missing: Annotated[int, Field(ge=0, le=MOST_MEMBERS)] = 0


class SearchEdit(LineEdit):
    area: Words
    primary: SearchState | None = None
    primary_by: Text | None = None
    secondary: SearchState | None = None
    secondary_by: Text | None = None
    removed: bool = False


class TalkGroupEdit(LineEdit):
    use: Words
    channel: Text | None = None
    removed: bool = False


def team_sheet(scene: Scene) -> TeamSheet:
    incident, limits = scene.incident, scene.plan.limits
    par = accountability_of(incident)
    return TeamSheet(
        teams=[_team_view(scene, each) for each in par.teams],
        next_task_force=next_task_force(par.teams),
        par=ParView(
            limits.par_minutes,
            time_of(par.rounds[-1].at) if par.rounds else None,
            time_of(par.due_at(limits, scene.now)) if incident.is_open else None,
        ),
        searches=[_search_view(scene, each) for each in searches_of(incident)],
        talk_groups=[
            TalkGroupView(each.record.use or each.key, each.record.channel, rivals_of(scene, each))
            for each in talk_groups_of(incident)
        ],
    )


def _team_view(scene: Scene, team: TeamState) -> TeamView:
    record = team.entry.record
    return TeamView(
        id=team.entry.key,
        name=team.name,
        members=team.roster.record.members or (),
        assignment=record.assignment,
        zone=record.zone,
        talk_group=record.talk_group,
        stood_down=not team.at_work,
        owed_since=time_of(team.owed_since),
        answered_at=time_of(scene.incident.when(team.answers[-1][0])) if team.answers else None,
        missing=team.missing,
        rivals=rivals_of(scene, team.entry, team.roster),
    )


def _search_view(scene: Scene, entry: Entry[Search]) -> SearchView:
    def at(stage: str) -> Time | None:
        given = getattr(entry.record, stage)
        return time_of(scene.incident.when(entry.said[stage])) if given else None

    search = entry.record
    return SearchView(
        area=search.area or entry.key,
        primary=search.primary,
        primary_by=search.primary_by,
        primary_at=at("primary"),
        secondary=search.secondary,
        secondary_by=search.secondary_by,
        secondary_at=at("secondary"),
        rivals=rivals_of(scene, entry),
    )


@router.get("/teams")
def get_teams(
    incident: IncidentId,
    services: Running,
    _: Annotated[Visitor, needs(Permission.SCENE, Permission.COMMAND, personal=True)],
) -> TeamSheet:
    """The teams, the PAR, the searches and the talk groups."""
    with scene_of(services, incident) as scene:
        return team_sheet(scene)


@router.post("/teams")
def state_team(incident: IncidentId, new: TeamEdit, services: Running, visitor: Officer) -> Done:
    """Form a team, change it or stand it down."""
    by = services.author(incident, visitor)
    return done(actions.state_team(by, new.team or None, new.edit("team")))


@router.post("/par")
def call_par(incident: IncidentId, _: Request, services: Running, visitor: Officer) -> Done:
    """Every team at work then owes an answer, and the timer starts again."""
    return done(actions.call_par(services.author(incident, visitor)))


@router.post("/par/answers")
def answer_par(incident: IncidentId, new: ParAnswer, services: Running, visitor: Officer) -> Done:
    """All of a team are present, or so many are missing."""
    return done(actions.answer_par(services.author(incident, visitor), new.team, new.missing))


@router.post("/searches")
def state_search(
    incident: IncidentId, new: SearchEdit, services: Running, visitor: Officer
) -> Done:
    """Add an area, or say how far its searches are."""
    return done(lists.state_search(services.author(incident, visitor), new.area, new.edit("area")))


@router.post("/talk-groups")
def state_talk_group(
    incident: IncidentId, new: TalkGroupEdit, services: Running, visitor: Officer
) -> Done:
    """Say which talk group serves a purpose."""
    return done(
        lists.state_talk_group(services.author(incident, visitor), new.use, new.edit("use"))
    )
