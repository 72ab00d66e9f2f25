"""Making the authority's certificates.

A Pi's clock may say anything, on either side of a connection, so every certificate is valid at any
date. One is ended by revoking its name, never by time.
"""

import ipaddress
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from station.incident.errors import RefusedError

# Firefox refuses a certificate that is dated earlier.
_ALWAYS_FROM = datetime(1970, 1, 1, tzinfo=UTC)
# RFC 5280, 4.1.2.5: the date that stands for no expiry.
_ALWAYS_UNTIL = datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC)
_HOST_NAME = re.compile(r"(?=.{1,253}\Z)([a-z0-9-]{1,63}\.)*[a-z0-9-]{1,63}\Z")
_PEM = serialization.Encoding.PEM


def new_key() -> ec.EllipticCurvePrivateKey:
    return ec.generate_private_key(ec.SECP256R1())


def key_text(key: ec.EllipticCurvePrivateKey) -> str:
    plain = serialization.NoEncryption()
    return key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, plain).decode()


def key_from(text: str) -> ec.EllipticCurvePrivateKey:
    key = serialization.load_pem_private_key(text.encode(), None)
    if not isinstance(key, ec.EllipticCurvePrivateKey):
        raise ValueError("not our kind of key")
    return key


def checked_address(text: str) -> str:
    """A host name or IP address that a person wants in a certificate."""
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        name = text.lower()
    # Roles are written as names under .invalid, which nobody may claim as an address.
    if not _HOST_NAME.match(name) or name.endswith(".invalid"):
        raise RefusedError(f"the address {text!r} is no host name or IP address; give one, no port")
    return name


@dataclass(frozen=True)
class Authority:
    key: ec.EllipticCurvePrivateKey
    certificate: x509.Certificate

    @classmethod
    def create(cls, agency: str) -> Self:
        key = new_key()
        name = x509.Name(
            [
                x509.NameAttribute(NameOID.ORGANIZATION_NAME, agency),
                x509.NameAttribute(NameOID.COMMON_NAME, "TagTrail authority"),
            ]
        )
        builder = _builder(name, name, key.public_key(), signs=True)
        return cls(key, builder.sign(key, hashes.SHA256()))

    @classmethod
    def from_text(cls, key: str, certificate: str) -> Self:
        private, public = key_from(key), x509.load_pem_x509_certificate(certificate.encode())
        if private.public_key() != public.public_key():
            raise ValueError("the key is not the certificate's")
        return cls(private, public)

    @property
    def text(self) -> str:
        return self.certificate.public_bytes(_PEM).decode()

    def issue(self, name: str, key: ec.EllipticCurvePrivateKey, addresses: Sequence[str]) -> str:
        subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
        uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
        names = [_general_name(address) for address in dict.fromkeys(addresses)]
        return (
            _builder(subject, self.certificate.subject, key.public_key(), signs=False)
            .add_extension(x509.ExtendedKeyUsage(uses), critical=False)
            .add_extension(x509.SubjectAlternativeName(names), critical=False)
            .add_extension(self._identifier(), critical=False)
            .sign(self.key, hashes.SHA256())
            .public_bytes(_PEM)
            .decode()
        )

    def limited_to(self, addresses: Iterable[str]) -> str:
        """The same name and key, for a browser: it vouches for these web servers and nothing else.

        A kind of name with no permitted entry would be unlimited, so there must be one of each.
        """
        permitted: list[x509.GeneralName] = [x509.RFC822Name("invalid")]
        for name in map(_general_name, sorted(set(addresses))):
            if isinstance(name, x509.IPAddress):
                name = x509.IPAddress(ipaddress.ip_network(name.value))
            permitted.append(name)
        assert {x509.IPAddress, x509.DNSName} <= set(map(type, permitted))
        subject = self.certificate.subject
        return (
            _builder(subject, subject, self.key.public_key(), signs=True)
            .add_extension(x509.NameConstraints(permitted, None), critical=True)
            .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
            .sign(self.key, hashes.SHA256())
            .public_bytes(_PEM)
            .decode()
        )

    def revocation_list(self, bundles: Iterable[bytes]) -> str:
        builder = (
            x509.CertificateRevocationListBuilder()
            .issuer_name(self.certificate.subject)
            .last_update(_ALWAYS_FROM)
            .next_update(_ALWAYS_UNTIL)
            .add_extension(self._identifier(), critical=False)
        )
        for bundle in bundles:
            for certificate in x509.load_pem_x509_certificates(bundle):
                entry = x509.RevokedCertificateBuilder(certificate.serial_number, _ALWAYS_FROM)
                builder = builder.add_revoked_certificate(entry.build())
        return builder.sign(self.key, hashes.SHA256()).public_bytes(_PEM).decode()

    def _identifier(self) -> x509.AuthorityKeyIdentifier:
        return x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key())


def _general_name(address: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(address))
    except ValueError:
        return x509.DNSName(address)


def _builder(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePublicKey, *, signs: bool
) -> x509.CertificateBuilder:
    usage = x509.KeyUsage(
        digital_signature=True,
        key_cert_sign=signs,
        crl_sign=signs,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(issuer)
        .public_key(key)
        .serial_number(x509.random_serial_number())
        .not_valid_before(_ALWAYS_FROM)
        .not_valid_after(_ALWAYS_UNTIL)
        .add_extension(x509.BasicConstraints(signs, 0 if signs else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key), critical=False)
    )


def addresses_in(bundle: bytes) -> set[str]:
    """What these certificates are for or, if an authority's, limited to."""
    found = set[str]()
    for certificate in x509.load_pem_x509_certificates(bundle):
        for extension in (each.value for each in certificate.extensions):
            if isinstance(extension, x509.NameConstraints):
                extension = x509.SubjectAlternativeName(extension.permitted_subtrees or ())
            if isinstance(extension, x509.SubjectAlternativeName):
                found.update(extension.get_values_for_type(x509.DNSName))
                numbers = extension.get_values_for_type(x509.IPAddress)
                found.update(str(number).partition("/")[0] for number in numbers)
    return found


def agency_on(authority: x509.Certificate) -> str:
    return str(authority.subject.get_attributes_for_oid(NameOID.ORGANIZATION_NAME)[0].value)
