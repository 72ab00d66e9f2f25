"""The collector's memory with a large incident, and as stations and boards come and go."""

import time

from tests.benchmarks._shared import (
    bench_site,
    fill,
    incident_entries,
    listening_boards,
    memory_mb,
    metric,
    show,
)

_MINUTES = 6
_PATIENTS = 10_000


def main():
    with bench_site() as site:
        entries = incident_entries(_PATIENTS, events_each=10)
        for name in ("collector", "treatment"):
            fill(site.folder / name, entries)
        collector, station = site.collector(), site.station("treatment")
        http, rounds, readings = site.http(collector), 0, []
        events_before = metric(http, "tagtrail_events_total")
        for _ in range(_MINUTES):
            until = time.monotonic() + 60
            while time.monotonic() < until:
                _come_and_go(collector, station, rounds := rounds + 1)
            readings.append(memory_mb(collector))
        added = metric(http, "tagtrail_events_total") - events_before
    figure = f"{max(readings):.0f} MB"
    show(
        "Collector memory, 10,000 patients, 100,000 events", figure, "400 MB", max(readings) <= 400
    )
    what = f"Each minute, over {rounds} station restarts and {added:.0f} more events"
    flat = readings[-1] <= 1.02 * readings[1]
    show(what, " ".join(f"{each:.0f}" for each in readings), "within 2% after 2 minutes", flat)


def _come_and_go(collector, station, round_):
    with listening_boards(collector.url, 20):
        for number in range(10):
            station.scan(f"35{(round_ * 10 + number) % _PATIENTS:07}")
            time.sleep(0.2)
    station.kill()
    station.start()
