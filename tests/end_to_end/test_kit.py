"""Enrolled collectors and stations as real processes."""

import json
import stat
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from simulators.processes import free_port
from station.journal.node import Node, read_picture
from station.journal.photo_files import PhotoFiles
from tests.support.cli import tagtrail
from tests.support.kit import KitMosquitto
from tests.support.peers.mqtt import MqttClient
from tests.support.site import patients, start_together, wait_for_patient
from tests.support.snapshots import jpeg, take_photo
from tests.support.system import lacking, program, wait_until

PASSWORD = "correct horse at staging"


def describe(http, patient_tag, **details):
    incident = http.get("/api/v1/incidents").json()[0]["id"]
    body = {"incident": incident, "tag": patient_tag, "change": {"details": details}}
    http.post("/api/v1/patient-record/changes", json=body).raise_for_status()


def files_of(process):
    return b"".join(file.read_bytes() for file in process.data.iterdir() if file.is_file())


def clock_at(process, date):
    """For the whole process, OpenSSL included."""
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    process.environment = {
        "LD_PRELOAD": str(library or lacking("faketime")),
        "FAKETIME": f"@{date} 00:00:00",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        "TZ": "UTC",
    }


@pytest.mark.parametrize("broker", ["embedded", "mosquitto"])
def test_an_incident_under_the_kit(agency, broker):
    card = agency.person("chief", "command", password=PASSWORD)
    agency.enrol("collector")
    mosquitto = broker == "mosquitto" and KitMosquitto(agency)
    collector = agency.collector(*("--broker", agency.site.broker) * bool(mosquitto), start=False)
    # Enrolled after the collector, which has to learn of them from themselves.
    scene, mercy = (
        agency.station("loading", start=False),
        agency.station("hospital", hospital="MERCY", start=False),
    )
    start_together(collector, scene, mercy)
    chief = agency.http(collector)
    chief.post("/sign-in", json={"name": "chief", "password": PASSWORD}).raise_for_status()
    chief.post("/sign-in", json={"name": PASSWORD, "password": "Zebedee"})
    assert scene.scan(f"https://a.io/#{card}")["event"] == "rejected"

    # A hospital's station is sent the details of its own patients only.
    scene.scan("TT.UNIT.M1", "A100", "TT.HOSP.MERCY", "TT.DEPART")
    scene.scan("TT.UNIT.M2", "A200", "TT.HOSP.GENERAL", "TT.DEPART")
    wait_for_patient(collector, "A200", destination="GENERAL")
    describe(chief, "A200", name="Quentin Zebedee")
    describe(chief, "A100", name="Ottilie Yarrow")
    wait_for_patient(scene, "A200", name="Quentin Zebedee")
    wait_for_patient(mercy, "A100", name="Ottilie Yarrow")
    assert "A200" in patients(mercy) and b"Zebedee" not in files_of(mercy)

    # The same holds for photos, whose bytes go up and down the topics that the kit allows.
    faces = {tag: jpeg(tag) for tag in ("A200", "A100")}
    with Node.for_command(scene.data) as node:
        theirs, own = (take_photo(node, tag, face) for tag, face in faces.items())
    assert wait_until(lambda: PhotoFiles(mercy.data).read(own), "the photo") == faces["A100"]
    wait_until(lambda: PhotoFiles(collector.data).held() == {theirs, own}, "both photos")
    assert PhotoFiles(mercy.data).held() == {own}

    # A revoked person is shut out at every machine, and a revoked station is heard no more.
    assert agency.http(mercy, card).get("/api/v1/me").status_code == 200
    agency.revoke("loading")
    tagtrail("revoke", "chief", "--kit", agency.folder, "--to", collector.url)
    assert chief.get("/api/v1/me").status_code == 401
    wait_until(lambda: agency.http(mercy, card).get("/api/v1/me").status_code == 401)
    assert scene.scan("A300")["event"] == "scan"
    mercy.scan("A100")
    wait_for_patient(collector, "A100", status="arrived")
    wait_until(lambda: "out of reach" in scene.log(), "the station to notice")
    assert "A300" not in patients(collector) and patients(scene)["A100"]["status"] == "en_route"

    secrets = ("Zebedee", "Yarrow", PASSWORD, card[7:], "PRIVATE KEY", *chief.cookies.values())
    for process in (collector, scene, mercy):
        logs = process.log() + (process.data / "access.log").read_text()
        assert [secret for secret in secrets if secret in logs] == []
        assert [each for each in secrets[2:] if each.encode() in files_of(process)] == []
        paths = process.data, *process.data.rglob("*")
        modes = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in paths}
        assert modes == {(True, 0o700), (False, 0o600)}


