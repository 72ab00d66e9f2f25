"""The camera pipeline beside plain zxing-cpp and zbar, on the same pictures.

Run: python -m tests.benchmarks.camera
"""

import os
import random
import re
import threading
import time
from collections import Counter

import cv2
import numpy as np
import zxingcpp
from pyzbar import pyzbar

from firmware_bridge.camera.barcodes import scan
from firmware_bridge.camera.pipeline import read_frame, read_still
from firmware_bridge.camera.settings import DEFAULT_FORMATS, LINEAR, Format
from simulators.frames import TAG_PATTERN, Condition, licence_samples, samples
from tests.support.photos import ABSENT, photos
from tests.support.pictures import LICENCE

# The pipeline's constants were chosen on seed 1.
SEED = int(os.environ.get("TAGTRAIL_SEED", "2"))
FRAMES = 350
TURNS_PER_PHOTO = 3
KINDS = {
    "linear": [Format.CODE_128, Format.CODE_39],
    "QR": [Format.QR],
    "empty": [None],
}


def _texts(barcodes):
    return {barcode.text for barcode in barcodes}


def _plain(grey):
    try:
        return _texts(zxingcpp.read_barcodes(grey))
    except ValueError:
        return set()


def _zbar(grey):
    return {symbol.data.decode(errors="replace") for symbol in pyzbar.decode(grey)}


CONTENDERS = {
    "TagTrail": lambda grey: _texts(read_frame(grey, DEFAULT_FORMATS)),
    "zxing-cpp": _plain,
    "zbar": _zbar,
}


class Score:
    def __init__(self):
        self.read = Counter()
        self.wrong = 0
        self.milliseconds = []

    @property
    def share(self):
        return self.read.total() / len(self.milliseconds)

    def percentile(self, percent):
        return np.percentile(self.milliseconds, percent)


def _race(symbologies):
    """The contenders take turns on each frame, in shuffled order, and are timed in CPU time."""
    scores = {name: Score() for name in CONTENDERS}
    order = random.Random(SEED)
    for symbology in symbologies:
        for sample in samples(SEED, symbology, FRAMES):
            for name in order.sample(list(CONTENDERS), len(CONTENDERS)):
                started = time.process_time()
                texts = CONTENDERS[name](sample.grey)
                score = scores[name]
                score.milliseconds.append(1000 * (time.process_time() - started))
                score.read[sample.condition] += sample.text in texts
                score.wrong += sum(
                    bool(re.fullmatch(TAG_PATTERN, text)) for text in texts - {sample.text}
                )
    return scores


def _frames():
    print(f"Seeded frames, seed {SEED}")
    for kind, symbologies in KINDS.items():
        scores = _race(symbologies)
        count = FRAMES * len(symbologies)
        for name, score in scores.items():
            print(
                f"  {count} {kind:6} {name:9} read {score.share:6.1%}  wrong {score.wrong}  "
                f"median {score.percentile(50):5.1f} ms  p95 {score.percentile(95):5.1f} ms"
            )
        ours, plain = scores["TagTrail"], scores["zxing-cpp"]
        if least := {"linear": 0.85, "QR": 0.90}.get(kind):
            each = count / len(Condition)
            print("   ", ", ".join(f"{name} {ours.read[name] / each:.0%}" for name in Condition))
            yield f"{kind}: at least {least:.0%} read", ours.share >= least
        yield f"{kind}: no wrong read", ours.wrong == 0
        yield f"{kind}: median no slower than plain", ours.percentile(50) <= plain.percentile(50)


def _licences():
    ours = plain = unmarked = 0
    for sample in licence_samples(SEED, LICENCE, "0412345678", FRAMES):
        found = read_frame(sample.grey, DEFAULT_FORMATS)
        ours += LICENCE in _texts(found)
        plain += any(code.bytes == LICENCE.encode() for code in zxingcpp.read_barcodes(sample.grey))
        unmarked += any(code.text != LICENCE and not code.maybe_on_licence for code in found)
    print(
        f"  {FRAMES} licences: TagTrail read {ours}, zxing-cpp {plain}; "
        f"the card's own number looked like a tag in {unmarked}"
    )


def _delay_to_others():
    """How late another reader's thread wakes while frames are decoded without a pause."""
    frames = [sample.grey for sample in samples(SEED, Format.CODE_128, 70)]
    decoding = threading.Thread(target=lambda: [CONTENDERS["TagTrail"](grey) for grey in frames])
    decoding.start()
    late_ms = []
    while decoding.is_alive():
        started = time.perf_counter()
        time.sleep(0.002)
        late_ms.append(1000 * (time.perf_counter() - started) - 2)
    median, high = np.percentile(late_ms, (50, 95))
    print(f"Another thread wakes late by: median {median:.1f} ms, p95 {high:.1f} ms")


def _photographs(everything):
    def tally(title, pictures, formats):
        readers = {
            "TagTrail": lambda grey: _texts(read_still(grey, formats)),
            "as a live frame": lambda grey: _texts(read_frame(grey, formats)),
            "zxing-cpp": lambda grey: _texts(
                code for code, _ in scan(grey, formats, rotate=True, downscale=True, invert=True)
            ),
            "zbar": _zbar,
        }
        counts = Counter(dict.fromkeys(readers, 0))
        for photo, degrees in pictures:
            grey = photo.grey(degrees)
            for name, read in readers.items():
                counts[name] += photo.is_among(read(grey)) if photo.text else bool(read(grey))
        print(f"  {len(pictures)} {title}:", ", ".join(f"{name} {counts[name]}" for name in counts))
        return counts

    print("Photographs")
    for title, formats in (("default", DEFAULT_FORMATS), ("all", tuple(Format))):
        upright = [(photo, 0) for photo in everything if photo.format in formats]
        counts = tally(f"as they are, {title} formats", upright, formats)
        yield (
            f"photos, {title} formats: no fewer than plain",
            (counts["TagTrail"] >= counts["zxing-cpp"]),
        )
    angles = random.Random(SEED)
    linear = [photo for photo in everything if photo.format in LINEAR] * TURNS_PER_PHOTO
    turned = [(photo, angles.uniform(0, 360)) for photo in linear]
    counts = tally("linear, turned", turned, tuple(Format))
    yield "photos, turned: at least 96% read", counts["TagTrail"] >= 0.96 * len(turned)
    blank = [(photo, 0) for photo in everything if photo.text is None]
    counts = tally("without a barcode, false reads", blank, tuple(Format))
    yield (
        "photos without a barcode: nothing read",
        (counts["TagTrail"] == counts["as a live frame"] == 0),
    )


def main():
    cv2.setNumThreads(1)
    targets = dict(_frames())
    _licences()
    _delay_to_others()
    if everything := photos():
        targets.update(_photographs(everything))
    else:
        print(f"Photographs skipped: {ABSENT}")
    for target, met in targets.items():
        print("met   " if met else "MISSED", target)
    if not all(targets.values()):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
