"""The running parts that pages and API routes work on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException, Request

from station.actions.acts import Author
from station.checkpoint.phones.fleet import Fleet
from station.checkpoint.running import Station
from station.collector.running import Collector
from station.incident.command.health import Alert
from station.incident.incident import Incident
from station.incident.tags import TagRules
from station.journal.node import Node
from station.kit.guest_list import GuestList
from station.readiness.checks import Equipment
from station.web.http.access import Visitor

if TYPE_CHECKING:
    from station.kit.door import Door


@dataclass
class Services:
    node: Node
    # A station that has taken over as collector has both.
    station: Station | None = None
    collector: Collector | None = None
    # For extra checkpoints on a collector. A station's use its own.
    tag_rules: TagRules = field(default_factory=TagRules)
    alert_sources: list[Callable[[], list[Alert]]] = field(default_factory=list)
    # On an enrolled collector or standby.
    guests: GuestList | None = None
    # On an enrolled collector.
    door: "Door | None" = None
    equipment: Equipment = field(default_factory=Equipment)
    phones: Fleet = field(default_factory=Fleet)
    # A collector with a display lets its own browser in, as every station does.
    own_screen: bool = False

    @property
    def rules(self) -> TagRules:
        return self.station.rules if self.station else self.tag_rules

    def fresh_at(self) -> int | None:
        """When the collector's word was last up to date, if ever."""
        return self.station.follower.fresh_at() if self.station else self.node.clock.mono_ms()

    def incident(self, key: str) -> Incident:
        incident = self.node.incident(key)
        if incident is None:
            raise HTTPException(404, "there is no such incident; choose one from the list")
        return incident

    def author(self, key: str, visitor: Visitor) -> Author:
        return Author(self.node, self.incident(key).id, visitor.name)


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


Running = Annotated[Services, Depends(_services)]
