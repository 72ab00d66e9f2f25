"""What a hospital sees before the unit arrives. The hospital's person is MERCY's."""

import json

import pytest
from playwright.sync_api import expect

from station.incident.events.transport import Routed
from station.kit.access_log import read_access_log
from station.web.hospital.views import own_hospital
from tests.support.browsing.browser import serious_violations, touch
from tests.support.browsing.screens import Screen, list_hospitals
from tests.support.browsing.touring import clipped
from tests.support.guarded import guarded
from tests.support.incidents.cared_for import shot_in_the_leg, vitals
from tests.support.snapshots import jpeg, take_photo


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with guarded(tmp_path_factory) as machine:
        desk = machine.desk
        with desk.node.lock:
            list_hospitals(desk.node)
            desk.open()
            for tag, hospital in (("A101", "MERCY"), ("B101", "GENERAL")):
                desk.scan("treatment", tag, "TT.CAT.RED")
                desk.record(*shot_in_the_leg(tag))
                desk.scan("loading", f"TT.UNIT.M{tag[0]}", tag, f"TT.HOSP.{hospital}", "TT.DEPART")
        yield machine


def test_only_the_hospital_that_they_are_bound_for_sees_their_condition(machine):
    desk, nurse = machine.desk, machine.http("hospital")

    def seen(tag):
        asked = {"incident": desk.incident.id, "tag": tag}
        record = nurse.get("/api/v1/patient-record", params=asked).json()
        return record["age"], [len(record["care"][part]) for part in ("vitals", "injuries")]

    assert (seen("A101")[0], seen("B101")) == ("34", (None, [0, 0]))
    people = nurse.get("/api/v1/hospital-page").json()["page"]["hospital"]["people"]
    [(key, person)] = people.items()
    assert key.endswith("A101") and person["condition"] == "Gunshot · Bleeding, left leg"
    with desk.node.lock:
        assert "unshot" not in repr(own_hospital(desk.node.filer(), "MERCY", personal=False))
        desk.record(Routed(unit="MB", tags=("B101",), destination="MERCY", diversion=True))
    assert seen("B101") == ("34", [1, 1])
    with desk.node.lock:
        desk.record(Routed(unit="MB", tags=("B101",), destination="GENERAL", diversion=True))
    assert "B101" not in json.dumps(nurse.get("/api/v1/hospital-page").json())


def test_the_printed_record_is_commands_and_is_logged(machine):
    address = f"/api/v1/incidents/{machine.desk.incident.id}/reports/care-record?tag=A101"
    assert machine.http("command").get(address).content.startswith(b"%PDF")
    about = list(read_access_log(machine.desk.data))[-1].about
    assert (about["report"], about["tag"]) == ("care-record", "A101")
    assert machine.http("hospital").get(address).status_code == 403


def test_one_touch_shows_it_all_on_one_screen_and_it_is_live(machine, new_page):
    page = new_page(800, 480, ignore_https_errors=True)
    screen = Screen(page, f"{machine.url}/sign-in#{machine.cards['hospital']}")
    page.wait_for_url("**/hospital")
    screen.shows("Gunshot", "Tourniquet 10 min", within=".expected")
    touch(page.locator(".expected .coming"))
    everything = (
        "Age 34",
        "Gunshot",
        "Bleeding, left leg",
        "90/60",
        "Fentanyl, 50 mcg IV",
        "On 10 min",
    )
    screen.shows(*everything, within=".handover")
    with machine.desk.node.lock:
        machine.desk.record(vitals("A101", pulse=141))
    screen.shows("141", within=".handover")
    expect(page.locator(".handover")).to_be_in_viewport(ratio=1)
    assert (clipped(page), serious_violations(page)) == ([], [])
    take_photo(machine.desk.node, "A101", jpeg(1), "injury")
    photo = page.locator(".handover").get_by_role("img", name="Photo of an injury")
    expect(photo.locator("canvas")).to_be_visible()
