"""Forming teams, and accounting for them."""

from collections.abc import Iterator, Mapping
from typing import Any

from msgspec import structs

from station.actions.acts import Act, Author, drafting
from station.actions.commanding.lists import Edit, change, saved
from station.incident.errors import ConflictError, ErasedError, NotFoundError, RefusedError
from station.incident.events.operations import (
    ParAnswered,
    ParCalled,
    Roster,
    Team,
    TeamStaffed,
    TeamStated,
)
from station.incident.operations.entries import entry_of, key_of
from station.incident.operations.teams import (
    TeamState,
    accountability_of,
    task_force_number,
    team_key,
)
from station.incident.patients.cautions import Caution
from station.incident.wording import counted
from station.journal.node import new_id

# A call again this soon is the same call, and must not void the answers to it.
_SAME_CALL_MS = 30_000


def state_team(by: Author, which: str | None, edit: Edit) -> Act:
    """With no id or name, a new one."""
    with drafting(by) as draft:
        teams = accountability_of(draft.incident).teams
        known = _team(teams, which) if which else None
        key = known.entry.key if known else new_id()
        entry = entry_of(draft.incident, TeamStated, Team(), key)
        own, crew = _parted(edit.values)
        own_seen, crew_seen = _parted(edit.seen)
        after = structs.replace(entry.record, **own)
        if not after.name:
            raise RefusedError("the team's name is missing; give one, such as RTF 1")
        others = [each for each in teams if each is not known]
        if "name" in own and any(team_key(each.name) == team_key(after.name) for each in others):
            raise ConflictError(f"there is a team {after.name} already; give another name")
        if crew and draft.incident.purged:
            raise ErasedError("this incident was purged and keeps no names; note them on paper")
        roster = entry_of(draft.incident, TeamStaffed, Roster(), key)
        changed = change(draft, TeamStated, entry, Edit(own, own_seen))
        changed |= change(draft, TeamStaffed, roster, Edit(crew, crew_seen))
        draft.warn(_cautions(after, edit.values, known, others))
        what = "has stood down" if after.stood_down else "is saved" if known else "is formed"
        return saved(draft, changed, f"{after.name} {what}.")


def call_par(by: Author) -> Act:
    with drafting(by) as draft:
        par = accountability_of(draft.incident)
        at_work = {each.entry.key for each in par.teams if each.at_work}
        if not at_work:
            raise RefusedError("no team is at work; form one first")
        last = par.rounds[-1] if par.rounds else None
        lately = last and 0 <= draft.filer.now.ms - last.at.ms < _SAME_CALL_MS
        if last and lately and at_work <= last.answers.keys():
            return Act("A PAR has just been called.", repeat=True)
        draft.add(ParCalled())
        return draft.record(f"PAR called: {counted(len(at_work), 'team')} to answer.")


def answer_par(by: Author, which: str, missing: int) -> Act:
    """A team may report at any time, called or not."""
    with drafting(by) as draft:
        team = _team(accountability_of(draft.incident).teams, which)
        draft.add(ParAnswered(team.entry.key, missing))
        is_news = bool(team.owed_since) or {n for _, n in team.answers} != {missing}
        state = f"{missing} missing" if missing else "all present"
        return saved(draft, is_news, f"{team.name}: {state}.")


def _team(teams: list[TeamState], which: str) -> TeamState:
    found = [each for each in teams if each.entry.key == which]
    found = found or [each for each in teams if team_key(each.name) == team_key(which)]
    if not found:
        raise NotFoundError("there is no such team; choose one from the list")
    if len(found) > 1:
        raise ConflictError(f"two teams are called {which}; give its id")
    return found[0]


def _parted(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    own = dict(values)
    return own, {"members": own.pop("members")} if "members" in own else {}


def _cautions(
    team: Team, values: Mapping[str, Any], known: TeamState | None, others: list[TeamState]
) -> Iterator[Caution]:
    """They are stored with no personal mark, and so name no member."""
    if values.get("zone") == "hot" and task_force_number(team.name or "") is not None:
        yield Caution("hot_zone", "A rescue task force works in the warm zone. Undo if mistaken.")
    if values.get("stood_down") and known and (known.owed_since or known.missing):
        yield Caution("not_accounted_for", "It has not reported that all are present. Ask it.")
    members = set(map(key_of, values.get("members") or ()))
    for other in others:
        if other.at_work and members & set(map(key_of, other.roster.record.members or ())):
            yield Caution("on_two_teams", f"A member is on {other.name} too. Take them off one.")
