"""What Command must hear of its teams, searches and resources."""

from collections import Counter
from collections.abc import Iterator

from station.incident.alerts.standing import NEWS_FOR_MS
from station.incident.command.cases import Case, Look, do
from station.incident.operations import entries, resources
from station.incident.operations.end_notices import end_notices
from station.incident.operations.teams import Accountability, accountability_of, ends_at, team_key
from station.incident.outlook import Outlook
from station.incident.wording import counted

_TEAMS = Look("Teams", "teams")


def operation_cases(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    incident, par = outlook.incident, accountability_of(outlook.incident)
    yield from _of_par(outlook, par)
    if closed := incident.closed_at:
        untold = sum(not done for done in end_notices(outlook).values())
        if untold and outlook.now.ms - closed.ms <= NEWS_FOR_MS:
            text = f"{counted(untold, 'notification')} to call off"
            yield "not_stood_down", Case(text, [Look("Tick off", "command")], since=closed)
        return
    yield from _written_apart(outlook, par)
    searches = [each.record for each in entries.searches_of(incident)]
    for stage in ("primary", "secondary"):
        if left := sum(getattr(each, stage) != "done" for each in searches):
            yield "searches", Case(f"{stage.capitalize()}: {counted(left, 'area')} left", [_TEAMS])
    if resources.is_in_use(incident):
        lines = resources.resources_of(outlook.picture, incident, outlook.plan).lines
        look = [Look("Resources", "command")]
        if short := [f"{each.to_ask} × {each.name}" for each in lines if each.to_ask]:
            more = f" and {len(short) - 3} more" if len(short) > 3 else ""
            yield "resources", Case(", ".join(short[:3]) + more, look)
        for line in (each for each in lines if each.entry.rivals):
            yield "written_apart", Case(f"The request for {line.name}", look)


def _of_par(outlook: Outlook, par: Accountability) -> Iterator[tuple[str, Case]]:
    limits, now = outlook.plan.limits, outlook.now
    for team in par.teams:
        whole = do("All present", "par/answers", team=team.entry.key)
        if team.missing:
            since = outlook.incident.when(team.answers[0][0])
            yield "par_missing", Case(f"{team.name} lacks {team.missing}", [_TEAMS], since=since)
        elif (owed := team.owed_since) and ends_at(
            owed, limits.par_answer_minutes, now
        ).ms <= now.ms:
            yield "par_unanswered", Case(team.name, [whole], since=owed)
    due = par.due_at(limits, now)
    if due and due.ms <= now.ms and outlook.incident.is_open:
        text = f"{counted(sum(each.at_work for each in par.teams), 'team')} at work"
        yield "par_overdue", Case(text, [do("Call a PAR", "par")], since=due)


def _written_apart(outlook: Outlook, par: Accountability) -> Iterator[tuple[str, Case]]:
    at_work = [each for each in par.teams if each.at_work]
    names = Counter(team_key(each.name) for each in at_work)
    texts = [
        f"Two teams are called {each.name}" for each in at_work if names[team_key(each.name)] > 1
    ]
    texts += [each.name for each in at_work if each.entry.rivals or each.roster.rivals]
    searches = entries.searches_of(outlook.incident)
    texts += [f"The search of {each.record.area}" for each in searches if each.rivals]
    groups = entries.talk_groups_of(outlook.incident)
    texts += [f"The talk group for {each.record.use}" for each in groups if each.rivals]
    for text in dict.fromkeys(texts):
        yield "written_apart", Case(text, [_TEAMS])
