import json
import os
import shutil
import socket
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import pytest

from firmware_bridge.capture import CaptureWriter, load_capture
from firmware_bridge.checks import Verdict, check_readers
from firmware_bridge.discovery import UsbBus
from firmware_bridge.drivers.factory import make_driver
from firmware_bridge.profiles import load_catalogue
from firmware_bridge.reads import Medium, Read, ReaderSetupError
from firmware_bridge.specs import parse_spec
from simulators.devices.chips import ntag, text_record
from simulators.devices.pn532 import Pn532
from simulators.processes import free_port, spawn
from simulators.replay import SerialReplay, replay_cards
from simulators.scanner import SerialScanner
from station.cli.hardware.machine_checks import check_broker, check_clock
from station.cli.hardware.reader_listing import as_text, listing
from station.cli.hardware.reader_watch import watch
from station.incident.errors import RefusedError
from station.readiness.machine import check_disk
from tests.support.cli import COMMAND, environment, refusal, tagtrail
from tests.support.site import Mosquitto
from tests.support.system import wait_until

CATALOGUE = load_catalogue()
ACR122U, UID = "072f:2200", "047BCB51962280"


def finding(machine, check):
    return next(f for f in check_readers([], CATALOGUE, machine.root) if f.check == check)


def test_the_kernel_module_is_a_fault_only_beside_an_acr122u(machine):
    assert finding(machine, "pn533").verdict == Verdict.OK
    machine.write("sys/module/pn533_usb/refcnt")
    assert finding(machine, "pn533").verdict == Verdict.NOTE
    machine.plug(ACR122U)
    found = finding(machine, "pn533")
    assert found.verdict == Verdict.FAULT
    assert Path(found.cure.split()[2]).is_file()


def test_the_shipped_rule_cures_polkit(machine):
    machine.plug(ACR122U)
    machine.write("usr/share/polkit-1/actions/org.debian.pcsc-lite.policy")
    machine.write("etc/polkit-1/rules.d/half.rules", "org.debian.pcsc-lite.access_pcsc")
    found = finding(machine, "polkit")
    assert (found.verdict, found.detail) == (Verdict.FAULT, "no rule lets a service use pcscd")
    shutil.copy(found.cure.split()[4], machine.root / "etc/polkit-1/rules.d")
    assert "no rule" not in finding(machine, "polkit").detail


def test_a_reader_that_is_plugged_in_but_dead_prompts_a_replug(machine, pcscd):
    machine.plug(ACR122U)
    assert "Virtual PCD" in finding(machine, "pcscd").detail
    pcscd.kill()
    assert "systemctl" in finding(machine, "pcscd").cure
    pcscd.start(names=())
    assert "unplug it" in finding(machine, "pcscd").cure


@pytest.mark.parametrize(
    ("usb_id", "name", "group"),
    [("1a86:7523", "ttyUSB0", "dialout"), ("05e0:1200", "event3", "input")],
)
def test_a_port_that_cannot_be_used_names_the_group(machine, usb_id, name, group):
    node = machine.plug(usb_id, name)
    if os.geteuid():
        # Root may use any file, so for root the node is absent instead.
        node.touch(mode=0)
    assert f"usermod -aG {group}" in finding(machine, "permissions").cure
    node.touch()
    node.chmod(0o600)
    assert finding(machine, "permissions").verdict == Verdict.OK


def test_the_shipped_rule_keeps_modem_manager_off_a_scanner(machine):
    machine.plug("05e0:1701", "ttyACM0")
    machine.write("usr/sbin/ModemManager")
    machine.write("etc/udev/rules.d/other.rules")
    shutil.copy(finding(machine, "udev").cure.split()[4], machine.root / "etc/udev/rules.d")
    assert "udev" not in [each.check for each in check_readers([], CATALOGUE, machine.root)]


def test_watching_hides_repeated_polls_and_saves_nothing_from_an_absent_reader(
    tmp_path, device, capsys
):
    saved = tmp_path / "capture.jsonl"
    with pytest.raises(RefusedError, match="is not there"):
        watch(parse_spec(f"pn532:{tmp_path}/absent", CATALOGUE), saved, 1)
    module = device(Pn532)
    watch(parse_spec(f"pn532:{module.path}", CATALOGUE), saved, 0.5)
    assert capsys.readouterr().out.count("D4 4A") == min(1, module.looks)
    assert saved.read_text().count("d4 4a") == module.looks


def test_disk(tmp_path):
    mounts = tmp_path / "mounts"
    for kind, verdict in (("ext4", "ok"), ("overlay", "note"), ("tmpfs", "fault")):
        mounts.write_text(f"a / ext4 rw\nb {tmp_path} {kind} rw\n")
        assert check_disk(tmp_path / "not/yet", mounts).verdict == verdict
    assert "cannot write" in check_disk(mounts).detail


def test_clock():
    now, long_ago = datetime(2030, 1, 1, tzinfo=UTC), datetime(1970, 1, 1, tzinfo=UTC)
    assert check_clock(now, synchronised=True).verdict == Verdict.OK
    assert check_clock(now, synchronised=False).verdict == Verdict.NOTE
    assert check_clock(long_ago, synchronised=False).verdict == Verdict.FAULT


