"""What the authority says of stations and people, and which of its words stand."""

import hashlib
import unicodedata
from collections.abc import Iterable
from enum import StrEnum

import msgspec
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import Struct, structs

from station.incident.events.access import Signed
from station.incident.events.base import Code, Line, Name, Role
from station.incident.events.places import SCANS
from station.kit import removals
from station.kit.removals import Removal, Word, is_signed_by, signature_of
from station.kit.roles import PersonRole

# The same key signs certificates; this keeps one kind of signature from passing for the other.
_PURPOSE = b"TagTrail access record 1\0"
_PROOF = b"TagTrail kit is speaking 1\0"
# The least and the most. A link counts as lost only after 8 s.
TAKE_OVER_AFTER_S = 10, 3600


class Duty(StrEnum):
    STATION = "station"
    STANDBY = "standby"
    COLLECTOR = "collector"
    BROKER = "broker"


class _Record(Struct, frozen=True, omit_defaults=True, kw_only=True, tag_field="type"):
    # It rises with each record of the kit, so a station knows the later one without a clock.
    number: int = 0
    revoked: bool = False


class Machine(_Record, frozen=True, tag="machine"):
    name: Name
    duty: Duty
    # Where it may stand. It starts at the first.
    roles: tuple[Role, ...] = ()
    hospital: Code | None = None
    # A standby takes over by itself after the collector has been silent for so long.
    take_over_after_s: int | None = None
    # Only as signed: all of `roles`, if older machines would pass the record over for one of them.
    all_roles: tuple[Role, ...] = ()

    @property
    def host(self) -> str:
        """Its name on the local network."""
        return f"{self.name.lower().replace('_', '-')}.local"

    @property
    def may_collect(self) -> bool:
        return self.duty in (Duty.STANDBY, Duty.COLLECTOR)


class Person(_Record, frozen=True, tag="person"):
    name: Line
    role: PersonRole
    hospital: Code | None = None
    password_hash: str | None = None
    card_hash: str | None = None
    # After a new card or password: the number of the record that added them.
    added: int = 0


Record = Machine | Person
_decoder: msgspec.json.Decoder[Record] = msgspec.json.Decoder(Record)


def sign(record: Record, key: ec.EllipticCurvePrivateKey) -> Signed:
    if isinstance(record, Machine) and not SCANS.keys().isdisjoint(record.roles):
        older = tuple(role for role in record.roles if role not in SCANS)
        record = structs.replace(record, roles=older, all_roles=record.roles)
    return signature_of(msgspec.json.encode(record), key, _PURPOSE)


def prove(challenge: str, key: ec.EllipticCurvePrivateKey) -> str:
    """Any machine can repeat the kit's records. Only the kit can answer a collector's challenge."""
    return signature_of(challenge.encode(), key, _PROOF).signature


def is_removable(record: Record | None) -> bool:
    """A station that had stopped trusting the collector could never hear that it was a slip."""
    return not isinstance(record, Machine) or bool(record.roles)


