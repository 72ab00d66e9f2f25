"""Who is where. The same events give the same picture, in any order and with any repeats."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter

from station.incident.events.agency import ChipLinked, Hospital, HospitalListed, Unit, UnitListed
from station.incident.events.base import Body, Event, EventId, Moment
from station.incident.events.lifecycle import LifecycleBody
from station.incident.events.patient import Entered, Loaded
from station.incident.events.places import PlaceScan
from station.incident.events.system import ClockBody, Undone
from station.incident.filing.register import Filing, filing_from, group
from station.incident.fold.clocks import Clocks
from station.incident.fold.histories import Histories, Withdrawals
from station.incident.incident import Incident
from station.incident.phone_twins import PhoneTwins

_by_seq = attrgetter("seq")


class Picture:
    def __init__(self, events: Iterable[Event] = (), version: int = 0) -> None:
        # Grows with every change.
        self.version = version
        # The version at which an incident was last opened, joined, described or closed.
        self.filings_version = version
        self.clocks = Clocks()
        self.when = self.clocks.when
        self.withdrawals = Withdrawals()
        # Of what belongs to no incident: hospitals, units, chips, contact with stations.
        self.histories = Histories(self.when, self.withdrawals)
        self.incidents: dict[str, Incident] = {}
        self.filings: dict[str, Filing] = {}
        self._runs: defaultdict[str, dict[int, Event]] = defaultdict(dict)
        self._filed: defaultdict[str, list[Event]] = defaultdict(list)
        self._last_filed: defaultdict[str, dict[str, Event]] = defaultdict(dict)
        self._at_scene: defaultdict[str, dict[str, list[Event]]] = defaultdict(dict)
        # Moved events, by the run whose clock times them.
        self._copies: defaultdict[str, list[Event]] = defaultdict(list)
        self._incident_of: dict[str, Incident] = {}
        self._stale_filings: set[str] = set()
        self._stale_chips: set[str] = set()
        self._printed_tags: dict[str, str] = {}
        self._phone_twins = PhoneTwins()
        self.add(events)

    def incident(self, key: str | None) -> Incident | None:
        """The incident that an id belongs to, even if it was joined into another."""
        return self._incident_of.get(key or "")

    def open_incidents(self) -> list[Incident]:
        """Oldest first."""
        return [incident for incident in self.all_incidents() if incident.is_open]

    def all_incidents(self) -> list[Incident]:
        return sorted((i for i in self.incidents.values() if not i.unsorted), key=_by_opening)

    def trays(self) -> list[Incident]:
        """What holds the unsorted scans, oldest first."""
        trays = (each for each in self.incidents.values() if each.unsorted and each.is_open)
        return sorted(trays, key=_by_opening)

    def event(self, id_: EventId) -> Event | None:
        return self._runs.get(id_[0], {}).get(id_[1])

    def events(self) -> Iterator[Event]:
        for run in self._runs.values():
            yield from run.values()

    def filed_under(self, key: str) -> list[Event]:
        """All but its lifecycle, undone or not, as they arrived."""
        return self._filed.get(key, [])

    def last_events(self, keys: Iterable[str]) -> Iterator[Event]:
        """Each run's last event under these keys, and the events of their lifecycle."""
        for key in keys:
            yield from reversed(self._last_filed[key].values())
            yield from self.histories.of("incident", key)

    def scans_at_scene(self, key: str) -> Iterator[Iterator[Event]]:
        """For each run, its standing scans at treatment and loading, the last first."""
        standing = self.withdrawals.standing
        for scans in reversed(self._at_scene[key].values()):
            yield (each for each in reversed(scans) if standing([each], *each.body.patient_tags()))

    @property
    def hospitals(self) -> dict[str, Hospital]:
        return {
            body.hospital.code: body.hospital
            for body in self._latest_bodies("hospital")
            if isinstance(body, HospitalListed) and not body.removed
        }

    @property
    def units(self) -> dict[str, Unit]:
        return {
            body.unit.id: body.unit
            for body in self._latest_bodies("unit")
            if isinstance(body, UnitListed) and not body.removed
        }

    def printed_tag(self, any_id: str) -> str:
        """The number printed on the tag that holds this chip; any other id is its own."""
        return self._printed_tags.get(any_id, any_id)

    def background_of(self, body: Body, key: str | None) -> Iterable[Event]:
        """The events that the author of this new one knows of."""
        if isinstance(body, LifecycleBody):
            return self.histories.recorded("incident", key or "")
        if not body.in_incident:
            return [e for subject in body.subjects() for e in self.histories.recorded(*subject)]
        incident = self.incident(key)
        return incident.background_of(body) if incident else ()

    def add(self, events: Iterable[Event]) -> None:
        filed: list[Event] = []
        changed: list[Event] = []
        retimed: set[str] = set()
        version = self.version
        for event in events:
            run = self._runs[event.run]
            if event.seq in run:
                continue
            run[event.seq] = event
            self.version = version + 1
            body = event.body
            if isinstance(body, Undone):
                self.withdrawals.add(body)
                for undone in body.events:
                    self.withdrawals.undos.setdefault(undone, []).append(event)
                changed.extend(filter(None, map(self.event, body.events)))
            if isinstance(body, ClockBody):
                retimed |= self.clocks.add(event)
            elif stands_outside(event):
                self._keep_outside(event)
            else:
                filed.append(event)
                if event.phone and (outdone := self._phone_twins.outdone_by(event)):
                    self.withdrawals.whole.update(each.id for each in outdone)
                    changed.extend(outdone)
        if self.version == version:
            return
        for retimed_run in retimed:
            changed.extend(self._runs.get(retimed_run, {}).values())
            changed.extend(self._copies.get(retimed_run, ()))
        self._settle(filed, changed)

    def _settle(self, filed: list[Event], changed: list[Event]) -> None:
        for event in changed:
            if stands_outside(event):
                self._reconsider_outside(event)
        self._stale_filings.update(
            key for event in filed if (key := event.incident) and key not in self.filings
        )
        self._settle_chips()
        if self._stale_filings:
            self._settle_incidents()
        for event in filed:
            key = event.incident or ""
            self._filed[key].append(event)
            last = self._last_filed[key].get(event.run)
            if last is None or last.seq < event.seq:
                self._last_filed[key][event.run] = event
            if isinstance(event.body, Entered | Loaded | PlaceScan):
                insort(self._at_scene[key].setdefault(event.run, []), event, key=_by_seq)
            if event.moved:
                self._copies[event.moved.run].append(event)
            self._incident_of[key].add(event)
        for event in changed:
            if not stands_outside(event):
                self._incident_of[event.incident or ""].reconsider(event)
        for incident in self.incidents.values():
            incident.settle(self.version)

    def _keep_outside(self, event: Event) -> None:
        for subject in _outside_subjects(event):
            self.histories.add(subject, event)
        self._reconsider_outside(event)

    def _reconsider_outside(self, event: Event) -> None:
        for kind, name in _outside_subjects(event):
            self.histories.reconsider((kind, name))
            if kind == "incident":
                self._stale_filings.add(name)
            elif kind == "chip":
                self._stale_chips.add(name)

    def _settle_chips(self) -> None:
        while self._stale_chips:
            chip = self._stale_chips.pop()
            latest = self.histories.latest("chip", chip)
            if latest and isinstance(latest.body, ChipLinked):
                self._printed_tags[chip] = latest.body.tag
            else:
                self._printed_tags.pop(chip, None)
            for incident in self.incidents.values():
                incident.relink(chip)

    def _settle_incidents(self) -> None:
        for key in self._stale_filings:
            self.filings[key] = filing_from(key, self.histories, self.when)
        self._stale_filings.clear()
        self.filings_version = self.version
        before, self.incidents = self.incidents, {}
        for root, keys in group(self.filings).items():
            incident = before.get(root)
            if incident is None or not incident.keys <= keys:
                incident = Incident(
                    root, self.clocks, self.withdrawals, self.printed_tag, self.version
                )
            for key in keys - incident.keys:
                self._incident_of[key] = incident
                for event in self._filed.get(key, ()):
                    incident.add(event)
            self._describe(incident, keys)
            self.incidents[root] = incident
        real = [i.opened_at for i in self.all_incidents() if i.opened_at and not i.drill]
        for incident in self.incidents.values():
            incident.interrupt(real if incident.drill else [])

    def _describe(self, incident: Incident, keys: frozenset[str]) -> None:
        own, parts = self.filings[incident.id], [self.filings[key] for key in sorted(keys)]
        incident.keys, incident.info, incident.closed_at = keys, own.info, own.closed_at
        incident.opened_at = min(
            (part.opened_at for part in parts if part.opened_at),
            key=lambda moment: (moment.approximate, moment.ms),
            default=None,
        )
        incident.purged, incident.unsorted = own.purged, own.unsorted_at is not None

    def _latest_bodies(self, kind: str) -> Iterator[Body]:
        for name in self.histories.names(kind):
            if latest := self.histories.latest(kind, name):
                yield latest.body


def _by_opening(incident: Incident) -> tuple[Moment, str]:
    return incident.opened_at or Moment(0), incident.id


def stands_outside(event: Event) -> bool:
    """Whether it is needed even when its incident, if it has one, is put away."""
    body = event.body
    return event.incident is None or not body.in_incident or isinstance(body, LifecycleBody)


def _outside_subjects(event: Event) -> tuple[tuple[str, str], ...]:
    if isinstance(event.body, LifecycleBody):
        return (("incident", event.incident),) if event.incident else ()
    return () if event.body.in_incident else event.body.subjects()
