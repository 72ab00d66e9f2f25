"""How many of this folder's own scans no collector has acknowledged."""

from collections.abc import Mapping

from station.journal.node import Node


class Backlog:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._acknowledged: dict[str, int] = {}
        self._unsaved: dict[str, int] = {}
        self._runs_seen = 0
        # Per run: counted from after this number, up to this one, with this result.
        self._counted: dict[str, tuple[int, int, int]] = {}

    def own_runs(self) -> Mapping[str, int]:
        if len(self._node.extents) != self._runs_seen:
            self._acknowledged = self._node.journal.own_runs() | self._acknowledged
            self._runs_seen = len(self._node.extents)
        return self._acknowledged

    def acknowledged(self, marks: Mapping[str, int]) -> None:
        own = self.own_runs()
        changed = {run: seq for run, seq in marks.items() if run in own and own[run] != seq}
        self._acknowledged.update(changed)
        self._unsaved.update(changed)

    def save(self) -> None:
        """Only for the count shown after a restart: what is sent never depends on it."""
        if self._unsaved:
            self._node.journal.acknowledge(self._unsaved)
            self._unsaved = {}

    def count(self) -> int:
        return sum(self._count(run, after) for run, after in self.own_runs().items())

    def _count(self, run: str, after: int) -> int:
        extent = self._node.extents.get(run)
        if extent is None or extent.highest <= after:
            return 0
        counted_after, upto, count = self._counted.get(run, (after, after, 0))
        if counted_after != after:
            upto, count = after, 0
        if upto < extent.highest:
            count += self._node.journal.count_filed(run, upto, extent.highest)
        self._counted[run] = after, extent.highest, count
        return count
