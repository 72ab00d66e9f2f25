"""Deciding a match, and recording that the next of kin were told."""

from msgspec import structs

from station.actions.acts import Act, Author, drafting
from station.actions.missing.looking import roll_of
from station.incident.errors import RefusedError
from station.incident.events.reunification import KinTold
from station.incident.events.system import Undone
from station.incident.patient import Patient
from station.incident.patients.cautions import Caution
from station.incident.reunification import kin
from station.incident.reunification.centre import unpurged
from station.incident.reunification.deciding import Decision, outcome_of

_KNOWN = Act("Already recorded.", repeat=True)
_MESSAGES = {"same": "Match confirmed.", "different": "Ruled out.", "undecided": "Taken back."}


def decide_match(by: Author, decision: Decision) -> Act:
    """It replaces any earlier word on the same candidate."""
    tag, entry = decision.key
    if (tag is None) == (entry is None):
        raise RefusedError("a verdict is on one patient or one entry of the log; give one")
    with drafting(by) as draft:
        roll = roll_of(by.node, by.key)
        if patient := tag and draft.incident.patient(tag):
            decision = decision._replace(key=(patient.tag, None))
        undone, verdict, naming, cautions = outcome_of(roll, decision)
        if not (undone or verdict):
            return _KNOWN._replace(cautions=cautions)
        for event in undone:
            draft.add(Undone((event.id,)), key=event.incident)
        if verdict:
            draft.add(verdict)
        if naming and isinstance(record := roll.people[decision.key].record, Patient):
            draft.add(naming, key=record.incident)
        return draft.record(_MESSAGES[decision.word])._replace(cautions=cautions)


def tell_kin(by: Author, told: KinTold, when: str | None) -> Act:
    """It has happened, so it is recorded even if it should not have."""
    with drafting(by) as draft:
        incident = unpurged(draft.incident)
        patient = draft.known_patient(told.patient)
        roll = roll_of(by.node, by.key)
        if any(each.told.id == told.id for each in roll.tellings(patient)):
            return _KNOWN
        at = kin.time_told(when, draft.filer.now, incident.zone()) if when else None
        name, dead = patient.details.name, patient.dead
        matches = tuple(each.id for each in roll.confirmed_as((patient.tag, None)))
        draft.add(
            structs.replace(
                told, patient=patient.tag, at=at, name=name, of_death=dead, identified_as=matches
            )
        )
        unsure = Caution("unidentified", "Nobody has confirmed who this patient is.")
        cautions = () if patient.details.identity_confirmed else (unsure,)
        return draft.record("Recorded that the next of kin were told.")._replace(cautions=cautions)


def untell_kin(by: Author, tag: str, id_: str) -> Act:
    with drafting(by) as draft:
        tellings = roll_of(by.node, by.key).tellings(draft.known_patient(tag))
        found = [each.event for each in tellings if each.told.id == id_]
        for event in found:
            draft.add(Undone((event.id,)), key=event.incident)
        return draft.record("Taken back.") if found else Act("Already taken back.", repeat=True)
