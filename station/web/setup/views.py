"""All that the page shows."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import get_args

from msgspec import structs, to_builtins

from firmware_bridge.profiles import load_catalogue
from station.incident.events.agency import UnitKind
from station.journal.plans import plan_entries
from station.kit.folder import Kit, holds_kit
from station.kit.machine_setup import Fittings
from station.kit.records import TAKE_OVER_AFTER_S, Duty, Machine, Person
from station.kit.roles import MachineRole, PersonRole
from station.preparing import machines, people, progress, settings
from station.preparing.settings import Settings


@dataclass
class Workplace:
    """The kit's folder, which the page may choose while there is no kit in it."""

    folder: Path


@cache
def choices() -> dict[str, object]:
    """They never change."""
    wirings = (each for each in load_catalogue(None).values() if each.protocol == "gpio")
    return {
        "countries": list(settings.countries().items()),
        "time_zones": settings.time_zones(),
        "person_roles": list(PersonRole),
        "machine_roles": list(MachineRole),
        "unit_kinds": get_args(UnitKind),
        "wirings": [(each.name, each.description) for each in wirings],
        "take_over_after_s": TAKE_OVER_AFTER_S,
    }


def state_of(folder: Path) -> object:
    if not holds_kit(folder):
        return {"folder": str(folder), "kit": None}
    # A command may be halfway through a change.
    with Kit.changing(folder) as kit:
        return {"folder": str(folder), "kit": to_builtins(_kit(kit))}


def _kit(kit: Kit) -> dict[str, object]:
    chosen, lists = settings.settings_of(kit), settings.read_lists(kit)
    picture, staff = lists.picture, people.in_force(kit)
    fleet = machines.in_force(kit)
    records = kit.directory.records()
    removals = (kit.directory.removal_of(each.name) for each in records if not each.revoked)
    return {
        "agency": kit.agency,
        "wifi": chosen.wifi,
        "time_zone": chosen.time_zone,
        "tag_patterns": chosen.tag_patterns,
        "paper": chosen.paper,
        "board": chosen.board,
        "plans": [entry._asdict() for entry in plan_entries(picture)],
        "hospitals": [structs.asdict(each) for each in picture.hospitals.values()],
        "units": [structs.asdict(each) for each in picture.units.values()],
        "people": [_person(chosen, each) for each in staff],
        "machines": [_machine(kit, chosen, each) for each in fleet],
        "revoked": [each.name for each in records if each.revoked],
        "removed": [{"name": each.name, "by": each.by} for each in removals if each],
        "copies": progress.copies_of(kit, chosen, lists),
        "missing": list(progress.missing_from(kit, chosen, picture)),
        "doubts": list(progress.doubts_about(kit, chosen)),
    }


def _person(chosen: Settings, person: Person) -> dict[str, object]:
    return {
        "name": person.name,
        "role": person.role,
        "hospital": person.hospital,
        "password": bool(person.password_hash),
        "card": bool(person.card_hash),
        "card_kept": bool(people.kept_card(chosen, person)),
    }


def _machine(kit: Kit, chosen: Settings, machine: Machine) -> dict[str, object]:
    return {
        "name": machine.name,
        "roles": machine.roles or [MachineRole.COLLECTOR],
        "hospital": machine.hospital,
        "standby": machine.duty is Duty.STANDBY,
        "take_over_after_s": machine.take_over_after_s,
        "addresses": kit.given_addresses(machine),
        **structs.asdict(chosen.fittings.get(machine.name, Fittings())),
    }
