"""Whoever was shut out stays out when the collector is restored or replaced."""

import pytest

from tests.end_to_end.test_kit import files_of
from tests.support.cli import tagtrail
from tests.support.site import start_together, wait_for_patient
from tests.support.system import wait_until


def contact_of(screen):
    return screen.get("/api/v1/checkpoints/station").json()["contact"]


@pytest.mark.parametrize("replacement", ["restored", "blank"])
def test_a_new_collector_learns_from_the_stations_who_is_out(agency, replacement):
    site, backup = agency.site, agency.site.folder / "old.tagtrail"
    chief, gone = agency.person("chief", "admin"), agency.person("gone", "command")
    collector = agency.collector(start=False)
    honest, stolen = (agency.station("loading", name=n, start=False) for n in ("honest", "stolen"))
    start_together(collector, honest, stolen)
    board = agency.http(collector, chief)

    def status_of(card):
        return board.get("/api/v1/me", headers={"Authorization": f"Bearer {card}"}).status_code

    def network():
        return board.get("/api/v1/stations").json()

    honest.scan("A100")
    wait_for_patient(stolen, "A100")
    tagtrail("backup", "--data", collector.data, "-o", backup)
    # It is off when it is revoked, so it does not know, and cannot give itself away.
    stolen.kill()
    agency.revoke("stolen")
    agency.revoke("gone")
    late = agency.person("trainee", "scene")
    agency.tell(collector)
    wait_until(lambda: agency.http(honest, late).get("/api/v1/me").is_success, "the news")
    honest.kill()
    collector.kill()
    collector.data.rename(site.folder / "lost")
    if replacement == "restored":
        said = tagtrail("restore", backup, "--data", collector.data).stdout
        assert "may be old" in said and "tagtrail kit send" in said

    # The worst order: the revoked station comes first.
    start_together(collector, stolen)
    screen = agency.http(stolen)
    wait_until(lambda: contact_of(screen)["in_touch"], "it to be let in")
    stolen.scan("A200")
    patient = {"incident": wait_for_patient(collector, "A200")["incident"], "tag": "A200"}
    for change in ({"details": {"name": "Quentin Zebedee"}}, {"category": "red"}):
        body = patient | {"change": change}
        board.post("/api/v1/patient-record/changes", json=body).raise_for_status()
    wait_for_patient(stolen, "A200", category="red")
    assert b"Zebedee" not in files_of(stolen)
    assert "may be old" in network()["notices"][0]

    honest.start()
    wait_until(lambda: (status_of(gone), status_of(late)) == (401, 200), "the handover")
    wait_until(lambda: contact_of(screen)["revoked"], "its screen to say so")
    assert {s["name"]: s["revoked"] for s in network()["stations"]} == {
        "honest": False,
        "stolen": True,
    }
    # No other machine can speak for the honest one, so it waits for the kit's word.
    assert "may be old" in network()["notices"][0]
    agency.tell(collector)
    wait_for_patient(honest, "A200", name="Quentin Zebedee")
    assert b"Zebedee" not in files_of(stolen)
    assert network()["notices"] == []
