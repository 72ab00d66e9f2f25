"""The one file that a station or collector is given."""

import codecs
import logging
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import msgspec
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import Struct

from station.incident.errors import RefusedError
from station.incident.events.access import Signed
from station.incident.events.base import Name
from station.kit import sealing, tls
from station.kit.certificates import agency_on
from station.kit.lists import entries_in
from station.kit.machine_setup import MachineSetup
from station.kit.records import Directory, Machine

_log = logging.getLogger(__name__)

# Room for ten thousand people.
MAX_FILE_BYTES = 8 * 1024 * 1024
SUFFIX = ".enrolment"


class EnrolmentFile(Struct, frozen=True, kw_only=True):
    tagtrail_enrolment: Literal[1]
    name: Name
    authority: str
    key: str
    certificate: str
    # For acting as the collector, with the same key.
    collector_certificate: str | None = None
    # For personal details on a stick. Only those that may collect can open them.
    sealing_key: str = ""
    opening_key: str | None = None
    # The directory when the file was written, so that people can sign in before any contact.
    records: tuple[Signed, ...] = ()
    # Its name and password, for invitations. `tagtrail install` adds it to the copy that it keeps.
    wifi: tuple[str, str] | None = None
    # From a kit that 'tagtrail setup' has prepared. It is for installing, and not for running.
    setup: MachineSetup | None = None
    # The kit's plan, hospitals and units, as events. The machine takes them when it starts.
    lists: tuple[str, ...] = ()

    def as_bytes(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self)) + b"\n"


@dataclass(frozen=True, repr=False)
class Enrolment:
    file: EnrolmentFile
    machine: Machine
    authority_key: ec.EllipticCurvePublicKey

    @classmethod
    def load(cls, path: Path) -> Self:
        with path.open("rb") as opened:
            raw = opened.read(MAX_FILE_BYTES)
        try:
            enrolment = cls._checked(msgspec.json.decode(_as_text(raw), type=EnrolmentFile))
        except (ValueError, OSError, RecursionError, InvalidSignature, RefusedError) as error:
            raise RefusedError(
                f"{path} is not an enrolment file, or is damaged; "
                "write it again with 'tagtrail enroll' or 'tagtrail setup'"
            ) from error
        _keep_private(path)
        return enrolment

    @classmethod
    def _checked(cls, file: EnrolmentFile) -> Self:
        authority = x509.load_pem_x509_certificate(file.authority.encode())
        key = authority.public_key()
        if not isinstance(key, ec.EllipticCurvePublicKey):
            raise ValueError("not our kind of authority")
        machine = Directory(key, file.records).named(file.name)
        if not isinstance(machine, Machine) or machine.name != file.name:
            raise ValueError("the authority does not vouch for this name")
        if machine.may_collect and not file.collector_certificate:
            raise ValueError("a certificate is missing")
        sealing.seal(b"", file.sealing_key)
        entries_in(file.lists)
        for text in filter(None, (file.certificate, file.collector_certificate)):
            x509.load_pem_x509_certificate(text.encode()).verify_directly_issued_by(authority)
            tls.serving(file.key + text)
        return cls(file, machine, key)

    @property
    def kit_id(self) -> str:
        """Tells one agency's collectors from another's on a shared network. It is no secret."""
        authority = x509.load_pem_x509_certificate(self.file.authority.encode())
        return authority.fingerprint(hashes.SHA256()).hex()[:16]

    @property
    def agency(self) -> str:
        return agency_on(x509.load_pem_x509_certificate(self.file.authority.encode()))

    @property
    def identity(self) -> str:
        return self.file.key + self.file.certificate

    @property
    def server_identity(self) -> str:
        """As the collector, if it may be one."""
        return self.file.key + (self.file.collector_certificate or self.file.certificate)


def enrolments_in(folder: Path) -> list[Path]:
    """Those dropped on a card. A Mac leaves a hidden companion beside each."""
    files = (file for file in folder.iterdir() if file.suffix.lower() == SUFFIX)
    return sorted(file for file in files if not file.name.startswith("."))


def _as_text(raw: bytes) -> str:
    """The file may have been through a Windows editor on its way."""
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if wide else "utf-8-sig")


def _keep_private(path: Path) -> None:
    mode = path.stat().st_mode
    if stat.S_ISREG(mode) and mode & 0o007:
        try:
            path.chmod(0o600)
        except OSError:
            _log.warning("anyone on this machine can read %s; run chmod 600 on it", path)
