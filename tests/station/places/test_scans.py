"""What a scan and a card mean at collection, decon, the morgue and a shelter."""

import random
from contextlib import closing
from datetime import UTC

import pytest

from firmware_bridge.reads import Medium, Read
from station.actions import incidents, patients, places
from station.actions.acts import Author
from station.checkpoint.post import Post
from station.incident.command import levels
from station.incident.command.exceptions import exceptions
from station.incident.command.health import Health
from station.incident.errors import RefusedError
from station.incident.events.base import Category, Role
from station.incident.events.command import PlanPreferred, PlanStored
from station.incident.events.patient import Assessed, Assessment, Described, Details
from station.incident.events.places import ReceiverNamed, Room
from station.incident.outlook import Outlook
from station.incident.patient import Flag, Status
from station.incident.patients.definitions import is_unaccounted_for
from station.incident.picture import Picture
from station.incident.reports import logs
from station.incident.reports.source import Source
from station.incident.transport.loads import next_to_go
from station.journal.node import Node
from station.journal.plans import plan_of
from station.journal.projection import keep_at_scene
from station.web.places.acts import DeconAct, RoomAct, perform
from station.web.places.views import places_view
from tests.support.browsing.screens import unlinked_station
from tests.support.desk import HandClock

TEAM, POINT, MORGUE, SHELTER = "collection:RTF 1", "collection:CCP", "morgue:RINK", "shelter:GYM"


@pytest.fixture
def desk(desk):
    desk.open()
    return desk


def codes(feedback):
    assert feedback.kind != "rejected", feedback.message
    return [caution.code for caution in feedback.cautions]


def cases(desk, kind):
    outlook = Outlook(desk.node.filer(), desk.incident, plan_of(desk.node.picture))
    groups = exceptions(outlook, Health(), 10)
    return [(c.tag, c.text) for group in groups if group.kind == kind for c in group.cases]


def rooms(incident):
    return {
        each.room.room: (each.inside, each.at_a_point, each.brought_out)
        for each in places_view(incident).rooms
    }


def log(desk, build):
    picture = desk.node.picture
    table = build(Source(picture, desk.incident, plan_of(picture), desk.node.now(), UTC))
    return [dict(zip((c.heading for c in table.columns), row, strict=True)) for row in table.rows]


def author(desk):
    return Author(desk.node, desk.incident.id)


def test_careful_work_through_every_place_never_warns(desk):
    steps = [
        (TEAM, "TT.ROOM.NORTH/2/201", "A100", "TT.CAT.RED", "TT.SEARCHED", "A200", "TT.CAT.BLACK"),
        (TEAM, "TT.ROOM.NORTH/2/202", "A300", "A300", "TT.CAT.GREEN", "TT.SEARCHED"),
        (POINT, "A100", "A300"),
        ("decon", "A100", "TT.DECON.FULL", "A100", "A300"),
        ("treatment", "A100", "TT.CAT.RED"),
        ("loading", "TT.UNIT.M1", "A100", "TT.HOSP.MERCY", "TT.DEPART"),
        ("MERCY", "A100"),
        (MORGUE, "A200", "A200", "A400", "A400", "TT.CAT.BLACK"),
        (SHELTER, "A300", "A500", "A500", "TT.OUT"),
    ]
    assert [(t, c) for at, *texts in steps for t in texts if (c := codes(desk.scan(at, t)))] == []
    everyone = desk.incident.patients.values()
    assert [(p.tag, p.flags) for p in everyone if p.flags or is_unaccounted_for(p)] == []
    counts = [(p.role, p.name, p.present, p.gone) for p in places_view(desk.incident).places]
    assert counts == [
        ("collection", "CCP", {}, 2),
        ("collection", "RTF 1", {}, 3),
        ("decon", None, {}, 2),
        ("morgue", "RINK", {"black": 2}, 0),
        ("shelter", "GYM", {"green": 1}, 1),
    ]


