"""What must not stay silently true once a list or a match has been changed."""

from contextlib import closing

import pytest

from station.actions.closing import others_unaccounted
from station.actions.missing import identifying, lists
from station.actions.missing.looking import roll_of
from station.incident.events.operations import ParAnswered, Team, TeamStated
from station.incident.events.reunification import KinTold
from tests.station.missing.test_roll_call import Office
from tests.support.cli import tagtrail
from tests.support.desk import Desk


@pytest.fixture
def office(tmp_path):
    with closing(Desk(tmp_path)) as desk:
        yield Office(desk)


def test_kin_must_be_told_again_once_the_patient_is_the_namesake(office):
    def outdated():
        roll = roll_of(office.desk.node, office.key)
        return [bool(each.outdated) for each in roll.tellings(roll.people["A1", None].record)]

    office.take("Name,Seat\nLi Wei,1\nLi Wei,2")
    office.see("A1", "Li Wei")
    office.decide(0, "A1")
    identifying.tell_kin(office.by, KinTold("k1", "A1", "Sergeant Holt", "Li Na"), None)
    assert outdated() == [False]
    office.decide(0, "A1", "undecided")
    office.decide(1, "A1")
    identifying.tell_kin(office.by, KinTold("k2", "A1", "Sergeant Holt", "Li Jun"), None)
    assert outdated() == [True, False]


def test_one_who_was_struck_off_and_turns_up_is_in_doubt(office):
    office.take("Name,Seat\nEva Kern,1\nPer Lund,2\nPer Lund,3")
    for number in (0, 1):
        lists.strike_off(office.by, office.standings()[number].sought.id, struck=True)
    office.see("A1", "Eva Kern")
    office.see("A2", "Per Lund")
    office.decide(2, "A2")
    assert office.picture() == [["A1"], [], "A2"]
    assert "may be here" in office.standings()[0].doubt
    office.decide(0, "A1", "different")
    assert [each.doubt for each in office.standings()] == [None] * 3
    lists.strike_off(office.by, office.standings()[2].sought.id, struck=True)
    assert office.standings()[2].doubt


def test_late_additions_to_a_short_list_replace_nobody(office):
    office.take("Name,Age\nMario Rossi,8\nJohn Smith,40\nAnn Berg,9")
    late = office.take("Name,Age\nMaria Rossi,8\nJohn Smith,12", chosen=True)
    assert late.act.message == "2 added."
    office.take("Name,Age\nLi Wei,8\nPer Lund,40", "van")
    again = office.take("Name,Age\nLi Wei,8\nPer Lund,12", "van")
    assert again.warnings[0].endswith("another age, sex or birth date: 'Per Lund'")


def test_removing_a_list_says_whose_names_stay(office):
    office.take("Name\nAnn Berg")
    office.see("A1")
    office.decide(0, "A1")
    assert "stay on A1" in tagtrail("manifest", "remove", "bus", "--data", office.desk.data).stderr


def test_closing_tells_of_the_listed_and_of_teams(office):
    assert others_unaccounted(office.desk.node, office.key) == []
    office.take("Name\nAnn Berg\nPer Lund\nLi Wei")
    office.see("A1", "Ann Berg")
    office.record(TeamStated(key="t", entry=Team("RTF 1")), ParAnswered("t", 1))
    assert tagtrail("incidents", "close", "--data", office.desk.data).stdout.splitlines()[1:4] == [
        "RTF 1 lacks 1 responder.",
        "Not stood down: RTF 1. Closing stops the PAR timer.",
        "On the lists: 2 not yet found, 1 only possibly found.",
    ]
