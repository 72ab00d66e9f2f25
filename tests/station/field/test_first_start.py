"""On a folder that stands for the card. tests/boot starts the real thing."""

import json
import os
import tomllib

import pytest
from msgspec import structs

from station.field import first_start
from station.field.first_start import take_file
from station.kit.enrolment import Enrolment
from station.kit.machine_setup import Fittings, MachineSetup, Network
from tests.station.field.support import run
from tests.support.kit import Agency

WIFI = "etc/NetworkManager/system-connections/tagtrail.nmconnection"
FULL = MachineSetup(
    wifi=Network(name="Lake EMS", password="correct horse", country="US"),
    time_zone="America/Chicago",
    tag_patterns=(r"\d{6}",),
    fittings=Fittings(kiosk=True, signals="pi4", readers=("rdm6300:/dev/serial0",)),
)


def blank_card(root):
    (root / "boot/firmware").mkdir(parents=True)
    (root / "usr/share/zoneinfo/America").mkdir(parents=True)
    (root / "usr/share/zoneinfo/America/Chicago").touch()
    return root


@pytest.fixture
def root(tmp_path):
    return blank_card(tmp_path / "card")


@pytest.fixture
def entrance(agency):
    return Enrolment.load(agency.enrol("entrance", "treatment")).file


def drop(root, file, setup=FULL, name="entrance.enrolment"):
    (path := root / "boot/firmware" / name).write_bytes(
        structs.replace(file, setup=setup).as_bytes()
    )
    return path


def contents(root):
    return {
        str(path.relative_to(root)): str(path.readlink()) if path.is_symlink() else path.read_text()
        for path in root.rglob("*")
        if path.is_symlink() or path.is_file()
    }


def test_a_card_becomes_its_machine_and_keeps_no_copy_of_the_file(root, entrance, tmp_path):
    assert "does not know" in take_file(root).fault
    os.link(drop(root, entrance, name="Entrance (1).ENROLMENT"), blocks := tmp_path / "blocks")
    assert take_file(root) == (True, None)
    card = contents(root)
    assert [name for name in card if name.startswith("boot")] == []
    assert set(blocks.read_bytes()) == {0}
    assert [name for name, text in card.items() if "horse" in text] == [WIFI]
    assert json.loads(card["etc/tagtrail/enrolment"])["name"] == "entrance"
    assert card["etc/localtime"] == "/usr/share/zoneinfo/America/Chicago"
    assert "iw reg set US" in card["etc/systemd/system/tagtrail-radio.service"]
    assert take_file(root) == (False, None)


def test_a_later_file_is_the_whole_truth_but_options_overrule_it(root, entrance):
    def options():
        return tomllib.loads(contents(root)["etc/tagtrail/tagtrail.toml"])["station"]

    file = drop(root, entrance)
    run("install", "--root", root, "--enrolment", file, "--signals", "pi5")
    assert (options()["signals"], options()["tag-pattern"]) == ("pi5", [r"\d{6}"])
    drop(root, entrance, MachineSetup())
    take_file(root)
    assert {"signals", "reader", "tag-pattern"}.isdisjoint(options())
    assert [name for name in contents(root) if "kiosk" in name or name == WIFI] == []


def test_a_power_cut_after_any_step_ends_in_the_same_card(root, entrance, tmp_path, monkeypatch):
    class PowerCut(BaseException):
        pass

    def cut(*_):
        nonlocal left
        if (left := left - 1) == 0:
            raise PowerCut

    left = -1
    monkeypatch.setattr(os, "fsync", cut)
    drop(root, entrance)
    take_file(root)
    writes = -1 - left
    assert writes > 15
    for moment in range(1, writes + 1):
        drop(card := blank_card(tmp_path / str(moment)), entrance)
        left = moment
        with pytest.raises(PowerCut):
            take_file(card)
        assert take_file(card).fault is None
        assert contents(card) == contents(root)


def test_a_file_that_cannot_be_taken_is_explained_and_left(root, entrance):
    def refused():
        before = contents(root)
        fault = take_file(root).fault
        after = contents(root)
        assert fault in after.pop(f"boot/firmware/{first_start.NOTE}")
        assert after.items() <= before.items()
        return fault

    misnamed = drop(root, entrance, name="entrance.enrolment.txt")
    assert "entrance.enrolment.txt must end in .enrolment" in refused()
    misnamed.unlink()
    file = drop(root, entrance, MachineSetup(fittings=Fittings(readers=("nonesuch",))))
    assert "no reader profile" in refused()
    file.write_bytes(file.read_bytes()[:900])
    assert refused().startswith("entrance.enrolment is not an enrolment file, or is damaged")
    drop(root, entrance, name="loading.enrolment")
    assert "several machines: entrance.enrolment, loading.enrolment" in refused()


def test_a_card_in_use_does_not_pass_to_another_kit(root, entrance, site):
    drop(root, entrance)
    take_file(root)
    before = (root / "etc/tagtrail/enrolment").read_bytes()
    drop(root, Enrolment.load(Agency(site, "other").enrol("entrance", "treatment")).file)
    assert "from another kit" in take_file(root).fault
    assert (root / "etc/tagtrail/enrolment").read_bytes() == before