def test_rooms_are_counted_against_those_brought_out(desk):
    desk.scan(TEAM, "TT.ROOM.9", "A100", "TT.CAT.RED", "A200", "A300", "TT.CAT.BLACK", "TT.ROOM.10")
    assert rooms(desk.incident) == {
        "9": ({"red": 1, "black": 1, "none": 1}, 0, 0),
        "10": ({}, 0, 0),
    }
    assert next_to_go(desk.incident) == [] == log(desk, logs.treatment_log)
    desk.scan(POINT, "A200")
    desk.scan("treatment", "A100", "TT.CAT.YELLOW")
    assert rooms(desk.incident)["9"] == ({"black": 1}, 1, 1)
    assert [row["Ribbon colour"] for row in log(desk, logs.treatment_log)] == ["red"]
    assert cases(desk, "not_brought_out") == []
    desk.clock.advance(minutes=15)
    assert cases(desk, "not_brought_out") == [("A200", "Last seen at collection CCP")]
    assert codes(desk.scan("MERCY", "A200")) == [Flag.MISSED_LOADING]
    assert desk.incident.patient("A200").flags == (Flag.MISSED_LOADING,)
    assert cases(desk, "not_brought_out") == []
    assert codes(desk.scan(POINT, "A100")) == ["back_inside"]


def test_a_room_that_was_not_changed(desk):
    desk.scan(TEAM, "TT.ROOM.1", "A100", "A200")
    assert codes(desk.scan(TEAM, "TT.ROOM.2", "A200")) == []
    assert codes(desk.scan("collection:RTF 2", "TT.ROOM.3", "A100")) == ["other_room"]
    desk.scan("collection:RTF 2", "TT.UNDO", "TT.UNDO")
    assert rooms(desk.incident) == {"1": ({"none": 1}, 0, 0), "2": ({"none": 1}, 0, 0)}
    desk.scan(TEAM, "TT.ROOM.4", "TT.UNDO")
    desk.clock.advance(minutes=4)
    assert desk.scan(TEAM, "A300").message == "In room 2."
    desk.clock.advance(minutes=5)
    assert [codes(desk.scan(TEAM, tag)) for tag in ("A400", "A500")] == [["room_expired"]] * 2
    assert desk.incident.patient("A400").trail.found_in is None
    places.locate(author(desk), "A400", Room(room="3"))
    assert [tag for tag, _ in cases(desk, "place_warned")] == ["A500"]
    assert codes(desk.scan(TEAM, "TT.ROOM", "A600")) == []


def test_a_search_is_asked_for_once_there_has_been_one(desk):
    desk.scan(POINT, "A100", "A200", "A300")
    desk.scan("treatment", "A100", "A200", "A300")
    assert codes(desk.scan("loading", "TT.UNIT.M1", "A100")) == []
    desk.scan("treatment", "A200", "TT.SEARCHED")
    desk.clock.advance(seconds=10)
    assert codes(desk.scan("treatment", "TT.SEARCHED")) == ["no_tag"]
    assert [codes(desk.scan("loading", tag)) for tag in ("A200", "A300")] == [[], ["not_searched"]]
    assert [tag for tag, _ in cases(desk, "not_searched")] == ["A100", "A300"]


def test_loading_knows_of_decon_and_of_its_undo(desk):
    desk.scan("treatment", "A100", "A200")
    desk.record(*(Assessed(tag, Assessment(contaminated=True)) for tag in ("A100", "A200")))
    desk.scan("decon", "A100", "A200", "A200", "TT.UNDO")
    assert codes(desk.scan("loading", "TT.UNIT.M1", "A100")) == []
    assert codes(desk.scan("loading", "A200")) == ["contaminated"]
    assert codes(desk.scan("decon", "A200")) == ["already_loaded"]
    assert codes(desk.scan("decon", "TT.DECON.FULL", "A300", "TT.DECON.GROSS", "A300")) == [
        "only_gross"
    ]


def test_one_undo_takes_back_a_double_beep_at_decon_and_a_scan_with_its_room(desk):
    line, team = desk.checkpoint("decon"), desk.checkpoint(TEAM)
    line.attempt(lambda: perform(line, DeconAct(do="decon", degree="full", hazard="Lye"), None))
    desk.scan("decon", "A100", "A100")
    assert desk.incident.patient("A100").assessment.hazard == "Lye"
    desk.scan("decon", "TT.UNDO")
    team.attempt(lambda: perform(team, RoomAct(do="room", room="7", tag="A200"), None))
    assert rooms(desk.incident) == {"7": ({"none": 1}, 0, 0)}
    desk.scan(TEAM, "TT.UNDO")
    assert (desk.incident.patients, rooms(desk.incident)) == ({}, {})


