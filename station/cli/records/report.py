"""tagtrail report"""

from pathlib import Path
from typing import Annotated

import typer

from station.cli.options import IncidentChoice
from station.cli.printing import write_output
from station.incident.errors import RefusedError
from station.incident.reports.names import Format, ReportName, formats_of
from station.paperwork.paper import Paper

app = typer.Typer()


@app.command()
def report(
    name: Annotated[
        ReportName,
        typer.Argument(metavar="NAME", case_sensitive=False, help=", ".join(ReportName)),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")
    ],
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The station's or collector's data folder.")
    ] = None,
    format_: Annotated[
        Format | None,
        typer.Option("--format", case_sensitive=False, help="Default: by the file's ending."),
    ] = None,
    incident: IncidentChoice = None,
    hospital: Annotated[
        str | None, typer.Option(metavar="CODE", help="Narrow hics-254 to one hospital.")
    ] = None,
    tag: Annotated[
        str | None, typer.Option("--tag", metavar="TAG", help="Narrow care-record to one patient.")
    ] = None,
    anonymous: Annotated[
        bool, typer.Option("--no-personal-details", help="Leave out names, tags, ages and notes.")
    ] = False,
    blank: Annotated[
        bool, typer.Option("--blank", help="An empty form to fill in by hand; needs no --data.")
    ] = False,
    paper: Annotated[
        Paper, typer.Option(case_sensitive=False, help="A PDF's size.")
    ] = Paper.LETTER,
) -> None:
    """Write a log or report. 'all' is a workbook of the logs; 'epcr' is a NEMSIS patient file.

    Example: tagtrail report transport-log --data collector --format pdf -o transport.pdf
    """
    from station.actions import reports
    from station.actions.reports import Wanted, blank_file
    from station.cli.choosing import one_incident
    from station.incident.picture import Picture
    from station.journal.node import Node
    from station.journal.plans import plan_of
    from station.journal.projection import keep_open
    from station.kit.access_log import log_command

    by_ending = {f".{each}": each for each in Format}.get(output.suffix.lower())
    wanted = Wanted(
        name, format_ or by_ending or formats_of(name)[0], paper, not anonymous, hospital, tag
    )
    if data is None:
        if not blank:
            raise RefusedError("which journal? Give --data DIR, or --blank for an empty form")
        file = blank_file(wanted, plan_of(Picture()))
    else:
        with Node.for_command(data, keep=keep_open) as node:
            if blank:
                chosen = one_incident(node.picture, incident) if incident else None
                file = blank_file(wanted, plan_of(node.picture, chosen))
            else:
                key = one_incident(node.picture, incident).id
                file, _ = reports.report(node, key, wanted, live=False)
                log_command(
                    node, "report", report=name, incident=key, **{"tag": tag} if tag else {}
                )
    write_output(output, file.content, file.warnings)
