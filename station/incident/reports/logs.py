"""The logs that have a row for each patient."""

from collections import Counter
from collections.abc import Iterable

from station.incident.events.base import Category, Moment, Role
from station.incident.events.patient import Disposition, Merged
from station.incident.patient import Flag, Patient, Ride, Status, Visit
from station.incident.patients.definitions import Age, is_dead
from station.incident.patients.stay import is_withheld
from station.incident.places import log_columns
from station.incident.reports.content import Column, Row, Table
from station.incident.reports.source import Source

TAG = Column("Tag number", 22, "tag")
_COLOUR = Column("Tag colour", 19)
_AGE_SEX = Column("Age/sex", 16, personal=True)
_WHO = Column("Name or description", 45, personal=True)
_DEAD = (Disposition.DECEASED, Disposition.MORGUE)
_NOT_TRANSPORTED = {
    Disposition.NON_TRANSPORT: "No transport needed",
    Disposition.REFUSED: "Refused",
}


def treatment_log(source: Source) -> Table:
    waiting = (p for p in source.patients if p.status is Status.TREATMENT and not p.scanned_in)
    treated = [*waiting, *(patient for patient in source.patients if patient.entered_at)]
    treated.sort(key=lambda patient: (patient.entered_at or patient.first_seen, patient.tag))
    columns = [
        Column("Time", 19),
        Column("Ribbon colour", 21),
        TAG,
        _COLOUR,
        Column("TA", 9),
        _AGE_SEX,
        _WHO,
        Column("Remarks", 35),
    ]
    rows = [
        (
            patient.entered_at or patient.first_seen,
            patient.assessment.ribbon or patient.trail.first_triage,
            patient.tag,
            source.scene_category(patient),
            "TA" if patient.assessment.trauma_alert else None,
            source.age_and_sex(patient),
            source.name_or_description(patient),
            _treatment_remarks(source, patient),
        )
        for patient in treated
    ]
    return Table("", columns, rows, note=_tally(source, treated))


def _treatment_remarks(source: Source, patient: Patient) -> str | None:
    retriaged = patient.first_category not in (None, source.scene_category(patient))
    conflict = Flag.CATEGORY_CONFLICT in patient.flags
    return _joined(
        patient.entered_at is None and "not scanned at the entrance",
        retriaged and not conflict and f"first tagged {source.label(patient.first_category)}",
        conflict and "categories conflict",
        bool(patient.assessment.contaminated) and "contaminated",
        _earlier_tags(patient),
    )


def transport_log(source: Source) -> Table:
    rides = [(p, ride) for p in source.patients for ride in (*p.earlier_rides, p.ride) if ride]
    rides.sort(key=lambda pair: (pair[1].departed_at or pair[1].loaded_at, pair[0].tag))
    columns = [
        TAG,
        _COLOUR,
        Column("Unit", 13),
        Column("Receiving facility", 43),
        _AGE_SEX,
        Column("Name or description", 35, personal=True),
        Column("Time out", 18),
        Column("Remarks", 28),
    ]
    rows = [
        (
            patient.tag,
            source.scene_category(patient),
            ride.unit,
            source.hospital_name(ride.destination),
            source.age_and_sex(patient),
            source.name_or_description(patient),
            ride.departed_at,
            _transport_remarks(patient, ride),
        )
        for patient, ride in rides
    ]
    note = _tally(source, [patient for patient, _ in rides])
    if unlogged := sum(bool(each.visits) and not each.ride for each in source.patients):
        note += f" {unlogged} more reached a hospital without being logged here."
    return Table("", columns, rows, note=note)


def _transport_remarks(patient: Patient, ride: Ride) -> str | None:
    if ride is not patient.ride:
        return _joined("later back at the scene", _earlier_tags(patient))
    reached = patient.visits[0].hospital if patient.visits else None
    return _joined(
        bool(patient.assessment.trauma_alert) and "TA",
        patient.status is Status.LOADED and "not yet left",
        patient.has_left and ride.departed_at is None and "departure not recorded",
        reached not in (None, ride.destination) and f"arrived at {reached}",
        Flag.PROBABLY_ARRIVED in patient.flags
        and f"probably at {patient.probably_at or 'a hospital'}",
        Flag.SEEN_IN_TREATMENT in patient.flags and "since scanned at treatment",
        Flag.UNIT_CONFLICT in patient.flags and "also scanned onto another unit",
        _earlier_tags(patient),
    )


def non_transport(source: Source) -> Table:
    columns = [
        Column("Tag number", 28, "tag"),
        Column("Name", 43, personal=True),
        _AGE_SEX,
        Column("Outcome", 32),
        Column("Reason", 40, personal=True),
        Column("Time", 20),
        Column("Remarks", 24),
    ]
    released = [each for each in source.patients if each.scene_disposition in _NOT_TRANSPORTED]
    released.sort(key=_ended_at)
    rows = [
        (
            patient.tag,
            source.name_or_description(patient),
            source.age_and_sex(patient),
            _joined(_NOT_TRANSPORTED[patient.scene_disposition], _later_at_hospital(patient)),
            patient.details.non_transport_reason,
            patient.scene_disposed_at,
            _joined(_earlier_tags(patient)),
        )
        for patient in released
        if patient.scene_disposition
    ]
    return log_columns.with_shelters(Table("", columns, rows), released)


