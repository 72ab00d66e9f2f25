"""Sizes batches to the link, so that one never takes long enough to look like silence."""

_SMALLEST_BYTES = 2 * 1024
_FIRST_BYTES = 4 * 1024
_QUICK_MS = 700
_SLOW_MS = 4000


class BatchSize:
    def __init__(self, largest_bytes: int) -> None:
        self.bytes = _FIRST_BYTES
        self._largest = largest_bytes

    def full_batch_took(self, ms: int) -> None:
        if ms < _QUICK_MS:
            self.bytes = min(self.bytes * 2, self._largest)
        elif ms > _SLOW_MS:
            self.bytes = max(self.bytes // 2, _SMALLEST_BYTES)
