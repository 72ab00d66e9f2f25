"""Whom the plan calls for, and what to tell them, before Command has changed anything."""

from collections.abc import Iterable
from typing import NamedTuple

from station.incident.alerts.hazards import hazards_beyond
from station.incident.alerts.standing import notices_of, standings_of
from station.incident.command import levels
from station.incident.command.plan import Plan
from station.incident.events.agency import Hospital
from station.incident.events.alerts import AlertRaised, Contact, ContactListed, Situation
from station.incident.events.base import Category
from station.incident.outlook import Outlook
from station.incident.picture import Picture

# In one notice. The largest level of a shipped plan calls for 30.
MOST_RECIPIENTS = 100


class Call(NamedTuple):
    # The nearest first.
    hospitals: list[Hospital]
    contacts: list[Contact]


def contacts_of(picture: Picture) -> dict[str, Contact]:
    latest = (picture.histories.latest("contact", n) for n in picture.histories.names("contact"))
    return {
        event.body.contact.name: event.body.contact
        for event in latest
        if event and isinstance(event.body, ContactListed) and not event.body.removed
    }


def called_for(outlook: Outlook) -> Call:
    """Below the plan's first level, as at that level. A level that gives no numbers means all."""
    plan, listed = outlook.plan, outlook.picture.hospitals.values()
    level = plan.level(levels.level_of(outlook.picture, outlook.incident, plan)) or plan.levels[0]
    centres, others = levels.hospitals_due(level, listed)
    chosen = [*centres, *others] if level.hospitals or level.trauma_centres else listed
    contacts = contacts_of(outlook.picture).values()
    return Call(
        levels.nearest_first(chosen)[:MOST_RECIPIENTS],
        [each for each in contacts if first_level(plan, each) <= level.number],
    )


def still_called_for(outlook: Outlook) -> Call:
    """An update must not wake one who was stood down while the others stayed on alert."""
    call, standings = called_for(outlook), standings_of(outlook.picture, outlook.incident)
    excused = {name for name, each in standings.items() if not each.on_alert}
    if len(excused) == len(standings):
        return call
    return Call(
        [each for each in call.hospitals if each.code not in excused],
        [each for each in call.contacts if each.name not in excused],
    )


def first_level(plan: Plan, contact: Contact) -> int:
    """Its own, or else the first at which the plan names it, or else any."""
    if contact.from_level is not None:
        return contact.from_level
    return next(
        (level.number for level in plan.levels if lines_naming(level.notify, contact.name)), 0
    )


def duties_about(outlook: Outlook, recipient: str, *, is_hospital: bool) -> list[str]:
    """The lines of Command's list of notifications that telling this one fulfils."""
    plan, hospital = outlook.plan, outlook.picture.hospitals.get(recipient)
    if is_hospital:
        return [levels.duty_to_tell(hospital)] if hospital else []
    level = plan.level(levels.level_of(outlook.picture, outlook.incident, plan))
    return lines_naming(level.notify, recipient) if level else []


def last_raised(outlook: Outlook) -> AlertRaised | None:
    bodies = (event.body for event in reversed(notices_of(outlook.incident)))
    return next((body for body in bodies if isinstance(body, AlertRaised)), None)


def suggested_situation(outlook: Outlook) -> Situation:
    """What was last said, with any number that the picture has overtaken and any new hazard."""
    info, size = outlook.incident.info, levels.size_of(outlook.picture, outlook.incident)
    last = last_raised(outlook)
    said = last.situation if last else Situation()
    hazards = said.hazard, *hazards_beyond(outlook.incident, said.hazard)

    def larger(told: int | None, counted: int | None) -> int | None:
        return counted if counted and counted > (told or 0) else told

    return Situation(
        kind=said.kind or info.kind,
        place=said.place or info.location,
        patients=larger(said.patients, size.patients),
        red=larger(said.red, size.by_category[Category.RED]),
        yellow=larger(said.yellow, size.by_category[Category.YELLOW]),
        green=larger(said.green, size.by_category[Category.GREEN]),
        hazard=", ".join(filter(None, hazards))[:200] or None,
        walk_ins=said.walk_ins,
        note=said.note,
    )


def lines_naming(lines: Iterable[str], name: str) -> list[str]:
    return [line for line in lines if f" {name.casefold()} " in f" {line.casefold()} "]
