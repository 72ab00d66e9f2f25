"""tagtrail init, enroll, revoke and kit"""

import json
from pathlib import Path
from typing import Annotated

import typer

from station.cli.access.kit_options import (
    USUAL_KIT,
    HospitalCode,
    KitFolder,
    ToCollector,
    ToFolder,
    tell,
)
from station.cli.options import AsJson
from station.incident.errors import RefusedError
from station.kit.roles import MachineRole
from station.sync.address import DEFAULT_TLS_PORT

app = typer.Typer()
_kit = typer.Typer(help="Look into the kit, and pass on its word.\n\nExample: tagtrail kit list")
app.add_typer(_kit, name="kit")


@app.command()
def init(
    folder: KitFolder = USUAL_KIT,
    agency: Annotated[str, typer.Option(metavar="NAME", help="The agency's name.")] = "TagTrail",
) -> None:
    """Create the agency's kit, with its own certificate authority.

    Example: tagtrail init --kit kit --agency "Lake County EMS"
    """
    from station.kit.folder import Kit

    kit = Kit.create(folder, agency)
    print(
        f"Made the kit in {folder}. Whoever has that folder can let anyone in: keep it off the "
        "stations, and keep a copy.\n"
        f"When the machines are enrolled, install {kit.browsers_file} in the agency's browsers.\n"
        f"Next: tagtrail enroll collector --role collector --kit {folder}"
    )


