"""Telling the person who plugged a stick in how it went: by sound and light, and on the pages."""

import queue
import threading
from collections.abc import Callable
from datetime import datetime

from firmware_bridge.reads import Signal
from station.journal.node import Node

# Twice, which no scan's answer is. The pause lets the first be heard to its end.
_SIGNALS = {True: (Signal.GOOD, 0.8), False: (Signal.NOT_RECORDED, 1.8)}
_SHOWN_S = {True: 60.0, False: 600.0}
# An unmounting follows its transfer at once, so older words are another stick's.
_WORDS_LAST_MS = 60_000
_MAX_WORDS = 400
_USUAL_CURE = "Try it again, or try another one, formatted as FAT32 and named TAGTRAIL."


class StickSignals:
    def __init__(self, node: Node, sound: Callable[[Signal], None]) -> None:
        self._node = node
        self._sound = sound
        self._ended: queue.SimpleQueue[tuple[bool, str] | None] = queue.SimpleQueue()
        self._said = True, "", 0
        self._stopping = threading.Event()

    def worked(self, done: bool, words: str) -> None:
        self._said = done, words, self._node.clock.mono_ms()

    def ended(self, done: bool, words: str | None) -> None:
        (was_done, said, at), self._said = self._said, (True, "", 0)
        # A transfer may succeed and its unmounting fail.
        if was_done != done or self._node.clock.mono_ms() - at > _WORDS_LAST_MS:
            said = "" if done else _USUAL_CURE
        # With the time, since the board keeps a notice dismissed by its words.
        now = f"{datetime.fromtimestamp(self._node.now().ms / 1000).astimezone():%H:%M}"
        head = f"The stick is done ({now}): take it out." if done else f"The stick FAILED ({now})."
        self._ended.put((done, f"{head} {(words or said)[:_MAX_WORDS]}".strip()))

    def run(self) -> None:
        shown, shown_s = None, None
        while not self._stopping.is_set():
            try:
                ended = self._ended.get(timeout=shown_s)
            except queue.Empty:
                ended = None
            with self._node.lock:
                if shown:
                    self._node.notices.remove(shown)
                shown, shown_s = (ended[1], _SHOWN_S[ended[0]]) if ended else (None, None)
                if shown:
                    self._node.notices.append(shown)
            if ended:
                signal, pause_s = _SIGNALS[ended[0]]
                for _ in range(2):
                    self._sound(signal)
                    self._stopping.wait(pause_s)

    def stop(self) -> None:
        self._stopping.set()
        self._ended.put(None)
