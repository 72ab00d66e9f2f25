"""One patient's care record: who, how they travelled, what was found and what was done."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from station.incident.care import wording
from station.incident.care.entering import unlikely
from station.incident.care.record import CareRecord, Treatment, care_of
from station.incident.events.base import Event, Moment
from station.incident.events.care import Vitals
from station.incident.events.patient import Disposed, Disposition
from station.incident.patient import Patient, Visit
from station.incident.patients.cautions import FLAG_WORDS
from station.incident.patients.notes import notes_on
from station.incident.patients.stay import is_withheld
from station.incident.reports.content import Column, Photos, Report, Row, Table, Value, between
from station.incident.reports.names import CARE_RECORD
from station.incident.reports.source import Source
from station.incident.transport.transport_code import code_in_words, is_emergent
from station.incident.wording import OUTCOMES, phrase

# By its hash. None if it has not come.
ReadPhoto = Callable[[str], bytes | None]

_TIME, _BY = Column("Time", 11), Column("Recorded by", 20)
_LINES_TO_WRITE_ON = 5
_SIGNS = ("Breaths", "Pulse", "Systolic", "Diastolic", "SpO2 %", "GCS")
_DECONTAMINATION = {"gross": "gross decontamination done", "full": "fully decontaminated"}


def care_record(source: Source, patient: Patient, read_photo: ReadPhoto | None = None) -> Report:
    """Without `read_photo` it leaves the photos out."""
    care, age = care_of(patient, source.incident.when), source.age(patient)
    facts: list[tuple[str, Value]] = [
        ("Name", source.name(patient)),
        ("Age", age and str(age)),
        ("Sex", patient.details.sex),
        ("Category", source.label(patient.category)),
    ]
    vitals = [
        (
            at,
            s.breaths,
            s.pulse,
            s.systolic,
            s.diastolic,
            s.spo2,
            s.gcs,
            _remarks(s),
            _author(event),
        )
        for event, at, body in care.vitals
        for s in [body.vitals]
    ]
    tables = _tables(
        list(_particulars(patient)),
        list(_findings(care)),
        vitals,
        [(t.at, _treatment(source, t), _author(t.event)) for t in care.treatments],
        list(_course(source, patient)),
    )
    form = CARE_RECORD._replace(title=f"{CARE_RECORD.title}: {patient.tag}")
    parts: list[Table | Photos] = [*(tables if tables[0].rows else tables[1:])]
    if read_photo and care.photos:
        rows = [(at, wording.PHOTOS[body.shows], _author(event)) for event, at, body in care.photos]
        jpegs = [read_photo(each.body.photo.sha256) for each in care.photos]
        parts.append(Photos(Table("Photos", [_TIME, Column("Shows", 69), _BY], rows), jpegs))
    return Report(form, source.head, parts, facts)


def blank_parts() -> tuple[list[Table], list[tuple[str, Value]]]:
    labels = ("Tag", "Name", "Age and sex", "Category")
    tables = [
        replace(table, rows=[(None,) * len(table.columns)] * _LINES_TO_WRITE_ON)
        for table in _tables([], [], [], [], [])[1:-1]
    ]
    return tables, [(label, None) for label in labels]


def outcomes_at(patient: Patient, visit: Visit) -> list[Disposition]:
    """In order: the visit itself has only the last."""
    bodies = (event.body for event in patient.events)
    return [
        b.disposition for b in bodies if isinstance(b, Disposed) and b.hospital == visit.hospital
    ]


def _tables(*rows: Sequence[Row]) -> list[Table]:
    signs = [Column(heading, 8, "number") for heading in _SIGNS]
    columns = {
        "Patient": [Column("Item", 20), Column("Recorded", 80)],
        "Mechanism, injuries and findings": [_TIME, Column("Found", 69), _BY],
        "Vital signs": [_TIME, *signs, Column("Response, remarks", 21), _BY],
        "Treatments": [_TIME, Column("Given", 69), _BY],
        "Triage, transport and outcome": [_TIME, Column("What happened", 89)],
    }
    return [Table(*head, each) for head, each in zip(columns.items(), rows, strict=True)]


def _particulars(patient: Patient) -> Iterator[Row]:
    details, found = patient.details, patient.assessment
    hazard = found.hazard or "An unknown substance"
    cleaned = _DECONTAMINATION.get(found.decontamination or "", "not decontaminated")
    lines = {
        "Do not disclose": is_withheld(patient) and "Tell nobody where this patient is",
        "Other numbers": ", ".join(patient.other_ids),
        "Born": details.birth_date and details.birth_date.isoformat(),
        "Description": details.description,
        "Complaint": details.complaint,
        "Needs": ", ".join(["trauma alert"] * bool(found.trauma_alert) + [*(found.needs or ())]),
        "Contaminated": found.contaminated and f"{hazard}; {cleaned}",
        "Antidote": found.antidote,
        "Not transported": details.non_transport_reason,
        "Flags": "; ".join(FLAG_WORDS[flag] for flag in patient.flags if flag in FLAG_WORDS),
    }
    yield from ((label, text) for label, text in lines.items() if isinstance(text, str) and text)
    yield from (("Note", str(note.value)) for note in notes_on(patient))


def _remarks(vitals: Vitals) -> str | None:
    odd = ", ".join(unlikely(vitals)).replace("spo2", "SpO2")
    parts = vitals.avpu and wording.AVPU[vitals.avpu], odd and f"Unusual: {odd}"
    return ". ".join(filter(None, parts)) or None


def _findings(care: CareRecord) -> Iterator[Row]:
    for event, at, body in (*care.mechanisms, *care.injuries, *care.findings):
        yield at, wording.entry_in_words(body, details=True), _author(event)


def _treatment(source: Source, given: Treatment) -> str:
    words, off = wording.treatment_in_words(given), given.removed_at
    if given.sort != "tourniquet":
        return words
    if off is None:
        return f"{words}. STILL ON, as far as is recorded"
    worn = between(given.at, off)
    span = "~" * worn.approximate + wording.span_in_words(worn.ms)
    return f"{words}. Taken off at {source.head.in_brief(off)}, after {span}"


def _course(source: Source, patient: Patient) -> Iterator[Row]:
    """In the order of their times. Of what was corrected, only what stands."""
    steps: list[tuple[Moment | None, str]] = [(patient.entered_at, "Entered treatment")]
    steps += [
        (each.at, f"Triaged {source.label(each.category)}") for each in source.triages(patient)
    ]
    for ride in filter(None, (*patient.earlier_rides, patient.ride)):
        code = code_in_words(is_emergent(patient), source.plan) if ride is patient.ride else None
        way = phrase("on", ride.unit) + phrase("for", source.hospital_name(ride.destination))
        left = f"Left{way}{f', {code}' if code else ''}" if ride.departed_at else f"Loaded{way}"
        steps.append((ride.departed_at or ride.loaded_at, left))
    if patient.scene_disposition:
        steps.append((patient.scene_disposed_at, OUTCOMES[patient.scene_disposition]))
    for visit in patient.all_visits:
        steps.append((visit.arrived_at, f"Arrived at {source.hospital_name(visit.hospital)}"))
        if visit.disposition:
            onward = phrase("to", source.hospital_name(visit.transfer_to))
            steps.append((visit.disposed_at, OUTCOMES[visit.disposition] + onward))
    yield from sorted(((at, words) for at, words in steps if at), key=lambda step: step[0].ms)


def _author(event: Event) -> str:
    return f"{event.who}, {event.made_at}" if event.who else event.made_at
