"""Gathering an incident's roll. It takes the journal to follow a patient who was moved."""

from functools import partial

from station.incident.errors import NotFoundError
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.reunification.centre import unpurged
from station.incident.reunification.people import Person
from station.incident.reunification.roll import Roll
from station.incident.tags import normalise
from station.journal.node import Node


def roll_of(node: Node, key: str) -> Roll:
    with node.reading():
        incident = node.incident(key)
        if incident is None:
            raise NotFoundError("there is no such incident; choose one from the list")
        return Roll(node.picture, unpurged(incident), partial(_moved, node, incident))


def person_tagged(node: Node, key: str, roll: Roll, any_id: str) -> Person:
    with node.reading() as picture:
        incident, tag = picture.incident(key), normalise(any_id)
        patient = incident.patient(tag) if incident else None
    if person := roll.people.get((patient.tag if patient else tag, None)):
        return person
    raise NotFoundError("this incident has no patient with that tag; check the number")


def _moved(node: Node, source: Incident, tag: str) -> tuple[Incident, Patient] | None:
    """A move's undo is in one run with its copies, which come first and are filed in the target."""
    undos, waiting, seen = node.picture.withdrawals.undos, [source], {source.id}
    while waiting:
        events = waiting.pop().recorded_for(tag)
        movers = {undo.run for event in events for undo in undos.get(event.id, ()) if undo.stated}
        for row in (row for run in sorted(movers) for row in node.journal.of_run(run, 0, 1)):
            target = node.incident(row.shelf)
            if target and target.id not in seen:
                if patient := target.patient(tag):
                    return target, patient
                seen.add(target.id)
                waiting.append(target)
    return None
