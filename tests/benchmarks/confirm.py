"""From the scanner's last byte to the station's confirmation."""

import time

from tests.benchmarks._shared import bench_site, fill, incident_entries, show, spread
from tests.support.site import wait_for_patient

_SCANS = 1000
# Long enough for each scan's push and acknowledgement to fall between scans, or not, by chance.
_GAP_S = 0.011


def main():
    for role, cards in (("treatment", ()), ("loading", ("TT.UNIT.M7", "TT.HOSP.H7"))):
        few, many = _measure(100, role, cards), _measure(10_000, role, cards)
        figure = "median {:.2f} ms, p99 {:.2f} ms"
        show(f"Confirmation at {role}, 100 patients known", figure.format(*few))
        met = many[1] <= 20 and many[0] <= 1.5 * few[0]
        figure = f"{figure.format(*many)}, {many[0] / few[0]:.2f}x"
        show(f"Confirmation at {role}, 10,000 patients known", figure, "20 ms, 1.5x", met)


def _measure(patients, role, cards):
    with bench_site() as site:
        entries = incident_entries(patients)
        for name in ("collector", role):
            fill(site.folder / name, entries)
        collector, station = site.collector(), site.station(role)
        site.http(station).get("/healthz")
        station.scan("WARM-UP")
        wait_for_patient(collector, "WARM-UP")
        samples = []
        for number in range(_SCANS):
            if cards and number % 3 == 0:
                station.scan("TT.DEPART", *cards)
            time.sleep(_GAP_S)
            began = time.perf_counter()
            # Each is taken back, so that the number of patients known stays as it was.
            answer = station.scan(f"NEW{number:05}")
            samples.append(time.perf_counter() - began)
            assert answer["event"] == "scan"
            station.scan("TT.UNDO")
        return spread(samples)
