"""The judge alone, given acts and boards that are written out by hand."""

from collections import Counter

import pytest

from simulators.slips.judge import Judge, Kind
from simulators.slips.record import COMMAND, Act, Board, Facts, Look, Occurrence, Post, Shown

TREATMENT, LOADING = Post("treatment", "treatment"), Post("loading", "loading")
GEN = Post("gen", "hospital", "GEN")
WAITING = Facts("Crash", "red", "scene")
ABOARD = Facts("Crash", "red", "loaded", "M1", "GEN")
UNDER_WAY = ABOARD._replace(place="en_route")
THERE = ABOARD._replace(place="hospital")


def act(post, verb, **named):
    return Act(post, "Crash", verb, **named)


def triaged(tag="1"):
    return [act(TREATMENT, "tag", tag=tag), act(TREATMENT, "category", value="red")]


def loaded(hospital="GEN", warnings=()):
    return [
        *triaged("1"),
        *triaged("2"),
        act(LOADING, "unit", unit="M1"),
        act(LOADING, "tag", tag="1", warnings=warnings),
        act(LOADING, "tag", tag="2"),
        act(LOADING, "hospital", hospital=hospital),
    ]


def verdict(acts, truth, shown, *marks, at_s=3600, elsewhere=None):
    """On the patient with tag 1."""
    for number, each in enumerate(acts):
        each.at_s = number * 2
    board = {("Crash", "1"): Shown(shown, frozenset(marks))} if shown else {}
    if elsewhere:
        board[elsewhere, "1"] = Shown(truth._replace(incident=elsewhere))
    judge = Judge(acts)
    judge.look(Look(at_s, [("1", truth)], Board(board)))
    finding = judge.findings.get(("Crash", "1"))
    return finding and (finding.kind, finding.field)


def test_a_true_board_is_no_finding():
    assert verdict(loaded(), ABOARD, ABOARD) is None


def test_a_board_that_ignores_what_was_recorded_is_silently_wrong():
    refused = act(TREATMENT, "outcome", tag="1", value="refused")
    acts = [*triaged(), refused, *triaged()]
    assert verdict(acts, WAITING, WAITING._replace(place="released")) == (Kind.SILENT, "place")


def test_a_forgotten_depart_is_unrevealable_until_the_unit_is_seen_at_a_hospital():
    assert verdict(loaded(), UNDER_WAY, ABOARD) == (Kind.UNREVEALABLE, "place")
    acts = [*loaded(), act(GEN, "tag", tag="2")]
    assert verdict(acts, THERE, ABOARD) == (Kind.SILENT, "place")
    assert verdict(acts, THERE, ABOARD, "overdue") == (Kind.WARNED, "place")


def test_a_careful_door_has_some_minutes_to_scan_the_rest_of_a_unit():
    acts = [*loaded(), act(LOADING, "depart"), act(GEN, "tag", tag="2")]
    assert verdict(acts, THERE, UNDER_WAY, at_s=60) == (Kind.UNREVEALABLE, "place")
    assert verdict(acts, THERE, UNDER_WAY, at_s=600) == (Kind.SILENT, "place")


@pytest.mark.parametrize("code", ["unit_full", "category_conflict", "red_waiting", "never_seen"])
def test_an_unrelated_warning_or_flag_excuses_nothing(code):
    acts = [*loaded(warnings=(code,)), act(GEN, "tag", tag="2")]
    assert verdict(acts, THERE, ABOARD, code) == (Kind.SILENT, "place")


def test_a_warning_excuses_only_what_was_said_with_it():
    back = act(TREATMENT, "tag", tag="1", warnings=("already_loaded",))
    assert verdict([*loaded(), back], WAITING, ABOARD)[0] is Kind.WARNED
    earlier = [*loaded(warnings=("already_loaded",)), act(TREATMENT, "tag", tag="1")]
    assert verdict(earlier, WAITING, ABOARD)[0] is Kind.SILENT
    of_another = act(TREATMENT, "tag", tag="2", warnings=("already_loaded",))
    assert verdict([*loaded(), *triaged(), of_another], WAITING, ABOARD)[0] is Kind.SILENT


