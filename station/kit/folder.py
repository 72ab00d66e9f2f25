"""The kit: a folder with the authority's key and everything that it has issued."""

import fcntl
import os
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import msgspec
from msgspec import structs

from station.incident.errors import RefusedError
from station.incident.events.access import Signed
from station.incident.events.base import NAME_PATTERN
from station.kit import certificates, records, removals, sealing
from station.kit.certificates import Authority, agency_on
from station.kit.enrolment import EnrolmentFile
from station.kit.records import Directory, Duty, Machine, Person, Record
from station.kit.removals import LetBack
from station.kit.tls import COLLECTOR_NAME
from station.sync.identities import collector_identity

# What browsers call whichever machine is the collector, and its address as an access point.
COLLECTOR_HOST = "tagtrail.local"
_ACCESS_POINT = "10.42.0.1"
_OWN_MACHINE = ("localhost", "127.0.0.1", "::1")
_ANY_COLLECTOR = (COLLECTOR_NAME, COLLECTOR_HOST, _ACCESS_POINT)
_KEY, _CERTIFICATE, _RECORDS, _ISSUED = "authority.key", "authority.crt", "records.json", "issued"
_FOR_BROWSERS = "browsers.crt"
_REMOVALS = "removals"
# X.509 allows 64 bytes for an organisation.
_MAX_AGENCY_BYTES = 64
_MAX_PERSON_CHARS = 60


def write_private(path: Path, content: bytes) -> None:
    """Whole or not at all, and for its owner only."""
    if path.exists() and not path.is_file():
        raise RefusedError(f"cannot write {path}, which is no ordinary file; give a file's name")
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.unlink(missing_ok=True)
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        try:
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise RefusedError(
            f"cannot write {path}: {error.strerror}; choose another place"
        ) from error


def holds_kit(folder: Path) -> bool:
    return (folder / _KEY).is_file()


def checked_person_name(text: str) -> str:
    name = " ".join(text.split())
    if not (name.isprintable() and 1 <= len(name) <= _MAX_PERSON_CHARS):
        raise RefusedError(f"a name has 1 to {_MAX_PERSON_CHARS} printable characters; correct it")
    return name


