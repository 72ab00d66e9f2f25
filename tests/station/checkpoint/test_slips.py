"""Ordinary slips: each gives a warning or a flag, and a picture that errs on the safe side."""

import pytest

from station.actions import incidents, loading, patients, staging
from station.actions.acts import Author
from station.checkpoint import buttons
from station.incident.command.exceptions import exceptions
from station.incident.command.health import Health
from station.incident.events.agency import Hospital, HospitalListed
from station.incident.events.base import Category
from station.incident.events.command import Acknowledged, Capacity
from station.incident.events.patient import Assessment, Details, Disposition
from station.incident.outlook import Outlook
from station.incident.patients.definitions import is_child, unaccounted_for
from station.incident.transport import loads, trips
from station.incident.transport.departures import departures_under_way, notice
from station.incident.transport.staging import unit_of
from station.journal.plans import plan_of
from tests.station.checkpoint.test_one_record import edit
from tests.station.checkpoint.test_scans import codes

YEAR_MS = 365 * 24 * 3_600_000
M1, M2, AAA, BBB, DEPART = "TT.UNIT.M1", "TT.UNIT.M2", "TT.HOSP.AAA", "TT.HOSP.BBB", "TT.DEPART"


class Scene:
    """A collector with a station at each place. Those in `apart` hear nothing until `meet`."""

    def __init__(self, wire):
        self.wire, self.collector = wire, wire.collector()
        self.key = self.collector.open("Crash").id
        self.at = {role: wire.station(role, self.collector) for role in ("treatment", "loading")}
        for code in ("AAA", "BBB"):
            self.at[code] = wire.station("hospital", self.collector, hospital=code)
        for tag in ("1001", "1002", "1003"):
            self.scan("treatment", tag, "TT.CAT.YELLOW")

    def scan(self, place, *texts):
        found = codes(self.at[place].scan(*texts))
        self.wire.run(1)
        return found

    def edit(self, place, tag, **change):
        self.wire.clock.advance(seconds=1)
        found = codes(edit(self.at[place].checkpoint, tag, **change))
        self.wire.run(1)
        return found

    def meet(self, place):
        self.at[place].connect(self.collector)
        self.wire.run()

    @property
    def incident(self):
        return self.collector.node.incident(self.key)

    def patient(self, tag):
        return self.incident.patient(tag)

    def way(self, tag):
        patient = self.patient(tag)
        flags = trips.flags_at(patient, {}, self.collector.node.now())
        return patient.status, patient.unit, patient.destination, *flags

    def cases(self):
        node = self.collector.node
        outlook = Outlook(node.filer(), self.incident, plan_of(node.picture, self.incident))
        return {group.kind: group.cases for group in exceptions(outlook, Health(), 10)}

    def waits(self, tag):
        patient, everyone = self.patient(tag), self.incident.patients.values()
        return patient in loads.next_to_go(self.incident) and patient in unaccounted_for(everyone)


@pytest.fixture
def scene(wire):
    return Scene(wire)


@pytest.mark.parametrize("linked", [True, False])
@pytest.mark.parametrize("outcome", ["refused", "non_transport", "deceased", "morgue"])
def test_whoever_turns_red_after_an_outcome_is_back_in_the_queue(scene, outcome, linked):
    if not linked:
        scene.at["treatment"].disconnect()
    assert scene.edit("loading", "1001", disposition=Disposition(outcome)) == []
    warned = scene.scan("treatment", "1001") + scene.scan("treatment", "TT.CAT.RED")
    scene.meet("treatment")
    assert warned.count("back_in_care") == linked
    assert scene.waits("1001") and scene.patient("1001").category == "red"
    assert [case.tag for case in scene.cases()["reopened"]] == ["1001"]


def test_an_outcome_that_did_not_know_of_a_red_does_not_stand(scene):
    scene.at["treatment"].disconnect()
    scene.scan("treatment", "1001", "TT.CAT.RED")
    scene.edit("loading", "1001", disposition=Disposition.REFUSED)
    scene.meet("treatment")
    assert scene.waits("1001") and "reopened" in scene.cases()


def test_accepting_one_return_does_not_hide_the_next(scene):
    for _ in range(2):
        scene.edit("treatment", "1001", disposition=Disposition.REFUSED)
        scene.scan("treatment", "1001")
        accept = scene.cases()["reopened"][0].cures[-1]
        scene.collector.node.record(Acknowledged(**accept.fields), incident=scene.key)
        assert "reopened" not in scene.cases()


