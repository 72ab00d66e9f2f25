"""Whether a standby is to act as collector. It is kept in the journal, so it outlasts a restart."""

from station.incident.errors import RefusedError
from station.journal.node import Node

_STANDBY = "standby"
_PROMOTED = "promoted"
_REFUSAL = "promotion-refusal"
_YES = "yes"


class Promotion:
    """The running station and the command each hold one, over the same journal."""

    def __init__(self, node: Node) -> None:
        self._node = node

    def offer(self, is_standby: bool) -> None:
        self._set({_STANDBY: _YES} if is_standby else {_STANDBY: "", _PROMOTED: ""})

    def ask(self) -> None:
        self._require_standby()
        self._set({_PROMOTED: _YES, _REFUSAL: ""})

    def withdraw(self, refusal: str = "") -> None:
        self._require_standby()
        self._set({_PROMOTED: "", _REFUSAL: refusal})

    @property
    def wanted(self) -> bool:
        return self._get(_PROMOTED) == _YES

    @property
    def refusal(self) -> str:
        """Why the station did not do what was last asked."""
        return self._get(_REFUSAL)

    @property
    def in_effect(self) -> bool:
        return self._get("role") == "collector"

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