def test_broker(tmp_path):
    broker = Mosquitto(tmp_path)
    assert "cannot reach" in check_broker(broker.url).detail
    broker.start()
    try:
        assert check_broker(broker.url).detail == f"127.0.0.1:{broker.port} answers"
    finally:
        broker.kill()
    with socket.create_server(("127.0.0.1", 0)) as dumb:
        found = check_broker(f"mqtt://127.0.0.1:{dumb.getsockname()[1]}", within_s=0.1)
    assert "not in plain MQTT" in found.detail


def test_the_command_lists_every_check_and_fails_on_a_fault(tmp_path, device):
    working, missing = f"pn532:{device(Pn532).path}", f"rdm6300:{tmp_path}/absent"
    options = ("--reader", working, "--reader", missing, "--data", tmp_path, "--json")
    result = tagtrail(
        "doctor", *options, "--broker", f"mqtt://127.0.0.1:{free_port()}", check=False
    )
    verdicts = {each["check"]: each["verdict"] for each in json.loads(result.stdout)}
    assert {"permissions", "pn533", "polkit", "disk", "clock"} < set(verdicts)
    assert [verdicts[check] for check in (working, missing, "broker")] == ["ok", "fault", "fault"]
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)


def test_bytes_are_shown_saved_and_replayed(tmp_path, device, bench):
    scanner, saved = device(SerialScanner), tmp_path / "capture.jsonl"
    options = ("doctor", "--reader", f"serial-line:{scanner.path}", "--save", str(saved))
    with spawn([*COMMAND, *options], stdout=subprocess.PIPE, env=environment()) as doctor:
        try:
            assert "Watching" in doctor.stdout.readline()
            scanner.scan("]C0A-1")
            assert "5D 43 30 41 2D 31 0D 0A" in doctor.stdout.readline()
            assert doctor.stdout.readline() == "read: 'A-1'\n"
        finally:
            doctor.kill()
    assert "give --save a new name" in refusal(*options)
    replay = device(SerialReplay, capture=load_capture(saved))
    readers = bench(f"serial-line:{replay.path}")
    replay.play()
    assert readers.next_text() == "A-1"


def capture_of_one_read(text, path):
    spec = parse_spec(text, CATALOGUE)
    with path.open("wb") as file:
        writer = CaptureWriter(file, spec.profile.name, spec.profile.protocol)
        driver = make_driver(spec, UsbBus(), tap=writer.add)
        driver.open()
        wait_until(lambda: driver.poll(0.1))
        driver.close()
    return load_capture(path)


def test_a_dialogue_replays(tmp_path, device, bench):
    module = device(Pn532)
    module.chip = ntag(UID, text_record("A-1"))
    replay = device(
        SerialReplay, capture=capture_of_one_read(f"pn532:{module.path}", tmp_path / "c")
    )
    replay.play()
    assert bench(f"pn532:{replay.path}").next() == Read("A-1", Medium.CHIP, UID)


def test_a_card_replays(tmp_path, pcscd, bench):
    pcscd.reader.present(ntag(UID, text_record("A-1")))
    capture = capture_of_one_read("acr122u", tmp_path / "c")
    pcscd.kill()
    pcscd.start()
    readers = bench("acr122u")
    assert [readers.next_text() for _ in replay_cards(capture, pcscd.reader)] == ["A-1"]


def test_a_file_that_is_no_capture():
    with pytest.raises(ReaderSetupError, match="is not a capture"):
        load_capture(Path(__file__))


def test_the_listing_says_how_to_use_each_device(machine):
    machine.plug("05e0:1701", "ttyACM0")
    generic = machine.plug("1a86:7523", "ttyUSB0", socket="1-2")
    known, unknown = as_text(listing(CATALOGUE, machine.bus)).splitlines()[-2:]
    assert known.endswith("found by itself, as serial-line")
    assert unknown.endswith(f"--reader PROFILE:{generic}")
    assert "zebra-ssi" in tagtrail("readers").stdout


def test_a_voyager_is_found_and_a_bluetooth_scanner_is_named(machine):
    machine.plug("0c2e:0b61", "event3")
    paired = "sys/devices/virtual/misc/uhid/0005:05AC:022C.0001/input/input9/event9"
    about = {"id/bustype": "0005", "id/vendor": "05ac", "id/product": "022c", "name": "BT Scan"}
    for name, value in (about | {"capabilities/key": "fffffffe"}).items():
        machine.write(f"{paired}/device/{name}", value)
    (machine.root / "sys/class/input/event9").symlink_to(machine.root / paired)
    known, named = (f for f in check_readers([], CATALOGUE, machine.root) if f.check == "readers")
    assert known.detail.endswith("is a keyboard-wedge")
    assert named.detail.endswith("BT Scan")
    assert named.cure.endswith(f"--reader keyboard-wedge:{machine.root}/dev/input/event9")
