"""From nothing to a first scan, with `tagtrail setup` and a browser."""

import re
import ssl
import stat
import subprocess
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from simulators.processes import TagtrailProcess
from station.kit import removals
from station.kit.enrolment import Enrolment
from station.kit.folder import Kit
from station.kit.machine_setup import Fittings, MachineSetup, Network
from tests.support.browsing.browser import serious_violations, touch
from tests.support.cli import COMMAND, environment, tagtrail
from tests.support.pdf import codes, page_images, page_texts
from tests.support.site import wait_for_patient
from tests.support.system import wait_until


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    # In place of a browser, this notes its command line.
    browser = home / "browser"
    browser.write_text(f'#!/bin/sh\necho "$@" > {home}/draft && mv {home}/draft {home}/opened\n')
    browser.chmod(0o700)
    env = environment(HOME=str(home), XDG_STATE_HOME=str(home), BROWSER=str(browser))
    command = [*COMMAND, "setup", "--kit", str(home / "kit")]
    with TagtrailProcess.popen(command, text=True, env=env, stdout=subprocess.PIPE) as process:
        try:
            url = process.stdout.readline().split()[1]
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
                yield SimpleNamespace(url=url, home=home, kit=home / "kit", http=http)
            process.terminate()
            assert process.wait(30) == 0
            assert list(home.glob("*.html")) == []
        finally:
            process.kill()


def test_the_link_reaches_the_browser_in_a_private_file_and_on_no_command_line(setup):
    wait_until((setup.home / "opened").exists, "the browser to be opened")
    door = Path((setup.home / "opened").read_text().strip().removeprefix("file://"))
    assert (door.parent, stat.S_IMODE(door.stat().st_mode)) == (setup.home, 0o600)
    assert setup.url in door.read_text()
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", setup.url)


def test_other_users_and_other_sites_are_refused(setup):
    root, other = setup.url.rsplit("/", 2)[0], setup.home / "other"
    body = {"folder": str(other), "agency": "Other"}
    for path in ("", "/state", f"/{'0' * 32}/state", "/static/../state", "/é/state"):
        answer = setup.http.get(root + path)
        assert (answer.status_code, setup.url[-20:-1] in answer.text) == (404, False)
    assert setup.http.post(f"{root}/kit", json=body).status_code == 404
    for headers in ({"Origin": "http://127.0.0.1:1"}, {"Sec-Fetch-Site": "same-site"}):
        assert setup.http.post("kit", json=body, headers=headers).status_code == 403
    assert setup.http.get("state", headers={"Host": "rebound.example"}).status_code == 400
    assert not other.exists()
    assert "set-cookie" not in setup.http.get("").headers


class Steps:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def enter(self, form, answer, **values):
        """By keyboard, which need not wait for a button to settle."""
        within = self.page.locator(f"[data-form={form}]")
        for name, value in values.items():
            control = within.locator(f"[name={name}]")
            if isinstance(value, bool):
                control.set_checked(value)
            elif control.evaluate("(it) => it.tagName") == "SELECT":
                control.select_option(value)
            else:
                control.fill(value)
        within.locator("button.primary").press("Enter")
        expect(self.page.get_by_text(answer).first).to_be_visible()

    def row(self, key):
        return self.page.locator(f'tr[data-key="{key}"]')

    def save(self, name):
        with self.page.expect_download() as download:
            self.row(name).get_by_role("button").press("Enter")
        assert download.value.suggested_filename == name
        download.value.save_as(self.folder / name)
        return self.folder / name


