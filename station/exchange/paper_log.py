"""A treatment or transport log that was kept on paper and typed into a table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from msgspec import structs

from station.exchange.rosters import checked_code
from station.exchange.rows import Row, answered
from station.exchange.tables import Column, read_table
from station.exchange.written_ages import age_and_sex
from station.exchange.written_times import WrittenTimes
from station.incident.errors import RefusedError
from station.incident.events.base import Category, Moment
from station.incident.events.patient import Assessment, Details
from station.incident.patients.paper_log import PaperEntry
from station.incident.reports.source import Source

_Log = Literal["treatment", "transport"]
# Listed so that it is not taken for the patient's name.
_LEFT_OUT = "patient number"
_COLUMNS = (
    Column(
        "tag number",
        ("tag", "tag no", "tag id", "triage tag", "triage tag number", "triage tag no", "barcode"),
        required=True,
    ),
    Column("date", ("day",)),
    Column("time", ("time in", "date and time", "date/time", "entered")),
    Column("time out", ("departed", "departure", "departure time", "time departed", "left")),
    Column("ribbon colour", ("ribbon", "ribbon color")),
    Column(
        "tag colour",
        ("tag color", "colour", "color", "category", "triage", "triage category", "priority"),
    ),
    Column("ta", ("trauma alert",)),
    Column("age/sex", ("sex/age", "age and sex", "age/gender")),
    Column("age"),
    Column("sex", ("gender",)),
    Column("name or description", ("name/description",)),
    Column("name", ("patient", "patient name")),
    Column("description"),
    Column(_LEFT_OUT, ("patient no", "patient id", "pt no")),
    Column("unit", ("transport unit", "unit id", "unit no", "unit number", "ambulance")),
    Column(
        "receiving facility",
        ("facility", "hospital", "receiving hospital", "destination", "hospital code"),
    ),
)
_TRANSPORT_COLUMNS = {"time out", "unit", "receiving facility"}
_CATEGORY_WORDS = {
    Category.RED: ("r", "immediate"),
    Category.YELLOW: ("y", "yel", "delayed"),
    Category.GREEN: ("g", "grn", "minor", "minimal"),
    Category.GREY: ("gray", "expectant"),
    Category.BLACK: ("blk", "dead", "deceased"),
}
# The fourth means expectant in one system and dead in another, so it is not read.
_PRIORITIES = {
    f"{prefix}{space}{number}": category
    for category, numbers in zip(Category, (("1", "i"), ("2", "ii"), ("3", "iii")), strict=False)
    for number in numbers
    for prefix in ("", "p", "t", "sk", "prio", "priority", "cat", "category")
    for space in ("", " ", "-")
}
_RUNNING_NUMBER = re.compile(r"(p|pt|patient|no)?\W*\d+\W*", re.IGNORECASE)
_NO_NAME = {"", "?", "-", "–", "—", "n/a", "unk", "unknown"}
# Between two digits it means something: 1-12 is not 11-2.
_SEPARATOR = re.compile(r"(?<!\d)[\W_]+|[\W_]+(?![\W_]*\d)")
_MAX_TEXT_CHARS = 200


class PaperLog(NamedTuple):
    entries: list[PaperEntry]
    # Those that were understood.
    columns: list[str]
    warnings: list[str]


def read_paper_log(
    data: bytes, source: Source, day: date | None = None, answers: Sequence[str] = ()
) -> PaperLog:
    """`day` and `answers` are for DateQuestionError and CellQuestionError, which it may raise."""
    warnings: list[str] = []
    rows = answered(read_table(data, _COLUMNS, on_unknown=warnings.append), answers)
    given = {name for row in rows for name in row.cells} - {_LEFT_OUT}
    columns = [each.name for each in _COLUMNS if each.name in given]
    logs = _time_columns(given)
    times, reader = WrittenTimes(source, day), _Reader(source)
    timed = [
        (row, log, *times.moment(row, column))
        for row in rows
        for log, column in logs.items()
        # On a sheet that is both logs, a patient may be on only one of them.
        if len(logs) == 1 or _is_on(log, row)
    ]
    above = next((moment for _, _, moment, _ in timed if moment), None)
    if above is None:
        raise RefusedError("no row has a time; write them like 14:05, in a column named time")
    entries = []
    for row, log, moment, doubts in timed:
        above = moment or above
        entries.append(
            reader.entry(row, log, moment or Moment(above.ms, True), bool(moment), doubts)
        )
    return PaperLog(entries, columns, warnings)


def _time_columns(columns: set[str]) -> dict[_Log, str]:
    if {"time", "time out"} <= columns:
        return {"treatment": "time", "transport": "time out"}
    if columns & _TRANSPORT_COLUMNS:
        return {"transport": "time out" if "time out" in columns else "time"}
    return {"treatment": "time"}


def _is_on(log: _Log, row: Row) -> bool:
    transported = any(_text(row, column) for column in _TRANSPORT_COLUMNS)
    return transported if log == "transport" else bool(_text(row, "time")) or not transported


class _Spellings:
    """By hand a code gains and loses spaces, dots and hyphens, and is still the same one."""

    def __init__(self, known: Iterable[str | None]) -> None:
        self._by_core: defaultdict[str, set[str]] = defaultdict(set)
        for code in filter(None, known):
            self._by_core[_core(code)].add(code)

    def read(self, row: Row, column: str) -> str:
        """A new one is spelled as the log first has it."""
        code = row.checked(column, checked_code)
        alike = self._by_core[_core(code)]
        if not alike:
            alike.add(code)
        if code in alike:
            return code
        if len(alike) > 1:
            raise row.refusal(column, f"it may be {' or '.join(sorted(alike))}; write which")
        return min(alike)


def _core(code: str) -> str:
    return re.sub(r"[\W_]+", "-", _SEPARATOR.sub("", code))


class _Reader:
    def __init__(self, source: Source) -> None:
        self._categories = (
            _PRIORITIES
            | {
                word: category
                for category, words in _CATEGORY_WORDS.items()
                for word in (category.value, *words)
            }
            | {
                word.casefold(): category
                for category, look in source.plan.categories.items()
                for word in (look.meaning, look.label)
            }
        )
        self._hospitals: dict[str, set[str]] = {}
        for code, hospital in source.hospitals.items():
            for text in (hospital.name, source.hospital_name(code) or code):
                self._hospitals.setdefault(text.casefold(), set()).add(code)
        self._hospitals |= {code.casefold(): {code} for code in source.hospitals}
        incident, patients = source.incident, source.incident.patients.values()
        units = (
            *source.picture.units,
            *incident.histories.names("trip"),
            *(p.unit for p in patients),
        )
        places = (code for each in patients for code in (each.destination, each.hospital))
        self._units, self._codes = _Spellings(units), _Spellings((*source.hospitals, *places))

    def entry(self, row: Row, log: _Log, at: Moment, timed: bool, doubts: list[str]) -> PaperEntry:
        colours = "red, yellow, green, grey or black"
        alert = row.text("ta").casefold() == "ta" or row.yes_no("ta")
        transport = log == "transport"
        return PaperEntry(
            row=row.number,
            log=log,
            tag=row.tag("tag number"),
            at=at,
            timed=timed,
            category=row.choice("tag colour", self._categories, colours),
            details=_details(row),
            # TagTrail's own logs add the suffix.
            name_or_description=_text(row, "name or description").removesuffix(" (unconfirmed)"),
            assessment=Assessment(
                row.choice("ribbon colour", self._categories, colours), alert or None
            ),
            unit=self._units.read(row, "unit") if transport and _text(row, "unit") else None,
            destination=self._hospital(row, doubts) if transport else None,
            doubts=tuple(doubts),
        )

    def _hospital(self, row: Row, doubts: list[str]) -> str | None:
        column = "receiving facility"
        if not (text := _text(row, column)):
            return None
        codes = sorted(self._hospitals.get(text.casefold(), ()))
        if len(codes) > 1:
            raise row.refusal(
                column, f"several hospitals have that name; write {' or '.join(codes)}"
            )
        if codes:
            return codes[0]
        code = self._codes.read(row, column)
        if self._hospitals and code.casefold() not in self._hospitals:
            doubts.append(f"{code} is not in the list of hospitals")
        return code


def _details(row: Row) -> Details:
    name, description = _text(row, "name"), _text(row, "description")
    if _RUNNING_NUMBER.fullmatch(name):
        name = ""
    return structs.replace(age_and_sex(row), name=name or None, description=description or None)


def _text(row: Row, column: str) -> str:
    # A CSV export puts an apostrophe before what a spreadsheet would take for a formula.
    text = re.sub("^'(?=[-=+@])", "", row.text(column))
    if len(text) > _MAX_TEXT_CHARS:
        raise row.refusal(column, f"it has more than {_MAX_TEXT_CHARS} characters; shorten it")
    return "" if text.casefold() in _NO_NAME else text
