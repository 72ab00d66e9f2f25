"""Puts a station's parts together, and runs them until it is told to stop."""

import json
import logging
import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from station.checkpoint.checkpoint import Post
from station.checkpoint.feedback import Feedback
from station.checkpoint.running import Hardware, Station
from station.cli import lifetime
from station.incident.cards import checked_code
from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.incident.tags import TagRules
from station.journal.node import Node
from station.journal.projection import keep_open, keep_receiving
from station.sync.address import DEFAULT_PORT, Address, parse_brokers
from station.sync.link import LinkSettings
from station.sync.sockets import LOOPBACK

_log = logging.getLogger(__name__)

_USUAL_HTTP_PORT = 8081


@dataclass(frozen=True)
class StationOptions:
    data: Path
    name: str
    role: Role
    hospital: str | None
    brokers: list[str]
    hardware: Hardware
    tag_patterns: list[str]
    http_port: int | None
    listen: str
    as_json: bool


def run_station(options: StationOptions) -> None:
    stop = lifetime.stop_request()
    name, post = lifetime.checked_name(options.name), _post(options.role, options.hospital)
    rules = TagRules(options.tag_patterns)
    brokers = parse_brokers(options.brokers) or [Address(LOOPBACK, DEFAULT_PORT)]
    lifetime.require_loopback(options.listen)
    with ExitStack() as stack:
        keep = keep_receiving if post.hospital else keep_open
        node = stack.enter_context(Node.running(options.data, name, keep=keep))
        listening = lifetime.web_socket(options.listen, options.http_port, _USUAL_HTTP_PORT)
        station = Station(node, post, rules, options.hardware, LinkSettings(lambda: brokers))
        station.screen_url = lifetime.url_of(listening)
        _log.info("screen: %s", station.screen_url)
        printer = _Printer(options.as_json)
        station.on_feedback(printer.feedback)
        stack.callback(station.stop)
        station.start()
        printer.ready(f"Station {name} is ready to scan at {post.place}.")

        # The web server is slow to import, and scanning need not wait for it.
        from station.web.server import WebServer
        from station.web.services import Services

        web = WebServer(Services(node, station=station), listening)
        web.start()
        stack.callback(web.stop)
        lifetime.settle_memory()
        stop.wait()


def _post(role: Role, hospital: str | None) -> Post:
    if role is Role.HOSPITAL and hospital is None:
        raise RefusedError("a hospital station must know its hospital; add --hospital CODE")
    if role is not Role.HOSPITAL and hospital is not None:
        raise RefusedError("--hospital goes with --role hospital only; remove one of them")
    return Post(role, None if hospital is None else checked_code(hospital))


class _Printer:
    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._lock = threading.Lock()
        self._ready = threading.Event()

    def ready(self, words: str) -> None:
        self._print({"event": "ready"}, words)
        self._ready.set()

    def feedback(self, feedback: Feedback) -> None:
        self._ready.wait()
        outcome = "NOT RECORDED" if feedback.kind == "rejected" else feedback.outcome.upper()
        about = feedback.tag or feedback.card or ""
        self._print(feedback.as_json(), f"{outcome:12} {about:14} {feedback.in_words()}")

    def _print(self, line: dict[str, object], words: str) -> None:
        # The station goes on scanning when nobody reads its output.
        with self._lock, suppress(OSError):
            print(json.dumps(line) if self._as_json else words, flush=True)
