"""Holds the board against the truth. It knows nothing of the product but its public words.

Each field that is wrong at a look is one of three things:

- warned: a flag about that field is up, or an act that bears on it gave a warning about it;
- unrevealable: the recorded acts tell a false story that careful work could have told;
- silent: they say what is true, or contradict each other, or never said what the board shows.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from simulators.slips.accounts import Account, Claim
from simulators.slips.reading import MODE_S, read
from simulators.slips.record import (
    FIELDS,
    Act,
    Board,
    Facts,
    Look,
    Occurrence,
    Post,
    Shown,
    as_printed,
)
from simulators.slips.topics import DEMANDED, OF_A_UNIT, OF_THE_PAST, REMINDERS, TOPICS


class Kind(IntEnum):
    """A patient counts once, under the worst."""

    UNREVEALABLE = 1
    WARNED = 2
    SILENT = 3


@dataclass(frozen=True)
class Finding:
    kind: Kind
    tag: str
    field: str
    why: str
    at_s: float
    truth: Facts
    shown: Shown
    # The acts that bear on the field.
    acts: tuple[Act, ...]


class Alarm(NamedTuple):
    code: str
    # By the design, of something that truly occurred.
    demanded: bool


_ABSENT = Shown(Facts())
# An incident and a tag.
_Key = tuple[str, str]


class Judge:
    def __init__(self, acts: list[Act]) -> None:
        """`acts` grows between looks."""
        self.findings: dict[tuple[str | None, str], Finding] = {}
        # Each incident, tag and flag that any look saw.
        self.marks: set[tuple[str, str, str]] = set()
        self._acts = acts
        self._by_incident: dict[str | None, list[Act]] = {}
        self._by_tag: dict[str, list[Act]] = {}
        self._modes: list[Act] = []
        self._last_verb: dict[Post, str] = {}
        self._sorted = 0
        self._undelivered: list[Act] = []
        # A flag that came down again has still warned of that very error, for as long as it lasts.
        self._warned_of: dict[tuple[_Key, str], tuple[str | None, str | None]] = {}
        # By field, the flags that were up while all was well, and so tell of nothing that follows.
        self._spent: dict[_Key, dict[str, frozenset[str]]] = {}
        # By field, the last look at which all was well, and the last that also showed its doubt.
        self._well_s: dict[tuple[_Key, str], float] = {}
        self._answered_s: dict[tuple[_Key, str], float] = {}
        self._ghosts: dict[_Key, Act] = {}
        self._in_tray: dict[str, set[_Key]] = {}

    def look(self, look: Look) -> None:
        self._sort_acts()
        board = look.board
        for (incident, tag), shown in board.patients.items():
            self.marks.update((incident, tag, mark) for mark in shown.marks - REMINDERS)
        self.marks.update(("", tag, "unsorted") for tag in board.unsorted)
        # Every board counts the unsorted, who have just been counted here one by one.
        self.marks.update(x for x in board.remarks if TOPICS.get(x[2]) and x[2] != "unsorted")
        incidents = {truth.incident for _, truth in look.truth}
        accounts = {each: read(self._acts_of(each)) for each in incidents}
        ghosts, listed = dict(self._second_records(board)), self._listed_elsewhere(board)
        wrong: set[tuple[_Key, str]] = set()
        wearers: dict[tuple[str | None, str], list[Facts]] = {}
        for tag, truth in look.truth:
            wearers.setdefault((truth.incident, tag), []).append(truth)
        for tag, truth in look.truth:
            assert truth.incident
            key = truth.incident, tag
            own = board.patients.get((truth.incident, board.aliases.get(key, tag)), _ABSENT)
            shown = ghosts.get(key) or own
            shown = shown._replace(marks=shown.marks | listed.get(key, set()))
            account = accounts[truth.incident].get(tag) or Account()
            well = set.intersection(*(_well(each, shown.facts) for each in wearers[key]))
            spent = self._spend(key, well, shown.marks)
            self._close_the_past(key, account, well, shown.marks, look.at_s)
            for finding in _errors(tag, truth, shown, spent, account, look.at_s):
                wrong.add((key, finding.field))
                self._note(key, finding)
        self._warned_of = {
            where: error
            for where, error in self._warned_of.items()
            if where in wrong or where[0][0] not in incidents
        }

    def alarms(self, occurrences: Counter[Occurrence]) -> Iterator[Alarm]:
        """Each act that warned and each flag that was seen. An occurrence demands a code once."""
        answered: Counter[tuple[Occurrence, str]] = Counter()

        def demanded(code: str, incident: str, *subjects: str | None) -> bool:
            for subject in filter(None, subjects):
                occurrence = Occurrence(DEMANDED.get(code, ""), incident, subject)
                if answered[occurrence, code] < occurrences[occurrence]:
                    answered[occurrence, code] += 1
                    return True
            return False

        for act in self._acts:
            if codes := [f"warning {code}" for code in act.warnings]:
                subjects = act.tag, *act.about, act.hospital, act.post.name
                rest = [code for code in codes if not demanded(code, act.incident, *subjects)]
                yield Alarm(" + ".join(rest or codes), not rest)
        for incident, tag, mark in sorted(self.marks):
            yield Alarm(f"flag {mark}", demanded(f"flag {mark}", incident, tag))

    def unknown_codes(self) -> set[str]:
        """These excuse nothing until they are given a topic."""
        heard = {code for act in self._acts for code in act.warnings}
        return (heard | {mark for _, _, mark in self.marks}) - TOPICS.keys()

    def _note(self, key: _Key, finding: Finding) -> None:
        name = finding.field
        error = getattr(finding.truth, name), getattr(finding.shown.facts, name)
        if finding.kind is Kind.WARNED:
            self._warned_of[key, name] = error
        elif self._warned_of.get((key, name)) == error:
            return
        if key not in self.findings or finding.kind > self.findings[key].kind:
            self.findings[key] = finding

    def _spend(self, key: _Key, well: set[str], marks: frozenset[str]) -> dict[str, frozenset[str]]:
        spent = self._spent.get(key, {})
        self._spent[key] = {
            name: marks & (OF_THE_PAST if name in well else spent.get(name, frozenset()))
            for name in FIELDS
        }
        return self._spent[key]

    def _close_the_past(
        self, key: _Key, account: Account, well: set[str], marks: frozenset[str], at_s: float
    ) -> None:
        """Once all was well, no earlier warning excuses, and no doubt that was shown accuses."""
        for name, claim in account.claims.items():
            if name in well and claim.doubt and _is_about(name, _said(key[1], claim, marks)):
                self._answered_s[key, name] = at_s
            answered_s = self._answered_s.get((key, name), -1)
            claim.doubts = [each for each in claim.doubts if each[0] > answered_s]
            if name in well:
                self._well_s[key, name] = at_s
            since_s = self._well_s.get((key, name), -1)
            claim.acts = [act for act in claim.acts if act.at_s > since_s]

    def _listed_elsewhere(self, board: Board) -> dict[_Key, set[str]]:
        """Of a tag's wearers, the tray speaks for those whose scans came while it had the tag."""
        come = [act for act in self._undelivered if act.delivered and act.tag in board.unsorted]
        self._undelivered = [act for act in self._undelivered if not act.delivered]
        self._in_tray = {tag: self._in_tray.get(tag, set()) for tag in board.unsorted}
        listed: dict[_Key, set[str]] = {}
        for tag, wearers in self._in_tray.items():
            scans = [act for act in come if act.tag == tag]
            if not (scans or wearers):
                scans = [act for act in self._by_tag[tag] if act.delivered][-1:]
            wearers.update(key for act in scans for key in _wearer(act))
            listed |= {key: {"unsorted"} for key in wearers}
        for incident, text, kind in board.remarks:
            if kind == "filed_elsewhere":
                scans = self._by_tag[as_printed(text.partition(",")[0])]
                for key in (key for act in scans for key in _wearer(act) if key[0] == incident):
                    listed.setdefault(key, set()).add(kind)
        return listed

    def _sort_acts(self) -> None:
        for act in self._acts[self._sorted :]:
            if act.verb == "bags":
                self._modes.append(act)
            else:
                self._by_incident.setdefault(self._reads_as_of(act), []).append(act)
            if act.verb == "tag" and self._last_verb.get(act.post) != "bag":
                self._prolong_mode(act)
            self._last_verb[act.post] = act.verb
            if act.tag:
                self._by_tag.setdefault(act.tag, []).append(act)
                self._undelivered.append(act)
            if act.verb == "retag" and act.value:
                self._by_tag.setdefault(act.value, []).append(act)
        self._sorted = len(self._acts)

    def _prolong_mode(self, scan: Act) -> None:
        """Each scan with no Bag card keeps belongings mode on, whichever incident it is for."""
        last = next((each for each in reversed(self._modes) if each.post == scan.post), None)
        if last and last.value == "on" and scan.at_s - last.at_s <= MODE_S:
            mode = "off" if "belongings_ended" in scan.warnings else "on"
            self._modes.append(Act(scan.post, scan.incident, "bags", value=mode, at_s=scan.at_s))

    def _acts_of(self, incident: str | None) -> list[Act]:
        """A door stays in belongings mode whosever patient comes next."""
        acts = (*self._by_incident.get(incident, ()), *self._modes)
        return sorted(acts, key=lambda act: act.at_s)

    def _reads_as_of(self, act: Act) -> str:
        """A door cannot tell a newcomer from its own earlier patient, if they wear one number."""
        tag = act.tag or next(iter(act.about), "")
        if act.post.hospital:
            before = self._by_tag.get(tag, [])
            own = [each for each in before if each.incident == act.incident]
            door = (own[0] if own else act).post
            if all(each.post.hospital for each in own):
                for each in reversed(before):
                    if each.post == door and each.incident != act.incident and not each.in_a_drill:
                        return each.incident
        return act.incident

    def _second_records(self, board: Board) -> Iterator[tuple[_Key, Shown]]:
        """A record in an incident that never saw the tag is of whoever was last scanned with it."""
        for incident, tag in (*board.patients, *board.aliases):
            shown = board.patients[incident, board.aliases.get((incident, tag), tag)]
            scans = self._by_tag[tag]
            if all(act.incident != incident for act in scans):
                for key in _wearer(self._ghosts.setdefault((incident, tag), scans[-1])):
                    yield key, shown


