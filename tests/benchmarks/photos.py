"""Whether photos delay a scan: a poor link with 200 waiting, against the same link with none."""

import random
import statistics
import time

from PIL import Image, ImageFilter

from station.incident.events.patient import Entered
from station.journal.node import Node
from station.journal.photo_files import PhotoFiles
from station.web.photos.images import as_jpeg
from tests.benchmarks._shared import BOARD_STREAM, bench_site, metric, show
from tests.support.snapshots import take_photo
from tests.support.system import wait_until

_PHOTOS, _PATIENTS = 200, 50
_SCANS = 40
_BITS_PER_S = 20_000


def made_up_photos():
    """Of a real one's size, which is all that matters to a link."""
    noise = Image.frombytes("RGB", (640, 480), random.Random(1).randbytes(640 * 480 * 3))
    picture = noise.filter(ImageFilter.GaussianBlur(1.2)).resize((1280, 960))
    for number in range(_PHOTOS):
        left, top = 32 * (number % 40), 32 * (number // 40)
        picture.paste("red", (left, top, left + 32, top + 32))
        yield as_jpeg(picture)


def bytes_in(folder):
    return sum(file.stat().st_size for file in PhotoFiles(folder).folder.glob("*"))


def scan_to_board(station, board):
    """From the scanner's first byte to the tag on the board's live feed, at uneven intervals."""
    rng, seconds = random.Random(2), []
    with board.stream("GET", BOARD_STREAM) as stream:
        lines = stream.iter_lines()
        for number in range(_SCANS):
            time.sleep(rng.uniform(1, 3))
            tag, began = f"35{number:07}", time.perf_counter()
            station.scan(tag)
            next(line for line in lines if tag in line)
            seconds.append(time.perf_counter() - began)
    return seconds


def measure(photos, *, going_up=True):
    """Returns each scan's seconds, and the photos' bytes a second meanwhile."""
    with bench_site() as site:
        link, collector = site.proxy(), site.collector()
        board = site.http(collector)
        # A standby fetches every photo, and scans too.
        station = site.station("treatment", *["--standby"] * (not going_up), via=link)
        station.scan("WARM-UP")
        wait_until(lambda: metric(board, "tagtrail_patients") == 1)
        holder, receiver = (station, collector) if going_up else (collector, station)
        link.cut()
        with Node.for_command(holder.data) as node:
            key = node.picture.all_incidents()[-1].id
            node.record(*(Entered(f"P{n:03}") for n in range(_PATIENTS)), incident=key)
            for number, jpeg in enumerate(photos):
                take_photo(node, f"P{number % _PATIENTS:03}", jpeg)
        link.bits_per_s = _BITS_PER_S
        link.restore()
        # The photos' own events go first, as any events would.
        with Node.for_command(receiver.data) as node:

            def has_the_events():
                node.catch_up()
                incident = node.picture.all_incidents()[-1]
                named = len(incident.histories.names("photo"))
                return (len(incident.patients), named) == (_PATIENTS + 1, len(photos))

            wait_until(has_the_events, timeout_s=300)
        time.sleep(5)
        began, before = time.perf_counter(), bytes_in(receiver.data)
        seconds = scan_to_board(station, board)
        rate = (bytes_in(receiver.data) - before) / (time.perf_counter() - began)
        assert not photos or (rate > 0 and len(PhotoFiles(receiver.data).held()) < 10)
        return seconds, rate


def on_a_quick_link(photos):
    with bench_site() as site:
        link, collector = site.proxy(), site.collector()
        station = site.station("treatment", via=link)
        station.scan(*(f"P{n:03}" for n in range(_PATIENTS)))
        link.cut()
        with Node.for_command(station.data) as node:
            for number, jpeg in enumerate(photos):
                take_photo(node, f"P{number % _PATIENTS:03}", jpeg)
        link.restore()
        began, files = time.perf_counter(), PhotoFiles(collector.data)
        wait_until(lambda: len(files.held()) == len(photos), timeout_s=600)
        return time.perf_counter() - began


def main():
    photos = list(made_up_photos())
    assert len(set(photos)) == _PHOTOS
    show("A photo", f"{statistics.mean(map(len, photos)) / 1000:.0f} kB")
    without, _ = measure([])
    median = statistics.median(without)
    show(
        "Scan to board at 20 kbit/s, no photos",
        f"median {median:.2f} s, worst {max(without):.2f} s",
    )
    for way, going_up in (("up", True), ("down", False)):
        seconds, rate = measure(photos, going_up=going_up)
        figure = f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"
        show(f"With {_PHOTOS} waiting to go {way}", f"{figure}; photos at {rate:.0f} B/s")
        later = max(seconds) - median
        show("Its worst, less the median without", f"{later:.2f} s", "1 s", later <= 1)
    show(f"All {_PHOTOS} over loopback", f"{on_a_quick_link(photos):.0f} s")
