"""The collector's side of the protocol. It is given messages and the time, and opens no socket."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from station.journal.node import Node
from station.journal.store import Entry
from station.journal.version import own_version
from station.sync import messages, topics
from station.sync.feed import StationFeed
from station.sync.messages import SILENCE_MS, Ack, Answer, Feed, Ping, Pong, Pull, Push, Refusal
from station.sync.photos import desk
from station.sync.photos.messages import Request

# With many stations each is fed less often and more at once, so that the total stays level.
_FEED_GAP_MS_PER_STATION = 40
# They take turns, since feeding all at once would hold up the scans that come meanwhile.
_FEEDS_AT_ONCE = 3
_FORGET_AFTER_MS = 10 * SILENCE_MS


class Rights(NamedTuple):
    # May pass on events of other stations.
    relay: bool = True
    # Gets personal details of this hospital's patients only, whatever it asks for.
    hospital: str | None = None


class Scene(NamedTuple):
    """A collector that forwards to this one."""

    incidents: frozenset[str]
    heard_at: int


Admit = Callable[[str], Rights | None]


def admit_all(_: str) -> Rights:
    return Rights()


@dataclass
class _Peer:
    station: str
    run: str
    feed: StationFeed
    heard_at: int = 0
    hospital: str | None = None
    pull: Pull | None = None
    # The station is waiting to hear that it has everything.
    owed_answer: bool = True
    fed_at: int = 0


class Hub:
    """Call everything under the node's lock."""

    def __init__(
        self,
        node: Node,
        send: Callable[[str, bytes], None],
        on_stored: Callable[[str, Push, list[Entry]], None],
        admit: Admit = admit_all,
        *,
        standing_in: bool = False,
        on_ping: Callable[[str, Ping], None] = lambda *_: None,
    ) -> None:
        """`on_ping` hears a station before `admit` decides on it."""
        # For pongs: a digest of the access records, and the stations that are online.
        self.access: Callable[[], str | None] = lambda: None
        self.serving: list[str] | None = None
        self._tell_of_ping = on_ping
        # By name, all that have been heard in this run.
        self.scenes: dict[str, Scene] = {}
        self._standing_in = standing_in
        self._node = node
        self._send = send
        self._on_stored = on_stored
        self._admit = admit
        self._peers: dict[tuple[str, str], _Peer] = {}
        self._identity: str | None = None
        self._next_turn_at = 0
        # Pushes that came since the last tick share one commit. Pings keep their place behind them.
        self._pushes: list[tuple[_Peer, Push, Rights]] = []
        self._pings: list[tuple[_Peer, Ping, Rights]] = []

    def receive(self, topic: str, payload: bytes) -> str | None:
        """Returns the run that spoke, if the message was in order."""
        station = topics.station_of(topic)
        try:
            message = messages.decode(messages.UP, payload)
        except messages.MalformedMessageError as error:
            self._node.set_aside(topic, str(error), payload)
            return None
        if isinstance(message, Ping):
            self._tell_of_ping(station, message)
        rights = self._admit(station)
        if rights is None:
            # The first release would set a refusal aside.
            if isinstance(message, Ping) and message.followed is not None:
                refusal = Refusal(message.run, self._journal_id())
                self._send(topics.down(station), messages.encode(refusal))
            return None
        peer = self._peers.get((station, message.run))
        if peer is None:
            peer = _Peer(station, message.run, StationFeed(self._node))
            self._peers[station, message.run] = peer
        peer.heard_at = self._node.clock.mono_ms()
        if isinstance(message, Pull) and message.incidents is not None and rights.relay:
            self.scenes[station] = Scene(frozenset(message.incidents), peer.heard_at)
        elif scene := self.scenes.get(station):
            self.scenes[station] = scene._replace(heard_at=peer.heard_at)
        if isinstance(message, Ping):
            self._pings.append((peer, message, rights))
        elif isinstance(message, Push):
            self._pushes.append((peer, message, rights))
        elif isinstance(message, Request):
            if message.collector == self._node.run:
                journal = self._journal_id()
                self._answer(peer, desk.answer_to(message, self._node, journal, rights.hospital))
        else:
            peer.hospital = rights.hospital or message.hospital
            peer.feed.start(message, peer.hospital)
            peer.pull = message
            peer.owed_answer |= message.stored_from is None
        return message.run

    def tick(self) -> None:
        pushes, pings, self._pushes, self._pings = self._pushes, self._pings, [], []
        try:
            self._on_pushes(pushes)
        finally:
            for ping in pings:
                self._on_ping(*ping)
        self._feed_those_due(self._node.clock.mono_ms())

    def _feed_those_due(self, now: int) -> None:
        turn_ms = _FEED_GAP_MS_PER_STATION
        self._next_turn_at = max(self._next_turn_at, now - (_FEEDS_AT_ONCE - 1) * turn_ms)
        for key, peer in sorted(self._peers.items(), key=lambda item: item[1].fed_at):
            if now - peer.heard_at > _FORGET_AFTER_MS:
                del self._peers[key]
            elif peer.pull is None or now - peer.heard_at > SILENCE_MS:
                continue
            elif peer.owed_answer:
                self._feed(peer, peer.pull, now)
            elif (
                self._next_turn_at <= now
                and now - peer.fed_at >= turn_ms * len(self._peers)
                and peer.feed.has_news()
            ):
                self._feed(peer, peer.pull, now)
                self._next_turn_at += turn_ms if peer.pull is None else 0

    def _on_ping(self, peer: _Peer, ping: Ping, rights: Rights) -> None:
        node = self._node
        mono = node.clock.mono_ms()
        now = node.picture.clocks.at(node.run, mono, node.clock.wall_ms())
        pong = Pong(
            to=peer.run,
            journal=self._journal_id(),
            collector=node.run,
            mono=ping.mono,
            utc=now.ms,
            offset=now.ms - mono,
            trusted=not now.approximate,
            relay=rights.relay,
            waiting_pull=peer.pull.id if peer.pull else None,
            standing_in=self._standing_in,
            photos=len(node.photos.held()),
            access=self.access(),
            serving=self.serving if ping.standby else None,
            version=own_version(),
        )
        self._answer(peer, pong)

    def _on_pushes(self, pushes: list[tuple[_Peer, Push, Rights]]) -> None:
        taken = []
        for peer, push, rights in pushes:
            source = topics.up(peer.station)
            entries = messages.entries_in(push.events, self._node, source)
            runs = {*push.holds, *(entry.event.run for entry in entries)}
            allowed = entries if rights.relay else self._own_only(peer, entries, source)
            taken.append((peer, push, allowed, runs))
        if everything := [entry for _, _, entries, _ in taken for entry in entries]:
            before = self._node.position
            new = self._node.receive(everything)
            if len(pushes) == 1 and self._node.position == before + new:
                pushes[0][0].feed.pass_over_own(before)
        for each in taken:
            self._acknowledge(*each)

    def _acknowledge(self, peer: _Peer, push: Push, entries: list[Entry], runs: set[str]) -> None:
        node, holds = self._node, peer.feed.holds
        holds.update(push.holds)
        for event, _ in entries:
            if holds.get(event.run, 0) == event.seq - 1:
                holds[event.run] = event.seq
        marks = {run: node.extents[run].contiguous if run in node.extents else 0 for run in runs}
        self._answer(peer, Ack(peer.run, self._journal_id(), push.id, marks))
        self._on_stored(peer.station, push, entries)

    def _own_only(self, peer: _Peer, entries: list[Entry], source: str) -> list[Entry]:
        """A station may neither sign as another nor add to another's run."""
        runs = {event.run for event, _ in entries}
        taken = {run for run in runs if self._node.station_of(run) not in (None, peer.station)}
        own: list[Entry] = []
        foreign: list[Entry] = []
        for entry in entries:
            is_own = entry.event.station == peer.station and entry.event.run not in taken
            (own if is_own else foreign).append(entry)
        if foreign:
            self._node.set_aside(source, "another station's event", foreign[0].payload)
        return own

    def _feed(self, peer: _Peer, pull: Pull, now: int) -> None:
        if (rights := self._admit(peer.station)) is None:
            peer.pull = None
            return
        # A newly enrolled station's rights can become known while its pull waits.
        peer.hospital = rights.hospital or pull.hospital
        events, more = peer.feed.take(pull, peer.hospital)
        if events or (peer.owed_answer and not more):
            peer.pull, peer.owed_answer, peer.fed_at = None, more, now
            cursor = peer.feed.cursor()
            self._answer(
                peer,
                Feed(peer.run, self._journal_id(), self._node.run, pull.id, cursor, events, more),
            )

    def _answer(self, peer: _Peer, message: Answer) -> None:
        self._send(topics.down(peer.station), messages.encode(message))

    def _journal_id(self) -> str:
        if self._identity is None:
            self._identity = self._node.journal.identity()
        return self._identity
