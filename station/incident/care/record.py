"""A patient's care record, from their events. Entries add up: none replaces another."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from station.incident.events.base import Event, Moment
from station.incident.events.care import (
    AidAnswered,
    CareBody,
    Dose,
    InjuryFound,
    MechanismGiven,
    Route,
    Site,
    Sort,
    TourniquetRemoved,
    TreatmentAmended,
    TreatmentGiven,
    VitalsTaken,
)
from station.incident.events.photos import PhotoTaken
from station.incident.fold.ordering import When
from station.incident.patient import Patient

_Body = TypeVar("_Body", bound=CareBody)
_Body_co = TypeVar("_Body_co", bound=CareBody, covariant=True)


class Entry(NamedTuple, Generic[_Body_co]):
    # Its author is `event.who`, at `event.made_at`.
    event: Event
    at: Moment
    body: _Body_co


class Treatment(NamedTuple):
    """With all that was added to it afterwards."""

    event: Event
    at: Moment
    entry: str
    name: str
    label: str
    sort: Sort
    site: Site | None
    dose: Dose | None
    route: Route | None
    removed_at: Moment | None
    # What stations that were apart each added, where it differs: "site", "dose" or "route".
    disputed: tuple[str, ...]


class CareRecord(NamedTuple):
    """Each part is in the order of its times, oldest first."""

    treatments: tuple[Treatment, ...] = ()
    vitals: tuple[Entry[VitalsTaken], ...] = ()
    injuries: tuple[Entry[InjuryFound], ...] = ()
    findings: tuple[Entry[AidAnswered], ...] = ()
    mechanisms: tuple[Entry[MechanismGiven], ...] = ()
    photos: tuple[Entry[PhotoTaken], ...] = ()

    @property
    def tourniquets(self) -> list[Treatment]:
        """Those that are still on."""
        return [t for t in self.treatments if t.sort == "tourniquet" and t.removed_at is None]

    def last_given(self, name: str) -> Treatment | None:
        return next((each for each in reversed(self.treatments) if each.name == name), None)


_NOTHING = CareRecord()


def care_of(patient: Patient, when: When, *, personal: bool = True) -> CareRecord:
    """`when` is the incident's. Without `personal` it has the treatments alone."""
    return care_in(patient.events, when, personal=personal)


def care_in(ordered: Iterable[Event], when: When, *, personal: bool = True) -> CareRecord:
    events = [event for event in ordered if isinstance(event.body, CareBody)]
    if not events:
        return _NOTHING

    def entries(kind: type[_Body]) -> tuple[Entry[_Body], ...]:
        # An entry that was sent twice, as to two servers, is one entry.
        found: dict[str, Entry[_Body]] = {}
        for event in events:
            if isinstance(body := event.body, kind) and (personal or not body.personal):
                found.setdefault(body.entry, Entry(event, time_of(event, when), body))
        return tuple(sorted(found.values(), key=lambda each: each.at.ms))

    treatments = (_completed(each, events, when) for each in entries(TreatmentGiven))
    return CareRecord(
        tuple(sorted(treatments, key=lambda each: each.at.ms)),
        entries(VitalsTaken),
        entries(InjuryFound),
        entries(AidAnswered),
        entries(MechanismGiven),
        entries(PhotoTaken),
    )


def time_of(event: Event, when: When) -> Moment:
    """When it was done, which may be before it was recorded."""
    recorded = when(event)
    seconds_ago: int = getattr(event.body, "seconds_ago", None) or 0
    return recorded._replace(ms=recorded.ms - seconds_ago * 1000)


def _completed(given: Entry[TreatmentGiven], events: list[Event], when: When) -> Treatment:
    event, at, body = given
    own = [e for e in events if isinstance(e.body, CareBody) and e.body.entry == body.entry]
    amendments = [each for each in own if isinstance(each.body, TreatmentAmended)]
    values = {name: getattr(body, name) for name in ("site", "dose", "route")}
    disputed = []
    for name in values:
        if stated := [getattr(each.body, name) for each in _standing(amendments, name)]:
            values[name] = stated[-1]
            disputed += [name] * (len(set(stated)) > 1)
    # Of times given apart the graver stands: the longer a tourniquet is on, the later a dose.
    graver = max if body.sort == "medicine" else min
    at = graver((time_of(e, when) for e in _standing(amendments, "seconds_ago")), default=at)
    removals = (time_of(e, when) for e in own if isinstance(e.body, TourniquetRemoved))
    removed_at = max(removals, default=None)
    return Treatment(
        event,
        at,
        body.entry,
        body.treatment,
        body.label,
        body.sort,
        **values,
        removed_at=removed_at and max(removed_at, at),
        disputed=tuple(disputed),
    )


def _standing(amendments: Iterable[Event], field: str) -> list[Event]:
    """Those that give the field, and that nobody has knowingly replaced."""
    standing: list[Event] = []
    for event in amendments:
        if getattr(event.body, field) is not None:
            standing = [*(each for each in standing if not event.knew_of(each)), event]
    return standing