def test_what_was_undone_says_nothing():
    wrong = [act(LOADING, "hospital", hospital="STL") for _ in range(2)]
    acts = [*loaded(), *wrong, act(LOADING, "undo")]
    assert verdict(acts, ABOARD, ABOARD._replace(hospital="STL")) == (Kind.SILENT, "hospital")


def test_a_board_may_follow_a_wrong_card_but_may_not_invent():
    acts = loaded(hospital="STL")
    assert verdict(acts, ABOARD, ABOARD._replace(hospital="STL"))[0] is Kind.UNREVEALABLE
    assert verdict(acts, ABOARD, ABOARD._replace(hospital="MERCY"))[0] is Kind.SILENT


def test_a_patient_who_is_missing_or_also_in_another_incident_is_misfiled():
    assert verdict(triaged(), WAITING, None) == (Kind.SILENT, "incident")
    assert verdict(triaged(), WAITING, WAITING, elsewhere="Drill") == (Kind.SILENT, "incident")
    unsent = [act(TREATMENT, "tag", tag="1", delivered=False)]
    assert verdict(unsent, WAITING, None) == (Kind.UNREVEALABLE, "incident")


def test_a_warning_at_a_companions_door_scan_says_nothing_of_this_patient():
    elsewhere = act(Post("stl", "hospital", "STL"), "tag", tag="2", warnings=("wrong_hospital",))
    acts = [*loaded(), act(LOADING, "depart"), elsewhere]
    assert verdict(acts, THERE._replace(hospital="STL"), UNDER_WAY)[0] is Kind.SILENT


def test_a_flag_that_comes_down_has_warned_of_that_error_and_no_other():
    judge, wrong = Judge(triaged()), WAITING._replace(category=None)

    def kind_after(shown, *marks):
        board = Board({("Crash", "1"): Shown(shown, frozenset(marks))})
        judge.look(Look(600, [("1", WAITING)], board))
        return judge.findings["Crash", "1"].kind

    assert kind_after(wrong, "no_category") is Kind.WARNED
    assert kind_after(wrong) is Kind.WARNED
    assert kind_after(WAITING._replace(category="green")) is Kind.SILENT


def test_an_alarm_is_demanded_only_by_its_own_occurrence_and_only_once():
    scans = [act(GEN, "tag", tag=tag, warnings=("walk_in",)) for tag in ("1", "1", "2")]
    occurred = Counter([Occurrence("walk-in", "Crash", "1"), Occurrence("return", "Crash", "2")])
    assert [alarm.demanded for alarm in Judge(scans).alarms(occurred)] == [True, False, False]


@pytest.mark.parametrize(("drill", "kind"), [(False, Kind.UNREVEALABLE), (True, Kind.SILENT)])
def test_a_walk_in_with_an_earlier_patients_number_passes_for_them_unless_in_a_drill(drill, kind):
    acts = [Act(GEN, "Earlier", "tag", tag="1", in_a_drill=drill), act(GEN, "tag", tag="1")]
    assert verdict(acts, THERE, None) == (kind, "incident")


def kinds(acts, truth, board):
    judge = Judge(acts)
    judge.look(Look(3600, truth, board))
    return {key: finding.kind for key, finding in judge.findings.items()}


def test_a_warning_to_a_tags_next_wearer_does_not_excuse_the_first_ones_record():
    acts = [*triaged(), Act(TREATMENT, "Fire", "tag", tag="1", warnings=("incident_closed",))]
    green = WAITING._replace(category="green")
    for marks, kind in (((), Kind.SILENT), (("two_incidents",), Kind.WARNED)):
        board = Board({("Crash", "1"): Shown(green, frozenset(marks))})
        assert kinds(acts, [("1", WAITING)], board) == {("Crash", "1"): kind}


