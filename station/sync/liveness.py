"""Whether this process's working threads still get on with their work."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

_BEAT_EVERY_S = 0.5

# For each piece of work under way, its thread and when it last showed progress.
_progress: dict[object, tuple[str, float]] = {}


@contextmanager
def watched_loop() -> Iterator[Callable[[], None]]:
    """For a thread's whole life. The block calls what it is given in every round.

    An exception kills the thread, which from then on counts as stuck.
    """
    key = object()
    _note(key)
    yield partial(_note, key)
    del _progress[key]


@contextmanager
def watched_task() -> Iterator[None]:
    """For work that must end soon, one way or another."""
    key = object()
    _note(key)
    try:
        yield
    finally:
        del _progress[key]


async def watch_event_loop(until: Callable[[], bool]) -> None:
    with watched_loop() as beat:
        while not until():
            beat()
            await asyncio.sleep(_BEAT_EVERY_S)


def stuck(limit_s: float) -> list[str]:
    """The names of the threads that have shown no progress for so long."""
    now = time.monotonic()
    return sorted(name for name, at in _progress.copy().values() if now - at > limit_s)


def _note(key: object) -> None:
    _progress[key] = threading.current_thread().name, time.monotonic()
