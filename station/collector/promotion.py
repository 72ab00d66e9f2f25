"""Whether a standby is to act as collector. It is kept in the journal, so it outlasts a restart."""

import time

from station.incident.errors import RefusedError
from station.journal.folder import in_use
from station.journal.node import Node

_STANDBY = "standby"
_PROMOTED = "promoted"
_BY_ITSELF = "promoted-by-itself"
_REFUSAL = "promotion-refusal"
_YES = "yes"
_PATIENCE_S = 60
_ASK_EVERY_S = 0.1


class Promotion:
    """The running station and the command each hold one, over the same journal."""

    def __init__(self, node: Node) -> None:
        self._node = node

    def offer(self, is_standby: bool) -> None:
        self._set({_STANDBY: _YES} if is_standby else {_STANDBY: "", _PROMOTED: ""})

    def ask(self, *, by_itself: bool = False) -> None:
        self._require_standby()
        self._set({_PROMOTED: _YES, _BY_ITSELF: _YES if by_itself else "", _REFUSAL: ""})

    def withdraw(self, refusal: str = "") -> None:
        self._require_standby()
        self._set({_PROMOTED: "", _REFUSAL: refusal})

    def await_effect(self) -> bool:
        """For a command: waits for the station to do as asked. False if it is not running."""
        name, wanted, deadline = self._node.station, self.wanted, time.monotonic() + _PATIENCE_S
        while in_use(self._node.folder):
            if refusal := self.refusal:
                raise RefusedError(f"{name} did not take over: {refusal}")
            if (self._get("role") == "collector") is wanted:
                return True
            if time.monotonic() > deadline:
                raise RefusedError(f"{name} does not answer; restart it, and it will do as asked")
            time.sleep(_ASK_EVERY_S)
        return False

    @property
    def wanted(self) -> bool:
        return self._get(_PROMOTED) == _YES

    @property
    def by_itself(self) -> bool:
        """No person asked for it."""
        return self._get(_BY_ITSELF) == _YES

    @property
    def refusal(self) -> str:
        """Why the station did not do what was last asked."""
        return self._get(_REFUSAL)

    def _require_standby(self) -> None:
        if self._get(_STANDBY) != _YES:
            raise RefusedError(
                f"{self._node.station} is no standby; use a station that was enrolled "
                "or started with --standby"
            )

    def _get(self, key: str) -> str:
        with self._node.guarded():
            return self._node.journal.state(key) or ""

    def _set(self, values: dict[str, str]) -> None:
        self._node.receive((), with_state=values)
