"""The views that have a tab only once they have something to show. The menu leads to all."""

from collections.abc import Callable

from station.incident.command.custody import has_bags
from station.incident.events.operations import Team, TeamStated
from station.incident.operations import entries
from station.incident.reunification.lists import lists_of
from station.web.board.scene import Scene

OPTIONAL_VIEWS: dict[str, Callable[[Scene], object]] = {
    "teams": lambda scene: (
        entries.entries_of(scene.incident, TeamStated, Team())
        or entries.searches_of(scene.incident)
        or entries.talk_groups_of(scene.incident)
    ),
    "debrief": lambda scene: scene.incident.closed_at or entries.improvements_of(scene.incident),
    "bags": lambda scene: has_bags(scene.picture, scene.incident),
    "missing": lambda scene: lists_of(scene.incident),
}


def views_in_use(scene: Scene) -> list[str]:
    return [view for view, is_in_use in OPTIONAL_VIEWS.items() if is_in_use(scene)]
