"""Who told a patient's next of kin, and when."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from station.incident.errors import RefusedError
from station.incident.events.base import Event, Moment
from station.incident.events.reunification import KinTold
from station.incident.fold.ordering import When
from station.incident.names import name_words
from station.incident.patient import Patient

_WHEN = re.compile(r"(?:(\d{4})-(\d\d?)-(\d\d?)[ T]+)?(\d\d?)[:.]?(\d\d)")
# A watch may be a little ahead of the collector.
_AHEAD = timedelta(minutes=5)


class Telling(NamedTuple):
    event: Event
    told: KinTold
    at: Moment
    # Why what the family was told may no longer be true.
    outdated: str | None


def tellings(
    events: list[Event], when: When, patient: Patient, is_taken_back: Callable[[str], bool]
) -> list[Telling]:
    """Oldest first. `is_taken_back` is asked of each match that stood when they were told."""
    found = [
        Telling(
            event,
            body,
            when(event) if body.at is None else Moment(body.at),
            _outdated(body, patient, any(map(is_taken_back, body.identified_as))),
        )
        for event in events
        if isinstance(body := event.body, KinTold)
    ]
    return sorted(found, key=lambda each: each.at)


def is_owed(told: list[Telling], patient: Patient) -> bool:
    """Whether a death is untold, or all that was told is outdated."""
    return bool(patient.dead or told) and all(each.outdated for each in told)


def _outdated(told: KinTold, patient: Patient, unmatched: bool) -> str | None:
    if set(name_words(told.name or "")) != set(name_words(patient.details.name or "")):
        return f"They were told of {told.name or 'someone unnamed'}. The name has changed since."
    if unmatched:
        return "The match on which they were told has been taken back. It may be the wrong family."
    if told.of_death and not patient.dead:
        return "They were told of a death, and this patient now counts as living."
    if patient.dead and not told.of_death:
        return "They were told before the death was recorded."
    return None


def time_told(text: str, now: Moment, zone: tzinfo) -> int:
    """A time with no date is the last such time."""
    match, present = _WHEN.fullmatch(text.strip()), datetime.fromtimestamp(now.ms / 1000, zone)
    try:
        if match is None:
            raise ValueError(text)
        at = present.replace(hour=int(match[4]), minute=int(match[5]), second=0, microsecond=0)
        if match[1]:
            at = at.replace(year=int(match[1]), month=int(match[2]), day=int(match[3]))
        elif at > present + _AHEAD:
            at -= timedelta(days=1)
        ms = int(at.timestamp() * 1000)
    except (ValueError, OverflowError) as error:
        raise RefusedError("that is no time; write it like 14:05 or 2026-03-14 14:05") from error
    if at > present + _AHEAD:
        raise RefusedError("that time is still to come; record it once they have been told")
    return ms