def test_a_chip_that_only_passes_by_gets_no_good_signal(desk):
    passing = Read("E2801160600002054A3B1C2D", medium=Medium.DISTANT_CHIP)
    assert "distant" in codes(desk.checkpoint("decon").read(passing))


def test_the_last_incidents_setting_is_not_todays(desk):
    desk.scan("decon", "TT.DECON.FULL", "A100")
    incidents.close(desk.node, desk.incident.id, None)
    desk.open("Next")
    assert desk.scan("decon", "B100").message == "Gross decontamination done."


@pytest.mark.parametrize(
    ("place", "flag", "card", "status"),
    [
        (MORGUE, Flag.LIVING_AT_MORGUE, "TT.CAT.BLACK", Status.MORGUE),
        (SHELTER, Flag.PATIENT_AT_SHELTER, "TT.CAT.GREEN", Status.NON_TRANSPORT),
    ],
)
def test_a_red_stays_counted_until_triaged_again(desk, place, flag, card, status):
    desk.scan("treatment", "A100", "TT.CAT.RED")
    assert codes(desk.scan(place, "A100")) == [flag] == codes(desk.scan(place, "TT.CAT.RED"))
    patient = desk.incident.patient("A100")
    assert (patient.status, patient.dead, len(cases(desk, flag))) == (Status.TREATMENT, False, 1)
    assert codes(desk.scan(place, "A100", card)) == []
    assert (desk.incident.patient("A100").status, cases(desk, flag)) == (status, [])
    desk.scan(place, "TT.UNDO")
    assert desk.incident.patient("A100").flags == (flag,)
    assert codes(desk.scan("treatment", "A100")) == [] == cases(desk, flag)


@pytest.mark.parametrize("place", [MORGUE, SHELTER])
def test_one_who_is_at_a_hospital_is_unaccounted_for_until_seen_there(desk, place):
    desk.scan("MERCY", "A100")
    assert len(codes(desk.scan(place, "A100"))) == 1
    assert is_unaccounted_for(desk.incident.patient("A100"))
    desk.scan("MERCY", "A100")
    assert not is_unaccounted_for(desk.incident.patient("A100"))


def test_a_body_is_held_released_and_logged(desk):
    desk.scan(TEAM, "TT.ROOM.2/201", "A100", "TT.CAT.BLACK")
    assert "Received by" not in log(desk, logs.morgue_log)[0]
    desk.scan(MORGUE, "A100")
    places.hold_body(author(desk), "A100", "BAY 4", "RINK")
    assert desk.scan(MORGUE, "A100").message == "Held in BAY 4."
    with pytest.raises(RefusedError, match="who released and who received"):
        places.release_body(author(desk), ReceiverNamed("A100", "Examiner"), "RINK")
    receipt = ReceiverNamed("A100", "Examiner", "Driver", "County")
    assert places.release_body(author(desk), receipt, "RINK").cautions == ()
    assert places.release_body(author(desk), receipt, "RINK").events == ()
    (row,) = log(desk, logs.morgue_log)
    assert row["Time out"] and row["Remarks"] == "released"
    columns = "Where found", "Moved to", "Released by", "Received by", "Taken to"
    wanted = ["floor 2, room 201", "Morgue RINK, BAY 4", "Examiner", "Driver", "County"]
    assert [row[column] for column in columns] == wanted
    named = [e for e in desk.incident.patient("A100").events if "Driver" in repr(e.body)]
    assert [event.personal for event in named] == [True]
    assert codes(desk.scan(MORGUE, "A100")) == ["was_released"]
    assert log(desk, logs.morgue_log)[0]["Remarks"] == "in the morgue, back after a release"
    places.release_body(author(desk), ReceiverNamed("A100", "Examiner", "Undertaker"), "RINK")
    assert log(desk, logs.morgue_log)[0]["Remarks"] == "released twice"


