"""What is done to one patient, wherever they are."""

from typing import NamedTuple

from station.actions import care, places
from station.actions.acts import Act, Author, Draft, drafting, record
from station.actions.loading import Load
from station.incident.errors import RefusedError
from station.incident.events.base import Category
from station.incident.events.patient import (
    Arrived,
    Disposed,
    Disposition,
    Entered,
    IdentityOffered,
    Merged,
    Noticed,
    Registered,
    Triaged,
)
from station.incident.hospital.record_numbers import holder_of
from station.incident.numbering.lookalikes import are_of_one_series
from station.incident.patient import Patient, Status
from station.incident.patients import cautions, editing
from station.incident.patients.cautions import Caution
from station.incident.patients.editing import Edit

_LONGEST_RECORD_NUMBER = 200
_LETTING_GO = (Disposition.REFUSED, Disposition.NON_TRANSPORT, Disposition.DISCHARGED)


class Correction(NamedTuple):
    """What was learned of a patient without a scan."""

    category: Category | None = None
    unit: str | None = None
    destination: str | None = None
    hospital: str | None = None


def enter(by: Author, tag: str) -> Act:
    with drafting(by) as draft:
        before = draft.patient(tag)
        warned = draft.step(Entered(tag))
        after = draft.known_patient(tag)
        if after.status is not Status.TREATMENT:
            return draft.record("Scanned in." + _if_dead(after) * (not warned), tag)
        repeat = bool(before and before.entered_at) and not warned
        words = "Already scanned in." if repeat else "In treatment."
        return draft.record(words + _if_dead(after), tag, repeat=repeat)


def arrive(by: Author, tag: str, hospital: str) -> Act:
    with drafting(by) as draft:
        before = draft.patient(tag)
        draft.step(Arrived(tag, hospital))
        repeat = before is not None and before.visits == draft.known_patient(tag).visits
        words = "Already arrived." if repeat else "Arrived."
        return draft.record(words + _if_dead(draft.known_patient(tag)), tag, repeat=repeat)


def triage(by: Author, tag: str, category: Category) -> Act:
    with drafting(by) as draft:
        draft.step(Triaged(tag, category))
        return draft.record(_triaged(draft, tag, category) + places.after_triage(draft, tag), tag)


def edit(by: Author, tag: str, change: Edit) -> Act:
    """Re-triage, details, an outcome, a new tag or a merge."""
    with drafting(by) as draft:
        patient = draft.known_patient(tag)
        bodies = editing.bodies_for(draft.incident, patient, change)
        draft.add(*bodies)
        cared = care.add(draft, patient, change.care) if change.care else []
        if not (bodies or cared):
            return draft.unrecorded("Already recorded.")._replace(tag=patient.tag, repeat=True)
        # An outcome says more than the category that comes with it.
        telling = [
            body for body in bodies if isinstance(body, Disposed if change.disposition else Triaged)
        ]
        for body in telling:
            draft.warn(cautions.of_act(patient, body), patient.tag)
        if change.category and not (change.hospital or change.disposition):
            draft.warn(cautions.at_the_scene(patient, change.category), patient.tag)
        if change.record_number and change.hospital:
            _check_record_number(draft, patient.tag, change.hospital, change.record_number)
        if change.disposition in _LETTING_GO and not (change.category or patient.category):
            draft.warn([Caution("no_category", "No category was ever given.")], patient.tag)
        if change.disposition is Disposition.TRANSFERRED and change.transfer_to:
            draft.warn(Load(draft, None).room_at(change.transfer_to, [patient]), patient.tag)
        if change.category and len(bodies) == 1:
            cared.insert(0, _triaged(draft, patient.tag, change.category))
        elif bodies:
            cared.insert(0, f"Saved {editing.in_words(bodies)}.")
        more = places.after_triage(draft, patient.tag) if change.category else ""
        return draft.record(" ".join(cared) + more, patient.tag)


