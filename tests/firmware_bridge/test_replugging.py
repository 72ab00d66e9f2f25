"""A node that has just appeared is root's alone, until udev gives it to its group."""

import ctypes
import os
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from firmware_bridge import reads
from firmware_bridge.discovery import UsbBus
from firmware_bridge.drivers.factory import make_driver
from firmware_bridge.profiles import load_catalogue
from firmware_bridge.specs import parse_spec


@contextmanager
def unprivileged():
    """For this thread's files only."""
    libc, user = ctypes.CDLL(None), os.geteuid()
    libc.setfsuid(user or 65534)
    try:
        yield
    finally:
        libc.setfsuid(user)


@pytest.mark.parametrize("profile", ["serial-line", "keyboard-wedge", "hid-pos"])
def test_a_replug_is_not_taken_for_a_missing_permission(profile, monkeypatch):
    ends = os.openpty()
    node = Path(os.ttyname(ends[1]))
    node.chmod(0)
    driver = make_driver(parse_spec(f"{profile}:{node}", load_catalogue()), UsbBus())

    def complaint(settling_s):
        monkeypatch.setattr(reads, "_SETTLING_S", settling_s)
        with closing(driver), pytest.raises(reads.ReaderDownError) as down, unprivileged():
            driver.open()
        return str(down.value)

    pytest.importorskip("evdev")
    try:
        assert complaint(3600) == f"{node} has just been plugged in; wait a moment"
        assert complaint(0).startswith(f"no permission to use {node}; ")
    finally:
        os.close(ends[0]), os.close(ends[1])
