"""What a collector lacks of this journal, worked out afresh for each connection."""

from collections.abc import Collection, Iterable

from msgspec import Raw

from station.incident.events.base import Event
from station.journal.node import Node
from station.journal.store import Entry
from station.sync.messages import Ack, Push
from station.sync.pacing import BatchSize

_LARGEST_PUSH_BYTES = 256 * 1024
# No event is shorter, and no entry in `holds` longer.
_SMALLEST_EVENT_BYTES = 150
_HOLD_BYTES = 32


class Outbox:
    """One push is under way at a time, so a lost one leaves no gap."""

    def __init__(self, node: Node, forwarded: bool) -> None:
        self._node = node
        self._forwarded = forwarded
        self._size = BatchSize(_LARGEST_PUSH_BYTES)
        # Per run, the number up to which the collector has, or was offered, all that is held.
        self._offered: dict[str, int] = {}
        self._under_way: tuple[Push, dict[str, int], int] | None = None
        self._last_said_more = False

    @property
    def is_busy(self) -> bool:
        return self._under_way is not None

    def next_push(self, id_: int, own: Collection[str], relay: bool) -> Push | None:
        if self._under_way:
            return None
        extents, room = self._node.extents, self._size.bytes
        push, reach = Push(self._node.run, id_, forwarded=self._forwarded), dict[str, int]()
        due = [run for run, e in extents.items() if e.highest > self._offered.get(run, -1)]
        for run in sorted(due, key=lambda run: (run != self._node.run, run not in own)):
            if room <= 0:
                push.more = True
                break
            if run not in self._offered:
                push.holds[run], push.more = extents[run].contiguous, True
                room -= _HOLD_BYTES
            elif relay or run in own:
                room, reach[run] = self._fill(push, run, room)
                push.more |= reach[run] < extents[run].highest
        if not (push.events or push.holds or self._last_said_more):
            return None
        self._under_way = push, reach, self._node.clock.mono_ms()
        return push

    def is_there(self, event: Event) -> bool:
        return event.seq <= self._offered.get(event.run, 0)

    def acknowledged(self, ack: Ack) -> bool:
        if self._under_way is None or self._under_way[0].id != ack.id:
            return False
        (push, reach, sent_at), self._under_way = self._under_way, None
        self._last_said_more = push.more
        for run in (*push.holds, *reach):
            # What was offered and refused is not offered again, so that it blocks nothing.
            self._offered[run] = max(ack.runs.get(run, 0), reach.get(run, 0))
        if push.more and push.events:
            self._size.full_batch_took(self._node.clock.mono_ms() - sent_at)
        return True

    def sent_the_rest_since(self, moment: int) -> bool:
        return bool(self._under_way and not self._under_way[0].more and self._under_way[2] > moment)

    def overtaken_by(self, ping_sent_at: int) -> None:
        """A later ping has been answered, so the push or its answer was lost."""
        if self._under_way and self._under_way[2] < ping_sent_at:
            self._under_way = None

    def came_from_collector(self, entries: Iterable[Entry]) -> None:
        """Call before storing them: they need not be sent back."""
        extents = self._node.extents
        for event, _ in entries:
            held = extents[event.run].highest if event.run in extents else 0
            offered = self._offered.get(event.run, 0)
            if offered >= held:
                self._offered[event.run] = max(offered, event.seq)

    def _fill(self, push: Push, run: str, room: int) -> tuple[int, int]:
        reach = self._offered[run]
        for row in self._node.journal.of_run(run, reach, room // _SMALLEST_EVENT_BYTES + 1):
            if room <= 0:
                break
            push.events.append(Raw(row.payload))
            room, reach = room - len(row.payload), row.seq
        return room, reach
