"""Puts a new program in the place of the old one, so that the old one can always come back.

During a trial, a copy of this file is run at each start by the system's own Python, whichever
version is in place and however broken. So it needs only Python's own library.
"""

import ctypes
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2
_GUARD = "tagtrail-fall-back.service"
_GUARD_TEXT = """\
# Written by 'tagtrail upgrade'.
[Unit]
Description=TagTrail's return from an upgrade that was cut short
Before=tagtrail.service tagtrail-prepare.service tagtrail-enrol.service
ConditionPathExists=/var/lib/tagtrail-upgrade/trial/switch.py

[Service]
Type=oneshot
ExecStart=/usr/bin/python3 -I /var/lib/tagtrail-upgrade/trial/switch.py

[Install]
WantedBy=multi-user.target
"""
_MANAGER = "org.freedesktop.systemd1 /org/freedesktop/systemd1 org.freedesktop.systemd1.Manager"
# To systemd, this means whatever its configuration says.
_AS_CONFIGURED = 2**64 - 1


@contextmanager
def watchdog_paused() -> Iterator[None]:
    """systemd does not feed the hardware watchdog while it reloads, and a Pi's waits only 15 s."""

    def set_to(microseconds: int) -> None:
        if Path("/run/systemd/system").is_dir():
            setting = f"busctl set-property {_MANAGER} RuntimeWatchdogUSec t {microseconds}"
            subprocess.run(setting.split())

    set_to(0)
    try:
        yield
    finally:
        set_to(_AS_CONFIGURED)


def reload_system() -> None:
    subprocess.run(["udevadm", "control", "--reload"])
    with watchdog_paused():
        subprocess.run(["systemctl", "daemon-reload"])


class Switch:
    """The data folder is never touched: what was scanned during a trial stays."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self.program = root / "opt/tagtrail"
        # The new program before the switch, and the old one after it.
        self.other = root / "opt/tagtrail.other"
        self.state = root / "var/lib/tagtrail-upgrade"
        self.trial = self.state / "trial"
        self._kept = self.trial / "kept"
        # While this is there, the old program is the one that counts. A folder keeps its inode.
        self._old_inode = self.trial / "old-inode"

    def begin(self) -> None:
        for folder in (self.state, self.trial):
            folder.mkdir(parents=True, exist_ok=True)
            folder.chmod(0o711)
        shutil.copyfile(__file__, self.trial / "switch.py")
        units = self._root / "etc/systemd/system"
        (units / _GUARD).write_text(_GUARD_TEXT)
        (units / _GUARD).chmod(0o644)
        if not (wanted := units / "multi-user.target.wants" / _GUARD).is_symlink():
            wanted.symlink_to(f"../{_GUARD}")
        self._flush()

    def try_new(self) -> None:
        self._kept.mkdir(0o700)
        for file in self._settings(self._root):
            _copy(file, self._kept / file.relative_to(self._root))
        draft = self._old_inode.with_suffix(".new")
        draft.write_text(str(self.program.stat().st_ino))
        self._flush()
        draft.replace(self._old_inode)
        self._flush()
        self._exchange()

    def keep_new(self) -> None:
        self._flush()
        self._old_inode.unlink()
        self._flush()

    def end(self) -> bool:
        """Says whether the old program was put back. It can be cut short and run again."""
        if falling_back := self._old_inode.exists():
            if self.program.stat().st_ino != int(self._old_inode.read_text()):
                self._exchange()
            kept = {file.relative_to(self._kept) for file in self._settings(self._kept)}
            for file in self._settings(self._root):
                if file.relative_to(self._root) not in kept:
                    file.unlink()
            for name in kept:
                _copy(self._kept / name, self._root / name)
            self.keep_new()
        shutil.rmtree(self.other, ignore_errors=True)
        # The copy of the journal goes before this file, which would remove it at the next start.
        for folder in self.trial.glob("*/"):
            shutil.rmtree(folder, ignore_errors=True)
        shutil.rmtree(self.trial, ignore_errors=True)
        return falling_back

    def _settings(self, root: Path) -> list[Path]:
        """All that 'tagtrail install' writes has its name."""
        found = {*root.glob("etc/**/*tagtrail*"), *root.glob("etc/tagtrail/*")}
        return [path for path in found if path.is_symlink() or path.is_file()]

    def _exchange(self) -> None:
        """In one step, so that there is a whole program in place at every moment."""
        libc, one, other = ctypes.CDLL(None, use_errno=True), self.program, self.other
        if libc.renameat2(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), str(one))
        self._flush()

    def _flush(self) -> None:
        if self._root == Path("/"):
            os.sync()


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.new")
    draft.unlink(missing_ok=True)
    shutil.copy2(source, draft, follow_symlinks=False)
    owner = source.lstat()
    os.chown(draft, owner.st_uid, owner.st_gid, follow_symlinks=False)
    draft.replace(target)


if __name__ == "__main__":
    if sys.argv[1:2] == ["unwatched"]:
        with watchdog_paused():
            sys.exit(subprocess.run(sys.argv[2:]).returncode)
    if Switch(Path("/")).end():
        print("an upgrade was cut short; the earlier version is back")
        reload_system()
