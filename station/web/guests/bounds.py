"""What a guest may do to a patient whom they have not scanned. Staff pass all of this."""

from station.checkpoint.checkpoint import Checkpoint
from station.incident.errors import RefusedError
from station.incident.events.patient import Assessment
from station.incident.incident import Incident
from station.incident.numbering.lookalikes import patients_like
from station.incident.patient import Patient
from station.incident.tags import normalise
from station.web.http.access import Visitor
from station.web.places.acts import OfPatient
from station.web.screens import acts
from station.web.screens.changes import PatientChange

OTHER_INCIDENT = "you were invited to another incident; ask Command for this one's code"
# Whatever is not named here counts as personal.
_OPEN_CHANGES = {"category", "assessment", "disposition", "seen"}
_OPEN_SEEN = {"category", "status", *Assessment.__struct_fields__}
_OF_A_HOSPITAL = {"disposition", "transfer_to", "record_number", "bed"}


def check_act(visitor: Visitor, checkpoint: Checkpoint, act: object) -> None:
    """Call it within `Checkpoint.attempt`."""
    if visitor.guest is None:
        return
    node = checkpoint.node
    key = getattr(act, "incident", None) or visitor.guest.incident
    incident = node.picture.incident(key)
    if incident is None or not visitor.works_in(incident):
        raise RefusedError(OTHER_INCIDENT)
    if isinstance(act, acts.EditAct) and (patient := incident.patient(act.tag)):
        check_change(visitor, incident, patient, act.change)
    elif isinstance(act, OfPatient) and (patient := incident.patient(act.tag)):
        _require_scanned(visitor, patient)
    elif isinstance(act, acts.JoinAct):
        _check_merge(visitor, incident, normalise(act.tag), normalise(act.into))


def check_change(
    visitor: Visitor, incident: Incident, patient: Patient, change: PatientChange
) -> None:
    if visitor.guest is None:
        return
    given = {name for name, value in change.model_dump(exclude_unset=True).items() if value != {}}
    if patient.hospital and given & _OF_A_HOSPITAL:
        raise RefusedError(f"{patient.tag} is at a hospital, which records that; tell Command")
    # Whether `seen` is still right would tell what the details are.
    if given - _OPEN_CHANGES or change.seen.keys() - _OPEN_SEEN:
        _require_scanned(visitor, patient)
    if change.into is not None:
        _check_merge(visitor, incident, patient.tag, normalise(change.into))


def _check_merge(visitor: Visitor, incident: Incident, tag: str, into: str) -> None:
    """A merge must not bring them another's details, unless that is the tag that they scanned."""
    if patient := incident.patient(tag):
        _require_scanned(visitor, patient)
    other = incident.patient(into)
    if other and not (patient and other.tag in patients_like(incident, tag)):
        _require_scanned(visitor, other)


def _require_scanned(visitor: Visitor, patient: Patient) -> None:
    if not visitor.sees_details_of(patient):
        raise RefusedError(f"you have not scanned {patient.tag}; scan that tag first")
