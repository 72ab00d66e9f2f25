"""What these places add to the logs. A log keeps its paper form's columns until they are used."""

from collections.abc import Sequence
from dataclasses import replace

from station.incident.events.base import Role
from station.incident.events.places import BodyReleased, ReceiverNamed
from station.incident.patient import Patient
from station.incident.places.naming import room_words
from station.incident.places.stops import Stop
from station.incident.reports.content import Column, Row, Table

_NOBODY = ReceiverNamed("")
_OF_THE_MORGUE = (
    Column("Time out", 20),
    Column("Received by", 29, personal=True),
    Column("Taken to", 27, personal=True),
)
_OF_A_SHELTER = (
    Column("Shelter", 26),
    Column("Time out", 20),
    Column("Left with, or for", 32, personal=True),
)


def where_found(patient: Patient) -> str | None:
    room = patient.trail.found_in
    return _joined(room_words(room) if room else None, patient.details.found_at)


def moved_to(patient: Patient) -> str | None:
    stop = patient.trail.last(Role.MORGUE)
    held = _joined(f"Morgue {stop.name or ''}".strip(), stop.position) if stop else None
    return _joined(held, patient.details.moved_to)


def released_by(patient: Patient) -> str | None:
    """The morgue's release follows the one from the scene, which the form asks for."""
    stop = patient.trail.last(Role.MORGUE)
    first, then = patient.details.released_by, _receipt(stop).released_by
    return f"{first}, then {then}" if first and then and first != then else first or then


def morgue_remark(patient: Patient) -> str:
    stop = patient.trail.last(Role.MORGUE)
    releases = sum(isinstance(event.body, BodyReleased) for event in patient.events)
    if stop and stop.left_at:
        return "released twice" if releases > 1 else "released"
    return "in the morgue" + ", back after a release" * bool(releases)


def with_the_morgue(table: Table, patients: Sequence[Patient]) -> Table:
    """`patients` are those of its rows."""
    stops = [patient.trail.last(Role.MORGUE) for patient in patients]
    more = [
        (stop.left_at, went.received_by, went.taken_to) if stop else None
        for stop in stops
        for went in [_receipt(stop)]
    ]
    return _widened(table, _OF_THE_MORGUE, more)


def with_shelters(table: Table, patients: Sequence[Patient]) -> Table:
    stops = [patient.trail.last(Role.SHELTER) for patient in patients]
    more = [
        (stop.name or "Shelter", stop.left_at, _joined(went.received_by, went.taken_to))
        if stop
        else None
        for stop in stops
        for went in [_receipt(stop)]
    ]
    return _widened(table, _OF_A_SHELTER, more)


def _widened(table: Table, columns: Sequence[Column], more: Sequence[Row | None]) -> Table:
    if not any(more):
        return table
    blank = (None,) * len(columns)
    rows = [(*row, *(added or blank)) for row, added in zip(table.rows, more, strict=True)]
    # Free text can wrap, so it gives up the room. A tag, a time and an age cannot.
    shares = [
        replace(each, width=each.width * (1.3 if each.width <= 20 or each.kind == "tag" else 1))
        for each in (*table.columns, *columns)
    ]
    return replace(table, columns=shares, rows=rows)


def _receipt(stop: Stop | None) -> ReceiverNamed:
    return (stop and stop.receipt) or _NOBODY


def _joined(*parts: str | None) -> str | None:
    return ", ".join(filter(None, parts)) or None
