import pytest

from station.incident.command.records import cautions_given
from station.incident.events.agency import Hospital
from station.incident.events.command import Capacity, CapacityStated
from station.incident.events.patient import Assessed, Assessment
from station.incident.transport import loads
from station.incident.transport.destinations import suggest_destination
from tests.benchmarks.destinations import INCIDENTS, Exercise, figures, outcomes
from tests.support.incidents.command import admit, list_hospitals, list_unit, send_off, situation
from tests.support.system import ROOT

NEAR = Hospital("NEAR", "Near", 2, 4, 6, helipad=True, minutes_away=5)
TRAUMA = Hospital("TRAUMA", "Trauma", 2, 4, 6, 1, True, helipad=False, minutes_away=15)
BURNS = Hospital("BURNS", "Burns", 2, 4, 6, burn=True, helipad=True, minutes_away=40)
KIDS = Hospital("KIDS", "Kids", 2, 4, 6, paediatric=True, helipad=True, minutes_away=20)


@pytest.fixture(autouse=True)
def scene(desk):
    list_hospitals(desk, NEAR, TRAUMA, BURNS, KIDS)
    desk.open()


def where(desk, *tags, unit=None):
    filer, incident, _ = situation(desk)
    return suggest_destination(filer, incident, [incident.patients[tag] for tag in tags], unit)


def load(desk, unit=None):
    return [patient.tag for patient in loads.suggest_load(*situation(desk), unit)]


def test_following_the_suggestions_wastes_no_room_in_any_seeded_incident():
    results = outcomes(Exercise.suggested)
    assert len(results) == INCIDENTS == 200
    assert all(len(outcome.trips) == outcome.patients for outcome in results)
    trips = [trip for outcome in results for trip in outcome.trips]
    assert [trip for trip in trips if trip.over_capacity and trip.room_elsewhere] == []
    astray = [trip for trip in trips if trip.kind == "alert" and not trip.hospital.trauma_centre]
    assert [trip for trip in astray if trip.trauma_room] == []
    assert not any(trip.on_divert for trip in trips)
    # The incidents do run out of room, so that the choices were hard ones.
    assert len(astray) > 20
    assert sum(trip.over_capacity for trip in trips) > 100
    page = (ROOT / "docs/developer/measurements.md").read_text().partition("## Destinations")[2]
    table = page.partition("|---")[2].splitlines()[1:7]
    measured = [
        v for name, v in figures(results).items() if name not in ("Patients", "Trauma alerts")
    ]
    assert [row.split(" | ")[1] for row in table] == [f"{value:,}" for value in measured]


def test_the_seeded_incidents_catch_out_plain_rotation():
    found = figures([Exercise(seed).run(Exercise.rotation) for seed in range(5)])
    assert found["of them, while another hospital had room"] > 0
    assert found["of them, sent elsewhere while a trauma centre had room"] > 0


def test_ground_units_take_turns_starting_with_the_nearest(desk):
    chosen = []
    for number in range(8):
        admit(desk, tag := f"Y0{number}")
        chosen.append(where(desk, tag).hospital)
        send_off(desk, f"M{number}", chosen[-1], tag)
    assert chosen == ["NEAR", "TRAUMA", "KIDS", "BURNS", "TRAUMA", "NEAR", "KIDS", "BURNS"]


def test_trauma_alerts_go_to_a_trauma_centre_until_it_is_full(desk):
    admit(desk, "R01", "R02", trauma_alert=True)
    assert where(desk, "R01") == ("TRAUMA", "trauma centre, has room", True)
    send_off(desk, "M1", "TRAUMA", "R01")
    assert where(desk, "R02") == ("NEAR", "no trauma centre free, has room", True)


def test_special_needs_go_where_they_can_be_treated(desk):
    admit(desk, "Y01", needs=("burn",))
    admit(desk, "Y02", "G01", child=True)
    assert where(desk, "Y01") == ("BURNS", "burn unit, has room", True)
    assert where(desk, "Y02") == ("KIDS", "paediatric care, has room", True)
    assert where(desk, "G01").hospital == "NEAR"


def test_helicopters_go_far_unless_the_patient_needs_otherwise(desk):
    list_unit(desk, "AIR1", "helicopter")
    admit(desk, "R01")
    admit(desk, "R02", child=True)
    assert where(desk, "R01", unit="AIR1").hospital == "BURNS"
    assert where(desk, "R02", unit="AIR1").hospital == "KIDS"


