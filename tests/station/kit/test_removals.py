"""An admin's removal from the board: who can make it, where it holds, and how it ends."""

import json
import random
import shutil

import pytest
from playwright.sync_api import expect

from station.incident.errors import RefusedError
from station.kit import certificates, removals
from station.kit.access_log import read_access_log
from station.kit.delivery import deliver_to_folder
from station.kit.enrolment import Enrolment
from station.kit.folder import Kit
from station.kit.member import Member
from station.kit.records import Directory
from station.kit.removals import LetBack, Removal
from station.preparing import people
from station.readiness.checks import readiness_of
from station.sync.hub import Rights
from station.sync.uplink import Uplink
from station.web.setup.routes import Named, tell_collector
from tests.station.field.support import run
from tests.support.browsing.browser import touch
from tests.support.cli import refusal, tagtrail
from tests.support.guarded import Guarded
from tests.support.kit import Agency
from tests.support.peers.mqtt import MqttClient


def signed_by(file, kind, name, *, own=False, **fields):
    enrolled = Enrolment.load(file).file
    certificate = enrolled.certificate if own else enrolled.collector_certificate
    word = kind(name=name, certificate=certificate, **fields)
    return removals.sign(word, certificates.key_from(enrolled.key))


def removal(file, name, **how):
    return signed_by(file, Removal, name, by="chief", at_ms=0, **how)


def directory_of(agency, words):
    return Directory(agency.kit.authority.key.public_key(), [*words, *agency.kit.signed_records()])


def test_only_a_collector_or_standby_of_the_kit_can_remove_and_never_the_collector(agency):
    agency.person("dana", "scene")
    agency.enrol("collector")
    gate, spare = agency.enrol("gate", "loading"), agency.enrol("spare", "loading", standby=True)
    foreign = Agency(agency.site, "foreign").enrol("collector")
    genuine = removal(spare, "dana")
    void = [
        removal(gate, "dana", own=True),
        removal(gate, "dana"),
        removal(foreign, "dana"),
        removal(spare, "collector"),
        type(genuine)(genuine.text.replace("dana", "gate"), genuine.signature),
        type(genuine)(genuine.text.replace("MII", "MIX"), genuine.signature),
    ]
    assert not any(map(directory_of(agency, void).is_out, ["dana", "gate", "collector"]))
    assert directory_of(agency, [genuine]).is_out(" DANA")


def test_letting_back_ends_only_the_removals_that_it_knew_of_in_any_order(agency):
    collector, spare = agency.enrol("collector"), agency.enrol("spare", "loading", standby=True)
    agency.person("dana", "scene")
    slip, apart, stolen = (
        removal(collector, "dana"),
        removal(spare, "dana"),
        removal(collector, "spare"),
    )
    words = [
        slip,
        signed_by(collector, LetBack, "dana", removal=removals.id_of(slip)),
        stolen,
        signed_by(spare, LetBack, "spare", removal=removals.id_of(stolen)),
    ]
    for seed in range(4):
        random.Random(seed).shuffle(words)
        assert [directory_of(agency, words).is_out(n) for n in ("dana", "spare")] == [False, True]
        assert directory_of(agency, [apart, *words]).is_out("dana")


def test_an_admin_removes_from_the_board_and_the_kit_learns_of_it(agency, new_page):
    agency.enrol("gate", "loading")
    machine, kit = Guarded(agency), ("--kit", agency.folder)
    admin, scene = machine.http("admin"), machine.http("scene")
    page = new_page(ignore_https_errors=True)
    page.goto(f"{machine.url}/sign-in?next=/board/stations#{machine.cards['admin']}")

    def change(name, label, then):
        row = page.locator(f"[data-listed={name}]")
        touch(row.get_by_role("button", name=label))
        expect(row).to_contain_text(then)

    def gate_gets_in():
        client = MqttClient(machine.broker.port, agency.identity("gate"))
        client.close()
        return client.accepted

    expect(page.locator("#notices")).to_contain_text("may be old")
    touch(page.get_by_role("button", name="Nobody else was revoked"))
    expect(page.locator("#notices")).not_to_contain_text("may be old")
    change("scene", "Remove", "is removed")
    assert scene.get("/api/v1/me").status_code == 401
    expect(page.locator("[data-listed=collector] button")).to_have_count(0)
    page.close()

    def post(name, **more):
        return admin.post("/api/v1/access/removals", json={"name": name, **more})

    assert [post(name).status_code for name in ("admin", "collector", "nobody")] == [400, 400, 404]
    assert post("scene", removed=False).is_success and scene.get("/api/v1/me").is_success
    assert gate_gets_in()
    for name in ("gate", "gate", "scene", "viewer"):
        post(name).raise_for_status()
    assert len(machine.member.directory.removals_of("gate")) == 1
    assert not gate_gets_in()
    assert [each.name for each in machine.services.collector.stations() if each.revoked] == ["gate"]
    log = [(each.what, each.about) for each in read_access_log(machine.desk.data)]
    assert log.count(("removed", {"name": "scene"})) == 2

    # A new password, from an office that has not heard, must not bring the lost card back.
    told = tagtrail("people", "password", "scene", "--to", machine.url, *kit).stdout
    assert "gate is shut out: admin removed" in told and "scene is shut out" in told
    machine.restart()
    assert scene.get("/api/v1/me").status_code == 401
    listed = json.loads(tagtrail("kit", "list", "--json", *kit).stdout)
    assert {row["name"] for row in listed if row["removed_by"]} == {"gate", "scene", "viewer"}
    later = Enrolment.load(agency.enrol("later", "loading"))
    assert Directory(later.authority_key, later.file.records).is_out("gate")

    assert "knows of no removal" in refusal("kit", "let-back", "admin", *kit)
    Kit(agency.folder).let_back("viewer")
    card = agency.person("scene", "scene")
    agency.revoke("gate", at=machine)
    statuses = [
        each.get("/api/v1/me").status_code
        for each in (machine.http("viewer"), scene, agency.http(machine, card))
    ]
    assert statuses == [200, 401, 200]
    assert "only the kit" in post("gate", removed=False).json()["detail"]


