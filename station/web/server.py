"""Serves the application on a thread of its own."""

import socket
import threading

import uvicorn

from station.web.app import create_app
from station.web.services import Services


class WebServer:
    def __init__(self, services: Services, listening: socket.socket) -> None:
        self._app = create_app(services)
        # Addresses can hold names that were searched for, so requests are not logged.
        config = uvicorn.Config(
            self._app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(
            target=self._server.run, args=([listening],), name="web", daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._app.state.changes.close()
        self._server.should_exit = True
        self._thread.join(timeout=3)
