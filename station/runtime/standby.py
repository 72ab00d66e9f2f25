"""A scene station that also runs a collector's parts, for as long as it is promoted."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from station.checkpoint.running import Station
from station.collector.promotion import Promotion
from station.incident.errors import RefusedError
from station.journal.database import JournalError
from station.journal.projection import keep_receiving

if TYPE_CHECKING:
    from station.collector.running import Collector
    from station.runtime.vigil import Vigil

_log = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.5
# Of two that took over by themselves, one gives way at once. The other waits this long for that.
_GIVES_WAY_AFTER_MS = 20_000
_TWO_COLLECTORS = "Two collectors are running, and each passes everything to the other."
_TOOK_OVER = "The collector fell silent, so {} has taken over. Keep it switched on."
_NOT_NEEDED = "the collector answers and no incident is under way; stop the collector first"


class Standby:
    def __init__(
        self,
        station: Station,
        start_collecting: Callable[[ExitStack], str],
        collector: Callable[[], "Collector | None"],
        vigil: "Vigil | None" = None,
    ) -> None:
        self._collector = collector
        self._vigil = vigil
        self._rival_since: int | None = None
        self._notice: str | None = None
        self._failure: str | None = None
        self._station = station
        self._node = station.node
        self._start_collecting = start_collecting
        self._promotion = Promotion(station.node)
        self._parts: ExitStack | None = None
        self._lock = threading.Lock()

    def serve_until(self, stop: threading.Event) -> None:
        self._station.take_over = self._take_over
        try:
            self._look()
            while not stop.wait(_LOOK_EVERY_S):
                self._look()
        finally:
            self._station.take_over = None
            with self._lock:
                self._end()

    def _take_over(self) -> None:
        self._promotion.ask()
        self._look()
        if not self._promotion.wanted:
            raise RefusedError(self._promotion.refusal)

    def _look(self) -> None:
        """Start or stop collecting, as the journal asks. A failing disk is reported elsewhere."""
        with self._lock, suppress(JournalError):
            if self._promotion.wanted and self._needless():
                self._promotion.withdraw(_NOT_NEEDED)
            elif self._gives_way():
                self._promotion.withdraw()
            elif self._parts is None and self._is_time() and not self._promotion.wanted:
                _log.warning("the collector is silent, and other stations agree")
                self._promotion.ask(by_itself=True)
            wanted = self._promotion.wanted
            if wanted and self._parts is None:
                self._begin()
            elif self._parts is not None and not wanted:
                self._end()
                _log.info("no longer the collector")
                self._node.receive((), with_state={"role": "station"})
            self._tell()

    def _is_time(self) -> bool:
        if self._station.follower.other_answers():
            self._failure = None
        try:
            return self._vigil is not None and self._vigil.is_time()
        except JournalError:
            raise
        except RefusedError as error:
            self._fail(error)
            return False

    def _gives_way(self) -> bool:
        """To another standby that has taken over. What a person asked for is never undone."""
        rival = self._station.follower.other_stand_in() if self._parts is not None else None
        if rival is None or not self._promotion.by_itself:
            self._rival_since = None
            return False
        now = self._node.clock.mono_ms()
        self._rival_since = self._rival_since or now
        return rival < self._node.run or now - self._rival_since >= _GIVES_WAY_AFTER_MS

    def _needless(self) -> bool:
        """Never in mid-incident: a collector that failed once may fail again."""
        with self._node.lock:
            return self._station.follower.regular_answers() and not self._node.filer().current()

    def _begin(self) -> None:
        parts = ExitStack()
        self._rest()
        self._node.keep(keep_receiving)
        try:
            addresses = self._start_collecting(parts)
        except RefusedError as error:
            self._fail(error)
            self._promotion.withdraw(str(error))
            return
        self._parts, self._failure = parts, None
        self._station.follower.serve([])
        _log.info("took over as collector; %s", addresses)

    def _end(self) -> None:
        parts, self._parts = self._parts, None
        self._station.follower.serve(None)
        if parts is not None:
            parts.close()
        self._rest()

    def _rest(self) -> None:
        if self._vigil:
            self._vigil.rest()

    def _fail(self, error: RefusedError) -> None:
        _log.error("cannot take over: %s", error)
        self._failure = f"This standby cannot take over as collector: {error}."
        self._rest()

    def _tell(self) -> None:
        """Tells each collector whom the other serves, and people how things stand."""
        follower, collector = self._station.follower, self._collector()
        if collector is None:
            notice = self._failure or (self._vigil.words if self._vigil else None)
        else:
            two = follower.other_answers()
            follower.serve(collector.serving())
            collector.served_there = (follower.served() or ()) if two else None
            took_over = _TOOK_OVER.format(self._node.station) if self._promotion.by_itself else None
            notice = _TWO_COLLECTORS if two else took_over
        if notice != self._notice:
            with self._node.lock:
                others = [each for each in self._node.notices if each != self._notice]
                self._node.notices[:] = [*others, notice] if notice else others
            self._notice = notice
