"""Runs the browser on a machine's own display, and keeps the page in it alive.

It asks the page through Chromium's DevTools pipe, which opens no port. A browser that does not
answer is ended, and systemd then starts the display afresh.
"""

import fcntl
import json
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import quote, urlsplit

_CHROMIUM = (
    "chromium --kiosk --ozone-platform=wayland --user-data-dir=/run/tagtrail-kiosk --no-first-run "
    "--noerrdialogs --password-store=basic --disable-background-networking --disable-pinch "
    "--disable-component-update --disable-features=Translate --hide-crash-restore-bubble "
    "--autoplay-policy=no-user-gesture-required"
)
_WAITING = "data:text/html," + quote(
    '<body style="margin:0;height:100vh;display:grid;place-content:center;text-align:center;'
    'background:#111;color:#fff;font:5vw sans-serif"><b>TagTrail is starting</b>'
    '<p style="font-size:3vw">If this stays, switch off and on again, and use paper meanwhile.'
)
# A page's scripts say each second whether it is live, so a working one is heard at once.
_LOOK = """new Promise((answer) => {
  if (location.protocol !== "http:" || !document.body?.innerText.trim()) return answer(false);
  if (!document.querySelector("script[src$='/shared/page.js']")) return answer(true);
  const watcher = new MutationObserver(() => { watcher.disconnect(); answer(true); });
  watcher.observe(document.body, {attributeFilter: ["data-link"]});
})"""
# How long a page may stay dead. A slow machine gets as long as its page last took to load.
_LEAST_PATIENCE_S, _MOST_PATIENCE_S = 8.0, 240.0
_BETWEEN_LOOKS_S = 2.0


class BrowserGoneError(Exception):
    pass


class Browser:
    def __init__(self, pid: int, commands: int, answers: int) -> None:
        self.pid = pid
        self._commands, self._answers = commands, answers
        self._asked, self._unread = 0, b""
        self.tab = ""

    def ask(self, method: str, wait_s: float, session: str = "", **given: object) -> Any:
        """None if it refuses, or does not answer in time."""
        self._asked += 1
        message = {"id": self._asked, "method": method, "params": given}
        message |= {"sessionId": session} if session else {}
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        deadline = time.monotonic() + wait_s
        while select.select([self._answers], [], [], max(deadline - time.monotonic(), 0))[0]:
            if not (received := os.read(self._answers, 65536)):
                raise BrowserGoneError("the browser has ended")
            *whole, self._unread = (self._unread + received).split(b"\0")
            for answer in map(json.loads, whole):
                if answer.get("id") == self._asked:
                    return answer.get("result")
        return None

    def open(self, address: str, wait_s: float) -> None:
        """In a new tab, since a hung one would not leave its page."""

        def do(method: str, **given: object) -> Any:
            if (result := self.ask(f"Target.{method}", wait_s, "", **given)) is None:
                raise BrowserGoneError("the browser does not answer")
            return result

        old = [each for each in do("getTargets")["targetInfos"] if each["type"] == "page"]
        new = do("createTarget", url=address)["targetId"]
        self.tab = do("attachToTarget", targetId=new, flatten=True)["sessionId"]
        for tab in old:
            self.ask("Target.closeTarget", wait_s, targetId=tab["targetId"])

    def page_works(self, wait_s: float) -> bool:
        answer = self.ask("Runtime.evaluate", wait_s, self.tab, expression=_LOOK, awaitPromise=True)
        return bool(answer and answer["result"].get("value"))


@contextmanager
def started(command: Sequence[str]) -> Iterator[Browser]:
    (its_commands, commands), (answers, its_answers) = os.pipe(), os.pipe()
    # Chromium wants them as 3 and 4, which must be free in the shell that puts them there.
    its_own = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5) for end in (its_commands, its_answers)]
    placing = 'exec "$@" 3<&{} 4>&{}'.format(*its_own)
    process = subprocess.Popen(
        ["bash", "-c", placing, "bash", *command, "--remote-debugging-pipe", _WAITING],
        pass_fds=its_own,
        process_group=0,
    )
    for end in (its_commands, its_answers, *its_own):
        os.close(end)
    try:
        yield Browser(process.pid, commands, answers)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        os.close(commands)
        os.close(answers)


def _is_served(page: str) -> bool:
    with closing(HTTPConnection(urlsplit(page).netloc, timeout=_LEAST_PATIENCE_S)) as connection:
        try:
            connection.request("GET", "/healthz")
            connection.getresponse()
        except (OSError, HTTPException):
            return False
    return True


def keep_showing(browser: Browser, page: str, least_s: float = _LEAST_PATIENCE_S) -> Iterator[bool]:
    """Says after each look whether the page works. One that only lacks its server does."""
    patience_s, opening_s = least_s, _MOST_PATIENCE_S
    while True:
        if not _is_served(page):
            browser.open(_WAITING, opening_s)
            while not _is_served(page):
                yield False
        browser.open(page, opening_s)
        opened = seen = time.monotonic()
        has_worked = False
        while (left_s := seen + patience_s - time.monotonic()) > 0:
            if works := browser.page_works(left_s):
                seen = time.monotonic()
                if not has_worked:
                    patience_s, has_worked = max(seen - opened, least_s), True
                    print(f"the page is up, after {seen - opened:.0f} s", flush=True)
            yield works
        print(f"the page has been dead for {patience_s:.0f} s; opening it again", flush=True)
        if has_worked:
            opening_s = patience_s
        else:
            patience_s = min(2 * patience_s, _MOST_PATIENCE_S)


def main(page: str) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        with started(_CHROMIUM.split()) as browser:
            for _ in keep_showing(browser, page):
                time.sleep(_BETWEEN_LOOKS_S)
    except (BrowserGoneError, BrokenPipeError) as error:
        sys.exit(f"starting the display again: {error}")


if __name__ == "__main__":
    main(sys.argv[1])
