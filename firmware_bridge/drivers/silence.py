"""Tells a decoder, which has no clock, when its device has fallen silent."""

import time
from collections.abc import Callable
from typing import Protocol

from firmware_bridge.reads import Read, Unreadable


class _Decoder(Protocol):
    @property
    def patience_s(self) -> float | None: ...

    def feed(self, data: bytes) -> list[Read | Unreadable]: ...

    def silence(self) -> list[Read | Unreadable]: ...


class SilenceTimer:
    """Silence is a wait that found nothing, never a difference between two arrival times.

    So a busy machine that reads late does not cut a scan in two.
    """

    def __init__(self) -> None:
        self._heard_at = time.monotonic()

    def poll(
        self, decoder: _Decoder, read: Callable[[float], bytes | None], timeout_s: float
    ) -> list[Read | Unreadable]:
        """`read` gives None after silence, and no bytes for activity that typed nothing."""
        patience_s = decoder.patience_s
        left_s = None if patience_s is None else self._heard_at + patience_s - time.monotonic()
        data = read(timeout_s if left_s is None else max(0.0, min(left_s, timeout_s)))
        if data is not None:
            self._heard_at = time.monotonic()
            return decoder.feed(data)
        return decoder.silence() if left_s is not None and left_s <= timeout_s else []
