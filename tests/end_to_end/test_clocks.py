import time
from datetime import datetime

from tests.support.site import patients, start_together
from tests.support.system import wait_until


def test_wrong_and_jumping_clocks_give_the_right_order_and_times(site):
    treatment = site.station("treatment", start=False)
    loading = site.station("loading", start=False)
    hospital = site.station("hospital", hospital="GEN", start=False)
    treatment.set_clock_error(400 * 86_400)
    loading.set_clock_error(-time.time() + 60)
    hospital.set_clock_error(-3600)
    start_together(treatment, loading, hospital)
    spans = {}

    def scan(station, tag, field):
        before = time.time()
        station.scan(tag)
        spans[tag, field] = before, time.time()

    scan(treatment, "A100", "entered_at")
    treatment.scan("TT.CAT.GREEN")
    treatment.set_clock_error(-time.time() + 5)
    scan(treatment, "A200", "entered_at")
    treatment.scan("A100", "TT.CAT.YELLOW")
    loading.scan("TT.UNIT.M1")
    scan(loading, "A100", "loaded_at")
    loading.set_clock_error(9 * 3600)
    loading.scan("TT.HOSP.GEN", "TT.DEPART")
    scan(hospital, "A100", "arrived_at")
    assert patients(treatment)["A200"]["entered_at"]["approximate"]

    collector = site.collector()

    def all_within_a_second():
        known = patients(collector)
        return all(
            (moment := known.get(tag, {}).get(field))
            and not moment["approximate"]
            and before - 1 <= datetime.fromisoformat(moment["utc"]).timestamp() <= after + 1
            for (tag, field), (before, after) in spans.items()
        )

    wait_until(all_within_a_second, "true times")
    patient = patients(collector)["A100"]
    assert (patient["category"], patient["status"], patient["flags"]) == ("yellow", "arrived", [])
