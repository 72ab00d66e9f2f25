"""A kit comes out of the cupboard: the doctor, the page, the card and a stick."""

import json
import socket
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from gpiozero import Device
from gpiozero.pins.mock import MockFactory
from playwright.sync_api import expect

from firmware_bridge.profiles import load_catalogue
from simulators.processes import free_port
from station.checkpoint.running import Hardware
from station.cli.hardware.examining import Wanted, examine
from station.cli.hardware.machine_checks import check_broker
from station.collector.roster import StationState
from station.journal.version import own_version
from station.kit import certificates
from station.kit.enrolment import Enrolment
from station.readiness import calls
from station.readiness.checks import answer_to_card, readiness_of
from station.readiness.machine import check_certificate, check_disk
from station.runtime.readiness import start_readiness
from station.sync.messages import ReaderStatus, Status
from station.web.services import Services
from tests.support.browsing.browser import serious_violations
from tests.support.cli import refusal, tagtrail
from tests.support.kit import Agency
from tests.support.system import wait_until

CATALOGUE = load_catalogue()


def wrong_at(process):
    """As the doctor hears it from the process itself."""
    findings = json.loads(calls.call(process.data, calls.HowAreYou()))["findings"]
    wrong = (each for each in findings if each["verdict"] != "ok" and each["check"] != "disk")
    return {each["check"]: (each["verdict"], each["detail"]) for each in wrong}


def web_certificate(file, ends_in):
    key, name = certificates.new_key(), x509.Name.from_rfc4514_string("CN=board.example")
    since, until = datetime(2020, 1, 1, tzinfo=UTC), datetime.now(UTC) + ends_in
    made = x509.CertificateBuilder(name, name, key.public_key(), 1, since, until)
    pem = made.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)
    file.write_text(certificates.key_text(key) + pem.decode())
    return file


def test_a_kit_out_of_the_cupboard(agency, site, new_page, tmp_path):
    # In a container the test's own folder may be on an overlay, which is rightly warned of.
    is_kept = check_disk(tmp_path).verdict == "ok"
    card = agency.person("chief", "command")
    ending = web_certificate(tmp_path / "web.pem", timedelta(days=10))
    entrance = agency.station("treatment", name="entrance")
    # This machine has no pins, so its buzzer is down.
    loading = agency.station("loading", "--signals", "pi4", "--web-certificate", ending)
    agency.enrol("spare", "loading")
    assert wrong_at(entrance)["link"] == ("fault", "no collector answers")
    answer = entrance.scan("TT.CHECK")
    assert answer["signal"] == "warning"
    assert answer["message"].startswith("Not ready.") and "link" in answer["message"].lower()

    collector = agency.collector()
    wait_until(lambda: not wrong_at(entrance), "the entrance to be ready")
    assert entrance.scan("TT.CHECK")["signal"] == ("good" if is_kept else "warning")

    # With nothing but the folder, as the manual gives it.
    wait_until(lambda: "link" not in wrong_at(loading), "the link")
    doctor = tagtrail("doctor", "--data", loading.data, check=False)
    assert doctor.returncode == 1 and "faults in buzzer" in doctor.stderr
    assert ", as on the collector" in doctor.stdout
    assert "ok     link: the collector answers" in doctor.stdout
    assert "note   certificate: the web certificate ends on" in doctor.stdout

    entrance.scan("A100")
    assert wrong_at(entrance)["incidents"][1].startswith("Unnamed incident is open")
    assert entrance.scan("TT.CHECK")["signal"] == "warning"
    page = new_page(
        800, 480, ignore_https_errors=True, extra_http_headers={"Authorization": f"Bearer {card}"}
    )
    page.clock.set_fixed_time(datetime.now(UTC) + timedelta(days=365))
    page.goto(f"{collector.url.replace('127.0.0.1', 'localhost').rstrip('/')}/readiness")
    expect(page.locator("#verdict")).to_have_text(
        f"Not ready: {6 if is_kept else 9} things to see to"
    )
    for words in (
        "FaultStation loading: signals:pi4: the buzzer and lights cannot be used",
        "See toStation loading: Certificate: the web certificate ends on",
        "See toStation spare: not heard",
        "See toIncidents: Unnamed incident is open",
        "See toAccess: the list of stations and people may be old",
        "differs from this device's",
        "GoodStation entrance: online" if is_kept else "Station entrance: Disk",
    ):
        expect(page.locator("#findings")).to_contain_text(words)
    assert serious_violations(page) == []

    ours = Enrolment.load(agency.enrol("spare", "loading"))
    theirs = Enrolment.load(Agency(site, "other").enrol("spare", "loading"))
    url = f"mqtts://127.0.0.1:{site.port}"
    verdicts = [check_broker(url, 30, each).verdict for each in (ours, theirs, None)]
    assert verdicts == ["ok", "fault", "note"]

    def notices():
        return " ".join(agency.http(collector, card).get("/api/v1/stations").json()["notices"])

    def stick(process, name, *command, result):
        enrolment = agency.folder.with_name(f"kit-{name}.enrolment")
        where = ("--data", process.data)
        tagtrail("transfer", *command, *where, "--enrolment", enrolment, check=False)
        tagtrail("transfer", "signal", result, *where)

    (drive := tmp_path / "stick").mkdir()
    stick(collector, "collector", "import", drive, result="exit-code")
    wait_until(lambda: "FAILED" in notices(), "the failure to be shown")
    assert "holds no transfer file" in notices()
    stick(entrance, "entrance", "export", "-o", drive, result="success")
    stick(collector, "collector", "import", drive, result="success")
    wait_until(lambda: "take it out" in notices(), "the end to be shown")
    assert "new events from entrance" in notices() and "FAILED" not in notices()

    agency.revoke("entrance", at=collector)
    wait_until(lambda: "removed or revoked" in str(wrong_at(entrance)), "the station to know")

    collector.kill()
    expect(page.locator("#verdict")).to_contain_text("Not checked")
    assert "nothing that runs" in refusal("transfer", "signal", "success", "--data", collector.data)


