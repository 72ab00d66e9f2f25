from pathlib import Path

import pytest

import hw_profiles
from firmware_bridge.discovery import UsbBus
from firmware_bridge.drivers.factory import make_driver
from firmware_bridge.profiles import PINS_PROTOCOL, load_catalogue
from firmware_bridge.reads import ReaderSetupError, Signal
from firmware_bridge.specs import parse_spec, pins_profile
from firmware_bridge.supervisor import Readers
from simulators.scanner import SerialScanner
from tests.support.system import ROOT, wait_until

CATALOGUE = load_catalogue()
READERS = [name for name, profile in CATALOGUE.items() if profile.protocol != PINS_PROTOCOL]


def test_the_released_names_are_there():
    released = "serial-line keyboard-wedge zebra-ssi rdm6300 id-12la pn532 acr122u acr1252u yrm100"
    assert {*released.split(), "r200", "camera", "pi4", "pi5", "pi-zero-2w"} <= set(CATALOGUE)


@pytest.mark.parametrize("name", READERS)
def test_every_reader_has_a_driver_a_description_and_a_row_in_the_manual(name):
    profile = CATALOGUE[name]
    if profile.protocol == "camera":
        pytest.importorskip("cv2", reason="needs the extra camera")
    region = ",region=eu" if profile.protocol == "uhf" else ""
    make_driver(parse_spec(f"{name}:nowhere{region}", CATALOGUE), UsbBus()).close()
    assert profile.description
    assert f"| `{name}`" in (ROOT / "docs/it/readers.md").read_text()


def test_no_usb_id_belongs_to_two_profiles():
    for profile in CATALOGUE.values():
        for pattern in profile.usb:
            owners = [each for each in CATALOGUE.values() if each.knows(pattern.replace("?", "0"))]
            assert owners == [profile]


@pytest.mark.parametrize("name", sorted(set(CATALOGUE) - set(READERS)))
def test_every_wiring_uses_four_pins_and_leaves_the_uart_free(name):
    wiring = pins_profile(name, CATALOGUE).settings
    assert len({wiring.buzzer, wiring.green, wiring.amber, wiring.red} - {None, 14, 15}) == 4


def test_the_shipped_rules_name_what_they_must():
    rules = Path(hw_profiles.__file__).with_name("rules")
    assert "blacklist pn533_usb\n" in (rules / "tagtrail-pn533.conf").read_text()
    udev = (rules / "60-tagtrail.rules").read_text()
    assert all(usb[:4] in udev for profile in CATALOGUE.values() for usb in profile.usb)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_new_model_needs_only_a_file(tmp_path, bench, machine, device, encoding):
    (tmp_path / "acme.toml").write_text(
        'based_on = "serial-line"\nusb = ["ABCD:0001"]\n[beeps]\ngood = "1B 37 2C"\n', encoding
    )
    scanner = device(SerialScanner, machine.plug("abcd:0001", "ttyACM0"))
    readers = bench(profile_folder=tmp_path, bus=machine.bus, answer=Signal.GOOD)
    scanner.scan("A-1")
    assert (readers.next_text(), readers.readers.states()[0].name) == ("A-1", "acme")
    assert wait_until(lambda: scanner.received) == b"\x1b7,"


def test_a_users_file_can_settle_the_region_under_the_packaged_name(tmp_path):
    (tmp_path / "r200.toml").write_text('based_on = "r200"\nregion = "eu"')
    settings = parse_spec("r200:/dev/ttyUSB0", load_catalogue(tmp_path)).profile.settings
    assert (settings.region, settings.frame_start) == ("eu", 0xAA)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('protocol = "line"\nbuad = 9600', "buad is not known; use one of baud"),
        ('protocol = "line"\nbaud = "fast"', "baud: expected int, got str"),
        ('protocol = "line"\n[beeps]\ngood = "1G"', "beeps.good: "),
        ('protocol = "line"\n[beeps]\nbad = "07"', "beeps: object contains unknown field bad"),
        ('protocol = "line"\nusb = ["5e0:1"]', "usb[0]: "),
        ('protocol = "line"\nusb = ["1a86:????"]', "generic USB-serial chip"),
        ('protocol = "uhf"\nregion = "mars"', "region: invalid enum value 'mars'; use one of"),
        ('protocol = "camera"\nformats = ["ITF"]', "lengths = [8]"),
        ('protocol = "gpio"\nred = 5\ngreen = 5', "two parts share"),
        ('based_on = "r200"\nusb = ["abcd:0001"]', "region is missing"),
        ('based_on = "pi4"\nusb = ["abcd:0001"]', "usb: gpio is not found by id"),
        ('protocol = "morse"', "protocol is not known; use one of line"),
        ('based_on = "morse"', "based_on is not known"),
        ("baud = 9600", "protocol is missing"),
        ("baud = ", "is not valid TOML"),
    ],
)
def test_a_mistake_is_reported_with_file_and_key(tmp_path, content, words):
    (tmp_path / "acme.toml").write_text(content)
    with pytest.raises(ReaderSetupError) as refused:
        load_catalogue(tmp_path)
    assert str(tmp_path / "acme.toml") in str(refused.value)
    assert words in str(refused.value)


def test_a_device_may_hold_colons_and_commas():
    spec = parse_spec("serial-line:/dev/by-path/usb-0:1,2:1.0,baud=115200", CATALOGUE)
    assert (spec.device, spec.profile.settings.baud) == ("/dev/by-path/usb-0:1,2:1.0", 115200)
    assert parse_spec("camera:picamera:1,width=640", CATALOGUE).profile.settings.width == 640


@pytest.mark.parametrize(
    ("specs", "words"),
    [
        (["/dev/ttyACM0"], "no reader profile '/dev/ttyACM0'"),
        (["pi4"], "no reader profile"),
        (["pn532"], "name its port"),
        (["pn532:-"], "keyboard-wedge:-"),
        (["yrm100:/dev/x"], "write --reader yrm100:/dev/x,region=REGION with one of us, eu"),
        (["yrm100:/dev/x,region=eu,power_dbm=40"], "power_dbm: expected float <= 30"),
        (["keyboard-wedge,layout=dvorak"], "use one of"),
        (["pn532:/dev/x", "rdm6300:/dev/x"], "/dev/x twice"),
    ],
)
def test_a_wrong_reader_option_is_refused_with_its_cure(specs, words):
    with pytest.raises(ReaderSetupError) as refused:
        Readers(specs, on_input=print, on_state=print)
    assert words in str(refused.value)
