"""Carrying events from one journal to another on a stick.

What a file leaves out is left out whole. The reader then has a gap in that run, which the link or
another file fills; an empty stand-in would keep the real event out for good.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from station.collector.placing import follow_tags, place_provisional, undecided
from station.field import envelope, photos_on_sticks, transfer_file
from station.field.envelope import Kind
from station.field.transfer_file import Transfer
from station.incident.care.photos import photo_in
from station.incident.errors import RefusedError
from station.incident.events import codec
from station.incident.events.access import ACCESS, AccessStated, Signed
from station.journal.node import Node
from station.kit.access_log import log_command
from station.kit.enrolment import Enrolment
from station.kit.member import Member
from station.sync.timekeeping import OwnClock

# A scan in the same folder waits while one batch is stored.
_BATCH_EVENTS = 2000


class Exported(NamedTuple):
    file: Path
    events: int
    # Whether or not they are in the file.
    personal: int
    photos: int


def enrolment_for(node: Node, path: Path | None) -> Enrolment | None:
    """A folder that belongs to a kit neither gives nor takes unsigned files."""
    bodies = [event.body for event in node.picture.histories.recorded(*ACCESS)]
    records = [body.record for body in bodies if isinstance(body, AccessStated)]
    if path is None:
        if records:
            raise RefusedError(f"{node.folder} belongs to a kit; add its machine's --enrolment")
        return None
    enrolment = Enrolment.load(path)
    if records and not any(map(Member(enrolment, node).directory.is_genuine, records)):
        raise RefusedError(f"{node.folder} belongs to another kit; check --enrolment and --data")
    return enrolment


def export(node: Node, output: Path, enrolment: Enrolment | None, *, personal: bool) -> Exported:
    """As over the link, an enrolled station passes on only its own events."""
    name = enrolment.machine.name if enrolment else node.station
    own_only = enrolment is not None and not enrolment.machine.may_collect
    if own_only and name != node.station:
        raise RefusedError(
            f"{node.folder} is {node.station}'s, not {name}'s; give its own --enrolment, "
            "or a collector's"
        )
    plain: list[bytes] = []
    secret: list[bytes] = []
    named, hashes = 0, set[str]()
    for row in node.journal.everything():
        event = codec.decode(row.payload)
        if not own_only or event.station == name:
            named += event.personal
            if photo := photo_in(event):
                hashes.add(photo.sha256)
            # People's records hold the hashes of their passwords.
            is_secret = event.personal or isinstance(event.body, AccessStated)
            (secret if is_secret else plain).append(row.payload)
    if not (enrolment or personal):
        secret = []
    file = envelope.destination(output, name, Kind.TRANSFER)
    access = Member(enrolment, node).directory.everything() if enrolment else ()
    transfer_file.write(file, name, plain, secret, enrolment, access)
    if named and secret:
        log_command(node, "transfer export")
    photos = photos_on_sticks.write(node, hashes, file, enrolment) if secret else 0
    return Exported(file, len(plain) + len(secret), named, photos)


def files_in(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    # Other systems leave hidden companions of each file on a stick.
    named = [
        file
        for file in sorted(source.iterdir())
        if file.suffix.lower() == envelope.SUFFIX and not file.name.startswith(".")
    ]
    found = [file for file in named if envelope.kind_of(file) is not Kind.BACKUP]
    if not found:
        raise RefusedError(f"{source} holds no transfer file; is the stick mounted there?")
    return found


def learn_access(node: Node, files: Iterable[Path], enrolment: Enrolment | None) -> None:
    """Before any file is taken, since one may tell that another's writer is revoked."""
    if enrolment is None or not enrolment.file.opening_key:
        return
    member, carried, coming = Member(enrolment, node), [], set[Signed]()
    for file in files:
        # `take` says what is wrong with it.
        with suppress(RefusedError):
            transfer = transfer_file.read(file, enrolment)
            bodies = (event.body for event, _ in transfer.entries)
            stated = [body.record for body in bodies if isinstance(body, AccessStated)]
            carried.append((transfer.station, [*transfer.access, *stated]))
            coming.update(stated)
    directory = member.directory
    before = set(directory.everything())
    for signed in {signed for _, records in carried for signed in records} - before:
        if directory.is_genuine(signed):
            directory.add(signed)
    # Removals come only from those who are in force: a stolen standby can sign any.
    for records in [records for writer, records in carried if not directory.is_out(writer)]:
        for signed in set(records) - before:
            directory.add(signed)
    # What comes as an event need not be recorded again, unless it may decide on a file.
    known = before if any(directory.is_out(writer) for writer, _ in carried) else before | coming
    member.take(signed for signed in directory.everything() if signed not in known)


def take(node: Node, file: Path, enrolment: Enrolment | None) -> tuple[Transfer, int]:
    """Stores nothing unless the whole file is in order. Also returns how many events were new."""
    transfer = transfer_file.read(file, enrolment)
    if enrolment:
        _check_rights(node, file, transfer, Member(enrolment, node))
    entries = transfer.entries
    starts = range(0, len(entries), _BATCH_EVENTS)
    return transfer, sum(node.receive(entries[at : at + _BATCH_EVENTS]) for at in starts)


def place(node: Node, keys: Collection[str | None]) -> None:
    """Join what was scanned offline to its incident. A station leaves that to a collector."""
    waiting = [key for key in undecided(node) if key in keys]
    if waiting and node.journal.state("role") != "station":
        # This run takes its time from the folder's collector, if one has run since the boot.
        node.record()
        if node.picture.clocks.correction(node.run, node.clock.mono_ms()) is None:
            OwnClock(node).check()
        place_provisional(node, waiting, by_hand=waiting)
        follow_tags(node)


def _check_rights(node: Node, file: Path, transfer: Transfer, member: Member) -> None:
    writer = transfer.station
    if transfer.record:
        member.directory.add(transfer.record)
    rights = member.admit(writer)
    if rights is None:
        raise RefusedError(
            f"{file} was signed by {writer}, which is revoked or removed; if you have that "
            "machine's data folder, export it with the collector's --enrolment"
        )
    if rights.relay:
        return
    authors = {event.station for event, _ in transfer.entries}
    runs = {event.run for event, _ in transfer.entries}
    if {*authors, *map(node.station_of, runs)} - {writer, None}:
        raise RefusedError(f"{file} holds events that are not {writer}'s own; export it again")
