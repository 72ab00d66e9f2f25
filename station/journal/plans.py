"""Finding a plan: among those that the agency stored in the journal, or those that are shipped."""

from functools import cache, lru_cache
from importlib import resources

from station.incident.errors import RefusedError
from station.incident.events.command import PlanPreferred, PlanStored
from station.incident.incident import Incident
from station.incident.picture import Picture
from station.incident.plan import BASE, Plan, parse_plan

_USUAL = "florida"


@cache
def shipped_texts() -> dict[str, str]:
    files = resources.files("station.incident").joinpath("plans").iterdir()
    return {
        file.name.removesuffix(".toml"): file.read_text("utf-8")
        for file in files
        if file.name.endswith(".toml")
    }


@lru_cache(maxsize=16)
def plan_from(name: str, text: str) -> Plan:
    return parse_plan(name, text, shipped_texts().get)


def plan_names(picture: Picture) -> list[str]:
    names = {*shipped_texts(), *picture.histories.names("plan")} - {BASE}
    return sorted(name for name in names if _usable(picture, name))


def plan_text(picture: Picture, name: str) -> str | None:
    stored = picture.histories.latest("plan", name)
    if stored and isinstance(stored.body, PlanStored):
        return stored.body.text
    return shipped_texts().get(name)


def plan_named(picture: Picture, name: str) -> Plan:
    plan = _usable(picture, name)
    if plan is None:
        raise RefusedError(f"there is no plan {name!r}; choose {', '.join(plan_names(picture))}")
    return plan


def plan_of(picture: Picture, incident: Incident | None = None) -> Plan:
    """The incident's own, else the agency's preferred one. It never fails: scans depend on it."""
    latest = picture.histories.latest("preferred_plan")
    preferred = latest.body.name if latest and isinstance(latest.body, PlanPreferred) else None
    for name in (incident.info.plan if incident else None, preferred, _USUAL):
        if name and (plan := _usable(picture, name)):
            return plan
    return plan_from(_USUAL, shipped_texts()[_USUAL])


def _usable(picture: Picture, name: str) -> Plan | None:
    text = plan_text(picture, name)
    try:
        return plan_from(name, text) if text else None
    except RefusedError:
        return None
