"""What an operator does by touch. Each names its patient, so no time limit applies.

Call everything through `Checkpoint.attempt`.
"""

from dataclasses import replace

from station.actions import command, patients
from station.checkpoint.checkpoint import Checkpoint
from station.checkpoint.feedback import Feedback
from station.incident.errors import RefusedError
from station.incident.events.base import Role
from station.incident.events.command import Capacity
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients.cautions import Caution
from station.incident.patients.editing import Edit
from station.incident.transport.worksheet import stating_incident


def edit(checkpoint: Checkpoint, key: str, tag: str, change: Edit, who: str | None) -> Feedback:
    incident, patient = find(checkpoint, key, tag)
    hospital = checkpoint.post.hospital
    if hospital and not patient.belongs_to(hospital):
        raise RefusedError(f"{patient.tag} is not this hospital's patient; scan the arrival first")
    feedback = checkpoint.acts.do(
        "card",
        checkpoint.assignment.within(incident),
        who,
        lambda by: patients.edit(by, patient.tag, replace(change, hospital=hospital)),
    )
    if change.category:
        checkpoint.follow_up.categorised_by_touch(patient.tag)
    if change.care and change.care.treatment:
        checkpoint.follow_up.treated(patient.tag, change.care.treatment)
    return feedback


def undo(checkpoint: Checkpoint, act_key: str, who: str | None) -> Feedback:
    """Only the act that the button named: a scan may have come in since it was drawn."""
    last = checkpoint.acts.last()
    if last and last.key != act_key:
        caution = Caution("moved_on", f"The last act is now {last.what}.")
        return Feedback("card", "Nothing undone.", cautions=(caution,))
    return checkpoint.undo(who)


def choose_incident(checkpoint: Checkpoint, key: str) -> Feedback:
    incident = checkpoint.node.picture.incident(key)
    if incident is None or not incident.is_open or incident.unsorted:
        raise RefusedError("that incident is not open; choose another")
    checkpoint.assignment.choose(incident)
    checkpoint.follow_up.forget()
    words = f"Now scanning for {incident.title}."
    return Feedback("card", words, incident=incident.id, chooses=True)


def begin_wristbands(checkpoint: Checkpoint, key: str | None, tag: str | None) -> Feedback:
    require(checkpoint, Role.HOSPITAL)
    patient = find(checkpoint, key, tag)[1] if key and tag else None
    checkpoint.belongings.switch(False)
    checkpoint.arrivals.begin_wristbands(patient)
    return Feedback("card", "Wristband mode is on.", tag, incident=key)


def end_wristbands(checkpoint: Checkpoint, key: str | None, tag: str | None) -> Feedback:
    """The patient who is named stays on the screen."""
    checkpoint.arrivals.reading_wristbands = False
    return Feedback("card", "Wristband mode is off.", tag, incident=key)


def state_capacity(
    checkpoint: Checkpoint, capacity: Capacity, cleared: tuple[str, ...], who: str | None
) -> Feedback:
    require(checkpoint, Role.HOSPITAL)
    return checkpoint.acts.do(
        "card",
        checkpoint.assignment.within(capacity_incident(checkpoint)),
        who,
        lambda by: command.state_capacity(by, checkpoint.post.hospital or "", capacity, cleared),
    )


def capacity_incident(checkpoint: Checkpoint) -> Incident | None:
    return stating_incident(checkpoint.node.filer(), checkpoint.assignment.incident())


def require(checkpoint: Checkpoint, role: Role) -> None:
    if checkpoint.post.role is not role:
        raise RefusedError(f"only a {role} checkpoint can do that; change the role first")


def find(checkpoint: Checkpoint, key: str, tag: str) -> tuple[Incident, Patient]:
    incident = checkpoint.node.picture.incident(key)
    patient = incident.patient(tag) if incident else None
    if incident is None or patient is None:
        raise RefusedError("that patient has no record here any more; scan the tag again")
    return incident, patient
