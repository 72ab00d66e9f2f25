"""Which incidents the `incidents` commands mean, and what they say."""

import json
import sys
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from msgspec import structs

from station.actions import incidents
from station.actions.closing import others_unaccounted
from station.cli.choosing import one_incident
from station.cli.listing import plain, print_rows
from station.incident.alerts.standing import standings_of
from station.incident.errors import ConflictError, RefusedError
from station.incident.events.base import Moment
from station.incident.events.lifecycle import (
    IncidentInfo,
)
from station.incident.fields import given_fields
from station.incident.filing.loose_ends import unsorted_counts, unsorted_patients
from station.incident.incident import Incident
from station.incident.patients.cautions import Caution
from station.incident.patients.definitions import unaccounted_for
from station.incident.patients.summary import patient_as_json, time_as_json
from station.incident.picture import Picture
from station.incident.tags import normalise
from station.journal.node import Node
from station.journal.plans import plan_of
from station.journal.projection import keep_open


def print_incidents(data: Path, as_json: bool) -> None:
    with Node.for_command(data) as node:
        picture = node.picture
    every = picture.all_incidents()
    if as_json:
        listed = [
            {
                "id": each.id,
                **structs.asdict(each.info),
                "drill": each.drill,
                "plan": plan_of(picture, each).name,
                "open": each.is_open,
                "opened_at": time_as_json(each.opened_at),
                "closed_at": time_as_json(each.closed_at),
                "patients": len(each.patients),
            }
            for each in every
        ]
        print(json.dumps(listed, indent=2))
    elif every:
        print_rows(
            ("Id", "Name", "State", "Opened", "Patients", "Location"),
            (
                (
                    each.id[:8],
                    each.title,
                    "DRILL, " * each.drill + ("open" if each.is_open else "closed"),
                    _date(each.zone(), each.opened_at),
                    len(each.patients),
                    each.info.location or "",
                )
                for each in every
            ),
        )
    else:
        print("No incidents yet.")
    if not as_json:
        tell_of_unsorted(picture)


def open_incident(data: Path, given: IncidentInfo, separate: bool) -> None:
    with Node.for_command(data, create=True, keep=keep_open) as node:
        try:
            incident, unnamed = incidents.open_incident(
                node, given, None, separate=separate, may_name=True
            )
        except ConflictError as error:
            raise RefusedError(f"{error}: 'tagtrail incidents edit', or --separate") from error
    if unnamed:
        print(f"Scans had already opened an incident. It is now {_called(incident)}.")
    else:
        print(f"Opened {_called(incident)}.")


def edit(data: Path, choice: str | None, given: IncidentInfo, cleared: tuple[str, ...]) -> None:
    if not (given_fields(given) or cleared):
        raise RefusedError("nothing to change; give an option such as --name or --location")
    with Node.for_command(data, keep=keep_open) as node:
        incident = incidents.describe(node, _chosen(node, choice).id, given, cleared, None)
    print(f"Changed {_called(incident)}.")


def close(data: Path, choice: str | None) -> None:
    with Node.for_command(data, keep=keep_open) as node:
        chosen = _chosen(node, choice)
        on_alert = [name for name, x in standings_of(node.picture, chosen).items() if x.on_alert]
        others = others_unaccounted(node, chosen.id)
        incident, was_open = incidents.close(node, chosen.id, None)
    print(
        f"Closed {_called(incident)}." if was_open else f"{_called(incident)} was closed already."
    )
    if on_alert:
        print(f"That stands down {', '.join(on_alert)}. The running collector tells them.")
    for text in others:
        print(text)
    missing = unaccounted_for(incident.patients.values())
    print(f"Unaccounted for: {len(missing)} of {len(incident.patients)}.")
    if missing:
        print_rows(
            ("Tag", "Category", "Status", "Unit", "Sent to"),
            (
                (
                    p.tag,
                    p.category or "none",
                    p.status.replace("_", " "),
                    p.unit or "",
                    p.destination or "",
                )
                for p in missing
            ),
        )
    tell_of_unsorted(node.picture)


