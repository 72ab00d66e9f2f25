"""What needs Command's attention, with each cure as an address."""

from dataclasses import dataclass
from urllib.parse import urlencode

from station.incident.command import cases
from station.incident.command import exceptions as rules
from station.incident.command.health import Health, StationHealth
from station.incident.events.base import Category
from station.web.board.scene import Scene
from station.web.board.stations import last_heard, network
from station.web.http.wire import Time, time_of


@dataclass(frozen=True, slots=True)
class Cure:
    """Either a page to open, or a body to POST to an address."""

    label: str
    page: str | None = None
    post: str | None = None
    body: dict[str, str] | None = None


@dataclass(frozen=True, slots=True)
class Case:
    text: str
    cures: list[Cure]
    tag: str | None
    category: Category | None
    since: Time | None


@dataclass(frozen=True, slots=True)
class ExceptionGroup:
    """`count` cases of one kind. If `cases` holds fewer, the page `all` shows the rest."""

    kind: str
    severity: rules.Severity
    title: str
    count: int
    cases: list[Case]
    all: str | None = None


def exceptions(scene: Scene, each: int = 4) -> list[ExceptionGroup]:
    """At most `each` patients of each kind."""
    return [
        ExceptionGroup(
            group.kind,
            *rules.KINDS[group.kind],
            group.size,
            [
                Case(text, [_cure(scene, cure) for cure in cures], tag, category, time_of(since))
                for text, cures, tag, category, since in group.cases
            ],
            scene.page("patients", exception=group.kind) if group.of_patients else None,
        )
        for group in rules.exceptions(scene, _health(scene), each)
    ]


def _cure(scene: Scene, cure: cases.Cure) -> Cure:
    key = scene.incident.id
    if isinstance(cure, cases.Do):
        post = f"/api/v1/incidents/{cure.incident or key}/{cure.act}"
        return Cure(cure.label, post=post, body=cure.fields)
    query = {"tag": cure.tag} if cure.tag else {}
    if cure.view in ("record", "care"):
        query |= {"tab": "Treat"} if cure.view == "care" else {}
        return Cure(cure.label, f"/patient?{urlencode({'incident': key, **query})}")
    return Cure(cure.label, cure.view if "/" in cure.view else scene.page(cure.view, **query))


def _health(scene: Scene) -> Health:
    own, collector = network(scene.services), scene.services.collector
    stations = [
        StationHealth(
            each.name,
            each.online,
            last_heard(each),
            each.twin,
            status.fault if status else None,
            [r.detail or r.name for r in status.readers if not r.up] if status else [],
            list(status.notices) if status else [],
            each.revoked,
        )
        for each in (collector.stations() if collector else ())
        for status in [each.status]
    ]
    alerts = [alert for source in scene.services.alert_sources for alert in source()]
    # A list that may be old has a notice of its own, above every view.
    notices = tuple(scene.services.node.notices)
    return Health(own.collector, own.linked, own.fault, notices, own.set_aside, stations, alerts)
