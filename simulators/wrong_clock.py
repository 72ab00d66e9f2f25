"""Runs the tagtrail command on a machine whose wall clock is wrong.

    python -m simulators.wrong_clock FILE station ...

FILE holds the error in seconds. Writing another number into it makes the clock jump.
"""

import runpy
import sys
import time
from pathlib import Path


def set_error(file: Path, seconds: float) -> None:
    draft = file.with_suffix(".new")
    draft.write_text(str(seconds))
    draft.replace(file)


def _main() -> None:
    file, true_ns = Path(sys.argv.pop(1)), time.time_ns
    time.time_ns = lambda: true_ns() + int(float(file.read_text()) * 1e9)
    time.time = lambda: time.time_ns() / 1e9
    runpy.run_module("station", run_name="__main__")


if __name__ == "__main__":
    _main()
