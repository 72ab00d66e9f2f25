"""Phones that stand in for a station. With no link they store their acts, and warn of nothing.

The page would warn from its small copy of the picture. That is left out, so only what the server
says on delivery can excuse an error.
"""

from collections.abc import Callable
from typing import Any

from simulators.phone import Json, SimulatedPhone
from simulators.slips.record import REFUSED, Act, Post

# The page asks every second. After a longer pause than this, the drill asks before the next act.
_FRESH_S = 5

_Ask = Callable[[str, str, Json], Any]


class _Phone(SimulatedPhone):
    def __init__(self, post: Post, ask: _Ask, now_s: Callable[[], float]) -> None:
        super().__init__("", post.role, post.hospital, lambda: round(now_s() * 1000))
        self.linked = True
        self.made: dict[int, Act] = {}
        self._ask, self._now_s = ask, now_s
        self._heard_at_s = -float("inf")

    def listen(self) -> None:
        """Delivers what waits, and gives each act its answer."""
        while self.linked and (self.waiting or self._now_s() - self._heard_at_s > _FRESH_S):
            for delivered in self.exchange()["delivered"]:
                act, outcome = self.made[delivered["number"]], delivered["outcome"]
                act.refused = outcome["kind"] == "rejected"
                act.warnings = (REFUSED,) if act.refused else tuple(outcome["codes"])
                act.words = " ".join([outcome["message"], *outcome["cautions"]])
            self._heard_at_s = self._now_s()

    def _post(self, **form: Any) -> Json:
        answer: Json = self._ask("POST", "/api/v1/phones/exchange", form)
        return answer


class Phones:
    """It offers what a site offers for its stations."""

    def __init__(self, ask: _Ask, now_s: Callable[[], float]) -> None:
        self._ask, self._now_s = ask, now_s
        self._phones: dict[Post, _Phone] = {}

    def switch_on(self, post: Post, clock_error_s: float) -> None:
        phone = self._at(post)
        phone.clock_error_ms = round(clock_error_s * 1000)
        phone.reload()

    def switch_off(self, post: Post) -> None:
        self._at(post)

    def restart(self, post: Post) -> None:
        self._at(post).reload()

    def link(self, post: Post, *, up: bool) -> None:
        phone = self._at(post)
        phone.linked = up
        phone.listen()

    def store(self, act: Act, request: Json) -> None:
        phone = self._at(act.post)
        if act.verb == "role":
            phone.post = {"role": act.value, "hospital": None}
        phone.made[phone.store(request, saved=not phone.linked)] = act
        phone.listen()

    def screen(self, post: Post) -> Json:
        """A touch names one of the phone's own acts, since the server may not have answered it."""
        made = self._at(post).made
        scan = max((number for number, act in made.items() if act.verb == "tag"), default=0)
        return {
            "undo": {"key": f"act:{len(made)}"},
            "last": {"patient": {"incident": f"act:{scan}"}},
        }

    def _at(self, post: Post) -> _Phone:
        if post not in self._phones:
            self._phones[post] = _Phone(post, self._ask, self._now_s)
        self._phones[post].listen()
        return self._phones[post]
