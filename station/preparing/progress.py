"""What a kit still lacks for a first drill, and how its saved files stand."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlsplit

from station.incident.picture import Picture
from station.incident.tags import TagRules
from station.incident.transport.hospital_codes import doubt_about, names_of
from station.kit.folder import COLLECTOR_HOST, Kit
from station.kit.records import Duty, Record
from station.kit.roles import PersonRole
from station.preparing import machines, people, printing
from station.preparing.copies import Copies, Sources
from station.preparing.settings import USUAL_BOARD, Lists, Settings

BROWSERS = "browsers.crt"


@dataclass(frozen=True)
class Copy:
    """`behind`: it lacks only what its station learns from the collector."""

    file: str
    state: Literal["unsaved", "current", "behind", "stale"]
    changed: list[str]
    machine: str | None = None


def sources_of_browsers(kit: Kit) -> Sources:
    return {"the machines' names": sorted(kit.browser_addresses())}


def copies_of(kit: Kit, chosen: Settings, lists: Lists) -> list[Copy]:
    saved = Copies(kit)

    def standing(file: str, sources: Sources, name: str | None = None, fed: bool = False) -> Copy:
        changed = saved.changed_since(file, sources)
        if not changed:
            return Copy(file, "unsaved" if changed is None else "current", [], name)
        is_behind = fed and machines.PASSED_ON.issuperset(changed)
        return Copy(file, "behind" if is_behind else "stale", changed, name)

    return [
        standing(printing.CARDS, printing.sources_of_cards(kit, chosen, lists.picture)),
        standing(BROWSERS, sources_of_browsers(kit)),
        *(
            standing(
                machines.file_name(machine),
                machines.sources_of(kit, machine, chosen, lists),
                machine.name,
                fed=machine.duty is not Duty.COLLECTOR,
            )
            for machine in machines.in_force(kit)
        ),
    ]


def missing_from(kit: Kit, chosen: Settings, picture: Picture) -> Iterator[str]:
    enrolled, staff = machines.in_force(kit), people.in_force(kit)
    if chosen.time_zone is None:
        yield "Save the time zone under Agency, or the logs will be in the image's own."
    if chosen.wifi is None:
        yield "Name the Wi-Fi. Without it, every machine needs a cable."
    if not picture.hospitals:
        yield "Add the hospitals. Loading needs their cards."
    if not picture.units:
        yield "Add the units. Loading needs their cards."
    if not any(each.role in (PersonRole.COMMAND, PersonRole.ADMIN) for each in staff):
        yield "Add someone with the role Command, or nobody can open an incident."
    if not any(each.duty is Duty.COLLECTOR for each in enrolled):
        yield "Add a collector."
    if not any(each.roles for each in enrolled):
        yield "Add a station."
    everyone: list[Record] = [*enrolled, *staff]
    for name, code in ((each.name, each.hospital) for each in everyone):
        if code and (doubt := doubt_about(code, names_of(picture.hospitals))):
            yield f"Check the hospital of {name}. {doubt}"


def doubts_about(kit: Kit, chosen: Settings) -> Iterator[str]:
    """Each may be meant."""
    enrolled = machines.in_force(kit)
    fitted = [each.name for each in enrolled if each.name in chosen.fittings]
    makers = [name for name in fitted if chosen.fittings[name].access_point]
    if chosen.wifi and enrolled and not makers:
        yield f"No collector makes the Wi-Fi, so a router must offer {chosen.wifi.name}."
    if len(makers) > 1:
        yield f"{' and '.join(makers)} each make the Wi-Fi. Never take two to one scene."
    if makers and any(each.duty is Duty.STANDBY for each in enrolled):
        yield f"The Wi-Fi dies with {makers[0]}, and then a standby cannot help. Use a router."
    if mute := [each.name for each in enrolled if each.roles and _is_mute(chosen, each.name)]:
        yield f"No buzzer and no display, so a warning may go unnoticed: {', '.join(mute)}."
    yield from _doubts_about_board(kit, chosen.board)
    if not TagRules(chosen.tag_patterns).accepts(printing.FIRST_DRILL_TAG):
        yield f"The tag patterns refuse the drill tags. Add {printing.DRILL_PREFIX}[0-9]+"


def _is_mute(chosen: Settings, name: str) -> bool:
    fittings = chosen.fittings.get(name)
    return fittings is not None and not (fittings.kiosk or fittings.signals)


def _doubts_about_board(kit: Kit, board: str) -> Iterator[str]:
    host = urlsplit(board).hostname
    if host == COLLECTOR_HOST and board != USUAL_BOARD:
        yield f"Sign-in cards lead to {board}, but an installed collector is at {USUAL_BOARD}"
    if host not in kit.browser_addresses():
        yield (
            f"Sign-in cards lead to {host}, so browsers will warn. "
            "Add it to the collector's further names and addresses."
        )
