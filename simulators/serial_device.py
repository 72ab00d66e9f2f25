"""The device's end of a serial cable: a pseudo-terminal behind a name that stays the same."""

import contextlib
import os
import select
import threading
import time
import tty
from pathlib import Path
from typing import Self

_TICK_S = 0.02
_SEND_WITHIN_S = 5.0


class SerialDevice:
    """Subclasses answer the host in `_receive` and act unasked in `_tick`, both under `_lock`."""

    def __init__(self, link: Path) -> None:
        self.path = link
        self.received = bytearray()
        self._lock = threading.RLock()
        self._ends: tuple[int, int] | None = None
        self._unplugged = threading.Event()
        self.plug()

    def plug(self) -> None:
        if self._ends:
            return
        # Holding the host's end open too lets the host close it, or be killed, and come back.
        device_end, host_end = self._ends = os.openpty()
        tty.setraw(host_end)
        os.set_blocking(device_end, False)
        self.path.unlink(missing_ok=True)
        self.path.symlink_to(os.ttyname(host_end))
        self._unplugged.clear()
        self._thread = threading.Thread(target=self._run, args=(device_end,), daemon=True)
        self._thread.start()

    def unplug(self) -> None:
        if not self._ends:
            return
        self.path.unlink(missing_ok=True)
        self._unplugged.set()
        self._thread.join()
        with self._lock:
            ends, self._ends = self._ends, None
            for end in ends:
                os.close(end)

    def send(self, raw: bytes) -> None:
        """As on a wire, what nobody takes is lost."""
        deadline = time.monotonic() + _SEND_WITHIN_S
        with self._lock:
            while raw and self._ends and time.monotonic() < deadline:
                try:
                    raw = raw[os.write(self._ends[0], raw) :]
                except BlockingIOError:
                    if self._unplugged.wait(0.001):
                        return

    def close(self) -> None:
        self.unplug()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, device_end: int) -> None:
        while not self._unplugged.is_set():
            data = b""
            if select.select([device_end], [], [], _TICK_S)[0]:
                with contextlib.suppress(BlockingIOError):
                    data = os.read(device_end, 4096)
            with self._lock:
                if data:
                    self.received += data
                    self._receive(data)
                self._tick()

    def _receive(self, data: bytes) -> None:
        pass

    def _tick(self) -> None:
        pass
