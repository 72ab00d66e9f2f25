"""The figures are those of the published plans."""

import pytest

from station.incident.command import levels
from station.incident.errors import RefusedError
from station.incident.events.agency import Hospital
from station.incident.events.base import Category
from station.incident.events.command import PlanPreferred, PlanStored, Ribbons, RibbonsCounted
from station.incident.events.lifecycle import IncidentDescribed, IncidentInfo
from station.incident.picture import Picture
from station.journal.plans import plan_from, plan_named, plan_of, plan_to_store
from tests.support.incidents.command import admit
from tests.support.system import ROOT

FLORIDA, MONTEREY = (plan_named(Picture(), name) for name in ("florida", "monterey"))
ONE_LEVEL = 'title = "County"\n[[levels]]\nnumber = 1\npatients = 3\n'


def test_floridas_boundaries():
    expected = {0: None, 4: None, 5: 1, 10: 1, 11: 2, 20: 2, 21: 3, 100: 3, 101: 4, 1000: 4}
    expected |= {1001: 5, 100_000: 5, None: 2}
    assert {count: levels.suggested_level(FLORIDA, count) for count in expected} == expected
    assert levels.suggested_level(FLORIDA, 4, reds=4) is None


def test_montereys_boundaries_take_the_higher_level_where_they_overlap():
    expected = {(4, 0): None, (5, 0): 1, (9, 0): 1, (10, 0): 2, (24, 0): 2, (25, 0): 3}
    expected |= {(4, 2): None, (3, 3): 1, (4, 4): 1, (5, 5): 2, (24, 24): 2, (None, 0): None}
    assert {case: levels.suggested_level(MONTEREY, *case) for case in expected} == expected


def test_floridas_responses():
    assert ["; ".join(level.response) for level in FLORIDA.levels] == [
        "4 ALS transports; 2 suppression units; 1 shift supervisor; 1 EMS supervisor",
        "6 ALS transports; 3 suppression units; 2 shift supervisors; 2 EMS supervisors",
        "8 ALS transports; 4 suppression units; 3 shift supervisors; 3 EMS supervisors; "
        "1 command vehicle; 1 supply trailer; 1 operations chief",
        "5 MCI task forces; 2 ALS strike teams; 2 BLS strike teams; 1 suppression strike team; "
        "2 buses; 2 supply trailers; 1 command vehicle; 1 communications trailer; "
        "5 shift supervisors; 3 EMS supervisors; 1 EMS chief; 1 operations chief",
        "10 MCI task forces; 4 ALS strike teams; 4 BLS strike teams; 2 suppression strike teams; "
        "4 buses; 4 supply trailers; 2 command vehicles; 1 communications trailer; "
        "10 shift supervisors; 6 EMS supervisors; 2 EMS chiefs; 2 operations chiefs",
    ]
    told = [(each.hospitals, each.trauma_centres, len(each.notify)) for each in FLORIDA.levels]
    assert told == [(2, 1, 0), (3, 2, 0), (4, 3, 3), (10, 5, 3), (20, 10, 3)]


def test_the_nearest_are_told_by_name():
    hospitals = [
        Hospital("A", "Far", minutes_away=30),
        Hospital("B", "Unknown distance"),
        Hospital("C", "Near", minutes_away=0),
        Hospital("T", "Trauma", trauma_centre=True, minutes_away=40),
    ]
    first = ["Tell Trauma (T)", "Tell Near (C)", "Tell Far (A)"]
    assert levels.notifications_due(FLORIDA.level(1), hospitals) == first
    assert levels.notifications_due(FLORIDA.level(3), hospitals) == [
        first[0],
        "Tell 2 more nearby trauma centres",
        *first[1:],
        "Tell Unknown distance (B)",
        "Tell 1 more nearby hospital",
        "Tell the State Warning Point",
        "Tell emergency management",
        "Send a liaison to each hospital",
    ]


def test_the_ambulance_estimate():
    needed = [levels.ambulances_needed(MONTEREY, reds) for reds in (None, 0, 1, 2, 3, 10)]
    assert needed == [3, 1, 2, 2, 3, 6]
    assert levels.ambulances_needed(FLORIDA, 10) is None


