"""The test stands where systemd would, at the other end of NOTIFY_SOCKET."""

import re
import socket
import sqlite3
import threading
from contextlib import ExitStack, closing, suppress

import pytest

from station.runtime import threads
from station.runtime.serving import start_serving
from station.sync import liveness, sockets
from station.sync.broker import EmbeddedBroker
from station.web.services import Services
from tests.support.site import start_together
from tests.support.system import wait_until


class Manager:
    def __init__(self, site, process):
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        site.on_close(self._socket.close)
        # An empty name has the kernel choose an abstract one.
        self._socket.bind("")
        name = self._socket.getsockname()[1:].decode()
        process.environment = {"NOTIFY_SOCKET": f"@{name}", "WATCHDOG_USEC": "1000000"}

    def next(self, within_s=60):
        self._socket.settimeout(within_s)
        with suppress(TimeoutError):
            return self._socket.recv(100).decode()
        return None


def test_reports_stop_while_the_work_is_stuck_though_the_process_lives(site):
    collector, station = site.collector(start=False), site.station("treatment", start=False)
    managers = [Manager(site, collector), Manager(site, station)]
    start_together(collector, station)
    for manager in managers:
        assert [manager.next(), manager.next()] == ["READY=1", "WATCHDOG=1"]

    # As a disk that does not answer would: the scan's write waits, and all else waits for it.
    with closing(sqlite3.connect(station.data / "journal.sqlite", timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        station.scanner.scan("A100")
        wait_until(
            lambda: re.search("stuck: follower, .*serial-line", station.log()),
            "the watchdog to notice",
        )
        wait_until(lambda: managers[1].next(within_s=1) is None, "four reports to be left out")
    assert managers[1].next() == "WATCHDOG=1"

    for process, manager in zip((collector, station), managers, strict=True):
        process.process.terminate()
        wait_until(lambda manager=manager: manager.next() == "STOPPING=1")


@pytest.fixture
def _own_registry(monkeypatch):
    monkeypatch.setattr(liveness, "_progress", {})


@pytest.mark.usefixtures("_own_registry")
def test_a_loop_that_died_is_stuck_but_one_that_ended_or_a_failed_task_is_not():
    with liveness.watched_loop():
        assert liveness.stuck(60) == []
    with suppress(ValueError), liveness.watched_task():
        raise ValueError
    assert liveness.stuck(-1) == []
    with suppress(ValueError), liveness.watched_loop():
        raise ValueError
    assert liveness.stuck(-1) == [threading.current_thread().name]


def test_the_broker_and_the_web_server_are_watched_for_as_long_as_they_run(desk):
    # Other tests' servers may still run in this process.
    others = liveness.stuck(-1)
    with ExitStack() as stack:
        threads.start(stack, "broker", EmbeddedBroker(sockets.listen(sockets.LOOPBACK, 0, "")))
        start_serving(stack, Services(desk.node), sockets.listen(sockets.LOOPBACK, 0, ""))
        wait_until(lambda: liveness.stuck(-1) == sorted([*others, "broker", "web"]))
    # A standby that stands down must not be restarted for it.
    wait_until(lambda: liveness.stuck(-1) == others)
