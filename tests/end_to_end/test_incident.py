from simulators.incident import generate
from tests.support.site import patients_by_command, wait_for_patient, wait_for_truth


def test_a_simulated_incident_ends_as_it_truly_went(site_on_each_broker):
    site, scenario = site_on_each_broker, generate(seed=1, patients=60)
    stations = site.stations_for(scenario)
    collector = site.collector()
    for step in scenario.steps:
        stations[step.station].scan(*step.texts)

    wait_for_truth(collector, scenario)
    assert scenario.differences(patients_by_command(collector)) == []
    assert len({patient["incident"] for patient in patients_by_command(collector)}) == 1
    for station in stations.values():
        wait_for_truth(station, scenario)


def test_stations_warn_from_what_the_feed_has_told_them(site_on_each_broker):
    site = site_on_each_broker
    site.collector()
    treatment, loading = site.station("treatment"), site.station("loading")
    second_lane = site.station("loading", name="loading-2")
    mercy = site.station("hospital", hospital="MERCY")

    assert treatment.scan("a100")["outcome"] == "ok"
    assert treatment.scan("A100 ")["outcome"] == "repeat"
    wait_for_patient(loading, "A100")
    assert loading.scan("TT.UNIT.M1", "TT.HOSP.GENERAL", "A100")["outcome"] == "ok"
    assert loading.scan("A200")["warnings"] == ["missed_treatment"]
    loading.scan("TT.DEPART")

    wait_for_patient(second_lane, "A100", status="en_route")
    answer = second_lane.scan("TT.UNIT.M2", "A100")
    assert (answer["outcome"], answer["warnings"]) == ("warning", ["already_loaded"])
    wait_for_patient(mercy, "A100", status="en_route")
    answer = mercy.scan("A100")
    assert answer["warnings"] == ["wrong_hospital"]
    assert "Expected at hospital GENERAL" in answer["message"]
