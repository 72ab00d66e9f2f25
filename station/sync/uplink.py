"""The station's side of the protocol. It is given messages and the time, and opens no socket."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from station.journal.database import JournalError
from station.journal.node import Node
from station.sync import messages, timekeeping
from station.sync.backlog import Backlog
from station.sync.link import HandOver
from station.sync.messages import PING_EVERY_MS, SILENCE_MS, Ack, Feed, Ping, Pong, Pull, Refusal
from station.sync.outbox import Outbox
from station.sync.pacing import BatchSize
from station.sync.photos.lane import PhotoLane

# A scan waits while a feed is stored, so feeds are kept smaller than pushes.
_LARGEST_FEED_BYTES = 48 * 1024
_CURSOR = "feed-cursor"
FOLLOWED = "followed"
_REFUSED = "refused"


@dataclass
class _Contact:
    """What is known of one collector since it first answered."""

    journal: str
    outbox: Outbox
    heard_at: int
    relay: bool = False
    standing_in: bool = False
    # Collectors that share a database all answer.
    collectors: set[str] = field(default_factory=set)
    size: BatchSize = field(default_factory=lambda: BatchSize(_LARGEST_FEED_BYTES))
    pull: Pull | None = None
    pulled_at: int = 0
    stored_from: str | None = None
    caught_up: bool = False
    access: str | None = None
    offered_access: bool = False
    handed_over: bool = False


class Uplink:
    """Call everything under the node's lock."""

    def __init__(
        self,
        node: Node,
        send: Callable[[bytes], None],
        *,
        hospital: str | None = None,
        forwarding: bool = False,
        standby: bool = False,
        hand_over: HandOver | None = None,
    ) -> None:
        """`forwarding` is for a scene's collector, which wants back only its own incidents."""
        self.backlog = Backlog(node)
        # When the feed was last known to be up to date, on the monotonic clock.
        self.fresh_at: int | None = None
        self._node = node
        self._send = send
        self.hospital = hospital
        self._forwarding = forwarding
        self._standby = standby
        self._photos = PhotoLane(node, send, wants_all=standby or forwarding)
        self._ids = itertools.count(1)
        self._contact: _Contact | None = None
        self._connected_at: int | None = None
        self._pinged_at: int | None = None
        self._cursor: str | None = None
        self._hand_over = hand_over
        # While this node is a collector itself, the stations that it serves.
        self.serving: list[str] | None = None
        self.last_pong: Pong | None = None
        self._answered_at = node.clock.mono_ms()
        self._kept = {FOLLOWED: "", _REFUSED: ""}
        with suppress(JournalError), node.lock:
            self._kept = {key: node.journal.state(key) or "" for key in self._kept}

    @property
    def refused(self) -> bool:
        """Until a collector answers it again, and over restarts."""
        return bool(self._kept[_REFUSED])

    @property
    def silent_ms(self) -> int:
        return self._node.clock.mono_ms() - self._answered_at

    @property
    def handed_over(self) -> bool:
        """The collector has had all that this node held on meeting it."""
        return self._contact is not None and self._contact.handed_over

    def turned_away(self) -> None:
        self._contact = None
        self._keep({_REFUSED: "yes"})

    @property
    def in_touch(self) -> bool:
        """A collector is answering, and its feed has been followed to the end."""
        contact = self._contact
        return contact is not None and contact.caught_up and not self.silent

    @property
    def with_stand_in(self) -> bool:
        return self._contact is not None and self._contact.standing_in

    @property
    def answered(self) -> bool:
        return self._contact is not None and not self.silent

    @property
    def silent(self) -> bool:
        since = self._contact.heard_at if self._contact else self._connected_at
        return since is not None and self._node.clock.mono_ms() - since > SILENCE_MS

    def sent_the_rest_since(self, moment: int) -> bool:
        """All that the collector lacks is in one push, which left after `moment`."""
        return self._contact is not None and self._contact.outbox.sent_the_rest_since(moment)

    def connected(self) -> None:
        self._photos.connected()
        self._contact, self._pinged_at = None, None
        self._connected_at = self._node.clock.mono_ms()

    def disconnected(self) -> None:
        self._contact = self._connected_at = None

    def collector_appeared(self) -> None:
        self._pinged_at = None

    def receive(self, topic: str, payload: bytes) -> None:
        try:
            message = messages.decode(messages.DOWN, payload)
        except messages.MalformedMessageError as error:
            self._node.set_aside(topic, str(error), payload)
            return
        # A copy of this station's card has the same topics, but another run.
        if message.to != self._node.run or self._connected_at is None:
            return
        self._photos.hear(message)
        if isinstance(message, Pong):
            self._meet(message)
        contact = self._contact
        if isinstance(message, Refusal):
            if contact is None or contact.journal == message.journal:
                self.turned_away()
            return
        if contact is None or contact.journal != message.journal:
            return
        contact.heard_at = self._answered_at = self._node.clock.mono_ms()
        if isinstance(message, Pong):
            self._on_pong(contact, message)
        elif isinstance(message, Ack):
            if contact.outbox.acknowledged(message):
                self.backlog.acknowledged(message.runs)
        elif isinstance(message, Feed) and contact.pull and contact.pull.id == message.id:
            self._on_feed(contact, message, topic)
        if contact.caught_up:
            self.fresh_at = contact.heard_at

    def tick(self) -> None:
        if self._connected_at is None:
            return
        now = self._node.clock.mono_ms()
        if contact := self._contact:
            own = self.backlog.own_runs()
            if push := contact.outbox.next_push(next(self._ids), own, contact.relay):
                self._send(messages.encode(push))
            pull = contact.pull
            if pull is None or (pull.hospital, pull.incidents) != (
                self.hospital,
                self._incidents(),
            ):
                self._pull(contact, now)
        if self._pinged_at is None or now - self._pinged_at >= PING_EVERY_MS:
            self._pinged_at = now
            self._send(messages.encode(self._ping(now)))
            self.backlog.save()
        if contact:
            events_wait = contact.outbox.is_busy or not contact.caught_up
            self._photos.tick(contact.journal, self.hospital, events_wait=events_wait)
            if not (events_wait or contact.handed_over):
                self._finish_handing_over(contact)

    def _ping(self, now: int) -> Ping:
        contact = self._contact
        return Ping(
            self._node.run,
            now,
            followed=self._kept[FOLLOWED],
            silent_ms=0 if contact else self.silent_ms,
            refused=self.refused,
            handed_to=contact.journal if contact and contact.handed_over else None,
            standby=self._standby,
            serving=self.serving,
        )

    def _finish_handing_over(self, contact: _Contact) -> None:
        """Only now is it known which access records the collector lacks."""
        if self._hand_over and not contact.offered_access:
            before = self._node.position
            self._hand_over(contact.access, contact.outbox.is_there)
            contact.offered_access = True
            if self._node.position != before:
                return
        contact.handed_over = True
        # Said at once only where a board or another station may be waiting for it.
        if self._hand_over or self.serving is not None:
            self._pinged_at = None

    def _keep(self, values: dict[str, str]) -> None:
        if not values.items() <= self._kept.items():
            self._kept |= values
            with suppress(JournalError):
                self._node.journal.set_state(values)

    def _meet(self, pong: Pong) -> None:
        """Stay with one journal while it answers. Any restart may have changed what it holds."""
        if pong.collector == self._node.run:
            return
        contact = self._contact
        if contact and contact.journal == pong.journal:
            if pong.collector in contact.collectors:
                return
        elif contact and self._node.clock.mono_ms() - contact.heard_at <= 2 * PING_EVERY_MS:
            return
        self._contact = _Contact(
            pong.journal,
            Outbox(self._node, self._forwarding),
            self._node.clock.mono_ms(),
            collectors={pong.collector, *(contact.collectors if contact else ())},
        )

    def _on_pong(self, contact: _Contact, pong: Pong) -> None:
        contact.relay, contact.standing_in = pong.relay, pong.standing_in
        contact.access, self.last_pong = pong.access, pong
        self._keep({FOLLOWED: pong.journal, _REFUSED: ""})
        contact.outbox.overtaken_by(pong.mono)
        if contact.pull and contact.pulled_at < pong.mono and pong.waiting_pull != contact.pull.id:
            contact.pull = None
        timekeeping.learn_from(self._node, pong)

    def _on_feed(self, contact: _Contact, feed: Feed, topic: str) -> None:
        entries = messages.entries_in(feed.events, self._node, topic)
        contact.outbox.came_from_collector(entries)
        if entries:
            try:
                self._node.receive(entries, with_state={self._cursor_key: feed.cursor})
            except JournalError:
                # The pull stays open, so it is repeated at the pace of the pings.
                contact.caught_up = False
                raise
        if feed.more:
            contact.size.full_batch_took(self._node.clock.mono_ms() - contact.pulled_at)
        self._cursor, contact.pull, contact.stored_from = feed.cursor, None, feed.collector
        contact.caught_up |= not feed.more

    def _pull(self, contact: _Contact, now: int) -> None:
        if self._cursor is None or not contact.stored_from:
            self._cursor = self._node.journal.state(self._cursor_key) or ""
        contact.pull = Pull(
            self._node.run,
            next(self._ids),
            self._cursor,
            contact.size.bytes,
            self.hospital,
            self._incidents(),
            contact.stored_from,
            self._standby,
        )
        contact.pulled_at, contact.stored_from = now, None
        self._send(messages.encode(contact.pull))

    @property
    def _cursor_key(self) -> str:
        return f"{_CURSOR}:{self._contact.journal if self._contact else ''}"

    def _incidents(self) -> list[str] | None:
        return sorted(self._node.picture.incidents) if self._forwarding else None
