"""Bringing a machine, or a mounted card, in line with what was chosen."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from station.field.system_files import (
    KIOSK,
    PROGRAM,
    SERVICE,
    Choices,
    File,
    Files,
    Link,
    files_for,
    packages_for,
)
from station.field.upgrade.switch import watchdog_paused
from station.incident.errors import RefusedError

REAL_ROOT = Path("/")


class Step(NamedTuple):
    words: str
    do: Callable[[], None]


def require_fit_machine() -> None:
    if os.geteuid() != 0:
        raise RefusedError("installing needs root; run it with sudo, or add --dry-run")
    if not (REAL_ROOT / PROGRAM).exists():
        raise RefusedError(
            f"TagTrail is not in /{PROGRAM} yet; give these options to install.sh in its source"
        )


def steps_for(choices: Choices, root: Path, *, offline: bool = False) -> list[Step]:
    """Only what is needed, so that a second run changes no file."""
    steps = file_steps(files_for(choices, root), root)
    if root != REAL_ROOT:
        return steps
    packages = [] if offline else missing_packages(choices, root)
    before = [["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]]
    before, after = before if packages else [], []
    # Not so in a chroot, where an image is being made.
    if Path("/run/systemd/system").is_dir():
        kiosk, had_kiosk = choices.has_kiosk(root), replace(choices, kiosk=None).has_kiosk(root)
        before += [["systemctl", "stop", KIOSK]] if had_kiosk and not kiosk else []
        after = [
            ["udevadm", "control", "--reload"],
            ["systemctl", "daemon-reload"],
            ["systemctl", "restart", SERVICE],
        ]
        after += [["systemctl", "restart", KIOSK]] if kiosk else []
    return [*map(_running, before), *steps, *map(_running, after)]


def file_steps(files: Files, root: Path) -> list[Step]:
    return [
        Step(f"{'remove' if wanted is None else 'write'} {path}", partial(_put, path, wanted))
        for name, wanted in files.items()
        if not _is_in_place(path := _within(root, name), wanted)
    ]


def missing_packages(choices: Choices, root: Path) -> list[str]:
    wanted = packages_for(choices, root)
    if not shutil.which("dpkg-query"):
        return wanted
    listing = subprocess.run(
        [
            "dpkg-query",
            f"--admindir={root}/var/lib/dpkg",
            "-Wf",
            "${Package} ${db:Status-Status}\n",
        ],
        capture_output=True,
        text=True,
    )
    return [name for name in wanted if f"{name} installed" not in listing.stdout.splitlines()]


def _within(root: Path, name: str) -> Path:
    """A mounted card's absolute links point into this machine's own folders."""
    path = root / name
    if not path.parent.resolve().is_relative_to(root):
        raise RefusedError(f"{path.parent} is a link that leads out of {root}; remove the link")
    return path


def _is_in_place(path: Path, wanted: File | Link | None) -> bool:
    if isinstance(wanted, Link):
        return path.is_symlink() and str(path.readlink()) == wanted.target
    if wanted is None or path.is_symlink():
        return wanted is None and not os.path.lexists(path)
    return (
        path.is_file()
        and path.read_bytes() == wanted.content
        and bool(path.stat().st_mode & 0o004) is not wanted.secret
    )


def _put(path: Path, wanted: File | Link | None) -> None:
    """Whole or not at all."""
    if wanted is None:
        path.unlink()
        return
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir()
            folder.chmod(0o755)
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)
    if isinstance(wanted, Link):
        draft.symlink_to(wanted.target)
    else:
        with draft.open("xb") as file:
            draft.chmod(0o600 if wanted.secret else 0o644)
            file.write(wanted.content)
            file.flush()
            os.fsync(file.fileno())
    draft.replace(path)


def _running(command: list[str]) -> Step:
    def run() -> None:
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        # Packages' scripts make systemd reload too.
        with watchdog_paused() if {"apt-get", "daemon-reload"} & set(command) else nullcontext():
            failed = subprocess.run(command, env=environment, umask=0o022).returncode
        if failed:
            cure = "see 'journalctl -u tagtrail'" if SERVICE in command else "see its message above"
            raise RefusedError(f"'{shlex.join(command)}' failed; {cure}, then run this again")

    return Step(f"run {shlex.join(command)}", run)
