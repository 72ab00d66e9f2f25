import random

import pytest

from station.incident.events.patient import Entered
from station.journal.database import DamagedJournalError
from station.journal.node import Node

PAGE = 4096


@pytest.fixture
def file(tmp_path):
    with Node.running(tmp_path, "test") as node:
        node.record(*(Entered(f"TAG{n:04}") for n in range(600)), incident="crash")
    return tmp_path / "journal.sqlite"


def one_page_lost(data):
    start = data.index(b"TAG0300") // PAGE * PAGE
    return data[:start] + random.Random(1).randbytes(PAGE) + data[start + PAGE :]


@pytest.mark.parametrize(
    ("damage", "least_saved"),
    [
        (lambda data: data.replace(b"TAG0300", b"TAG0900"), 599),
        (one_page_lost, 570),
        (lambda data: data[: len(data) - 3 * PAGE], 500),
        (lambda data: b"not a database" * 100, 0),
    ],
    ids=["one digit", "one page", "cut short", "all"],
)
def test_a_damaged_journal_is_kept_and_what_can_be_read_is_saved(file, damage, least_saved):
    file.write_bytes(damaged := damage(file.read_bytes()))
    with Node.running(file.parent, "test") as node:
        node.record(Entered("NEXT"), incident="crash")
        saved = set(node.picture.incident("crash").patients) - {"NEXT"}
        assert "damaged-1-journal.sqlite" in node.notices[0]
        assert node.fault is None
    assert len(saved) >= least_saved
    assert saved <= {f"TAG{n:04}" for n in range(600)}
    assert (file.parent / "damaged-1-journal.sqlite").read_bytes() == damaged


def test_a_command_reports_damage_and_leaves_the_file_where_it_is(file):
    file.write_bytes(b"not a database" * 100)
    with pytest.raises(DamagedJournalError, match="is damaged"):
        Node.for_command(file.parent)
    assert [each.name for each in file.parent.iterdir()] == [file.name]
