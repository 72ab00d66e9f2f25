"""Upgrades, from the first release onwards."""

import shutil
import tempfile
import zipfile
from pathlib import Path

import msgspec
from msgspec import structs

from station.field.image import card, program
from station.field.image.foreign import run
from station.field.system_files import files_of_an_image
from station.field.upgrade import bundle
from tests.boot import bench
from tests.boot.guest import BUILD, Guest
from tests.support.system import ROOT

FIRST_RELEASE = "dd5b082"
BUILT = "cat /opt/tagtrail/built"
# Each is run when the package `station` is imported.
SPOILS_THE_JOURNAL = """
import sqlite3, sys
journal = sqlite3.connect(sys.argv[sys.argv.index("--data") + 1] + "/journal.sqlite")
journal.execute("drop table events")
sys.exit("spoilt on purpose")
"""
FAILS_AS_THE_SERVICE = """
import sys
if "--config" in sys.argv:
    sys.exit("fails on purpose")
"""


def old_card():
    """The image's system with the first release's program, and nothing else of TagTrail's."""
    if not (image := BUILD / f"{FIRST_RELEASE}.img").exists():
        with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
            source, root = Path(scratch, "source"), Path(scratch, "root")
            source.mkdir()
            run("sh", "-c", 'git -C "$0" archive "$1" | tar -xC "$2"', ROOT, FIRST_RELEASE, source)
            run("cp", "-al", BUILD / "image/root", root)
            for name in files_of_an_image():
                if "tagtrail" in name:
                    (root / name).unlink()
            wheels = BUILD / "image/wheels"
            program.install(source, program.Libraries(ROOT / "constraints.txt", root, wheels))
            (root / program.HOME / bundle.BUILT).unlink()
            card.pack(BUILD / "base/base.img", root, draft := Path(scratch, "draft.img"))
            draft.replace(image)
    return bench.copy_of(image, "old")


def signed_stick(later_s=0, spoilt_by=""):
    """Today's bundle, or one that claims to be later and may be spoilt."""
    manifest = bundle.manifest_of(bench.BUNDLE)
    manifest = structs.replace(manifest, built=manifest.built + later_s)
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        made = Path(shutil.copy(bench.BUNDLE, scratch))
        if later_s:
            package = f"program/lib/python{manifest.python}/site-packages/station"
            changes = {
                "manifest.json": msgspec.json.encode(manifest),
                f"program/{bundle.BUILT}": str(manifest.built),
                f"{package}/__init__.py": spoilt_by,
            }
            with zipfile.ZipFile(made, "a") as archive:
                gone = f"{package}/__pycache__/__init__."
                archive.filelist = [
                    entry
                    for entry in archive.filelist
                    if entry.filename not in changes and not entry.filename.startswith(gone)
                ]
                archive.NameToInfo = {entry.filename: entry for entry in archive.filelist}
                for name, content in changes.items():
                    archive.writestr(name, content)
        bench.tagtrail("upgrade", "sign", made, "--kit", bench.KIT, "-o", scratch)
        return bench.stick("TT-UPGRADE", Path(scratch, "tagtrail.upgrade")), str(manifest.built)


def upgrade_by(guest, stick):
    """Returns the note that it leaves on the stick."""
    succeeded = guest.lend(stick, "tagtrail-upgrade")
    note = run("mtype", "-i", stick, "::gate.txt")
    assert succeeded is ("NOT upgraded" not in note), note
    return note


def first_release():
    """A station that the first release installed takes today's bundle."""
    card.put_on_boot(old := old_card(), bench.file_of("gate"))
    with Guest(old, bare=True) as guest:
        guest.ask(
            "until [ -e /boot/firmware/gate.enrolment ]; do sleep 1; done\n"
            "mv /boot/firmware/gate.enrolment /root\n"
            f"/opt/tagtrail/bin/tagtrail install --enrolment /root/gate.* --reader {bench.SCANNER}"
        )
        assert "upgrade" not in guest.ask("tagtrail --help")
        guest.wait_for_scanner()
        assert guest.scan("OLD001X")
        stick, built = signed_stick()
        guest.plug(stick)
        said = guest.ask(
            "until mount -r LABEL=TT-UPGRADE /mnt 2>/dev/null; do sleep 1; done\n"
            "python3 /mnt/tagtrail.upgrade; umount /mnt",
            timeout_s=2700,
        )
        guest.pull()
        assert "Upgraded to" in said and guest.ask(BUILT) == built
        assert guest.scan("NEW002X")
        assert bench.events_about(guest, ["OLD001X", "NEW002X"]) == ["OLD001X", "NEW002X"]


def upgrade():
    """A stick upgrades a station. Bundles that fail, and a power cut, leave it as it was."""
    with Guest(bench.enrolled("gate"), bare=True) as guest:
        guest.wait_for_scanner()
        assert guest.scan("BEFORE1X")
        stick, built = signed_stick(later_s=60)
        assert "gate: Upgraded to" in upgrade_by(guest, stick)
        assert guest.ask(BUILT) == built
        for failure in (fails_as_the_service, spoils_the_journal, loses_power):
            failure(guest)
            assert guest.ask(BUILT) == built
            assert guest.scan(tag := failure.__name__.replace("_", "").upper())
            assert bench.events_about(guest, ["BEFORE1X", tag]) == ["BEFORE1X", tag]
            assert guest.ask("ls /opt; ls /var/lib/tagtrail-upgrade") == "tagtrail\ntried"
            print(f"  {failure.__name__}: the old version scans", flush=True)


def fails_as_the_service(guest):
    note = upgrade_by(guest, signed_stick(120, FAILS_AS_THE_SERVICE)[0])
    assert "the earlier one is back" in note


def spoils_the_journal(guest):
    note = upgrade_by(guest, signed_stick(180, SPOILS_THE_JOURNAL)[0])
    assert "does not start (spoilt on purpose); nothing was changed" in note


def loses_power(guest):
    stick, built = signed_stick(later_s=240)
    guest.plug(stick)
    guest.ask(f'until [ "$({BUILT})" = {built} ]; do sleep 3; done; sync', timeout_s=2700)
    guest.cut_power()
    guest.switch_on()
    guest.wait_for_scanner()
