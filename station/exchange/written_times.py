"""From the times written on a paper log, with or without their dates, to moments."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from station.exchange.grid import Cell
from station.exchange.rows import Row
from station.incident.errors import RefusedError
from station.incident.events.base import Moment
from station.incident.reports.source import Source

_HOUR_MS = 3_600_000
# Paper may have been kept for this long before the first scan, or after the last.
_BEYOND_SCANS_MS = 5 * _HOUR_MS
# For a wristwatch that runs fast.
_AHEAD_MS = _HOUR_MS // 4
_DAY = timedelta(days=1)
_FIRST_YEAR, _LAST_YEAR = 2000, 2200


class DateQuestionError(RefusedError):
    """Reading the log again with one of the choices as its date answers it."""

    def __init__(self, question: str, choices: list[date]) -> None:
        super().__init__(question)
        self.choices = choices


class _Written(NamedTuple):
    clock: time
    approximate: bool
    dates: list[date]


class WrittenTimes:
    """Ask for the rows from the top down: one without a date follows the row above."""

    def __init__(self, source: Source, day: date | None) -> None:
        if day and not _FIRST_YEAR <= day.year <= _LAST_YEAR:
            raise RefusedError(f"{day} cannot be the log's date; check the year")
        self._source, self._head, self._day = source, source.head, day
        self._above: datetime | None = None
        scans = [
            moment.ms
            for patient in source.patients
            for moment in (patient.first_seen, patient.ride and patient.ride.loaded_at)
            if moment and moment.approximate == source.began_at.approximate
        ]
        self._span = (
            (min(scans) - _BEYOND_SCANS_MS, max(scans) + _BEYOND_SCANS_MS) if scans else None
        )

    def moment(self, row: Row, column: str) -> Moment | None:
        written = _written(row, column)
        if written is None:
            return None
        day = self._dated(row, written) if written.dates else self._undated(row, written.clock)
        if not _FIRST_YEAR <= day.year <= _LAST_YEAR:
            raise row.refusal(column, f"{day} cannot be its date; check the year")
        local = datetime.combine(day, written.clock, self._head.zone)
        if written.dates or self._day:
            self._day, self._above = self._day or day, local
        # The hour that is repeated, or skipped, when the clocks change.
        unsure = local.utcoffset() != local.replace(fold=1).utcoffset()
        moment, now = Moment(_ms(local), written.approximate or unsure), self._source.now
        if not now.approximate and moment.ms > now.ms + _AHEAD_MS:
            raise row.refusal(
                column,
                f"{local:%Y-%m-%d %H:%M} in {self._head.zone} is still to come; "
                "correct the time, the date or the incident's time zone",
            )
        return moment

    def is_far_off(self, moment: Moment) -> bool:
        return self._span is not None and not self._span[0] <= moment.ms <= self._span[1]

    def _dated(self, row: Row, written: _Written) -> date:
        """Only the person's answer, or a row above, settles 03/04: the incident does not."""
        guide = self._above.date() if self._above else self._day
        near = [each for each in written.dates if guide and abs(each - guide) <= 7 * _DAY]
        if len(choices := near or written.dates) == 1:
            return choices[0]
        first, second = (f"{each.day} {each:%B %Y}" for each in choices)
        raise DateQuestionError(f"row {row.number}: is the date {first} or {second}?", choices)

    def _undated(self, row: Row, clock: time) -> date:
        zone, above = self._head.zone, self._above
        if self._day and above:
            # Past midnight the times start again, and a late entry may step back over it.
            days = [above.date() + step * _DAY for step in (0, 1, -1)]
            days = [each for each in days if each >= min(self._day, above.date())]
            return min(days, key=lambda each: abs(datetime.combine(each, clock, zone) - above))
        if self._day:
            return self._day
        began = self._head.local(self._source.began_at).date()
        days = [began + step * _DAY for step in (-1, 0, 1)]
        fitting = [
            each
            for each in days
            if self._span and not self.is_far_off(Moment(_ms(datetime.combine(each, clock, zone))))
        ]
        if len(fitting) == 1:
            return fitting[0]
        raise DateQuestionError(
            f"row {row.number}: {clock:%H:%M} has no date, and the incident's scans do not "
            "settle it. On which day did the log begin?",
            fitting or [began, began - _DAY],
        )


def _written(row: Row, column: str) -> _Written | None:
    text = row.text(column)
    plain = Row(row.number, {column: Cell(text.replace("~", "").strip())})
    clock = plain.time_of_day(column)
    if clock is None:
        return None
    return _Written(clock, "~" in text, plain.possible_dates(column) or row.possible_dates("date"))


def _ms(local: datetime) -> int:
    return round(local.timestamp() * 1000)
