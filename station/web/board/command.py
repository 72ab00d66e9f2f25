"""Command's own sheet: response, checklists, objectives, ribbon counts, staff and supplies."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import structs

from station.incident.command import levels, records
from station.incident.command.headcount import headcount_of
from station.incident.command.plan import NOTIFICATIONS
from station.incident.events.base import Category
from station.incident.operations.end_notices import end_notices
from station.incident.patients.definitions import Place
from station.web.board.scene import Scene
from station.web.http.wire import Time, Written, event_name, time_of, written


@dataclass(frozen=True, slots=True)
class Duty:
    duty: str
    done_at: Time | None
    done_by: str | None


@dataclass(frozen=True, slots=True)
class RoleView:
    role: str
    title: str
    holder: str | None
    since: Time | None
    duties: list[Duty]


@dataclass(frozen=True, slots=True)
class RibbonReport:
    area: str
    ribbons: dict[Category, int]
    at: Time


@dataclass(frozen=True, slots=True)
class StaffView:
    """For the patients who are still at the scene."""

    operation: str
    als: int
    bls: int
    triage: int
    litter_bearers: int


@dataclass(frozen=True, slots=True)
class RequestView:
    id: str
    quantity: int
    wanted_at: str | None
    at: Time


@dataclass(frozen=True, slots=True)
class SupplyView:
    item: str
    on_hand: int | None
    requests: list[RequestView]


@dataclass(frozen=True, slots=True)
class CommandSheet:
    response: tuple[str, ...]
    notifications: list[Duty]
    # Once it is closed: those of them that were made, and must be called off.
    end_notices: list[Duty]
    roles: list[RoleView]
    notes: dict[str, str | None]
    # Notes that were given different values apart. The last of each is the one in `notes`.
    rivals: dict[str, list[Written]]
    ribbons: list[RibbonReport]
    staffing: list[StaffView]
    supplies: list[SupplyView]


def command_sheet(scene: Scene) -> CommandSheet:
    incident, plan = scene.incident, scene.plan
    level = plan.level(levels.level_of(scene.picture, incident, plan))
    holders, roles = records.role_holders(incident), []
    for key, position in plan.roles.items():
        holder, since = holders.get(key, (None, None))
        duties = _ticked(scene, key, position.duties)
        roles.append(RoleView(key, position.title, holder, time_of(since), duties))
    return CommandSheet(
        response=level.response if level else (),
        notifications=_ticked(scene, NOTIFICATIONS, levels.notifications_of(scene)),
        end_notices=[
            Duty(duty, time_of(done.at), done.by) if done else Duty(duty, None, None)
            for duty, done in end_notices(scene).items()
        ],
        roles=roles,
        notes=structs.asdict(records.notes_of(incident)),
        rivals={
            name: written(incident, all_) for name, all_ in records.rival_notes(incident).items()
        },
        ribbons=[
            RibbonReport(area, {c: getattr(ribbons, c) for c in Category}, time_of(at))
            for area, ribbons, at in records.ribbon_counts(incident)
        ],
        staffing=_staffing(scene),
        supplies=[
            SupplyView(
                item,
                on_hand,
                [
                    RequestView(
                        event_name(each.id), each.quantity, each.wanted_at, time_of(each.at)
                    )
                    for each in requests
                ],
            )
            for item, on_hand, requests in records.supplies(incident)
        ],
    )


def _ticked(scene: Scene, checklist: str, duties: Sequence[str]) -> list[Duty]:
    """What was ticked stays listed when the level or the plan changes."""
    ticks = records.ticks(scene.incident, checklist)
    return [
        Duty(duty, time_of(ticks[duty].at), ticks[duty].by)
        if duty in ticks
        else Duty(duty, None, None)
        for duty in dict.fromkeys((*duties, *ticks))
    ]


def _staffing(scene: Scene) -> list[StaffView]:
    headcount, size = (
        headcount_of(scene.incident),
        levels.size_of(scene.picture, scene.incident),
    )
    gone = {
        category: headcount.total(category) - headcount.counts[Place.SCENE, category]
        for category in (*Category, None)
    }
    here = {category: count - gone[category] for category, count in size.by_category.items()}
    patients = (size.patients or 0) - sum(gone.values())
    return [
        StaffView(operation, *levels.staff_needed(scene.plan, operation, patients, here))
        for operation in scene.plan.staffing.operations
    ]
