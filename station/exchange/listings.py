"""From an agency's file to the events that bring its lists up to date."""

from dataclasses import asdict
from typing import NamedTuple

from station.exchange.rosters import read_hospitals, read_units
from station.incident.events.agency import Hospital, HospitalListed, Unit, UnitListed
from station.incident.events.base import Body


class Update(NamedTuple):
    read: int
    changes: list[Body]
    removals: list[Body]

    def in_words(self, what: str) -> str:
        removed = f", {len(self.removals)} removed" if self.removals else ""
        plural = "s" * (self.read != 1)
        return f"{self.read} {what}{plural} read: {len(self.changes)} new or changed{removed}."


def hospitals_in(data: bytes) -> list[Hospital]:
    return [Hospital(**asdict(row)) for row in read_hospitals(data)]


def units_in(data: bytes) -> list[Unit]:
    return [
        Unit(row.id, row.agency or None, row.kind, row.officer or None, row.seats)
        for row in read_units(data)
    ]


def hospital_update(new: list[Hospital], listed: dict[str, Hospital], replace: bool) -> Update:
    gone = listed.keys() - {hospital.code for hospital in new} if replace else set()
    return Update(
        len(new),
        [HospitalListed(hospital) for hospital in new if listed.get(hospital.code) != hospital],
        [HospitalListed(listed[code], removed=True) for code in sorted(gone)],
    )


def unit_update(new: list[Unit], listed: dict[str, Unit], replace: bool) -> Update:
    gone = listed.keys() - {unit.id for unit in new} if replace else set()
    return Update(
        len(new),
        [UnitListed(unit) for unit in new if listed.get(unit.id) != unit],
        [UnitListed(listed[id_], removed=True) for id_ in sorted(gone)],
    )
