"""Puts a collector's parts together, and runs them until it is told to stop."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from station.cli import lifetime
from station.collector.running import Collector
from station.incident.errors import RefusedError
from station.journal.node import Node
from station.journal.projection import keep_receiving
from station.sync import sockets
from station.sync.address import DEFAULT_PORT, parse_brokers
from station.sync.broker import EmbeddedBroker
from station.sync.follower import Follower
from station.sync.link import LinkSettings
from station.sync.messages import Status
from station.web.server import WebServer
from station.web.services import Services

_USUAL_HTTP_PORT = 8080


@dataclass(frozen=True)
class CollectorOptions:
    data: Path
    name: str
    mqtt_port: int | None
    brokers: list[str]
    upstream: list[str]
    http_port: int | None
    listen: str
    database_url: str | None


def run_collector(options: CollectorOptions) -> None:
    stop = lifetime.stop_request()
    name = lifetime.checked_name(options.name)
    brokers, upstream = parse_brokers(options.brokers), parse_brokers(options.upstream)
    if brokers and options.mqtt_port is not None:
        raise RefusedError("--mqtt-port is for the built-in broker; remove it or --broker")
    lifetime.require_loopback(options.listen)
    with ExitStack() as stack:
        node = stack.enter_context(
            Node.running(options.data, name, keep=keep_receiving, database_url=options.database_url)
        )
        listening = lifetime.web_socket(options.listen, options.http_port, _USUAL_HTTP_PORT)
        if not brokers:
            port = DEFAULT_PORT if options.mqtt_port is None else options.mqtt_port
            broker = EmbeddedBroker(sockets.listen(options.listen, port, "--mqtt-port"))
            broker.start()
            stack.callback(broker.stop)
            brokers = [broker.address]
        collector = Collector(node, LinkSettings(lambda: brokers))
        collector.start()
        stack.callback(collector.stop)
        if upstream:
            status = Status(node.run, online=True, role="collector")
            forwarder = Follower(
                node, LinkSettings(lambda: upstream), lambda: status, forwarding=True
            )
            forwarder.start()
            stack.callback(forwarder.stop)
        web = WebServer(Services(node, collector=collector), listening)
        web.start()
        stack.callback(web.stop)
        lifetime.settle_memory()
        print(f"Broker: mqtt://{brokers[0]}\nBoard: {lifetime.url_of(listening)}", flush=True)
        stop.wait()