def test_the_tray_speaks_only_for_the_wearer_whose_scan_it_has():
    acts, wrong = triaged(), {("Crash", "1"): Shown(WAITING._replace(category="green"))}
    judge = Judge(acts)
    judge.look(Look(60, [("1", WAITING)], Board({("Crash", "1"): Shown(WAITING)})))
    acts.append(Act(TREATMENT, "Fire", "tag", tag="1"))
    truth = [("1", WAITING), ("1", Facts("Fire", "green", "scene"))]
    judge.look(Look(600, truth, Board(wrong, unsorted={"1"})))
    assert judge.findings["Crash", "1"].kind is Kind.SILENT
    assert judge.findings["Fire", "1"].kind is Kind.WARNED


def test_a_flag_that_was_up_while_all_was_well_excuses_nothing_later():
    acts, flagged = triaged(), Board({("Crash", "1"): Shown(WAITING, frozenset({"reopened"}))})
    judge = Judge(acts)
    judge.look(Look(60, [("1", WAITING)], flagged))
    acts.append(act(TREATMENT, "outcome", tag="1", value="refused"))
    judge.look(Look(600, [("1", WAITING._replace(place="released"))], flagged))
    assert judge.findings["Crash", "1"].kind is Kind.SILENT


def test_a_board_that_keeps_an_earlier_word_is_silently_wrong_even_if_the_last_is_false_too():
    acts = [*loaded(hospital="STL"), act(LOADING, "hospital", hospital="MERCY")]
    assert verdict(acts, ABOARD, ABOARD._replace(hospital="STL")) == (Kind.SILENT, "hospital")


def test_what_follows_the_link_card_is_the_same_patient():
    linked = [*triaged(), act(TREATMENT, "link"), act(TREATMENT, "tag", tag="FD-1")]
    acts = [*linked, act(GEN, "tag", tag="FD-1")]
    there = Facts("Crash", "red", "hospital", None, "GEN")
    assert verdict(acts, there, WAITING)[0] is Kind.SILENT
    del acts[2]
    assert verdict(acts, there, WAITING)[0] is Kind.UNREVEALABLE


@pytest.mark.parametrize("bag", [act(GEN, "bag"), act(GEN, "bags", value="on")])
def test_a_board_that_takes_a_bag_for_its_patient_is_silently_wrong(bag):
    acts = [*loaded(), act(LOADING, "depart"), bag, act(GEN, "tag", tag="1")]
    assert verdict(acts, UNDER_WAY, THERE) == (Kind.SILENT, "place")


def looks(acts, *seen):
    """Each is the acts since the last look, the truth, the board and its flags."""
    judge, now_s = Judge(done := []), 0
    for more, truth, shown, marks in ((acts, *seen[0][1:]), *seen[1:]):
        for each in more:
            each.at_s = now_s = now_s + 2
            done.append(each)
        now_s += 600
        judge.look(Look(now_s, [("1", truth)], Board({("Crash", "1"): Shown(shown, marks)})))
    return judge.findings["Crash", "1"].kind


def test_a_warning_from_before_all_was_well_excuses_nothing():
    acts, none = [*triaged(), act(TREATMENT, "tag", tag="1", warnings=("unsorted",))], frozenset()
    wrong = ([], WAITING, WAITING._replace(category="green"), none)
    assert looks(acts, wrong) is Kind.WARNED
    assert looks(acts, ([], WAITING, WAITING, none), wrong) is Kind.SILENT


@pytest.mark.parametrize(
    ("marks", "kind"), [({"two_people"}, Kind.UNREVEALABLE), ((), Kind.SILENT)]
)
def test_a_contradiction_that_was_shown_does_not_count_against_a_later_slip(marks, kind):
    acts = [
        *loaded(),
        act(Post("stl", "hospital", "STL"), "tag", tag="1"),
        act(GEN, "tag", tag="1"),
    ]
    gone, marks = THERE._replace(place="released"), frozenset(marks)
    assert looks(acts, ([], THERE, THERE, marks), ([], gone, THERE, marks)) is kind


