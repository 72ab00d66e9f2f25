"""Each report by its name: filled in, without personal details, or blank."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC

from station.incident.command.custody import has_bags
from station.incident.command.plan import Plan
from station.incident.events.base import Moment
from station.incident.fold.replay import empty_incident
from station.incident.incident import Incident
from station.incident.picture import Picture
from station.incident.reports import care_record, figures, logs, occurrences, worksheets
from station.incident.reports.content import Chart, Head, Report, Row, Table, Value
from station.incident.reports.custody_log import custody_log
from station.incident.reports.names import CARE_RECORD, FORMS, OPTIONAL_FORMS, Form, ReportName
from station.incident.reports.operations import improvement_plan
from station.incident.reports.source import Source

# Room for nine digits from a gloved hand.
_HANDWRITTEN_TAG = 38
_LOGS: dict[ReportName, Callable[[Source], Table]] = {
    ReportName.TREATMENT_LOG: logs.treatment_log,
    ReportName.TRANSPORT_LOG: logs.transport_log,
    ReportName.STAGING_LOG: worksheets.staging,
    ReportName.NON_TRANSPORT: logs.non_transport,
    ReportName.MORGUE_LOG: logs.morgue_log,
    ReportName.CUSTODY_LOG: custody_log,
}
_IN_USE = {ReportName.CUSTODY_LOG: has_bags}


def forms_in_use(picture: Picture, incident: Incident) -> dict[ReportName, Form]:
    used = (name for name, is_in_use in _IN_USE.items() if is_in_use(picture, incident))
    return FORMS | {name: OPTIONAL_FORMS[name] for name in used}


def build_report(name: ReportName, source: Source, hospital: str | None = None) -> Report:
    """`hospital` narrows the HICS 254 to one."""
    parts: Sequence[Table | Chart]
    facts: list[tuple[str, Value]] = []
    match name:
        case ReportName.HOSPITAL_WORKSHEET:
            parts = [worksheets.hospital_worksheet(source)]
            facts = worksheets.size_facts(source) + worksheets.first_tally(source)
        case ReportName.COMMAND_WORKSHEET:
            parts, facts = worksheets.command_worksheet(source), worksheets.size_facts(source)
        case ReportName.HICS_254:
            parts = [logs.hics_254(source, hospital)]
        case ReportName.AFTER_ACTION:
            parts = _after_action(source)
            facts = worksheets.size_facts(source)[:2] + figures.headline(source)
        case _:
            parts = [_LOGS[name](source)]
    return Report((FORMS | OPTIONAL_FORMS)[name], source.head, parts, facts)


def _after_action(source: Source) -> list[Table | Chart]:
    return [
        figures.chart(source),
        figures.counts(source),
        figures.intervals(source),
        occurrences.timeline(source),
        figures.distribution(source),
        figures.coverage(source),
        occurrences.retriages(source),
        occurrences.exceptions(source),
        occurrences.outages(source),
        improvement_plan(source),
    ]


def without_personal_details(report: Report, source: Source) -> Report:
    """A tag leads to a medical record, so patients are numbered as they were first seen."""
    numbers: dict[Value, str] = {p.tag: f"Patient {n}" for n, p in enumerate(source.patients, 1)}

    def cleaned(table: Table) -> Table:
        kept = [(index, each) for index, each in enumerate(table.columns) if not each.personal]

        def row(values: Row) -> Row:
            return tuple(numbers.get(values[i]) if c.kind == "tag" else values[i] for i, c in kept)

        return replace(
            table,
            columns=[replace(c, heading="Patient") if c.kind == "tag" else c for _, c in kept],
            rows=list(map(row, table.rows)),
            totals=row(table.totals) if table.totals else None,
        )

    parts = [cleaned(part) if isinstance(part, Table) else part for part in report.parts]
    parts = [part for part in parts if not isinstance(part, Table) or part.columns]
    return replace(report, head=replace(report.head, anonymous=True), parts=parts)


def blank_report(name: ReportName, plan: Plan) -> Report:
    """The same form with nothing filled in, so that the two cannot drift apart."""
    if name is ReportName.CARE_RECORD:
        return Report(CARE_RECORD, Head(UTC, plan.categories), *care_record.blank_parts())
    picture = Picture()
    report = build_report(name, Source(picture, empty_incident(picture), plan, Moment(0), UTC))
    tables = [_emptied(part) for part in report.parts if isinstance(part, Table)]
    facts = [(label, None) for label, _ in report.facts]
    return Report(report.form, Head(UTC, plan.categories), tables, facts)


def _emptied(table: Table) -> Table:
    def row(values: Row, kept: int) -> Row:
        return *values[:kept], *[None] * (len(values) - kept)

    rows = [row(each, table.preprinted) for each in table.rows] if table.preprinted else []
    totals = table.totals and row(table.totals, 1)
    columns = [replace(c, width=_HANDWRITTEN_TAG) if c.kind == "tag" else c for c in table.columns]
    return replace(table, columns=columns, rows=rows, totals=totals, note="")