def test_the_dead_are_scanned_on_the_way_to_the_morgue_and_stay_dead(scene):
    scene.edit("treatment", "1001", disposition=Disposition.DECEASED)
    said = scene.at["treatment"].scan("1001")
    assert (said.message, said.signal) == ("Scanned in. Recorded as dead.", "good")
    scene.wire.run(1)
    scene.wire.clock.advance(minutes=2)
    assert scene.way("1001") == ("deceased", None, None, "seen_after_death")
    assert scene.edit("treatment", "1001", disposition=Disposition.MORGUE) == []
    assert scene.way("1001") == ("morgue", None, None)
    assert scene.scan("treatment", "1001") == ["seen_dead"]


@pytest.mark.parametrize("then_morgue", [True, False])
def test_a_hospitals_scan_of_the_dead_is_flagged_only_if_nothing_follows(scene, then_morgue):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.edit("AAA", "1001", disposition=Disposition.DECEASED)
    said = scene.at["AAA"].scan("1001")
    assert (said.message, said.signal) == ("Already arrived. Recorded as dead.", "good")
    if then_morgue:
        scene.edit("AAA", "1001", disposition=Disposition.MORGUE)
    scene.wire.run(1)
    assert "seen_after_death" not in scene.cases()
    scene.wire.clock.advance(minutes=2)
    assert ("seen_after_death" in scene.cases()) != then_morgue


def test_cards_that_divert_a_unit_which_may_be_back_leave_the_trip_in_doubt(scene):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.wire.clock.advance(minutes=20)
    assert scene.scan("loading", M1, BBB, DEPART) == ["trip_changed"]
    assert "M1 had left for AAA" in scene.cases()["trip_in_doubt"][0].text


def test_one_who_is_tagged_black_and_then_loaded_counts_as_living(scene):
    scene.scan("treatment", "1001", "TT.CAT.BLACK")
    assert scene.patient("1001").dead
    assert scene.scan("loading", M1, "1001") == ["deceased"]
    assert not scene.patient("1001").dead and "black_in_doubt" in scene.cases()
    assert scene.scan("loading", AAA, DEPART) == ["deceased"]


@pytest.mark.parametrize("outcome", ["discharged", "transferred", "deceased"])
def test_a_hospitals_outcome_is_belied_at_its_own_door(scene, outcome):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.scan("AAA", "1001")
    scene.edit("AAA", "1001", disposition=Disposition(outcome), transfer_to="BBB")
    warned = scene.scan("AAA", "1001"), scene.scan("AAA", "TT.CAT.RED")
    assert warned == (([], ["back_in_care"]) if outcome == "deceased" else (["back_in_care"], []))
    assert scene.way("1001") == ("arrived", "M1", "AAA", "reopened")


def test_one_who_was_discharged_and_is_back_at_the_scene_waits_again(scene):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.scan("AAA", "1001")
    scene.edit("AAA", "1001", disposition=Disposition.DISCHARGED)
    [warning] = scene.at["treatment"].scan("1001").cautions
    assert warning.code == "back_from_hospital" and "discharged from AAA" in warning.text
    scene.wire.run(1)
    assert "now counts again" in scene.at["treatment"].scan("TT.CAT.RED").message
    assert scene.waits("1001")
    assert scene.scan("loading", M2, "1001", BBB, DEPART) == scene.scan("BBB", "1001") == []
    assert [visit.hospital for visit in scene.patient("1001").all_visits] == ["AAA", "BBB"]


def test_a_loaded_patient_who_is_back_in_treatment_does_not_leave_silently(scene):
    scene.scan("loading", M1, "1001", AAA)
    for text in ("1001", "TT.CAT.RED"):
        [caution] = scene.at["treatment"].scan(text).cautions
        assert "Loaded on M1" in caution.text and dict(caution.offer.fields)["do"] == "unload"
    scene.wire.run(1)
    assert scene.scan("loading", DEPART) == ["seen_in_treatment"]
    assert scene.way("1001") == ("en_route", "M1", "AAA", "seen_in_treatment")
    assert scene.scan("treatment", "TT.UNLOAD", "1001") == ["trip_changed"]
    assert scene.waits("1001") and scene.way("1001") == ("treatment", None, None)


