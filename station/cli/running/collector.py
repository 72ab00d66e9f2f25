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

app = typer.Typer()


@app.command()
def collector(
    data: Data,
    mqtt_port: MqttPort = None,
    brokers: Brokers = None,
    http_port: HttpPort = None,
    listen: Listen = "127.0.0.1",
    enrolment: EnrolmentPath = None,
    web_certificate: WebCertificate = None,
    web_key: WebKey = None,
    proxies: Annotated[
        list[str] | None,
        typer.Option(
            "--trusted-proxy",
            metavar="ADDRESS",
            help="A reverse proxy's IP address or network, whose X-Forwarded-For names the client.",
        ),
    ] = None,
    database_url: Annotated[
        str | None,
        typer.Option("--db", metavar="URL", help="Keep the journal in postgresql://…"),
    ] = None,
    upstream: Upstream = None,
    hl7: Hl7 = None,
    hl7_listen: Hl7Listen = None,
    tag_patterns: TagPatterns = None,
    signals: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Wiring of a buzzer and LEDs for sticks, such as pi4."),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--id", metavar="NAME", help="Its name in the journal and upstream."),
    ] = None,
    own_screen: Annotated[
        bool,
        typer.Option("--own-screen", help="Show the board on this machine without a sign-in."),
    ] = False,
) -> None:
    """Gather every station's scans and serve the board.

    It starts a broker of its own unless --broker names one.

    Example: tagtrail collector --data collector
    """
    from station.runtime.collector import CollectorOptions, run_collector
    from station.runtime.startup import Exposure

    run_collector(
        CollectorOptions(
            data=data,
            name=name,
            mqtt_port=mqtt_port,
            brokers=brokers or [],
            upstream=upstream or [],
            hl7=hl7 or [],
            hl7_listen=hl7_listen or [],
            tag_patterns=tag_patterns or [],
            exposure=Exposure(
                listen, http_port, enrolment, web_certificate, web_key, proxies or ()
            ),
            database_url=database_url,
            signals=signals,
            own_screen=own_screen,
        )
    )
