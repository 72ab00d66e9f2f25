"""Keeps a node in step with a collector, and tells the collector how the node is."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from msgspec import structs

from station.journal.node import Node
from station.journal.version import own_version
from station.sync import messages, topics
from station.sync.link import Link, LinkSettings
from station.sync.messages import Status
from station.sync.photos.lane import count_unsent
from station.sync.pump import Pump
from station.sync.uplink import Uplink

_log = logging.getLogger(__name__)

_COUNT_EVERY_MS = 500
# A late will from an earlier connection may have overwritten the retained status.
_RESTATE_EVERY_MS = 30_000


@dataclass(frozen=True)
class LinkState:
    in_touch: bool
    waiting: int
    # Since the collector's feed was last known to be up to date; None if never in this run.
    knowledge_age_ms: int | None
    photos_waiting: int = 0


class Follower(Pump):
    def __init__(
        self,
        node: Node,
        settings: LinkSettings,
        describe: Callable[[], Status],
        *,
        hospital: str | None = None,
        forwarding: bool = False,
        standby: bool = False,
    ) -> None:
        """`describe` gives the role, readers and screen; the rest of the status is added here."""
        super().__init__(node)
        # For the collector's readiness page.
        self.concerns: list[str] = []
        self._describe = describe
        self._uplink = Uplink(
            node,
            lambda payload: self.link.publish(topics.up(node.station), payload),
            hospital=hospital,
            forwarding=forwarding,
            standby=standby,
            hand_over=settings.hand_over,
        )
        self.link = Link(
            settings,
            f"{node.station}-{node.run}",
            [topics.down(node.station), topics.COLLECTOR_STATUS],
            (topics.status(node.station), messages.encode(Status(node.run, online=False))),
            self,
        )
        self._stated: Status | None = None
        self._stated_at = self._counted_at = self._waiting = self._photos_waiting = 0
        self._was_answered = False

    def set_hospital(self, hospital: str | None) -> None:
        """The station's role has changed, and with it what the feed should hold."""
        with self.node.lock:
            self._uplink.hospital = hospital
        self.wake()

    @property
    def collecting(self) -> bool:
        """This node is a collector itself. It still seeks others, so that two converge."""
        return self._uplink.serving is not None

    @property
    def refused(self) -> bool:
        return self._uplink.refused

    def serve(self, stations: list[str] | None) -> None:
        """Says whom this node serves as a collector; None if it is none."""
        self._uplink.serving = stations

    def served(self) -> list[str] | None:
        """For a standby: whom the collector served when it last answered, if it said."""
        pong = self._uplink.last_pong
        return pong.serving if pong else None

    def silent_ms(self) -> int:
        return self._uplink.silent_ms

    def other_stand_in(self) -> str | None:
        """The run of a promoted standby with which this node has exchanged everything."""
        uplink, pong = self._uplink, self._uplink.last_pong
        level = uplink.in_touch and uplink.handed_over and uplink.with_stand_in
        return pong.collector if level and pong else None

    def other_answers(self) -> bool:
        return self._uplink.in_touch

    def regular_answers(self) -> bool:
        """The collector that answers is no promoted standby."""
        return self._uplink.in_touch and not self._uplink.with_stand_in

    def collector_version(self) -> str | None:
        """Blank for one that is too old to say, and None until one has answered."""
        pong = self._uplink.last_pong
        return pong.version if pong else None

    def fresh_at(self) -> int | None:
        return self.node.clock.mono_ms() if self.collecting else self._uplink.fresh_at

    def state(self) -> LinkState:
        if self.collecting:
            return LinkState(True, 0, 0)
        fresh_at = self.fresh_at()
        age_ms = None if fresh_at is None else self.node.clock.mono_ms() - fresh_at
        return LinkState(self._uplink.in_touch, self._waiting, age_ms, self._photos_waiting)

    def status(self) -> Status:
        node = self.node
        return structs.replace(
            self._describe(),
            waiting=0 if self.collecting else self._waiting,
            photos_waiting=0 if self.collecting else self._photos_waiting,
            fault=node.fault,
            notices=node.notices[-16:],
            version=own_version(),
            concerns=self.concerns,
        )

    def on_link(self, up: bool) -> None:
        self._stated = None
        if up:
            self._uplink.connected()
        else:
            self._uplink.disconnected()

    def on_message(self, topic: str, payload: bytes) -> None:
        if topic == topics.COLLECTOR_STATUS:
            self._uplink.collector_appeared()
            self._stated = None
        else:
            self._uplink.receive(topic, payload)

    def on_tick(self) -> None:
        if self.link.turned_away:
            self.link.turned_away = False
            self._uplink.turned_away()
        if self._uplink.silent:
            self._uplink.disconnected()
            self.link.drop()
        if self._uplink.answered != self._was_answered:
            self._was_answered = not self._was_answered
            _log.info("the collector %s", "answers" if self._was_answered else "is out of reach")
        try:
            self._uplink.tick()
            self._count()
        finally:
            self._state_status()

    def _count(self) -> None:
        now = self.node.clock.mono_ms()
        # A scan on its way is not waiting, or each would cost two messages of status.
        if not self._waiting and self._uplink.sent_the_rest_since(now - _COUNT_EVERY_MS):
            return
        if now - self._counted_at >= _COUNT_EVERY_MS or self._stated is None:
            self._waiting, self._counted_at = self._uplink.backlog.count(), now
            self._photos_waiting = count_unsent(self.node)

    def _state_status(self) -> None:
        node, now, status = self.node, self.node.clock.mono_ms(), self.status()
        if status != self._stated or now - self._stated_at >= _RESTATE_EVERY_MS:
            self._stated, self._stated_at = status, now
            self.link.publish(topics.status(node.station), messages.encode(status), retain=True)
