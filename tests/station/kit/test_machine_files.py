"""The one file for a machine's card. The stored ones' keys are public."""

import json
import shutil

import pytest

from station.actions import agency
from station.incident.errors import RefusedError
from station.journal.node import Node
from station.journal.plans import plan_of
from station.kit.enrolment import Enrolment, enrolments_in
from station.kit.machine_setup import Fittings, MachineSetup, Network
from station.runtime import startup
from tests.support.system import ROOT

STORED = ROOT / "tests/stored"


@pytest.fixture
def card(tmp_path):
    return shutil.copytree(STORED / "3/setup", tmp_path / "card")


def test_a_stored_file_says_how_to_install_its_machine(card):
    assert Enrolment.load(card / "entrance.enrolment").file.setup == MachineSetup(
        wifi=Network(name="LakeEMS", password="public sample", country="US"),
        time_zone="America/Chicago",
        tag_patterns=("(?:DRILL|LC)-[0-9]+",),
        fittings=Fittings(
            kiosk=True,
            signals="pi4",
            readers=("serial-line:/dev/ttyACM0",),
            brokers=("mqtts://10.42.0.1",),
        ),
    )
    shutil.copy(STORED / "1/kit/entrance.enrolment", card / "plain")
    assert Enrolment.load(card / "plain").file.setup is None


def test_files_on_a_card_are_found_however_a_computer_left_them(card):
    (card / "entrance.enrolment").rename(card / "entrance (1).ENROLMENT")
    (card / "._collector.enrolment").write_bytes(b"\0\5\26\7")
    (card / "config.txt").touch()
    names = [file.name for file in enrolments_in(card)]
    assert names == ["collector.enrolment", "entrance (1).ENROLMENT"]


def test_a_machine_takes_the_lists_once_and_what_was_changed_on_the_board_stands(card, tmp_path):
    enrolment = Enrolment.load(card / "collector.enrolment")
    with Node.running(tmp_path / "data", "collector") as node:
        startup.join(enrolment, node)
        assert (list(node.picture.units), plan_of(node.picture).name) == (["M12"], "monterey")
        # A Pi's clock may be far behind the office's.
        node.clock.wall_ms = lambda: 1000
        agency.list_hospital(node, "MERCY", {"red": 9})
        agency.remove_unit(node, "M12")
    with Node.running(tmp_path / "data", "collector") as node:
        startup.join(enrolment, node)
        assert (node.picture.hospitals["MERCY"].red, node.picture.units) == (9, {})


@pytest.mark.parametrize(
    "damage",
    [
        {"setup": {"time_zone": "../../etc/shadow"}},
        {"setup": {"wifi": {"name": "A", "password": "long enough", "country": "US\nx"}}},
        {"setup": {"wifi": {"name": "A", "password": "two\nlines here", "country": "US"}}},
        {"setup": {"fittings": {"access_point": True}}},
        {"lists": ["{}"]},
    ],
)
def test_a_damaged_file_is_refused_whole(card, damage):
    file = card / "collector.enrolment"
    file.write_text(json.dumps(json.loads(file.read_text()) | damage))
    with pytest.raises(RefusedError, match="is damaged"):
        Enrolment.load(file)
