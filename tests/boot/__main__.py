"""make test-boot [ARGS="STEP ..."]. docs/it/image.md says what each step shows."""

import os
import subprocess
import sys
import time
import traceback

from tests.boot import bench, starting, upgrading, working
from tests.support.system import ROOT

PACKAGES = (
    "cpio dosfstools fdisk fuse2fs kmod mmdebstrap mtools qemu-system-arm qemu-user-static "
    "tesseract-ocr"
)
STEPS = {
    "image": bench.build_image,
    "first-start": starting.first_start,
    "drill": working.drill,
    "power": working.power,
    "stick": working.stick,
    "watchdog": starting.watchdog,
    "upgrade": upgrading.upgrade,
    "fall-back": upgrading.fall_back,
    "first-release": upgrading.first_release,
}


def main(names):
    if unknown := set(names) - set(STEPS):
        sys.exit(f"there is no step {min(unknown)}; choose from {', '.join(STEPS)}")
    if os.geteuid() != 0:
        sys.exit("building a root needs root; run it with sudo")
    installing = [ROOT / "tests/install-packages.sh", *PACKAGES.split()]
    if subprocess.run(installing, env=os.environ | {"CI": "true"}).returncode:
        sys.exit(1)
    if names and "image" not in names and not bench.IMAGE.exists():
        names = ["image", *names]
    failed = []
    for name in names or STEPS:
        began = time.monotonic()
        try:
            with bench.for_step(name):
                STEPS[name]()
        except Exception:
            traceback.print_exc()
            failed.append(name)
        outcome = "FAILED" if name in failed else "passed"
        print(f"{name}: {outcome} in {time.monotonic() - began:.0f} s", flush=True)
        if failed == ["image"]:
            break
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}. The guests' logs are in build/boot/steps.")
    print("Look at the displays in build/boot/screens.")


main(sys.argv[1:])