def key_of(name: str) -> str:
    """Stations and people share one set of names, in which letter case does not count."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


class Directory:
    """The same records give the same directory in any order. Reading needs no lock."""

    def __init__(
        self, authority: ec.EllipticCurvePublicKey, records: Iterable[Signed] = ()
    ) -> None:
        self._authority = authority
        self._standing: dict[str, tuple[Record, Signed]] = {}
        self._cards: dict[str, str] = {}
        # What was said on boards, by name and then by id.
        self._words: dict[str, dict[str, tuple[Word, Signed]]] = {}
        self._digest: str | None = None
        for signed in records:
            self.add(signed)

    def is_genuine(self, signed: Signed) -> bool:
        return is_signed_by(signed, self._authority, _PURPOSE)

    def is_proof(self, challenge: str, proof: str) -> bool:
        return is_signed_by(Signed(challenge, proof), self._authority, _PROOF)

    def add(self, signed: Signed) -> None:
        """What is not duly signed, or a newer version wrote, is passed over."""
        try:
            record = _decoder.decode(signed.text)
        except (ValueError, RecursionError):
            self._add_word(signed)
            return
        if isinstance(record, Machine) and record.all_roles:
            record = structs.replace(record, roles=record.all_roles, all_roles=())
        key = key_of(record.name)
        before = self._standing.get(key)
        if (before is None or _rank(record, signed) > _rank(*before)) and self.is_genuine(signed):
            if isinstance(record, Person) and record.card_hash:
                self._cards[record.card_hash] = key
            self._standing = {**self._standing, key: (record, signed)}
            self._digest = None

    def named(self, name: str) -> Record | None:
        """The kit's word, revoked or not. `is_out` also knows of removals."""
        standing = self._standing.get(key_of(name))
        return standing[0] if standing else None

    def person(self, name: str) -> Person | None:
        record = self.named(name)
        return record if isinstance(record, Person) and not self.is_out(name) else None

    def is_out(self, name: str) -> bool:
        record = self.named(name)
        return bool(record and record.revoked) or self.removal_of(name) is not None

    def removals_of(self, name: str) -> dict[str, Removal]:
        """Those that stand, by id."""
        words = self._words.get(key_of(name))
        if not words or not is_removable(self.named(name)):
            return {}
        ended = {word.removal for word, _ in words.values() if not isinstance(word, Removal)}
        return {i: w for i, (w, _) in words.items() if isinstance(w, Removal) and i not in ended}

    def removal_of(self, name: str) -> Removal | None:
        standing = self.removals_of(name).values()
        return min(standing, key=lambda each: (each.at_ms, each.salt), default=None)

    def was_let_back(self, name: str) -> bool:
        return key_of(name) in self._words and not self.is_out(name)

    def is_at_scene(self, name: str) -> bool:
        record = self.named(name)
        return isinstance(record, Machine) and bool(record.roles) and record.hospital is None

    def standbys(self) -> list[Machine]:
        """In force."""
        machines = (each for each, _ in self._standing.values() if isinstance(each, Machine))
        return [m for m in machines if m.duty is Duty.STANDBY and not self.is_out(m.name)]

    def card_holder(self, card_hash: str) -> Person | None:
        person = self.person(self._cards.get(card_hash, ""))
        return person if person and person.card_hash == card_hash else None

    def standing(self) -> list[tuple[Record, Signed]]:
        return [pair for _, pair in sorted(self._standing.items())]

    def records(self) -> list[Record]:
        return [record for record, _ in self.standing()]

    def words(self) -> list[Signed]:
        """Every removal, and every letting back."""
        pairs = (pair for words in self._words.values() for pair in words.items())
        return [signed for _, (_, signed) in sorted(pairs, key=lambda pair: pair[0])]

    def everything(self) -> tuple[Signed, ...]:
        """All that another machine needs to come to the same directory."""
        return (*(signed for _, signed in self.standing()), *self.words())

    @property
    def digest(self) -> str:
        """The same for the same directory. Ask under the lock that guards `add`."""
        if self._digest is None:
            texts = "\n".join(signed.text for signed in self.everything())
            self._digest = hashlib.sha256(texts.encode()).hexdigest()[:16]
        return self._digest

    def _add_word(self, signed: Signed) -> None:
        if word := removals.read(signed, self._authority):
            key = key_of(word.name)
            of_name = {removals.id_of(signed): (word, signed), **self._words.get(key, {})}
            self._words, self._digest = {**self._words, key: of_name}, None


def _rank(record: Record, signed: Signed) -> tuple[bool, int, int, bool, str]:
    # A machine's revocation is final, since its key stays wherever the machine went.
    final = record.revoked and isinstance(record, Machine)
    # An old copy of the kit may renew a card, and must not thereby end a revocation that it missed.
    added = record.added if isinstance(record, Person) else 0
    return final, added or record.number, record.number, record.revoked, signed.text
