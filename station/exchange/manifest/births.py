"""Birth dates, whose century is seldom written and whose day and month come in either order."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from station.exchange.grid import Cell
from station.exchange.rows import Row

_COLUMN = "birth date"
_OLDEST = 130
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_YEAR = re.compile(r"(19|20)\d\d")
_IN_FIGURES = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d+")


def birth_dates(rows: Sequence[Row], today: date) -> list[tuple[date, ...]]:
    """03/04/1990 is read as the other rows must be. If they do not tell, both days are kept."""
    figures = filter(None, (_IN_FIGURES.match(row.text(_COLUMN)) for row in rows))
    day_first = {int(each[1]) > 12 for each in figures if max(int(each[1]), int(each[2])) > 12}
    found = []
    for row in rows:
        days = _readings(row, today)
        if len(days) == 2 and len(day_first) == 1:
            days = [days[True in day_first]]
        if days and not (
            days := [d for d in days if d <= today and today.year - d.year <= _OLDEST]
        ):
            raise row.refusal(_COLUMN, f"nobody alive was born on {row.text(_COLUMN)}; correct it")
        found.append(tuple(days))
    return found


def age_by_year(row: Row, today: date) -> int | None:
    """Where only the year of birth is given."""
    text = row.text(_COLUMN)
    if not _YEAR.fullmatch(text):
        return None
    if int(text) > today.year:
        raise row.refusal(_COLUMN, f"nobody alive was born in {text}; correct it")
    return min(today.year - int(text), _OLDEST)


def _readings(row: Row, today: date) -> list[date]:
    text = row.text(_COLUMN)
    if _YEAR.fullmatch(text):
        return []
    if re.fullmatch(r"[1-5]\d{4}(\.0+)?", text):
        # A date that has lost its format.
        return [_SPREADSHEET_EPOCH + timedelta(int(text[:5]))]
    if re.fullmatch(r"(19|20)\d{6}", text):
        row = Row(row.number, {_COLUMN: Cell(f"{text[:4]}-{text[4:6]}-{text[6:]}")})
    days = row.possible_dates(_COLUMN)
    if not days and any(map(str.isdigit, text)):
        raise row.refusal(_COLUMN, f"{text[:40]!r} is not a date; write it like 1986-06-30")
    return [
        day.replace(day.year - 100) if day > today and str(day.year) not in text else day
        for day in days
    ]