def test_from_nothing_to_a_first_scan(setup, new_page, site, tmp_path):
    page = new_page(timezone_id="America/Chicago")
    page.goto(setup.url)
    do = Steps(page, tmp_path)
    do.enter("kit", "Lake <b>County</b> EMS", agency="Lake <b>County</b> EMS")

    # Machines come first, which is the order that makes their files stale.
    expect(page.locator("[name=take_over_after_s]")).to_be_hidden()
    do.enter("machines", "base is enrolled", name="base", kind="collector", access_point=True)
    do.enter("machines", "gate is enrolled", name="gate", kind="hospital", hospital="x")
    expect(do.row("gate")).to_contain_text("Hospital X")
    do.row("gate").get_by_role("button", name="Change").press("Enter")
    page.locator("#machines [name=kind]").select_option("scene")
    page.locator("#machines input[value=treatment]").check()
    do.enter("machines", "after 60 s", signals="pi4", kiosk=True, standby=True, by_itself=True)
    do.row("base.enrolment").get_by_role("button").press("Enter")
    expect(page.locator("#files .problem")).to_contain_text("the Wi-Fi, which has no name yet")
    do.enter("wifi", "8 to 63 ASCII", name="LakeEMS", password="short", country="US")
    expect(page.locator("#files")).to_contain_text("under Wi-Fi is not saved")
    do.enter("wifi", "Saved.", password=" long enough")
    do.enter("agency", "Saved.")
    expect(page.locator("#agency-step .done")).to_be_visible()
    do.save("gate.enrolment"), do.save("base.enrolment")
    expect(do.row("base.enrolment")).to_contain_text("Up to date")

    do.enter("people", "Chief is added", name="Chief")
    do.enter("plan", "use the plan monterey", name="monterey")
    do.enter("hospitals", "MERCY is listed", code="mercy", name="Mercy Hospital", red="4")
    (units := tmp_path / "units.csv").write_text("id,kind\nM12,als\n")
    page.locator("#units [type=file]").set_input_files(units)
    changed = "Changed since: who may sign in; the plan, hospitals or units."
    expect(do.row("M12")).to_be_visible()
    expect(do.row("base.enrolment")).to_contain_text(f"Stale: save it again{changed}")
    expect(do.row("gate.enrolment")).to_contain_text(f"Still good{changed}")
    base, gate = do.save("base.enrolment"), tmp_path / "gate.enrolment"
    cards, trusted = do.save("cards.pdf").read_bytes(), do.save("browsers.crt")
    assert "DRILL-00001" in page_texts(do.save("drill-tags.pdf").read_bytes())[0]
    expect(page.locator("#files .current")).to_have_count(3)
    expect(page.locator("#files ul.doubt")).to_have_count(0)
    assert serious_violations(page) == []

    enrolment = Enrolment.load(gate)
    assert (enrolment.machine.roles, enrolment.machine.take_over_after_s) == (("treatment",), 60)
    assert enrolment.file.setup == MachineSetup(
        wifi=Network(name="LakeEMS", password=" long enough", country="US"),
        time_zone="America/Chicago",
        fittings=Fittings(kiosk=True, signals="pi4"),
    )
    assert {"TT.UNIT.M12", "TT.HOSP.MERCY"} <= set(" ".join(page_texts(cards)).split())
    wifi, link = (codes(image)[0][1] for image in page_images(cards, pages=2))
    assert wifi == "WIFI:T:WPA;S:LakeEMS;P: long enough;;"

    collector = site.collector("--enrolment", base, name="base")
    site.station("treatment", "--enrolment", gate, name="gate").scan("DRILL-00001")
    wait_for_patient(collector, "DRILL-00001")
    headers = {"Authorization": f"Bearer {link.partition('#')[2]}"}
    board = site.http(collector, verify=ssl.create_default_context(cafile=trusted), headers=headers)
    assert [(each["code"], each["red"]) for each in board.get("/api/v1/hospitals").json()] == [
        ("MERCY", 4)
    ]

    touch(do.row("Chief").get_by_role("button", name="Revoke"))
    expect(page.locator("#people .doubt")).to_contain_text("does not know yet")
    expect(do.row("cards.pdf")).to_contain_text("Changed since: the sign-in cards")
    do.enter("tell", "The collector knows", name=collector.url)
    assert board.get("/api/v1/hospitals").status_code == 401

    kit = Kit(setup.kit)
    kit.learn([removals.sign(removals.Removal(name="gate", by="Ann", at_ms=1), kit.authority.key)])
    page.get_by_role("button", name="Let back").press("Enter")
    expect(page.locator("#telling .done")).to_contain_text("gate is let back")
    assert not Kit(setup.kit).directory.is_out("gate")

    # The command writes the same file, and the page notices. Typing outlasts that, and a reload.
    page.locator("#hospitals [name=name]").fill("St. Jo")
    tagtrail("enroll", "base", "--role", "collector", "--kit", setup.kit, "-o", base)
    assert Enrolment.load(base).file.setup.fittings.access_point
    expect(do.row("base.enrolment")).to_contain_text("Up to date")
    page.reload()
    expect(page.locator("#hospitals [name=name]")).to_have_value("St. Jo")


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("agency", {"time_zone": "Mars/Olympus", "paper": "a4"}, "no time zone"),
        ("agency", {"time_zone": "UTC", "paper": "a4", "tag_patterns": ["("]}, "pattern"),
        ("wifi", {"name": "A", "password": "long enough", "country": "XX"}, "no country"),
        ("machines", {"name": "../a", "roles": ["loading"]}, "letters, digits"),
        ("machines", {"name": "a", "roles": []}, "needs a role"),
        ("machines", {"name": "a", "roles": ["loading"], "readers": ["what"]}, "what"),
        ("machines", {"name": "a", "roles": ["loading"], "addresses": ["a b"]}, "no host name"),
        ("machines", {"name": "a", "roles": ["loading"], "take_over_after_s": 60}, "standby"),
        ("machines", {"name": "sent", "roles": ["treatment"]}, "already enrolled"),
        ("people", {"name": "SENT", "role": "viewer"}, "machine's name"),
        ("files/machine", {"name": "nobody"}, "no machine"),
        ("hospitals/import", {}, "no header row"),
        ("kit", {"folder": "/proc/kit", "agency": "A"}, "open already"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_changes_nothing(setup, route, body, cause):
    setup.http.post("kit", json={"folder": str(setup.kit), "agency": "Lake County EMS"})
    if not Kit(setup.kit).directory.named("sent"):
        setup.http.post("machines", json={"name": "sent", "roles": ["loading"]})
        setup.http.post("files/machine", json={"name": "sent"}).raise_for_status()
    before = setup.http.get("state").json()
    answer = setup.http.post(route, json=body)
    assert answer.is_client_error and cause in answer.json()["detail"]
    assert setup.http.get("state").json() == before
