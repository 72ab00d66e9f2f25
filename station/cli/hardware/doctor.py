"""tagtrail doctor"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import READER_METAVAR, AsJson, Brokers, EnrolmentPath, ProfileFolder
from station.incident.errors import RefusedError

app = typer.Typer()


@app.command()
def doctor(
    data: Annotated[Path, typer.Option(metavar="DIR", help="The data folder to check.")] = Path(),
    brokers: Brokers = None,
    reader: Annotated[
        list[str] | None,
        typer.Option(metavar=READER_METAVAR, help="A reader to open. Stop the station first."),
    ] = None,
    signals: Annotated[
        str | None, typer.Option(metavar="NAME", help="A buzzer's wiring to try, such as pi4.")
    ] = None,
    enrolment: EnrolmentPath = None,
    profiles: ProfileFolder = None,
    watch: Annotated[
        bool,
        typer.Option("--watch", help="Show one reader's raw bytes, and learn your tags from them."),
    ] = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Watch, and save the bytes as a capture.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", min=0.1, help="Watch for this long.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check readers, buzzer, disk, clock and link, and say how to cure each fault.

    A station or collector that runs on the data folder is asked how it is.

    Example: tagtrail doctor --data station-data --reader serial-line:/dev/ttyACM0
    """
    from firmware_bridge.checks import Verdict
    from firmware_bridge.profiles import load_catalogue
    from firmware_bridge.specs import parse_spec
    from station.cli.hardware import examining, reader_watch

    catalogue = load_catalogue(profiles)
    specs = [parse_spec(text, catalogue) for text in reader or ()]
    if watch or save or seconds:
        if len(specs) != 1:
            raise RefusedError(f"one reader is watched at a time; give --reader {READER_METAVAR}")
        reader_watch.watch(specs[0], save, seconds)
        return
    wanted = examining.Wanted(data, specs, signals, brokers or [], enrolment)
    findings = examining.examine(wanted, catalogue)
    if as_json:
        typer.echo(json.dumps([asdict(finding) for finding in findings]))
    else:
        for finding in findings:
            label = "FAULT" if finding.verdict == Verdict.FAULT else finding.verdict
            typer.echo(f"{label:<6} {finding.check}: {finding.detail}")
            if finding.cure:
                typer.echo(f"{'':<6}   -> {finding.cure}")
    if faults := [finding.check for finding in findings if finding.verdict == Verdict.FAULT]:
        raise RefusedError(
            f"faults in {', '.join(dict.fromkeys(faults))}; each one's cure is listed with it"
        )