def test_a_helicopter_leaves_a_trauma_alert_whose_centre_has_no_helipad(desk):
    list_unit(desk, "AIR1", "helicopter")
    admit(desk, "R01", trauma_alert=True)
    admit(desk, "R02")
    assert (load(desk, "AIR1"), load(desk, "M1")) == (["R02"], ["R01", "R02"])


def test_families_stay_together_where_there_is_room(desk):
    admit(desk, "R01", "R02", "R03", "G01", details={"family": "Okafor"})
    send_off(desk, "M1", "BURNS", "R01", "R02")
    assert where(desk, "G01") == ("BURNS", "family is there, has room", True)
    assert where(desk, "R03").hospital == "NEAR"


def test_known_room_comes_before_unknown_and_unknown_before_none(desk):
    list_hospitals(desk, Hospital("A", "No numbers", minutes_away=1))
    admit(desk, "R01")
    assert where(desk, "R01").hospital == "NEAR"
    desk.record(*(CapacityStated(h.code, Capacity(red=0)) for h in (NEAR, TRAUMA, BURNS, KIDS)))
    assert where(desk, "R01") == ("A", "next in turn, room unknown", True)
    desk.record(CapacityStated("A", Capacity(divert=True)))
    assert where(desk, "R01") == ("NEAR", "over capacity, but least so", False)


def test_the_queue_goes_by_urgency_then_by_waiting(desk):
    admit(desk, "G01", "X01", "B01", "Y01", "N01", "R01", "R02")
    admit(desk, "Y02", "R03", trauma_alert=True)
    queue = loads.next_to_go(desk.incident)
    assert " ".join(each.tag for each in queue) == "R03 R01 R02 Y02 N01 Y01 X01 G01"


def test_a_load_mixes_severities_with_at_most_two_reds(desk):
    admit(desk, "R01", "R02", "R03", "Y01", "Y02", "Y03", "G01")
    assert load(desk) == ["R01", "R02", "Y01"]
    desk.scan("loading", "TT.UNIT.M1", "R03")
    assert load(desk, "M1") == ["R01", "Y01"]
    send_off(desk, "M2", "NEAR", "R01", "R02")
    assert load(desk) == ["Y01", "Y02", "G01"]


def test_a_bus_takes_greens_and_no_more_than_one_hospital_has_room_for(desk):
    list_unit(desk, "BUS1", "bus")
    admit(desk, "R01", *(f"G{number:02}" for number in range(9)))
    assert load(desk, "BUS1") == [f"G{number:02}" for number in range(6)]


def test_the_contaminated_wait_for_decontamination(desk):
    admit(desk, "R01", contaminated=True)
    assert load(desk) == []
    desk.record(Assessed("R01", Assessment(decontamination="gross")))
    assert load(desk) == ["R01"]


@pytest.mark.parametrize(
    ("scans", "code"),
    [
        ("TT.UNIT.M1 B01", "deceased"),
        ("TT.UNIT.M1 Y09", "contaminated"),
        ("TT.UNIT.M1 R01 R02 R03", "too_many_reds"),
        ("TT.UNIT.M1 R01 R02 Y01 G01", "unit_full"),
        ("TT.UNIT.BUS1 Y01", "not_for_bus"),
        ("TT.UNIT.M1 R01 TT.HOSP.KIDS", "hospital_divert"),
        ("TT.UNIT.M1 R01 R02 TT.HOSP.NEAR", "hospital_full"),
        ("TT.UNIT.M1 TT.HOSP.NEAR R01 R02", "hospital_full"),
    ],
)
def test_a_doubtful_load_warns_and_is_recorded_all_the_same(desk, scans, code):
    list_unit(desk, "BUS1", "bus")
    desk.record(CapacityStated("KIDS", Capacity(divert=True)))
    desk.record(CapacityStated("NEAR", Capacity(red=1)))
    admit(desk, "R01", "R02", "R03", "Y01", "G01", "B01")
    admit(desk, "Y09", contaminated=True)
    feedback = desk.scan("loading", *scans.split())
    assert [caution.code for caution in feedback.cautions] == [code]
    assert [given.code for _, given in cautions_given(desk.incident)] == [code]
    loaded = {tag for tag, patient in desk.incident.patients.items() if patient.ride}
    assert loaded == {text for text in scans.split() if not text.startswith("TT.")}
