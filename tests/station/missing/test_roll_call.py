"""Importing lists, and who on them is found."""

import json
import random
from contextlib import closing
from datetime import date

import pytest

from station.actions import incidents, undoing
from station.actions.acts import Author
from station.actions.missing import identifying, lists
from station.actions.missing.looking import roll_of
from station.field.purge import purge
from station.incident.errors import ConflictError, RefusedError
from station.incident.events.lifecycle import IncidentClosed, IncidentInfo, IncidentOpened
from station.incident.events.patient import (
    Arrived,
    Described,
    Details,
    Entered,
    IdentityOffered,
    Merged,
)
from station.incident.events.reunification import (
    CentreEntered,
    Enquiry,
    Entrant,
    KinTold,
    MissingReported,
)
from station.incident.events.system import Undone
from station.incident.patients.name_search import WHOLE_NAME, NameIndex, name_likeness
from station.incident.reunification.deciding import Decision
from station.incident.reunification.roll_call import roll_call
from tests.support.cli import tagtrail
from tests.support.desk import Desk, entries_of


class Office:
    def __init__(self, desk, key=None):
        self.desk, self.key = desk, key or desk.open().id
        self.by = Author(desk.node, self.key)

    def record(self, *bodies):
        return self.desk.node.record(*bodies, incident=self.key)

    def see(self, tag, name=None, **details):
        return self.record(Entered(tag), Described(tag, Details(name=name, **details)))

    def take(self, text, title="bus", *, chosen=False, replace=False):
        return lists.import_list(self.by, text.encode(), title, chosen=chosen, replace=replace)

    def standings(self):
        return roll_call(roll_of(self.desk.node, self.key))

    def picture(self):
        """For each, the tag that is confirmed, or else the list of candidates."""
        return [
            each.found.key[0] if each.found else [p.key[0] for p in each.candidates]
            for each in self.standings()
        ]

    def decide(self, who, tag, word="same", **how):
        id_ = who if isinstance(who, str) else self.standings()[who].sought.id
        return identifying.decide_match(self.by, Decision(id_, (tag, None), word, **how))

    def details(self, tag):
        return self.desk.node.incident(self.key).patient(tag).details


@pytest.fixture(scope="module")
def shared_desk(tmp_path_factory):
    with closing(Desk(tmp_path_factory.mktemp("lists"))) as desk:
        yield desk


@pytest.fixture
def office(shared_desk):
    return Office(shared_desk)


def apart(office, tmp_path):
    """A second machine that knows what the first does now, and a way to bring them together."""
    other = Desk(tmp_path, "other")
    other.node.receive(entries_of(office.desk.node))
    return Office(other, office.key), lambda: office.desk.node.receive(entries_of(other.node))


def test_common_names_give_no_false_certainty(office):
    office.take("Name,DOB\nJohn Smith,1950-01-20\nJohn Smith,2015-06-30\nJohn Smith,\nMary Smith,")
    office.see("A1", "John Smith", age=10)
    office.see("A2", "SMITH, JOHN", birth_date=date(1950, 1, 20))
    office.see("A3", "Peter Smith")
    office.see("A4", "John Brown")
    office.see("A5", "Joan Smith", age=40)
    assert office.picture() == [["A2", "A1"], ["A1", "A2"], ["A1", "A2", "A5"], []]
    standings = office.standings()
    assert [each.state for each in standings] == ["possibly_found"] * 3 + ["not_found"]
    assert [each.shared_with for each in standings] == [2, 2, 2, 0]
    # Not even the only one of that name and birth date is found until a person says so.
    office.decide(0, "A2")
    assert office.picture() == ["A2", ["A1"], ["A1", "A5"], []]
    with pytest.raises(ConflictError, match="confirmed as John Smith, on bus"):
        office.decide(2, "A2", same_as_others=True)