def _wearer(act: Act) -> set[_Key]:
    """Under the number that was scanned, and under their first."""
    return {(act.incident, tag) for tag in (act.tag, *act.about) if tag}


def _errors(
    tag: str,
    truth: Facts,
    shown: Shown,
    spent: dict[str, frozenset[str]],
    account: Account,
    now_s: float,
) -> Iterator[Finding]:
    misfiled = shown.facts.incident != truth.incident
    for name in FIELDS[:1] if misfiled else FIELDS[1:]:
        true, seen, claim = getattr(truth, name), getattr(shown.facts, name), account.claims[name]
        # Its time stops for the dead and the discharged, whose place is judged in its own right.
        stopped = {truth.place, shown.facts.place} & {"deceased", "released"}
        if seen == true or (name == "tourniquet" and stopped):
            continue
        if claim.value == true:
            kind, why = Kind.SILENT, "the acts say what is true"
        elif claim.doubt and claim.doubt[0] <= now_s:
            kind, why = Kind.SILENT, claim.doubt[1]
        elif seen not in claim.ever:
            kind, why = Kind.SILENT, "no act ever said so"
        elif seen != claim.value and not _is_about(name, shown.marks - spent[name]):
            kind, why = Kind.SILENT, "a later act said otherwise"
        else:
            kind, why = Kind.UNREVEALABLE, "the acts read as careful work"
        if _is_about(name, _said(tag, claim, shown.marks - spent[name])):
            kind = Kind.WARNED
        yield Finding(kind, tag, name, why, now_s, truth, shown, tuple(claim.acts))


def _is_about(name: str, codes: frozenset[str]) -> bool:
    return any(name in TOPICS.get(code, ()) for code in codes)


def _well(truth: Facts, seen: Facts) -> set[str]:
    """On the way, a field that is right can yet go wrong by a slip that is already made."""
    arrived = truth.place == seen.place == "hospital"
    right = {name for name, true, shown in zip(FIELDS, truth, seen, strict=True) if true == shown}
    if "hospital" not in right:
        right.discard("place")
    return right if arrived or truth == seen else set()


def _said(tag: str, claim: Claim, marks: frozenset[str]) -> frozenset[str]:
    return marks.union(*(_said_of(tag, act) for act in claim.acts))


def _said_of(tag: str, act: Act) -> frozenset[str]:
    codes = frozenset(act.warnings)
    return codes if act.tag in (None, tag) or tag in act.about else codes & OF_A_UNIT