def test_repeating_the_kits_records_neither_vouches_for_a_list_nor_removes(agency):
    spare = agency.enrol("spare", "loading", standby=True)
    machine = Guarded(agency)
    machine.member.remove("viewer", "admin")

    def post(records, **more):
        body = [{"text": each.text, "signature": each.signature} for each in records]
        return machine.http().post("/api/v1/access/records", json={"records": body, **more})

    records = agency.kit.signed_records()
    answer = post(records, last=True).json()
    assert answer["removals"] == answer["records"] == []
    assert post(records, last=True, proof=records[0].signature).status_code == 403
    assert post([removal(spare, "admin")]).status_code == 403
    assert "may be old" in machine.services.door.doubt_in_words()
    deliver_to_folder(kit := Kit(agency.folder), machine.desk.data)
    assert kit.directory.is_out("viewer")
    with machine.desk.node.lock:
        machine.services.door.look()
    assert machine.services.door.doubt_in_words() is None


def test_an_old_copy_of_the_kit_brings_nobody_back_and_learns_that_it_is_old(agency, tmp_path):
    agency.enrol("gate", "loading")
    machine = Guarded(agency)
    copy = shutil.copytree(agency.folder, tmp_path / "copy")
    agency.enrol("later", "loading")
    agency.revoke("gate")
    agency.revoke("scene", at=machine)
    for _ in range(2):
        people.admit(kit := Kit(copy), kit.person("scene"), people.password(), None)

    (warning,) = tell_collector(Named(name=machine.url), copy).warnings
    assert "old copy" in warning and "of gate, later, scene," in warning
    assert machine.http("scene").get("/api/v1/me").status_code == 401
    kit = Kit(copy)
    assert kit.directory.is_out("scene") and "gate.local" not in kit.browser_addresses()
    assert "of later," in tagtrail("kit", "send", "--to", machine.url, "--kit", copy).stdout
    assert tell_collector(Named(name=machine.url), agency.folder).warnings == []


def test_readiness_tells_of_an_old_list_of_removals_and_of_nobody_in_command(agency):
    agency.enrol("gate", "loading")
    machine = Guarded(agency)

    def notes():
        found = readiness_of(machine.services).findings
        return [each.detail for each in found if (each.check, each.verdict) == ("access", "note")]

    assert notes() == ["the list of stations and people may be old"]
    agency.revoke("admin", at=machine)
    assert notes() == []
    for name in ("gate", "command"):
        machine.member.remove(name, "admin")
    assert notes() == ["nobody can sign in as Command", "removed on the board: command, gate"]


class TestCarried:
    """`gate` has heard that `lost` was removed. The collector that knew is gone."""

    @pytest.fixture(autouse=True)
    def heard(self, agency, wire):
        self.files = {name: agency.enrol(name, "loading") for name in ("gate", "lost")}
        self.files["collector"] = self.files["blank"] = agency.enrol("collector")
        collector = wire.collector()
        self.gate, self.lost = (wire.station("loading", name=name) for name in ("gate", "lost"))
        self.member(collector).introduce(everyone=True)
        self.member(collector).remove("lost", "chief")
        self.gate.connect(collector)
        wire.run()
        self.blank = wire.collector("blank")

    def member(self, machine):
        return Member(Enrolment.load(self.files[machine.name]), machine.node)

    def test_over_the_link_once_even_to_a_collector_that_gives_no_digest(self, wire):
        gate, blank = self.gate, self.member(self.blank.start(lambda _: Rights(relay=False)))
        gate.uplink = Uplink(gate.node, gate._send_up, hand_over=self.member(gate).hand_over)
        gate.connect(self.blank)
        wire.run()
        assert blank.admit("lost") is None
        position = gate.node.position
        gate.connect(self.blank)
        wire.run()
        assert gate.node.position == position and gate.uplink.handed_over

    def test_on_a_stick_even_if_the_removed_stations_file_comes_first(self, tmp_path):
        (stick := tmp_path / "stick").mkdir()
        for machine, file in ((self.lost, "a"), (self.gate, "b")):
            machine.scan("TT.UNIT.M1", f"{file.upper()}100")
            how = "--data", machine.node.folder, "--enrolment", self.files[machine.name]
            run("transfer", "export", "-o", stick / f"{file}.tagtrail", *how)
        how = "--data", self.blank.node.folder, "--enrolment", self.files["blank"]
        with pytest.raises(RefusedError, match="signed by lost, which is revoked"):
            run("transfer", "import", stick, *how)
        self.blank.node.catch_up()
        assert b"B100" in self.blank.stored() and b"A100" not in self.blank.stored()
        assert self.member(self.blank).admit("lost") is None
