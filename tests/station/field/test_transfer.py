import hashlib
import json

import pytest

from simulators.scene import patients_in
from station.field import transfer_file
from station.incident.errors import RefusedError
from station.incident.events.patient import Described, Details, Entered
from station.journal.node import Node
from station.kit.access_log import read_access_log
from station.kit.enrolment import Enrolment
from station.kit.member import Member
from tests.station.field.support import describe, holding, payloads, run
from tests.support.cli import refusal, tagtrail
from tests.support.kit import Agency
from tests.support.site import patients, start_together, wait_for_patient


@pytest.fixture
def stick(tmp_path):
    (tmp_path / "stick").mkdir()
    return tmp_path / "stick"


@pytest.fixture
def entrance(wire):
    station = wire.station("treatment", name="entrance")
    station.scan("A100", "TT.CAT.RED")
    describe(station.node.folder, "A100", "Okafor")
    return station


def export(station, to, *options):
    return run("transfer", "export", "--data", station.node.folder, "-o", to, *options)


def take(source, folder, *options):
    return run("transfer", "import", source, "--data", folder, *options)


def rewrite(file, old, new):
    """A change made on purpose, by the format as the manual gives it."""
    rest = file.read_bytes().partition(b"\n")[2].replace(old, new)
    first = f"TagTrail transfer 1 {len(rest):015} {hashlib.sha256(rest).hexdigest()}\n"
    file.write_bytes(first.encode() + rest)


def test_running_stations_with_no_network_reach_a_running_collector_by_stick(site, stick):
    cut = site.proxy()
    cut.cut()
    collector = site.collector(start=False)
    entrance, loading = (site.station(r, via=cut, start=False) for r in ("treatment", "loading"))
    start_together(collector, entrance, loading)
    entrance.scan("A100", "TT.CAT.RED")
    describe(entrance.data, "A100", "Okafor")
    loading.scan("TT.UNIT.M1", "A100")
    tagtrail("transfer", "export", "--data", entrance.data, "-o", stick)
    run("transfer", "export", "--data", loading.data, "-o", stick)
    tagtrail("transfer", "import", stick, "--data", collector.data)
    [patient] = patients_in(collector.data)
    assert (patient["category"], patient["unit"], patient["name"]) == ("red", "M1", None)
    assert "missed_treatment" not in patient["flags"]
    assert holding(stick, "Okafor") == []

    cut.restore()
    wait_for_patient(collector, "A100", name="Okafor", unit="M1")
    assert list(patients(collector)) == ["A100"]
    assert "no TagTrail transfer file" in refusal(
        "transfer", "import", collector.log_file, "--data", collector.data
    )


def test_importing_again_and_in_any_order_changes_nothing(wire, entrance, stick, tmp_path):
    export(entrance, stick / "early.tagtrail")
    entrance.scan("A200")
    export(entrance, stick / "late.tagtrail", "--personal")
    results = []
    for order in (["early", "late"], ["late", "early"]):
        folder = tmp_path / order[0]
        for name in order:
            take(stick / f"{name}.tagtrail", folder)
        before = payloads(folder)
        assert take(stick, folder).count(": 0 new of") == 2
        assert payloads(folder) == before
        assert set(payloads(entrance.node.folder)) <= set(before)
        results.append(sorted((p["tag"], p["category"], p["name"]) for p in patients_in(folder)))
    assert results == [[("A100", "red", "Okafor"), ("A200", None, None)]] * 2


def test_the_link_fills_the_gap_that_a_stick_left_in_a_run(wire, stick):
    collector, station = wire.collector(), wire.station("treatment")
    station.scan("A100")
    station.node.record(
        Described("A100", Details(name="Okafor")), incident=station.incidents()[0].id
    )
    station.scan("A200")
    assert "left out" in export(station, stick)
    take(stick, collector.node.folder)
    collector.node.catch_up()
    held = collector.node.extents[station.node.run]
    assert held.contiguous < held.highest
    assert "1 runs in part" in run("verify", "--data", collector.node.folder)
    station.connect(collector)
    wire.run()
    assert collector.patients()["A100"].details.name == "Okafor"
    assert collector.node.extents[station.node.run] == station.node.extents[station.node.run]


