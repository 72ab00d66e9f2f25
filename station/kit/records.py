"""What the authority says of stations and people, and which of its words stand."""

import base64
import unicodedata
from collections.abc import Iterable
from enum import StrEnum

import msgspec
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import Struct, structs

from station.incident.events.access import Signed
from station.incident.events.base import Code, Line, Name, Role
from station.incident.events.places import SCANS
from station.kit.roles import PersonRole

# The same key signs certificates; this keeps one kind of signature from passing for the other.
_PURPOSE = b"TagTrail access record 1\0"
_SCHEME = ec.ECDSA(hashes.SHA256())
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


Record = Machine | Person
_decoder: msgspec.json.Decoder[Record] = msgspec.json.Decoder(Record)


def sign(record: Record, key: ec.EllipticCurvePrivateKey) -> Signed:
    if isinstance(record, Machine) and not SCANS.keys().isdisjoint(record.roles):
        older = tuple(role for role in record.roles if role not in SCANS)
        record = structs.replace(record, roles=older, all_roles=record.roles)
    text = msgspec.json.encode(record)
    return Signed(text.decode(), base64.b64encode(key.sign(_PURPOSE + text, _SCHEME)).decode())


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
        for signed in records:
            self.add(signed)

    def is_genuine(self, signed: Signed) -> bool:
        try:
            signature = base64.b64decode(signed.signature, validate=True)
            self._authority.verify(signature, _PURPOSE + signed.text.encode(), _SCHEME)
        except (InvalidSignature, ValueError):
            return False
        return True

    def add(self, signed: Signed) -> None:
        """What the authority did not sign, or a newer version wrote, is passed over."""
        try:
            record = _decoder.decode(signed.text)
        except (ValueError, RecursionError):
            return
        if isinstance(record, Machine) and record.all_roles:
            record = structs.replace(record, roles=record.all_roles, all_roles=())
        key = key_of(record.name)
        before = self._standing.get(key)
        if (before is None or _rank(record, signed) > _rank(*before)) and self.is_genuine(signed):
            if isinstance(record, Person) and record.card_hash:
                self._cards[record.card_hash] = key
            self._standing = {**self._standing, key: (record, signed)}

    def named(self, name: str) -> Record | None:
        """Revoked or not."""
        standing = self._standing.get(key_of(name))
        return standing[0] if standing else None

    def person(self, name: str) -> Person | None:
        record = self.named(name)
        return record if isinstance(record, Person) and not record.revoked else None

    def card_holder(self, card_hash: str) -> Person | None:
        person = self.person(self._cards.get(card_hash, ""))
        return person if person and person.card_hash == card_hash else None

    def standing(self) -> list[tuple[Record, Signed]]:
        return [pair for _, pair in sorted(self._standing.items())]


def _rank(record: Record, signed: Signed) -> tuple[bool, int, bool, str]:
    # A machine's revocation is final, since its key stays wherever the machine went.
    final = record.revoked and isinstance(record, Machine)
    return final, record.number, record.revoked, signed.text