def test_a_scanner_left_on_the_morgue_writes_nobody_off(desk):
    assert codes(desk.scan(MORGUE, "A100")) == [] == cases(desk, Flag.LIVING_AT_MORGUE)
    patient = desk.incident.patient("A100")
    assert is_unaccounted_for(patient) and not patient.dead
    desk.clock.advance(minutes=1)
    assert [tag for tag, _ in cases(desk, Flag.LIVING_AT_MORGUE)] == ["A100"]
    assert codes(desk.scan(MORGUE, "A200", "TT.CAT.RED")) == [Flag.LIVING_AT_MORGUE]
    assert [codes(desk.scan("treatment", tag)) for tag in ("A100", "A200")] == [[], []]
    assert cases(desk, Flag.LIVING_AT_MORGUE) == [] == log(desk, logs.morgue_log)
    assert desk.scan(MORGUE, "A300", "TT.CAT.BLACK").message.endswith("Received as dead.")
    assert desk.scan("morgue:VAN", "A300").message == "Received as dead. Was at morgue RINK."


def test_a_patient_may_be_loaded_straight_from_collection_or_decon(desk):
    desk.scan(POINT, "A100", "TT.CAT.RED")
    desk.scan("decon", "A200", "TT.CAT.YELLOW")
    assert [codes(desk.scan("loading", t)) for t in ("TT.UNIT.M1", "A100", "A200")] == [[]] * 3
    assert [patient.flags for patient in desk.incident.patients.values()] == [(), ()]


def test_whoever_skips_the_decon_that_others_from_there_had_is_asked_about(desk):
    desk.scan(POINT, "A100", "A200", "A300", "A400", "A500")
    desk.scan("collection:UPWIND", "B100")
    desk.record(Assessed("A400", Assessment(contaminated=False)))
    desk.scan("decon", "A100")
    assert cases(desk, "missed_decon") == []
    desk.scan("loading", "TT.UNIT.BUS1")
    told = [codes(desk.scan("loading", tag)) for tag in ("A200", "A400", "B100")]
    assert told == [["missed_decon"], [], []]
    assert codes(desk.scan(SHELTER, "A300")) == ["missed_decon"]
    desk.scan("treatment", "A500")
    assert [tag for tag, _ in cases(desk, "missed_decon")] == ["A200", "A300", "A500"]
    desk.scan("decon", "A300", "A500")
    assert cases(desk, "missed_decon") == [("A200", "Others from collection CCP were washed")]


def test_the_plan_sets_how_long_a_room_holds_and_a_patient_may_wait(desk):
    limits = "limits = { room_minutes = 10, left_behind_minutes = 7 }"
    desk.node.record(PlanStored("own", f'extends = "florida"\n{limits}'), PlanPreferred("own"))
    desk.scan(TEAM, "TT.ROOM.1", "A100")
    desk.clock.advance(minutes=8)
    assert codes(desk.scan(TEAM, "A200")) == []
    assert [tag for tag, _ in cases(desk, "not_brought_out")] == ["A100"]


def test_the_uninjured_are_checked_in_and_out(desk):
    desk.scan("treatment", "A100", "TT.CAT.GREEN", "A200", "TT.CAT.GREEN")
    desk.scan("loading", "TT.UNIT.BUS1", "A100", "TT.UNIT.M1", "A200", "TT.HOSP.MERCY")
    assert [codes(desk.scan(SHELTER, t)) for t in ("A100", "A200")] == [[], ["patient_at_shelter"]]
    desk.scan(SHELTER, "A300", "A400", "A500")
    assert levels.size_of(desk.node.picture, desk.incident).patients == 2
    assert desk.scan("shelter:HALL", "A300").message == "Checked in. Was at shelter GYM."
    desk.record(Described("A400", Details(age=9)))
    assert codes(desk.scan(SHELTER, "A400", "TT.OUT")) == ["child_alone"]
    told = "Checked out of shelter GYM: a child, with nobody named"
    assert cases(desk, "place_warned") == [("A400", told)]
    places.check_out(author(desk), ReceiverNamed("A400", received_by="Her father"), "GYM")
    assert cases(desk, "place_warned") == []
    assert codes(desk.scan("treatment", "A500")) == ["back_in_care"]
    rows = {row["Tag number"]: row for row in log(desk, logs.non_transport)}
    assert {tag: (row["Shelter"], row["Left with, or for"]) for tag, row in rows.items()} == {
        "A100": ("GYM", None),
        "A300": ("HALL", None),
        "A400": ("GYM", "Her father"),
    }
    assert codes(desk.scan(SHELTER, "A400")) == ["just_left"]


