"""Large journals, and the reporting of figures."""

import select
import socket
import statistics
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from station.incident.events import codec
from station.incident.events.base import Category, Event
from station.incident.events.lifecycle import IncidentClosed, IncidentInfo, IncidentOpened
from station.incident.events.patient import (
    Arrived,
    Assessed,
    Assessment,
    Described,
    Details,
    Disposed,
    Disposition,
    Entered,
    Loaded,
    Triaged,
)
from station.incident.events.system import ClockSet
from station.incident.events.transport import Departed
from station.journal.node import Node, new_id
from station.journal.store import Entry
from tests.support.site import Site
from tests.support.system import ROOT

# What the board's first view asks for.
BOARD_STREAM = (
    "/api/v1/board/live?parts=incidents,level,counts,exceptions,flow,hospitals,units,network,latest"
)
_CATEGORIES = (Category.RED, Category.YELLOW, Category.GREEN, Category.GREEN)
_HISTORY_MS = 10 * 60_000


@contextmanager
def bench_site(**options):
    """On the checkout's own disk, since a temporary folder may be in memory."""
    (ROOT / "build").mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory(dir=ROOT / "build") as folder,
        closing(Site(Path(folder), **options)) as site,
    ):
        yield site


def whole_way(tag, number, events):
    """A patient's events and who recorded them. Five take them to hospital; ten add details."""
    unit, hospital = f"M{number % 200}", f"H{number % 20}"
    way = [
        ("treatment", Entered(tag)),
        ("treatment", Triaged(tag, _CATEGORIES[number % 4])),
        ("loading", Loaded(tag, unit, hospital)),
        ("loading", Departed(unit=unit, tags=(tag,), destination=hospital)),
        ("hospital", Arrived(tag, hospital)),
        ("treatment", Described(tag, Details(name=f"Patient Number{number}", age=number % 90))),
        ("treatment", Assessed(tag, Assessment(trauma_alert=number % 9 == 0))),
        ("hospital", Triaged(tag, _CATEGORIES[number % 3])),
        ("hospital", Arrived(tag, hospital)),
        ("hospital", Disposed(tag, Disposition.ADMITTED, hospital)),
    ]
    return way[:events]


def incident_entries(patients, events_each=5, *, closed=False):
    """As three stations would have recorded it over the last ten minutes."""
    key, began = new_id(), time.time_ns() // 1_000_000 - _HISTORY_MS
    runs = {station: new_id() for station in ("treatment", "loading", "hospital")}
    seqs, entries = dict.fromkeys(runs, 0), []

    def add(station, body, mono, knew=None):
        seqs[station] += 1
        event = Event(
            run=runs[station],
            seq=seqs[station],
            station=f"earlier-{station}",
            wall=began + mono,
            mono=mono,
            incident=key if body.in_incident else None,
            knew=knew or None,
            personal=body.personal,
            body=body,
        )
        entries.append(Entry(event, codec.encode(event)))

    for station in runs:
        add(station, ClockSet(began, True), 0)
    add("treatment", IncidentOpened(IncidentInfo(name="Stadium")), 0)
    for number in range(patients):
        known = {}
        for station, body in whole_way(f"35{number:07}", number, events_each):
            others = {run: seq for run, seq in known.items() if run != runs[station]}
            add(station, body, number * _HISTORY_MS // patients, others)
            known[runs[station]] = seqs[station]
    if closed:
        add("treatment", IncidentClosed(), _HISTORY_MS)
    return entries


def fill(folder, entries):
    with Node.for_command(folder, create=True, keep=lambda *_: False) as node:
        node.journal.append(entries, node.run)


@contextmanager
def listening_boards(url, count):
    """Boards that take the whole live stream and draw nothing. Yields the bytes each has had."""
    address, done = urlsplit(url), threading.Event()
    request = f"GET {BOARD_STREAM} HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode()
    received = {socket.create_connection((address.hostname, address.port)): 0 for _ in range(count)}

    def listen():
        scratch = bytearray(1 << 22)
        while not done.wait(0.2):
            for each in select.select(list(received), [], [], 0)[0]:
                received[each] += each.recv_into(scratch)

    for each in received:
        each.sendall(request)
    listener = threading.Thread(target=listen)
    listener.start()
    try:
        yield received.values()
    finally:
        done.set()
        listener.join()
        for each in received:
            each.close()


def spread(samples_s):
    """Median and 99th percentile, in milliseconds."""
    cuts = statistics.quantiles(samples_s, n=100, method="inclusive")
    return cuts[49] * 1000, cuts[98] * 1000


def show(what, figure, target=None, met=None):
    verdict = "" if target is None else f"   target {target}: {'met' if met else 'MISSED'}"
    print(f"{what:66} {figure}{verdict}", flush=True)


def memory_mb(process):
    return psutil.Process(process.process.pid).memory_info().rss / 1e6


def cpu_s(process):
    return sum(psutil.Process(process.process.pid).cpu_times()[:2])


def metric(http, name):
    lines = http.get("/metrics").text.splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(f"{name} "))
