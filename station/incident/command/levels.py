"""What a plan makes of the counts: the level, whom to tell, ambulances and staff."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from msgspec import structs

from station.incident.command.headcount import headcount_of
from station.incident.command.plan import Level, Plan, Ratio
from station.incident.command.records import ribbon_total
from station.incident.events.agency import Hospital
from station.incident.events.base import Category
from station.incident.incident import Incident
from station.incident.outlook import Outlook
from station.incident.picture import Picture
from station.incident.transport.trauma import TraumaCare, trauma_care


class Size(NamedTuple):
    """The largest of the patients scanned, the ribbons reported and the first estimate."""

    patients: int | None
    basis: Literal["scans", "ribbons", "estimate", "unknown"]
    by_category: dict[Category, int]


class Staff(NamedTuple):
    als: int
    bls: int
    triage: int
    litter_bearers: int


def size_of(picture: Picture, incident: Incident) -> Size:
    headcount, ribbons = headcount_of(incident), ribbon_total(incident)
    reported = structs.asdict(ribbons) if ribbons else {}
    by_category = {c: max(headcount.total(c), reported.get(c, 0)) for c in Category}
    scanned = len(incident.patients) - headcount.uninjured
    size = Size(scanned, "scans", by_category)
    if ribbons and sum(reported.values()) > scanned:
        size = Size(sum(reported.values()), "ribbons", by_category)
    estimate = incident.info.first_estimate
    if estimate is not None and estimate > (size.patients or 0):
        return Size(estimate, "estimate", by_category)
    if not size.patients and ribbons is None and estimate is None:
        return Size(None, "unknown", by_category)
    return size


def suggested_level(plan: Plan, patients: int | None, reds: int = 0) -> int | None:
    """None below the plan's first level."""
    if patients is None:
        return plan.unknown_count_level
    return max(
        (
            level.number
            for level in plan.levels
            if patients >= level.patients or (level.critical and reds >= level.critical)
        ),
        default=None,
    )


def level_of(picture: Picture, incident: Incident, plan: Plan) -> int | None:
    """Command's own choice, or else the plan's suggestion."""
    if incident.info.level is not None:
        return incident.info.level or None
    size = size_of(picture, incident)
    return suggested_level(plan, size.patients, size.by_category[Category.RED])


def ambulances_needed(plan: Plan, reds: int | None) -> int | None:
    """`reds` is None before anyone has been triaged. None if the plan has no such rule."""
    rule = plan.ambulances
    if rule is None:
        return None
    return rule.first if reds is None else -(-reds // rule.reds_each) + rule.plus


def notifications_of(outlook: Outlook) -> list[str]:
    """Those that the incident's level calls for."""
    level = outlook.plan.level(level_of(outlook.picture, outlook.incident, outlook.plan))
    return notifications_due(level, outlook.picture.hospitals.values()) if level else []


def nearest_first(hospitals: Iterable[Hospital]) -> list[Hospital]:
    return sorted(hospitals, key=lambda h: (h.minutes_away is None, h.minutes_away, h.code))


def hospitals_due(
    level: Level, hospitals: Iterable[Hospital]
) -> tuple[list[Hospital], list[Hospital]]:
    """The nearest trauma centres that operate on adults, and the nearest of the rest."""
    nearest = nearest_first(hospitals)
    operating = [each for each in nearest if trauma_care(each) <= TraumaCare.SURGICAL]
    centres = operating[: level.trauma_centres]
    return centres, [each for each in nearest if each not in centres][: level.hospitals]


def duty_to_tell(hospital: Hospital) -> str:
    return f"Tell {hospital.name[:150]} ({hospital.code})"


def notifications_due(level: Level, hospitals: Iterable[Hospital]) -> list[str]:
    """The nearest hospitals and trauma centres by name, as far as the list goes."""
    centres, others = hospitals_due(level, hospitals)
    due: list[str] = []
    for what, wanted, found in (
        ("trauma centre", level.trauma_centres, centres),
        ("hospital", level.hospitals, others),
    ):
        due += map(duty_to_tell, found)
        if missing := wanted - len(found):
            more, plural = "more " if found else "", "s" if missing > 1 else ""
            due.append(f"Tell {missing} {more}nearby {what}{plural}")
    return [*due, *level.notify]


def staff_needed(
    plan: Plan, operation: str, patients: int, counts: Mapping[Category, int]
) -> Staff:
    crews = plan.staffing.operations[operation].items()
    return Staff(
        als=sum(_staff(crew.als, counts.get(category, 0)) for category, crew in crews),
        bls=sum(_staff(crew.bls, counts.get(category, 0)) for category, crew in crews),
        triage=_staff(plan.staffing.triage, patients),
        # For triage, and for the red and the yellow area.
        litter_bearers=3 * plan.staffing.litter_bearers,
    )


def _staff(ratio: Ratio | None, patients: int) -> int:
    """A part of a group of patients needs a whole crew."""
    return ratio.staff * -(-patients // ratio.per) if ratio else 0
