"""What the demo's officers do in a browser, as the requests that their pages would send."""

import json
from collections.abc import Callable
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlencode, urlsplit

from simulators.processes import PATIENCE_S, ProcessError
from simulators.scene import eventually


class RefusedRequestError(Exception):
    """A visitor may have done the same on the board, or something that stands in its way."""


class BoardClient:
    """A path without a leading slash is within the incident."""

    def __init__(self, url: str, incident: str) -> None:
        self._address = urlsplit(url).netloc
        self.incident = incident

    def get(self, path: str, **query: str) -> Any:
        return self.send("GET", f"{path}?{urlencode(query)}", None)

    def post(self, path: str, **body: object) -> str:
        """Returns the answer in words."""
        done = self.send("POST", path, body)
        return " ".join([done["message"], *done.get("warnings", ())])

    @staticmethod
    def wait_until(has_come: Callable[[], object]) -> None:
        """For the scans that an officer has heard of by radio to reach the board."""
        eventually(has_come, 30, 0.05)

    def send(self, method: str, path: str, body: object) -> Any:
        within = "" if path.startswith("/") else f"/incidents/{self.incident}/"
        connection = HTTPConnection(self._address, timeout=PATIENCE_S)
        try:
            text = None if body is None else json.dumps(body)
            headers = {"Content-Type": "application/json"} if text else {}
            connection.request(method, f"/api/v1{within}{path}", text, headers)
            response = connection.getresponse()
            answer = json.loads(response.read() or "null")
        except (OSError, HTTPException) as error:
            raise ProcessError(f"the board does not answer ({error})") from error
        finally:
            connection.close()
        if response.status >= 400:
            raise RefusedRequestError(answer["detail"])
        return answer
