"""How well this machine knows the whole picture. Every page is told, and says so."""

from dataclasses import dataclass

from station.web.services import Services


@dataclass(frozen=True, slots=True)
class Contact:
    """`in_touch`: a station with its collector, or a collector with its broker.

    `knowledge_s` is how long ago a station that is out of touch was last up to date; null if it
    has not been since it started. `revoked`: the collector refuses this station. `rival` says
    that another machine is the collector too, or may be; a collector that may therefore lack scans
    is not `in_touch`.
    """

    collector: bool
    in_touch: bool
    knowledge_s: int | None = None
    revoked: bool = False
    rival: str | None = None


def contact_of(services: Services) -> Contact:
    if collector := services.collector:
        if collector.linked and (rivalry := collector.rivalry):
            return Contact(True, not rivalry.behind, rival=rivalry.words)
        return Contact(True, collector.linked)
    if not services.station:
        return Contact(True, True)
    follower = services.station.follower
    link = follower.state()
    if link.in_touch:
        return Contact(False, True)
    age_s = None if link.knowledge_age_ms is None else link.knowledge_age_ms // 1000
    return Contact(False, False, age_s, follower.refused)
