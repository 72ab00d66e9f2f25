"""The first start of a card, and installing on a running machine."""

import json

from station.field.image import card
from station.field.image.foreign import run
from tests.boot import bench
from tests.boot.guest import Guest, PowerLostError

SLOW_RELOAD = """
mkdir -p /run/systemd/system-generators
printf '#!/bin/sh\\nsleep 20\\n' >/run/systemd/system-generators/slow
chmod +x /run/systemd/system-generators/slow
"""


def first_start():
    """No file, a bad one and two are explained; a good one is taken in spite of a power cut."""
    fresh = bench.copy_of(bench.IMAGE, "entrance")
    boot = f"{fresh}@@{card.partitions_of(fresh).boot}"
    again = "systemctl restart tagtrail-enrol"
    with Guest(fresh, display=(800, 480)) as guest:
        guest.wait_to_show("does not know yet which machine", "no-file")
        assert guest.ask("systemctl is-system-running --wait") == "running"
        guest.ask(f"echo '{{\"tagtrail' >/boot/firmware/entrance.enrolment; {again}")
        guest.wait_to_show("is damaged", "bad-file")
        guest.ask(f"touch /boot/firmware/loading.enrolment; {again}")
        guest.wait_to_show("several machines", "two-files")
        guest.ask("rm /boot/firmware/*.enrolment; umount /boot/firmware; sync")
    assert "several machines" in run("mtype", "-i", boot, "::TAGTRAIL.txt")

    card.put_on_boot(fresh, file := bench.file_of("entrance"))
    with Guest(fresh, bare=True) as guest:
        guest.ask(
            "until [ -d /sys/fs/cgroup/system.slice/tagtrail-enrol.service ]; do sleep 3; done\n"
            "until [ -e /etc/tagtrail/enrolment ]; do sleep 0.01; done\n"
            "echo 1 >/sys/fs/cgroup/system.slice/tagtrail-enrol.service/cgroup.freeze"
        )
    assert file.name in run("mdir", "-b", "-i", boot), "the cut came too late"
    with Guest(fresh, bare=True) as guest:
        guest.wait_for_restart()
    assert not run("sh", "-c", 'mdir -ab -i "$0" || true', boot).strip()
    secret = json.loads(file.read_text())["key"].splitlines()[1]
    with fresh.open("rb") as image:
        assert secret.encode() not in image.read(card.partitions_of(fresh).root)
    bench.keep(fresh)


def watchdog():
    """A slow reload resets a machine with a watchdog, but not within 'tagtrail install'."""
    with Guest(bench.enrolled("gate"), ["-device", "i6300esb"], bare=True) as guest:
        guest.ask("until [ -e /dev/watchdog ]; do modprobe i6300esb; sleep 1; done")
        guest.wait_for_scanner()
        # A Pi's is there from the start. This one's driver came after systemd had looked.
        guest.ask("systemctl daemon-reexec")
        state = "cat /sys/class/watchdog/watchdog0/state /sys/class/watchdog/watchdog0/timeout"
        assert guest.ask(state).split() == ["active", "14"]
        guest.ask(SLOW_RELOAD)
        guest.ask("tagtrail install --offline")
        assert guest.ask(state).split() == ["active", "14"]
        try:
            guest.ask("systemctl daemon-reload")
        except PowerLostError:
            return
        raise AssertionError("a plain reload did not reset it, so this step has shown nothing")