def test_scans_join_the_collectors_open_incident(wire, entrance, stick):
    with Node.for_command(wire.folder / "collector", create=True) as node:
        node.record(Entered("B100"), incident="crash")
    export(entrance, stick)
    take(stick, wire.folder / "collector")
    with Node.for_command(wire.folder / "collector") as node:
        assert [sorted(i.patients) for i in node.picture.all_incidents()] == [["A100", "B100"]]


def test_a_station_leaves_the_placing_to_a_collector(wire, entrance, stick):
    collector, loading = wire.collector(), wire.station("loading")
    incident = collector.open("Bus crash")
    export(entrance, stick)
    take(stick, loading.node.folder)
    loading.node.catch_up()
    loading.connect(collector)
    wire.run(seconds=12)
    assert [each.id for each in collector.incidents()] == [incident.id]
    assert list(collector.patients()) == ["A100"]


def test_every_cut_and_every_changed_byte_is_detected(entrance, stick):
    export(entrance, file := stick / "one.tagtrail")
    whole = file.read_bytes()
    changed = [whole[:n] + bytes([whole[n] ^ 1]) + whole[n + 1 :] for n in range(len(whole))]
    for content in [*changed, *(whole[:n] for n in range(len(whole))), whole + b"\n"]:
        file.write_bytes(content)
        with pytest.raises(RefusedError):
            transfer_file.read(file, None)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: whole[:-20], "cut short"),
        (lambda whole: whole.replace(b'"red"', b'"rod"'), "changed or damaged"),
        (lambda whole: whole.replace(b"transfer 1", b"transfer 2"), "newer TagTrail"),
        (lambda whole: b"", "no TagTrail transfer file"),
    ],
)
def test_a_bad_file_adds_nothing_and_keeps_no_other_out(wire, entrance, stick, spoil, words):
    export(entrance, file := stick / "a.tagtrail")
    file.write_bytes(spoil(file.read_bytes()))
    (stick / "._b.tagtrail").write_bytes(b"left by a Mac")
    loading = wire.station("loading")
    loading.scan("B200")
    export(loading, stick)
    for attempt in (lambda: take(stick, wire.folder / "new"), lambda: run("verify", file)):
        with pytest.raises(RefusedError, match=words):
            attempt()
    assert [patient["tag"] for patient in patients_in(wire.folder / "new")] == ["B200"]


def test_a_file_of_this_version_stays_readable_to_the_byte(stick, tmp_path):
    event = b'{"run":"r1","seq":1,"station":"gate","wall":0,"mono":0,\n "body":{"kind":"later"}}'
    (file := stick / "gate.tagtrail").write_bytes(
        b'\nnull\n{"station":"gate","events":[' + event + b'],"later":1}\n'
    )
    rewrite(file, b"", b"")
    take(file, tmp_path / "new")
    assert payloads(tmp_path / "new") == [event]


def test_an_export_overwrites_no_other_kind_of_file(entrance, stick):
    journal = entrance.node.folder / "journal.sqlite"
    with pytest.raises(RefusedError, match="exists and is no transfer file"):
        export(entrance, journal)
    with pytest.raises(RefusedError, match="cannot write"):
        export(entrance, stick / "absent" / "one.tagtrail")
    with pytest.raises(RefusedError, match="is the stick mounted"):
        take(stick, entrance.node.folder)


