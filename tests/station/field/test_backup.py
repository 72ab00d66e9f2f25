import sqlite3
import subprocess
import threading
from contextlib import closing

import pytest

from station.incident.errors import RefusedError
from station.incident.events.patient import Entered
from station.journal import folder as folders
from station.journal.node import Node
from tests.station.field.support import describe, payloads, run
from tests.support.cli import tagtrail
from tests.support.site import patients, start_together, wait_for_patient


@pytest.fixture
def folder(tmp_path):
    with Node.running(tmp_path / "data", "test") as node:
        node.record(*(Entered(f"TAG{n:04}") for n in range(300)), incident="crash")
    return tmp_path / "data"


@pytest.fixture
def file(folder):
    run("backup", "--data", folder, "-o", folder.with_name("one.tagtrail"))
    return folder.with_name("one.tagtrail")


def test_a_collector_is_backed_up_while_scans_arrive_and_its_copy_catches_up(site, tmp_path):
    collector, station = site.collector(start=False), site.station("treatment", start=False)
    start_together(collector, station)
    station.scan("A100")
    wait_for_patient(collector, "A100")
    describe(collector.data, "A100", "Okafor")
    scanned, done, file = ["A100"], threading.Event(), tmp_path / "one.tagtrail"

    def scan():
        while not done.wait(0.05):
            scanned.append(station.scan(f"B{len(scanned):04}")["tag"])

    (scanner := threading.Thread(target=scan)).start()
    try:
        said = tagtrail("backup", "--data", collector.data, "-o", file).stdout
    finally:
        done.set()
        scanner.join()
    assert "personal details" in said
    assert file.stat().st_mode & 0o077 == 0
    collector.kill()
    scanned.append(station.scan("LAST")["tag"])

    restored = site.collector(name="restored", start=False)
    tagtrail("restore", file, "--data", restored.data)
    assert patients(restored)["A100"]["name"] == "Okafor"
    assert "LAST" not in patients(restored)
    restored.start()
    wait_for_patient(restored, "LAST")
    assert sorted(patients(restored)) == sorted(scanned)
    assert tagtrail("verify", file, "--data", restored.data).stdout.count("is whole") == 2


def test_a_restored_folder_has_all_that_the_old_one_had(folder, tmp_path):
    (folder / "access.log").write_text("who looked\n")
    with Node.running(folder, "test") as node:
        node.record(*(Entered(f"MORE{n:04}") for n in range(5200)), incident="crash")
        identity, own = node.journal.identity(), node.journal.own_runs()
    run("backup", "--data", folder, "-o", tmp_path)
    [file] = tmp_path.glob("test-backup-*.tagtrail")
    run("restore", file, "--data", new := tmp_path / "new")
    assert sorted(each.name for each in new.iterdir()) == ["access.log", "journal.sqlite"]
    assert (new / "access.log").read_text() == "who looked\n"
    assert payloads(new) == payloads(folder)
    with Node.for_command(new) as node:
        assert (node.station, node.journal.own_runs()) == ("test", own)
        assert node.journal.identity() != identity


def test_a_backup_goes_into_postgresql_and_out_again(file, folder, postgres, tmp_path):
    url = postgres.new_database()
    run("restore", file, "--data", tmp_path / "server", "--db", url)
    with Node.running(tmp_path / "server", "test") as node:
        assert folders.journal_location(node.folder) == url
        node.record(Entered("NEXT"), incident="crash")
        run("backup", "--data", node.folder, "-o", file)
    assert "303 events" in run("verify", "--data", tmp_path / "server")
    run("restore", file, "--data", tmp_path / "back")
    assert payloads(tmp_path / "back") == payloads(tmp_path / "server")
    with pytest.raises(RefusedError, match="give --db an empty one"):
        run("restore", file, "--data", tmp_path / "other", "--db", url)


def test_a_restore_overwrites_nothing(file, folder):
    before = (folder / "journal.sqlite").read_bytes()
    with pytest.raises(RefusedError, match="already holds a journal"):
        run("restore", file, "--data", folder)
    assert (folder / "journal.sqlite").read_bytes() == before
    with pytest.raises(RefusedError, match="give it to 'tagtrail restore'"):
        run("transfer", "import", file, "--data", folder)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: whole[:-1], "cut short"),
        (lambda whole: whole[:500] + bytes([whole[500] ^ 1]) + whole[501:], "changed or damaged"),
    ],
)
def test_a_bad_backup_restores_nothing(file, tmp_path, spoil, words):
    file.write_bytes(spoil(file.read_bytes()))
    for command in (["verify", file], ["restore", file, "--data", tmp_path / "new"]):
        with pytest.raises(RefusedError, match=words):
            run(*command)
    assert list((tmp_path / "new").iterdir()) == []


def test_a_backup_opens_with_ordinary_tools(file):
    listing = subprocess.check_output(["sh", "-c", 'tail -n +2 "$0" | tar tz', file], text=True)
    assert listing == "journal.sqlite\n"


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE events SET payload = CAST(replace(payload, 'TAG0007', 'TAG0008') AS BLOB)",
        "UPDATE events SET seq = 999 WHERE seq = 7",
        "DELETE FROM events WHERE seq = 7",
        "DELETE FROM events WHERE seq = 301",
    ],
)
def test_a_changed_journal_fails_the_check_and_spoils_no_earlier_backup(file, folder, change):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as connection, connection:
        connection.execute(change)
    good = file.read_bytes()
    for command in (["verify"], ["backup", "-o", file]):
        with pytest.raises(RefusedError, match=r"data/journal\.sqlite is damaged"):
            run(*command, "--data", folder)
    assert file.read_bytes() == good


def test_a_damaged_index_fails_the_check(folder):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as connection:
        query = "SELECT rootpage FROM sqlite_schema WHERE name = 'events_shelf'"
        [(page,)] = connection.execute(query)
    with (folder / "journal.sqlite").open("r+b") as journal:
        journal.seek((page - 1) * 4096)
        journal.write(b"\xff" * 4096)
    with pytest.raises(RefusedError, match="is damaged"):
        run("verify", "--data", folder)
