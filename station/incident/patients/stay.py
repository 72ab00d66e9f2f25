"""Where in a hospital a patient lies, and whether those who ask may be told of them."""

from station.incident.errors import RefusedError
from station.incident.events.base import Event
from station.incident.events.patient import (
    BedGiven,
    Described,
    DisclosureSet,
    Disposed,
    Disposition,
    IdentityOffered,
)
from station.incident.events.photos import PhotoTaken
from station.incident.patient import Patient, Status

MAX_BED_CHARS = 60
_LEAVING = (Disposition.DISCHARGED, Disposition.TRANSFERRED, Disposition.MORGUE)
_IN_A_BED = (Status.ARRIVED, Status.ADMITTED, Status.SURGERY, Status.DECEASED)


def bed_of(patient: Patient, hospital: str | None = None) -> str | None:
    """At the hospital where they are, or at the one named, which may keep a bed ready for them.

    Whoever leaves gives up the bed, so that it is not shown again if they come back.
    """
    hospital = hospital or patient.hospital
    if hospital == patient.hospital and patient.status not in _IN_A_BED:
        return None
    for event in reversed(patient.events):
        body = event.body
        if isinstance(body, BedGiven) and body.hospital == hospital:
            return body.bed
        if (
            isinstance(body, Disposed)
            and body.hospital == hospital
            and body.disposition in _LEAVING
        ):
            break
    return None


def giving_bed(patient: Patient, hospital: str, bed: str | None) -> BedGiven:
    bed = " ".join((bed or "").split())
    if len(bed) > MAX_BED_CHARS:
        raise RefusedError(f"a room or bed has {MAX_BED_CHARS} characters at most; shorten it")
    return BedGiven(patient.tag, hospital, bed or None)


def is_withheld(patient: Patient) -> bool:
    """Whether they are marked "do not disclose"."""
    return bool(_standing_marks(patient))


def setting_disclosure(patient: Patient, withheld: bool) -> list[DisclosureSet]:
    """A mark goes on each id with a name or a photo, so that it outlasts undoing a merge."""
    if withheld:
        bodies = (event.body for event in patient.events)
        naming = [b for b in bodies if isinstance(b, Described | IdentityOffered | PhotoTaken)]
        ids = [patient.tag, *(body.tag for body in naming)]
    else:
        ids = [tag for tag, _ in _standing_marks(patient)] or [patient.tag]
    return [DisclosureSet(tag, withheld) for tag in dict.fromkeys(ids)]


def _standing_marks(patient: Patient) -> list[tuple[str, Event]]:
    """Only someone who knew of a mark lifts it, and only on that id: a merge lifts none."""
    marks: list[tuple[str, Event]] = []
    for event in patient.events:
        if not isinstance(body := event.body, DisclosureSet):
            continue
        if body.withheld:
            marks.append((body.tag, event))
        else:
            marks = [(tag, e) for tag, e in marks if tag != body.tag or not event.knew_of(e)]
    return marks