class TestWithAKit:
    @pytest.fixture(autouse=True)
    def enrolled(self, agency, wire, entrance, stick):
        agency.person("chief", "command", password="correct horse battery")
        self.collector = wire.collector().node
        self.collector.journal.set_state({"role": "collector"})
        (entrance.node.folder / "access.log").touch()
        self.key = agency.enrol("collector")
        self.own_key = agency.enrol("entrance", "treatment")
        Member(Enrolment.load(self.key), self.collector).introduce(everyone=True)
        Member(Enrolment.load(self.own_key), entrance.node).introduce(everyone=False)
        export(entrance, stick / "one.tagtrail", "--enrolment", self.own_key)
        self.file = stick / "one.tagtrail"

    def refused(self, words):
        before = payloads(self.collector.folder)
        with pytest.raises(RefusedError, match=words):
            take(self.file, self.collector.folder, "--enrolment", self.key)
        assert payloads(self.collector.folder) == before

    def test_only_a_collector_or_standby_can_read_the_names(self, agency, entrance, stick):
        assert holding(stick, "A100") == [self.file.name]
        assert holding(stick, "Okafor") == []
        assert [line.what for line in read_access_log(entrance.node.folder)] == [
            "tagtrail transfer export"
        ]
        for key, name in (
            (self.key, "Okafor"),
            (agency.enrol("standby", "loading", standby=True), "Okafor"),
            (agency.enrol("gen", "hospital", hospital="GEN"), None),
        ):
            take(stick, folder := key.with_suffix(".data"), "--enrolment", key)
            assert [(p["tag"], p["name"]) for p in patients_in(folder)] == [("A100", name)]

    def test_a_collectors_file_carries_all_but_shows_no_password_hash(self, stick, tmp_path):
        take(stick, self.collector.folder, "--enrolment", self.key)
        run("transfer", "export", "--data", self.collector.folder, "-o", self.file,
            "--enrolment", self.key)  # fmt: skip
        assert holding(self.collector.folder, "password_hash")
        assert holding(stick, "password_hash", "Okafor") == []
        take(stick, tmp_path / "new", "--enrolment", self.key)
        assert payloads(tmp_path / "new") == payloads(self.collector.folder)

    def test_a_change_is_detected_even_with_the_checksum_made_to_fit(self):
        rewrite(self.file, b'"red"', b'"green"')
        self.refused("changed or damaged")

    def test_an_unsigned_file_is_refused(self):
        rewrite(self.file, self.file.read_bytes().split(b"\n")[1], b"null")
        self.refused("not signed")

    def test_another_agencys_file_is_refused(self, site):
        stranger = Enrolment.load(Agency(site, "other").enrol("entrance", "treatment"))
        transfer_file.write(self.file, "entrance", [], [], stranger)
        self.refused("another kit")

    def test_a_revoked_stations_file_is_refused(self, agency):
        agency.revoke("entrance")
        Member(Enrolment.load(self.key), self.collector).take(agency.kit.signed_records())
        self.refused("revoked")

    def test_a_station_can_sign_only_for_itself(self, wire):
        own = Enrolment.load(self.own_key)
        transfer_file.write(self.file, "collector", [], [], own)
        self.refused("changed or damaged")
        event = {"seq": 99, "wall": 0, "mono": 0, "body": {"kind": "entered", "tag": "X100"}}
        for run_id, station in (("r1", "loading"), (self.collector.run, "entrance")):
            payload = json.dumps({**event, "run": run_id, "station": station}).encode()
            transfer_file.write(self.file, "entrance", [payload], [], own)
            self.refused("not entrance's own")

    def test_a_station_leaves_out_what_it_heard_from_others(self, wire, entrance):
        entrance.connect(wire.machines[-1])
        wire.run()
        export(entrance, self.file, "--enrolment", self.own_key)
        assert self.collector.run in entrance.node.extents
        entries = transfer_file.read(self.file, None).entries
        assert {entry.event.station for entry in entries} == {"entrance"}

    def test_a_folder_of_a_kit_needs_its_enrolment(self, site, entrance, stick, tmp_path):
        with pytest.raises(RefusedError, match="add its machine's --enrolment"):
            export(entrance, stick)
        with pytest.raises(RefusedError, match="add its machine's --enrolment"):
            take(stick, self.collector.folder)
        with pytest.raises(RefusedError, match="belongs to another kit"):
            export(entrance, stick, "--enrolment", Agency(site, "other").enrol("collector"))
