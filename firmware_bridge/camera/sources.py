"""Where frames come from. Every source hands over grey pictures and keeps no queue."""

import logging
import os
import re
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol

import cv2
import numpy as np
from cv2.typing import MatLike
from PIL import Image

from firmware_bridge.camera.photos import PhotoError, colour_picture, grey_picture, photo_file
from firmware_bridge.camera.settings import CameraSettings
from firmware_bridge.reads import ReaderDownError

_log = logging.getLogger(__name__)

_PI_CAMERA = "picamera"
_IMAGE_SUFFIXES = frozenset({".jpg", ".jpeg", ".png", ".webp", ".bmp", ".tif", ".tiff", ".pgm"})
# Cameras take a few seconds to start; after this long without a picture one has hung.
_SILENCE_S = 6.0
_CLOSE_S = 2.0
# A file that changed this recently may be still being written.
_WRITING_S = 1.0

# The grey picture, and how to make it in colour, which few frames are asked for.
_Shot = tuple[MatLike, Callable[[], Image.Image]]
_Pictures = Generator[_Shot | None, None, None]


@dataclass(frozen=True, slots=True)
class Frame:
    # None when a recording has run out: an empty view.
    grey: MatLike | None
    time_s: float
    in_colour: Callable[[], Image.Image] | None = None

    @classmethod
    def of(cls, shot: _Shot | None, time_s: float) -> "Frame":
        return cls(shot[0], time_s, shot[1]) if shot else cls(None, time_s)


class Source(Protocol):
    def open(self) -> None: ...

    def take(self, timeout_s: float) -> Frame | None: ...

    def close(self) -> None: ...


def source_for(device: str | None, settings: CameraSettings) -> Source:
    """Look at what `device` is now: it may have been plugged in or created since the last try."""
    device = device or "0"
    name, _, number = device.partition(":")
    if name == _PI_CAMERA and (number or "0").isdecimal():
        return _Newest(lambda: _pi_camera(int(number or 0), settings))
    path = Path(device)
    if device.isdecimal() or path.is_char_device():
        return _Newest(lambda: _usb_camera(device, settings))
    if path.is_dir():
        return _Folder(path, settings.frames_per_second)
    if path.is_file():
        return _Newest(lambda: _video(path))
    raise ReaderDownError(
        f"there is no camera, video or folder at {device}; plug the camera in or correct the path"
    )


class _Newest:
    """Drains a stream on a thread of its own, so that the picture taken is always the latest."""

    def __init__(self, pictures: Callable[[], _Pictures]) -> None:
        self._pictures = pictures
        self._changed = threading.Condition()
        self._frame: Frame | None = None
        self._failure: ReaderDownError | None = None
        self._heard_s = time.monotonic()
        self._closing = False
        self._thread = threading.Thread(target=self._drain, name="camera", daemon=True)

    def open(self) -> None:
        self._thread.start()
        with self._changed:
            self._changed.wait_for(self._has_news, _SILENCE_S)
            self._check()

    def take(self, timeout_s: float) -> Frame | None:
        with self._changed:
            self._changed.wait_for(self._has_news, timeout_s)
            self._check()
            frame, self._frame = self._frame, None
        return frame

    def close(self) -> None:
        self._closing = True
        self._thread.join(_CLOSE_S)

    def _has_news(self) -> bool:
        return bool(self._frame or self._failure)

    def _check(self) -> None:
        if self._frame:
            return
        if self._failure:
            raise self._failure
        if time.monotonic() - self._heard_s >= _SILENCE_S:
            raise ReaderDownError("the camera sends no pictures; unplug it and plug it in again")

    def _drain(self) -> None:
        failure = None
        try:
            with closing(self._pictures()) as pictures:
                for shot in pictures:
                    if self._closing:
                        return
                    with self._changed:
                        self._heard_s = time.monotonic()
                        # The end of a recording must not wipe out its last picture unseen.
                        if shot is not None or self._frame is None:
                            self._frame = Frame.of(shot, self._heard_s)
                        self._changed.notify()
        except ReaderDownError as error:
            failure = error
        except Exception as error:  # OpenCV and libcamera document no narrower type.
            cause = " ".join(str(error).split())
            failure = ReaderDownError(f"the camera failed ({cause}); check its cable")
        with self._changed:
            self._failure = failure
            self._changed.notify()


def _capture(target: int | str) -> cv2.VideoCapture:
    # Both libraries would print several lines at each retry; our own message says it in one.
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    if opencv_logging := getattr(cv2.utils, "logging", None):
        opencv_logging.setLogLevel(opencv_logging.LOG_LEVEL_SILENT)
    return cv2.VideoCapture(target)


def _as_image(picture: MatLike, conversion: int, width: int | None = None) -> Image.Image:
    return Image.fromarray(np.ascontiguousarray(cv2.cvtColor(picture, conversion)[:, :width]))


