"""Finds frames in a byte stream that may hold junk."""

from collections.abc import Callable

# Takes bytes that may start with a frame. Gives that frame's length, 0 if there is no intact frame
# at the start, or None if more bytes are needed. It bounds the length, and so the buffer.
Measure = Callable[[memoryview], int | None]


class Framer:
    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._buffer = b""
        # Whether bytes were dropped since the last frame. The caller may clear it.
        self.skipped = False

    @property
    def waiting(self) -> bool:
        return bool(self._buffer)

    def feed(self, data: bytes) -> list[bytes]:
        self._buffer += data
        return self._take(finished=False)

    def silence(self) -> list[bytes]:
        """Give up on an unfinished frame: it may be junk with whole frames behind it."""
        return self._take(finished=True)

    def _take(self, *, finished: bool) -> list[bytes]:
        frames, view = [], memoryview(self._buffer)
        while view:
            length = self._measure(view)
            if length is None and not finished:
                break
            if length:
                frames.append(bytes(view[:length]))
            self.skipped = not length
            view = view[length or 1 :]
        self._buffer = bytes(view)
        return frames
