"""One occurrence gives one warning, and what is settled leaves Command's list."""

import pytest

from station.incident.events.patient import Assessment, Disposition
from tests.station.checkpoint.test_slips import AAA, BBB, DEPART, M1, Scene

UNLOAD = "TT.UNLOAD"


@pytest.fixture
def scene(wire):
    return Scene(wire)


@pytest.mark.parametrize(
    ("category", "linked", "listed"),
    [("YELLOW", True, False), ("YELLOW", False, True), ("RED", True, True), ("GREEN", True, True)],
)
def test_a_return_is_settled_only_by_someone_who_was_warned_and_found_a_yellow(
    scene, category, linked, listed
):
    scene.scan("treatment", "1001", "TT.CAT.GREEN")
    if not linked:
        scene.at["treatment"].disconnect()
    scene.edit("loading", "1001", disposition=Disposition.REFUSED)
    assert scene.scan("treatment", "1001") == ["back_in_care"] * linked
    assert ("reopened" in scene.cases()) == linked
    assert scene.scan("treatment", f"TT.CAT.{category}") == []
    scene.meet("treatment")
    assert scene.waits("1001") and ("reopened" in scene.cases()) == listed


def test_a_unit_that_turns_back_warns_once(scene):
    scene.scan("loading", M1, "1001", "1002", "1003", AAA, DEPART)
    assert scene.scan("loading", UNLOAD, "1001") == ["trip_changed"]
    assert scene.scan("loading", UNLOAD, "1002") == []
    scene.wire.clock.advance(minutes=6)
    assert scene.scan("loading", UNLOAD, "1003") == ["trip_changed"]
    assert all(map(scene.waits, ("1001", "1002", "1003")))


def test_the_hospital_of_a_load_that_came_off_is_not_that_of_the_next(scene):
    scene.scan("loading", M1, "1001", AAA, UNLOAD, "1001")
    scene.scan("loading", M1, "1002", "1003")
    assert scene.way("1002") == scene.way("1003") == ("loaded", "M1", None)
    assert scene.scan("loading", BBB) == []


def test_a_load_keeps_its_hospital_while_one_patient_is_swapped_for_another(scene):
    scene.scan("loading", M1, "1001", AAA, UNLOAD, "1001", "1002", M1, "1003")
    assert scene.way("1002") == scene.way("1003") == ("loaded", "M1", "AAA")


def test_the_contaminated_are_listed_only_once_they_have_left_collection_unwashed(scene):
    scene.at["collection"] = scene.wire.station("collection", scene.collector)
    scene.scan("collection", "2001", "TT.CAT.RED")
    scene.edit("collection", "2001", assessment=Assessment(contaminated=True))
    assert "contaminated" not in scene.cases()
    scene.scan("treatment", "2001")
    assert [case.tag for case in scene.cases()["contaminated"]] == ["2001"]


def test_a_shelter_needs_no_category_except_of_one_who_was_a_patient(scene):
    scene.at["shelter"] = scene.wire.station("shelter", scene.collector)
    scene.scan("treatment", "2001")
    scene.scan("shelter", "2001", "2002")
    scene.wire.clock.advance(minutes=3)
    assert [case.tag for case in scene.cases()["no_category"]] == ["2001"]
