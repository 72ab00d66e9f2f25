import os
import shutil
import sys
import threading
from types import SimpleNamespace

import cv2
import numpy as np
import psutil
import pytest

from firmware_bridge.camera.driver import CameraDriver
from firmware_bridge.camera.settings import CameraSettings, Format
from firmware_bridge.camera.sources import source_for
from firmware_bridge.reads import Read, ReaderDownError, ReaderSetupError
from simulators.camera import SimulatedCamera
from tests.support.pictures import LICENCE, encoded, picture
from tests.support.system import wait_until


@pytest.fixture
def opened():
    drivers = []

    def open_driver(device):
        drivers.append(CameraDriver(str(device), CameraSettings(), None))
        drivers[-1].open()
        return drivers[-1]

    yield open_driver
    for driver in drivers:
        driver.close()


def reads_until(driver, text):
    reads = []
    wait_until(lambda: reads.extend(driver.poll(0.2)) or Read(text) in reads, text)
    return reads


def write_video(path, frames):
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), 30, frames[0].shape[::-1])
    for frame in frames:
        writer.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))
    writer.release()
    return path


def test_a_folder_plays_in_order_and_follows_new_images(tmp_path, opened):
    camera = SimulatedCamera(tmp_path)
    camera.show("A100", seconds=0.3, symbology=Format.CODE_39)
    driver = opened(tmp_path)
    assert reads_until(driver, "A100") == [Read("A100")]
    camera.show(LICENCE, seconds=0.3, symbology=Format.PDF417)
    camera.show("A101", seconds=0.1)
    assert reads_until(driver, "A101") == [Read(LICENCE), Read("A101")]


def test_a_folder_counts_by_number_and_skips_what_is_no_image(tmp_path, opened, caplog):
    (tmp_path / "8.png").write_text("no image")
    os.utime(tmp_path / "8.png", (0, 0))
    (tmp_path / "notes.txt").write_text("drill")
    (tmp_path / "9.png").write_bytes(encoded(picture("A109")))
    (tmp_path / "10.JPG").write_bytes(encoded(picture("A110"), "JPEG"))
    assert reads_until(opened(tmp_path), "A110") == [Read("A109"), Read("A110")]
    assert "skipped 8.png" in caplog.text


def test_a_tag_still_in_view_after_a_reconnection_is_not_scanned_again(tmp_path, opened):
    folder = tmp_path / "frames"
    SimulatedCamera(folder).show("A100", seconds=0.1)
    driver = opened(folder)
    reads_until(driver, "A100")
    shutil.rmtree(folder)
    with pytest.raises(ReaderDownError, match="cannot read the folder"):
        driver.poll(1)
    camera = SimulatedCamera(folder)
    camera.show("A100", seconds=0.1)
    camera.show("A101", seconds=0.1)
    driver.open()
    assert reads_until(driver, "A101") == [Read("A101")]


def test_a_video_is_read_and_then_shows_an_empty_view(tmp_path, opened):
    driver = opened(write_video(tmp_path / "tag.avi", [np.asarray(picture("A100"))] * 6))
    assert reads_until(driver, "A100") + driver.poll(0.5) == [Read("A100")]


def test_a_slow_reader_gets_the_newest_frame_and_no_backlog(tmp_path):
    shades = [np.full((120, 160), shade, np.uint8) for shade in range(0, 201, 20)]
    source = source_for(str(write_video(tmp_path / "fade.avi", shades)), CameraSettings())
    source.open()
    try:
        wait_until(lambda: not _is_open(tmp_path / "fade.avi"), "the video to end")
        assert source.take(5).grey.mean() == pytest.approx(200, abs=4)
        assert source.take(5).grey is None
    finally:
        source.close()


def _is_open(path):
    return str(path) in [file.path for file in psutil.Process().open_files()]


def test_what_is_no_camera_is_named(tmp_path, opened):
    (tmp_path / "notes.mp4").write_text("no video")
    for device, cause in [
        (tmp_path / "video9", "no camera, video or folder"),
        (tmp_path / "notes.mp4", "not a video"),
        ("63", "cannot open camera 63"),
    ]:
        with pytest.raises(ReaderDownError, match=cause):
            opened(device)


def test_missing_libraries_are_named(opened, monkeypatch):
    monkeypatch.setitem(sys.modules, "picamera2", None)
    with pytest.raises(ReaderDownError, match="apt install python3-picamera2"):
        opened("picamera")
    monkeypatch.setitem(sys.modules, "cv2", None)
    with pytest.raises(ReaderSetupError, match=r"tagtrail\[camera\]"):
        opened("0")


class PiCamera:
    """Stands in for picamera2.Picamera2, which needs the hardware. Its rows are padded too."""

    def __init__(self):
        self.camera_controls = {"AfMode": (0, 2, 0)}
        self.controls = {}
        self.ribbon_in = True
        self.closed = threading.Event()
        self._yuv = np.pad(np.asarray(picture("A100")), ((0, 360), (0, 64)))

    def __call__(self, number):
        return self

    def global_camera_info(self):
        return [{"Model": "imx708"}]

    def create_video_configuration(self, main):
        return {"main": main}

    def configure(self, configuration):
        self._configuration = configuration

    def camera_configuration(self):
        return self._configuration

    def set_controls(self, controls):
        self.controls |= controls

    def start(self):
        assert self._configuration["main"]["format"] == "YUV420"

    def capture_array(self, name):
        self.closed.wait(1 / 30)
        if not self.ribbon_in:
            raise RuntimeError("Camera frontend has timed out!")
        return self._yuv

    def close(self):
        self.closed.set()


def test_the_pi_camera_is_focused_read_and_released_when_it_fails(opened, monkeypatch):
    camera = PiCamera()
    monkeypatch.setitem(sys.modules, "picamera2", SimpleNamespace(Picamera2=camera))
    with pytest.raises(ReaderDownError, match="Pi camera 1 is not there"):
        opened("picamera:1")
    driver = opened("picamera")
    assert reads_until(driver, "A100") == [Read("A100")]
    assert camera.controls == {"AfMode": 2}
    camera.ribbon_in = False
    with pytest.raises(ReaderDownError, match="timed out"):
        reads_until(driver, "A101")
    assert camera.closed.is_set()
