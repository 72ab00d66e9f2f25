"""A Mosquitto configuration that keeps the same rules as the embedded broker."""

from collections.abc import Sequence
from pathlib import Path

from station.kit.folder import Kit, write_private
from station.kit.records import Duty, Machine
from station.sync.identities import (
    COLLECTOR_RIGHTS,
    TopicRights,
    collector_identity,
    station_rights,
)
from station.sync.messages import MAX_MESSAGE_BYTES

CONFIGURATION = "mosquitto.conf"


def write_mosquitto(
    kit: Kit,
    output: Path,
    *,
    name: str,
    listen: str,
    port: int,
    collectors: Sequence[str],
    installed_at: Path,
) -> None:
    acl = _acl(kit, collectors)
    broker = kit.enroll(Machine(name, Duty.BROKER))
    files = {
        "authority.crt": broker.authority,
        "broker.crt": broker.certificate,
        "broker.key": broker.key,
        "revoked.crl": kit.revocation_list(),
        "acl": acl,
        CONFIGURATION: _configuration(installed_at, listen, port),
    }
    output.mkdir(mode=0o700, parents=True, exist_ok=True)
    for file, text in files.items():
        write_private(output / file, text.encode())


def _configuration(folder: Path, listen: str, port: int) -> str:
    return f"""\
# Written by 'tagtrail kit mosquitto'. After a revocation, write it again and reload Mosquitto.
listener {port} {listen}
cafile {folder / "authority.crt"}
certfile {folder / "broker.crt"}
keyfile {folder / "broker.key"}
crlfile {folder / "revoked.crl"}
require_certificate true
use_identity_as_username true
# So that no station can displace another by taking its client id.
use_username_as_clientid true
allow_anonymous false
acl_file {folder / "acl"}
max_packet_size {MAX_MESSAGE_BYTES + 1024}
set_tcp_nodelay true
"""


def _acl(kit: Kit, chosen: Sequence[str]) -> str:
    blocks = [
        [
            "# Every station, under the name in its certificate.",
            *_rules("pattern", station_rights("%u")),
        ]
    ]
    for name in kit.collectors(chosen):
        blocks.append([f"user {collector_identity(name)}", *_rules("topic", COLLECTOR_RIGHTS)])
    for machine in kit.machines():
        if machine.revoked:
            # The revocation list stops new connections only; this stops the open ones too.
            names = machine.name, collector_identity(machine.name)
            blocks += [[f"user {name}", "topic deny #"] for name in names]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _rules(keyword: str, rights: TopicRights) -> list[str]:
    return [
        *(f"{keyword} write {topic}" for topic in rights.publish),
        *(f"{keyword} read {topic}" for topic in rights.read),
    ]
