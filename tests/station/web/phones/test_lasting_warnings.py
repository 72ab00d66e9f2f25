"""A warning that no flag keeps is not taken for one that has been settled."""

from contextlib import closing

from simulators.phone import SimulatedPhone


def test_a_loaded_patient_who_is_scanned_with_no_unit_warns_on_a_phone(served_desk):
    desk = served_desk.afresh()
    desk.scan("treatment", "A100")
    desk.scan("loading", "TT.UNIT.M1", "A100")
    with closing(SimulatedPhone(desk.url, "loading", None, desk.clock.mono_ms)) as phone:
        phone.exchange()
        phone.scan("A100")
        (delivered,) = phone.exchange()["delivered"]
    assert delivered["outcome"]["codes"] == ["no_unit"]