def test_a_birth_date_finds_a_nickname_and_a_walk_in_or_a_survivor_counts(office):
    office.take("Name,DOB\nWilliam Holt,03/04/1990\nMia Wong,\nTom Lund,")
    office.see("A1", "Bill Holt", birth_date=date(1990, 4, 3))
    office.see("A2", "Karen Berg", birth_date=date(1990, 4, 3))
    office.record(Arrived("W1", "MERCY"), Described("W1", Details(name="Wong Mia")))
    office.record(CentreEntered("e1", Entrant("Tom Lund", "survivor")))
    assert office.picture() == [["A1"], ["W1"], [None]]
    identifying.decide_match(
        office.by, Decision(office.standings()[2].sought.id, (None, "e1"), "same")
    )
    assert office.standings()[2].state == "found"


def test_an_unsorted_walk_in_is_a_candidate_and_is_confirmed_once_placed(desk):
    office = Office(desk)
    office.take("Name\nMia Wong")
    walk_in = Arrived("W1", "MERCY"), Described("W1", Details(name="Mia Wong"))
    desk.node.record(IncidentOpened(IncidentInfo(), unsorted=True), *walk_in, incident="tray")
    assert office.picture() == [["W1"]]
    with pytest.raises(RefusedError, match="unsorted"):
        office.decide(0, "W1")
    incidents.place_unsorted(desk.node, None, office.key, None)
    office.decide(0, "W1")
    assert office.picture() == ["W1"]


def test_confirming_names_the_patient_once_and_either_undo_takes_back_both(office):
    office.take("Name\nAnn Berg")
    office.see("A1", age=40)
    act = office.decide(0, "A1")
    assert (office.details("A1").name, office.details("A1").identity_confirmed) == (
        "Ann Berg",
        True,
    )
    assert office.decide(0, "A1").repeat
    undoing.undo_act(office.by, act.events[0].id, anyones=True)
    assert (office.picture(), office.details("A1")) == ([[]], Details(age=40))
    for word in ("undecided", "different"):
        office.decide(0, "A1")
        office.decide(0, "A1", word)
        assert (office.picture(), office.details("A1")) == ([[]], Details(age=40))


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (Described("A1", Details(name="Anna Burg")), "name changed"),
        (Described("A1", cleared=("name",)), "name changed"),
        (Described("A1", Details(age=8)), "age changed"),
        (Described("A1", Details(sex="male")), "sex changed"),
        (IdentityOffered("A1", "licence", "Karen Holt"), "two people"),
        (Merged("A2", "A1"), "another name"),
        (Described("A1", Details(name="BERG, ANN", age=43, note="Asks for her son")), None),
        (Merged("A1", "B1", "replaced"), None),
    ],
)
def test_a_match_is_in_doubt_once_the_record_says_something_else(office, change, doubt):
    office.take("Name,Age,Sex\nAnn Berg,40,F")
    office.see("A1", "Ann Berg")
    office.see("A2", "Per Lund")
    office.decide(0, "A1")
    office.record(change)
    [standing] = office.standings()
    assert standing.state == ("possibly_found" if doubt else "found")
    assert doubt in standing.doubt if doubt else standing.doubt is None
    if doubt and doubt != "two people":
        office.decide(0, "A1")
        assert office.picture() == ["A1"]


def test_a_scan_that_is_taken_back_leaves_nobody_found(office):
    office.take("Name\nAnn Berg")
    events = [*office.see("A1", "Ann Berg"), office.decide(0, "A1").events[-1]]
    office.record(Undone(tuple(each.id for each in events)))
    assert [(each.state, bool(each.doubt)) for each in office.standings()] == [("not_found", True)]


def test_one_who_was_ruled_out_is_proposed_again_under_a_new_name(office):
    office.take("Name\nAnn Berg")
    office.see("A1", "Anne Burg")
    office.decide(0, "A1", "different")
    assert office.picture() == [[]]
    office.see("A1", "Ann Berg")
    assert office.picture() == [["A1"]]


