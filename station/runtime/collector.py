"""Puts a collector's parts together, and runs them until it is told to stop."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from station.checkpoint.running import Hardware
from station.collector.running import Collector
from station.exchange.adt.settings import Feed
from station.exchange.mllp import Receiver, parse_receivers
from station.incident.errors import RefusedError
from station.incident.tags import TagRules
from station.journal.node import Node
from station.journal.projection import keep_receiving
from station.runtime import startup, threads, watchdog
from station.runtime.alerting import start_alerting
from station.runtime.readiness import start_readiness
from station.runtime.registration_feeds import feeds_from, start_listening
from station.runtime.serving import start_serving
from station.sync import sockets
from station.sync.address import DEFAULT_PORT, DEFAULT_TLS_PORT, Address
from station.sync.broker import EmbeddedBroker
from station.sync.follower import Follower
from station.sync.hub import admit_all
from station.sync.identities import Guard
from station.sync.link import LinkSettings
from station.sync.messages import Status
from station.web.http.proxies import Proxies
from station.web.services import Services

if TYPE_CHECKING:
    from station.kit.member import Member
    from station.kit.web_tls import WebTls

_USUAL_HTTP_PORT = 8080


@dataclass(frozen=True)
class CollectorOptions:
    data: Path
    name: str | None
    exposure: startup.Exposure
    mqtt_port: int | None
    brokers: list[str]
    upstream: list[str]
    hl7: list[str]
    hl7_listen: list[str]
    tag_patterns: list[str]
    database_url: str | None
    own_screen: bool = False
    signals: str | None = None


@dataclass(frozen=True)
class Collecting:
    """How a node acts as the collector, from its start or from when it takes over."""

    listen: str
    mqtt_port: int | None = None
    # With none, it starts the embedded broker.
    brokers: list[Address] = field(default_factory=list)
    upstream: list[Address] = field(default_factory=list)
    hl7: list[Receiver] = field(default_factory=list)
    feeds: list[Feed] = field(default_factory=list)


def run_collector(options: CollectorOptions) -> None:
    stop, exposure = startup.stop_request(), options.exposure
    proxies = Proxies(exposure.proxies)
    enrolment, web_tls = startup.credentials(exposure)
    enrolled = enrolment is not None
    name = startup.own_name(options.name if enrolled else options.name or "collector", enrolment)
    if enrolment and not enrolment.machine.may_collect:
        raise RefusedError(
            f"{name} is enrolled as a station only; use a file made with --role collector"
        )
    if options.brokers and options.mqtt_port is not None:
        raise RefusedError("--mqtt-port is for the built-in broker; remove it or --broker")
    receivers = parse_receivers(options.hl7)
    collecting = Collecting(
        exposure.listen,
        options.mqtt_port,
        startup.brokers_from(options.brokers, enrolled=enrolled),
        startup.brokers_from(options.upstream, enrolled=enrolled),
        receivers,
        feeds_from(options.hl7_listen, receivers),
    )
    rules = TagRules(options.tag_patterns)
    with ExitStack() as stack:
        node = stack.enter_context(
            Node.running(options.data, name, keep=keep_receiving, database_url=options.database_url)
        )
        services = Services(node, tag_rules=rules, own_screen=options.own_screen)
        member = startup.join(enrolment, node)
        listening = startup.web_socket(exposure, _USUAL_HTTP_PORT)
        broker = start_collecting(stack, services, member, collecting)
        hardware = Hardware(signals=options.signals)
        start_readiness(stack, services, member, exposure.web_certificate, hardware)
        start_serving(stack, services, listening, member, web_tls, proxies)
        scheme, board = "mqtts" if enrolled else "mqtt", startup.url_of(listening, enrolment)
        start_alerting(stack, services, board, has_region=bool(collecting.upstream))
        startup.settle_memory()
        print(f"Broker: {scheme}://{broker}\nBoard: {board}", flush=True)
        watchdog.start(stack)
        stop.wait()


def stand_in(
    stack: ExitStack,
    services: Services,
    member: "Member | None",
    how: Collecting,
    web_tls: "WebTls | None",
) -> str:
    """Start a collector inside a running station. Returns its addresses, in words."""
    with ExitStack() as parts:
        broker = start_collecting(parts, services, member, how)
        # People's cards and bookmarks name the collector's port, not the station's.
        listening = startup.web_socket(startup.Exposure(how.listen, None), _USUAL_HTTP_PORT)
        start_serving(parts, replace(services, station=None), listening, member, web_tls)
        board = startup.url_of(listening, member.enrolment if member else None)
        start_alerting(parts, services, board, has_region=bool(how.upstream))
        stack.enter_context(parts.pop_all())
    return f"broker: {broker}, board: {board}"


def start_collecting(
    stack: ExitStack, services: Services, member: "Member | None", how: Collecting
) -> Address:
    """Start a collector's parts, all or none. Returns where this machine reaches the broker."""
    node, brokers = services.node, how.brokers
    with ExitStack() as parts:
        door = guard = None
        if member:
            from station.kit.door import Door

            door = Door(member, node, standing_in=services.station is not None)
            guard = replace(member.guard(), on_refusal=door.turned_away)
            member.introduce(everyone=True)
        brokers = brokers or [start_broker(parts, how, guard)]
        collector = Collector(
            node,
            (member.collector_link if member else LinkSettings)(lambda: brokers),
            door.admit if door else admit_all,
            services.station.follower.status if services.station else None,
            door,
        )
        collector.take_office()
        threads.start_pump(parts, "collector", collector)
        if member:
            threads.start(
                parts, "mdns announce", member.collector_announcer(how.listen, brokers[0])
            )
        if how.upstream:
            status = Status(node.run, online=True, role="collector")
            link = (member.station_link if member else LinkSettings)(lambda: how.upstream)
            forwarder = Follower(node, link, lambda: status, forwarding=True)
            threads.start_pump(parts, "forwarder", forwarder)
        if how.hl7:
            from station.runtime.hospital_systems import start_delivering

            start_delivering(parts, services, how.hl7)
        start_listening(parts, services, how.feeds)
        services.collector, services.door = collector, door
        parts.callback(setattr, services, "door", None)
        parts.callback(setattr, services, "collector", None)
        stack.enter_context(parts.pop_all())
    return brokers[0]


def start_broker(stack: ExitStack, how: Collecting, guard: Guard | None) -> Address:
    usual_port = DEFAULT_TLS_PORT if guard else DEFAULT_PORT
    port = usual_port if how.mqtt_port is None else how.mqtt_port
    broker = EmbeddedBroker(sockets.listen(how.listen, port, "--mqtt-port"), guard)
    threads.start(stack, "broker", broker)
    return broker.address
