"""Real journals and checkpoints in the test's own process, with a clock that it controls."""

from firmware_bridge.reads import Read
from station.checkpoint.checkpoint import Checkpoint, Post
from station.collector import placing
from station.incident.events import codec
from station.incident.events.base import Role
from station.incident.events.lifecycle import IncidentInfo, IncidentOpened
from station.incident.tags import TagRules
from station.journal.clock import Clock
from station.journal.node import Node, new_id
from station.journal.projection import keep_all
from station.journal.store import Entry
from station.sync.timekeeping import OwnClock

# 2026-03-14 14:00:00 UTC
START_MS = 1_773_496_800_000


class HandClock(Clock):
    def __init__(self):
        self.elapsed_ms = 0
        self.wall_error_ms = 0
        self.boots = 0

    def advance(self, *, seconds=0, minutes=0, hours=0, days=0):
        self.elapsed_ms += int((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000)

    def wall_ms(self):
        return START_MS + self.elapsed_ms + self.wall_error_ms

    def mono_ms(self):
        return 1000 + self.elapsed_ms

    def boot(self, folder):
        return f"{folder.name}-{self.boots}"


class Desk:
    """A collector's node, and checkpoints that record straight into it."""

    def __init__(self, folder, name="desk"):
        self.clock = HandClock()
        self.data = folder / name
        self.node = Node.running(self.data, name, keep=keep_all, clock=self.clock)
        OwnClock(self.node).check()
        self._checkpoints = {}

    @property
    def incident(self):
        """The newest."""
        return self.node.picture.all_incidents()[-1]

    def open(self, name="Bus crash", **info):
        key = new_id()
        self.node.record(IncidentOpened(IncidentInfo(name=name, **info)), incident=key)
        self.clock.advance(seconds=1)
        return self.node.picture.incident(key)

    def record(self, *bodies, incident=None):
        return self.node.record(*bodies, incident=(incident or self.incident).id)

    def checkpoint(self, name):
        """`name` is a role, maybe with "-2" or ":PLACE" added, or a hospital's code."""
        if name not in self._checkpoints:
            role, place = name.partition(":")[0].partition("-")[0], name.partition(":")[2] or None
            post = Post(Role(role), name=place) if role.islower() else Post(Role.HOSPITAL, name)
            self._checkpoints[name] = Checkpoint(self.node, post, TagRules(), self.clock.mono_ms)
        return self._checkpoints[name]

    def scan(self, name, *texts):
        feedback = [self.checkpoint(name).read(Read(text)) for text in texts]
        placing.place_provisional(self.node, placing.undecided(self.node))
        return feedback[-1]

    def play(self, scenario):
        began_ms = self.clock.elapsed_ms
        names = {post.name: post.hospital or post.name for post in scenario.posts}
        for step in scenario.steps:
            self.clock.elapsed_ms = began_ms + int(step.at_s * 1000)
            self.scan(names[step.station], *step.texts)

    def close(self):
        self.node.close()


def entries_of(node):
    return [Entry(codec.decode(row.payload), row.payload) for row in node.journal.everything()]