@pytest.mark.parametrize("linked", [True, False])
def test_an_arrival_ends_a_trip_whose_depart_was_forgotten(scene, linked):
    scene.scan("loading", M1, "1001", "1002", AAA)
    if not linked:
        scene.at["loading"].disconnect()
    scene.scan("AAA", "1001")
    warned = [code for text in (M1, "1003", BBB, DEPART) for code in scene.scan("loading", text)]
    scene.meet("loading")
    assert warned == ([] if linked else ["rerouted"])
    assert scene.way("1001") == ("arrived", "M1", "AAA")
    assert scene.way("1002") == ("en_route", "M1", "AAA", "probably_arrived")
    assert scene.way("1003") == ("en_route", "M1", "BBB")
    assert scene.scan("AAA", "1002") == []
    assert scene.way("1002") == ("arrived", "M1", "AAA")
    assert scene.patient("1003").probably_at is None


@pytest.mark.parametrize("linked", [True, False])
def test_nobody_silently_joins_a_unit_that_is_at_a_hospital(scene, linked):
    scene.scan("loading", M1, "1001", AAA)
    if not linked:
        scene.at["loading"].disconnect()
    scene.scan("AAA", "1001")
    assert scene.scan("loading", "1003") == (["no_unit", "unit_gone"] if linked else [])
    scene.meet("loading")
    in_doubt = (None, None, "no_unit") if linked else ("M1", "AAA", "unit_away")
    assert scene.way("1003") == ("loaded", *in_doubt)


def test_a_unit_at_the_wrong_hospital_took_all_its_patients_there(scene):
    scene.scan("loading", M2, "1001", "1002", AAA, DEPART)
    assert scene.scan("BBB", "1001") == ["wrong_hospital"]
    assert scene.way("1002") == ("en_route", "M2", "AAA", "probably_arrived")
    assert scene.cases()["probably_arrived"][0].cures[0].fields["hospital"] == "BBB"
    node, [departure] = scene.collector.node, departures_under_way(scene.incident)
    unit, plan = unit_of(node.picture, scene.incident, "M2"), plan_of(node.picture)
    said = notice(departure, unit, {}, plan, node.now())
    assert "has been to BBB" in said and "on the way" not in said


def test_the_next_in_line_at_the_door_is_flagged_only_after_five_minutes(scene):
    scene.scan("loading", M2, "1001", "1002", "1003", AAA, DEPART)
    scene.scan("AAA", "1001")
    assert scene.way("1002") == ("en_route", "M2", "AAA")
    scene.wire.clock.advance(minutes=5)
    scene.scan("AAA", "1003")
    assert scene.way("1002") == ("en_route", "M2", "AAA", "probably_arrived")


def test_a_unit_that_loads_again_has_set_its_last_load_down(scene):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.wire.clock.advance(minutes=20)
    assert scene.scan("loading", M1, "1002") == []
    assert scene.way("1001") == ("en_route", "M1", "AAA", "probably_arrived")


def test_a_divert_is_warned_of_when_it_begins_and_again_at_depart(scene):
    scene.scan("loading", M1, "1001", AAA)
    door = scene.at["AAA"].checkpoint
    said = door.attempt(lambda: buttons.state_capacity(door, Capacity(divert=True), (), None))
    assert "1 patient bound for AAA on M1" in said.in_words() and said.signal == "warning"
    scene.wire.run(1)
    assert scene.scan("loading", DEPART) == ["hospital_divert"]


@pytest.mark.parametrize("power_off", [False, True])
def test_undo_takes_back_a_whole_death_after_a_restart(scene, power_off):
    station = scene.at["treatment"]
    scene.scan("treatment", "1001", "TT.CAT.RED")
    scene.edit("treatment", "1001", disposition=Disposition.DECEASED, details=Details(found_at="4"))
    if power_off:
        station.clock.reboot()
    station.start()
    scene.meet("treatment")
    assert station.scan("TT.UNDO").message == "Took back black, died, details for 1001."
    scene.wire.run(1)
    assert scene.waits("1001") and scene.patient("1001").category is Category.RED


@pytest.mark.parametrize("years", [5, -5])
def test_a_runs_own_order_stands_whatever_its_clock_says(scene, years):
    station = scene.at["loading"]
    station.clock.wall_error_ms = years * YEAR_MS
    station.clock.reboot()
    station.start().scan(M1, "1001", BBB, "TT.UNLOAD", "1001", M2, "1001", "1002", AAA, DEPART)
    scene.scan("AAA", "1001")
    station.clock.reboot()
    station.start()
    scene.meet("loading")
    assert scene.way("1001") == ("arrived", "M2", "AAA")
    assert scene.way("1002")[:3] == ("en_route", "M2", "AAA")
    assert trips.expected_at(scene.patient("1002"), {}) is None


