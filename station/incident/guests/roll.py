"""Who was invited to which incident, and whose right has ended."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from station.incident.events.base import Event, Moment
from station.incident.events.guests import (
    GUESTS,
    GuestJoined,
    GuestLeft,
    GuestRemoved,
    GuestsInvited,
    InvitationsWithdrawn,
    WifiNamed,
)
from station.incident.events.patient import Entered, Loaded
from station.incident.events.places import PlaceScan
from station.incident.filing.filer import HOUR_MS
from station.incident.fold.ordering import in_order
from station.incident.patient import Patient
from station.incident.picture import Picture

LIFE_HOURS = 12
# For this long after joining, a phone can still hand in what it holds.
SESSION_DAYS = 14
MARK = "(guest "
_MARK_CHARS = 6

Why = Literal["closed", "expired", "withdrawn", "removed"]
_WORDS: dict[Why, str] = {
    "closed": "this incident is closed",
    "expired": f"the invitation has run out after {LIFE_HOURS} hours; ask Command for a new one",
    "withdrawn": "Command has withdrawn the invitation; ask for a new one",
    "removed": "Command has removed this phone from the incident",
}


class Ending(NamedTuple):
    at: Moment
    why: Why

    @property
    def words(self) -> str:
        return _WORDS[self.why]


@dataclass(frozen=True)
class Invitation:
    id: str
    incident: str
    expires_at: Moment
    replaced: bool = False
    ended: Ending | None = None

    @property
    def admits(self) -> bool:
        return not (self.replaced or self.ended)


@dataclass(frozen=True)
class Guest:
    id: str
    name: str
    agency: str
    incident: str
    # A correction of the clock does not make them another visitor.
    joined_at: Moment = field(compare=False)
    invitation: str = field(compare=False)
    # None once they have signed out, or it is too old.
    session: str | None = field(default=None, repr=False)
    removed: bool = False
    ended: Ending | None = None

    @property
    def mark(self) -> str:
        return self.id[:_MARK_CHARS].upper()

    @property
    def signature(self) -> str:
        """What their acts bear. Two guests may give one name, but no name may hold `MARK`."""
        return f"{self.name}, {self.agency} {MARK}{self.mark})"

    def made(self, event: Event) -> bool:
        return _signature_on(event) == self.signature

    def has_scanned(self, patient: Patient) -> bool:
        """A scan that was taken back no longer counts."""
        return patient.incident == self.incident and self.signature in _scanners_of(patient)


class ScansByGuest:
    """An incident's index: how many patients each has scanned, by signature."""

    def __init__(self) -> None:
        self.patients: Counter[str] = Counter()

    def count(self, patient: Patient, step: int) -> None:
        self.patients.update(dict.fromkeys(_scanners_of(patient), step))


@dataclass(frozen=True)
class Roll:
    # Both the oldest first.
    invitations: dict[str, Invitation]
    guests: dict[str, Guest]
    wifi: WifiNamed | None
    # How soon time alone changes it.
    holds_for_ms: int

    def standing(self, incident: str) -> Invitation | None:
        """The one to show."""
        found = (each for each in self.to(incident) if each.admits)
        return max(found, key=lambda each: each.expires_at.ms, default=None)

    def has_mark_of(self, id_: str) -> bool:
        return any(each.startswith(id_[:_MARK_CHARS]) for each in self.guests)

    def to(self, incident: str) -> list[Invitation]:
        return [each for each in self.invitations.values() if each.incident == incident]

    def at(self, incident: str) -> list[Guest]:
        return [each for each in self.guests.values() if each.incident == incident]


def roll_of(
    picture: Picture, now: Moment, age_ms: Callable[[Event], int], trusted: Callable[[str], bool]
) -> Roll:
    """Only what `trusted` stations said counts, and no undo: any station can record one."""
    said = [event for event in picture.histories.recorded(*GUESTS) if trusted(event.station)]
    invitations: dict[str, Invitation] = {}
    joined: dict[str, tuple[GuestJoined, Event]] = {}
    first_joined: dict[str, Moment] = {}
    withdrawn: dict[str, Moment] = {}
    removed: dict[str, Moment | None] = {}
    replaced, left, wifi, lives_ms = set[str](), set[str](), None, [HOUR_MS]
    for event in in_order(said, picture.when):
        at = picture.when(event)
        match body := event.body:
            case GuestsInvited() if incident := picture.incident(body.incident):
                lives_ms.append(left_ms := LIFE_HOURS * HOUR_MS - age_ms(event))
                expiry = Moment(now.ms + left_ms, now.approximate or at.approximate)
                expired = Ending(expiry, "expired") if left_ms <= 0 else None
                ended = _first(expired, incident.closed_at, "closed")
                invitations[body.id] = Invitation(body.id, incident.id, expiry, ended=ended)
                replaced.update(body.replaces)
            case InvitationsWithdrawn():
                withdrawn = dict.fromkeys(body.ids, at) | withdrawn
            case GuestJoined():
                joined[body.id] = body, event
                first_joined.setdefault(body.id, at)
                left.discard(body.id)
            case GuestRemoved():
                removed[body.id] = at if body.removed else None
            case GuestLeft():
                left.add(body.id)
            case WifiNamed():
                wifi = body
    for id_, each in invitations.items():
        ended = _first(each.ended, withdrawn.get(id_), "withdrawn")
        invitations[id_] = replace(each, replaced=id_ in replaced, ended=ended)
    guests = {}
    for id_, (body, event) in joined.items():
        if invitation := invitations.get(body.invitation):
            lives_ms.append(left_ms := SESSION_DAYS * 24 * HOUR_MS - age_ms(event))
            guests[id_] = Guest(
                id_,
                body.name,
                body.agency,
                invitation.incident,
                first_joined[id_],
                invitation.id,
                body.session if left_ms > 0 and id_ not in left else None,
                removed.get(id_) is not None,
                _first(invitation.ended, removed.get(id_), "removed"),
            )
    return Roll(invitations, guests, wifi, min(ms for ms in lives_ms if ms > 0))


def _scanners_of(patient: Patient) -> set[str]:
    scans = (e for e in patient.events if isinstance(e.body, Entered | Loaded | PlaceScan))
    return set(filter(None, map(_signature_on, scans)))


def _signature_on(event: Event) -> str | None:
    """Where the act was made may follow it."""
    name, mark, rest = (event.who or "").partition(MARK)
    return f"{name}{mark}{rest.partition(')')[0]})" if mark else None


def _first(ended: Ending | None, at: Moment | None, why: Why) -> Ending | None:
    return min(filter(None, [ended, Ending(at, why) if at else None]), default=None)
