from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import (
    Brokers,
    Data,
    EnrolmentPath,
    Hl7,
    Hl7Listen,
    HttpPort,
    Listen,
    MqttPort,
    TagPatterns,
    Upstream,
    WebCertificate,
    WebKey,
)
from station.incident.events.base import Role

app = typer.Typer()


@app.command()
def station(
    data: Data,
    name: Annotated[
        str | None, typer.Option("--id", metavar="NAME", help="This station's name.")
    ] = None,
    role: Annotated[Role | None, typer.Option(help="Where it stands.")] = None,
    hospital: Annotated[
        str | None, typer.Option(metavar="CODE", help="The hospital whose door this is.")
    ] = None,
    place: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Which collection point, decon line, morgue or shelter."),
    ] = None,
    brokers: Brokers = None,
    readers: Annotated[
        list[str] | None,
        typer.Option(
            "--reader",
            metavar="PROFILE[:DEVICE][,KEY=VALUE]",
            help="A reader; repeat it for several. Without it, known USB readers are found.",
        ),
    ] = None,
    profiles: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder of your own reader profiles.")
    ] = None,
    signals: Annotated[
        str | None, typer.Option(metavar="NAME", help="Wiring of the buzzer and LEDs, such as pi4.")
    ] = None,
    tag_patterns: TagPatterns = None,
    http_port: HttpPort = None,
    listen: Listen = "127.0.0.1",
    enrolment: EnrolmentPath = None,
    web_certificate: WebCertificate = None,
    web_key: WebKey = None,
    standby: Annotated[
        bool, typer.Option("--standby", help="It may take over as collector: see 'promote'.")
    ] = False,
    mqtt_port: MqttPort = None,
    upstream: Upstream = None,
    hl7: Hl7 = None,
    hl7_listen: Hl7Listen = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a read.")] = False,
) -> None:
    """Run a checkpoint. It scans whether or not a collector answers.

    It needs --id and --role, or an --enrolment, which holds both.

    Example: tagtrail station --data entrance --id entrance --role treatment
    --reader serial-line:/dev/ttyACM0
    """
    from station.checkpoint.running import Hardware
    from station.runtime.startup import Exposure
    from station.runtime.station import StationOptions, run_station

    run_station(
        StationOptions(
            data=data,
            name=name,
            role=role,
            hospital=hospital,
            place=place,
            brokers=brokers or [],
            hardware=Hardware(readers or [], profiles, signals),
            tag_patterns=tag_patterns or [],
            exposure=Exposure(listen, http_port, enrolment, web_certificate, web_key),
            as_json=as_json,
            standby=standby,
            mqtt_port=mqtt_port,
            upstream=upstream or [],
            hl7=hl7 or [],
            hl7_listen=hl7_listen or [],
        )
    )