def test_a_clock_that_runs_ahead_puts_no_warning_off(scene):
    station = scene.at["treatment"]
    station.clock.wall_error_ms = YEAR_MS
    station.clock.reboot()
    station.start().scan("1001", "TT.CAT.RED")
    station.clock.reboot()
    station.start()
    scene.meet("treatment")
    assert [case.tag for case in scene.cases()["red_waiting"]] == ["1001"]


def test_a_units_card_expires_and_says_so(scene):
    scene.scan("loading", M1, "1001", AAA)
    scene.wire.clock.advance(minutes=15)
    assert scene.scan("loading", DEPART) == scene.scan("loading", BBB) == ["unit_expired"]
    assert scene.scan("loading", "1002") == ["no_unit", "unit_expired"]
    assert scene.scan("loading", M1) == ["stale_load"]
    assert "M1 has long had 1 patient" in scene.cases()["trip_in_doubt"][0].text


def test_a_units_card_does_not_outlive_a_power_cut_of_unknown_length(scene):
    scene.scan("loading", M1, "1001")
    scene.at["loading"].clock.reboot()
    assert "no_unit" in codes(scene.at["loading"].start().scan("1002"))


@pytest.mark.parametrize("cards", [["TT.UNLOAD"], ["1002", "TT.LINK"]])
def test_a_card_that_waited_too_long_for_its_tag_says_so(scene, cards):
    scene.scan("loading", M1, "1001", *cards)
    scene.wire.clock.advance(seconds=31)
    assert scene.scan("loading", "1001") == ["card_expired"]


@pytest.mark.parametrize(
    ("texts", "warning"),
    [
        ([M1, BBB], "trip_left"),
        ([M1, BBB, DEPART], "diverted"),
        ([M1, DEPART], "trip_left"),
        ([M1, "1002"], "unit_left"),
        ([M1, "1001"], "already_loaded"),
        (["1001"], "already_loaded"),
    ],
)
def test_a_card_that_touches_a_trip_which_has_left_says_so(scene, texts, warning):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    assert scene.scan("loading", *texts) == [warning]
    assert trips.under_way(scene.incident, "M1") == [scene.patient("1001")]


def test_an_undo_that_comes_late_says_so(scene):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.scan("AAA", "1001")
    assert scene.scan("loading", "TT.UNDO") == ["old_act"]
    scene.wire.clock.advance(minutes=5)
    assert scene.scan("treatment", "TT.UNDO") == ["old_act"]


def test_a_name_goes_to_a_hospital_only_once_the_unit_has_left_for_it(scene):
    scene.edit("treatment", "1001", details=Details(name="Ann Berg"))
    for text in (M1, "1001", BBB, "TT.UNDO", AAA):
        scene.scan("loading", text)
    assert b"Berg" not in scene.at["AAA"].stored()
    scene.scan("loading", DEPART)
    assert b"Berg" in scene.at["AAA"].stored() and b"Berg" not in scene.at["BBB"].stored()


def test_a_transfer_that_never_arrives_becomes_overdue(scene):
    scene.scan("AAA", "1001")
    scene.edit("AAA", "1001", disposition=Disposition.TRANSFERRED, transfer_to="BBB")
    scene.wire.clock.advance(hours=2)
    assert scene.cases()["overdue"][0].text == "Transfer from AAA to BBB"


def test_the_age_decides_who_is_a_child_unless_a_person_says_otherwise(scene):
    assert is_child(scene.patient("1001")) is None
    scene.edit("treatment", "1001", details=Details(age=4))
    assert is_child(scene.patient("1001"))
    scene.edit("treatment", "1001", assessment=Assessment(child=False))
    assert is_child(scene.patient("1001")) is False


def test_a_typed_record_number_warns_of_a_twin_as_a_wristband_does(scene):
    scene.scan("AAA", "1001", "1002")
    assert scene.edit("AAA", "1001", record_number="77") == []
    assert scene.edit("AAA", "1002", record_number="77") == ["same_record_number"]


def test_a_unit_that_is_back_from_an_unknown_hospital_flags_its_last_load(scene):
    scene.scan("loading", M1, "1001", DEPART)
    scene.wire.clock.advance(minutes=20)
    scene.scan("loading", M1, "1002")
    assert scene.cases()["probably_arrived"][0].text == "M1 is back; ask where it went"


