"""Options that the commands about readers share."""

from pathlib import Path
from typing import Annotated

import typer

READER_METAVAR = "PROFILE[:DEVICE]"

ProfileFolder = Annotated[
    Path | None,
    typer.Option("--profiles", metavar="DIR", help="A folder of your own reader profiles."),
]
