"""Asking for resources, and saying what a unit counts as."""

from station.actions.acts import Act, Author, Draft, drafting
from station.actions.commanding.lists import Edit, change, saved
from station.incident.command.levels import level_of
from station.incident.errors import ConflictError, NotFoundError, RefusedError
from station.incident.events.operations import Resource, ResourceStated, UnitCounted
from station.incident.fields import require_unchanged
from station.incident.operations.entries import entry_of
from station.incident.operations.resources import counted_under, resource_key, resources_of
from station.incident.patients.cautions import Caution
from station.incident.transport.staging import service_of
from station.incident.wording import counted


def ask_for_response(by: Author, level: int | None) -> Act:
    """All that the level calls for and is not yet asked for. `level` is the one that was shown."""
    with drafting(by) as draft:
        if level is not None and level != (
            level_of(draft.picture, draft.incident, draft.plan) or 0
        ):
            raise ConflictError("the level has just changed; look at its response, then ask")
        lines = resources_of(draft.picture, draft.incident, draft.plan).lines
        short = [each for each in lines if each.to_ask]
        for line in short:
            wanted = {"name": line.entry.record.name or line.name, "asked": line.planned}
            change(draft, ResourceStated, line.entry, Edit(wanted))
        if not short:
            return Act("Nothing is left to ask for.", repeat=True)
        more = counted(sum(each.to_ask for each in short), "more resource")
        return draft.record(f"Noted as asked for: {more}.")


def state_resource(by: Author, name: str, edit: Edit) -> Act:
    with drafting(by) as draft:
        key = resource_key(name)
        entry = entry_of(draft.incident, ResourceStated, Resource(), key)
        lines = resources_of(draft.picture, draft.incident, draft.plan).lines
        coming = next((each.on_the_way for each in lines if each.entry.key == key), 0)
        # Arrivals have lowered this since it was stored, so it is compared as it is shown.
        now = {"asked": entry.record.asked or 0, "on_the_way": coming}
        require_unchanged(edit.seen, now, edit.values)
        new = {f: n for f, n in edit.values.items() if n != now[f] or f in entry.rivals}
        if new:
            draft.add(
                ResourceStated(key=key, entry=Resource(**new, name=entry.record.name or name))
            )
        if "asked" not in edit.seen and new.get("asked", now["asked"]) < now["asked"]:
            text = f"{now['asked']} were asked for before. Undo if you meant that many more."
            draft.warn([Caution("fewer_asked", text)])
        if not entry.first and (other := counted_under(name, lines)):
            text = f"Such units count under {other}. Undo, and change that row instead."
            draft.warn([Caution("counted_elsewhere", text)])
        return saved(draft, bool(new), f"Saved for {name}.")


def count_unit(by: Author, counting: UnitCounted) -> Act:
    with drafting(by) as draft:
        if not service_of(draft.picture, draft.incident, counting.unit).stays:
            raise NotFoundError(f"{counting.unit} is not at this incident; check it in first")
        return saved(draft, add_counting(draft, counting), f"Saved for {counting.unit}.")


def add_counting(draft: Draft, counting: UnitCounted) -> bool:
    def now(unit: str) -> UnitCounted:
        last = draft.incident.histories.latest("unit_counted", unit)
        return last.body if last and isinstance(last.body, UnitCounted) else UnitCounted(unit)

    if whole := counting.part_of:
        if not service_of(draft.picture, draft.incident, whole).stays:
            raise NotFoundError(f"{whole} is not at this incident; check it in first")
        if whole == counting.unit or now(whole).part_of:
            raise RefusedError(f"{whole} cannot hold this unit; give its strike team or task force")
    if is_new := counting != now(counting.unit):
        draft.add(counting)
    return is_new
