"""Enrolling machines, and the one file for each. Call what changes a kit within `Kit.changing`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from msgspec import structs

from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.kit.enrolment import MAX_FILE_BYTES, SUFFIX
from station.kit.folder import Kit
from station.kit.machine_setup import Fittings, MachineSetup
from station.kit.records import TAKE_OVER_AFTER_S, Duty, Machine, Person
from station.kit.roles import MachineRole
from station.preparing import settings
from station.preparing.copies import Copies, Sources
from station.preparing.people import hospital_for
from station.preparing.settings import Lists, Settings

# A station learns of these from its collector.
_PEOPLE, _LISTS = "who may sign in", "the plan, hospitals or units"
PASSED_ON = frozenset({_PEOPLE, _LISTS})


def described(
    name: str,
    roles: Sequence[MachineRole],
    hospital: str | None,
    standby: bool,
    take_over_after_s: int | None,
) -> Machine:
    roles = list(dict.fromkeys(roles))
    at_scene = {MachineRole.HOSPITAL, MachineRole.COLLECTOR}.isdisjoint(roles)
    if not roles:
        raise RefusedError("a machine needs a role; choose one")
    if not at_scene and len(roles) > 1:
        raise RefusedError("only the roles of the scene can share an enrolment; give one --role")
    if not at_scene and standby:
        raise RefusedError("only a scene station holds all that a standby needs; remove --standby")
    if take_over_after_s is not None:
        least, most = TAKE_OVER_AFTER_S
        if not standby:
            raise RefusedError("only a standby can take over by itself; add --standby")
        if not least <= take_over_after_s <= most:
            raise RefusedError(f"a standby takes over after {least} to {most} seconds; correct it")
    code = hospital_for(MachineRole.HOSPITAL in roles, hospital)
    if MachineRole.COLLECTOR in roles:
        return Machine(name, Duty.COLLECTOR)
    duty = Duty.STANDBY if standby else Duty.STATION
    return Machine(name, duty, tuple(map(Role, roles)), code, take_over_after_s)


def enrol(kit: Kit, machine: Machine, addresses: Sequence[str], fittings: Fittings) -> None:
    """Also for changing one. Until its file has left the kit, even its roles can change."""
    _check(machine, fittings)
    chosen, copies, file = settings.settings_of(kit).fittings, Copies(kit), file_name(machine)
    anew = kit.directory.named(machine.name) is None or copies.has_never_left(file)
    kit.enroll(machine, addresses if anew else (), anew=anew)
    if sorted(addresses) != kit.given_addresses(machine):
        # With no address at all, the old ones would stay.
        kit.enroll(machine, [*addresses, "localhost"])
    if anew:
        copies.note_unsaved(file)
    settings.change(kit, fittings=chosen | {machine.name: fittings})


def in_force(kit: Kit) -> list[Machine]:
    machines = (each for each in kit.machines() if each.duty is not Duty.BROKER)
    return [each for each in machines if not kit.directory.is_out(each.name)]


def named(kit: Kit, name: str) -> Machine:
    machine = next((each for each in in_force(kit) if each.name == name), None)
    if machine is None:
        raise RefusedError(f"no machine in force is called {name!r}; add it first")
    return machine


def file_name(machine: Machine) -> str:
    return machine.name + SUFFIX


@contextmanager
def handing_out(kit: Kit, machine: Machine, addresses: Sequence[str] = ()) -> Iterator[bytes]:
    """Enrols it if need be. The file counts as saved once the block has ended."""
    chosen, lists = settings.settings_of(kit), settings.read_lists(kit)
    if chosen.wifi is None and chosen.fittings.get(machine.name, Fittings()).access_point:
        raise RefusedError(f"{machine.name} is to make the Wi-Fi, which has no name yet; name it")
    wifi = chosen.wifi if machine.may_collect else None
    content = structs.replace(
        kit.enroll(machine, addresses),
        wifi=(wifi.name, wifi.password) if wifi else None,
        setup=_setup(chosen, machine),
        lists=lists.events,
    ).as_bytes()
    if len(content) > MAX_FILE_BYTES:
        raise RefusedError(
            f"the lists are too long for a machine's file; delete {kit.folder / 'lists'}, "
            "and import only your own states or counties"
        )
    yield content
    Copies(kit).note(file_name(machine), sources_of(kit, machine, chosen, lists))


def sources_of(kit: Kit, machine: Machine, chosen: Settings, lists: Lists) -> Sources:
    # A machine that is enrolled later introduces itself, so it makes no other's file stale.
    records = [each for each in kit.directory.records() if isinstance(each, Person) or each.revoked]
    return {
        "its own settings": [
            machine.take_over_after_s,
            kit.issued(machine.name).certificate,
            chosen.fittings.get(machine.name, Fittings()),
        ],
        "the Wi-Fi": chosen.wifi,
        "the time zone": chosen.time_zone,
        "the tag patterns": chosen.tag_patterns,
        _PEOPLE: [*records, *kit.directory.words()],
        _LISTS: lists.events,
    }


def _setup(chosen: Settings, machine: Machine) -> MachineSetup | None:
    """None where nothing was chosen, so that installing leaves a machine's options as they are."""
    setup = MachineSetup(
        wifi=chosen.wifi,
        time_zone=chosen.time_zone,
        tag_patterns=chosen.tag_patterns,
        fittings=chosen.fittings.get(machine.name, Fittings()),
    )
    return setup if machine.name in chosen.fittings or setup != MachineSetup() else None


def _check(machine: Machine, fittings: Fittings) -> None:
    """Now, rather than on a Pi that has no keyboard."""
    from firmware_bridge.profiles import load_catalogue
    from firmware_bridge.reads import ReaderSetupError
    from firmware_bridge.specs import parse_spec, pins_profile
    from station.sync.address import parse_brokers

    if machine.roles and fittings.access_point:
        raise RefusedError("only a collector can make the Wi-Fi; untick that")
    if not machine.roles and fittings.readers:
        raise RefusedError("a collector scans nothing; remove its readers")
    catalogue = load_catalogue(None)
    try:
        for reader in fittings.readers:
            parse_spec(reader, catalogue)
        if fittings.signals is not None:
            pins_profile(fittings.signals, catalogue)
    except ReaderSetupError as error:
        raise RefusedError(str(error).removeprefix("--reader ")) from error
    parse_brokers(list(fittings.brokers), enrolled=True)
