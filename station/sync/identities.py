"""Who a certificate's holder is, and the topics that this gives them on any broker."""

import ssl
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from station.sync import topics


class TopicRights(NamedTuple):
    publish: tuple[str, ...]
    read: tuple[str, ...]


COLLECTOR_RIGHTS = TopicRights(
    (topics.down("+"), topics.COLLECTOR_STATUS), (topics.ALL_UP, topics.ALL_STATUS)
)


def station_rights(name: str) -> TopicRights:
    return TopicRights(
        (topics.up(name), topics.status(name)), (topics.down(name), topics.COLLECTOR_STATUS)
    )


def identity_in(certificate: Mapping[str, Any] | None) -> str:
    """The common name in a certificate as the ssl module describes it."""
    parts = (certificate or {}).get("subject", ())
    return next((str(value) for part in parts for key, value in part if key == "commonName"), "")


def collector_identity(machine: str) -> str:
    """A machine follows a collector under its bare name, and acts as one under this."""
    return f"{machine}@collector"


def machine_in(identity: str) -> str:
    return identity.partition("@")[0]


@dataclass(frozen=True)
class Guard:
    """What the embedded broker needs to keep strangers out and stations to their own topics."""

    tls: ssl.SSLContext
    # Other collectors and standbys are only stations here.
    collector: str
    trusts: Callable[[str], bool]
    on_refusal: Callable[[str], None] = lambda _: None

    def admits(self, identity: str) -> bool:
        is_station = bool(identity) and machine_in(identity) == identity
        return (is_station or identity == self.collector) and self.trusts(identity)

    def may_publish(self, identity: str, topic: str) -> bool:
        return self.admits(identity) and _among(topic, self._rights(identity).publish)

    def may_read(self, identity: str, topic: str) -> bool:
        """`topic` may be a filter, which then must lie wholly within the rights."""
        return self.admits(identity) and _among(topic, self._rights(identity).read)

    def _rights(self, identity: str) -> TopicRights:
        return COLLECTOR_RIGHTS if identity == self.collector else station_rights(identity)


def _among(topic: str, allowed: tuple[str, ...]) -> bool:
    parent, _, last = topic.rpartition("/")
    return topic in allowed or (last != "#" and f"{parent}/+" in allowed)
