"""The care record in the words of every screen and report."""

from station.incident.care.record import Treatment
from station.incident.events.care import (
    AidAnswered,
    CareBody,
    Dose,
    InjuryFound,
    Mechanism,
    MechanismGiven,
    Site,
    TourniquetRemoved,
    TreatmentAmended,
    TreatmentGiven,
    Vitals,
    VitalsTaken,
)
from station.incident.events.photos import PhotoTaken

MECHANISMS = {each: each.capitalize() for each in Mechanism} | {
    Mechanism.VEHICLE: "Vehicle crash",
    Mechanism.PEDESTRIAN: "Hit by a vehicle",
    Mechanism.BLUNT: "Blunt force",
}
PHOTOS = {"face": "Photo of the face", "injury": "Photo of an injury", "tag": "Photo of the tag"}
AVPU = {
    "alert": "Alert",
    "voice": "Responds to voice",
    "pain": "Responds to pain",
    "unresponsive": "Unresponsive",
}


def site_in_words(site: Site) -> str:
    return site.replace("_", " ")


def dose_in_words(dose: Dose) -> str:
    """With a leading zero and no trailing one, so that a lost point cannot multiply it."""
    return f"{f'{dose.amount:f}'.rstrip('0').rstrip('.')} {dose.unit}"


def treatment_in_words(given: Treatment | TreatmentGiven) -> str:
    """Such as "Tourniquet, left leg" or "Fentanyl, 50 mcg IV"."""
    parts = [given.label, *_particulars(given)]
    if given.sort == "medicine" and given.dose is None:
        parts.append("dose not recorded")
    if isinstance(given, Treatment) and given.disputed:
        parts.append(f"{' and '.join(given.disputed)} in doubt")
    return ", ".join(parts)


def vitals_in_words(vitals: Vitals) -> str:
    pressure = "/".join("?" if v is None else str(v) for v in (vitals.systolic, vitals.diastolic))
    parts = (
        vitals.breaths is not None and f"Breaths {vitals.breaths}",
        vitals.pulse is not None and f"Pulse {vitals.pulse}",
        pressure != "?/?" and f"Pressure {pressure.removesuffix('/?')}",
        vitals.spo2 is not None and f"SpO2 {vitals.spo2}%",
        vitals.avpu and AVPU[vitals.avpu],
        vitals.gcs and f"GCS {vitals.gcs}",
    )
    return ", ".join(part for part in parts if part)


def injury_in_words(injury: InjuryFound) -> str:
    return f"{injury.wound.capitalize()}, {site_in_words(injury.site)}"


def findings_in_words(answered: AidAnswered) -> str:
    answers = "; ".join(f"{each.question} {each.answer}" for each in answered.findings)
    return f"{answered.aid}: {answers}"


def entry_in_words(body: CareBody, *, details: bool) -> str:
    """Without `details` it says that something personal was recorded, but not what."""
    seconds = getattr(body, "seconds_ago", None)
    earlier = f" ({span_in_words(seconds * 1000)} earlier)" if seconds else ""
    match body:
        case TreatmentGiven():
            return treatment_in_words(body) + earlier
        case TreatmentAmended():
            time = ["time"] * (body.seconds_ago is not None)
            return f"Added to a treatment: {', '.join([*_particulars(body), *time])}{earlier}"
        case TourniquetRemoved():
            return f"Tourniquet taken off{earlier}"
        case VitalsTaken():
            return (vitals_in_words(body.vitals) if details else "Vital signs") + earlier
        case InjuryFound():
            return injury_in_words(body) if details else "Injury"
        case MechanismGiven():
            return f"Mechanism: {MECHANISMS[body.mechanism]}" if details else "Mechanism"
        case PhotoTaken():
            return PHOTOS[body.shows] if details else "Photo"
    assert isinstance(body, AidAnswered)
    return findings_in_words(body) if details else f"{body.aid} findings"


def span_in_words(ms: int) -> str:
    hours, minutes = divmod(max(ms, 0) // 60_000, 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def _particulars(given: Treatment | TreatmentGiven | TreatmentAmended) -> list[str]:
    dose = " ".join(filter(None, (dose_in_words(given.dose) if given.dose else None, given.route)))
    return list(filter(None, (given.site and site_in_words(given.site), dose)))