@pytest.mark.parametrize("cards", [["TT.UNLOAD"], [M1], [M2]])
def test_only_the_hospital_settles_that_one_seen_in_treatment_is_there(scene, cards):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.scan("AAA", "1001")
    scene.scan("treatment", "1001")
    assert scene.scan("loading", *cards, "1001") == ["already_arrived"]
    assert unaccounted_for([scene.patient("1001")])
    scene.scan("AAA", "1001")
    assert not unaccounted_for([scene.patient("1001")])


@pytest.mark.parametrize(
    ("cards", "warning", "other_goes_to"),
    [([], "rerouted", "BBB"), ([DEPART], "split_load", "AAA")],
)
def test_one_patients_new_hospital_is_not_silently_at_odds_with_the_units(
    scene, cards, warning, other_goes_to
):
    scene.scan("loading", M1, "1001", "1002", AAA, *cards)
    by = Author(scene.collector.node, scene.key)
    assert codes(patients.correct(by, "1002", patients.Correction(destination="BBB"))) == [warning]
    scene.wire.run(1)
    scene.scan("loading", DEPART)
    assert [scene.way(tag)[2] for tag in ("1001", "1002")] == [other_goes_to, "BBB"]
    assert "trip_in_doubt" in scene.cases()


@pytest.mark.parametrize("category", [Category.GREEN, Category.BLACK])
def test_the_scene_does_not_silently_lower_the_category_of_one_who_has_left(scene, category):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    assert scene.edit("treatment", "1001", category=category) == ["lowered"]
    assert [case.tag for case in scene.cases()["lowered"]] == ["1001"]
    assert scene.scan("AAA", "1001", "TT.CAT.YELLOW") != ["lowered"]
    assert "lowered" not in scene.cases()


@pytest.mark.parametrize(
    ("here", "there", "flagged"),
    [
        ([M1, "1001", AAA], [M1, BBB, DEPART], ["1001"]),
        ([M1, "1001", AAA, DEPART], [M1, "1002", BBB, DEPART], ["1001", "1002"]),
        ([M1, "1001", AAA], [M1, "1002", AAA, DEPART], []),
    ],
)
def test_hospitals_given_to_one_unit_apart_are_flagged_when_they_differ(
    scene, here, there, flagged
):
    scene.at["lane"] = scene.wire.station("loading", scene.collector, name="lane")
    scene.at["lane"].disconnect()
    scene.scan("loading", *here)
    scene.scan("lane", *there)
    scene.meet("lane")
    cases = scene.cases().get("destination_conflict", [])
    assert sorted(case.tag for case in cases) == flagged
    for case in cases:
        goes = patients.Correction(destination=case.cures[0].fields["destination"])
        patients.correct(Author(scene.collector.node, scene.key), case.tag, goes)
    assert "destination_conflict" not in scene.cases()


def test_an_outcome_that_replaces_an_unheard_of_transfer_is_flagged(scene):
    scene.at["door"] = scene.wire.station("hospital", scene.collector, name="door", hospital="AAA")
    scene.scan("AAA", "1001")
    scene.at["door"].disconnect()
    scene.edit("AAA", "1001", disposition=Disposition.TRANSFERRED, transfer_to="BBB")
    scene.edit("door", "1001", disposition=Disposition.ADMITTED)
    scene.meet("door")
    assert "reopened" in scene.patient("1001").flags


def test_a_later_discharge_does_not_explain_being_at_two_hospitals(scene):
    scene.scan("AAA", "1001")
    scene.scan("BBB", "1001")
    scene.edit("AAA", "1001", disposition=Disposition.DISCHARGED)
    assert "two_people" in scene.patient("1001").flags


@pytest.mark.parametrize(
    ("texts", "told"),
    [
        (["1001", "TT.CAT.YELLOW"], True),
        (["1001", "TT.CAT.RED"], False),
        (["TT.UNLOAD", "1001"], False),
    ],
)
def test_a_hospital_must_be_told_again_when_the_load_changes(scene, texts, told):
    scene.scan("loading", M1, "1001", "1002", AAA, DEPART)
    [departure] = departures_under_way(scene.incident)
    loading.note_hospital_told(Author(scene.collector.node, scene.key), departure.id, "AAA")
    scene.scan("treatment", *texts)
    assert bool(departures_under_way(scene.incident)[0].told) == told


