"""Upgrades this machine from a bundle.

The new version first rehearses on a copy of the journal while the old one goes on scanning. So a
version that converts the journal and then fails never gets at the real one.
"""

import fcntl
import os
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

from station.field.installing import REAL_ROOT
from station.field.system_files import ENROLMENT, KIOSK, SERVICE, Choices, options_in_force
from station.field.upgrade import bundle
from station.field.upgrade.bundle import Manifest
from station.field.upgrade.switch import Switch, reload_system
from station.incident.errors import RefusedError
from station.journal.database import JOURNAL_FILE
from station.kit.enrolment import Enrolment

_REHEARSAL = "tagtrail-rehearsal.service"
# With no network and no readers, it can neither take a scan nor tell anyone anything.
_SHUT_IN = (
    "Type=notify User=tagtrail TimeoutStartSec=15min PrivateNetwork=yes PrivateDevices=yes "
    "InaccessiblePaths=-/run/pcscd ProtectSystem=strict PrivateTmp=yes LimitCORE=0"
)
# Longer than the service's own watchdog waits.
_MUST_STAY_UP_S = 40
# A stick that is left in must not take a machine down at every start. One may be a power cut.
_MOST_TRIALS = 2
# The copy of the bundle, and what it unpacks to.
_ROOM_PER_BYTE = 5


def bundle_in(place: Path) -> Path:
    if not place.is_dir():
        return place
    found = sorted(file for file in place.glob("[!.]*") if file.suffix.lower() == bundle.SUFFIX)
    if len(found) != 1:
        raise RefusedError(
            f"there are {len(found)} {bundle.SUFFIX} files, and there must be one; "
            "put it there with 'tagtrail upgrade sign'"
        )
    return found[0]


def apply(signed: Path, enrolment: Enrolment) -> str:
    """Returns what happened, in words. After a refusal, the machine runs what it ran before."""
    switch = Switch(REAL_ROOT)
    os.umask(0o022)
    # A bundle that is run by hand sets it, and the new program must be tried without.
    os.environ.pop("PYTHONPATH", None)
    with Path("/run/tagtrail-upgrade.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        _end(switch)
        try:
            switch.begin()
            manifest, is_new = stage(signed, enrolment, switch)
            if not is_new:
                return f"It has {manifest} already."
            _rehearse(switch, Choices.in_file(enrolment).command)
            _try(switch, manifest)
        except (OSError, sqlite3.Error) as error:
            raise RefusedError(f"the stick or the card failed ({error}); try again") from error
        finally:
            _end(switch)
    return f"Upgraded to {manifest}."


def stage(signed: Path, enrolment: Enrolment, switch: Switch) -> tuple[Manifest, bool]:
    """Unpacks it beside the program, unless it is the program."""
    needed = _ROOM_PER_BYTE * signed.stat().st_size
    if shutil.disk_usage(switch.trial).free < needed:
        raise RefusedError(f"the card needs {needed / 1e6:.0f} MB free; purge old incidents")
    copy = switch.trial / "bundle.zip"
    manifest = bundle.copy_checked(signed, enrolment.authority_key, copy)
    manifest.require_fit()
    built = int(_read(switch.program / bundle.BUILT) or 0)
    if manifest.built == built:
        return manifest, False
    if manifest.built < built:
        raise RefusedError(
            f"{manifest} is older than what is installed, of {bundle.day_of(built)}; "
            "make a new bundle with 'make image'"
        )
    if _read(switch.state / "tried").split().count(str(manifest.built)) >= _MOST_TRIALS:
        raise RefusedError(f"{manifest} has failed here before; make a new bundle")
    bundle.unpack(copy, switch.other)
    copy.unlink()
    return manifest, True


def _rehearse(switch: Switch, command: str) -> None:
    data, log = switch.trial / "data", switch.trial / "log"
    data.mkdir(0o700)
    journal = Path(str(options_in_force(REAL_ROOT, command)["data"])) / JOURNAL_FILE
    if journal.exists():
        with (
            closing(sqlite3.connect(f"{journal.as_uri()}?mode=ro", uri=True)) as real,
            closing(sqlite3.connect(data / JOURNAL_FILE)) as copy,
        ):
            real.backup(copy)
    for path in (data, *data.iterdir()):
        shutil.chown(path, "tagtrail", "tagtrail")
    log.touch(0o600)
    settings = [*_SHUT_IN.split(), f"ReadWritePaths={data}", f"StandardError=append:{log}"]
    start = f"systemd-run --quiet --collect --unit={_REHEARSAL} {switch.other}/bin/python -P -m"
    run, *rest = f"{start} station {command} --data {data} --enrolment /{ENROLMENT}".split()
    try:
        started = subprocess.run([run, *(f"--property={each}" for each in settings), *rest])
    finally:
        _systemctl("stop", _REHEARSAL)
    if started.returncode:
        said = log.read_text(errors="replace").strip().rpartition("\n")[2]
        raise RefusedError(f"the new version does not start ({said}); nothing was changed")
    shutil.rmtree(data)


def _try(switch: Switch, manifest: Manifest) -> None:
    with (switch.state / "tried").open("a") as tried:
        print(manifest.built, file=tried)
    # The slow part of what the switch must write, while scans are still taken.
    os.sync()
    _systemctl("stop", SERVICE)
    try:
        switch.try_new()
        installed = subprocess.run([switch.program / "bin/tagtrail", "install", "--offline"])
    except OSError:
        _systemctl("start", SERVICE)
        raise
    if installed.returncode or not _stays_up():
        raise RefusedError(
            "the new version did not start, or did not stay up, so the earlier one is back; "
            "see 'journalctl -u tagtrail'"
        )
    switch.keep_new()


def _stays_up() -> bool:
    def state() -> str:
        return _systemctl("show", "--property=ActiveState,InvocationID", SERVICE)

    at_first = state()
    time.sleep(_MUST_STAY_UP_S)
    return "ActiveState=active" in at_first.split() and state() == at_first


def _end(switch: Switch) -> None:
    if switch.end():
        reload_system()
        _systemctl("restart", SERVICE)
        _systemctl("try-restart", KIOSK)


def _systemctl(*arguments: str) -> str:
    return subprocess.run(["systemctl", *arguments], capture_output=True, text=True).stdout


def _read(file: Path) -> str:
    with suppress(FileNotFoundError):
        return file.read_text().strip()
    return ""
