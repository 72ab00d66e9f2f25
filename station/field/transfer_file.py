"""Events in a file, signed and sealed with a kit. docs/developer/file-formats.md has more."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID
from msgspec import Raw, Struct

from station.field import envelope
from station.field.envelope import Kind
from station.incident.errors import RefusedError
from station.incident.events import codec
from station.incident.events.access import Signed
from station.incident.events.base import Name
from station.journal.store import Entry
from station.kit import certificates, sealing
from station.kit.enrolment import Enrolment
from station.kit.records import Directory

# The same key is used for TLS; this keeps one kind of signature from passing for the other.
_PURPOSE = b"TagTrail transfer 1\0"
_SCHEME = ec.ECDSA(hashes.SHA256())


class _Signature(Struct):
    certificate: str
    # Says what the writer is, to a reader that was enrolled before it.
    record: Signed
    signature: bytes


class _Content(Struct, omit_defaults=True):
    station: Name
    events: list[Raw]
    sealed: bytes | None = None
    # Sealed too: the newest access records that the writer has seen, whoever recorded them.
    access: bytes | None = None


@dataclass(frozen=True)
class Transfer:
    station: str
    entries: list[Entry]
    signed: bool
    # The authority's word on the writer, once the signature has been checked.
    record: Signed | None
    # It holds a sealed part that this reader has no key for.
    left_sealed: bool
    access: Sequence[Signed] = ()


def write(
    path: Path,
    station: str,
    plain: Sequence[bytes],
    secret: Sequence[bytes],
    enrolment: Enrolment | None,
    access: Sequence[Signed] = (),
) -> None:
    """Without an enrolment `secret` is written as plainly as the rest."""
    content = _Content(station, list(map(Raw, plain if enrolment else [*plain, *secret])))
    if enrolment and secret:
        events = msgspec.json.encode(list(map(Raw, secret)))
        content.sealed = sealing.seal(events, enrolment.file.sealing_key)
    if enrolment and access:
        content.access = sealing.seal(msgspec.json.encode(access), enrolment.file.sealing_key)
    text = msgspec.json.encode(content) + b"\n"
    with envelope.writing(path, Kind.TRANSFER) as file:
        file.write(msgspec.json.encode(enrolment and _sign(text, enrolment)) + b"\n")
        file.write(text)


def read(path: Path, enrolment: Enrolment | None) -> Transfer:
    """With an enrolment, only what a machine of its kit has signed."""
    with envelope.reading(path, Kind.TRANSFER) as file:
        first, text = file.readline(), file.read()
    try:
        signature: _Signature | None = msgspec.json.decode(first, type=_Signature | None)
        content = msgspec.json.decode(text, type=_Content)
        record = _vouched(path, signature, text, content.station, enrolment) if enrolment else None
        entries, key = _entries(content.events), enrolment and enrolment.file.opening_key
        if content.sealed and key:
            opened = sealing.unseal(content.sealed, key)
            entries += _entries(msgspec.json.decode(opened, type=list[Raw]))
        access: list[Signed] = []
        if content.access and key:
            access = msgspec.json.decode(sealing.unseal(content.access, key), type=list[Signed])
    except (ValueError, RecursionError, InvalidSignature, codec.MalformedEventError) as error:
        raise envelope.altered(path) from error
    entries.sort(key=lambda entry: entry.event.id)
    left_sealed = bool(content.sealed and not key)
    return Transfer(content.station, entries, signature is not None, record, left_sealed, access)


def _entries(events: Iterable[Raw]) -> list[Entry]:
    return [Entry(codec.decode(payload), payload) for payload in map(bytes, events)]


def _sign(text: bytes, enrolment: Enrolment) -> _Signature:
    file = enrolment.file
    standing = Directory(enrolment.authority_key, file.records).standing()
    record = next(signed for each, signed in standing if each == enrolment.machine)
    signature = certificates.key_from(file.key).sign(_PURPOSE + text, _SCHEME)
    return _Signature(file.certificate, record, signature)


def _vouched(
    path: Path, signature: _Signature | None, text: bytes, station: str, enrolment: Enrolment
) -> Signed:
    if signature is None:
        raise RefusedError(f"{path} is not signed; export it again with the station's --enrolment")
    certificate = x509.load_pem_x509_certificate(signature.certificate.encode())
    authority = x509.load_pem_x509_certificate(enrolment.file.authority.encode())
    try:
        certificate.verify_directly_issued_by(authority)
    except (ValueError, TypeError, InvalidSignature) as error:
        raise RefusedError(f"{path} comes from another kit; import it there") from error
    key = certificate.public_key()
    names = certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)
    if not isinstance(key, ec.EllipticCurvePublicKey) or [n.value for n in names] != [station]:
        raise InvalidSignature
    key.verify(signature.signature, _PURPOSE + text, _SCHEME)
    return signature.record
