"""Who goes next, who should share a unit, and what the loading area is warned of."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from station.incident.command.headcount import Headcount, family_of, headcount_of
from station.incident.command.plan import Plan
from station.incident.events.agency import Unit
from station.incident.events.base import Category
from station.incident.filing.filer import Filer
from station.incident.incident import Incident
from station.incident.patient import Patient, Status
from station.incident.patients.cautions import Caution
from station.incident.patients.definitions import is_child, is_dead
from station.incident.transport import trips
from station.incident.transport.destinations import (
    Drawbacks,
    least_drawbacks,
    short_of_room,
    situation_for,
)
from station.incident.transport.staging import unit_of
from station.incident.transport.trauma import TraumaCare
from station.incident.transport.worksheet import worksheet

# How many are tried for a seat before it is left empty, which bounds the work.
_TRIES_PER_SEAT = 8
_NONE = Drawbacks(False, False, False, TraumaCare.DEFINITIVE, 0, 0)


def next_to_go(incident: Incident, limit: int | None = None) -> list[Patient]:
    """Those waiting, by urgency and then by how long. The dead are not among them."""
    return [incident.patients[tag] for _, _, tag in headcount_of(incident).queue[:limit]]


def needs_decontamination(patient: Patient) -> bool:
    assessment = patient.assessment
    return bool(assessment.contaminated) and assessment.decontamination in (None, "none")


def seats_of(plan: Plan, unit: Unit) -> int:
    by_kind = plan.loads.seats.get(unit.kind, plan.loads.patients) if unit.kind else None
    return unit.seats or by_kind or plan.loads.patients


def suggest_load(
    filer: Filer, incident: Incident, plan: Plan, unit: str | None = None
) -> list[Patient]:
    """Who should join those aboard. A seat stays empty rather than spoil the destination."""
    known = unit_of(filer.picture, incident, unit) if unit else Unit("?")
    if known.is_support:
        return []
    load = trips.aboard(incident, unit) if unit else []
    aboard, seats = len(load), seats_of(plan, known)
    situation = situation_for(filer, incident, load, known.kind)
    headcount = headcount_of(incident)
    fit = [
        patient
        for patient in _heads_of_queue(headcount, incident, seats + _TRIES_PER_SEAT)
        if known.kind != "bus" or _is_walking(patient)
    ]
    by_road = situation._replace(helicopter=False)
    while len(load) < seats:
        before = least_drawbacks(situation, load) if load else None
        last_seat = len(load) == seats - 1 and len(load) > 1
        for patient in _candidates(headcount, incident, plan, known, fit, load, last_seat):
            after = least_drawbacks(situation, [*load, patient])
            # Where the patient fits nowhere anyway, waiting for another unit gains nothing.
            alone = least_drawbacks(by_road, [patient])
            if not (after and alone) or all(
                together <= first + second
                for together, first, second in zip(after, before or _NONE, alone, strict=True)
            ):
                load.append(patient)
                break
        else:
            break
    return load[aboard:]


def newcomers(patients: Iterable[Patient], unit: str | None) -> list[Patient]:
    """Once each, and without those who are aboard already."""
    new = (p for p in patients if not (unit and p.status is Status.LOADED and p.unit == unit))
    return list({patient.tag: patient for patient in new}.values())


def _heads_of_queue(headcount: Headcount, incident: Incident, each_rank: int) -> list[Patient]:
    """The first few of each urgency who can travel."""
    queue, start = headcount.queue, 0
    heads: list[Patient] = []
    while start < len(queue):
        end = bisect_left(queue, (queue[start][0] + 1,))
        same_rank = (incident.patients[queue[at][2]] for at in range(start, end))
        heads += islice((p for p in same_rank if not needs_decontamination(p)), each_rank)
        start = end
    return heads


def _is_walking(patient: Patient) -> bool:
    return patient.category is Category.GREEN and not patient.assessment.trauma_alert


def _reds(load: Sequence[Patient]) -> int:
    return sum(patient.category is Category.RED for patient in load)


def _candidates(
    headcount: Headcount,
    incident: Incident,
    plan: Plan,
    unit: Unit,
    fit: list[Patient],
    load: list[Patient],
    last_seat: bool,
) -> list[Patient]:
    taken, reds_full = {patient.tag for patient in load}, _reds(load) >= plan.loads.reds
    if last_seat and unit.kind != "bus":
        # The last seat goes to a relative, or else mixes the severities.
        kin = {tag for each in load for tag in headcount.families.get(family_of(each), ())}
        relatives = [
            patient
            for patient in map(incident.patients.__getitem__, sorted(kin))
            if patient.status is Status.TREATMENT
            and not (is_dead(patient) or needs_decontamination(patient))
        ]
        categories = {patient.category for patient in load}
        fit = relatives + sorted(fit, key=lambda patient: categories == {patient.category})
    return [
        patient
        for patient in fit
        if patient.tag not in taken and not (reds_full and patient.category is Category.RED)
    ]


def patient_cautions(patient: Patient) -> Iterator[Caution]:
    if needs_decontamination(patient):
        yield Caution("contaminated", "Contaminated, and not yet decontaminated.")


def unit_cautions(
    plan: Plan, unit: Unit, others: list[Patient], patient: Patient | None
) -> Iterator[Caution]:
    seats = seats_of(plan, unit)
    if unit.is_support:
        yield Caution(
            "not_a_transport", f"{unit.id} carries no patients. Scan the ambulance's card."
        )
    if len(others) >= seats:
        yield Caution("unit_full", f"{unit.id} takes {seats} and now has {len(others) + 1}.")
    if patient is None or patient.category is None:
        return
    label = plan.categories[patient.category].label
    if unit.kind == "bus" and not _is_walking(patient):
        green = plan.categories[Category.GREEN].label
        yield Caution("not_for_bus", f"{label} patient on a bus, which is for {green} only.")
    elif patient.category is Category.RED and _reds(others) >= plan.loads.reds:
        yield Caution("too_many_reds", f"More than {plan.loads.reds} {label} on {unit.id}.")


def hospital_cautions(
    filer: Filer, incident: Incident, plan: Plan, code: str, load: list[Patient]
) -> Iterator[Caution]:
    line = next((x for x in worksheet(filer, incident, load) if x.code == code), None)
    if line is None:
        if filer.picture.hospitals:
            yield Caution("hospital_unknown", f"{code} is not a listed hospital. Check the code.")
        return
    if line.hospital.children_only and any(is_child(patient) is False for patient in load):
        yield Caution("children_only", f"{code} treats only children, and an adult is aboard.")
    if line.divert:
        yield Caution("hospital_divert", f"{code} is on divert.")
    elif columns := short_of_room(line, load):
        words = [
            "trauma alerts" if each == "trauma_alerts" else plan.categories[Category(each)].label
            for each in columns
        ]
        yield Caution("hospital_full", f"{code} has no room for {' or '.join(words)}.")
    elif line.full:
        yield Caution("hospital_full", f"{code} is full.")
