"""Command's paperwork: the hospital worksheet, the staging log and the command worksheet."""

from collections import Counter
from collections.abc import Sequence

from msgspec import structs

from station.incident.command import records
from station.incident.command.levels import level_of
from station.incident.events.base import Category
from station.incident.filing.filer import Filer
from station.incident.patients.definitions import is_child
from station.incident.reports.content import Column, Row, Table, Value
from station.incident.reports.operations import operation_tables
from station.incident.reports.source import Source
from station.incident.transport.staging import StagingStay, staging_log
from station.incident.transport.worksheet import COLUMNS, HospitalLine, worksheet


def size_facts(source: Source) -> list[tuple[str, Value]]:
    incident = source.incident
    return [
        ("Kind of incident", incident.info.kind),
        ("Level", level_of(source.picture, incident, source.plan)),
        ("First estimate", incident.info.first_estimate),
    ]


def first_tally(source: Source) -> list[tuple[str, Value]]:
    """What triage reported; failing that, each patient's first category."""
    ribbons = records.ribbon_total(source.incident)
    firsts = Counter(p.assessment.ribbon or p.first_category for p in source.patients)
    counts = structs.asdict(ribbons) if ribbons else {each: firsts[each] for each in Category}
    return [(f"First tally {source.label(each)}", counts[each]) for each in Category]


def hospital_worksheet(source: Source) -> Table:
    columns = [
        Column("Hospital", 52),
        *_capacity_columns(source, 18),
        Column("critical", 15, "number", group="Total"),
        Column("non-critical", 19, "number", group="Total"),
        Column("other", 13, "number", group="Total"),
        Column("Remarks", 22),
    ]
    rows: list[Row] = []
    for line in _hospital_lines(source):
        capacity = _capacity(line)
        alerts, red, yellow, green = (_transported(line, column) for column in COLUMNS)
        totals = (alerts + red, yellow + green, line.patients - alerts - red - yellow - green)
        rows.append((source.hospital_name(line.code), *capacity, *totals, _state(line)))
    note = (
        "Transported counts those loaded, en route and arrived, walk-ins included, at the "
        "hospital that they reached. A trauma alert (TA) is not counted under its colour too. "
        "Other is untriaged, expectant or dead. A blank is unknown."
    )
    return Table("", columns, rows, _sums(columns, rows), note)


def staging(source: Source) -> Table:
    columns = [
        Column("Unit", 17),
        Column("Agency", 38),
        Column("Officer in charge", 38, personal=True),
        Column("ALS/BLS/other", 25),
        Column("Time arrived", 20),
        Column("Time assigned", 23),
        # A task is free text.
        Column("Remarks", 40, personal=True),
    ]
    rows = [
        (
            stay.unit.id,
            stay.unit.agency,
            stay.unit.officer,
            _kind_in_words(stay.unit.full_kind),
            stay.arrived_at,
            stay.assigned_at,
            _stay_remarks(source, stay),
        )
        for stay in staging_log(source.picture, source.incident)
    ]
    note = "A unit has a line for each trip. One that did not check in arrived when it was loaded."
    return Table("", columns, rows, note=note)


def _kind_in_words(kind: str | None) -> str | None:
    return kind.upper() if kind in ("als", "bls") else kind and kind.replace("_", " ")


def _stay_remarks(source: Source, stay: StagingStay) -> str | None:
    brief, remarks = source.head.in_brief, [stay.task] if stay.task else []
    if stay.departed_at:
        bound = f" for {stay.destination}" if stay.destination else ""
        remarks.append(f"left {brief(stay.departed_at)}{bound}")
    if stay.released_at:
        remarks.append(f"released {brief(stay.released_at)}")
    return "; ".join(remarks) or None


def command_worksheet(source: Source) -> list[Table]:
    notes = records.notes_of(source.incident)
    places = [
        ("Command post", notes.command_post),
        ("Staging", notes.staging),
        ("Landing zone", notes.landing_zone),
        ("Morgue", notes.morgue),
    ]
    objectives = [(line,) for line in (notes.objectives or "").splitlines() if line.strip()]
    columns = [Column("Hospital", 50), *_capacity_columns(source, 18)]
    hospitals = [
        (source.hospital_name(each.code), *_capacity(each)) for each in _hospital_lines(source)
    ]
    return [
        Table("Objectives", [Column("Objective", 1, personal=True)], objectives),
        Table("Locations", [Column("Place", 50), Column("Where", 144)], places, preprinted=1),
        _roles(source),
        _counts(source),
        Table("Hospitals", columns, hospitals, _sums(columns, hospitals)),
        *operation_tables(source),
    ]


def _roles(source: Source) -> Table:
    holders = records.role_holders(source.incident)
    titles = {key: key for key in (*source.plan.roles, *holders)}
    titles |= {key: role.title for key, role in source.plan.roles.items()}
    rows = [(title, *holders.get(key, (None, None))) for key, title in titles.items()]
    columns = [Column("Role", 50), Column("Held by", 114, personal=True), Column("Since", 30)]
    return Table("Roles", columns, rows, preprinted=1)


def _counts(source: Source) -> Table:
    counts = Counter((each.category, is_child(each)) for each in source.patients)
    rows: list[Row] = []
    for category in (*Category, None):
        by_age = [counts[category, child] for child in (False, True, None)]
        rows.append((category or "Untriaged", *by_age, sum(by_age)))
    headings = ("Adult", "Child", "Age unknown", "Total")
    columns = [Column("Category", 50), *(Column(each, 36, "number") for each in headings)]
    return Table("Patients", columns, rows, _sums(columns, rows), preprinted=1)


def _hospital_lines(source: Source) -> list[HospitalLine]:
    return worksheet(Filer(source.picture, source.now, run=""), source.incident)


def _capacity_columns(source: Source, width: float) -> list[Column]:
    groups = ["TA", *(source.label(Category(each)) for each in COLUMNS[1:])]
    return [
        Column(heading, width + extra, "number", group=group)
        for group in groups
        for heading, extra in (("accepting", -1.5), ("transported", 1.5))
    ]


def _capacity(line: HospitalLine) -> list[int | None]:
    pairs = ((line.tallies[each].accepting, _transported(line, each)) for each in COLUMNS)
    return [number for pair in pairs for number in pair]


def _transported(line: HospitalLine, column: str) -> int:
    return line.tallies[column].sent + line.tallies[column].arrived


def _state(line: HospitalLine) -> str | None:
    if line.divert:
        return "on divert"
    return None if line.listed else "not in the list"


def _sums(columns: Sequence[Column], rows: Sequence[Row]) -> Row:
    """A sum with an unknown in it is unknown."""
    totals: list[Value] = ["Total"]
    for index, column in enumerate(columns[1:], 1):
        numbers = [each for row in rows if isinstance(each := row[index], int)]
        totals.append(
            sum(numbers) if column.kind == "number" and len(numbers) == len(rows) else None
        )
    return tuple(totals)
