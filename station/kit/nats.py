"""A nats-server cluster that keeps the same rules as the embedded broker."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

from station.kit.folder import Kit, write_private
from station.kit.records import Duty, Machine
from station.sync.address import DEFAULT_TLS_PORT, Address
from station.sync.identities import (
    COLLECTOR_RIGHTS,
    TopicRights,
    collector_identity,
    station_rights,
)
from station.sync.messages import MAX_MESSAGE_BYTES

_NAME = "nats"
_ROUTE_PORT = 6222
_OWN_PROTOCOL_PORT = 4222


def write_nats(
    kit: Kit, output: Path, *, hosts: Sequence[str], collectors: Sequence[str], installed_at: Path
) -> list[str]:
    """Returns the names of the configuration files, one for each host."""
    users = _users(kit, kit.collectors(collectors))
    broker = kit.enroll(Machine(_NAME, Duty.BROKER), hosts)
    tls = {
        "cert_file": str(installed_at / "broker.crt"),
        "key_file": str(installed_at / "broker.key"),
        "ca_file": str(installed_at / "authority.crt"),
    }
    # Any station's certificate would pass for a node's. This is the same each time it is written.
    secret = hashlib.sha256(f"routes\0{broker.key}".encode()).hexdigest()
    routes = [f"nats://node:{secret}@{Address(host, _ROUTE_PORT)}" for host in hosts]
    configurations = {
        f"{host}.conf": {
            "server_name": f"node-{number}",
            "listen": str(Address(host, _OWN_PROTOCOL_PORT)),
            "tls": tls | {"verify_and_map": True},
            "max_payload": MAX_MESSAGE_BYTES + 1024,
            "jetstream": {"store_dir": str(installed_at / f"store-{number}")},
            "cluster": {
                "name": "tagtrail",
                "listen": str(Address(host, _ROUTE_PORT)),
                "tls": tls,
                "authorization": {"user": "node", "password": secret},
                "routes": routes,
            },
            "mqtt": {
                "listen": str(Address(host, DEFAULT_TLS_PORT)),
                "tls": tls | {"verify_and_map": True},
                "stream_replicas": 3,
            },
            "authorization": {"users": users},
        }
        for number, host in enumerate(hosts, 1)
    }
    files = {
        "authority.crt": broker.authority,
        "broker.crt": broker.certificate,
        "broker.key": broker.key,
        **{name: json.dumps(each, indent=2) + "\n" for name, each in configurations.items()},
    }
    output.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name, text in files.items():
        write_private(output / name, text.encode())
    return list(configurations)


def _users(kit: Kit, collectors: Sequence[str]) -> list[dict[str, object]]:
    rights = {collector_identity(name): COLLECTOR_RIGHTS for name in collectors}
    for machine in kit.machines():
        if not machine.revoked and machine.duty is not Duty.BROKER:
            rights[machine.name] = station_rights(machine.name)
    return [_user(identity, allowed) for identity, allowed in rights.items()]


def _user(identity: str, rights: TopicRights) -> dict[str, object]:
    def subjects(topics: tuple[str, ...]) -> list[str]:
        return [topic.replace("/", ".").replace("+", "*") for topic in topics]

    return {
        "user": f"CN={identity}",
        "allowed_connection_types": ["MQTT"],
        "permissions": {"publish": subjects(rights.publish), "subscribe": subjects(rights.read)},
    }
