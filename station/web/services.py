"""The running parts that pages and API routes work on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request

from station.checkpoint.running import Station
from station.collector.running import Collector
from station.incident.incident import Incident
from station.incident.tags import TagRules
from station.journal.node import Node


class Alert(NamedTuple):
    """Trouble outside the picture that Command should see, in words with no personal details."""

    text: str
    tag: str | None = None
    # A page where it can be cured.
    link: str | None = None


@dataclass
class Services:
    node: Node
    # A station that has taken over as collector has both.
    station: Station | None = None
    collector: Collector | None = None
    # For extra checkpoints on a collector. A station's use its own.
    tag_rules: TagRules = field(default_factory=TagRules)
    alert_sources: list[Callable[[], list[Alert]]] = field(default_factory=list)

    def incident(self, key: str) -> Incident:
        incident = self.node.incident(key)
        if incident is None:
            raise HTTPException(404, "there is no such incident; choose one from the list")
        return incident


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


Running = Annotated[Services, Depends(_services)]
