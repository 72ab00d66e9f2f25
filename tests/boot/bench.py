"""The image, the kit, cards and sticks that the steps share. They are kept under build/boot."""

import os
import shutil
import sys
from contextlib import contextmanager, suppress

from msgspec import structs

from station.field.image import building, card
from station.field.image.foreign import run
from station.incident.events.base import Role
from station.kit import credentials
from station.kit.folder import Kit
from station.kit.machine_setup import Fittings, MachineSetup, Network
from station.kit.records import Duty, Machine, Person
from station.kit.roles import PersonRole
from tests.boot import base
from tests.boot.guest import BUILD, Guest
from tests.support.system import ROOT

IMAGE, BUNDLE, KIT = BUILD / building.IMAGE, BUILD / building.BUNDLE, BUILD / "kit"
SCANNER = "zebra-ssi:/dev/ttyUSB0"
FITTINGS = {
    "collector": Fittings(kiosk=True, access_point=True),
    "entrance": Fittings(kiosk=True, readers=(SCANNER,)),
    "gate": Fittings(readers=(SCANNER,)),
}
_in_use = BUILD


def build_image():
    building.build(ROOT, base.build(BUILD / "base"), BUILD)
    shutil.rmtree(BUILD / "enrolled", ignore_errors=True)


def tagtrail(*arguments):
    return run(sys.executable, "-m", "station", *arguments)


def commands_key():
    """Makes the kit, if it is not there."""
    if not (key := BUILD / "command.key").exists():
        shutil.rmtree(KIT, ignore_errors=True)
        text = credentials.new_card_key()
        chief = Person("Command", PersonRole.COMMAND, None, card_hash=credentials.hash_card(text))
        Kit.create(KIT, "Lake County EMS").admit(chief)
        key.write_text(text)
    return key.read_text()


def file_of(name):
    commands_key()
    duty, roles = (Duty.COLLECTOR, ()) if name == "collector" else (Duty.STATION, (Role.TREATMENT,))
    setup = MachineSetup(
        wifi=Network(name="Lake EMS", password="correct horse", country="US"),
        time_zone="America/Chicago",
        fittings=FITTINGS[name],
    )
    enrolment = Kit(KIT).enroll(Machine(name, duty, roles, None))
    (file := BUILD / f"{name}.enrolment").write_bytes(
        structs.replace(enrolment, setup=setup).as_bytes()
    )
    return file


@contextmanager
def for_step(name):
    """Each has cards and sticks of its own, so that two can run side by side. Its logs stay."""
    global _in_use
    shutil.rmtree(_in_use := BUILD / "steps" / name, ignore_errors=True)
    _in_use.mkdir(parents=True)
    yield
    for image in _in_use.glob("*.img"):
        image.unlink()


def copy_of(image, name):
    run("cp", "--sparse=always", "--reflink=auto", image, copy := _in_use / f"{name}.img")
    return copy


def enrolled(name):
    """A card of that machine that has had its first start, and no scan."""
    if not (kept := BUILD / f"enrolled/{name}.img").exists():
        card.put_on_boot(fresh := copy_of(IMAGE, name), file_of(name))
        with Guest(fresh, bare=True) as guest:
            guest.wait_for_restart()
        keep(fresh)
    return copy_of(kept, name)


def keep(used):
    (BUILD / "enrolled").mkdir(exist_ok=True)
    used.replace(BUILD / "enrolled" / used.name)


def stick(label, *files):
    with suppress(FileNotFoundError):
        (image := _in_use / f"{label}.img").unlink()
    image.touch()
    os.truncate(image, 512 * 2**20)
    run("mkfs.vfat", "-F", "32", "-n", label, image)
    for file in files:
        run("mcopy", "-i", image, file, "::")
    return image


def events_about(guest, tags):
    """Those of the tags that are in its journal, which must be sound."""
    look = """
import sqlite3, sys
journal = sqlite3.connect("file:/var/lib/tagtrail/journal.sqlite?mode=ro", uri=True)
assert journal.execute("pragma integrity_check").fetchall() == [("ok",)]
events = b"".join(payload for payload, in journal.execute("select payload from events"))
print(*(tag for tag in sys.argv[1:] if tag.encode() in events))
"""
    assert "damaged" not in guest.ask("ls /var/lib/tagtrail")
    return guest.ask(f"python3 -c '{look}' {' '.join(tags)}").split()
