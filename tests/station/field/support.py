"""What the tests of sticks, backups and purging share."""

import io
from contextlib import redirect_stdout

import typer

from station.cli.hardware import install, upgrade
from station.cli.records import data, transfer
from station.incident.events.lifecycle import IncidentClosed
from station.incident.events.patient import Described, Details
from station.journal.node import Node

_app = typer.Typer()
for module in (data, install, transfer, upgrade):
    _app.add_typer(module.app)
_command = typer.main.get_command(_app)


def run(*arguments):
    """The command's output, without the cost of a process. A refusal is raised."""
    with redirect_stdout(io.StringIO()) as output:
        _command.main(list(map(str, arguments)), standalone_mode=False)
    return output.getvalue()


def describe(folder, tag, name):
    """Give a name to a patient of the folder's latest incident."""
    with Node.for_command(folder) as node:
        incident = node.picture.all_incidents()[-1]
        node.record(Described(tag, Details(name=name)), incident=incident.id)


def close_incident(folder):
    with Node.for_command(folder) as node:
        [incident] = node.picture.open_incidents()
        node.record(IncidentClosed(), incident=incident.id)
    return incident.id


def payloads(folder):
    with Node.for_command(folder) as node:
        return sorted(row.payload for row in node.journal.everything())


def holding(folder, *names):
    """The files under a folder in whose bytes any of the names stands."""
    found = []
    for file in sorted(folder.rglob("*")):
        try:
            if file.is_file() and any(name.encode() in file.read_bytes() for name in names):
                found.append(file.name)
        except FileNotFoundError:
            continue
    return found
