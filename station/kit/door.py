"""Whom a running collector lets in, given that its list of stations and people may be old.

A restored or blank collector cannot know who was revoked meanwhile. Stations hand over what they
have seen, but the revoked one may come first. So until another machine has spoken, a station gets
no personal details. Its scans are taken all along.
"""

from contextlib import suppress
from datetime import UTC, datetime

import msgspec
from msgspec import Struct

from station.incident.events.access import ACCESS
from station.journal.database import JournalError
from station.journal.node import Node
from station.kit.member import NO_HOSPITAL, Member
from station.sync.hub import Rights
from station.sync.identities import machine_in
from station.sync.messages import Ping
from station.sync.uplink import FOLLOWED

_DOUBT = "access-doubt"


class _Doubt(Struct):
    # There was a collector before this one, which may have been told more.
    replaces: bool
    handed_over: set[str] = set()


def settle_doubt(node: Node) -> None:
    """The kit has told this journal all that it knows, or a person has vouched for the list."""
    with node.guarded():
        node.journal.identity()
        node.journal.set_state({_DOUBT: ""})


class Door:
    """Make it before the enrolment's records go into the journal."""

    def __init__(self, member: Member, node: Node, *, standing_in: bool) -> None:
        self.member = member
        # When each machine that is shut out first tried to come in, on the monotonic clock.
        self.knocks: dict[str, int] = {}
        self._node = node
        self._refused_before: set[str] = set()
        self._doubt: _Doubt | None = None
        with suppress(JournalError), node.guarded():
            journal = node.journal
            # A journal gets its identity on first serving as a collector's, and no copy keeps it.
            if journal.state("identity") is not None:
                self._read()
            elif not standing_in:
                self._keep(_Doubt(bool(node.picture.histories.recorded(*ACCESS))))
            else:
                self._keep(None if journal.state(FOLLOWED) else _Doubt(replaces=False))
            journal.identity()

    def look(self) -> None:
        """Under the lock. A command, or a collector on the same database, may have settled it."""
        if self._doubt:
            self._read()

    def settle(self) -> None:
        with self._node.lock:
            settle_doubt(self._node)
            self._doubt = None

    def digest(self) -> str:
        return self.member.directory.digest

    def standbys(self) -> dict[str, bool]:
        """Those in force, and whether each takes over by itself."""
        return {
            each.name: each.take_over_after_s is not None
            for each in self.member.directory.standbys()
        }

    def turned_away(self, identity: str) -> None:
        if (name := machine_in(identity)) not in self.knocks:
            self.knocks = {**self.knocks, name: self._node.clock.mono_ms()}

    def heard(self, station: str, ping: Ping) -> None:
        """Under the lock, and before it is admitted."""
        if doubt := self._doubt:
            identity = self._node.journal.identity()
            if ping.refused and ping.followed:
                self._refused_before.add(station)
            news = _Doubt(
                doubt.replaces or ping.followed not in (None, "", identity),
                doubt.handed_over | ({station} if ping.handed_to == identity else set()),
            )
            if news != doubt:
                with suppress(JournalError):
                    self._keep(news)
        if self.admit(station) is None:
            self.turned_away(station)

    def admit(self, station: str) -> Rights | None:
        rights, doubt = self.member.admit(station), self._doubt
        if rights is None or doubt is None or not doubt.replaces:
            return rights
        if station in self._refused_before and not self.member.directory.was_let_back(station):
            return None
        return rights if self._witnesses(doubt) - {station} else Rights(rights.relay, NO_HOSPITAL)

    def doubt_in_words(self) -> str | None:
        if (doubt := self._doubt) is None:
            return None
        witnesses = self._witnesses(doubt)
        words = [
            f"This collector {'was restored or replaced' if doubt.replaces else 'started blank'}, "
            "so its list of stations and people may be old: anyone revoked after "
            f"{self._last_change()} could be let in."
        ]
        if doubt.replaces and not witnesses:
            words.append("No station gets personal details until another has handed over its list.")
        elif doubt.replaces and len(witnesses) == 1:
            words.append(f"{min(witnesses)} gets no personal details until a second station is on.")
        words.append("To update it, run 'tagtrail kit send' where the kit is.")
        return " ".join(words)

    def _witnesses(self, doubt: _Doubt) -> set[str]:
        return {name for name in doubt.handed_over if self.member.admit(name)}

    def _last_change(self) -> str:
        """The kit numbers its records by its clock."""
        number = max(each.number for each in self.member.directory.records())
        return f"{datetime.fromtimestamp(number // 1000, UTC):%Y-%m-%d}"

    def _read(self) -> None:
        if (text := self._node.journal.state(_DOUBT)) is not None:
            self._doubt = msgspec.json.decode(text, type=_Doubt) if text else None

    def _keep(self, doubt: _Doubt | None) -> None:
        self._doubt = doubt
        self._node.journal.set_state({_DOUBT: msgspec.json.encode(doubt).decode() if doubt else ""})
