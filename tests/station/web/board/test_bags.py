"""A bag's chain of custody, by scan and on the board."""

from itertools import permutations

from station.actions import incidents
from station.field.purge import purge
from station.incident.command.custody import Doubt, bags_of
from station.incident.events.custody import BagHanded, BagSigned
from station.incident.picture import Picture
from tests.support.incidents.command import admit
from tests.support.incidents.paperwork import csv_rows, report_file
from tests.support.incidents.story import Story


def hand(api, giver, receiver, tag="TT.BAG.R100", **more):
    return api.post("bags/hand-overs", tag=tag, giver=giver, receiver=receiver, **more)


def holders(api):
    return {bag["name"]: bag["holders"] for bag in api.get("bags")["bags"]}


def test_a_careful_chain_never_warns_and_prints(desk, api):
    admit(desk, "R100")
    assert "custody-log" not in api.http.get(f"/reports?incident={api.incident}").text
    assert desk.scan("treatment", "TT.BAG.R100", "TT.BAG.R100").outcome == "ok"
    assert holders(api) == {"R100": ["treatment"]}
    assert hand(api, None, "Medic Lee", contents="=Watch")["codes"] == []
    # Still where it was, so the scan takes it from nobody.
    desk.scan("treatment", "TT.BAG", "R100")
    assert holders(api) == {"R100": ["Medic Lee"]}
    assert desk.scan("MERCY", "TT.BAG.R100").outcome == "ok"
    assert holders(api) == {"R100": ["hospital MERCY"]}
    assert hand(api, "Nurse Roy", "Ofc. Diaz", tag="r100")["codes"] == []
    assert hand(api, "Nurse Roy", "Ofc. Diaz")["act"] is None
    assert hand(api, "ofc diaz", "Ann, wife", released=True, identification="DL 7")["codes"] == []
    assert "custody" not in api.exceptions()
    assert desk.incident.patient("R100").status == "treatment"
    rows = csv_rows(report_file(desk, "custody-log"))
    assert [(row["Step"], row["From"], row["To"]) for row in rows] == [
        ("Scanned in", "", "treatment"),
        ("Handed", "", "Medic Lee"),
        ("Scanned", "", "treatment"),
        ("Scanned in", "", "hospital MERCY"),
        ("Handed", "Nurse Roy", "Ofc. Diaz"),
        ("Released", "ofc diaz", "Ann, wife"),
    ]
    assert rows[1]["Contents, identification, notes"] == "'=Watch"
    bare = report_file(desk, "custody-log", personal=False).decode()
    assert [each for each in ("R100", "Diaz", "Watch", "DL 7") if each in bare] == []
    assert "custody-log" in api.http.get(f"/reports?incident={api.incident}").text


def test_a_gap_warns_until_it_is_undone_or_accepted(desk, api):
    admit(desk, "R100")
    hand(api, None, "Lee")
    for giver in ("Roy", None):
        slip = hand(api, giver, "Diaz")
        assert (slip["codes"], len(api.exceptions()["custody"])) == (["custody_gap"], 1)
        api.post("acts/undo", act=slip["act"])
        assert (holders(api), "custody" in api.exceptions()) == ({"R100": ["Lee"]}, False)
    middle = hand(api, "Lee", "Roy")
    hand(api, "Roy", "Diaz")
    assert api.post("acts/undo", act=middle["act"])["message"] == "Took back the bag's hand-over."
    (case,) = api.exceptions()["custody"]
    assert "Roy" not in case["text"]
    api.post(case["cures"][1]["post"].removeprefix("/api/v1"), **case["cures"][1]["body"])
    assert "custody" not in api.exceptions()
    assert "GAP" in csv_rows(report_file(desk, "custody-log"))[-1]["Remarks"]


def test_what_contradicts_the_chain_warns_where_it_is_scanned(desk, api):
    admit(desk, "R100", "R200")
    hand(api, None, "Ann", released=True)
    assert [each.code for each in desk.scan("loading", "TT.BAG.R100").cautions] == ["bag_released"]
    desk.scan("loading", "TT.UNDO")
    assert hand(api, "Ann", "Bob", released=True)["codes"] == ["bag_released"]
    hand(api, None, "Diaz", tag="R200", evidence=True)
    assert [each.code for each in desk.scan("MERCY", "TT.BAG.R200").cautions] == ["evidence_astray"]
    assert hand(api, None, "Court", tag="R200", released=True)["codes"] == ["evidence_released"]
    assert "No identification noted" in csv_rows(report_file(desk, "custody-log"))[-1]["Remarks"]
    assert hand(api, None, "Lee", tag="R999")["codes"] == ["bag_without_patient"]
    assert "control card" in hand(api, None, "Lee", tag="TT.DEPART", status=400)["detail"]


def test_bags_that_bear_one_number_are_kept_apart(desk, api):
    admit(desk, "R100")
    hand(api, None, "Lee")
    hand(api, None, "Diaz", bag="new", evidence=True)
    assert "2 bags" in hand(api, "Lee", "Roy", status=409)["detail"]
    assert desk.scan("MERCY", "TT.BAG.R100").outcome == "ok"
    hand(api, "Lee", "Ann", bag=1, released=True)
    assert holders(api) == {"R100": ["Ann"], "R100 bag 2": ["Diaz"]}
    assert [bag["name"] for bag in api.get("bags", q="diaz")["bags"]] == ["R100 bag 2"]


def test_hand_overs_made_apart_leave_both_holders_in_any_order():
    story = Story()

    def link(run, giver, receiver, knowing):
        both = {"tag": "A100", "link": f"{run}{receiver}"}
        story.by(run, BagHanded(**both), knowing=knowing)
        return story.by(run, BagSigned(**both, giver=giver, receiver=receiver), knowing=knowing)

    first = link("a", None, "Lee", [])
    link("b", "Lee", "Roy", [first])
    link("c", "Lee", "Roy", [first])
    link("d", "Lee", "Diaz", [first])
    for runs in permutations("abcd"):
        picture = Picture()
        for run in runs:
            picture.add(each for each in story.events if each.run == run)
            (bag,) = bags_of(picture, picture.incident("crash"))
        assert [each.receiver for each in bag.holders] == ["Roy", "Diaz"]
        assert [each.doubt for each in bag.links] == [None, None, None, Doubt.APART]
    link("a", "Roy", "Sam", None)
    picture = story.picture()
    (bag,) = bags_of(picture, picture.incident("crash"))
    assert ([each.receiver for each in bag.holders], bag.links[-1].doubt) == (["Sam"], None)


def test_the_chain_moves_with_its_patient_and_outlives_its_names(desk, api):
    admit(desk, "R100")
    desk.scan("treatment", "TT.BAG.R100")
    hand(api, None, "Zebedee")
    hand(api, None, "Zebedee", note="Seal 4")
    hand(api, "Zebedee", "Roy")
    hand(api, "Sam", "Ann", released=True)
    before, right = report_file(desk, "custody-log"), desk.open("Right")
    incidents.move(desk.node, api.incident, ["R100"], right.id, None)
    assert holders(api) == {}
    assert report_file(desk, "custody-log") == before.replace(b"Bus crash", b"Right")
    incidents.close(desk.node, right.id, None)
    purge(desk.node, right)
    rows = csv_rows(report_file(desk, "custody-log"))
    assert [(row["Step"], row["To"], row["Remarks"][:3]) for row in rows[2:]] == [
        ("Handed", "(name not kept)", ""),
        ("Handed", "(name not kept)", ""),
        ("Released", "(name not kept)", "GAP"),
    ]
    assert not any(b"Zebedee" in row.payload for row in desk.node.journal.everything())
