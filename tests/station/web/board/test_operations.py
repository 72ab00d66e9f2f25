"""Resources, teams and their PAR, searches, notices of the end and the improvement plan."""

import json
from itertools import permutations

from station.actions import incidents
from station.exchange.rosters import read_units
from station.field.purge import purge
from station.incident.events import codec
from station.incident.events.agency import UnitListed
from station.incident.events.operations import ParAnswered, ParCalled, Team, TeamStated
from station.incident.operations.teams import accountability_of
from station.incident.picture import Picture
from station.journal.plans import plan_from
from station.web.screens import panels
from tests.support.incidents.command import admit
from tests.support.incidents.paperwork import csv_sections, report_file
from tests.support.incidents.story import Story
from tests.support.system import ROOT


def declare(api, **info):
    api.call("PATCH", "", json=info)


def tally(api, resource):
    (line,) = (each for each in api.get("resources")["lines"] if each["resource"] == resource)
    return tuple(line[name] for name in ("planned", "awaited", "on_the_way", "here", "to_ask"))


def texts(api, kind):
    return [case["text"] for case in api.exceptions().get(kind, ())]


def sections(desk, name="command-worksheet", **options):
    return csv_sections(report_file(desk, name, **options))


def test_resources_follow_the_level_and_count_each_unit_once(desk, api):
    declare(api, level=1)
    assert not api.get("resources")["in_use"]
    assert (texts(api, "resources"), "Resources" in sections(desk)) == ([], False)
    api.post("staging/check-in", unit="M1", kind="als")
    assert api.post("resources/response", level=1)["message"].endswith("7 more resources.")
    assert api.post("resources/response", level=1)["act"] is None
    api.post("resources", resource="ALS transport", on_the_way=2)
    assert tally(api, "ALS transports") == (4, 1, 2, 1, 0)
    for unit in ("M2", "M2", "M1"):
        api.post("staging/assign", unit="M1")
        checked_in = api.post("staging/check-in", unit=unit, kind="als")
    assert tally(api, "ALS transports") == (4, 1, 1, 2, 0)
    api.post("resources", 409, resource="ALS transports", on_the_way=3, seen={"on_the_way": 2})
    checked_in = api.post("staging/check-in", unit="M3", kind="als")
    api.post("acts/undo", act=checked_in["act"])
    api.post("staging/release", unit="M2")
    assert tally(api, "ALS transports") == (4, 1, 1, 1, 0)

    declare(api, level=2)
    assert tally(api, "ALS transports") == (6, 1, 1, 1, 2)
    assert tally(api, "shift supervisors") == (2, 1, 0, 0, 1)
    assert texts(api, "resources")[0].startswith("2 × ALS transports")
    api.post("resources/response", 409, level=1)
    api.post("resources/response", level=2)
    declare(api, level=1)
    assert (tally(api, "ALS transports"), texts(api, "resources")) == ((4, 3, 1, 1, 0), [])
    assert sections(desk)["Resources"][0] == [
        *("ALS transports", "4", "6", "1", "1", "1", "0", "M1, M2")
    ]
    assert api.post("resources", resource="ALS transports", asked=2)["codes"] == ["fewer_asked"]


def test_a_strike_teams_ambulances_are_not_counted_beside_it(desk, api):
    declare(api, level=4)
    api.post("staging/check-in", unit="TF1", kind="task_force")
    api.post("staging/check-in", unit="ST1", kind="strike_team")
    assert [each["unit"] for each in api.get("resources")["uncounted"]] == ["ST1"]
    api.post("resources/units", unit="ST1", resource="als strike team")
    api.post("staging/check-in", unit="M1", kind="als", part_of="st1")
    api.post("resources/units", 404, unit="M1", part_of="ST9")
    api.post("resources/units", 400, unit="ST1", part_of="M1")
    here = {
        each["resource"]: each["here"] for each in api.get("resources")["lines"] if each["here"]
    }
    assert here == {"MCI task forces": 1, "ALS strike teams": 1}


def test_montereys_ambulances_follow_the_reds(desk, api):
    declare(api, plan="monterey")
    api.post("resources/response")
    desk.scan("loading", "TT.UNIT.M1")
    assert tally(api, "ambulances") == (3, 2, 0, 1, 0)
    admit(desk, *(f"R{n}" for n in range(10)))
    assert tally(api, "ambulances") == (6, 2, 0, 1, 3)