def _later_at_hospital(patient: Patient) -> str | bool:
    return bool(patient.visits) and f"came to {patient.visits[0].hospital}"


def morgue_log(source: Source) -> Table:
    columns = [
        Column("Tag number", 27, "tag"),
        Column("Where found", 34, personal=True),
        Column("Time", 20),
        Column("Moved to", 27, personal=True),
        Column("Released by", 29, personal=True),
        Column("Remarks", 25),
        Column("Name or description", 37, personal=True),
    ]
    rows, dead = [], sorted(filter(_dead_at_scene, source.patients), key=_ended_at)
    for patient in dead:
        ended = patient.scene_disposition
        remarks = _joined(
            ended is Disposition.MORGUE and log_columns.morgue_remark(patient),
            ended not in _DEAD and not patient.visits and f"tagged {source.label(Category.BLACK)}",
            _later_at_hospital(patient),
            _earlier_tags(patient),
        )
        found = log_columns.where_found(patient), _ended_at(patient)
        moved = log_columns.moved_to(patient), log_columns.released_by(patient)
        rows.append((patient.tag, *found, *moved, remarks, source.name_or_description(patient)))
    return log_columns.with_the_morgue(Table("", columns, rows), dead)


def _dead_at_scene(patient: Patient) -> bool:
    """One who was recorded dead and then reached a hospital stays listed, with a remark."""
    ours = not patient.visits or patient.trail.last(Role.MORGUE) is not None
    return patient.scene_disposition in _DEAD or (is_dead(patient) and ours)


def _ended_at(patient: Patient) -> Moment:
    return patient.scene_disposed_at or patient.triaged_at or patient.first_seen


def hics_254(source: Source, hospital: str | None) -> Table:
    """A row for each stay, so a transferred patient is under both hospitals."""
    columns = [
        Column("Hospital", 24),
        Column("Arrived", 19),
        TAG,
        Column("Record number", 24, personal=True),
        Column("Name", 42, personal=True),
        Column("Sex", 9, personal=True),
        Column("Birth date or age", 20, personal=True),
        Column("Category", 21),
        Column("place", 24, personal=True, group="Procedure"),
        Column("time", 19, personal=True, group="Procedure"),
        Column("outcome", 24, group="Disposition"),
        Column("time", 19, group="Disposition"),
    ]
    stays = [
        (patient, visit)
        for patient in source.patients
        for visit in patient.all_visits
        if hospital in (None, visit.hospital)
    ]
    stays.sort(key=lambda stay: (stay[1].hospital, stay[1].arrived_at, stay[0].tag))
    # The form has no room for remarks.
    renumbered = {f"{each.tag} {was}." for each, _ in stays if (was := _earlier_tags(each))}
    withheld = ", ".join(sorted({each.tag for each, _ in stays if is_withheld(each)}))
    remarks = [f"DO NOT DISCLOSE: {withheld}."] * bool(withheld) + sorted(renumbered)
    return Table("", columns, [_stay(source, *stay) for stay in stays], note=" ".join(remarks))


def _stay(source: Source, patient: Patient, visit: Visit) -> Row:
    details = patient.details
    procedure_at = None if details.procedure_at is None else Moment(max(details.procedure_at, 0))
    # Only the latest procedure is kept; it belongs to the stay that had begun by then.
    begun = [
        each for each in patient.all_visits if not procedure_at or each.arrived_at <= procedure_at
    ]
    here = visit is (begun[-1] if begun else patient.all_visits[0])
    onward = f" to {visit.transfer_to}" if visit.transfer_to else ""
    return (
        visit.hospital,
        visit.arrived_at,
        patient.tag,
        patient.record_number(visit.hospital),
        source.name_or_description(patient),
        source.sex(patient),
        str(details.birth_date) if details.birth_date else _years_or_words(source.age(patient)),
        patient.category,
        details.procedure if here else None,
        procedure_at if here else None,
        f"{visit.disposition.replace('_', '-')}{onward}" if visit.disposition else None,
        visit.disposed_at,
    )


def _years_or_words(age: Age | None) -> int | str | None:
    return age and (str(age) if age.in_months else age.number)


def _earlier_tags(patient: Patient) -> str | bool:
    """Stubs, bags and other agencies' notes still bear these. A linked chip is no number."""
    merged = [event.body for event in patient.events if isinstance(event.body, Merged)]
    tags = {tag for each in merged if each.reason != "linked" for tag in each.patient_tags()}
    return bool(others := sorted(tags - {patient.tag})) and f"was {', '.join(others)}"


def _tally(source: Source, patients: Iterable[Patient]) -> str:
    counts = Counter(map(source.scene_category, patients))
    parts = [f"{counts[each]} {source.label(each)}" for each in (*Category, None) if counts[each]]
    return f"Total {counts.total()}: {', '.join(parts)}." if parts else ""


def _joined(*remarks: str | bool) -> str | None:
    return "; ".join(each for each in remarks if isinstance(each, str)) or None
