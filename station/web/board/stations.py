"""How the stations and this machine are."""

from dataclasses import dataclass

from station.collector.roster import StationState
from station.incident.events.base import Moment
from station.journal.database import JournalError
from station.sync.messages import SILENCE_MS
from station.web.entrance.access_list import list_doubt
from station.web.http.wire import Time, time_of
from station.web.services import Services

_PHONE_LISTED_MS = 12 * 3_600_000


@dataclass(frozen=True, slots=True)
class ReaderView:
    name: str
    up: bool
    detail: str


@dataclass(frozen=True, slots=True)
class StationView:
    """All but `online` and `last_heard` is what the station last said of itself."""

    name: str
    online: bool
    last_heard: Time | None
    twin: bool
    role: str | None = None
    hospital: str | None = None
    waiting: int | None = None
    readers: tuple[ReaderView, ...] = ()
    fault: str | None = None
    notices: tuple[str, ...] = ()
    screen: str | None = None
    revoked: bool = False
    place: str | None = None
    # Another collector serves it, and knows the rest.
    elsewhere: bool = False
    photos_waiting: int = 0


@dataclass(frozen=True, slots=True)
class PhoneView:
    """`waiting` is what it last said. One that is not `online` may have stored more since."""

    name: str
    who: str | None
    role: str
    hospital: str | None
    online: bool
    last_heard: Time | None
    waiting: int
    place: str | None = None


@dataclass(frozen=True, slots=True)
class Network:
    """`collector` is false on a station, which hears of no others. `linked`: to the broker."""

    collector: bool
    linked: bool
    fault: str | None
    notices: tuple[str, ...]
    set_aside: int | None
    stations: list[StationView]
    phones: list[PhoneView]


def network(services: Services) -> Network:
    node, collector = services.node, services.collector
    try:
        with node.guarded():
            set_aside = node.journal.set_aside_count()
    except JournalError:
        set_aside = None
    return Network(
        collector=collector is not None,
        linked=collector.linked if collector else _follows(services),
        fault=node.fault,
        notices=tuple(filter(None, [*node.notices, list_doubt(services)])),
        set_aside=set_aside,
        stations=[_view(state) for state in collector.stations()] if collector else [],
        phones=_phones(services),
    )


def _phones(services: Services) -> list[PhoneView]:
    now, mono = services.node.now(), services.node.clock.mono_ms()
    views = [
        PhoneView(
            seen.phone.node.station,
            seen.who,
            seen.post.role,
            seen.post.hospital,
            seen.is_online(mono),
            time_of(Moment((now.ms - mono + seen.heard_at) // 1000 * 1000, now.approximate)),
            seen.waiting,
            seen.post.name,
        )
        for seen in services.phones.all()
        if seen.heard_at is not None and mono - seen.heard_at <= _PHONE_LISTED_MS
    ]
    return sorted(views, key=lambda view: (view.who or "", view.name))


def _follows(services: Services) -> bool:
    fresh_at = services.station.follower.fresh_at() if services.station else None
    return fresh_at is not None and services.node.clock.mono_ms() - fresh_at <= SILENCE_MS


def last_heard(state: StationState) -> Moment | None:
    """To the second, so that it is not news each time that it is worked out."""
    heard = state.last_heard
    return Moment(heard.ms // 1000 * 1000, heard.approximate) if heard else None


def _view(state: StationState) -> StationView:
    status, heard = state.status, time_of(last_heard(state))
    if status is None:
        return StationView(
            state.name,
            state.online,
            heard,
            state.twin,
            revoked=state.revoked,
            elsewhere=state.elsewhere,
        )
    return StationView(
        state.name,
        state.online,
        heard,
        state.twin,
        role=status.role,
        hospital=status.hospital,
        place=status.place,
        waiting=status.waiting,
        photos_waiting=status.photos_waiting,
        readers=tuple(ReaderView(each.name, each.up, each.detail) for each in status.readers),
        fault=status.fault,
        notices=tuple(status.notices),
        screen=status.screen,
        revoked=state.revoked,
    )