def test_an_installed_machine_that_is_stopped_is_checked_by_its_own_options(tmp_path):
    config, data = tmp_path / "tagtrail.toml", tmp_path / "data"
    broker = f"mqtt://127.0.0.1:{free_port()}"
    config.write_text(f'[station]\ndata = "{data}"\nsignals = "pi4"\nbroker = ["{broker}"]\n')

    def faults(wanted):
        found = examine(wanted, CATALOGUE, config)
        return {each.check for each in found if each.verdict == "fault"} - {"disk"}

    assert faults(Wanted(data)) == {"service", "buzzer", "broker"}
    assert faults(Wanted(tmp_path)) == set()


def test_only_the_folders_owner_and_root_are_heard(tmp_path):
    with socket.socket(socket.AF_UNIX) as unconnected:
        # The kernel gives a socket with no peer the user -1, who is neither.
        assert not calls._is_trusted(unconnected, tmp_path)
    one, other = socket.socketpair()
    with one, other:
        assert calls._is_trusted(one, tmp_path)


@pytest.mark.parametrize(("done", "lit", "dark"), [(True, 17, 22), (False, 22, 17)])
def test_a_sticks_end_sounds_twice_in_green_or_red(desk, monkeypatch, done, lit, dark):
    pins = MockFactory()
    pins.reset()
    monkeypatch.setattr(Device, "pin_factory", pins)

    def pulses(pin):
        return sum(bool(each.state) for each in pins.pin(pin).states)

    with ExitStack() as stack:
        start_readiness(stack, Services(desk.node), None, None, Hardware(signals="pi4"))
        calls.call(desk.data, calls.StickWorked(True, "It holds this machine's scans."))
        calls.call(desk.data, calls.StickEnded(done))
        wait_until(lambda: (pulses(23), pulses(lit)) == (2, 2), "two signals")
        assert pulses(dark) == 0
        (notice,) = desk.node.notices
        assert ("FAILED" in notice, "It holds" in notice) == (not done, done)


def test_a_clock_that_went_back_and_a_disk_that_failed(desk):
    def verdicts():
        return {each.check: each.verdict for each in readiness_of(Services(desk.node)).findings}

    desk.clock.advance(days=300)
    desk.open()
    assert verdicts()["clock"] == "ok"
    desk.clock.advance(days=-299)
    assert verdicts()["clock"] == "note"
    desk.node.fault = "the disk is full"
    assert verdicts()["disk"] == "fault"
    assert answer_to_card(Services(desk.node)).signal == "not_recorded"


@pytest.mark.parametrize(("days", "verdict"), [(-1, "fault"), (28, "note"), (30, "ok")])
def test_a_certificate_near_its_end(days, verdict):
    now = datetime(2030, 1, 1, tzinfo=UTC)
    assert check_certificate(now + timedelta(days), int(now.timestamp() * 1000)).verdict == verdict


def test_a_station_of_another_version_is_noted(desk):
    def notes(version):
        status = Status("run", True, "loading", readers=[ReaderStatus("a", True)], version=version)
        heard = [StationState("gate", True, None, status)]
        collector = SimpleNamespace(linked=True, rivalry=None, stations=lambda: heard)
        found = readiness_of(Services(desk.node, collector=collector)).findings[-1]
        return found.verdict, found.detail

    assert notes(own_version())[0] == "ok"
    assert notes("") == ("note", "its TagTrail is an earlier one")
