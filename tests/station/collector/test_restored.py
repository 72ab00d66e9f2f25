"""A collector whose backup was made during a drill, which stations know to be closed."""

import shutil

import pytest

from station.actions import incidents
from station.sync.hub import Rights


@pytest.mark.parametrize("restored", [True, False])
def test_a_patient_goes_into_a_closed_drill_only_if_command_reopened_it(wire, restored):
    collector = wire.collector()
    drill = collector.open("Drill", drill=True)
    station = wire.station("treatment", collector)
    station.scan("D100")
    wire.run()
    collector.stop()
    backup = shutil.copytree(wire.folder / "collector", wire.folder / "backup")
    collector.start()
    incidents.close(collector.node, drill.id, None)
    station.connect(collector)
    wire.run()
    station.disconnect()
    if restored:
        collector.stop()
        shutil.rmtree(wire.folder / "collector")
        backup.rename(wire.folder / "collector")
        collector.start(admit=lambda _: Rights(relay=False, hospital=None))
    else:
        incidents.reopen(collector.node, drill.id, None)

    assert "recorded as a real patient" in station.scan("A100").in_words()
    station.connect(collector)
    wire.run()
    (home,) = (each for each in collector.incidents() if each.patient("A100"))
    assert home.drill is not restored
