"""`make bench` runs them all; `make bench ARGS="drain start"` runs those named."""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path

import psutil

from station.cli.main import collect_garbage_rarely

_HERE = Path(__file__).parent


def _machine():
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in lines if "model name" in line), "")
    return (
        f"{os.cpu_count()} cores {model}, {platform.machine()}, Python {platform.python_version()}"
    )


def main():
    known = [
        module.name
        for module in pkgutil.iter_modules([str(_HERE)])
        if not module.name.startswith(("_", "test_"))
    ]
    chosen, sys.argv[1:] = sys.argv[1:] or known, []
    if unknown := set(chosen) - set(known):
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    # What is measured in this process runs as it would in the command's.
    collect_garbage_rarely()
    print(_machine())
    for name in chosen:
        print(f"\n== {name} (load average {os.getloadavg()[0]:.1f})", flush=True)
        psutil.cpu_times_percent()
        importlib.import_module(f"{__package__}.{name}").main()
        if (stolen := psutil.cpu_times_percent().steal) >= 1:
            print(f"(the host of this virtual machine took {stolen:.0f}% of its time meanwhile)")


main()
