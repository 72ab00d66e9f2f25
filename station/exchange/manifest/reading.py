"""Who is on a list. Whatever is left out is said, so that nobody drops off it unseen."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date

from msgspec import structs

from station.exchange.grid import Cell
from station.exchange.manifest.births import age_by_year, birth_dates
from station.exchange.manifest.names import Written, name_in
from station.exchange.rosters import line_of
from station.exchange.rows import CellQuestionError, Row
from station.exchange.tables import Column, in_sheet, read_sheets
from station.exchange.written_ages import age_and_sex
from station.incident.errors import RefusedError
from station.incident.events.patient import Details
from station.incident.events.reunification import Listed
from station.incident.names import name_words

MOST_NAMES = 10_000
_MOST_NAMED = 10
_MAX_CHARS = 200

_WHO = ("passenger", "pax", "student", "pupil", "child", "employee", "staff", "guest", "resident")


def _of_anyone(*headings: str) -> tuple[str, ...]:
    owners = ("", *_WHO, *(f"{each}'s" for each in _WHO), "legal")
    return tuple(f"{who} {heading}" for who in owners for heading in headings)


_NAMES = (
    Column(
        "name",
        (
            *_of_anyone("name", "full name"),
            *("passenger", "student", "pupil", "employee", "staff member", "person", "names"),
            *("last, first", "last name, first name", "surname, first name", "surname, forename"),
            *("first and last name", "display name", "name of passenger", "nombre", "nom"),
        ),
        required=True,
        unless="last name",
        commas=True,
    ),
    Column(
        "first name",
        (
            *_of_anyone("first name", "first names", "given name", "given names", "forename"),
            *("first", "given", "forenames", "fname", "vorname", "prénom"),
        ),
        reached=True,
    ),
    Column("middle name", ("middle", "middle names", "middle initial", "mi")),
    Column(
        "last name",
        (
            *_of_anyone("last name", "surname", "family name"),
            *("last", "lname", "nachname", "apellido", "apellidos"),
        ),
        reached=True,
    ),
    Column("suffix"),
    Column("title", ("salutation", "prefix")),
)
_TRAITS = (
    Column(
        "birth date",
        ("date of birth", "dob", "born", "birthday", "year of birth", "birth year", "geburtsdatum"),
    ),
    Column("age", ("age in years", "years")),
    Column("sex", ("gender", "m/f")),
    Column("age/sex", ("sex/age", "age/gender")),
)
# The first that a row has is what tells namesakes apart.
_REFERENCES = (
    Column("id", (*_of_anyone("id", "number")[2:], *(f"{w} no" for w in _WHO), "id number")),
    Column("badge", ("badge number", "badge no")),
    Column("seat", ("seat number", "seat no")),
)
_NOTES = (
    Column("class", ("form", "homeroom")),
    Column("grade", ("year group",)),
    Column("department", ("dept",)),
    Column("role", ("position", "job title")),
    Column("cabin", ("cabin number", "cabin no")),
    Column("room", ("room number", "room no")),
    Column("nationality"),
    Column("note", ("notes", "remarks", "comment", "comments", "status")),
)
_CONTACTS = (
    Column("next of kin", ("emergency contact", "emergency contact name")),
    Column("guardian", ("parent", "parent/guardian", "parent name", "guardian name")),
    Column("emergency phone", ("emergency contact phone", "parent phone", "guardian phone")),
    Column("phone", ("telephone", "phone number", "mobile")),
)
# A row's number. It only shows that two like rows are two people.
_NUMBER = Column("no", ("number", "nr", "seq"))
_COLUMNS = (*_NAMES, *_TRAITS, *_REFERENCES, *_NOTES, *_CONTACTS, _NUMBER)

_GROUPS = (
    r"(passengers?|pax|crew|students|pupils|children|teachers|staff|employees|visitors|adults)"
)
_REMARK = re.compile(
    r"((grand |sub-?)?totals?|printed|generated|exported|created|updated|source|notes?|signed)"
    r"( ?:.*| (on|at|by) .*| .*\d.*|)"
    rf"|page \d+( ?(of|/) ?\d+)?|\W*end of .*|\d+ ({_GROUPS}|people|persons|names|rows|records)\b.*"
    rf"|((cabin|flight) )?{_GROUPS}:?( ?\(?\d+\)?)?|(class|grade|year|room|bus|coach|deck) \d.*"
    r"|(first|business|economy) class:?",
    re.IGNORECASE,
)
_SEVERAL = re.compile(r"[&+]| (and|und|plus|family)\b|\bx ?\d", re.IGNORECASE)
_NO_AGE = re.compile(r"adult|child|infant|adt|chd|inf|nan|null|tbd", re.IGNORECASE)
_NO_SEX = re.compile(
    r"not (stated|specified|known|given)|prefer not.*|undisclosed|unspecified|nan|null"
)
_OTHER_SEX = re.compile(r"non-? ?binary|nb|diverse?|d")


def read_manifest(data: bytes, today: date) -> tuple[list[Listed], list[str]]:
    """With notes of what was left out, and of what a person should check."""
    notes: list[str] = []
    remarks: list[str] = []

    def is_remark(text: str) -> bool:
        if found := bool(_REMARK.fullmatch(text)):
            remarks.append(repr(text[:40]))
        return found

    tables = read_sheets(data, _COLUMNS, notes.append, is_remark)
    if sum(map(len, tables.values())) > MOST_NAMES:
        raise RefusedError(f"a list has {MOST_NAMES:,} names at most; divide it")
    sheets, of_rows = {}, list[str]()
    for title, rows in tables.items():
        with in_sheet(title):
            sheets[title], said = _people_in(rows, today, is_remark)
        of_rows += [f"sheet {title!r}: {each}" if title else each for each in said]
    if remarks:
        notes.append(f"these lines were taken for headings or totals: {some_of(remarks)}")
    people = sheets[""] if "" in sheets else _together(sheets, notes)
    return people, list(dict.fromkeys(notes + of_rows))


def _together(sheets: dict[str, list[Listed]], notes: list[str]) -> list[Listed]:
    """A sheet for each class is one list. A second copy of the list is not more people."""
    people: list[Listed] = []
    first_in: dict[frozenset[str], str] = {}
    for title, listed in sheets.items():
        names = {frozenset(name_words(each.name)): each.name for each in listed}
        again = [words for words in names if words in first_in]
        if again and 2 * len(again) > min(len(names), len(sheets[first_in[again[0]]])):
            raise RefusedError(
                f"the sheets {first_in[again[0]]!r} and {title!r} have mostly the same names; "
                "delete or hide one"
            )
        if again:
            twice = some_of([repr(names[words]) for words in again])
            notes.append(
                f"sheet {title!r}: these are on another sheet too, and count twice: {twice}"
            )
        first_in = dict.fromkeys(names, title) | first_in
        for each in listed:
            note = ", ".join(filter(None, (f"sheet {title}", each.note)))
            people.append(structs.replace(each, note=note[:_MAX_CHARS]))
    read = [f"{title!r} ({len(listed)})" for title, listed in sheets.items()]
    notes.append(f"these sheets were read as one list: {some_of(read)}")
    return people


def _people_in(
    rows: list[Row], today: date, is_remark: Callable[[str], bool]
) -> tuple[list[Listed], list[str]]:
    notes = []
    written = [(row, name_in(row)) for row in rows]
    named = [(row, each) for row, each in written if each.name and not is_remark(each.name)]
    if not named:
        raise RefusedError("no row has a name; fill in the column name")
    if several := [repr(each.name[:60]) for _, each in named if _SEVERAL.search(each.name)]:
        notes.append(f"each of these counts as one person, but may be more: {some_of(several)}")
    if blank := [str(row.number) for row, each in written if not each.name]:
        notes.append(f"these rows have no name and were left out: {some_of(blank)}")
    births = birth_dates([row for row, _ in named], today)
    if any(len(days) > 1 for days in births):
        notes.append(
            "the birth dates do not show whether the day or the month comes first; both are tried"
        )
    people = [
        (row, _listed(row, name, born, today))
        for (row, name), born in zip(named, births, strict=True)
    ]
    return _once_each(people, notes), notes


def some_of(texts: list[str]) -> str:
    more = f" and {len(texts) - _MOST_NAMED} more" if len(texts) > _MOST_NAMED else ""
    return ", ".join(texts[:_MOST_NAMED]) + more


def _listed(row: Row, written: Written, born: tuple[date, ...], today: date) -> Listed:
    if len(written.name) > _MAX_CHARS:
        raise row.refusal("name", f"it has more than {_MAX_CHARS} characters; shorten it")

    def labelled(columns: tuple[Column, ...]) -> list[str]:
        texts = (
            (each.name, line_of(row, each.name) if each.name != "note" else row.text("note"))
            for each in columns
        )
        return [
            text if name == "note" else f"{name} {text}" for name, text in texts if name_words(text)
        ]

    stated, references = _age_and_sex(row), labelled(_REFERENCES)
    return Listed(
        name=written.name,
        birth_dates=born,
        age=stated.age if stated.age is not None else age_by_year(row, today),
        sex=stated.sex or written.sex,
        reference=references[0][:_MAX_CHARS] if references else None,
        note=", ".join(references[1:] + labelled(_NOTES))[:_MAX_CHARS] or None,
        contact=", ".join(labelled(_CONTACTS))[:_MAX_CHARS] or None,
    )


def _age_and_sex(row: Row) -> Details:
    cells, sex = dict(row.cells), row.text("sex").casefold()
    if _NO_AGE.fullmatch(row.text("age")):
        del cells["age"]
    if _NO_SEX.fullmatch(sex) or _OTHER_SEX.fullmatch(sex):
        cells["sex"] = Cell("other" if _OTHER_SEX.fullmatch(sex) else "")
    try:
        return age_and_sex(Row(row.number, cells))
    except CellQuestionError as question:
        raise RefusedError(f"{question} Write it out") from question


def _once_each(people: list[tuple[Row, Listed]], notes: list[str]) -> list[Listed]:
    """Two like rows are two people, unless they share a birth date, id, seat or number."""
    kept: dict[object, Listed] = {}
    namesakes: defaultdict[object, list[str]] = defaultdict(list)
    repeated = []
    for row, each in people:
        number = row.text("no")
        key = (each, number) if each.birth_dates or each.reference or number else row.number
        if key in kept:
            repeated.append(str(row.number))
            continue
        kept[key] = each
        traits = each.birth_dates, each.age, each.sex, each.reference
        namesakes[frozenset(name_words(each.name)), traits].append(str(row.number))
    if repeated:
        notes.append(f"these rows repeat an earlier one and count once: {some_of(repeated)}")
    if alike := [" and ".join(rows[:3]) for rows in namesakes.values() if len(rows) > 1]:
        notes.append(
            f"nothing tells these rows apart, and each counts as a person: {some_of(alike)}"
        )
    return list(kept.values())
