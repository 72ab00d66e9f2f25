"""The steps from a downloaded image to TagTrail's. The slow ones are kept for the next time."""

import os
import shutil
import tempfile
from pathlib import Path

from station.field.first_start import leave_note
from station.field.image import card, program
from station.field.image.foreign import SHARED, inside
from station.field.installing import file_steps
from station.field.system_files import ALL_PACKAGES, files_of_an_image
from station.field.upgrade import bundle
from station.incident.errors import RefusedError

IMAGE, BUNDLE = "tagtrail.img", "tagtrail-upgrade.zip"
_TOOLS = ("fuse2fs", "mke2fs", "dumpe2fs", "mcopy", "unshare")
_EMULATORS = ("qemu-aarch64-static", "qemu-aarch64")
# As install.sh has them, and a font in which the first start can be read from a distance.
_PACKAGES = [*ALL_PACKAGES, "console-setup-linux"]
_PACKAGES += ["python3-venv", "python3-dev", "gcc", "libc6-dev", "swig", "libpcsclite-dev"]
# No service is started, and no initramfs is made: the boot partition stays as it was.
_ADD_PACKAGES = f"""
printf '#!/bin/sh\\nexit 101\\n' >/usr/sbin/policy-rc.d
chmod +x /usr/sbin/policy-rc.d
apt="apt-get -qq -o Acquire::Check-Date=false -o Dir::Cache::Archives={SHARED}"
apt="$apt -o APT::Sandbox::User=root -o DPkg::Options::=--force-unsafe-io"
dpkg --configure -a
$apt update
only_on_a_pi=$(apt-cache pkgnames python3- | grep -xE 'python3-(lgpio|picamera2)' || true)
$apt install -y --no-install-recommends {" ".join(_PACKAGES)} $only_on_a_pi >/dev/null
rm /usr/sbin/policy-rc.d
"""


def require_tools() -> None:
    if os.geteuid() != 0:
        raise RefusedError("the image's files belong to root; run it with sudo")
    emulates = os.uname().machine == "aarch64" or any(map(shutil.which, _EMULATORS))
    if not (emulates and all(map(shutil.which, _TOOLS))):
        raise RefusedError("tools are missing; run 'apt install fuse2fs mtools qemu-user-static'")


def prepared_root(base: Path, folder: Path) -> Path:
    """The base's root with the system's packages in it."""
    root, stamp = folder / "root", folder / "base"
    identity = f"{base} {base.stat().st_size} {base.stat().st_mtime_ns}"
    if not _says(stamp, identity):
        print(f"Unpacking {base.name}", flush=True)
        for old in (stamp, folder / "packages"):
            old.unlink(missing_ok=True)
        shutil.rmtree(root, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        card.unpack_root(base, root)
        _require_fit(base, root)
        stamp.write_text(identity)
    if not _says(folder / "packages", _ADD_PACKAGES):
        print("Installing the system's packages in it; this is the slow part", flush=True)
        (folder / "debs/partial").mkdir(parents=True, exist_ok=True)
        machine_ids = {file: file.read_bytes() for file in root.glob("etc/machine-id")}
        inside(root, folder / "debs", _ADD_PACKAGES)
        # Each card must draw its own.
        (root / "var/lib/dbus/machine-id").unlink(missing_ok=True)
        for file, before in machine_ids.items():
            file.write_bytes(before)
        (folder / "packages").write_text(_ADD_PACKAGES)
    return root


def build(source: Path, base: Path, output: Path) -> None:
    """Writes IMAGE and BUNDLE to the folder `output`."""
    card.partitions_of(base)
    require_tools()
    os.umask(0o022)
    root = prepared_root(base, output / "image")
    print("Adding TagTrail and its libraries", flush=True)
    libraries = program.Libraries(source / "constraints.txt", root, output / "image/wheels")
    manifest = program.install(source, libraries)
    for step in file_steps(files_of_an_image(), root):
        step.do()
    print("Writing the image and the upgrade bundle", flush=True)
    bundle.write(root / program.HOME, manifest, output / BUNDLE)
    draft = output / f".{IMAGE}.part"
    card.pack(base, root, draft)
    with tempfile.TemporaryDirectory() as scratch:
        card.put_on_boot(draft, leave_note(Path(scratch)))
    draft.replace(output / IMAGE)


def _says(stamp: Path, text: str) -> bool:
    return stamp.exists() and stamp.read_text() == text


def _require_fit(base: Path, root: Path) -> None:
    if not (root / "usr/lib/aarch64-linux-gnu").is_dir() or not (root / "boot/firmware").is_dir():
        raise RefusedError(
            f"{base} is no 64-bit Raspberry Pi OS 12 (Bookworm) or newer; download that one"
        )
    if (root / program.HOME).exists():
        raise RefusedError(f"{base} has TagTrail already; start from the downloaded image")
