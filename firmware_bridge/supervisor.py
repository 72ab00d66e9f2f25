"""All the readers of one station."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from firmware_bridge.discovery import UsbBus, profile_for
from firmware_bridge.drivers.factory import make_driver
from firmware_bridge.gpio import PinSignals
from firmware_bridge.profiles import load_catalogue
from firmware_bridge.reads import Read, ReaderSetupError, ReaderState, Signal, Unreadable
from firmware_bridge.specs import ReaderSpec, parse_spec, pins_profile
from firmware_bridge.worker import ReaderWorker

if TYPE_CHECKING:
    from PIL.Image import Image

_log = logging.getLogger(__name__)

_WATCH_EVERY_S = 1.0
_START_WITHIN_S = 10.0
_STOP_WITHIN_S = 2.0


@runtime_checkable
class _Camera(Protocol):
    def view(self) -> "Image | None": ...


class Readers:
    """Runs each reader on its own thread, from which the callbacks are called.

    With no `specs`, every known USB device is used, also one that is plugged in later.
    """

    def __init__(
        self,
        specs: Sequence[str],
        *,
        on_input: Callable[[str, Read | Unreadable], None],
        on_state: Callable[[ReaderState], None],
        profile_folder: Path | None = None,
        signals: str | None = None,
        accepts: Callable[[str], bool] | None = None,
        bus: UsbBus | None = None,
    ) -> None:
        self._catalogue = load_catalogue(profile_folder)
        self._on_input = on_input
        self._on_state = on_state
        self._accepts = accepts
        self._bus = bus or UsbBus()
        self._discovering = not specs
        self._pins = PinSignals(pins_profile(signals, self._catalogue)) if signals else None
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="readers", daemon=True)
        # Replaced, never changed in place, so that any thread may read it.
        self._workers: dict[str, ReaderWorker] = {}
        self._cameras: list[_Camera] = []
        parsed = [parse_spec(text, self._catalogue) for text in specs]
        _refuse_shared_devices(parsed)
        named = [spec.device for spec in parsed if spec.device]
        self._bus.reserve(named, self._catalogue.values() if self._discovering else ())
        for spec, name in zip(parsed, _numbered([spec.name for spec in parsed]), strict=True):
            self._add(name, spec)

    def start(self) -> None:
        """Return once each reader has had a first try at opening."""
        if self._pins:
            self._pins.start(self._on_state)
        for worker in self._workers.values():
            worker.thread.start()
        self._discover()
        if not self._workers:
            _log.warning(
                "no known USB reader is plugged in; plug one in, or name yours with --reader "
                "('tagtrail readers' lists the ports)"
            )
        self._watcher.start()
        deadline = time.monotonic() + _START_WITHIN_S
        for worker in self._workers.values():
            worker.has_tried.wait(max(0.0, deadline - time.monotonic()))

    def states(self) -> list[ReaderState]:
        states = [worker.state for worker in self._workers.values()]
        return [*states, self._pins.fault] if self._pins and self._pins.fault else states

    def has_camera(self) -> bool:
        return bool(self._cameras)

    def camera_view(self) -> "Image | None":
        """What the first camera that works sees now."""
        return next(filter(None, (camera.view() for camera in self._cameras)), None)

    def signal(self, signal: Signal, reader: str | None = None) -> None:
        """Show a signal on the buzzer and lights, and on that reader's beeper. Never blocks."""
        if self._pins:
            self._pins.signal(signal)
        if reader is not None and (worker := self._workers.get(reader)):
            worker.signal(signal)

    def signal_everywhere(self, signal: Signal) -> None:
        """For what no reader read."""
        self.signal(signal)
        for worker in self._workers.values():
            worker.signal(signal)

    def stop(self) -> None:
        self._stopping.set()
        deadline = time.monotonic() + _STOP_WITHIN_S
        _join(self._watcher, deadline)
        for worker in self._workers.values():
            worker.ask_to_stop()
        for worker in self._workers.values():
            _join(worker.thread, deadline)
        if self._pins:
            self._pins.stop()

    def _add(self, name: str, spec: ReaderSpec) -> ReaderWorker:
        driver = make_driver(spec, self._bus, self._accepts)
        if isinstance(driver, _Camera):
            self._cameras.append(driver)
        worker = ReaderWorker(name, driver, self._on_input, self._on_state)
        self._workers = {**self._workers, name: worker}
        return worker

    def _watch(self) -> None:
        while not self._stopping.wait(_WATCH_EVERY_S):
            self._discover()
            for worker in self._workers.values():
                worker.report_if_hung()

    def _discover(self) -> None:
        """Keep as many workers for a profile as it has ever had devices at once."""
        if not self._discovering:
            return
        profiles = [profile_for(each, self._catalogue.values()) for each in self._bus.devices()]
        names = [profile.name for profile in profiles if profile]
        for profile_name, name in zip(names, _numbered(names), strict=True):
            if name not in self._workers:
                self._add(name, ReaderSpec(self._catalogue[profile_name], None)).thread.start()


def _numbered(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return numbered


def _refuse_shared_devices(specs: list[ReaderSpec]) -> None:
    for device, count in Counter(spec.device for spec in specs if spec.device).items():
        if count > 1:
            raise ReaderSetupError(f"--reader names {device} twice; give each device once")


def _join(thread: threading.Thread, deadline: float) -> None:
    if thread.is_alive() and thread is not threading.current_thread():
        thread.join(max(0.0, deadline - time.monotonic()))