def test_an_engine_is_never_offered_and_older_machines_can_read_it(desk, api):
    units, _ = read_units(b"id,kind\nE1,Engine\nS1,Strike team\nM9,ALS\n")
    events = desk.node.record(*map(UnitListed, units))
    api.post("staging/check-in", unit="T1", kind="task_force")
    events.append(desk.incident.histories.latest("trip", "T1"))
    stored = [json.loads(codec.encode(each))["body"]["unit"]["kind"] for each in events]
    assert stored == ["other", "other", "als", "other"]
    assert [each["kind"] for each in api.get("/units")] == ["engine", "als", "strike_team"]
    admit(desk, "R100")
    assert [each.unit for each in panels.choices(desk.checkpoint("loading")).free_units] == ["M9"]
    assert api.get("suggestion", unit="T1")["add"] == []
    assert texts(api, "reserve_short") == ["Staging has 0 of 2 transport units"]
    assert "not_a_transport" in api.post("loads", unit="E1", tags=["R100"])["codes"]
    api.post("staging/check-in", unit="E1", resource="ALS transports")
    api.post("staging/check-in", unit="E2", resource="suppression units")
    assert [each["kind"] for each in api.get("staging")] == ["task_force", "engine", "engine"]
    api.post("staging/check-in", unit="T1", kind="other")
    assert {each["unit"]: each["kind"] for each in api.get("staging")}["T1"] == "other"
    desk.node.record(*(UnitListed(each, removed=True) for each in units))


def test_a_par_is_an_exception_until_every_team_is_whole(desk, api):
    api.post("par", 400)
    api.post("teams", name="RTF 1", zone="warm", members=["Medic Lee", "Officer Diaz"])
    api.post("teams", 409, name="rtf-01")
    second = api.post("teams", name="RTF 2", zone="hot", members=["medic lee"])
    assert second["codes"] == ["hot_zone", "on_two_teams"]
    assert api.get("teams")["next_task_force"] == "RTF 3"
    desk.clock.advance(minutes=19)
    assert texts(api, "par_overdue") == []
    desk.clock.advance(minutes=1)
    assert texts(api, "par_overdue") == ["2 teams at work"]
    called = api.post("par")
    assert (api.post("par")["act"], texts(api, "par_overdue")) == (None, [])
    api.post("acts/undo", act=called["act"])
    assert texts(api, "par_overdue")
    api.post("par")
    api.post("par/answers", team="RTF 1", missing=1)
    api.post("teams", name="Triage 1")
    assert (texts(api, "par_missing"), texts(api, "par_unanswered")) == (["RTF 1 lacks 1"], [])
    desk.clock.advance(minutes=2)
    # A new call excuses nobody.
    api.post("par")
    assert (texts(api, "par_missing"), texts(api, "par_unanswered")) == (
        ["RTF 1 lacks 1"],
        ["RTF 2"],
    )
    assert api.post("teams", team="RTF 1", stood_down=True)["codes"] == ["not_accounted_for"]
    assert texts(api, "par_missing") == ["RTF 1 lacks 1"]
    for team in ("RTF 1", "RTF 2"):
        api.post("par/answers", team=team)
    desk.clock.advance(minutes=2)
    assert (texts(api, "par_missing"), texts(api, "par_unanswered")) == ([], ["Triage 1"])
    tables = sections(desk)
    assert [row[1:] for row in tables["Personnel accountability reports (PAR)"]] == [
        ["", "RTF 1: 1", "RTF 2"],
        ["RTF 1, RTF 2", "", "Triage 1"],
    ]
    assert tables["Teams"][0][1] == "Medic Lee; Officer Diaz"
    assert b"Lee" not in report_file(desk, "command-worksheet", personal=False)
    api.post("teams", team="RTF 1", stood_down=False)
    api.post("par")
    assert all(each["owed_since"] for each in api.get("teams")["teams"])


def test_what_is_done_apart_loses_no_team_and_no_alarm():
    story = Story()
    formed = [story.by("a", TeamStated(key="t", entry=Team("RTF 1", zone="cold")))]
    story.by("b", TeamStated(key="t", entry=Team(zone="warm")), knowing=formed)
    story.by("c", TeamStated(key="t", entry=Team(zone="hot", stood_down=True)), knowing=formed)
    story.by("a", ParAnswered("t", 1), knowing=formed)
    story.by("b", ParAnswered("t", 0), knowing=formed)
    story.by("a", ParCalled(), knowing=formed)
    for runs in permutations("abc"):
        picture = Picture(each for run in runs for each in story.events if each.run == run)
        (team,) = accountability_of(picture.incident("crash")).teams
        assert (team.at_work, team.missing, bool(team.owed_since)) == (True, 1, True)
        assert [each.value for each in team.entry.rivals["zone"]] == ["warm", "hot"]


def test_merged_incidents_keep_both_teams_of_one_name(desk, api):
    api.post("teams", name="RTF 1")
    other = desk.open("Other")
    api.post(f"/incidents/{other.id}/teams", name="RTF 1")
    api.post(f"/incidents/{other.id}/merge", into=api.incident)
    assert texts(api, "written_apart") == ["Two teams are called RTF 1"]
    api.post("par/answers", 409, team="RTF 1")
    api.post("teams", team=api.get("teams")["teams"][1]["id"], name="RTF 2")
    assert texts(api, "written_apart") == []


