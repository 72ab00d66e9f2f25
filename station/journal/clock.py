"""This machine's clocks."""

import ctypes
import hashlib
import time
from contextlib import suppress
from pathlib import Path

# Earlier than this version was written, so certainly wrong: 2026-01-01.
_EARLIEST_PLAUSIBLE_MS = 1_767_225_600_000
_TIME_ERROR = 5


class Clock:
    def wall_ms(self) -> int:
        return time.time_ns() // 1_000_000

    def mono_ms(self) -> int:
        # Unlike the plain monotonic clock, this one runs on while a laptop sleeps.
        clock = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)
        return time.clock_gettime_ns(clock) // 1_000_000

    def boot(self, folder: Path) -> str | None:
        """The same for all runs in this folder until the machine restarts."""
        try:
            boot_id = Path("/proc/sys/kernel/random/boot_id").read_text()
            uptime_s = float(Path("/proc/uptime").read_text().split()[0])
        except OSError:
            return None
        if abs(uptime_s - self.mono_ms() / 1000) > 5:
            return None
        with suppress(OSError):
            boot_id += str(Path("/proc/self/ns/time").readlink())
        return hashlib.sha256(f"{boot_id}{folder.resolve()}".encode()).hexdigest()[:16]

    def wall_is_trusted(self) -> bool:
        """A PC keeps time by battery. A Pi wakes with a plausible but old time, unless NTP ran."""
        if self.wall_ms() < _EARLIEST_PLAUSIBLE_MS:
            return False
        return not _is_raspberry_pi() or _kernel_is_synchronised()


def _is_raspberry_pi() -> bool:
    try:
        return b"Raspberry Pi" in Path("/proc/device-tree/model").read_bytes()
    except OSError:
        return False


def _kernel_is_synchronised() -> bool:
    # A zeroed struct timex asks for the state and changes nothing.
    return ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512)) not in (-1, _TIME_ERROR)
