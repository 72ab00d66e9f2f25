"""The running station: readers in, signals out, and the link to the collector."""

import json
import logging
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from firmware_bridge.reads import Read, ReaderState, Unreadable
from firmware_bridge.supervisor import Readers
from station.actions.acts import acting
from station.checkpoint.checkpoint import Checkpoint, Post
from station.checkpoint.console import Console
from station.checkpoint.feedback import Feedback
from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.incident.events.places import SCANS
from station.incident.tags import TagRules
from station.journal.database import JournalError
from station.journal.node import Node
from station.journal.projection import keep_at_scene, keep_receiving
from station.sync.follower import Follower
from station.sync.link import LinkSettings
from station.sync.liveness import watched_task
from station.sync.messages import ReaderStatus, Status

_log = logging.getLogger(__name__)

# In the journal's state: the post given at the start, and the one chosen on the screen.
_CHOSEN_POST = "chosen-post"
# In its place if either has a role that older versions would fail to read.
_CHOSEN_PLACE = "chosen-place"


@dataclass(frozen=True)
class Hardware:
    readers: Sequence[str] = ()
    profile_folder: Path | None = None
    signals: str | None = None


class Station:
    def __init__(
        self,
        node: Node,
        post: Post,
        rules: TagRules,
        hardware: Hardware,
        link: LinkSettings,
        *,
        allowed_roles: Collection[Role] = tuple(Role),
        allowed_hospital: str | None = None,
        standby: bool = False,
    ) -> None:
        """What is `allowed` limits the change of role on the screen. None allows any hospital."""
        self.node = node
        self.rules = rules
        self.allowed_roles = allowed_roles
        self.allowed_hospital = allowed_hospital
        self.screen_url: str | None = None
        # Makes this station the collector, or raises RefusedError. Offered on the screen if set.
        self.take_over: Callable[[], None] | None = None
        self._started_as = post
        post = self._post_chosen_earlier() or post
        self._hold_incidents(self._started_as, post)
        self.follower = Follower(
            node, link, self._describe, hospital=post.hospital, standby=standby
        )
        self.checkpoint = Checkpoint(node, post, rules, self.follower.fresh_at)
        self.checkpoint.take_post = self.change_post
        self.console = Console(self.checkpoint)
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
        """Called once for each read, and for nothing else."""
        self._feedback_listeners.append(listener)

    def on_reader(self, listener: Callable[[ReaderState], None]) -> None:
        self._reader_listeners.append(listener)

    def announce(self, feedback: Feedback, reader: str | None = None) -> None:
        self.readers.signal(feedback.signal, reader)
        if feedback.fault:
            _log.error("NOT RECORDED: %s", feedback.message)
        for listener in self._feedback_listeners:
            listener(feedback)

    def change_post(self, post: Post) -> None:
        """It lasts over restarts, until the station is started with another role."""
        if not self._allows(post):
            raise RefusedError(
                f"this station is not enrolled for {post.place}; use a station that is"
            )
        started = self._started_as
        chosen = {_CHOSEN_POST: "", _CHOSEN_PLACE: ""}
        parts = [started.role, started.hospital, post.role, post.hospital]
        if {started.role, post.role}.isdisjoint(SCANS):
            chosen[_CHOSEN_POST] = json.dumps(parts)
        else:
            chosen[_CHOSEN_PLACE] = json.dumps([*parts, started.name, post.name])
        with acting(self.node):
            self.node.receive((), with_state=chosen)
            self._hold_incidents(self.checkpoint.post, post)
            self.checkpoint.move_to(post)
            self.console.answers.clear()
        self.follower.set_hospital(post.hospital)
        _log.info("now scanning at %s", post.place)

    def _hold_incidents(self, before: Post, after: Post) -> None:
        """Only a hospital still receives the patients of an incident that is closed."""
        if bool(before.hospital) != bool(after.hospital):
            self.node.keep(keep_receiving if after.hospital else keep_at_scene)

    def _allows(self, post: Post) -> bool:
        return post == self._started_as or (
            post.role in self.allowed_roles
            and (post.hospital is None or self.allowed_hospital in (None, post.hospital))
        )

    def _post_chosen_earlier(self) -> Post | None:
        # A station starts even on a failing disk, and says so at the first scan.
        with suppress(JournalError):
            journal = self.node.journal
            if saved := journal.state(_CHOSEN_POST) or journal.state(_CHOSEN_PLACE):
                started_role, started_hospital, role, hospital, *names = json.loads(saved)
                started = Post(Role(started_role), started_hospital, *names[:1])
                post = Post(Role(role), hospital, *names[1:])
                if started == self._started_as and self._allows(post):
                    return post
                journal.set_state({_CHOSEN_POST: "", _CHOSEN_PLACE: ""})
        return None

    def _on_input(self, reader: str, read: Read | Unreadable) -> None:
        with watched_task():
            feedback = self.console.answer(lambda: self.checkpoint.interpret(read, None))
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
            place=post.name,
            hospital=post.hospital,
            readers=[ReaderStatus(r.name, r.up, r.detail) for r in self.readers.states()],
            screen=self.screen_url,
        )
