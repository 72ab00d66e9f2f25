"""Photos in backups, on sticks, in purges and on paper."""

import pytest

from station.actions import incidents, reports
from station.actions.acts import Author
from station.actions.patients import edit
from station.incident.care.photos import naming
from station.incident.errors import RefusedError
from station.incident.events.lifecycle import IncidentClosed
from station.incident.events.patient import Entered, Merged
from station.incident.events.photos import PhotoTaken
from station.incident.events.system import Undone
from station.incident.hospital.encounters import encounters_of
from station.incident.patients.editing import Edit
from station.incident.reports.names import Format, ReportName
from station.incident.reunification.recognising import is_for_centre
from station.journal.node import Node
from station.journal.photo_files import PhotoFiles, named_in, photo_from
from station.kit.enrolment import Enrolment
from station.kit.member import Member
from tests.station.field.support import run
from tests.support.pdf import page_texts
from tests.support.snapshots import files_of, jpeg, take_photo

FACE, OTHER = jpeg(1), jpeg(2)


@pytest.fixture
def face(desk):
    desk.open()
    desk.scan("treatment", "A100", "TT.CAT.RED")
    return take_photo(desk.node, "A100", FACE)


def purge(desk, incident):
    desk.record(IncidentClosed(), incident=incident)
    run("purge", "--data", desk.data, "--incident", incident.id, "--yes")
    desk.node.catch_up()


def test_a_backup_has_them_and_verify_finds_a_damaged_one(desk, face, tmp_path):
    nobodys = desk.node.photos.put(OTHER).sha256
    run("backup", "--data", desk.data, "-o", file := tmp_path / "all.tagtrail")
    run("verify", file, "--data", desk.data)
    run("restore", file, "--data", restored := tmp_path / "restored")
    assert (files_of(restored), PhotoFiles(restored).read(face)) == ([f"{face}.jpg"], FACE)
    assert PhotoFiles(restored).path(face).stat().st_mode & 0o077 == 0
    desk.node.photos.path(nobodys).write_bytes(OTHER[:-1])
    with pytest.raises(RefusedError, match=f"photos are damaged .*{nobodys}"):
        run("verify", "--data", desk.data)


def test_a_backup_and_an_import_count_the_photos_that_they_lack(desk, face, tmp_path):
    [undone] = desk.record(PhotoTaken("A100", "e1", photo_from(OTHER), "injury"))
    desk.record(Undone((undone.id,)))
    backup = "backup", "--data", desk.data, "-o", tmp_path
    assert "Photos: 1.\n" in run(*backup)

    file = tmp_path / "scans.tagtrail"
    run("transfer", "export", "--data", desk.data, "-o", file, "--personal")
    take = "transfer", "import", file, "--data", tmp_path / "far"
    forgotten = (tmp_path / "tagtrail-photos").rename(tmp_path / "forgotten")
    assert "Photos that did not come: 1." in run(*take)
    forgotten.rename(tmp_path / "tagtrail-photos")
    assert run(*take).endswith("Photos: 1 new.\n")

    desk.node.photos.path(face).write_bytes(FACE[:-1])
    assert "Photos: 0. It lacks 1 " in run(*backup)
    with pytest.raises(RefusedError, match=r"is a folder; .* --data"):
        run("verify", desk.data)


