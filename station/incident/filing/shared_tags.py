"""Scans that may be filed under the wrong one of two incidents, because tags are used again.

A station warns where it can. These doubts follow from the picture as well, since it may have been
out of touch, and since a record that holds two people's scans must not look right.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from station.incident.events.base import Event
from station.incident.events.command import CautionGiven
from station.incident.events.patient import Arrived, Entered, Loaded, PropertySeen, Unloaded
from station.incident.events.places import Collected, PlaceScan
from station.incident.filing.evidence import IDLE_MS, share_tags
from station.incident.filing.filer import still_at_scene
from station.incident.filing.hindsight import EARLY_MS
from station.incident.incident import Incident
from station.incident.patient import Flag, Patient
from station.incident.picture import Picture

SEVERAL_INCIDENTS = "several_incidents"
# Every way in which a tag that is read changes a record.
_SCANS = Entered | Loaded | Arrived | PlaceScan | Unloaded | PropertySeen


class Doubt(NamedTuple):
    """From `event` on, what `home` has of this patient may be of a patient of `other`."""

    home: Incident
    patient: Patient
    event: Event
    other: Incident

    @property
    def key(self) -> str:
        return "filed_elsewhere:{}:{}".format(*self.event.id)

    @property
    def tag(self) -> str:
        """As it was scanned, which may be one of the patient's other ids."""
        return getattr(self.event.body, "tag", None) or self.patient.tag

    @property
    def settled(self) -> bool:
        """Either Command can say that the scan is where it belongs."""
        return any(each.histories.of("acknowledged", self.key) for each in (self.home, self.other))


def filed_elsewhere(picture: Picture, incident: Incident) -> Iterator[Doubt]:
    """Scans in other incidents that may have been meant for this one."""
    for home in picture.incidents.values():
        yield from _between(home, incident)


def filed_here(picture: Picture, incident: Incident) -> Iterator[Doubt]:
    """Records that may hold scans of another incident's patient, once each."""
    found: dict[str, Doubt] = {}
    for other in picture.all_incidents():
        for doubt in _between(incident, other):
            # A whole way, from treatment on, is one person's even if its first scan was warned of.
            first = doubt.patient.events[0]
            begins_it = (doubt.event.run, doubt.event.act) == (first.run, first.act)
            whole = begins_it and isinstance(first.body, Entered | Collected)
            if not (whole or doubt.settled):
                found[doubt.patient.tag] = doubt
    return iter(found.values())


def _between(home: Incident, other: Incident) -> Iterator[Doubt]:
    if home is other or other.unsorted or other.purged or other.opened_at is None:
        return
    first: dict[str, Doubt] = {}
    found = [*_warned_of(home, other)]
    if not home.unsorted:
        found += [*_with_a_shared_tag(home, other), *_woken(home, other)]
    for patient, event in sorted(found, key=lambda pair: home.when(pair[1]).ms):
        doubt = Doubt(home, patient, event, other)
        first.setdefault(doubt.tag, doubt)
    yield from first.values()


def _warned_of(home: Incident, other: Incident) -> Iterator[tuple[Patient, Event]]:
    for tag in home.histories.names("caution"):
        for event in home.histories.of("caution", tag):
            if not isinstance(event.body, CautionGiven) or event.body.code != SEVERAL_INCIDENTS:
                continue
            at, patient = home.when(event), home.patient(tag)
            if patient and not event.moved and other.opened_at and at.ms >= other.opened_at.ms:
                was_open = other.closed_at is None or at.ms <= other.closed_at.ms
                if was_open or other.patient(tag):
                    yield patient, event


def _with_a_shared_tag(home: Incident, other: Incident) -> Iterator[tuple[Patient, Event]]:
    assert other.opened_at
    began_ms = other.opened_at.ms
    for tag in sorted(home.patients.keys() & other.patients.keys()):
        patient, namesake = home.patients[tag], other.patients[tag]
        since_ms = began_ms if patient.first_seen.ms < began_ms else namesake.first_seen.ms
        scans = (event for event in patient.events if isinstance(event.body, _SCANS))
        if patient.first_seen.ms < since_ms <= _last_read_ms(home, patient):
            # The record goes on while the tag has its next wearer.
            scan = next((event for event in scans if home.when(event).ms >= since_ms), None)
        else:
            scan = next(scans, None) if _continues(patient, namesake) else None
        if scan:
            yield patient, scan


def _last_read_ms(incident: Incident, patient: Patient) -> int:
    """An unloading or a bag does not count as seeing the patient."""
    last = next((e for e in reversed(patient.events) if isinstance(e.body, _SCANS)), None)
    return max(patient.last_seen.ms, incident.when(last).ms if last else 0)


def _continues(patient: Patient, namesake: Patient) -> bool:
    """Whether one record begins, halfway, where the other has lately left off."""
    if not 0 <= patient.first_seen.ms - namesake.first_seen.ms <= IDLE_MS:
        return False
    if Flag.WALK_IN in patient.flags:
        return not namesake.visits
    return Flag.MISSED_TREATMENT in patient.flags and not (namesake.ride or namesake.visits)


@dataclass
class _Wakings:
    """By tag, the scans that came after hours of silence, with the event before."""

    by_tag: dict[str, list[tuple[Event, Event]]] = field(default_factory=dict)
    version: int = -1

    def catch_up(self, incident: Incident) -> None:
        for tag in incident.changed_since(self.version):
            self.by_tag.pop(tag, None)
            patient = incident.patients.get(tag)
            if patient and _last_read_ms(incident, patient) - patient.first_seen.ms > IDLE_MS:
                self.by_tag[tag] = [
                    (before, event)
                    for before, event in pairwise(patient.events)
                    if isinstance(event.body, _SCANS)
                    and incident.when(event).ms - incident.when(before).ms > IDLE_MS
                ]
                if not self.by_tag[tag]:
                    del self.by_tag[tag]
        self.version = incident.version


def _woken(home: Incident, other: Incident) -> Iterator[tuple[Patient, Event]]:
    """Records that were at rest when the other incident began, and whose tags it may have used."""
    assert other.opened_at
    wakings = home.derived(_Wakings, _Wakings)
    wakings.catch_up(home)
    for tag, pairs in sorted(wakings.by_tag.items()):
        for before, scan in pairs:
            at = home.when(scan)
            began_between = home.when(before).ms < other.opened_at.ms <= at.ms + EARLY_MS
            if not (began_between and still_at_scene(other, at)):
                continue
            # A hospital has every reason to scan its patient again next day.
            if not isinstance(scan.body, Arrived | PropertySeen) or share_tags(home, other):
                yield home.patients[tag], scan
