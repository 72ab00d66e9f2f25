"""Who might be the person that is sought. No category and no death is ever shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from station.incident.events.agency import Hospital
from station.incident.events.patient import Sex
from station.incident.fold.ordering import When
from station.incident.patient import Patient
from station.incident.patients.name_search import NameIndex
from station.incident.reunification.centre import whereabouts
from station.incident.reunification.deciding import stamp
from station.incident.reunification.matching import Fit, Traits, fits_of
from station.incident.reunification.people import Key, Person
from station.incident.reunification.ranking import shortlist
from station.incident.reunification.recognising import is_for_centre, photos_of
from station.incident.reunification.roll import Verdict


@dataclass
class Candidate:
    # One of the two is given.
    patient: str | None
    entry: str | None
    names: list[str]
    identity_confirmed: bool
    age: int | None
    sex: Sex | None
    description: str | None
    # None means: refer the enquiry to the police or medical examiner.
    whereabouts: str | None
    agrees: list[str]
    differs: list[str]
    verdict: Literal["same", "different"] | None = None
    age_months: int | None = None
    # It was confirmed, and must be checked again. The cause is not given here.
    in_doubt: bool = False
    # For a verdict's `seen`.
    stamp: str = ""
    # The other reports for which they are confirmed. One may be about a namesake.
    other_reports: int = 0
    # Hashes of photos of their face.
    photos: list[str] = field(default_factory=list)


@dataclass
class Candidates:
    # The best first, and no more than 25 of those not yet decided.
    candidates: list[Candidate]
    left_out: int


def search(
    sought: Traits,
    everyone: Iterable[Person],
    names: NameIndex,
    verdicts: Mapping[Key, Verdict],
    hospitals: Mapping[str, Hospital],
    when: When,
) -> Candidates:
    people = [each for each in everyone if each.disclosed and not each.unsorted]
    fits = fits_of(sought, [each.disclosed for each in people if each.disclosed], names)
    shown, left_out = shortlist(people, fits, verdicts)
    found = [
        _candidate(sought, person, fit, verdicts.get(person.key), hospitals, when)
        for person, fit in shown
    ]
    return Candidates(found, left_out)


def _candidate(
    sought: Traits,
    person: Person,
    fit: Fit | None,
    verdict: Verdict | None,
    hospitals: Mapping[str, Hospital],
    when: When,
) -> Candidate:
    traits, record, in_doubt = (
        person.disclosed or Traits(),
        person.record,
        bool(verdict and verdict.doubt),
    )
    where = whereabouts(record, hospitals) if isinstance(record, Patient) else record.place
    where = None if in_doubt else where
    return Candidate(
        patient=person.key[0],
        entry=person.key[1],
        names=list(traits.names),
        identity_confirmed=traits.name_confirmed,
        age=traits.age,
        age_months=person.age_months,
        sex=traits.sex,
        # A responder's own words could tell of a death.
        description=traits.description if where else None,
        whereabouts=where,
        agrees=list(fit.agrees) if fit else [],
        differs=list(fit.differs) if fit else [],
        verdict=verdict and ("same" if verdict.same else "different"),
        in_doubt=in_doubt,
        stamp=stamp(sought, traits),
        photos=photos_of(person, when, is_for_centre) if where else [],
    )
