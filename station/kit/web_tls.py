"""The certificate that browsers see: the enrolment's, or the agency's own."""

import ssl
from pathlib import Path
from typing import NamedTuple

from cryptography import x509

from station.incident.errors import RefusedError
from station.kit import tls
from station.kit.enrolment import Enrolment


class WebTls(NamedTuple):
    context: ssl.SSLContext
    # The host names in the certificates.
    names: frozenset[str]


def web_tls(enrolment: Enrolment, certificate: Path | None, key: Path | None) -> WebTls:
    enrolled = tls.serving(enrolment.server_identity)
    names = _names_in(enrolment.server_identity.encode())
    if certificate is None:
        return WebTls(enrolled, names)
    pem = b"\n".join(path.read_bytes() for path in (key, certificate) if path)
    try:
        context, names = tls.serving(pem.decode("ascii", "ignore")), names | _names_in(pem)
    except (ssl.SSLError, ValueError) as error:
        raise RefusedError(
            f"{certificate} cannot be used; give a PEM certificate with --web-certificate, "
            "and its own key, without a passphrase, with --web-key"
        ) from error

    def choose(connection: ssl.SSLSocket | ssl.SSLObject, name: str | None, _: object) -> None:
        # The kit knows a collector by the enrolment alone.
        if name == tls.COLLECTOR_NAME:
            connection.context = enrolled

    context.sni_callback = choose
    return WebTls(context, names)


def _names_in(pem: bytes) -> frozenset[str]:
    return frozenset(
        name.lower()
        for extension in x509.load_pem_x509_certificates(pem)[0].extensions
        if isinstance(extension.value, x509.SubjectAlternativeName)
        for name in extension.value.get_values_for_type(x509.DNSName)
    )
