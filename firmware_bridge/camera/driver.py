"""A camera as a reader: USB through OpenCV, the Pi's through picamera2, a video or a folder.

Decoding runs on the caller's thread and inside libraries that release the interpreter lock, on one
core, so other readers are not held up. Not tested on physical cameras.
"""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from firmware_bridge.camera.photos import INSTALL_OPENCV, has_opencv
from firmware_bridge.camera.settings import CameraSettings
from firmware_bridge.camera.sightings import Sightings
from firmware_bridge.reads import Read, ReaderDownError, ReaderSetupError, Signal, Unreadable

if TYPE_CHECKING:
    from PIL.Image import Image

    from firmware_bridge.camera.sources import Source

# An older frame may show the patient before.
_VIEW_STALE_S = 2.0


class CameraDriver:
    def __init__(
        self, device: str | None, settings: CameraSettings, accepts: Callable[[str], bool] | None
    ) -> None:
        if not has_opencv():
            raise ReaderSetupError(f"the camera reader needs OpenCV; {INSTALL_OPENCV}")
        self._device = device
        self._settings = settings
        # Outlives a reconnection, so that a tag still in view is not scanned again.
        self._sightings = Sightings(settings, accepts)
        self._source: Source | None = None
        self._due_s = 0.0
        self._in_view: tuple[Callable[[], Image] | None, float] = None, 0.0

    def open(self) -> None:
        import cv2

        from firmware_bridge.camera.sources import source_for

        cv2.setNumThreads(1)
        self.close()
        self._source = source_for(self._device, self._settings)
        self._source.open()

    def poll(self, timeout_s: float) -> list[Read | Unreadable]:
        from firmware_bridge.camera.pipeline import read_frame

        if self._source is None:
            raise ReaderDownError("the camera is closed; open it first")
        deadline_s = time.monotonic() + timeout_s
        while True:
            time.sleep(max(0.0, min(self._due_s, deadline_s) - time.monotonic()))
            if self._due_s > deadline_s:
                return []
            frame = self._source.take(max(0.0, deadline_s - time.monotonic()))
            if frame is None:
                return []
            # A recording that has run out goes on showing its last picture.
            self._in_view = frame.in_colour or self._in_view[0], time.monotonic()
            self._due_s = time.monotonic() + 1 / self._settings.frames_per_second
            found = [] if frame.grey is None else read_frame(frame.grey, self._settings.formats)
            if reads := self._sightings.see(found, frame.time_s):
                return reads

    def view(self) -> "Image | None":
        """What it sees now, in colour. Any thread may ask."""
        in_colour, seen_s = self._in_view
        return in_colour() if in_colour and time.monotonic() - seen_s < _VIEW_STALE_S else None

    def signal(self, signal: Signal) -> None:
        """A camera has no beeper."""

    def close(self) -> None:
        source, self._source, self._in_view = self._source, None, (None, 0.0)
        if source:
            source.close()
