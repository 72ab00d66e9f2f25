"""A token bucket."""

import time


class Allowance:
    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second = per_second
        self._burst = burst
        self._left = float(burst)
        self._counted_at = time.monotonic()

    def take(self) -> bool:
        if self.wait_s() > 0:
            return False
        self._left -= 1
        return True

    def give_back(self) -> None:
        self._left += 1

    def wait_s(self) -> float:
        """Until one can be taken."""
        now = time.monotonic()
        self._left = min(self._left + (now - self._counted_at) * self._per_second, self._burst)
        self._counted_at = now
        return max(1 - self._left, 0) / self._per_second
