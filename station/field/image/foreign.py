"""Running tools on an image's files, without changing this machine's mounts or kernel.

Each command gets namespaces of its own, so that whatever it mounts or starts ends with it.
"""

import os
import platform
import shlex
import subprocess
from pathlib import Path

from station.incident.errors import RefusedError

_EMULATOR = Path("/usr/lib/binfmt.d/qemu-aarch64.conf")
# Since Linux 6.7 a user namespace can have emulators of its own. Before, the machine's own serve.
_EMULATE = f"""
if mount -t binfmt_misc none /proc/sys/fs/binfmt_misc 2>/dev/null; then
    grep '^:' {_EMULATOR} >/proc/sys/fs/binfmt_misc/register
fi
"""
# The image's apt finds its servers as this machine's does.
_ENTER = """
root=$1
shift
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
mount -t tmpfs tmpfs "$root/run"
mount -t tmpfs tmpfs "$root/tmp"
mkdir "$root/tmp/shared"
mount --bind "$SHARED" "$root/tmp/shared"
resolver=$(chroot "$root" readlink -m /etc/resolv.conf)
mkdir -p "$root${resolver%/*}"
touch -a "$root$resolver"
mount --bind /etc/resolv.conf "$root$resolver"
exec chroot "$root" "$@"
"""
SHARED = "/tmp/shared"


def run(*command: str | Path, feed: str = "") -> str:
    """An ordinary tool of this machine. Returns what it printed."""
    words = [str(word) for word in command]
    done = subprocess.run(words, input=feed, capture_output=True, text=True)
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).strip().splitlines()[-3:])
        raise RefusedError(f"'{shlex.join(words[:4])}' failed: {said}")
    return done.stdout


def apart(script: str, *arguments: str | Path, **variables: str) -> None:
    """A shell script, for which arm64 programs run."""
    emulate = "" if platform.machine() == "aarch64" else _EMULATE
    proxies = {name: value for name, value in os.environ.items() if name.endswith("_proxy")}
    environment = {
        "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
        "LC_ALL": "C.UTF-8",
        "DEBIAN_FRONTEND": "noninteractive",
        # The emulator's usual processor signs pointers, which takes most of its time.
        "QEMU_CPU": "cortex-a72",
    }
    inner = ["unshare", "--mount", "--pid", "--kill-child", "sh", "-ec", emulate + script, "sh"]
    # Packages own files as many users, and only root outside can map them all.
    waiting = ["unshare", "--user", "sh", "-c", 'echo && read -r _ && exec "$@" >&2', "sh"]
    with subprocess.Popen(
        [*waiting, *inner, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment | proxies | variables,
        umask=0o022,
    ) as process:
        if process.stdout and process.stdout.readline():
            for ids in ("uid_map", "gid_map"):
                Path(f"/proc/{process.pid}/{ids}").write_text("0 0 65536\n")
        process.communicate(b"\n")
    if process.returncode:
        raise RefusedError("a step in the image failed; see its message above, then run this again")


def inside(root: Path, shared: Path, script: str) -> None:
    """A shell script run by the image's own programs, which see `shared` as SHARED."""
    apart(_ENTER, root, "sh", "-ec", script, SHARED=str(shared))
