"""A camera for `--reader camera:FOLDER`: it writes the frames that a camera would see."""

from pathlib import Path

import cv2

from firmware_bridge.camera.settings import CameraSettings, Format
from simulators.frames import label, view

_PROFILE = CameraSettings()


class SimulatedCamera:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self._frames = len(list(folder.glob("*.jpg")))

    def show(
        self,
        *texts: str,
        seconds: float = 1.2,
        symbology: Format = Format.CODE_128,
        degrees: float = 25,
    ) -> None:
        """Hold these codes in view together, or with none leave the view empty."""
        picture = view([label(text, symbology) for text in texts], self._frames, degrees)
        jpeg = cv2.imencode(".jpg", picture)[1].tobytes()
        for _ in range(round(seconds * _PROFILE.frames_per_second)):
            self._frames += 1
            # Renamed into place, so that the reader never meets half a file.
            partial = self.folder / "frame.partial"
            partial.write_bytes(jpeg)
            partial.rename(self.folder / f"{self._frames:06d}.jpg")

    def present(self, text: str, symbology: Format = Format.CODE_128) -> None:
        """Show one code and take it away again, as a person does."""
        self.show(text, symbology=symbology)
        self.show(seconds=0.5)
