"""Encrypting for the kit's collectors and standbys, so that a lost stick names nobody.

Every machine has the public key and can seal. Only those that may collect can open.
"""

import base64

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

_KEY_BYTES = 32
# Each message has a key of its own, so the nonce can stay the same.
_NONCE = bytes(12)


def keys_of(authority: ec.EllipticCurvePrivateKey) -> tuple[str, str]:
    """The sealing and the opening key. Derived, so that the kit has no further secret to keep."""
    secret = authority.private_numbers().private_value.to_bytes(_KEY_BYTES)
    opening = X25519PrivateKey.from_private_bytes(_derived(secret, b"TagTrail opening key 1"))
    return _text(opening.public_key().public_bytes_raw()), _text(opening.private_bytes_raw())


def seal(plain: bytes, sealing_key: str) -> bytes:
    once, reader = X25519PrivateKey.generate(), base64.b64decode(sealing_key)
    sender = once.public_key().public_bytes_raw()
    shared = once.exchange(X25519PublicKey.from_public_bytes(reader))
    return sender + _cipher(shared, sender, reader).encrypt(_NONCE, plain, None)


def unseal(sealed: bytes, opening_key: str) -> bytes:
    """Raises ValueError if it was changed, or sealed for another kit."""
    key = X25519PrivateKey.from_private_bytes(base64.b64decode(opening_key))
    sender, reader = sealed[:_KEY_BYTES], key.public_key().public_bytes_raw()
    shared = key.exchange(X25519PublicKey.from_public_bytes(sender))
    try:
        return _cipher(shared, sender, reader).decrypt(_NONCE, sealed[_KEY_BYTES:], None)
    except InvalidTag as error:
        raise ValueError("it cannot be opened with this key") from error


def _cipher(shared: bytes, sender: bytes, reader: bytes) -> ChaCha20Poly1305:
    return ChaCha20Poly1305(_derived(shared, b"TagTrail sealed 1" + sender + reader))


def _derived(secret: bytes, purpose: bytes) -> bytes:
    return HKDF(hashes.SHA256(), _KEY_BYTES, salt=None, info=purpose).derive(secret)


def _text(key: bytes) -> str:
    return base64.b64encode(key).decode()