def test_a_latecomer_joins_the_trip_that_has_just_left(scene):
    scene.collector.node.record(HospitalListed(Hospital("AAA", "Alpha", minutes_away=10)))
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.wire.clock.advance(minutes=6)
    assert scene.scan("loading", M1, "1002") == ["unit_left"]
    assert scene.scan("loading", AAA, DEPART) == []
    assert scene.way("1001") == scene.way("1002") == ("en_route", "M1", "AAA")
    assert len(trips.under_way(scene.incident, "M1")) == 2


def test_a_hospital_that_is_on_no_list_and_a_released_unit_with_a_load_warn(scene):
    scene.collector.node.record(HospitalListed(Hospital("AAA", "Alpha")))
    scene.wire.run(1)
    assert scene.scan("loading", M1, "1001", "TT.HOSP.AA") == ["hospital_unknown"]
    assert codes(staging.release(Author(scene.collector.node, scene.key), "M1")) == ["still_loaded"]


@pytest.mark.parametrize(("to", "flags"), [(AAA, ("probably_arrived",)), (BBB, ())])
def test_an_arrival_speaks_for_the_unit_of_a_late_scan_if_it_was_bound_there(scene, to, flags):
    scene.scan("loading", M1, "1001", AAA, DEPART)
    scene.scan("loading", M2, "1001", "1002", to, DEPART)
    scene.scan("AAA", "1001")
    scene.wire.clock.advance(minutes=6)
    assert scene.way("1002")[3:] == flags


def test_everyone_who_joins_a_unit_that_cannot_be_back_is_warned_of(scene):
    scene.scan("loading", M1, "1001", AAA, DEPART, M1)
    assert scene.scan("loading", "1002") == scene.scan("loading", "1003") == ["unit_left"]


def test_a_loaded_patient_scanned_with_no_unit_current_is_no_mere_repeat(scene):
    scene.scan("loading", M1, "1001", M2, "1002", AAA, DEPART)
    assert scene.scan("loading", "1001") == ["no_unit"]


def test_a_hospital_card_for_an_empty_unit_expires(scene):
    assert scene.at["loading"].scan(M1, AAA, M1).message == "Unit M1: 0 aboard for AAA."
    scene.at["loading"].scan(M2, AAA)
    scene.wire.clock.advance(minutes=15)
    assert scene.scan("loading", M2, "1001", DEPART) == ["no_destination"]


def test_a_wall_clock_that_jumps_expires_no_card(wire):
    station = wire.station("loading")
    station.scan(M1, "1001")
    station.clock.wall_error_ms = 3_600_000
    station.start().scan("1002")
    assert station.patients()["1002"].unit == "M1"


def test_a_load_that_reached_two_hospitals_leaves_the_rest_in_doubt(scene):
    scene.scan("loading", M1, "1001", "1002", "1003", AAA, DEPART)
    scene.scan("BBB", "1001")
    scene.scan("AAA", "1002")
    assert scene.way("1003") == ("en_route", "M1", "AAA", "probably_arrived")


def test_a_patient_who_turns_out_to_have_been_aboard_left_with_the_unit(scene):
    scene.scan("BBB", "1001")
    scene.scan("loading", M1, "1001", "1002", AAA, DEPART)
    scene.scan("BBB", "TT.UNDO")
    assert scene.way("1001") == ("en_route", "M1", "AAA")


@pytest.mark.parametrize("next_patient", ["1002", "1004"])
def test_a_link_card_that_catches_the_next_patient_is_put_to_command(scene, next_patient):
    assert scene.scan("treatment", "1001", "TT.LINK", next_patient)
    assert [case.tag for case in scene.cases()["doubtful_link"]] == ["1001"]
    scene.scan("treatment", "TT.UNDO")
    assert "doubtful_link" not in scene.cases()


def test_closing_does_not_hide_a_patient_who_has_no_category(scene):
    scene.scan("treatment", "1004")
    incidents.close(scene.collector.node, scene.key, None)
    scene.wire.clock.advance(minutes=3)
    assert [case.tag for case in scene.cases()["no_category"]] == ["1004"]


def test_a_tag_after_a_link_card_that_had_nothing_to_link_warns_too(scene):
    scene.wire.clock.advance(minutes=5)
    assert scene.scan("treatment", "TT.LINK") == ["no_tag"]
    assert scene.scan("treatment", "A700") == ["card_expired"]
    assert scene.scan("treatment", "TT.LINK", "FD-71") == []
    assert scene.patient("FD-71") is scene.patient("A700")
