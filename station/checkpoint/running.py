"""The running station: readers in, signals out, and the link to the collector."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from firmware_bridge.reads import Read, ReaderState, Unreadable
from firmware_bridge.supervisor import Readers
from station.checkpoint.checkpoint import Checkpoint, Post
from station.checkpoint.feedback import Feedback
from station.incident.tags import TagRules
from station.journal.node import Node
from station.sync.follower import Follower
from station.sync.link import LinkSettings
from station.sync.messages import ReaderStatus, Status

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Hardware:
    readers: Sequence[str] = ()
    profile_folder: Path | None = None
    signals: str | None = None


class Station:
    def __init__(
        self, node: Node, post: Post, rules: TagRules, hardware: Hardware, link: LinkSettings
    ) -> None:
        self.node = node
        self.rules = rules
        self.screen_url: str | None = None
        self.follower = Follower(node, link, self._describe, hospital=post.hospital)
        self.checkpoint = Checkpoint(node, post, rules, self.follower.fresh_at)
        self.readers = Readers(
            hardware.readers,
            on_input=self._on_input,
            on_state=self._on_state,
            profile_folder=hardware.profile_folder,
            signals=hardware.signals,
            accepts=self.checkpoint.accepts,
        )
        self._feedback_listeners: list[Callable[[Feedback], None]] = []
        self._reader_listeners: list[Callable[[ReaderState], None]] = []

    def on_feedback(self, listener: Callable[[Feedback], None]) -> None:
        self._feedback_listeners.append(listener)

    def on_reader(self, listener: Callable[[ReaderState], None]) -> None:
        self._reader_listeners.append(listener)

    def start(self) -> None:
        self.checkpoint.resume()
        self.readers.start()
        self.follower.start()

    def stop(self) -> None:
        self.readers.stop()
        self.follower.stop()

    def announce(self, feedback: Feedback, reader: str | None = None) -> None:
        self.readers.signal(feedback.signal, reader)
        if feedback.fault:
            _log.error("NOT RECORDED: %s", feedback.message)
        for listener in self._feedback_listeners:
            listener(feedback)

    def _on_input(self, reader: str, read: Read | Unreadable) -> None:
        try:
            feedback = self.checkpoint.read(read)
        except Exception:
            # Whatever went wrong, the operator must not walk on believing it was recorded.
            _log.exception("a read could not be handled")
            feedback = Feedback("rejected", "an error in TagTrail; scan again", fault=True)
        self.announce(feedback, reader)

    def _on_state(self, state: ReaderState) -> None:
        _log.info("reader %s is %s", state.name, "up" if state.up else f"down: {state.detail}")
        self.follower.wake()
        for listener in self._reader_listeners:
            listener(state)

    def _describe(self) -> Status:
        post = self.checkpoint.post
        return Status(
            self.node.run,
            online=True,
            role=post.role,
            hospital=post.hospital,
            readers=[ReaderStatus(r.name, r.up, r.detail) for r in self.readers.states()],
            screen=self.screen_url,
        )