def test_a_verdict_on_what_has_since_changed_is_refused(office):
    office.take("Name\nAnn Berg")
    office.see("A1", "Ann Berg")
    with pytest.raises(ConflictError, match="just been changed"):
        office.decide(0, "A1", seen="of before")


def test_verdicts_given_apart_that_contradict_leave_nobody_found(office, tmp_path):
    office.take("Name,Seat\nJohn Smith,1A\nJohn Smith,1B\nMia Wong,2A\nPer Lund,3A")
    for tag, name in {
        "A1": "John Smith",
        "A2": "Mia Wong",
        "A3": "Per Lund",
        "A4": "Per Lund",
    }.items():
        office.see(tag, name)
    other, join = apart(office, tmp_path)
    with closing(other.desk):
        for ours, theirs in [
            ((0, "A1"), (1, "A1")),
            ((2, "A2"), (2, "A2", "different")),
            ((3, "A3"), (3, "A4")),
        ]:
            office.decide(*ours)
            other.decide(*theirs)
        join()
    assert office.picture() == [["A1"], ["A1"], ["A2"], ["A3", "A4"]]
    assert all(each.doubt for each in office.standings())
    for word in [(1, "A1", "different"), (2, "A2"), (3, "A4", "undecided")]:
        office.decide(*word)
    assert office.picture() == ["A1", [], "A2", "A3"]


def test_a_report_and_a_list_may_find_one_patient_but_not_as_two_people_unasked(office):
    office.take("Name\nWang Xiaoming")
    office.record(
        *(
            MissingReported(n, Enquiry(name))
            for n, name in [("r1", "Xiaoming Wang"), ("r2", "王小明")]
        )
    )
    office.record(Arrived("A1", "MERCY"))
    office.decide(0, "A1")
    office.decide("r1", "A1", at_centre=True)
    with pytest.raises(ConflictError, match="confirmed as someone else"):
        office.decide("r2", "A1", at_centre=True, same_as_others=True)
    with pytest.raises(ConflictError, match="confirmed as Wang Xiaoming"):
        office.decide("r2", "A1")
    assert [each.code for each in office.decide("r2", "A1", same_as_others=True).cautions] == [
        "other_name"
    ]
    assert office.picture() == ["A1"]


CLASS = "Name,Age\nAnn Berg,9\nJon Smith,9\nMia Wong,10\nPer Lund,9\n"


def test_the_same_list_again_changes_nothing_under_any_file_name(office):
    office.take(CLASS)
    lists.strike_off(office.by, office.standings()[3].sought.id, struck=True)
    position = office.desk.node.position
    again = office.take("Age,Name\n9,Per Lund\n10,Mia Wong\n9,Jon Smith\n9,Ann Berg", "copy of bus")
    assert (again.act.message, office.desk.node.position) == ("4 listed already.", position)


def test_a_corrected_list_keeps_its_matches_and_loses_nobody_unasked(office):
    office.take(CLASS)
    office.see("A1", "Ann Berg", age=9)
    office.see("A2", "Jon Smith")
    office.see("A3", "Mia Wong", age=10)
    for number in range(3):
        office.decide(number, f"A{number + 1}")
    corrected = "Name,Age\nAnn Berg,9\nJohn Smith,9\nMia Wong,41\nTom Holt,9\n"
    done = office.take(corrected, "bus v2")
    assert done.act.message == "1 added, 2 corrected, 1 listed already."
    assert "'Jon Smith' to 'John Smith'" in done.warnings[0]
    assert "'Mia Wong'" in done.warnings[1]
    assert "'Per Lund'" in done.warnings[2]
    assert office.picture() == ["A1", ["A2"], ["A3"], [], []]
    office.decide(1, "A2")
    assert office.details("A2").name == "Jon Smith"
    removal = office.take(corrected, replace=True).act
    assert [each.sought.name for each in office.standings()][3:] == ["Tom Holt"]
    undoing.undo_act(office.by, removal.events[0].id, anyones=True)
    assert len(office.standings()) == 5


