"""An enrolled station or collector at work: whom it trusts, and whom it lets in."""

import logging
import secrets
from collections.abc import Callable, Iterable, Sequence

from station.incident.errors import NotFoundError, RefusedError
from station.incident.events.access import ACCESS, AccessStated, Signed
from station.incident.events.base import Event
from station.journal.database import JournalError
from station.journal.node import Node
from station.kit import certificates, removals, tls
from station.kit.enrolment import Enrolment
from station.kit.folder import COLLECTOR_HOST
from station.kit.records import Directory, Duty, Machine, Record, is_removable, key_of
from station.kit.removals import LetBack, Removal, Word
from station.sync.address import Address
from station.sync.discovery import Announcer, Finder, Service
from station.sync.hub import Rights
from station.sync.identities import Guard, collector_identity, machine_in
from station.sync.link import LinkSettings
from station.sync.sockets import is_loopback

_log = logging.getLogger(__name__)

# Codes are upper case, so no patient is this hospital's.
NO_HOSPITAL = "none"

_Addresses = Callable[[], Sequence[Address]]


class Member:
    def __init__(self, enrolment: Enrolment, node: Node) -> None:
        self.enrolment = enrolment
        self.directory = Directory(enrolment.authority_key, enrolment.file.records)
        # For the kit to sign, which shows that it is the kit that speaks.
        self.challenge = secrets.token_hex(16)
        self._node = node
        self._in_journal: set[Signed] = set()
        self._events_seen = 0
        with node.lock:
            self._follow_journal()
            node.on_change(self._follow_journal)

    def introduce(self, *, everyone: bool) -> None:
        """Put what the enrolment file knows in the journal, from where it spreads.

        Stations pass on only their own record and revocations, or each would repeat all the rest.
        """
        records = [
            signed
            for record, signed in self.directory.standing()
            if everyone or record.revoked or record.name == self.enrolment.machine.name
        ] + self.directory.words()
        try:
            self.take(records)
        except JournalError as error:
            _log.error("%s", error)

    def take(self, records: Iterable[Signed]) -> int:
        """Record those that the journal lacks, and count them. They hold even if that fails."""
        with self._node.lock:
            new = [signed for signed in dict.fromkeys(records) if signed not in self._in_journal]
            for signed in new:
                self.directory.add(signed)
            if new:
                self._node.record(*map(AccessStated, new))
        return len(new)

    def hand_over(self, digest: str | None, is_there: Callable[[Event], bool]) -> None:
        """Record again whatever the collector lacks, since a station may push only its own events.

        `digest` is of the collector's directory, if it says. Call it under the lock.
        """
        if digest == self.directory.digest:
            return
        events = filter(is_there, self._node.picture.histories.recorded(*ACCESS))
        there = {event.body.record for event in events if isinstance(event.body, AccessStated)}
        if lacking := [each for each in self.directory.everything() if each not in there]:
            self._node.record(*map(AccessStated, lacking))

    def why_kept(self, record: Record) -> str | None:
        """Why an admin at this machine cannot remove them."""
        if record.revoked:
            return f"{record.name} is revoked in the kit, which only the kit can change"
        if record.name == self.enrolment.machine.name:
            return f"{record.name} serves this board; remove it from another collector's"
        if not is_removable(record):
            return f"{record.name} is no station or person; revoke it with the kit"
        return None

    def remove(self, name: str, who: str) -> str:
        """Returns their name as the kit spells it. Repeating it records nothing."""
        with self._node.lock:
            name, now = self._changeable(name), self._node.now()
            if key_of(name) == key_of(who):
                raise RefusedError("you cannot remove yourself; ask another admin")
            if not self.directory.removal_of(name):
                certificate = self.enrolment.file.collector_certificate
                self._say(Removal(who, *now, name=name, certificate=certificate))
        return name

    def let_back(self, name: str) -> str:
        with self._node.lock:
            name, certificate = self._changeable(name), self.enrolment.file.collector_certificate
            for id_ in self.directory.removals_of(name):
                self._say(LetBack(name=name, certificate=certificate, removal=id_))
        return name

    def station_link(self, addresses: _Addresses) -> LinkSettings:
        """For following a collector, as a station or as a scene's collector."""
        return self._link(addresses, self.enrolment.identity)

    def collector_link(self, addresses: _Addresses) -> LinkSettings:
        """For answering stations, on the embedded broker or another."""
        return self._link(addresses, self.enrolment.server_identity)

    def finder(self, listed: Sequence[Address], listen: str) -> Finder:
        return Finder(listed, listen, self.enrolment.kit_id, self._node.run)

    def station_announcer(self, listen: str) -> Announcer:
        return Announcer(listen, [Service(self._node.run, self.enrolment.machine.host)])

    def collector_announcer(
        self, listen: str, broker: Address, *, has_board: bool = True
    ) -> Announcer:
        """A broker on another machine is not announced: stations are given its address."""
        run, host = self._node.run, self.enrolment.machine.host
        is_here = is_loopback(broker.host) or broker.host == listen
        own = (
            Service(run, host, broker.port, self.enrolment.kit_id)
            if is_here
            else Service(run, host)
        )
        return Announcer(listen, [own, Service(run, COLLECTOR_HOST)] if has_board else [own])

    def guard(self) -> Guard:
        context = tls.serving(self.enrolment.server_identity, self.enrolment.file.authority)
        return Guard(context, collector_identity(self.enrolment.machine.name), self.trusts)

    def trusts(self, identity: str) -> bool:
        """Of the holder of one of the authority's certificates."""
        return not self.directory.is_out(machine_in(identity))

    def was_enrolled_to_collect(self, station: str) -> bool:
        """Even if it was revoked since: that must not put out the guests of a lost collector."""
        record = self.directory.named(station)
        return isinstance(record, Machine) and record.may_collect

    def admit(self, station: str) -> Rights | None:
        """The broker has already made sure that the station is who it says."""
        record = self.directory.named(station)
        if self.directory.is_out(station):
            return None
        if record is None:
            # Enrolled since the last news from the kit. Its own record is in its first push.
            return Rights(relay=False, hospital=NO_HOSPITAL)
        if not isinstance(record, Machine) or record.duty is Duty.BROKER:
            return None
        return Rights(relay=record.may_collect, hospital=record.hospital)

    def _link(self, addresses: _Addresses, identity: str) -> LinkSettings:
        context = tls.to_collector(self.enrolment.file.authority, identity)
        return LinkSettings(addresses, context, self.trusts, self.hand_over)

    def _changeable(self, name: str) -> str:
        record = self.directory.named(name)
        if record is None:
            raise NotFoundError("no station or person has that name; choose one from the list")
        if why := self.why_kept(record):
            raise RefusedError(why)
        return record.name

    def _say(self, word: Word) -> None:
        """It counts only once it is on disk: one that a restart forgot would look done."""
        signed = removals.sign(word, certificates.key_from(self.enrolment.file.key))
        self._node.record(AccessStated(signed))

    def _follow_journal(self) -> None:
        # Undone or not: any station can record an undo, and a revocation must outlast that.
        events = self._node.picture.histories.recorded(*ACCESS)
        if len(events) == self._events_seen:
            return
        self._events_seen = len(events)
        for event in events:
            if isinstance(event.body, AccessStated) and event.body.record not in self._in_journal:
                self._in_journal.add(event.body.record)
                self.directory.add(event.body.record)
