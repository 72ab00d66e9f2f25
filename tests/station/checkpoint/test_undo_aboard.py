"""An Undo that puts a patient back on a unit says so if the unit has moved on."""

import pytest

from tests.station.checkpoint.test_slips import AAA, BBB, DEPART, M1, M2, Scene

UNDO = "TT.UNDO"


@pytest.mark.parametrize("left", [True, False])
@pytest.mark.parametrize("off", ["TT.UNLOAD", M2])
def test_undoing_an_unloading_or_a_move_warns_once_the_unit_has_left(wire, off, left):
    scene = Scene(wire)
    scene.at["lane"] = wire.station("loading", scene.collector, name="lane")
    scene.scan("loading", M1, "1001", "1002", AAA)
    scene.scan("lane", off, "1002")
    if left:
        scene.scan("loading", DEPART)
    said = [caution.text for caution in scene.at["lane"].scan(UNDO).cautions]
    assert said == ["1002 is back on M1, which has left since. If not, redo it."] * left


@pytest.mark.parametrize("departed", [True, False])
def test_undoing_an_arrival_warns_if_the_patient_joins_the_units_next_load(wire, departed):
    scene = Scene(wire)
    scene.scan("loading", M1, "1001", AAA, *[DEPART] * departed)
    scene.scan("AAA", "1001")
    scene.scan("loading", M1, "1002", BBB)
    assert scene.scan("AAA", UNDO) == ([] if departed else ["old_act"])
    assert scene.way("1001")[0] == ("en_route" if departed else "loaded")
