"""An admin's word from the board, where the kit's key is not at hand.

A collector or standby signs it with its own key. It then travels as the kit's records do, so any
machine can carry it and none can forge it. It can only shut out, or take that back.
"""

import base64
import hashlib
import secrets

import msgspec
from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID
from msgspec import Struct, field

from station.incident.events.access import Signed
from station.incident.events.base import Line, Millis, Moment
from station.sync.identities import collector_identity, machine_in

# The same keys sign other things; this keeps one kind of signature from passing for another.
PURPOSE = b"TagTrail removal 1\0"
_SCHEME = ec.ECDSA(hashes.SHA256())


class _Word(Struct, frozen=True, omit_defaults=True, kw_only=True, tag_field="type"):
    name: Line
    # The signer's, as a collector. Without it, the kit has signed.
    certificate: str | None = None


class Removal(_Word, frozen=True, tag="removal"):
    by: Line
    at_ms: Millis
    approximate: bool = False
    # Whoever was cut off by it cannot work out its id.
    salt: Line = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def at(self) -> Moment:
        return Moment(self.at_ms, self.approximate)


class LetBack(_Word, frozen=True, kw_only=True, tag="let_back"):
    """It names the removal, so one that its author did not know of still stands."""

    removal: Line


Word = Removal | LetBack
_decoder: msgspec.json.Decoder[Word] = msgspec.json.Decoder(Word)


def id_of(signed: Signed) -> str:
    return hashlib.sha256(signed.text.encode()).hexdigest()[:32]


def signature_of(text: bytes, key: ec.EllipticCurvePrivateKey, purpose: bytes) -> Signed:
    return Signed(text.decode(), base64.b64encode(key.sign(purpose + text, _SCHEME)).decode())


def is_signed_by(signed: Signed, key: ec.EllipticCurvePublicKey, purpose: bytes) -> bool:
    try:
        signature = base64.b64decode(signed.signature, validate=True)
        key.verify(signature, purpose + signed.text.encode(), _SCHEME)
    except (InvalidSignature, ValueError):
        return False
    return True


def sign(word: Word, key: ec.EllipticCurvePrivateKey) -> Signed:
    return signature_of(msgspec.json.encode(word), key, PURPOSE)


def read(signed: Signed, authority: ec.EllipticCurvePublicKey) -> Word | None:
    """None unless the kit, or one of its collectors or standbys, has signed it."""
    try:
        word = _decoder.decode(signed.text)
        key = _signer(word, authority)
    except (
        ValueError,
        RecursionError,
        InvalidSignature,
        UnsupportedAlgorithm,
        x509.InvalidVersion,
    ):
        return None
    return word if is_signed_by(signed, key, PURPOSE) else None


def _signer(word: Word, authority: ec.EllipticCurvePublicKey) -> ec.EllipticCurvePublicKey:
    if word.certificate is None:
        return authority
    certificate = x509.load_pem_x509_certificate(word.certificate.encode())
    authority.verify(certificate.signature, certificate.tbs_certificate_bytes, _SCHEME)
    (name,) = certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)
    key, machine = certificate.public_key(), machine_in(str(name.value))
    if name.value != collector_identity(machine) or not isinstance(key, ec.EllipticCurvePublicKey):
        raise InvalidSignature
    if machine == word.name:
        raise ValueError("no machine speaks for itself")
    return key
