"""`tagtrail decode` beside a plain zxing-cpp script, start-up included, on turned linear tags."""

import json
import resource
import statistics
import subprocess
import sys
import time

from PIL import Image

from firmware_bridge.camera.settings import Format
from simulators.frames import samples
from tests.benchmarks._shared import bench_site, show
from tests.support.cli import COMMAND, environment

_SEED, _EACH_FORMAT, _REPEATS = 2, 35, 3
_PLAIN = """import json, sys, zxingcpp
from PIL import Image
for file in sys.argv[1:]:
    reads = [{"text": each.text} for each in zxingcpp.read_barcodes(Image.open(file))]
    print(json.dumps({"file": file, "reads": reads}))
"""


def main():
    with bench_site() as site:
        texts = {}
        for symbology in (Format.CODE_128, Format.CODE_39):
            for sample in samples(_SEED, symbology, _EACH_FORMAT):
                file = site.folder / f"{len(texts)}.jpg"
                Image.fromarray(sample.grey).save(file, quality=90)
                texts[str(file)] = sample.text
        commands = [*COMMAND, "decode", "--json"], [sys.executable, "-c", _PLAIN]
        runs = [[_run(command, texts) for command in commands] for _ in range(_REPEATS)]
    ours, plain = (
        [statistics.median(figures) for figures in zip(*each, strict=True)]
        for each in zip(*runs, strict=True)
    )
    show(f"Read of {len(texts)}: decode, plain zxing-cpp", f"{ours[0]}, {plain[0]}")
    figure = f"{ours[1]:.1f} s, {plain[1]:.1f} s: {ours[1] / plain[1]:.1f}x"
    show("Time", figure, "2x", ours[1] <= 2 * plain[1])
    show("Processor time", f"{ours[2]:.1f} s, {plain[2]:.1f} s: {ours[2] / plain[2]:.1f}x")


def _run(command, texts):
    began, used = time.perf_counter(), _children_cpu_s()
    output = subprocess.check_output([*command, *texts], env=environment(), text=True)
    took, used = time.perf_counter() - began, _children_cpu_s() - used
    lines = map(json.loads, output.splitlines())
    read = sum(any(each["text"] == texts[line["file"]] for each in line["reads"]) for line in lines)
    return read, took, used


def _children_cpu_s():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
