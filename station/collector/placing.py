"""Putting scans in the right incident when their station could not know it."""

from collections.abc import Collection

from station.incident.events.lifecycle import IncidentJoined
from station.incident.moving import misfiled_arrivals, move
from station.journal.node import Node


def place_provisional(node: Node, keys: Collection[str]) -> None:
    """Decide where each of these provisional incidents belongs, the oldest first."""
    with node.lock:
        filings = [node.picture.filings[key] for key in keys]
        for key in [
            f.key for f in sorted(filings, key=lambda f: (f.opened_at or (0, True), f.key))
        ]:
            if node.picture.filings[key].undecided:
                node.incident(key)
                home = node.filer().home_for(node.picture.filings[key])
                node.record(IncidentJoined(home), incident=key)


def undecided(node: Node) -> list[str]:
    return [key for key, filing in node.picture.filings.items() if filing.undecided]


def rehome_arrivals(node: Node, since_version: int) -> None:
    """Move arrivals that a hospital took for walk-ins to the incident that sent them."""
    with node.lock:
        if sum(incident.is_open for incident in node.picture.incidents.values()) < 2:
            return
        filings = node.picture.filings
        current = [each for each in node.filer().current() if not filings[each.id].undecided]
        tags = {tag for incident in current for tag in incident.changed_since(since_version)}
        for source, patient, target in list(misfiled_arrivals(current, tags)):
            node.record_past(move(source, patient, target, node.now()))