def test_a_merge_and_a_move_keep_the_trail(desk):
    first = desk.incident
    desk.scan(TEAM, "TT.ROOM.7", "A100", "TT.SEARCHED")
    desk.scan(SHELTER, "B900")
    patients.join(author(desk), "B900", "A100")
    second = desk.open("Other")
    incidents.move(desk.node, first.id, ["A100"], second.id, None)
    first, second = (desk.node.picture.incident(each.id) for each in (first, second))
    trail = second.patient("A100").trail
    assert (trail.found_in, trail.searched, trail.here.name) == (Room(room="7"), True, "GYM")
    assert (places_view(first).places, rooms(second)) == ([], {"7": ({}, 0, 1)})


def test_a_body_goes_to_its_own_incident_while_the_next_is_at_work(desk):
    first = desk.incident
    desk.scan(TEAM, "A100", "TT.CAT.BLACK")
    desk.clock.advance(hours=9)
    desk.open("Next")
    desk.scan("treatment", "B100")
    assert desk.scan(MORGUE, "A100").incident == first.id


def test_a_card_changes_the_role_and_a_restart_keeps_it_and_the_room(tmp_path):
    clock = HandClock()

    def scan(*texts, **limits):
        with closing(Node.running(tmp_path, "pi", keep=keep_at_scene, clock=clock)) as node:
            station = unlinked_station(node, **limits)
            station.checkpoint.resume()
            return [station.checkpoint.read(Read(text)) for text in texts][-1], station

    undo, station = scan("A100", "TT.ROLE.COLLECTION.RTF 1", "TT.UNDO")
    assert codes(undo) == ["role_changed"]
    assert station.checkpoint.post == Post(Role.COLLECTION, name="RTF 1")
    scan("TT.ROOM.5")
    assert scan("TT.ROLE.COLLECTION", "A200")[0].message == "In room 5."
    assert codes(scan("TT.OUT")[0]) == ["wrong_station"]
    assert scan("TT.ROLE.TREATMENT", "A100")[0].repeat
    assert "not enrolled" in scan("TT.ROLE.MORGUE", allowed_roles=(Role.TREATMENT,))[0].message
    assert scan("TT.ROLE.HOSPITAL")[0].kind == "rejected"
    assert codes(scan("TT.ROLE.MORGUE", role="hospital", hospital="MERCY")[0]) == ["wrong_station"]


def test_command_settles_a_doubt_at_the_morgue_with_a_category(desk):
    desk.scan("treatment", "A100")
    desk.scan(MORGUE, "A100")
    patients.correct(author(desk), "A100", patients.Correction(Category.BLACK))
    assert desk.incident.patient("A100").status is Status.MORGUE


_CARDS = {
    TEAM: ["TT.ROOM.1", "TT.ROOM.2", "TT.ROOM", "TT.SEARCHED"],
    POINT: ["TT.SEARCHED"],
    "decon": ["TT.DECON.FULL", "TT.DECON.GROSS"],
    MORGUE: [],
    SHELTER: ["TT.OUT"],
    "treatment": [],
    "loading": ["TT.UNIT.M1", "TT.HOSP.MERCY", "TT.DEPART"],
    "MERCY": [],
}


def test_in_any_sequence_the_counts_add_up_and_no_doubt_gets_the_good_signal(desk):
    rng, doubts = random.Random(1), {Flag.LIVING_AT_MORGUE, Flag.PATIENT_AT_SHELTER}
    for step in range(200):
        at, tag = rng.choice(list(_CARDS)), f"A{step // 25}-{rng.randrange(3)}00"
        desk.clock.advance(seconds=rng.choice([2, 40, 200]))
        feedback, patient = desk.scan(at, tag), desk.incident.patient(tag)
        assert codes(feedback) or doubts.isdisjoint(patient.flags), (step, at)
        assert doubts.isdisjoint(patient.flags) or is_unaccounted_for(patient)
        card = rng.choice([*_CARDS[at], "TT.CAT.RED", "TT.CAT.GREEN", "TT.CAT.BLACK", "TT.UNDO"])
        codes(desk.scan(at, card))
        places_view(desk.incident)
    events = list(desk.node.picture.events())
    rng.shuffle(events)
    afresh = places_view(Picture(events).incident(desk.incident.id))
    assert afresh == places_view(desk.incident)
    assert len(afresh.places) == 5