def test_a_merge_adds_up_requests_and_lets_no_search_or_talk_group_stand_for_both(desk, api):
    other = desk.open("Other").id
    for number, key in enumerate((api.incident, other), 1):
        base = f"/incidents/{key}"
        api.call("PATCH", base, json={"level": 1})
        api.post(f"{base}/resources/response")
        api.post(f"{base}/resources", resource="ALS transports", on_the_way=2)
        api.post(f"{base}/staging/check-in", unit=f"M{number}", kind="als")
        api.post(f"{base}/searches", area="Gym", primary=("under_way", "done")[number - 1])
        api.post(f"{base}/talk-groups", use="Command", channel=f"TAC {number}")
    api.post(f"{base}/searches", area="Gym", secondary="done", secondary_by="RTF 1")
    api.post(f"{base}/staging/check-in", unit="B1", kind="bus")
    api.post("resources", resource="buses", asked=1)
    codes = api.post(f"{base}/merge", into=api.incident)["codes"]
    assert codes == ["requests_added", "searches_differ", "talk_groups_differ"]
    assert (tally(api, "ALS transports"), tally(api, "buses")) == (
        (4, 4, 2, 2, 0),
        (None, 1, 0, 1, 0),
    )
    api.post("staging/check-in", unit="M3", kind="als")
    assert tally(api, "ALS transports") == (4, 4, 1, 3, 0)
    [gym], [group] = (api.get("teams")[name] for name in ("searches", "talk_groups"))
    assert (gym["primary"], gym["secondary"], gym["secondary_by"]) == ("under_way", None, None)
    assert (group["channel"], texts(api, "written_apart")) == ("TAC 1 and TAC 2", [])


def test_a_request_whose_units_would_count_in_the_plans_row_is_warned_of(api):
    declare(api, level=1)
    asked = ("Engines", "suppression unit", "Helicopters", "Chaplains")
    codes = [api.post("resources", resource=each, asked=2)["codes"] for each in asked]
    assert codes == [["counted_elsewhere"], [], [], []]


def test_searches_and_talk_groups(desk, api):
    with api.following("in_use", incident=api.incident) as wait_for:
        assert wait_for("in_use")["in_use"] == []
        api.post("searches", area="Gym")
        assert wait_for("in_use")["in_use"] == ["teams"]
    assert api.post("searches", area="Hall", secondary="done")["codes"] == ["no_primary_search"]
    api.post("searches", area="gym", primary="done", primary_by="RTF 1")
    assert api.post("searches", area="Gym", primary="done")["act"] is None
    assert texts(api, "searches") == ["Primary: 1 area left", "Secondary: 1 area left"]
    api.post("searches", area="Hall", removed=True)
    api.post("talk-groups", 400, use="Triage")
    api.post("talk-groups", use="Triage", channel="TAC 2")
    api.post("talk-groups", 409, use="triage", channel="TAC 4", seen={"channel": "TAC 1"})
    tables = sections(desk)
    (row,) = tables["Searches"]
    assert (row[0], row[1], row[4]) == (
        "Gym",
        "done",
        "not begun",
    )
    assert tables["Talk groups"] == [["Triage", "TAC 2"]]


def test_whoever_was_told_is_told_of_the_end(desk, api):
    def due(level):
        declare(api, plan="monterey", level=level)
        return [each["duty"] for each in api.get("command")["notifications"]]

    first, second, third = map(due, (1, 2, 3))
    assert (len(first), second[:4], third[:8]) == (4, first, second[:8])
    assert third[8:] == ["Tell the OES duty officer", "Tell out-of-county ambulances"]
    api.post("ticks", checklist="notifications", duty=third[8])
    for _ in range(2):
        assert api.get("command")["end_notices"] == []
        api.post("close")
        assert [each["duty"] for each in api.get("command")["end_notices"]] == [third[8]]
        assert texts(api, "not_stood_down") == ["1 notification to call off"]
        assert sections(desk)["Notifications"][0][::2] == [third[8], "not yet"]
        api.post("ticks", checklist="notifications-of-the-end", duty=third[8])
        assert texts(api, "not_stood_down") == []
        desk.clock.advance(minutes=1)
        api.post("reopen")


def test_a_plan_stored_by_the_first_release_has_the_new_limits():
    (stored,) = (ROOT / "tests/stored/1").rglob("*.toml")
    assert plan_from("county", stored.read_text()).limits.par_minutes == 20


def test_the_improvement_plan_is_written_after_closing_and_names_no_patient(desk, api):
    admit(desk, "R100", details={"name": "Ann Marsh"})
    api.call("POST", "manifest", content=b"Name\nPer Lund")
    api.post("close")
    for finding in ("r100 waited", "Ann  Marsh's bag", "MARSH, Ann", "Per Lund is missing", " "):
        api.post("improvements", 400, finding=finding)
    line = {"finding": "Staging was late", "action": "Drill it", "owner": "Training"}
    api.post("improvements", **line, due="2027-01-31")
    assert api.post("improvements", **line, due="2027-01-31")["act"] is None
    purge(desk.node, incidents.close(desk.node, api.incident, None)[0])
    (saved,) = api.get("improvements")
    api.post(
        "improvements", id=saved["id"], due="2027-02-28", done=True, seen={"due": "2027-01-31"}
    )
    (row,) = sections(desk, "after-action")["Improvement plan"]
    assert row == [*line.values(), "2027-02-28", "done"]
    assert not desk.incident.is_open