def test_another_list_or_late_additions_never_swallow_a_namesake(office):
    office.take(CLASS)
    other = office.take("Name\nAnn Berg\nEva Moss\nLi Wei")
    assert (other.revision.title, len(other.revision.added)) == ("bus (2)", 3)
    assert "'Ann Berg'" in other.warnings[0]
    late = office.take("Name,Age\nJoan Smith,9\nMia Wong,41", "BUS", chosen=True)
    assert (late.revision.title, late.act.message) == ("bus", "2 added.")
    lists.remove_list(office.by, "bus (2)")
    assert len(office.standings()) == 6


def test_merges_and_moves_keep_lists_matches_and_the_next_of_kin(office):
    node, other = office.desk.node, Office(office.desk)
    for each in (office, other):
        each.take(CLASS)
    office.see("A1")
    office.decide(0, "A1")
    identifying.tell_kin(office.by, KinTold("k1", "A1", "Sergeant Holt", "Per Berg"), None)
    incidents.merge(node, office.key, other.key, None)
    assert other.picture() == ["A1", [], [], []]
    source = other
    for _ in range(2):
        target = Office(office.desk)
        incidents.move(node, source.key, ["A1"], target.key, None)
        source = target
    assert other.standings()[0].found.moved_to == "Bus crash"
    roll = roll_of(node, target.key)
    assert [each.told.kin for each in roll.tellings(roll.people["A1", None].record)] == ["Per Berg"]
    other.decide(0, "A1", "undecided")
    assert (other.picture()[0], target.details("A1").name) == ([], None)


def test_the_commands_and_a_purge(tmp_path):
    file = tmp_path / "class.csv"
    file.write_text(CLASS)
    with closing(Desk(tmp_path)) as desk:
        data = "--data", desk.data
        office = Office(desk)
        office.see("A1", "Ann Berg")
        office.see("A2", "Mia Wong")
        (desk.data / "access.log").touch()
        assert (
            "'class' in Bus crash: 4 added." in tagtrail("manifest", "import", file, *data).stdout
        )
        desk.node.catch_up()
        office.decide(0, "A1")
        identifying.tell_kin(office.by, KinTold("k1", "A1", "Sergeant Holt", "Eva Moss"), "13:05")
        assert json.loads(tagtrail("manifest", "list", "--json", *data).stdout) == [
            {"name": "Ann Berg", "tag": "A1", "candidates": []},
            {"name": "Jon Smith", "tag": None, "candidates": []},
            {"name": "Mia Wong", "tag": None, "candidates": ["A2"]},
            {"name": "Per Lund", "tag": None, "candidates": []},
        ]
        assert (
            "1 found, 1 possibly found, 2 not yet found."
            in tagtrail("manifest", "list", *data).stdout
        )
        assert "tagtrail manifest list" in (desk.data / "access.log").read_text()
        office.record(IncidentClosed())
        purge(desk.node, desk.incident)
        kept = b"".join(each.read_bytes() for each in desk.data.iterdir() if each.is_file())
        assert [name for name in (b"Berg", b"Lund", b"Holt", b"Moss") if name in kept] == []
        with pytest.raises(RefusedError, match="erased"):
            office.take(CLASS)


def test_the_index_finds_exactly_what_comparing_every_name_finds():
    words = "ann anna berg annberg de la cruz delacruz j k jk john joan smyth smith 王 小明 王小明"
    rng, index = random.Random(1), NameIndex()
    made = [" ".join(rng.choices(words.split(), k=rng.choice([1, 2, 2, 3, 4]))) for _ in range(110)]
    for names in (made[30:90], made[30:]):
        matched = index.match(made[:30], names)
        for sought in made[:30]:
            each = {name: score for name in names if (score := name_likeness(sought, name))}
            assert index.search(sought, names) == each
            assert matched[sought] == {name: s for name, s in each.items() if s >= WHOLE_NAME}