@app.command()
def enroll(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The machine's name.")],
    roles: Annotated[
        list[MachineRole],
        typer.Option("--role", help="Where it stands. Repeat it to allow a change at the scene."),
    ],
    hospital: HospitalCode = None,
    standby: Annotated[
        bool, typer.Option("--standby", help="This scene station may take over as collector.")
    ] = False,
    take_over_after: Annotated[
        int | None,
        typer.Option(metavar="SECONDS", help="The standby takes over by itself after this long."),
    ] = None,
    addresses: Annotated[
        list[str] | None,
        typer.Option("--address", metavar="HOST", help="A name or IP address that browsers use."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="NAME.enrolment if not given."),
    ] = None,
    url: ToCollector = None,
    data: ToFolder = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Write the one file that a station or collector needs. Repeating it is safe.

    Example: tagtrail enroll entrance --role treatment --role loading --standby
    """
    from station.cli.access.known_hospitals import check_code
    from station.kit.folder import Kit, write_private
    from station.preparing import machines

    machine = machines.described(name, roles, hospital, standby, take_over_after)
    output = output or Path(f"{name}.enrolment")
    with Kit.changing(folder) as kit:
        trusted = kit.browser_addresses()
        with machines.handing_out(kit, machine, addresses or []) as content:
            write_private(output, content)
    command = "station" if machine.roles else "collector"
    print(
        f"Wrote {output}. It is a secret: move it to that machine alone, and there run\n"
        f"tagtrail {command} --data DIR --enrolment {output.name} --listen 0.0.0.0"
    )
    if kit.browser_addresses() != trusted:
        print(f"Browsers trust its pages once they have {kit.browsers_file} as it now is.")
    if url or data:
        tell(kit, url, data)
    check_code(kit, name, machine.hospital)


@app.command()
def revoke(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A machine's or a person's name.")],
    url: ToCollector = None,
    data: ToFolder = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Shut a station or a person out, open connections included.

    Example: tagtrail revoke entrance --to https://tagtrail.local:8080
    """
    from station.kit.folder import Kit
    from station.kit.records import Duty, Machine

    with Kit.changing(folder) as kit:
        record = kit.revoke(name)
    print(f"{record.name} is revoked in the kit.")
    tell(kit, url, data)
    if isinstance(record, Machine) and any(each.duty is Duty.BROKER for each in kit.machines()):
        print("Write your broker's configuration again too, and reload the broker.")


@_kit.command("list")
def _list(folder: KitFolder = USUAL_KIT, as_json: AsJson = False) -> None:
    """List the machines and people.

    Example: tagtrail kit list --kit kit
    """
    from station.cli.access.kit_listing import listed, print_listing
    from station.kit.folder import Kit

    directory = Kit(folder).directory
    rows = [listed(each, directory.removal_of(each.name)) for each in directory.records()]
    if as_json:
        print(json.dumps(rows))
    else:
        print_listing(rows)


@_kit.command()
def send(url: ToCollector = None, data: ToFolder = None, folder: KitFolder = USUAL_KIT) -> None:
    """Tell a collector of new people, passwords, cards and revocations.

    The kit learns in turn whom an admin has removed on the board.

    Example: tagtrail kit send --to https://tagtrail.local:8080
    """
    from station.cli.access.known_hospitals import check_everyone
    from station.kit.folder import Kit

    if not (url or data):
        raise RefusedError("say whom to tell; add --to https://HOST:PORT or --data DIR")
    tell(kit := Kit(folder), url, data)
    check_everyone(kit)


@_kit.command("let-back")
def let_back(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A station's or a person's name.")],
    url: ToCollector = None,
    data: ToFolder = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Overrule a removal that an admin made on the board.

    Example: tagtrail kit let-back entrance --to https://tagtrail.local:8080
    """
    from station.kit.folder import Kit

    with Kit.changing(folder) as kit:
        record = kit.let_back(name)
    print(f"{record.name} is let back in, in the kit.")
    tell(kit, url, data)


_BrokerFolder = Annotated[
    Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
]
_InstalledAt = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where that folder will be on the broker's machine."),
]
_Collectors = Annotated[
    list[str] | None,
    typer.Option(
        "--collector", metavar="NAME", help="Who may collect here; else all who are enrolled to."
    ),
]


@_kit.command()
def nats(
    hosts: Annotated[
        list[str], typer.Argument(metavar="HOST...", help="Each node's own name or address.")
    ],
    output: _BrokerFolder,
    installed_at: _InstalledAt = None,
    collectors: _Collectors = None,
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Write configurations, certificates and topic rules for a nats-server cluster.

    Example: tagtrail kit nats 10.0.0.1 10.0.0.2 10.0.0.3 -o brokers --installed-at /srv/brokers
    """
    from station.kit.certificates import checked_address
    from station.kit.folder import Kit
    from station.kit.nats import write_nats

    home, hosts = (installed_at or output).absolute(), [*dict.fromkeys(map(checked_address, hosts))]
    if len(hosts) < 3:
        raise RefusedError("a cluster that can lose a node has three; name three hosts or more")
    with Kit.changing(folder) as kit:
        files = write_nats(kit, output, hosts=hosts, collectors=collectors or [], installed_at=home)
    print(f"Wrote {output}. It is a secret. Copy it to each node, and there run its line:")
    for file in files:
        print(f"nats-server -c {home / file}")


@_kit.command()
def mosquitto(
    output: _BrokerFolder,
    installed_at: _InstalledAt = None,
    collectors: _Collectors = None,
    listen: Annotated[str, typer.Option(metavar="ADDRESS", help="Where it listens.")] = "0.0.0.0",
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N")] = DEFAULT_TLS_PORT,
    name: Annotated[
        str, typer.Option("--id", metavar="NAME", help="The broker's name in the kit.")
    ] = "mosquitto",
    folder: KitFolder = USUAL_KIT,
) -> None:
    """Write a configuration, certificates and ACL for Mosquitto 2.

    Example: tagtrail kit mosquitto -o broker --installed-at /etc/mosquitto/tagtrail
    """
    from station.kit.certificates import checked_address
    from station.kit.folder import Kit
    from station.kit.mosquitto import CONFIGURATION, write_mosquitto

    home = (installed_at or output).absolute()
    with Kit.changing(folder) as kit:
        write_mosquitto(
            kit,
            output,
            name=name,
            listen=checked_address(listen),
            port=port,
            collectors=collectors or [],
            installed_at=home,
        )
    print(
        f"Wrote {output}. Make Mosquitto's user its owner, then run\n"
        f"mosquitto -c {home / CONFIGURATION}"
    )
