"""Patients as a table for a terminal."""

from datetime import datetime, tzinfo

from rich import box
from rich.table import Table
from rich.text import Text

from station.cli.listing import plain, terminal
from station.incident.events.agency import Hospital
from station.incident.events.base import Moment
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.places.naming import stop_words
from station.incident.transport.trips import flags_at

_COLUMNS = ("Tag", "Category", "Status", "Unit", "Sent to", "At", "Seen", "Name", "Flags")
_STYLES = {"red": "bold red", "yellow": "bold yellow", "green": "green"}


def print_patients(incidents: list[Incident], hospitals: dict[str, Hospital], now: Moment) -> None:
    console = terminal()
    if not incidents:
        console.print("No patients yet.")
    for incident in incidents:
        zone = incident.zone()
        marks = ["DRILL"] * incident.drill + ["closed"] * (not incident.is_open)
        count = f"{len(incident.patients)} patient{'s' * (len(incident.patients) != 1)}"
        head = ", ".join([plain(incident.title), *marks, count, f"times in {zone}"])
        console.print(head, style="bold")
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in _COLUMNS:
            table.add_column(column, overflow="fold", no_wrap=column == "Tag")
        for _, patient in sorted(incident.patients.items()):
            flags = ", ".join(flag.replace("_", " ") for flag in flags_at(patient, hospitals, now))
            table.add_row(*_cells(patient, zone), flags)
        console.print(table)
        if any(patient.last_seen.approximate for patient in incident.patients.values()):
            console.print("~ marks a time that could not be checked against a true clock.")


def _cells(patient: Patient, zone: tzinfo) -> list[Text]:
    seen = datetime.fromtimestamp(patient.last_seen.ms / 1000, zone).strftime("%H:%M")
    name = patient.details.name
    if name and patient.details.identity_confirmed is False:
        name += " (unconfirmed)"
    texts = (
        patient.status.replace("_", " "),
        patient.unit,
        patient.destination,
        stop_words(patient.trail.here).removeprefix("at ")
        if patient.trail.here
        else patient.hospital,
        f"~{seen}" if patient.last_seen.approximate else seen,
        name,
    )
    category = Text(patient.category or "none", style=_STYLES.get(patient.category or "", ""))
    return [Text(plain(patient.tag)), category, *(Text(plain(text or "")) for text in texts)]
