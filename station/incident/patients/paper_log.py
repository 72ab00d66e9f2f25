"""Catching up from a paper log. Paper fills gaps; it never replaces what is recorded."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from msgspec import structs

from station.incident.events.base import Body, Category, Event, Moment, Record
from station.incident.events.patient import (
    Assessed,
    Assessment,
    Described,
    Details,
    Entered,
    IdentityOffered,
    Loaded,
    Triaged,
)
from station.incident.events.transport import Departed, Routed
from station.incident.fields import edited, given_fields
from station.incident.filing.moving import PastEvent
from station.incident.fold.identity import are_two_people
from station.incident.numbering.check_characters import fails_check, without_check_letter
from station.incident.numbering.lookalikes import patients_like
from station.incident.patient import Flag, Patient
from station.incident.patients.cautions import FLAG_WORDS
from station.incident.reports.source import Source

_R = TypeVar("_R", bound=Record)
# The other log may yet fill these, and a rival category has its own words.
_GAPS = {
    Flag.MISSED_TREATMENT,
    Flag.MISSED_LOADING,
    Flag.NO_UNIT,
    Flag.NO_DESTINATION,
    Flag.CATEGORY_CONFLICT,
}
# Paper has whole minutes, read from a wristwatch.
_MINUTE_MS = 60_000
_WATCH_ERROR_MS = 2 * _MINUTE_MS
_NAME_PARTICLES = {"al", "bin", "da", "de", "del", "der", "di", "la", "los", "van", "von", "y"}


class PaperEntry(NamedTuple):
    """One line of a treatment or transport log."""

    row: int
    log: Literal["treatment", "transport"]
    tag: str
    at: Moment
    # False if no time was written, and `at` is borrowed from the row above.
    timed: bool
    category: Category | None
    details: Details
    # From the column that holds either, so that which it is can only be guessed.
    name_or_description: str
    assessment: Assessment
    unit: str | None
    destination: str | None
    doubts: tuple[str, ...]


@dataclass
class Line:
    """What importing an entry does, in words that name nobody."""

    entry: PaperEntry
    adds: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


@dataclass
class _Known:
    """What the journal says of a patient, together with the log's earlier lines."""

    entered: bool = False
    categories: frozenset[Category] = frozenset()
    category: Category | None = None
    details: Details = field(default_factory=Details)
    assessment: Assessment = field(default_factory=Assessment)
    offers: tuple[Body, ...] = ()
    unit: str | None = None
    destination: str | None = None
    loaded_at: Moment | None = None
    departed_at: Moment | None = None
    # Written times of loadings and departures, even those that an unloading has since ended.
    written: frozenset[int] = frozenset()


def catch_up(
    entries: list[PaperEntry], source: Source, new_run: Callable[[], str]
) -> tuple[list[Line], list[PastEvent]]:
    """A line for each entry, and the events that the journal lacks, oldest first."""
    plan = _Plan(source, new_run)
    lines = [Line(entry, doubts=list(entry.doubts)) for entry in entries]
    _leave_after_scans(lines, source)
    for line in sorted(lines, key=lambda each: each.entry.at.ms):
        plan.take(line)
    return lines, plan.events()


def _leave_after_scans(lines: list[Line], source: Source) -> None:
    """Nobody leaves before they were scanned. Those who left together still do."""
    loads: defaultdict[object, list[Line]] = defaultdict(list)
    for line in lines:
        if (entry := line.entry).log == "transport" and entry.timed:
            loads[entry.at, entry.unit or entry.tag].append(line)
    for load in loads.values():
        written, scans = load[0].entry.at, list[int]()
        for line in load:
            if (patient := source.incident.patient(line.entry.tag)) is None:
                continue
            scans += [
                source.incident.when(event).ms
                for event in patient.events
                if isinstance(event.body, Entered | Triaged | Loaded) and not event.written_down
            ]
            entered = patient.entered_at
            if entered and not entered.approximate and entered.ms > written.ms + _WATCH_ERROR_MS:
                line.doubts.append(
                    f"left before the scan at treatment, at {source.head.in_brief(entered)}; "
                    "check the time and the number"
                )
        last = max((ms for ms in scans if 0 <= ms - written.ms <= _WATCH_ERROR_MS), default=None)
        if last is None:
            continue
        for line in load:
            line.entry = line.entry._replace(at=_just_after(written._replace(ms=last)))
            if last - written.ms >= _MINUTE_MS:
                line.doubts.append("written a little before a scan, so taken as just after it")


