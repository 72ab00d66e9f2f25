"""A scene station takes over from the collector."""

import re
import socket

import pytest

from simulators.incident import generate
from simulators.processes import free_port
from station.incident.events.agency import Hospital, HospitalListed
from station.incident.events.lifecycle import IncidentClosed
from station.journal.node import Node, read_picture
from tests.support.cli import refusal, tagtrail
from tests.support.site import (
    accepts_connections,
    patients,
    start_together,
    wait_for_patient,
    wait_for_truth,
)
from tests.support.system import wait_until


@pytest.fixture
def port():
    """Of the standby's broker."""
    return free_port()


def board_of(standby):
    return wait_until(lambda: re.findall(r"board: (\S+)/", standby.log()), "its board")[-1]


def test_it_takes_over_in_mid_incident_and_converges_with_the_old_collector(site, port):
    scenario, collector = generate(seed=8, patients=30), site.collector()
    both, link = f"{site.broker},mqtt://127.0.0.1:{port}", site.proxy()
    first, *others = scenario.posts
    standby = site.station(
        first.role, "--standby", "--mqtt-port", port, name=first.name, via=link, start=False
    )
    stations = {first.name: standby} | {
        post.name: site.station(
            post.role, "--broker", both, name=post.name, hospital=post.hospital, start=False
        )
        for post in others
    }
    start_together(*stations.values())
    for step in scenario.steps[:30]:
        stations[step.station].scan(*step.texts)
    with Node.for_command(collector.data) as node:
        node.record(HospitalListed(Hospital("FAR", "Far General")))
    wait_until(lambda: "FAR" in read_picture(standby.data).hospitals, "the hospital list")

    collector.kill()
    assert "is now the collector" in tagtrail("promote", "--data", standby.data).stdout
    for step in scenario.steps[30:]:
        stations[step.station].scan(*step.texts)
    for each in stations.values():
        wait_for_truth(each, scenario)
    metrics = site.http(standby).get(f"{board_of(standby)}/metrics").text
    assert f'tagtrail_station_online{{station="{first.name}"}} 1.0' in metrics

    link.cut()
    collector.start()
    site.station("treatment", name="apart").scan("OLD1")
    standby.scan("NEW1")
    wait_for_patient(collector, "OLD1")
    link.restore()
    wait_until(lambda: len(patients(collector)) == len(scenario.truth) + 2, "both sides' scans")
    wait_until(lambda: patients(standby) == patients(collector), "the same picture")
    assert len({patient["incident"] for patient in patients(collector).values()}) == 1


def test_a_promotion_outlasts_a_restart_until_it_is_undone(site, port):
    standby = site.station("treatment", "--standby", "--mqtt-port", port)
    standby.kill()
    assert "when it starts" in tagtrail("promote", "--data", standby.data).stdout
    standby.start()
    site.station("loading", "--broker", f"mqtt://127.0.0.1:{port}").scan("TT.UNIT.M1", "A100")
    wait_for_patient(standby, "A100", unit="M1")
    assert "now a plain station" in tagtrail("promote", "--undo", "--data", standby.data).stdout
    assert not accepts_connections(port)
    assert standby.scan("A101")["event"] == "scan"


def test_it_stands_down_once_the_collector_is_back_and_the_incident_is_over(site, port):
    collector = site.collector()
    standby = site.station("treatment", "--standby", "--mqtt-port", port)
    wait_until(lambda: "collector answers" in standby.log(), "contact")
    http = site.http(standby)
    standby.scan("A100")
    wait_for_patient(collector, "A100")
    wait_until(lambda: http.post("/api/v1/station/take-over").status_code == 204, "the touch")
    assert accepts_connections(port)
    wait_until(lambda: "Two collectors" in http.get("/api/v1/checkpoints/station").text)

    with Node.for_command(collector.data) as node:
        node.record(IncidentClosed(), incident=patients(collector)["A100"]["incident"])
    wait_until(lambda: "no longer the collector" in standby.log(), "it to stand down")
    assert not accepts_connections(port)
    assert "no incident is under way" in refusal("promote", "--data", standby.data)


def test_a_taken_port_is_reported_and_the_station_scans_on(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        standby = site.station("treatment", "--standby", "--mqtt-port", taken.getsockname()[1])
        assert "is taken" in refusal("promote", "--data", standby.data)
    assert standby.scan("A100")["event"] == "scan"


def test_enrolled_stations_and_people_follow_with_what_they_have(site, agency, port):
    card = agency.person("chief", "command")
    collector = agency.collector()
    standby = agency.station("treatment", "--mqtt-port", port, standby=True)
    loading = agency.station("loading", "--broker", f"{site.broker},mqtt://127.0.0.1:{port}")
    lost_card = agency.person("deputy", "command")
    agency.tell(collector)
    agency.revoke("deputy", at=collector)
    loading.scan("TT.UNIT.M1", "A100")
    wait_for_patient(standby, "A100")
    collector.kill()

    assert "is no standby" in refusal("promote", "--data", loading.data)
    tagtrail("promote", "--data", standby.data)
    loading.scan("A101")
    wait_for_patient(standby, "A101", unit="M1")
    answers = [
        agency.http(board_of(standby), key).get("/api/v1/checkpoint-hospitals").status_code
        for key in (card, lost_card, None)
    ]
    assert answers == [200, 401, 401]
