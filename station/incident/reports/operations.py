"""Command's lists as tables: those of its worksheet, and the improvement plan."""

from msgspec import structs

from station.incident.command import records
from station.incident.command.plan import NOTIFICATIONS
from station.incident.events.base import Record
from station.incident.events.operations import Search
from station.incident.filing.filer import Filer
from station.incident.operations import entries, resources
from station.incident.operations.end_notices import end_notices
from station.incident.operations.entries import Entry
from station.incident.operations.teams import Accountability, TeamState, accountability_of
from station.incident.outlook import Outlook
from station.incident.reports.content import Column, Row, Table, Value
from station.incident.reports.source import Source


def operation_tables(source: Source) -> list[Table]:
    """Those that are in use. A blank form has all."""
    par = accountability_of(source.incident)
    tables = [_resources(source), _teams(source, par), _pars(par), _searches(source), _talk(source)]
    tables.append(_notifications(source))
    return [table for table in tables if table.rows or not source.incident.id]


def improvement_plan(source: Source) -> Table:
    columns = [
        Column("Finding", 62),
        Column("Action", 62),
        Column("Owner", 32, personal=True),
        Column("Date due", 21),
        Column("State", 22),
    ]
    rows = [
        (it.finding, it.action, it.owner, str(it.due or "") or None, _remarks(state, each))
        for each in entries.improvements_of(source.incident)
        for it in [each.record]
        for state in ["done" if it.done else "open"]
    ]
    return Table("Improvement plan", columns, rows, note="Written in the board's Debrief view.")


def _resources(source: Source) -> Table:
    headings = ("Plan", "Asked for", "En route", "Here", "Released", "To ask for")
    columns = [
        Column("Resource", 46),
        *(Column(each, 18, "number") for each in headings),
        Column("Units", 44),
    ]
    if not resources.is_in_use(source.incident):
        return Table("Resources", columns, [])
    found = resources.resources_of(source.picture, source.incident, source.plan)
    rows: list[Row] = [
        (
            each.name,
            each.planned,
            each.entry.record.asked or 0,
            each.on_the_way,
            each.here,
            len(each.units) - each.here,
            each.to_ask,
            _remarks(", ".join(unit.unit for unit in each.units), each.entry),
        )
        for each in found.lines
    ]
    note = "Asked for is in all, with those that have come."
    if found.uncounted:
        note += f" Counted in no row: {', '.join(each.unit for each in found.uncounted)}."
    return Table("Resources", columns, rows, note=note)


def _teams(source: Source, par: Accountability) -> Table:
    def accounted(team: TeamState) -> str | None:
        brief = source.head.in_brief
        if team.missing:
            return f"{team.missing} MISSING"
        if team.owed_since:
            return f"NO ANSWER since {brief(team.owed_since)}"
        if not team.at_work:
            return "stood down"
        last = team.answers and source.incident.when(team.answers[-1][0])
        return f"all present {brief(last)}" if last else None

    columns = [
        Column("Team", 25),
        Column("Members", 55, personal=True),
        Column("Assignment", 45, personal=True),
        Column("Zone", 14),
        Column("Talk group", 22),
        Column("State", 36),
    ]
    rows = [
        (
            each.name,
            "; ".join(each.roster.record.members or ()) or None,
            each.entry.record.assignment,
            each.entry.record.zone,
            each.entry.record.talk_group,
            _remarks(accounted(each), each.entry, each.roster),
        )
        for each in par.teams
    ]
    return Table("Teams", columns, rows)


def _pars(par: Accountability) -> Table:
    names = {each.entry.key: each.name for each in par.teams}
    columns = [
        Column("Called", 24),
        Column("All present", 70),
        Column("Reported missing", 50),
        Column("No answer", 50),
    ]
    rows = [
        (
            at,
            ", ".join(names[key] for key, lacks in answers.items() if lacks == 0) or None,
            ", ".join(f"{names[key]}: {lacks}" for key, lacks in answers.items() if lacks) or None,
            ", ".join(names[key] for key, lacks in answers.items() if lacks is None) or None,
        )
        for at, _, answers in par.rounds
    ]
    return Table("Personnel accountability reports (PAR)", columns, rows)


def _searches(source: Source) -> Table:
    def stage(entry: Entry[Search], name: str) -> tuple[Value, ...]:
        search = structs.asdict(entry.record)
        at = source.incident.when(entry.said[name]) if search[name] else None
        return (search[name] or "not begun").replace("under_way", "begun"), search[f"{name}_by"], at

    columns = [Column("Area", 50)]
    for group in ("Primary", "Secondary"):
        columns += [Column("state", 22, group=group), Column("by", 30, personal=True, group=group)]
        columns += [Column("time", 20, group=group)]
    rows = [
        (_remarks(each.record.area, each), *stage(each, "primary"), *stage(each, "secondary"))
        for each in entries.searches_of(source.incident)
    ]
    return Table("Searches", columns, rows)


def _talk(source: Source) -> Table:
    groups = entries.talk_groups_of(source.incident)
    rows = [(each.record.use, _remarks(each.record.channel, each)) for each in groups]
    return Table("Talk groups", [Column("For", 50), Column("Talk group", 144)], rows)


def _notifications(source: Source) -> Table:
    outlook = Outlook(Filer(source.picture, source.now, run=""), source.incident, source.plan)
    ended: dict[str, Value] = {
        duty: done.at if done else "not yet" for duty, done in end_notices(outlook).items()
    }
    otherwise = None if source.incident.is_open else "by stand-down"
    told = records.ticks(source.incident, NOTIFICATIONS).items()
    rows: list[Row] = [(duty, at, ended.get(duty, otherwise)) for duty, (_, at) in told]
    columns = [Column("Notification", 134), Column("Made", 30), Column("Told of the end", 30)]
    return Table("Notifications", columns, rows)


def _remarks(text: str | None, *lines: Entry[Record]) -> str | None:
    fields = ", ".join(name.replace("_", " ") for each in lines for name in each.rivals)
    return "; ".join(filter(None, (text, fields and f"in doubt: {fields}"))) or None
