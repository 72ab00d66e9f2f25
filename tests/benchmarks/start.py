"""A station's start, memory and idle CPU."""

import statistics
import time

from tests.benchmarks._shared import bench_site, cpu_s, fill, incident_entries, memory_mb, show
from tests.support.site import wait_for_patient

_STARTS = 5
_IDLE_S = 30


def main():
    with bench_site() as site:
        entries = incident_entries(10_000)
        for name in ("collector", "open", "both"):
            fill(site.folder / name, entries)
        for _ in range(5):
            fill(site.folder / "both", incident_entries(10_000, closed=True))
        station, with_closed = (
            site.station("treatment", name=name, start=False) for name in ("open", "both")
        )
        times = [(_start_s(station), _start_s(with_closed)) for _ in range(_STARTS)]
        alone, beside = map(statistics.median, zip(*times, strict=True))
        show("Start to ready, 10,000 patients, 50,000 events", f"{alone:.2f} s", "2 s", alone <= 2)
        figure, met = f"{beside:.2f} s", beside <= 1.1 * alone
        show("The same beside five closed incidents of that size", figure, "within 10%", met)

        collector = site.collector()
        station.start()
        site.http(station).get("/", follow_redirects=True)
        station.scan("A100")
        wait_for_patient(collector, "A100")
        time.sleep(2)
        before = cpu_s(station)
        time.sleep(_IDLE_S)
        idle, memory = (cpu_s(station) - before) / _IDLE_S * 100, memory_mb(station)
        show("Station memory, 10,000 patients", f"{memory:.0f} MB", "150 MB", memory <= 150)
        show("Station idle CPU, connected", f"{idle:.1f}% of a core", "2%", idle <= 2)


def _start_s(station):
    began = time.perf_counter()
    station.start()
    seconds = time.perf_counter() - began
    station.kill()
    return seconds
