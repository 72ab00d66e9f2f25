"""The kit's stations and people, for an admin's board. No hash leaves the machine."""

from dataclasses import dataclass

from station.web.http.wire import Time, time_of
from station.web.services import Services


@dataclass(frozen=True, slots=True)
class Listed:
    """`revoked` is the kit's word, and `removed_by` an admin's from a board."""

    name: str
    kind: str
    roles: tuple[str, ...]
    hospital: str | None
    revoked: bool
    removed_by: str | None
    removed_at: Time | None
    removable: bool


@dataclass(frozen=True, slots=True)
class AccessList:
    why_not: str | None
    listed: list[Listed]


def why_not(services: Services) -> str:
    if services.collector is None:
        return "only the collector can do this; open its board, or let a standby take over"
    return "this collector runs without the agency's kit, so it has no list of stations and people"


def access_list(services: Services) -> AccessList:
    if services.door is None:
        return AccessList(why_not(services), [])
    from station.kit.records import Machine

    member, listed = services.door.member, []
    for record in member.directory.records():
        removal = member.directory.removal_of(record.name)
        kind, roles = (
            (str(record.duty), record.roles)
            if isinstance(record, Machine)
            else ("person", (record.role,))
        )
        listed.append(
            Listed(
                record.name,
                kind,
                tuple(map(str, roles)),
                record.hospital,
                record.revoked,
                removal.by if removal else None,
                time_of(removal.at) if removal else None,
                member.why_kept(record) is None,
            )
        )
    return AccessList(None, sorted(listed, key=lambda each: each.kind == "person"))


def list_doubt(services: Services) -> str:
    """Empty unless this collector's list may be old."""
    return (services.door and services.door.doubt_in_words()) or ""
