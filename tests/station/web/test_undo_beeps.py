"""An Undo card that is read twice never quietly takes back two acts."""

from tests.station.checkpoint.test_scans import codes
from tests.station.web.test_checkpoints import scan


def test_a_page_takes_a_double_beep_for_one_undo(served_desk):
    desk = served_desk.afresh()
    outcome, _ = scan(desk.http, "station", "A100", "A200", "A300", "TT.UNDO", "TT.UNDO")
    assert (outcome["codes"], list(desk.incident.patients)) == (["undo_twice"], ["A100", "A200"])
    outcome, _ = scan(desk.http, "station", "A400", "TT.UNDO")
    assert (outcome["codes"], list(desk.incident.patients)) == ([], ["A100", "A200"])
    desk.clock.advance(seconds=2)
    outcome, _ = scan(desk.http, "station", "TT.UNDO")
    assert (outcome["codes"], list(desk.incident.patients)) == ([], ["A100"])


def test_a_reader_takes_back_two_and_says_so(desk):
    said = desk.scan("treatment", "A100", "A200", "A300", "TT.UNDO", "TT.UNDO")
    assert (codes(said), list(desk.incident.patients)) == (["undo_twice"], ["A100"])
