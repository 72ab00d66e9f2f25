from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import HttpPort

app = typer.Typer()


class Scenario(StrEnum):
    CRASH = "crash"
    HOSTILE = "hostile"


@app.command()
def demo(
    http_port: HttpPort = None,
    seconds: Annotated[
        float, typer.Option(min=0, metavar="N", help="How long the incident takes to play.")
    ] = 60,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep the journals in this new folder afterwards."),
    ] = None,
    stay: Annotated[
        bool, typer.Option("--stay/--exit", help="Keep the board up afterwards, until Ctrl-C.")
    ] = True,
    scenario: Annotated[
        Scenario,
        typer.Option(
            case_sensitive=False,
            help="hostile: rescue task forces, rooms, a morgue, a shelter, bags and a staff list.",
        ),
    ] = Scenario.CRASH,
) -> None:
    """Play a 40-patient bus crash through real stations, with a network outage in the middle.

    Example: tagtrail demo
    """
    from simulators.demo import bus_crash, hostile, run_demo

    run_demo(
        hostile() if scenario is Scenario.HOSTILE else bus_crash(), http_port, seconds, data, stay
    )