def test_the_cure_for_no_unit_is_no_second_loading_and_ends_its_warning():
    acts = [*triaged(), act(LOADING, "tag", tag="1", warnings=("no_unit",)), *loaded()[4:]]
    assert verdict(acts, ABOARD._replace(unit="M2"), ABOARD) == (Kind.UNREVEALABLE, "unit")
    assert verdict(acts, ABOARD, ABOARD._replace(unit=None)) == (Kind.SILENT, "unit")


def test_a_unit_whose_patients_came_off_has_no_hospital_for_the_next():
    off = [act(LOADING, "unload", tag=tag) for tag in ("1", "2")]
    acts = [*loaded("STL"), *off, act(LOADING, "unit", unit="M1"), act(LOADING, "tag", tag="1")]
    assert verdict(acts, ABOARD, ABOARD._replace(hospital=None))[0] is Kind.UNREVEALABLE
    assert verdict(acts, ABOARD, ABOARD._replace(hospital="STL"))[0] is Kind.SILENT


def test_undo_passes_over_a_card_that_recorded_nothing():
    late = act(TREATMENT, "category", value="red", warnings=("no_tag",))
    acts = [act(TREATMENT, "tag", tag="1"), late, act(TREATMENT, "undo")]
    assert verdict(acts, WAITING, None) == (Kind.UNREVEALABLE, "incident")


def test_the_arrival_of_one_who_was_seen_in_treatment_still_speaks_for_the_unit():
    seen = act(TREATMENT, "tag", tag="2")
    acts = [*loaded(), act(LOADING, "depart"), seen, act(GEN, "tag", tag="2")]
    assert verdict(acts, THERE, UNDER_WAY) == (Kind.SILENT, "place")


def test_a_board_that_writes_off_the_living_at_the_morgue_is_silently_wrong():
    acts = [*triaged(), act(Post("morgue", "morgue"), "tag", tag="1")]
    assert verdict(acts, WAITING, WAITING._replace(place="deceased")) == (Kind.SILENT, "place")
    held = WAITING._replace(stop="morgue")
    assert verdict(acts, WAITING, held) == (Kind.SILENT, "stop")
    assert verdict(acts, WAITING, held, "living_at_morgue") == (Kind.WARNED, "stop")


def test_a_board_must_follow_rooms_decon_and_hand_overs():
    team, line = Post("team", "collection"), Post("line", "decon")
    acts = [act(team, "room", value="201"), act(team, "tag", tag="1")]
    acts += [act(team, "category", value="red"), act(team, "contaminated", tag="1")]
    found = WAITING._replace(stop="room 201", unwashed="yes")
    assert verdict(acts, found, found._replace(stop="room 200")) == (Kind.SILENT, "stop")
    assert verdict(acts, found._replace(stop="room 202"), found) == (Kind.UNREVEALABLE, "stop")
    acts += [act(line, "tag", tag="1"), act(COMMAND, "hand_over", tag="1", value="Police")]
    washed = WAITING._replace(stop="decon", bag="Police")
    assert verdict(acts, washed, washed._replace(unwashed="yes")) == (Kind.SILENT, "unwashed")
    assert verdict(acts, washed, washed._replace(bag=None)) == (Kind.SILENT, "bag")


@pytest.mark.parametrize(("timed", "kind"), [(True, Kind.SILENT), (False, Kind.UNREVEALABLE)])
def test_a_stub_is_known_to_be_late_only_if_its_station_knew_the_time(timed, kind):
    acts = [*triaged(), act(GEN, "tag", tag="1"), act(LOADING, "tag", tag="1", timed=timed)]
    there = THERE._replace(unit=None)
    assert verdict(acts, there._replace(place="released"), there) == (kind, "place")


def test_a_number_that_is_on_two_units_arrives_on_the_one_that_has_left():
    gone = [*triaged("2"), act(LOADING, "unit", unit="M2"), act(LOADING, "tag", tag="2")]
    acts = [*gone, act(LOADING, "depart"), *loaded(), act(GEN, "tag", tag="2")]
    assert verdict(acts, UNDER_WAY, ABOARD) == (Kind.UNREVEALABLE, "place")
