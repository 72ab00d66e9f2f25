"""Serves the page of `tagtrail setup` on loopback, until it is told to stop."""

import os
import secrets
import sys
import tempfile
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path

import uvicorn

from station.kit.folder import Kit, holds_kit
from station.runtime import startup, threads
from station.sync import sockets
from station.web.setup.app import create_setup_app


def run_setup(folder: Path, port: int, *, open_browser: bool) -> None:
    stop = startup.stop_request()
    if holds_kit(folder):
        with Kit.changing(folder) as kit:
            kit.renew_browsers_file()
    key = secrets.token_hex(16)
    config = uvicorn.Config(
        create_setup_app(folder, key),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    with ExitStack() as stack:
        listening = stack.enter_context(sockets.listen(sockets.LOOPBACK, port, "--http-port"))
        url = f"http://{sockets.own_address(listening)}/{key}/"
        threads.start_loops(
            stack,
            {"web": lambda: server.run([listening])},
            lambda: setattr(server, "should_exit", True),
        )
        print(
            f"Set-up: {url}\nThat link opens the kit, so show it to nobody. Ctrl+C ends this.",
            flush=True,
        )
        if open_browser and _has_display():
            with suppress(OSError):
                door = _door_to(stack, url)
                # Some browsers return only when they are closed.
                threads.start_loops(stack, {"browser": lambda: _open(door)}, lambda: None)
        stop.wait()


def _has_display() -> bool:
    """Otherwise a text browser would take the terminal."""
    named = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    return named or sys.platform == "darwin"


def _door_to(stack: ExitStack, url: str) -> Path:
    """A private file that leads on, since any user can read a browser's command line.

    A browser from a snap can read only the visible files of the home folder.
    """
    descriptor, name = tempfile.mkstemp(".html", "tagtrail-setup-", Path.home())
    door = Path(name)
    stack.callback(door.unlink, missing_ok=True)
    with os.fdopen(descriptor, "w") as file:
        file.write(f'<meta http-equiv="refresh" content="0;url={url}"><a href="{url}">Set-up</a>')
    return door


def _open(door: Path) -> None:
    webbrowser.open(door.as_uri())
