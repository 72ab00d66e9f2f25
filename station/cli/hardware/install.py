"""tagtrail install"""

import codecs
import sys
from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import READER_METAVAR, Brokers
from station.incident.errors import RefusedError

app = typer.Typer()

_MAX_PASSWORD_FILE_BYTES = 1024


@app.command()
def install(
    enrolment: Annotated[
        Path | None,
        typer.Option(
            "--enrolment",
            "--enrollment",
            metavar="FILE",
            help="This machine's file from 'tagtrail setup' or 'enroll'. It says what it is.",
        ),
    ] = None,
    readers: Annotated[
        list[str] | None,
        typer.Option("--reader", metavar=READER_METAVAR, help="As for 'tagtrail station'."),
    ] = None,
    signals: Annotated[
        str | None, typer.Option(metavar="NAME", help="Wiring of the buzzer and LEDs, such as pi4.")
    ] = None,
    tag_patterns: Annotated[
        list[str] | None,
        typer.Option("--tag-pattern", metavar="REGEX", help="What the agency's tags look like."),
    ] = None,
    brokers: Brokers = None,
    kiosk: Annotated[
        bool | None, typer.Option("--kiosk/--no-kiosk", help="Show its page on its own screen.")
    ] = None,
    wifi: Annotated[
        str | None, typer.Option(metavar="NAME", help="The scene's Wi-Fi network.")
    ] = None,
    wifi_password_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Holds its password; else it is asked for.")
    ] = None,
    access_point: Annotated[
        bool, typer.Option("--access-point", help="The collector makes that network itself.")
    ] = False,
    root: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Write the files under this folder, and run nothing."),
    ] = Path("/"),
    offline: Annotated[
        bool, typer.Option("--offline", help="Install no packages; name those that are missing.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what it would do.")] = False,
) -> None:
    """Set a Raspberry Pi up to be a station or collector whenever it is switched on.

    Repeating it is safe, and what you leave out stays as it was. The first time, give the
    options to install.sh, which installs TagTrail itself and then runs this.

    Example: tagtrail install --enrolment entrance.enrolment --signals pi4 --kiosk --dry-run
    """
    from station.field import installing
    from station.field.system_files import ENROLMENT, PROGRAM, Choices, WiFi, check_options
    from station.kit.enrolment import Enrolment

    root = root.resolve()
    is_this_machine = root == installing.REAL_ROOT
    if is_this_machine and not dry_run:
        installing.require_fit_machine()
    if enrolment is None and not (root / ENROLMENT).exists():
        raise RefusedError("say what this machine is; add --enrolment, from 'tagtrail enroll'")
    enrolled = Enrolment.load(enrolment or root / ENROLMENT)
    machine = enrolled.machine
    if not machine.roles and (readers or tag_patterns):
        raise RefusedError(
            f"{machine.name} is a collector and scans nothing; remove --reader and --tag-pattern"
        )
    if machine.roles and access_point:
        raise RefusedError("only a collector can be the access point; remove --access-point")
    if wifi is None and (access_point or wifi_password_file):
        raise RefusedError("the network needs a name; add --wifi NAME")
    check_options(readers or [], signals, tag_patterns or [], brokers or [])
    given = {"reader": readers, "signals": signals, "tag-pattern": tag_patterns, "broker": brokers}
    choices = Choices.in_file(enrolled).overruled(
        {key: value for key, value in given.items() if value},
        kiosk,
        None if wifi is None else WiFi(wifi, _password(wifi_password_file), access_point),
    )
    steps = installing.steps_for(choices, root, offline=offline)
    for step in steps:
        print(f"would {step.words}" if dry_run else step.words, flush=True)
        if not dry_run:
            step.do()
    if dry_run or not steps:
        print("Nothing was changed.")
    elif is_this_machine:
        print(
            f"{machine.name} is installed. Restart it with 'sudo reboot', "
            "and delete every other copy of its enrolment file."
        )
    else:
        print(f"{root} is set up as {machine.name}.")
    if offline and (missing := installing.missing_packages(choices, root)):
        print(f"Not installed: {' '.join(missing)}. With internet, run 'sudo tagtrail install'.")
    elif not is_this_machine and (
        installing.missing_packages(choices, root) or not (root / PROGRAM).exists()
    ):
        print("It still lacks software: start it, and there run 'sudo ./install.sh'.")


def _password(file: Path | None) -> str:
    """Never from an option, which other users and the shell's history could read."""
    if file is None:
        if not sys.stdin.isatty():
            raise RefusedError("the network needs a password; add --wifi-password-file FILE")
        return str(typer.prompt("Wi-Fi password", hide_input=True, confirmation_prompt=True))
    with file.open("rb") as opened:
        raw = opened.read(_MAX_PASSWORD_FILE_BYTES)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if wide else "utf-8-sig", "replace").strip()
