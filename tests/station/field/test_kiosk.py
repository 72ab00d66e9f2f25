"""The kiosk's keeper with a real browser and collector. tests/boot shows it on a display."""

import os
import signal
from contextlib import suppress

import httpx
import psutil
import pytest

from station.field import kiosk
from tests.support.system import program, wait_until


def test_the_board_comes_back_from_a_white_crashed_or_hung_page(agency, tmp_path):
    collector = agency.collector("--own-screen")
    page = f"{collector.url.replace('https:', 'http:').rstrip('/')}/board"
    for headers in ({"X-Forwarded-For": "10.0.0.9"}, {"Host": "tagtrail.local"}):
        assert httpx.get(page, headers=headers, trust_env=False).status_code == 307
    command = [
        program("chromium-headless-shell", "chromium-headless-shell"),
        *("--disable-gpu", "--no-proxy-server", f"--user-data-dir={tmp_path / 'profile'}"),
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]

    def signal_all(number, sign):
        for process in psutil.Process(browser.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if sign in " ".join(process.cmdline()):
                    process.send_signal(number)

    def evaluate(expression):
        answer = browser.ask("Runtime.evaluate", 60, browser.tab, expression=expression)
        return answer["result"].get("value")

    with kiosk.started(command) as browser:
        looks = kiosk.keep_showing(browser, page, least_s=2)
        for fault in (
            lambda: evaluate("document.body.replaceChildren()"),
            lambda: signal_all(signal.SIGKILL, "--type=renderer"),
            lambda: signal_all(signal.SIGSTOP, "--type=renderer"),
        ):
            wait_until(lambda: next(looks), "the board")
            broken = browser.tab
            fault()
            wait_until(lambda: next(looks) and browser.tab != broken, "a new tab")  # noqa: B023
            assert evaluate("location.href").startswith(page)
        os.killpg(browser.pid, signal.SIGKILL)
        with pytest.raises((kiosk.BrowserGoneError, BrokenPipeError)):
            wait_until(lambda: next(looks) is None, "the keeper to give up")