def test_tls_holds_with_wrong_clocks_and_when_the_collector_moves(agency):
    card, last_year = agency.person("chief", "command"), datetime.now(UTC).year - 1
    collector = agency.collector("--listen", "127.0.0.5", start=False)
    brokers = ",".join(f"mqtts://127.0.0.{last}:{agency.site.port}" for last in (5, 9))
    station = agency.station("treatment", "--broker", brokers, start=False)
    for tag, dates, address in (
        ("A100", ("1970-01-01", f"{last_year}-06-01"), "127.0.0.5"),
        ("A200", (f"{last_year}-06-01", "1970-01-01"), "127.0.0.9"),
    ):
        collector.arguments[collector.arguments.index("--listen") + 1] = address
        for process, date in zip((station, collector), dates, strict=True):
            clock_at(process, date)
        start_together(collector, station)
        station.scan(tag)
        wait_for_patient(collector, tag)
        events = read_picture(collector.data).events()
        (scan,) = (event for event in events if event.body.patient_tags() == (tag,))
        assert datetime.fromtimestamp(scan.wall / 1000, UTC).date().isoformat() == dates[0]
        # A browser goes by the name on the card, wherever that leads today.
        named = {"sni_hostname": "tagtrail.local"}
        assert agency.http(collector, card).get("/api/v1/me", extensions=named).is_success
        agency.tell(collector)
        collector.kill()
        station.kill()


def test_people_and_revocations_hold_on_a_standby_that_took_over(agency):
    port = free_port()
    brokers = "--broker", f"{agency.site.broker},mqtts://127.0.0.1:{port}"
    gone = agency.person("gone", "command")
    collector = agency.collector(start=False)
    standby = agency.station("treatment", "--mqtt-port", port, standby=True, start=False)
    loading = agency.station("loading", *brokers, start=False)
    start_together(collector, standby, loading)
    agency.enrol("stolen", "loading")
    agency.person("late", "command", password=PASSWORD)
    agency.revoke("stolen")
    agency.revoke("gone", at=collector)
    wait_until(lambda: agency.http(standby, gone).get("/api/v1/me").status_code == 401)
    collector.kill()
    agency.http(standby).post("/api/v1/station/take-over").raise_for_status()

    loading.scan("A100")
    late = agency.http(standby)
    late.headers["Host"] = "tagtrail.local"
    late.post("/sign-in", json={"name": "late", "password": PASSWORD}).raise_for_status()
    wait_for_patient(standby, "A100")
    describe(late, "A100", name="Ottilie Yarrow")
    wait_for_patient(loading, "A100", name="Ottilie Yarrow")
    assert late.get("/").headers["location"] == "/board"
    assert not MqttClient(port, agency.identity("stolen")).accepted
    agency.revoke("late", at=standby)
    assert late.get("/api/v1/me").status_code == 401


_ASK_IN_NAMESPACE = """
import httpx, json, ssl, sys
authority, port, card = sys.argv[1:]
trust = ssl.create_default_context(cafile=authority)
trust.check_hostname = False
web = httpx.Client(verify=trust, trust_env=False, timeout=60)
path = f":{port}/api/v1/checkpoints/station"
print(json.dumps([
    web.get("http://127.0.0.1" + path).status_code,
    web.get("http://10.9.0.1" + path, headers={"Host": "localhost"}).status_code,
    web.get("https://10.9.0.1" + path, headers={"Host": "localhost"}).status_code,
    web.get("https://10.9.0.1" + path, headers={"Authorization": "Bearer " + card}).status_code,
]))
"""


def test_a_stations_screen_needs_signing_in_over_the_network(agency):
    private = [program("unshare", "util-linux"), "--map-root-user", "--net"]
    if subprocess.run([*private, "true"], check=False).returncode:
        pytest.skip("needs permission to make a network namespace")
    card, ip = agency.person("medic", "scene"), program("ip", "iproute2")
    station = agency.station("treatment", "--listen", "0.0.0.0", "--http-port", 8081, start=False)
    script = f'{ip} link set lo up && {ip} address add 10.9.0.1/32 dev lo && exec "$@"'
    station.prefix = [*private, "sh", "-c", script, "sh"]
    station.start()
    inside = [program("nsenter", "util-linux"), "-t", str(station.process.pid), "-U", "-n"]
    asking = [sys.executable, "-c", _ASK_IN_NAMESPACE, agency.kit.certificate_file, "8081", card]
    answers = subprocess.check_output([*inside, "--preserve-credentials", *asking])
    assert json.loads(answers) == [200, 307, 401, 200]
