"""Everyone who has been seen, as the matcher needs them: patients, and those at the centre."""

from typing import NamedTuple

from msgspec import structs

from station.incident.events.base import Event
from station.incident.events.patient import Described, IdentityOffered
from station.incident.fold.identity import details_from
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients.definitions import age_of, is_child, stated_age
from station.incident.patients.name_search import NameIndex
from station.incident.patients.stay import is_withheld
from station.incident.reunification.centre import CentreVisit, centre_log, whereabouts
from station.incident.reunification.matching import Traits

# The source of a name that was given to someone of whom the centre may be told nothing.
# Were the centre to see such names appear, it would know who has been identified as dead.
UNTOLD_SOURCE = "matched by Command, police or examiner"

# A patient's tag, or an entry in the centre's log.
Key = tuple[str | None, str | None]


class Person(NamedTuple):
    key: Key
    record: Patient | CentreVisit
    traits: Traits
    # As the reunification centre knows them. None for one who is marked "do not disclose".
    disclosed: Traits | None
    # The title of the incident that they were moved to.
    moved_to: str | None = None
    unsorted: bool = False

    @property
    def age_months(self) -> int | None:
        age = stated_age(self.record) if isinstance(self.record, Patient) else None
        return age.number if age and age.in_months else None


class _Patients:
    def __init__(self) -> None:
        self.people: dict[Key, Person] = {}

    def count(self, patient: Patient, step: int) -> None:
        if step > 0:
            self.people[patient.tag, None] = person_of(patient)
        else:
            del self.people[patient.tag, None]


def people_of(incident: Incident) -> dict[Key, Person]:
    """Call it while the picture stands still. What it gives stays valid."""
    people = incident.index(_Patients).people.copy()
    for visit in centre_log(incident):
        if visit.entrant.purpose != "staff":
            traits = Traits((visit.entrant.name,), child=visit.entrant.minor)
            people[None, visit.id] = Person((None, visit.id), visit, traits, traits)
    return people


def names_of(incident: Incident) -> NameIndex:
    return incident.derived(NameIndex, NameIndex)


def person_of(patient: Patient) -> Person:
    traits = disclosed = _traits(patient)
    if any(map(_is_untold, patient.events)) and whereabouts(patient, {}) is None:
        naming = [e for e in patient.events if isinstance(e.body, Described | IdentityOffered)]
        details, offers = details_from([e for e in naming if not _is_untold(e)])
        disclosed = _traits(structs.replace(patient, details=details, offers=offers))
    return Person((patient.tag, None), patient, traits, None if is_withheld(patient) else disclosed)


def _is_untold(event: Event) -> bool:
    return isinstance(event.body, Described) and event.body.details.identity_source == UNTOLD_SOURCE


def _traits(patient: Patient) -> Traits:
    details = patient.details
    offered = patient.offers and any(
        isinstance(e.body, IdentityOffered) and e.body.name for e in patient.offers
    )
    return Traits(
        patient.names,
        bool(details.identity_confirmed) and not offered,
        age_of(patient),
        bool(is_child(patient)),
        details.sex,
        details.description,
        (details.birth_date,) if details.birth_date else (),
    )
