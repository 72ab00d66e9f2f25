"""Upgrades, from the first release onwards."""

import tempfile
from pathlib import Path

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
# Versions that go wrong. Each is a whole program, which makes its bundle quick to unpack.
SPOILS_THE_JOURNAL = """
import sqlite3, sys
journal = sqlite3.connect(sys.argv[sys.argv.index("--data") + 1] + "/journal.sqlite")
journal.execute("drop table events")
sys.exit("spoilt on purpose")
"""
PASSES_THE_REHEARSAL = """
import os, socket, subprocess, sys, time
if "install" in sys.argv:
    open("/etc/tagtrail/tagtrail.toml", "a").write("unknown-to-the-old-version = true\\n")
    subprocess.run(["systemctl", "restart", "tagtrail"])
    sys.exit()
socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM).sendto(b"READY=1", os.environ["NOTIFY_SOCKET"])
time.sleep({seconds} if "--config" in sys.argv else 9999)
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


def signed_stick(later_s=0, source=None):
    """Today's bundle, which may claim to be later; or a program that is only this source."""
    manifest = bundle.manifest_of(bench.BUNDLE)
    manifest = structs.replace(manifest, built=manifest.built + later_s)
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        made, home = Path(scratch, "bundle.zip"), Path(scratch, "program")
        real = BUILD / "image/root" / program.HOME
        if source:
            (package := home / f"lib/python{manifest.python}/site-packages/station").mkdir(
                parents=True
            )
            (package / "__init__.py").write_text(source)
            run("cp", "-a", real / "bin", real / "pyvenv.cfg", home)
        elif later_s:
            run("cp", "-al", real, home)
            (home / bundle.BUILT).unlink()
        if home.exists():
            (home / bundle.BUILT).write_text(str(manifest.built))
            bundle.write(home, manifest, made)
        unsigned = made if made.exists() else bench.BUNDLE
        bench.tagtrail("upgrade", "sign", unsigned, "--kit", bench.KIT, "-o", scratch)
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
    """A stick upgrades a station, which keeps its scans."""
    with Guest(bench.enrolled("gate"), bare=True) as guest:
        guest.wait_for_scanner()
        assert guest.scan("OLD001X")
        stick, built = signed_stick(later_s=60)
        assert "gate: Upgraded to" in upgrade_by(guest, stick)
        assert guest.ask(BUILT) == built
        assert guest.scan("NEW002X")
        assert bench.events_about(guest, ["OLD001X", "NEW002X"]) == ["OLD001X", "NEW002X"]


def fall_back():
    """Versions that fail, and a power cut, leave a station as it was."""
    with Guest(bench.enrolled("gate"), bare=True) as guest:
        guest.wait_for_scanner()
        assert guest.scan("BEFORE1X")
        built = guest.ask(BUILT)
        for failure in (spoils_the_journal, fails_as_the_service, loses_power):
            failure(guest)
            assert guest.ask(BUILT) == built
            assert guest.scan(tag := f"{failure.__name__[:5].upper()}1X")
            assert bench.events_about(guest, ["BEFORE1X", tag]) == ["BEFORE1X", tag]
            assert (
                guest.ask("ls /opt; ls /var/lib/tagtrail-upgrade | grep -vx tried || true")
                == "tagtrail"
            )
            print(f"  {failure.__name__}: the old version scans", flush=True)


def fails_as_the_service(guest):
    note = upgrade_by(guest, signed_stick(120, PASSES_THE_REHEARSAL.format(seconds=10))[0])
    assert "the earlier one is back" in note


def spoils_the_journal(guest):
    note = upgrade_by(guest, signed_stick(180, SPOILS_THE_JOURNAL)[0])
    assert "does not start (spoilt on purpose); nothing was changed" in note


def loses_power(guest):
    guest.plug(signed_stick(240, PASSES_THE_REHEARSAL.format(seconds=9999))[0])
    guest.ask("until grep -q unknown-to /etc/tagtrail/tagtrail.toml; do sleep 3; done; sync")
    guest.cut_power()
    guest.switch_on()
    guest.wait_for_scanner()