@pytest.mark.parametrize(
    ("operation", "category", "patients", "als", "bls"),
    [
        ("normal", "red", 3, 6, 3),
        ("normal", "yellow", 15, 6, 5),
        ("normal", "yellow", 16, 8, 6),
        ("normal", "green", 6, 0, 2),
        ("major", "red", 4, 4, 2),
        ("major", "yellow", 15, 6, 5),
        ("major", "green", 11, 0, 2),
        ("disaster", "red", 10, 20, 2),
        ("disaster", "yellow", 10, 2, 2),
        ("disaster", "green", 10, 0, 1),
    ],
)
def test_staffing(operation, category, patients, als, bls):
    staff = levels.staff_needed(FLORIDA, operation, patients, {Category(category): patients})
    assert staff == (als, bls, 2 if patients <= 10 else 4, 12)


def test_the_level_follows_the_largest_count_until_command_declares_one(desk):
    def level():
        size = levels.size_of(desk.node.picture, desk.incident)
        return levels.level_of(desk.node.picture, desk.incident, FLORIDA), size.basis

    desk.open()
    assert level() == (2, "unknown")
    desk.record(IncidentDescribed(IncidentInfo(first_estimate=5)))
    assert level() == (1, "estimate")
    admit(desk, *(f"G{number}" for number in range(11)))
    assert level() == (2, "scans")
    desk.record(RibbonsCounted("North", Ribbons(red=12)), RibbonsCounted("South", Ribbons(green=9)))
    assert level() == (3, "ribbons")
    desk.record(RibbonsCounted("south", Ribbons(green=8)))
    assert level() == (2, "ribbons")
    desk.record(IncidentDescribed(IncidentInfo(level=1)))
    assert level()[0] == 1
    desk.record(IncidentDescribed(IncidentInfo(level=0)))
    assert level()[0] is None


def test_every_role_has_a_checklist():
    assert len(FLORIDA.roles) == 13
    assert all(len(role.duties) >= 3 for role in FLORIDA.roles.values())


def test_an_agencys_plan_changes_only_what_it_names():
    text = (ROOT / "docs/command/plans.md").read_text().split("```")[1].removeprefix("toml")
    plan = plan_from("county", text)
    assert (plan.levels, plan.loads) == (FLORIDA.levels, FLORIDA.loads)
    assert set(FLORIDA.roles) ^ set(plan.roles) == {"hostile", "air"}
    grey = plan.categories[Category.GREY]
    assert (grey.label, grey.meaning, grey.ink) == ("SK IV", "Expectant", "#ffffff")
    assert plan.categories[Category.YELLOW].ink == "#000000"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_saved_on_windows(encoding):
    data = ONE_LEVEL.replace("\n", "\r\n").encode(encoding)
    assert plan_to_store("County", data) == PlanStored("county", ONE_LEVEL)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("title = ", "not TOML"),
        ('title = "x"', "levels"),
        ("levls = 1\n" + ONE_LEVEL, "levls"),
        ('extends = "texas"', "texas"),
        (ONE_LEVEL + "[[levels]]\nnumber = 2\npatients = 3", "rising order"),
        ("unknown_count_level = 2\n" + ONE_LEVEL, "unknown_count_level"),
        ('categories.red.colour = "red; x"\n' + ONE_LEVEL, "colour"),
        ("categories.grey = false\n" + ONE_LEVEL, "keep all five"),
        ('roles.notifications.title = "x"\n' + ONE_LEVEL, "rename"),
        ("loads.reds = 0\n" + ONE_LEVEL, "loads.reds"),
        ("#" * 30_001, "shorten"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_plan_is_refused_with_the_cause(text, cause):
    with pytest.raises(RefusedError, match=cause):
        plan_to_store("county", text.encode())


def test_a_plan_that_this_version_cannot_read_stops_nothing(desk):
    incident = desk.open(plan="future")
    desk.node.record(PlanStored("future", "novelty = 1"), PlanPreferred("monterey"))
    assert plan_of(desk.node.picture, incident) == MONTEREY
