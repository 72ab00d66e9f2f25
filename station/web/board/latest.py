"""The patients of whom this machine heard last, encoded once for all boards."""

import math
import time
from heapq import nlargest
from typing import NamedTuple

import msgspec
from msgspec import Raw

from station.incident.events.agency import Hospital
from station.incident.events.base import Moment
from station.incident.patient import Patient, Status
from station.web.board.patients import last_change, row_of
from station.web.board.scene import scene_of
from station.web.services import Services

_LISTED = 50
# Time alone can make a patient overdue.
_FRESH_S = 5.0
_encode = msgspec.json.Encoder().encode


class Row(NamedTuple):
    patient: Patient
    named: Raw
    unnamed: Raw


class Latest:
    def __init__(self) -> None:
        # Oldest first. It is replaced whole whenever it changes, and so is each row.
        self.rows: dict[str, Row] = {}
        self._progress: dict[str, tuple[int, Status]] = {}
        self._version = self._built_at = -1
        self.encoded_at = -math.inf

    def catch_up(self, services: Services, key: str) -> None:
        aged = time.monotonic() - self.encoded_at > _FRESH_S
        if self._version == services.node.picture.version and not aged:
            return
        with scene_of(services, key) as scene:
            incident, hospitals = scene.incident, scene.picture.hospitals
            if incident.built_at_version != self._built_at:
                self._built_at, self._version = incident.built_at_version, -1
                self.rows, self._progress = {}, {}
            changed = {t: incident.patients.get(t) for t in incident.changed_since(self._version)}
            self._version = scene.picture.version
        listed = {tag: changed.get(tag, row.patient) for tag, row in self.rows.items()}
        for patient in reversed(self._with_news(changed)):
            listed.pop(patient.tag, None)
            listed[patient.tag] = patient
        rows = {}
        for patient in [*filter(None, listed.values())][-_LISTED:]:
            row = self.rows.get(patient.tag)
            if row is None or aged or row.patient is not patient:
                row = _row(patient, hospitals, scene.now, row)
            rows[patient.tag] = row
        if list(map(id, rows.values())) != list(map(id, self.rows.values())):
            self.rows = rows
        if aged:
            self.encoded_at = time.monotonic()

    def _with_news(self, changed: dict[str, Patient | None]) -> list[Patient]:
        """Newest first. A corrected clock or their unit's next trip is no news of a patient."""
        found = []
        for tag, patient in changed.items():
            before = self._progress.pop(tag, None)
            if patient:
                self._progress[tag] = len(patient.events), patient.status
                if self._progress[tag] != before:
                    found.append(patient)
        return nlargest(_LISTED, found, key=lambda each: (last_change(each), each.tag))


def _row(patient: Patient, hospitals: dict[str, Hospital], now: Moment, before: Row | None) -> Row:
    named = unnamed = Raw(_encode(row_of(patient, hospitals, now, named=True)))
    if before and before.patient is patient and before.named == named:
        return before
    if patient.details.name or patient.details.identity_confirmed is False:
        unnamed = Raw(_encode(row_of(patient, hospitals, now, named=False)))
    return Row(patient, named, unnamed)
