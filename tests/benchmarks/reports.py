"""A report of 10,000 patients should take about ten times as long as one of 1,000.

Times are processor time, from a journal on disk to the file's bytes, as `tagtrail report` does it.
"""

import gc
import statistics
import time
from datetime import UTC, datetime

from station.actions.reports import Wanted, filled_file
from station.incident.reports.names import Format, ReportName
from station.journal.node import Node
from station.journal.projection import keep_open
from station.journal.reporting import source_of
from station.web.reports.replays import Replays
from station.web.services import Services
from tests.benchmarks._shared import bench_site, fill, incident_entries, show

_FEW, _MANY = 1000, 10_000
_REPEATS = 3
_FILES = (
    ("treatment-log", "pdf"),
    ("transport-log", "pdf"),
    ("transport-log", "csv"),
    ("staging-log", "pdf"),
    ("hics-254", "pdf"),
    ("after-action", "pdf"),
    ("epcr", "csv"),
    ("all", "xlsx"),
)


def main():
    with bench_site() as site:
        folders = [site.folder / str(patients) for patients in (_FEW, _MANY)]
        for folder in folders:
            fill(folder, incident_entries(int(folder.name), 10, closed=True))
        for name, format_ in _FILES:
            wanted = Wanted(ReportName(name), Format(format_))
            # The first use imports the libraries, which would flatter the ratio.
            _report(folders[0], wanted)
            runs = [[_cpu_s(_report, each, wanted) for each in folders] for _ in range(_REPEATS)]
            few, many = map(statistics.median, zip(*runs, strict=True))
            figure = f"{few:.2f} s, {many:.2f} s: {many / few:.1f}x"
            show(f"{name} as {format_}, 1,000 and 10,000 patients", figure, "12x", many <= 12 * few)
            if format_ == "xlsx":
                show("Every report in one workbook, 10,000", f"{many:.2f} s", "4 s", many <= 4)
        for folder in folders:
            _replay(folder)


def _cpu_s(work, *arguments):
    gc.collect()
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def _report(folder, wanted):
    with Node.for_command(folder, keep=keep_open) as node:
        (key,) = node.picture.incidents
        source = source_of(node, key, live=False)
        assert len(source.patients) == int(folder.name)
        filled_file(wanted, source)


def _replay(folder):
    with Node.for_command(folder) as node:
        (incident,) = node.picture.incidents.values()
        replays, began, ended = Replays(Services(node)), incident.opened_at, incident.closed_at

        def seek_s(percent):
            ms = began.ms + (ended.ms - began.ms) * percent / 100
            return _cpu_s(replays.frame, incident.id, datetime.fromtimestamp(ms / 1000, UTC), "")

        first, _, step, back = map(seek_s, (0, 50, 51, 50))
        figure = f"{first:.2f} s, {step:.2f} s, {back:.2f} s"
        show(f"Replay of {folder.name}: opening, 1% on from the middle, back again", figure)


if __name__ == "__main__":
    main()
