"""Checks that need no running process."""

import os
import shutil
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from firmware_bridge.checks import Finding, Verdict
from firmware_bridge.reads import ReaderState

# A large incident's journal takes a few megabytes; the system's own logs need the rest.
_MIN_FREE_MB = 100
_FORGETFUL_FILE_SYSTEMS = ("tmpfs", "ramfs")
# Let's Encrypt's are renewed 30 days before their end, so one with less has been missed.
_CERTIFICATE_NOTICE = timedelta(days=29)


def check_disk(data: Path, mounts: Path = Path("/proc/mounts")) -> Finding:
    folder = next(each for each in (data.resolve(), *data.resolve().parents) if each.exists())
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(bytes(4096))
            os.fsync(probe.fileno())
    except OSError as error:
        detail = f"cannot write in {folder}: {error.strerror}"
        return Finding("disk", Verdict.FAULT, detail, "give --data a folder that this user owns")
    free_mb = shutil.disk_usage(folder).free // 1_000_000
    if free_mb < _MIN_FREE_MB:
        detail = f"only {free_mb} MB are free in {folder}"
        return Finding("disk", Verdict.FAULT, detail, f"free at least {_MIN_FREE_MB} MB")
    kind = _file_system(folder, mounts)
    if kind in _FORGETFUL_FILE_SYSTEMS:
        detail = f"{folder} is in memory, and is lost with the power"
        return Finding("disk", Verdict.FAULT, detail, "give --data a folder on the card or disk")
    if kind == "overlay":
        detail = f"{folder} is on an overlay, which a read-only Pi or a new container forgets"
        return Finding("disk", Verdict.NOTE, detail, "give --data a folder that is kept")
    return Finding("disk", Verdict.OK, f"{free_mb:,} MB are free in {folder}")


def _file_system(folder: Path, mounts: Path) -> str:
    rows = [line.split() for line in mounts.read_text().splitlines()] if mounts.exists() else []
    kinds = {Path(row[1].replace("\\040", " ")): row[2] for row in rows}
    return next((kinds[each] for each in (folder, *folder.parents) if each in kinds), "")


def check_device(check: str, state: ReaderState) -> Finding:
    if state.up:
        return Finding(check, Verdict.OK, f"{state.name} works")
    cause, _, cure = state.detail.partition("; ")
    return Finding(check, Verdict.FAULT, f"{state.name}: {cause}", cure)


def end_of_certificate(file: Path) -> datetime:
    """Of the first in its chain to end."""
    from cryptography import x509

    chain = x509.load_pem_x509_certificates(file.read_bytes())
    return min(each.not_valid_after_utc for each in chain)


def check_certificate(ends: datetime | None, now_ms: int) -> Finding:
    """`ends` is None where only the kit's own are used."""
    if ends is None:
        return Finding("certificate", Verdict.OK, "the kit's certificates never expire")
    left, day = ends - datetime.fromtimestamp(now_ms / 1000, UTC), f"{ends:%Y-%m-%d}"
    cure = "renew the file given with --web-certificate, and restart"
    if left < timedelta(0):
        return Finding("certificate", Verdict.FAULT, f"the web certificate ended on {day}", cure)
    if left < _CERTIFICATE_NOTICE:
        return Finding("certificate", Verdict.NOTE, f"the web certificate ends on {day}", cure)
    return Finding("certificate", Verdict.OK, f"the web certificate lasts until {day}")
