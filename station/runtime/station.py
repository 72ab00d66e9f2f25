"""Puts a station's parts together, and runs them until it is told to stop."""

import json
import logging
import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from station.checkpoint.checkpoint import Post
from station.checkpoint.feedback import Feedback
from station.checkpoint.post import name_for
from station.checkpoint.running import Hardware, Station
from station.collector.promotion import Promotion
from station.exchange.mllp import parse_receivers
from station.incident.cards import SCENE_ROLES, checked_code
from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.incident.tags import TagRules
from station.journal.database import JournalError
from station.journal.node import Node
from station.journal.projection import keep_at_scene, keep_receiving
from station.runtime import startup, threads, watchdog
from station.runtime.registration_feeds import feeds_from
from station.runtime.standby import Standby
from station.sync.address import DEFAULT_PORT, DEFAULT_TLS_PORT, Address
from station.sync.link import LinkSettings
from station.sync.sockets import LOOPBACK

if TYPE_CHECKING:
    from station.kit.enrolment import Enrolment

_log = logging.getLogger(__name__)

_USUAL_HTTP_PORT = 8081


@dataclass(frozen=True)
class StationOptions:
    data: Path
    name: str | None
    exposure: startup.Exposure
    role: Role | None
    hospital: str | None
    brokers: list[str]
    hardware: Hardware
    tag_patterns: list[str]
    as_json: bool
    standby: bool
    # For when a standby has taken over.
    mqtt_port: int | None
    upstream: list[str]
    hl7: list[str]
    hl7_listen: list[str]
    place: str | None = None


def run_station(options: StationOptions) -> None:
    stop, exposure = startup.stop_request(), options.exposure
    enrolment, web_tls = startup.credentials(exposure)
    name = startup.own_name(options.name, enrolment)
    post = (
        _enrolled_post(options, enrolment) if enrolment else _post(options.role, options.hospital)
    )
    post = replace(post, name=name_for(post.role, options.place))
    rules, standby = TagRules(options.tag_patterns), _is_standby(options, post, enrolment)
    upstream = startup.brokers_from(options.upstream, enrolled=enrolment is not None)
    receivers = parse_receivers(options.hl7)
    feeds = feeds_from(options.hl7_listen, receivers)
    brokers = startup.brokers_from(options.brokers, enrolled=enrolment is not None) or [
        Address(LOOPBACK, DEFAULT_TLS_PORT if enrolment else DEFAULT_PORT)
    ]
    with ExitStack() as stack:
        keep = keep_receiving if post.hospital else keep_at_scene
        node = stack.enter_context(Node.running(options.data, name, keep=keep))
        with suppress(JournalError):
            Promotion(node).offer(standby)
        member = startup.join(enrolment, node)
        if member:
            member.introduce(everyone=False)
        listening = startup.web_socket(exposure, _USUAL_HTTP_PORT)
        finder = member.finder(brokers, exposure.listen) if member else None
        station = Station(
            node,
            post,
            rules,
            options.hardware,
            (member.station_link if member else LinkSettings)(finder or (lambda: brokers)),
            allowed_roles=_allowed_roles(enrolment, standby),
            allowed_hospital=enrolment.machine.hospital if enrolment else None,
            standby=standby,
        )
        station.screen_url = startup.url_of(listening, enrolment)
        _log.info("screen: %s", station.screen_url)
        printer = _Printer(options.as_json)
        station.on_feedback(printer.feedback)
        station.checkpoint.resume()
        threads.start_pump(stack, "follower", station.follower)
        stack.callback(station.readers.stop)
        station.readers.start()
        printer.ready(f"Station {name} is ready to scan at {station.checkpoint.post.place}.")

        if member and finder:
            threads.start(stack, "mdns search", finder)
            threads.start(stack, "mdns announce", member.station_announcer(exposure.listen))

        # The web server is slow to import, and scanning need not wait for it.
        from station.runtime.readiness import start_readiness
        from station.runtime.serving import start_serving
        from station.web.services import Services

        services = Services(node, station=station, tag_rules=rules)
        start_readiness(stack, services, member, exposure.web_certificate, options.hardware)
        start_serving(stack, services, listening, member, web_tls)
        startup.settle_memory()
        watchdog.start(stack)
        if standby:
            from station.runtime.collector import Collecting, stand_in
            from station.runtime.vigil import Vigil

            how = Collecting(
                exposure.listen, options.mqtt_port, upstream=upstream, hl7=receivers, feeds=feeds
            )
            Standby(
                station,
                lambda parts: stand_in(parts, services, member, how, web_tls),
                lambda: services.collector,
                Vigil(station, member, how) if member else None,
            ).serve_until(stop)
        stop.wait()


def _is_standby(options: StationOptions, post: Post, enrolment: "Enrolment | None") -> bool:
    standby = enrolment.machine.may_collect if enrolment else options.standby
    if options.standby and not standby:
        raise RefusedError("this enrolment is not a standby's; enroll it again with --standby")
    if standby and post.hospital:
        raise RefusedError("only a scene station holds all that a standby needs; remove --standby")
    if not standby and (options.mqtt_port is not None or options.upstream):
        raise RefusedError("--mqtt-port and --upstream are for a standby; use --broker here")
    if (options.hl7 or options.hl7_listen) and not standby:
        option = "--hl7" if options.hl7 else "--hl7-listen"
        raise RefusedError(f"{option} is for a collector or a standby; remove it or add --standby")
    return standby


def _allowed_roles(enrolment: "Enrolment | None", standby: bool) -> tuple[Role, ...]:
    if enrolment:
        return enrolment.machine.roles
    return SCENE_ROLES if standby else tuple(Role)


def _enrolled_post(options: StationOptions, enrolment: "Enrolment") -> Post:
    machine = enrolment.machine
    if not machine.roles:
        raise RefusedError(f"{machine.name} is enrolled as a collector; run 'tagtrail collector'")
    post = _post(options.role or machine.roles[0], options.hospital or machine.hospital)
    if post.role not in machine.roles or post.hospital != machine.hospital:
        raise RefusedError(
            f"{machine.name} is not enrolled for {post.place}; remove --role and --hospital"
        )
    return post


def _post(role: Role | None, hospital: str | None) -> Post:
    if role is None:
        raise RefusedError("a station needs a role; add --role treatment, loading or hospital")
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
