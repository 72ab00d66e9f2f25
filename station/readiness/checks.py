"""How a running machine is. Only what somebody should see to is a note or a fault."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from textwrap import shorten
from typing import TYPE_CHECKING, Protocol

from firmware_bridge.checks import Finding, Verdict
from firmware_bridge.reads import ReaderState
from station.checkpoint.feedback import Feedback
from station.checkpoint.running import Station
from station.collector.roster import StationState
from station.collector.running import Collector
from station.incident.events.base import Moment
from station.incident.filing.loose_ends import unsorted_patients
from station.incident.patients.cautions import Caution
from station.incident.wording import counted
from station.journal.node import Node
from station.journal.version import own_version
from station.kit.roles import PersonRole
from station.readiness.machine import check_certificate, check_device, check_disk

if TYPE_CHECKING:
    from station.kit.door import Door
    from station.kit.member import Member

OK, NOTE, FAULT = Verdict.OK, Verdict.NOTE, Verdict.FAULT
_GRAVEST_FIRST = (FAULT, NOTE, OK)
_DAY_MS = 24 * 3_600_000
_MAX_CARD_CHARS = 110
_SET_TIME = "set the time on the board"
_LET_BACK = "an admin can let it back in on the board, under Stations"
_UPGRADE = "they work together, but upgrade the older one"


@dataclass(frozen=True)
class Equipment:
    member: "Member | None" = None
    # Of the one that was loaded at the start, which a renewed file does not change.
    certificate_ends: datetime | None = None
    # How the buzzer and lights are, if there are any.
    signals: Callable[[], ReaderState] | None = None


class Parts(Protocol):
    node: Node
    station: Station | None
    collector: Collector | None
    door: "Door | None"
    equipment: Equipment


@dataclass(frozen=True)
class Readiness:
    """`verdict` is the gravest of the findings. `now_ms` is this machine's time."""

    verdict: Verdict
    findings: list[Finding]
    now_ms: int


def readiness_of(parts: Parts) -> Readiness:
    node, signals, now = parts.node, parts.equipment.signals, parts.node.now()
    findings = [
        *_readers(parts.station),
        check_device("buzzer", signals()) if signals else Finding("buzzer", OK, "none is set up"),
        *own_findings(parts),
        _clock(node, now),
        _version(parts),
        _link(parts),
        _incidents(node),
        *_access(parts.door),
        *_stations(parts),
    ]
    gravest = min((each.verdict for each in findings), key=_GRAVEST_FIRST.index)
    return Readiness(gravest, findings, now.ms)


def own_findings(parts: Parts) -> Iterator[Finding]:
    """Those that a collector cannot make of a station, so that the station passes them on."""
    node, equipment = parts.node, parts.equipment
    if node.fault:
        yield Finding("disk", FAULT, f"nothing is recorded: {node.fault}")
    else:
        yield check_disk(node.folder)
    if equipment.member:
        yield check_certificate(equipment.certificate_ends, node.now().ms)


def in_words(finding: Finding) -> str:
    return (
        f"{finding.check.capitalize()}: {'; '.join(filter(None, [finding.detail, finding.cure]))}."
    )


def answer_to_card(parts: Parts) -> Feedback:
    """Each of the three signals keeps its meaning: all is well, look, or nothing is recorded."""
    findings = readiness_of(parts).findings
    if parts.node.fault:
        return Feedback("rejected", f"not ready: {parts.node.fault}")
    wrong = [each for each in findings if each.verdict is not OK]
    if not wrong:
        return Feedback("card", "Ready. Every check is good.")
    wrong.sort(key=lambda each: _GRAVEST_FIRST.index(each.verdict))
    # The gravest alone fits on a station's screen.
    gravest, *others = wrong
    verdict = "Not ready." if gravest.verdict is FAULT else "It works, but see to this."
    words = shorten(in_words(gravest), _MAX_CARD_CHARS, placeholder="…")
    if others:
        names = shorten(", ".join(dict.fromkeys(x.check for x in others)), 50, placeholder="…")
        words += f" Also: {names}. See Menu, Readiness."
    return Feedback("card", verdict, cautions=(Caution("not_ready", words),))


def is_signals(name: str) -> bool:
    """Dead lights are reported among the readers."""
    return name.startswith("signals:")


def _readers(station: Station | None) -> Iterator[Finding]:
    if station is None:
        return
    readers = [state for state in station.readers.states() if not is_signals(state.name)]
    yield from (check_device("readers", state) for state in readers)
    if not readers:
        yield Finding("readers", NOTE, "none is plugged in", "plug the scanner in")


def _clock(node: Node, now: Moment) -> Finding:
    shown = f"it says {_written(now)}"
    if now.approximate:
        return Finding("clock", NOTE, f"{shown}, which nothing has confirmed", _SET_TIME)
    with node.reading() as picture:
        opened = [each.opened_at for each in picture.all_incidents()]
    last = max((each.ms for each in opened if each and not each.approximate), default=0)
    if last > now.ms + _DAY_MS:
        return Finding("clock", NOTE, f"{shown}, which is before the last incident", _SET_TIME)
    return Finding("clock", OK, shown)