class Kit:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # Of whom a collector has turned out to know more than this copy of the kit did.
        self.missed: set[str] = set()
        if not holds_kit(folder):
            raise RefusedError(f"{folder} holds no kit; check --kit, or run 'tagtrail init'")
        try:
            key, certificate = ((folder / name).read_text() for name in (_KEY, _CERTIFICATE))
            self.authority = Authority.from_text(key, certificate)
            kept = msgspec.json.decode((folder / _RECORDS).read_bytes(), type=list[Signed])
            self.directory = Directory(self.authority.key.public_key(), kept)
            if len(self.directory.standing()) != len(kept):
                raise ValueError("a record was altered")
            for file in (folder / _REMOVALS).glob("[!.]*.json"):
                self.directory.add(msgspec.json.decode(file.read_bytes(), type=Signed))
        except (ValueError, TypeError) as error:
            raise self._damaged() from error

    @classmethod
    def create(cls, folder: Path, agency: str) -> Self:
        if (
            not (agency.strip() and agency.isprintable())
            or len(agency.encode()) > _MAX_AGENCY_BYTES
        ):
            raise RefusedError(
                f"the agency's name (--agency) takes 1 to {_MAX_AGENCY_BYTES} bytes; correct it"
            )
        if folder.is_dir() and any(folder.iterdir()):
            raise RefusedError(
                f"{folder} is not empty, and a kit is never overwritten; choose another folder"
            )
        (folder / _ISSUED).mkdir(mode=0o700, parents=True)
        folder.chmod(0o700)
        authority = Authority.create(agency)
        write_private(folder / _CERTIFICATE, authority.text.encode())
        write_private(folder / _RECORDS, b"[]\n")
        write_private(folder / _KEY, certificates.key_text(authority.key).encode())
        kit = cls(folder)
        kit.renew_browsers_file()
        return kit

    @classmethod
    @contextmanager
    def changing(cls, folder: Path) -> Iterator[Self]:
        """Commands take turns, so that none loses another's record."""
        cls(folder)
        with (folder / _KEY).open("rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield cls(folder)

    @property
    def agency(self) -> str:
        return agency_on(self.authority.certificate)

    @property
    def certificate_file(self) -> Path:
        return self.folder / _CERTIFICATE

    @property
    def browsers_file(self) -> Path:
        return self.folder / _FOR_BROWSERS

    def given_addresses(self, machine: Machine) -> list[str]:
        """Those that it was last enrolled with, beside what any machine has."""
        named = certificates.addresses_in(self.issued(machine.name).certificate.encode())
        return sorted(named - {machine.host, *_OWN_MACHINE})

    def browser_addresses(self) -> set[str]:
        """A revoked machine's own name is left out, and with it the whole of its certificate."""
        serving = (m for m in self.machines() if not m.revoked and m.duty is not Duty.BROKER)
        try:
            issued = [
                certificates.addresses_in(self._history(m.name).read_bytes()) for m in serving
            ]
        except ValueError as error:
            raise self._damaged() from error
        return {*_ANY_COLLECTOR, *_OWN_MACHINE}.union(*issued)

    def renew_browsers_file(self) -> None:
        """Only when the names have changed, so that browsers need not take it again."""
        wanted = self.browser_addresses()
        with suppress(OSError, ValueError):
            if certificates.addresses_in(self.browsers_file.read_bytes()) == wanted:
                return
        write_private(self.browsers_file, self.authority.limited_to(wanted).encode())

    def machines(self) -> list[Machine]:
        """Revoked or not."""
        return [record for record, _ in self.directory.standing() if isinstance(record, Machine)]

    def signed_records(self) -> tuple[Signed, ...]:
        return tuple(signed for _, signed in self.directory.standing())

    def enroll(
        self, machine: Machine, addresses: Sequence[str] = (), *, anew: bool = False
    ) -> EnrolmentFile:
        """Enrolling a name again, as the same thing, gives it the same key.

        `anew` is for a machine whose key has never left the kit, which may become anything.
        """
        name = machine.name
        if not re.match(NAME_PATTERN, name) or machine.host == COLLECTOR_HOST:
            raise RefusedError(
                f"{name!r} cannot be a machine's name; take up to 40 letters, digits, hyphens "
                "and underscores, other than 'tagtrail'"
            )
        addresses = [certificates.checked_address(address) for address in addresses]
        before = self.directory.named(name)
        if before is None or (anew and not before.revoked):
            self._issue(machine, certificates.key_text(certificates.new_key()), addresses)
            self._state(machine)
        elif before.revoked:
            raise RefusedError(f"{name} was revoked; take a new name, such as {name}-2")
        elif not isinstance(before, Machine) or _fixed(before) != _fixed(machine):
            raise RefusedError(
                f"{before.name} is already enrolled as something else; take a new name, "
                "and revoke the old one if it is no longer used"
            )
        else:
            if addresses:
                self._issue(machine, self.issued(name).key, addresses)
            if before.take_over_after_s != machine.take_over_after_s:
                self._state(machine)
        self.renew_browsers_file()
        sealing_key, opening_key = sealing.keys_of(self.authority.key)
        return structs.replace(
            self.issued(name),
            records=self.directory.everything(),
            sealing_key=sealing_key,
            opening_key=opening_key if machine.may_collect else None,
        )

    def collectors(self, chosen: Sequence[str]) -> Sequence[str]:
        """Who may collect on an external broker: those chosen, else all who are enrolled to."""
        able = [each.name for each in self.machines() if each.may_collect and not each.revoked]
        if not able:
            raise RefusedError(
                "no collector is enrolled; run 'tagtrail enroll NAME --role collector'"
            )
        if unable := [name for name in chosen if name not in able]:
            raise RefusedError(
                f"{unable[0]} is no collector or standby; choose from {', '.join(able)}"
            )
        return chosen or able

    def issued(self, name: str) -> EnrolmentFile:
        try:
            return msgspec.json.decode(self._issued_file(name).read_bytes(), type=EnrolmentFile)
        except ValueError as error:
            raise self._damaged() from error

    def person(self, name: str) -> Person:
        person = self.directory.person(name)
        if person is None and self.directory.removal_of(name):
            raise RefusedError(
                f"{name} was removed on the board; add them again with a new card or password, "
                "or see 'tagtrail kit let-back'"
            )
        if person is None:
            raise RefusedError(f"no person in force is called {name!r}; see 'tagtrail kit list'")
        return person

    def require_unused(self, name: str) -> None:
        """For a new person. A revoked person's name may be used again."""
        if isinstance(self.directory.named(name), Machine):
            raise RefusedError(f"{name} is a machine's name; take another")
        if self.directory.person(name):
            raise RefusedError(
                f"{name} is already in the kit; use 'tagtrail people password' or 'card', "
                "or revoke them first to change their role"
            )

    def admit(self, person: Person) -> None:
        """Add a person, or replace what was said of them."""
        self._state(structs.replace(person, added=person.added or person.number))
        self._end_removals(person.name)

    def learn(self, heard: Iterable[Signed]) -> None:
        """Keep what admins have said on boards, and what another copy of the kit has said."""
        own = self.directory.everything()
        both = Directory(self.authority.key.public_key(), [*own, *set(heard).difference(own)])
        for signed in set(both.words()).difference(own):
            self._keep(signed)
        for record, signed in both.standing():
            if signed in own:
                continue
            # Only the copy that enrolled a machine has its certificates.
            if isinstance(record, Person) or self._history(record.name).exists():
                self._keep(signed)
                self.renew_browsers_file()
            elif record.revoked:
                continue
            self.missed.add(record.name)

    def missed_in_words(self) -> list[str]:
        """A warning, if `learn` has shown this to be an old copy."""
        if not self.missed:
            return []
        return [
            f"This is an old copy of the kit: the collector has later word of "
            f"{', '.join(sorted(self.missed))}, which stands over any change that was made here. "
            "Use the newer copy if you have it, or else check each of them in this one."
        ]

    def let_back(self, name: str) -> Record:
        """Overrule a removal on the board. The same card, password or enrolment works again."""
        record = self.directory.named(name)
        if record and record.revoked:
            raise RefusedError(f"{record.name} is revoked; add or enrol them anew")
        if record is None or not self.directory.removal_of(name):
            raise RefusedError(
                f"the kit knows of no removal of {name!r}; check the name, and let it learn "
                "from the collector with 'tagtrail kit send'"
            )
        self._end_removals(record.name)
        return record

    def revoke(self, name: str) -> Record:
        record = self.directory.named(name)
        if record is None:
            raise RefusedError(f"nobody is called {name!r}; see the names with 'tagtrail kit list'")
        if isinstance(record, Person):
            record = structs.replace(record, password_hash=None, card_hash=None, added=0)
        if not record.revoked:
            self._state(structs.replace(record, revoked=True))
        return record

    def revocation_list(self) -> str:
        return self.authority.revocation_list(
            self._history(machine.name).read_bytes()
            for machine in self.machines()
            if machine.revoked
        )

    def _keep(self, signed: Signed) -> None:
        """Each has a file, so it needs no turn."""
        self.directory.add(signed)
        (self.folder / _REMOVALS).mkdir(mode=0o700, exist_ok=True)
        file = self.folder / _REMOVALS / f"{removals.id_of(signed)}.json"
        write_private(file, msgspec.json.encode(signed))

    def _end_removals(self, name: str) -> None:
        ended = [LetBack(name=name, removal=id_) for id_ in self.directory.removals_of(name)]
        self.learn(removals.sign(each, self.authority.key) for each in ended)

    def _issue(self, machine: Machine, key_text: str, addresses: Sequence[str]) -> None:
        name, key = machine.name, certificates.key_from(key_text)
        own = [machine.host, *_OWN_MACHINE, *addresses]
        serving = [*_ANY_COLLECTOR, *own]
        issue = self.authority.issue
        file = EnrolmentFile(
            tagtrail_enrolment=1,
            name=name,
            authority=self.authority.text,
            key=key_text,
            certificate=issue(
                name, key, [COLLECTOR_NAME, *own] if machine.duty is Duty.BROKER else own
            ),
            collector_certificate=(
                issue(collector_identity(name), key, serving) if machine.may_collect else None
            ),
        )
        # Every certificate ever issued is kept, since revoking the name must end them all.
        history = self._history(name)
        issued = file.certificate + (file.collector_certificate or "")
        write_private(
            history, (history.read_bytes() if history.exists() else b"") + issued.encode()
        )
        write_private(self._issued_file(name), file.as_bytes())

    def _state(self, record: Record) -> None:
        last = max((each.number for each, _ in self.directory.standing()), default=0)
        # By the clock too, so that a kit restored from an old copy outranks what it has forgotten.
        number = max(last + 1, time.time_ns() // 1_000_000)
        self.directory.add(records.sign(structs.replace(record, number=number), self.authority.key))
        text = msgspec.json.format(msgspec.json.encode(self.signed_records()))
        write_private(self.folder / _RECORDS, text + b"\n")
        self.renew_browsers_file()

    def _issued_file(self, name: str) -> Path:
        return self.folder / _ISSUED / f"{name}.json"

    def _history(self, name: str) -> Path:
        return self._issued_file(name).with_suffix(".crt")

    def _damaged(self) -> RefusedError:
        return RefusedError(f"the kit in {self.folder} is damaged; restore it from your copy")


def _fixed(machine: Machine) -> Machine:
    """What cannot change under one name."""
    return structs.replace(machine, number=0, take_over_after_s=None)
