"""The collector's side of the protocol. It is given messages and the time, and opens no socket."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from station.journal.node import Node
from station.journal.store import Entry
from station.sync import messages, topics
from station.sync.feed import StationFeed
from station.sync.messages import SILENCE_MS, Ack, Feed, Ping, Pong, Pull, Push

# With many stations each is fed less often and more at once, so that the total stays level.
_FEED_GAP_MS_PER_STATION = 20
_FORGET_AFTER_MS = 10 * SILENCE_MS


class Rights(NamedTuple):
    # May pass on events of other stations.
    relay: bool = True
    # Gets personal details of this hospital's patients only, whatever it asks for.
    hospital: str | None = None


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
    ) -> None:
        self._standing_in = standing_in
        self._node = node
        self._send = send
        self._on_stored = on_stored
        self._admit = admit
        self._peers: dict[tuple[str, str], _Peer] = {}
        self._identity: str | None = None

    def receive(self, topic: str, payload: bytes) -> str | None:
        """Returns the run that spoke, if the message was in order."""
        station = topics.station_of(topic)
        try:
            message = messages.decode(messages.UP, payload)
        except messages.MalformedMessageError as error:
            self._node.set_aside(topic, str(error), payload)
            return None
        rights = self._admit(station)
        if rights is None:
            return None
        peer = self._peers.get((station, message.run))
        if peer is None:
            peer = _Peer(station, message.run, StationFeed(self._node))
            self._peers[station, message.run] = peer
        peer.heard_at = self._node.clock.mono_ms()
        if isinstance(message, Ping):
            self._on_ping(peer, message, rights)
        elif isinstance(message, Push):
            self._on_push(peer, message, rights)
        else:
            peer.hospital = rights.hospital or message.hospital
            peer.feed.start(message, peer.hospital)
            peer.pull = message
            peer.owed_answer |= message.stored_from is None
        return message.run

    def tick(self) -> None:
        now = self._node.clock.mono_ms()
        gap_ms = _FEED_GAP_MS_PER_STATION * len(self._peers)
        for key, peer in list(self._peers.items()):
            if now - peer.heard_at > _FORGET_AFTER_MS:
                del self._peers[key]
            elif (
                peer.pull
                and now - peer.heard_at <= SILENCE_MS
                and (peer.owed_answer or (now - peer.fed_at >= gap_ms and peer.feed.has_news()))
            ):
                self._feed(peer, peer.pull, now)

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
        )
        self._answer(peer, pong)

    def _on_push(self, peer: _Peer, push: Push, rights: Rights) -> None:
        node, source = self._node, topics.up(peer.station)
        entries = messages.entries_in(push.events, node, source)
        runs = {*push.holds, *(entry.event.run for entry in entries)}
        if not rights.relay:
            entries = self._own_only(peer, entries, source)
        if entries:
            node.receive(entries)
        holds = peer.feed.holds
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

    def _answer(self, peer: _Peer, message: Pong | Ack | Feed) -> None:
        self._send(topics.down(peer.station), messages.encode(message))

    def _journal_id(self) -> str:
        if self._identity is None:
            self._identity = self._node.journal.identity()
        return self._identity