def _written(moment: Moment) -> str:
    return f"{datetime.fromtimestamp(moment.ms / 1000).astimezone():%Y-%m-%d %H:%M %Z}"


def _version(parts: Parts) -> Finding:
    own = f"TagTrail {own_version()}"
    follows = parts.station is not None and parts.collector is None
    other = parts.station.follower.collector_version() if parts.station and follows else None
    if other is None or other == own_version():
        return Finding("version", OK, own + ", as on the collector" * (other is not None))
    return Finding("version", NOTE, f"{own}, and the collector has {_called(other)}", _UPGRADE)


def _called(version: str) -> str:
    return version or "an earlier one"


def _link(parts: Parts) -> Finding:
    if collector := parts.collector:
        if not collector.linked:
            return Finding("link", FAULT, "the broker cannot be reached", "start it, or restart")
        if rivalry := collector.rivalry:
            return Finding("link", NOTE, rivalry.words)
        if parts.station:
            return Finding("link", NOTE, "it stands in for the collector", "switch that on")
    if parts.collector or parts.station is None:
        return Finding("link", OK, "the broker answers")
    follower = parts.station.follower
    state = follower.state()
    if follower.regular_answers():
        return Finding("link", OK, "the collector answers")
    if state.in_touch:
        return Finding("link", NOTE, "only a standby answers", "switch the collector on")
    if follower.refused:
        # It cannot tell which, and under a new name its waiting scans would never be taken.
        return Finding("link", FAULT, "this station is removed or revoked", _LET_BACK)
    waiting = f", with {counted(state.waiting, 'scan')} waiting" * bool(state.waiting)
    cure = "switch the collector on, and check the Wi-Fi"
    return Finding("link", FAULT, f"no collector answers{waiting}", cure)


def _incidents(node: Node) -> Finding:
    """Any that is open counts: a Pi that was switched off cannot tell for how long."""
    with node.reading() as picture:
        left = [
            f"{each.title}{' (DRILL)' * each.drill} is open"
            + (f" since {_written(each.opened_at)[:10]}" if each.opened_at else "")
            for each in picture.open_incidents()
        ]
        if unsorted := len(unsorted_patients(picture)):
            left.append(f"{counted(unsorted, 'patient')} unsorted")
    if not left:
        return Finding("incidents", OK, "none is open")
    return Finding("incidents", NOTE, ", ".join(left), "if that is over, close it on the board")


def _access(door: "Door | None") -> Iterator[Finding]:
    """A removal lasts until somebody ends it, and a year later nobody remembers it."""
    if door is None:
        return
    directory, found = door.member.directory, []
    names = [each.name for each in directory.records() if not each.revoked]
    roles = {person.role for person in map(directory.person, names) if person}
    if roles.isdisjoint({PersonRole.COMMAND, PersonRole.ADMIN}):
        found.append(("nobody can sign in as Command", "add someone with the kit"))
    if removed := [name for name in names if directory.removal_of(name)]:
        cure = "let them back in under Stations, or revoke them with the kit"
        found.append((f"removed on the board: {', '.join(removed)}", cure))
    if door.doubt_in_words():
        found.append(("the list of stations and people may be old", "see the board's notice"))
    yield from (Finding("access", NOTE, *each) for each in found)
    if not found:
        yield Finding("access", OK, "Command can sign in, and nobody is removed")


def _stations(parts: Parts) -> Iterator[Finding]:
    if parts.collector is None:
        return
    heard = {each.name: each for each in parts.collector.stations() if not each.revoked}
    names = {*heard, *_enrolled(parts.equipment.member)} - {parts.node.station}
    for name in sorted(names):
        yield from _station(f"station {name}", heard.get(name))
    if not names and parts.station is None:
        yield Finding("stations", NOTE, "none has been heard", "switch them on")


def _enrolled(member: "Member | None") -> Iterator[str]:
    for record, _ in member.directory.standing() if member else ():
        if member and getattr(record, "roles", None) and member.admit(record.name):
            yield record.name


def _station(check: str, state: StationState | None) -> Iterator[Finding]:
    status = state.status if state and state.online else None
    if state is None or status is None:
        yield Finding(check, NOTE, "not heard, so not checked", "switch it on")
        return
    found = [
        check_device(check, ReaderState(each.name, each.up, each.detail))
        for each in status.readers
        if not each.up
    ]
    # A scene's collector that forwards here has no readers.
    if status.role != "collector" and all(is_signals(each.name) for each in status.readers):
        found.append(Finding(check, NOTE, "no reader is plugged in", "plug the scanner in"))
    if status.fault:
        found.append(Finding(check, FAULT, f"nothing is recorded: {status.fault}"))
    else:
        found += [Finding(check, NOTE, words) for words in status.concerns]
    if state.twin:
        found.append(Finding(check, FAULT, "two machines have this name", "enrol one anew"))
    if status.version != own_version():
        found.append(Finding(check, NOTE, f"its TagTrail is {_called(status.version)}", _UPGRADE))
    yield from found or [Finding(check, OK, "online, and all is well")]