def correct(by: Author, tag: str, correction: Correction) -> Act:
    """It takes the steps that the scans would have taken, and so gives their warnings."""
    category, unit, destination, hospital = correction
    with drafting(by) as draft:
        patient = draft.known_patient(tag)
        tag, ride = patient.tag, patient.ride
        if not any(correction):
            raise RefusedError("nothing to correct; give a category, unit, destination or hospital")
        if unit and patient.unit not in (None, unit) and patient.has_left:
            raise RefusedError(
                f"{tag} left on {patient.unit}; undo that loading in the history first"
            )
        if destination and not (ride or unit):
            raise RefusedError(f"{tag} is on no unit; give the unit as well")
        if category:
            draft.step(Triaged(tag, category))
        load = Load(draft, unit or patient.unit)
        if unit:
            load.add(tag, check_room=destination is None, reported=True)
        if destination:
            load.route_patient(tag, destination)
        if hospital:
            draft.step(Arrived(tag, hospital))
        more = places.after_triage(draft, tag) if category else ""
        return draft.record(f"Recorded for {tag}.{more}", tag)


def link(by: Author, alias: str, main: str, *, distant: bool = False) -> Act:
    """Two ids that were scanned one after the other are one patient's."""
    with drafting(by) as draft:
        both = draft.patient(alias) and draft.patient(main)
        draft.add(Merged(alias, main, "linked"))
        if both:
            text = "Both had records, now joined. Undo if they are two people."
            draft.warn([Caution("both_known", text)], main)
        elif distant or are_of_one_series(alias, main):
            why = "It was read from a distance" if distant else "Both numbers are of one series"
            draft.warn([Caution("doubtful_link", f"{why}. Undo if they are two people.")], main)
        return draft.record(f"Linked to {alias}.", main)


def join(by: Author, tag: str, into: str) -> Act:
    """A person has seen that two records are of one tag, read in two ways."""
    with drafting(by) as draft:
        double, first = draft.known_patient(tag), draft.known_patient(into)
        if double.tag == first.tag:
            return draft.unrecorded("Already the same patient.")._replace(
                tag=first.tag, repeat=True
            )
        draft.add(Merged(double.tag, first.tag, "linked"))
        given = [each for each in Category if each in (double.category, first.category)]
        if len(given) > 1:
            # Else one station's later triage would replace its earlier, which it made unaware.
            draft.add(Triaged(first.tag, given[0]))
            graver, other = (draft.plan.categories[each].label for each in given)
            text = f"Triaged both {graver} and {other}. {graver} stands; check the category."
            draft.warn([Caution("categories_differ", text)], first.tag)
        return draft.record(f"Linked to {double.tag}.", first.tag)


def give_record_number(by: Author, tag: str, hospital: str, number: str) -> Act:
    if not (number.isprintable() and 1 <= len(number) <= _LONGEST_RECORD_NUMBER):
        raise RefusedError("that is no record number; scan the wristband's other code")
    with drafting(by) as draft:
        draft.add(Registered(tag, hospital, number))
        _check_record_number(draft, tag, hospital, number)
        return draft.record("Wristband linked.", tag)


def offer_identity(by: Author, document: IdentityOffered) -> Act:
    return record(by, "Licence read. The identity is unconfirmed.", document, tag=document.tag)


def note_in_range(by: Author, tag: str) -> Act:
    return record(by, "Read from a distance.", Noticed(tag), tag=tag)


def _check_record_number(draft: Draft, tag: str, hospital: str, number: str) -> None:
    if (owner := holder_of(draft.filer, hospital, number)) and owner.tag != tag:
        text = f"{owner.tag} has the same number. Undo, or merge the two records."
        draft.warn([Caution("same_record_number", text)], tag)


def _triaged(draft: Draft, tag: str, category: Category) -> str:
    """The category comes a second after the scan, and must not wipe its news off the screen."""
    before = draft.incident.patient(tag)
    back = " Had been given an outcome, and now counts again."
    news = back if before and cautions.has_just_returned(before) else ""
    return f"Triaged {draft.plan.categories[category].label}.{news}"


def _if_dead(patient: Patient) -> str:
    return " Recorded as dead." if patient.dead else ""
