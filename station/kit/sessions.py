"""Who is signed in. A session outlasts a restart, since batteries get pulled."""

import hashlib
import secrets
from contextlib import suppress
from dataclasses import dataclass

import msgspec
from msgspec import Struct

from station.incident.events.base import Moment
from station.journal.database import JournalError
from station.journal.node import Node
from station.kit.records import Directory, Person

LIFE_MS = 24 * 3_600_000
# How long a machine was off is unknown without a true clock, so each restart counts as this.
_RESTART_COSTS_MS = 4 * 3_600_000
# Collectors that share a database learn of each other's sign-outs this soon.
_REREAD_EVERY_MS = 30_000


class _Stored(Struct):
    name: str
    # Of the person's record. A new password, card or role ends the sessions from before.
    number: int
    began: Moment
    restarts: int = 0


@dataclass
class _Live:
    stored: _Stored
    ends_at: int
    read_at: int


class Sessions:
    def __init__(self, node: Node, directory: Directory) -> None:
        self._node = node
        self._directory = directory
        self._live: dict[str, _Live] = {}

    def begin(self, person: Person) -> str:
        token, now = secrets.token_urlsafe(32), self._node.clock.mono_ms()
        stored = _Stored(person.name, person.number, self._node.now())
        self._live = {key: live for key, live in self._live.copy().items() if live.ends_at > now}
        self._live[_key(token)] = _Live(stored, now + LIFE_MS, now)
        self._write(token, stored)
        return token

    def end(self, token: str) -> None:
        self.load(token)
        if live := self._live.get(_key(token)):
            live.ends_at = self._node.clock.mono_ms()
            self._write(token, None)

    def is_loaded(self, token: str) -> bool:
        live = self._live.get(_key(token))
        return live is not None and self._node.clock.mono_ms() - live.read_at < _REREAD_EVERY_MS

    def load(self, token: str) -> None:
        """Reads the journal, which `holder` never does."""
        key, now = _key(token), self._node.clock.mono_ms()
        text = None
        with suppress(JournalError), self._node.guarded():
            text = self._node.journal.state(key)
        if live := self._live.get(key):
            live.read_at = now
            if text == "":
                live.ends_at = now
        elif text:
            stored, at = msgspec.json.decode(text, type=_Stored), self._node.now()
            stored.restarts += 1
            certain = not (at.approximate or stored.began.approximate)
            age_ms = (
                abs(at.ms - stored.began.ms) if certain else stored.restarts * _RESTART_COSTS_MS
            )
            self._live[key] = _Live(stored, now + LIFE_MS - age_ms, now)
            self._write(token, stored if age_ms < LIFE_MS else None)

    def holder(self, token: str) -> Person | None:
        live = self._live.get(_key(token))
        if live is None or live.ends_at <= self._node.clock.mono_ms():
            return None
        person = self._directory.person(live.stored.name)
        return person if person and person.number == live.stored.number else None

    def _write(self, token: str, stored: _Stored | None) -> None:
        text = msgspec.json.encode(stored).decode() if stored else ""
        # With a full disk people must still get in, if only until the next restart.
        with suppress(JournalError), self._node.guarded():
            self._node.journal.set_state({_key(token): text})


def _key(token: str) -> str:
    return f"session:{hashlib.sha256(token.encode(errors='replace')).hexdigest()[:32]}"