def test_without_a_kit_a_stick_has_them_only_if_asked(desk, face, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    export = "transfer", "export", "--data", desk.data, "-o", stick
    run(*export)
    assert list(stick.glob("*/*")) == []
    assert "Photos: 1" in run(*export, "--personal")
    [photo] = stick.glob("*/*")
    photo.write_bytes(OTHER)
    take = "transfer", "import", stick, "--data", tmp_path / "far"
    with pytest.raises(RefusedError, match="damaged photos were left out"):
        run(*take)
    photo.write_bytes(FACE)
    assert ["Photos: 1 new" in run(*take) for _ in range(2)] == [True, False]
    assert PhotoFiles(tmp_path / "far").read(face) == FACE

    purge(desk, desk.incident)
    run("transfer", "import", stick, "--data", desk.data)
    assert files_of(desk.data) == []


def test_with_a_kit_only_a_collector_can_open_them(desk, face, agency, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    own = agency.enrol("desk", "treatment")
    Member(Enrolment.load(own), desk.node).introduce(everyone=False)
    run("transfer", "export", "--data", desk.data, "-o", stick, "--enrolment", own)
    [sealed] = stick.glob("*/*")
    assert FACE[1000:1040] not in sealed.read_bytes()
    readers = agency.enrol("collector"), agency.enrol("gen", "hospital", hospital="GEN")
    for key, wanted in zip(readers, (FACE, None), strict=True):
        run("transfer", "import", stick, "--data", key.with_suffix(".data"), "--enrolment", key)
        assert PhotoFiles(key.with_suffix(".data")).read(face) == wanted


def test_a_photo_follows_merges_and_moves_and_goes_with_the_incident_it_ends_in(desk, face):
    first = desk.incident
    desk.scan("treatment", "A200")
    left_behind = take_photo(desk.node, "A200", OTHER)
    desk.record(Entered("B100"), Merged("A100", "B100", "replaced"))
    second = desk.open("Fire")
    incidents.move(desk.node, first.id, ["B100"], second.id, None)
    [named] = naming(desk.node.picture, face)
    assert (named.patient.incident, named.patient.tag) == (second.id, "B100")
    assert (named.event.who, desk.node.photos.has(left_behind)) == ("Medic 1", True)
    purge(desk, first)
    assert files_of(desk.data) == [f"{face}.jpg"]
    purge(desk, second)
    assert files_of(desk.data) == []
    with pytest.raises(RefusedError, match="purged"):
        take_photo(desk.node, "B100", FACE)
    assert files_of(desk.data) == []


def test_postgresql_finds_the_photos_that_are_named(postgres, tmp_path):
    with Node.running(tmp_path, "test", database_url=postgres.new_database()) as node:
        photo = photo_from(FACE)
        node.record(Entered("A100"), PhotoTaken("A100", "e1", photo, "face"), incident="crash")
        assert named_in(node.journal) == {photo.sha256: photo}


def test_those_who_search_see_only_faces_and_none_that_is_withheld(desk, face):
    def shown():
        named = (each for sha256 in (face, injury) for each in naming(desk.node.picture, sha256))
        return [each.photo.sha256 for each in named if is_for_centre(each)]

    injury = take_photo(desk.node, "A100", OTHER, "injury")
    desk.scan("MERCY", "A100")
    assert shown() == [face]
    [_, merge] = desk.record(Entered("B100"), Merged("A100", "B100", "duplicate"))
    edit(Author(desk.node, desk.incident.id), "B100", Edit(do_not_disclose=True))
    assert shown() == []
    desk.record(Undone((merge.id,)))
    assert shown() == []


def test_a_hospitals_system_is_told_nothing_new_of_a_photo(desk, face):
    def told():
        return list(encounters_of(desk.incident.patient("A100"), {}))

    desk.scan("MERCY", "A100")
    before = told()
    take_photo(desk.node, "A100", OTHER)
    assert [each.hospital for each in before] == ["MERCY"]
    assert told() == before


def test_the_care_record_prints_them_and_marks_those_that_have_not_come(desk, face):
    desk.record(PhotoTaken("A100", "e1", photo_from(OTHER), "injury"))
    wanted = reports.Wanted(ReportName.CARE_RECORD, Format.PDF)
    file, _ = reports.report(desk.node, desk.incident.id, wanted, live=True)
    [text] = page_texts(file.content)
    for words in ("Photo of the face", "Medic 1", "Not here yet", "Photo of an injury"):
        assert text.count(words) == 1
    assert file.content.count(b"/DCTDecode") == 1
    assert "photos that are not here yet are marked so (1)" in file.warnings
