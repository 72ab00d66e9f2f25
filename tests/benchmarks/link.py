"""Bytes per scan, and a backlog over a very poor link."""

import time

from tests.benchmarks._shared import bench_site, metric, show
from tests.benchmarks.drain import record_backlog
from tests.support.system import wait_until

_SCANS = 60
_BACKLOG = 500


def main():
    with bench_site() as site:
        link = site.proxy()
        board, station = site.http(site.collector()), site.station("treatment", via=link)
        station.scan("WARM-UP")
        wait_until(lambda: metric(board, "tagtrail_patients") == 1)
        time.sleep(2)
        before = link.bytes_passed
        for number in range(_SCANS):
            station.scan(f"35{number:07}")
            time.sleep(1)
        assert metric(board, "tagtrail_patients") == _SCANS + 1
        each = (link.bytes_passed - before) / _SCANS
        what = "Bytes per scan at one a second, both ways, pings included"
        show(what, f"{each:.0f} B", "1,000 B", each <= 1000)

    with bench_site() as site:
        link = site.proxy(delay_s=1, bits_per_s=20_000)
        board = site.http(site.collector())
        record_backlog(site.folder / "treatment", "treatment", _BACKLOG)
        station = site.station("treatment", via=link)
        began = time.perf_counter()
        wait_until(lambda: metric(board, "tagtrail_patients") == _BACKLOG // 5, timeout_s=600)
        seconds, drops = time.perf_counter() - began, station.log().count("out of reach")
        figure = f"{seconds:.0f} s, {link.bytes_passed / 1000:.0f} kB, {drops} reconnections"
        show(f"{_BACKLOG} events over 20 kbit/s with 1 s of delay each way", figure)
