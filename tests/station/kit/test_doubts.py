"""What the set-up page warns of, though it may be meant."""

import pytest

from station.kit.machine_setup import Fittings
from station.preparing import machines, progress, settings


def doubts(kit):
    return " ".join(progress.doubts_about(kit, settings.settings_of(kit)))


def test_a_station_with_nothing_to_warn_by(agency):
    fitted = {"a": Fittings(), "b": Fittings(kiosk=True), "c": Fittings(signals="pi4")}
    for name, fittings in fitted.items():
        station = machines.described(name, ["loading"], None, False, None)
        machines.enrol(agency.kit, station, (), fittings)
    assert doubts(agency.kit).endswith("may go unnoticed: a.")


@pytest.mark.parametrize(
    ("board", "words"),
    [
        ("https://tagtrail.local", "an installed collector is at https://tagtrail.local:8080"),
        ("https://192.0.2.7:8080", "browsers will warn"),
        ("https://board.example", None),
        (settings.USUAL_BOARD, None),
    ],
)
def test_cards_that_lead_astray(agency, board, words):
    agency.enrol("collector", addresses=["board.example"])
    settings.change(agency.kit, board=board)
    assert words in doubts(agency.kit) if words else not doubts(agency.kit)
