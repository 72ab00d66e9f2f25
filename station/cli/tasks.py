"""The commands, grouped by task as `--help` shows them.

All are imported at every start, so each imports its heavy parts inside the command.
"""

import inspect
from typing import Any

from typer.core import TyperGroup

from station.cli.access import kit, people, setup
from station.cli.hardware import decode, doctor, install, readers, upgrade
from station.cli.preparing import alerts, cards, hospitals, links, plans, tags, units
from station.cli.records import data, export, report, transfer
from station.cli.running import collector, promote, station
from station.cli.trying import demo, simulate
from station.cli.working import incidents, manifest, paper, patients

# Each module has a Typer `app`.
TASKS = {
    "Try it out": (demo, simulate),
    "Set up an agency in a browser": (setup,),
    "Prepare the agency's lists, tags and cards": (
        hospitals,
        units,
        plans,
        alerts,
        tags,
        cards,
        links,
    ),
    "Say who and what may take part": (kit, people),
    "Set up machines and readers": (install, upgrade, readers, doctor, decode),
    "Run a station or a collector": (station, collector, promote),
    "Work an incident": (incidents, patients, manifest, paper, transfer),
    "Report, export and keep the data": (report, export, data),
}


class ByTask(TyperGroup):
    """Lists commands with their whole first sentence, where Typer would cut it to fit one line."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        width = max(map(len, self.commands))
        for name, command in self.commands.items():
            first = " ".join(inspect.cleandoc(command.help or "").split("\n\n")[0].split())
            summary = first.partition(". ")[0].removesuffix(".")
            task = getattr(command, "rich_help_panel", None) or "Commands"
            sections.setdefault(task, []).append((name.ljust(width), f"{summary}."))
        for task, rows in sections.items():
            with formatter.section(task):
                formatter.write_dl(rows)