def note_contradictions(lines: list[Line], events: list[PastEvent], source: Source) -> None:
    """Warns as a scan would, by trying the events on the source's own copy of the picture."""
    last_lines = {line.entry.tag: line for line in lines if line.adds}
    before = {tag: source.incident.patient(tag) for tag in last_lines}
    source.picture.add(
        Event(
            run=p.run or "paper",
            seq=seq,
            station="",
            wall=0,
            mono=0,
            incident=p.incident,
            stated=p.at,
            body=p.body,
        )
        for seq, p in enumerate(events, 1)
    )
    for tag, line in last_lines.items():
        was, now = before[tag], source.incident.patient(tag)
        raised = set(now.flags if now else ()) - set(was.flags if was else ()) - _GAPS
        line.doubts += [FLAG_WORDS[flag].lower() for flag in sorted(raised)]


class _Plan:
    def __init__(self, source: Source, new_run: Callable[[], str]) -> None:
        self._source = source
        self._runs: defaultdict[int, str] = defaultdict(new_run)
        self._known: dict[str, _Known] = {}
        self._bodies: list[tuple[Moment, Body]] = []
        self._departures: defaultdict[tuple[Moment, str | None, str | None], list[str]]
        self._departures = defaultdict(list)
        self._by_ending: dict[int, dict[str, str]] = {}

    def events(self) -> list[PastEvent]:
        departures = [
            (at, Departed(unit=unit, tags=tuple(tags), destination=destination))
            for (at, unit, destination), tags in self._departures.items()
        ]
        ordered = sorted([*self._bodies, *departures], key=lambda each: each[0].ms)
        # Paper cannot tell a second triage from a mistyped number. So a tag's later categories go
        # in runs that know nothing of the first, where they conflict with it.
        triages: Counter[str] = Counter()
        events = []
        for at, body in ordered:
            earlier = 0
            if isinstance(body, Triaged):
                earlier, triages[body.tag] = triages[body.tag], triages[body.tag] + 1
            run = self._runs[earlier] if earlier else None
            events.append(PastEvent(self._source.incident.id, body, at, run=run))
        return events

    def take(self, line: Line) -> None:
        patient = self._source.incident.patient(line.entry.tag)
        tag = patient.tag if patient else line.entry.tag
        if tag not in self._known:
            self._known[tag] = self._recorded(patient) if patient else self._new(line)
        known = self._known[tag]
        if line.entry.log == "transport":
            self._transport(line, tag, known)
        elif not known.entered:
            known.entered = True
            self._add(line, "entered treatment", Entered(tag))
        self._category(line, tag, known)
        if are_two_people(line.entry.details, known.details):
            self._other_person(line, tag, known)
        else:
            self._particulars(line, tag, known)

    def _other_person(self, line: Line, tag: str, known: _Known) -> None:
        """Like a document found on the patient, it replaces nothing and waits for a person."""
        written = line.entry.details
        line.doubts.append("another person has this number; is the number mistyped?")
        offer = IdentityOffered(tag, "paper log", written.name, sex=written.sex)
        if (offer.name or offer.sex) and offer not in known.offers:
            known.offers += (offer,)
            self._add(line, "a second identity", offer)

    def _recorded(self, patient: Patient) -> _Known:
        ride = patient.ride
        return _Known(
            entered=patient.entered_at is not None,
            categories=frozenset(each.category for each in self._source.triages(patient)),
            category=patient.category,
            details=patient.details,
            assessment=patient.assessment,
            offers=tuple(e.body for e in patient.events if isinstance(e.body, IdentityOffered)),
            unit=patient.unit,
            destination=ride.destination if ride else None,
            loaded_at=ride.loaded_at if ride else None,
            departed_at=ride.departed_at if ride else None,
            written=frozenset(
                event.stated.ms
                for event in patient.events
                if event.stated and event.written_down and isinstance(event.body, Loaded | Departed)
            ),
        )

    def _new(self, line: Line) -> _Known:
        """A stub shows only a number's last digits, and a spreadsheet drops its first zeros."""
        tag, length = line.entry.tag, len(line.entry.tag)
        line.adds.append("new patient")
        if length not in self._by_ending:
            self._by_ending[length] = {
                written[-length:]: each
                for each in self._source.incident.patients
                for written in (each, without_check_letter(each))
            }
        if longer := self._by_ending[length].get(tag):
            line.doubts.append(f"if this is {longer}, write the whole number")
        elif alike := patients_like(self._source.incident, tag):
            line.doubts.append(f"if this is {alike[0]}, write it so")
        if fails_check(tag):
            line.doubts.append("the last letter does not fit this number; compare it with the log")
        return _Known()

    def _add(self, line: Line, words: str, body: Body, at: Moment | None = None) -> None:
        line.adds.append(words)
        self._bodies.append((at or line.entry.at, body))

    def _transport(self, line: Line, tag: str, known: _Known) -> None:
        entry = line.entry
        if entry.unit and known.unit not in (None, entry.unit):
            line.doubts.append(f"recorded on {known.unit}, which stands")
            return
        if entry.destination and known.destination not in (None, entry.destination):
            line.doubts.append(f"recorded as sent to {known.destination}, which stands")
        if known.loaded_at is None and entry.at.ms in known.written:
            return
        unit, destination = known.unit or entry.unit, known.destination or entry.destination
        leaves = entry.timed and known.departed_at is None
        # The stub may have been scanned long after the unit left.
        early = leaves and known.loaded_at is not None and known.loaded_at.ms >= entry.at.ms
        scanned = known.departed_at or known.loaded_at
        after = entry.at if leaves or scanned is None else _just_after(scanned)
        if known.loaded_at is None or early or unit != known.unit:
            words = f"loaded on {unit}" if unit else "loaded"
            self._add(line, words, Loaded(tag, unit, destination, reported=True), after)
            known.loaded_at = after
        if leaves:
            line.adds.append(f"left for {destination}" if destination else "left")
            self._departures[entry.at, unit, destination].append(tag)
            known.departed_at = entry.at
        elif scanned and destination and destination != known.destination:
            gone = known.departed_at is not None
            routed = Routed(unit=unit, tags=(tag,), destination=destination, diversion=gone)
            self._add(line, f"sent to {destination}", routed, after)
        known.unit, known.destination = unit, destination

    def _category(self, line: Line, tag: str, known: _Known) -> None:
        category = line.entry.category
        if category in (None, known.category) or category in known.categories:
            return
        assert category is not None
        if known.category:
            line.doubts.append(f"recorded as {known.category}: the more urgent stands, flagged")
        known.category = known.category or category
        known.categories |= {category}
        self._add(line, category.value, Triaged(tag, category))

    def _particulars(self, line: Line, tag: str, known: _Known) -> None:
        assessment = _lacking(line, line.entry.assessment, known.assessment)
        if given := given_fields(assessment):
            known.assessment = edited(known.assessment, assessment)
            self._add(line, _listed(given), Assessed(tag, assessment))
        written = _with_guess(line.entry, known.details)
        if known.details.birth_date:
            written = structs.replace(written, age=None, age_months=None)
        details = _lacking(line, written, known.details)
        if details.age_months is not None and known.details.age in (None, written.age):
            details = structs.replace(details, age=written.age)
        else:
            details = structs.replace(details, age_months=None)
        if self._source.incident.purged and given_fields(details):
            line.doubts.append("personal details are left out, as the incident was purged")
        elif given := given_fields(details):
            known.details = edited(known.details, details)
            if details.name:
                confirmed = None if line.entry.details.name else False
                details = structs.replace(
                    details, identity_source="paper log", identity_confirmed=confirmed
                )
            self._add(line, _listed(given), Described(tag, details))


def _with_guess(entry: PaperEntry, recorded: Details) -> Details:
    text, details = entry.name_or_description, entry.details
    if not text or text in (recorded.name, recorded.description):
        return details
    lower = [word for word in text.split() if word[0].islower() and word not in _NAME_PARTICLES]
    if lower or any(character.isdigit() for character in text):
        return structs.replace(details, description=details.description or text)
    return structs.replace(details, name=details.name or text)


def _lacking(line: Line, written: _R, recorded: _R) -> _R:
    held = given_fields(recorded)
    if differing := {k: v for k, v in given_fields(written).items() if held.get(k, v) != v}:
        line.doubts.append(f"another {_listed(differing)} is recorded, which stands")
    return structs.replace(written, **dict.fromkeys(held))


def _listed(fields: dict[str, object]) -> str:
    names = (name.removesuffix("_months").replace("_", " ") for name in fields)
    return ", ".join(dict.fromkeys(names))


def _just_after(moment: Moment) -> Moment:
    return Moment(moment.ms + 1, moment.approximate)
