"""The options with which a station or collector takes its place in the agency's kit."""

from pathlib import Path
from typing import Annotated

import typer

EnrolmentPath = Annotated[
    Path | None,
    typer.Option(
        "--enrolment",
        "--enrollment",
        metavar="FILE",
        help="This machine's file from 'tagtrail enroll'. It switches on TLS and signing in.",
    ),
]
WebCertificate = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The agency's own certificate for the web pages, as PEM."),
]
WebKey = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Its key, unless that is in the same file.")
]