def reopen(data: Path, choice: str | None) -> None:
    with Node.for_command(data, keep=keep_open) as node:
        closed = [
            (each.closed_at, each.id) for each in node.picture.all_incidents() if each.closed_at
        ]
        key = _chosen(node, choice or (max(closed)[1] if closed else None)).id
        incident, was_closed = incidents.reopen(node, key, None)
    if not was_closed:
        raise RefusedError(f"{_called(incident)} is open; name a closed one with --incident")
    print(f"Reopened {_called(incident)}.")


def merge(data: Path, choice: str, into: str) -> None:
    with Node.for_command(data, keep=keep_open) as node:
        source, target = _chosen(node, choice), _chosen(node, into)
        _, cautions = incidents.merge(node, source.id, target.id, None)
    print(f"Merged {_called(source)} into {_called(target)}.")
    _warn(cautions)


def move(data: Path, tags: list[str], choice: str | None, into: str) -> None:
    tags = [normalise(tag) for tag in tags]
    with Node.for_command(data, keep=keep_open) as node:
        target = _chosen(node, into)
        at_hand = [*node.picture.open_incidents(), *node.picture.trays()]
        sources = [_chosen(node, choice)] if choice else at_hand
        having = [each for each in sources if each is not target and all(map(each.patient, tags))]
        if len(having) != 1:
            problem = "several incidents have" if having else "no other incident has"
            raise RefusedError(
                f"{problem} {plain(' and '.join(tags))}; check the tags, or say where they are "
                "with --incident"
            )
        patients, cautions = incidents.move(node, having[0].id, tags, target.id, None)
    print(f"Moved {len(patients)} from {_called(having[0])} to {_called(target)}.")
    _warn(cautions)


def print_unsorted(data: Path, as_json: bool) -> None:
    with Node.for_command(data, keep=keep_open) as node:
        picture, now = node.picture, node.now()
    patients, hospitals = unsorted_patients(picture), picture.hospitals
    if as_json:
        # Names are for `patients`, which notes who looked.
        listed = [{**patient_as_json(each, hospitals, now), "name": None} for each in patients]
        print(json.dumps(listed, indent=2))
    elif patients:
        print_rows(
            ("Tag", "Category", "Status", "Station", "First seen", "Tray"),
            (
                (
                    *(p.tag, p.category or "none", p.status.replace("_", " ")),
                    *(p.events[0].made_at, _date(UTC, p.first_seen), p.incident[:8]),
                )
                for p in patients
            ),
        )
    else:
        print("No patient is unsorted.")


def place(data: Path, tags: list[str] | None, into: str) -> None:
    with Node.for_command(data, keep=keep_open) as node:
        target = _chosen(node, into)
        patients, cautions = incidents.place_unsorted(node, tags or None, target.id, None)
    print(f"Placed {len(patients)} in {_called(target)}.")
    _warn(cautions)


def tell_of_unsorted(picture: Picture) -> None:
    if counts := unsorted_counts(picture):
        parts = ", ".join(f"{n} {category or 'with no category'}" for category, n in counts.items())
        print(f"UNSORTED, in no incident: {parts}. See 'tagtrail incidents unsorted'.")


def _warn(cautions: list[Caution]) -> None:
    for caution in cautions:
        print(f"tagtrail: warning: {plain(caution.text)}", file=sys.stderr)


def _chosen(node: Node, choice: str | None) -> Incident:
    incident = node.incident(one_incident(node.picture, choice).id)
    assert incident is not None
    return incident


def _called(incident: Incident) -> str:
    return f"{'DRILL ' * incident.drill}{plain(incident.title)} ({incident.id[:8]})"


def _date(zone: tzinfo, moment: Moment | None) -> str | None:
    if moment is None:
        return None
    local = datetime.fromtimestamp(moment.ms / 1000, zone)
    return "~" * moment.approximate + local.strftime("%Y-%m-%d %H:%M %Z")