def _shots(capture: cv2.VideoCapture) -> Iterator[_Shot]:
    while True:
        ok, picture = capture.read()
        if not ok:
            return
        if picture.ndim == 3:
            grey = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)
            yield grey, partial(_as_image, picture, cv2.COLOR_BGR2RGB)
        else:
            yield picture, partial(_as_image, picture, cv2.COLOR_GRAY2RGB)


def _usb_camera(device: str, settings: CameraSettings) -> _Pictures:
    capture = _capture(int(device) if device.isdecimal() else str(Path(device).resolve()))
    try:
        if not capture.isOpened():
            raise ReaderDownError(
                f"cannot open camera {device}; plug it in, close other programs that use it, "
                "and add this user to the group video"
            )
        # Uncompressed 720p exceeds USB 2, so cameras would fall back to a few frames a second.
        capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, settings.width)
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, settings.height)
        yield from _shots(capture)
        raise ReaderDownError(f"camera {device} stopped sending pictures; plug it in again")
    finally:
        capture.release()


def _pi_camera(number: int, settings: CameraSettings) -> _Pictures:
    try:
        from picamera2 import Picamera2
    except ImportError as error:
        raise ReaderDownError(
            "the Pi camera needs picamera2; run 'sudo apt install python3-picamera2' and use a "
            "virtual environment made with --system-site-packages"
        ) from error
    except ValueError as error:  # What a module built for another NumPy raises.
        raise ReaderDownError(
            "picamera2 needs the system's own NumPy; run: pip uninstall numpy && "
            "pip install 'opencv-python-headless<4.12'"
        ) from error
    if number >= len(Picamera2.global_camera_info()):
        raise ReaderDownError(f"Pi camera {number} is not there; power off and check its ribbon")
    with closing(Picamera2(number)) as camera:
        stream = {"size": (settings.width, settings.height), "format": "YUV420"}
        camera.configure(camera.create_video_configuration(main=stream))
        if "AfMode" in camera.camera_controls:
            camera.set_controls({"AfMode": 2})  # libcamera's AfModeEnum.Continuous
        width, height = camera.camera_configuration()["main"]["size"]
        camera.start()
        while True:
            # YUV420 begins with the grey plane, whose rows may be padded.
            planes = camera.capture_array("main")
            grey = np.ascontiguousarray(planes[:height, :width])
            yield grey, partial(_as_image, planes, cv2.COLOR_YUV2RGB_I420, width)


def _video(path: Path) -> _Pictures:
    """Plays once, in real time, and then shows an empty view."""
    capture = _capture(str(path.resolve()))
    try:
        rate = capture.get(cv2.CAP_PROP_FPS)
        interval_s = 1 / rate if 1 <= rate <= 240 else 1 / 30
        due_s = None
        for shot in _shots(capture):
            yield shot
            due_s = (due_s or time.monotonic()) + interval_s
            time.sleep(max(0.0, due_s - time.monotonic()))
    finally:
        capture.release()
    if due_s is None:
        raise ReaderDownError(f"{path} is not a video that can be played; use an MP4 or AVI file")
    while True:
        yield None
        time.sleep(interval_s)


class _Folder:
    """Each image is one frame, in name order; images added later follow.

    Time stands still between frames, so a folder gives the same scans on a machine of any speed.
    """

    def __init__(self, path: Path, frames_per_second: float) -> None:
        self._path = path
        self._interval_s = 1 / frames_per_second
        self._time_s = time.monotonic()
        self._shown: set[tuple[str, int]] = set()

    def open(self) -> None:
        self._waiting()

    def take(self, timeout_s: float) -> Frame | None:
        self._time_s += self._interval_s
        return Frame.of(self._next_picture(), self._time_s)

    def close(self) -> None:
        """Nothing is held open."""

    def _waiting(self) -> set[tuple[str, int]]:
        present = set()
        try:
            for file in self._path.iterdir():
                if file.suffix.lower() in _IMAGE_SUFFIXES and not file.name.startswith("."):
                    with suppress(FileNotFoundError):
                        present.add((file.name, file.stat().st_mtime_ns))
        except OSError as error:
            raise ReaderDownError(
                f"cannot read the folder {self._path}: {error.strerror}; check the path"
            ) from error
        self._shown &= present
        return present - self._shown

    def _next_picture(self) -> _Shot | None:
        if not (waiting := self._waiting()):
            return None
        name, changed_ns = entry = min(waiting, key=lambda entry: _in_counting_order(entry[0]))
        try:
            picture = np.asarray(grey_picture(file := photo_file(self._path / name)))
        except PhotoError as error:
            if abs(time.time() - changed_ns / 1e9) > _WRITING_S:
                _log.warning("camera: skipped %s: %s", name, error)
                self._shown.add(entry)
            return None
        self._shown.add(entry)
        return picture, partial(colour_picture, file, max(picture.shape))


def _in_counting_order(name: str) -> str:
    """So that 9.png comes before 10.png."""
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), name)
