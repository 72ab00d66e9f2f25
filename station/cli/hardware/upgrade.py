"""tagtrail upgrade"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from station.cli.access.kit_options import USUAL_KIT, KitFolder
from station.incident.errors import RefusedError

app = typer.Typer()
upgrade = typer.Typer()
app.add_typer(upgrade, name="upgrade", help="Upgrade machines from a stick, with no internet.")


@upgrade.command()
def sign(
    file: Annotated[Path, typer.Argument(metavar="BUNDLE", help="From 'make image'.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="A stick named TT-UPGRADE.")
    ],
    kit: KitFolder = USUAL_KIT,
) -> None:
    """Put a bundle on a stick, signed so that this kit's machines take it.

    They run whatever you sign, as root. Sign only what you have built or can trust.

    Example: tagtrail upgrade sign build/tagtrail-upgrade.zip -o /media/TT-UPGRADE
    """
    from station.field.upgrade import bundle
    from station.kit.folder import Kit

    key, manifest = Kit(kit).authority.key, bundle.manifest_of(file)
    if not output.is_dir():
        raise RefusedError(f"{output} is no folder; give the stick's")
    bundle.sign(file, key, signed := output / f"tagtrail{bundle.SUFFIX}")
    print(f"{signed} holds {manifest}. Eject the stick, and plug it into each machine in turn.")


@upgrade.command()
def apply(
    place: Annotated[
        Path, typer.Argument(metavar="FILE", help="A signed bundle, or the folder that has it.")
    ],
) -> None:
    """Upgrade this machine, and fall back if the new version does not start.

    Plugging in a stick named TT-UPGRADE runs this. In a folder, it leaves a note of how it went.

    Example: tagtrail upgrade apply /media/TT-UPGRADE
    """
    from station.field import installing
    from station.field.system_files import DATA, ENROLMENT
    from station.field.upgrade import applying
    from station.kit.enrolment import Enrolment
    from station.readiness import calls

    installing.require_fit_machine()
    enrolment = Enrolment.load(installing.REAL_ROOT / ENROLMENT)
    name = enrolment.machine.name

    def note(words: str) -> None:
        if place.is_dir():
            with suppress(OSError):
                (place / f"{name}.txt").write_text(f"{name}: {words}\r\n")

    def tell(done: bool, words: str) -> None:
        note(words)
        # The running machine shows them with the stick's signal.
        if place.is_dir():
            calls.call(Path(DATA), calls.StickWorked(done, words), patient=False)

    note("NOT upgraded: the stick was pulled, or the power was cut, before the end.")
    try:
        outcome = applying.apply(applying.bundle_in(place), enrolment)
    except RefusedError as error:
        tell(False, f"NOT upgraded: {error}.")
        raise
    tell(True, outcome)
    print(outcome)
