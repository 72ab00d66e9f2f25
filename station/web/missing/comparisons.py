"""One who is sought beside one who was seen, with all that is known of both."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from station.incident.events.patient import Details, Sex
from station.incident.events.reunification import Listed
from station.incident.patient import Patient
from station.incident.places.log_columns import where_found
from station.incident.reunification import ranking
from station.incident.reunification.centre import location
from station.incident.reunification.deciding import stamp
from station.incident.reunification.matching import comparison
from station.incident.reunification.people import Person
from station.incident.reunification.recognising import is_for_examiner, photos_of
from station.incident.reunification.roll import Roll, Sought, are_on_one_list
from station.web.http.wire import Time, time_of


@dataclass(frozen=True, slots=True)
class SoughtView:
    """From a list, or else from a report. Either of two `birth_dates` may be meant."""

    id: str
    name: str | None
    list: str | None
    age: int | None
    sex: Sex | None
    birth_dates: tuple[date, ...]
    description: str | None
    contact: str | None
    photos: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class SeenView:
    """A patient, or else an entry in the reunification centre's log."""

    patient: str | None
    entry: str | None
    names: tuple[str, ...]
    identity_confirmed: bool
    identity_source: str | None
    age: int | None
    age_months: int | None
    sex: Sex | None
    birth_dates: tuple[date, ...]
    description: str | None
    found_at: str | None
    location: str
    dead: bool
    do_not_disclose: bool
    # The title of the incident that has them now.
    moved_to: str | None
    unsorted: bool
    photos: list[str]


@dataclass(frozen=True, slots=True)
class Pair:
    sought: SoughtView
    seen: SeenView
    agrees: tuple[str, ...]
    differs: tuple[str, ...]
    verdict: Literal["same", "different"] | None
    # Why a confirmed match must be checked again.
    doubt: str | None
    decided_by: str | None
    decided_at: Time | None
    # The other people as whom the one seen is confirmed, and whether this may be one of them.
    confirmed_as: list[str]
    may_be_one_person: bool
    # The other lists on which they are confirmed under a like name. Null stands for a report.
    also_on: list[str | None]
    # For a verdict's `seen`.
    stamp: str


@dataclass(frozen=True, slots=True)
class Pairs:
    """The confirmed, the best 25 of the undecided, and those ruled out."""

    pairs: list[Pair]
    left_out: int


def sought_view(sought: Sought) -> SoughtView:
    traits, source = sought.traits, sought.source
    if isinstance(source, Listed):
        about, contact = _joined(source.reference, source.note), source.contact
    else:
        asked = source.enquiry
        about, contact = (
            asked.description,
            _joined(asked.reported_by, asked.relation, asked.contact),
        )
    return SoughtView(
        sought.id,
        sought.name,
        sought.title,
        traits.age,
        traits.sex,
        traits.birth_dates,
        about,
        contact,
        sought.photos,
    )


def seen_view(roll: Roll, person: Person) -> SeenView:
    traits, record = person.traits, person.record
    if isinstance(record, Patient):
        patient, details, where = record, record.details, location(record, roll.hospitals)
    else:
        patient, details = None, Details(identity_source=record.entrant.document)
        where = record.place.replace("this", "the reunification")
    return SeenView(
        *person.key,
        names=traits.names,
        identity_confirmed=traits.name_confirmed,
        identity_source=details.identity_source,
        age=traits.age,
        age_months=person.age_months,
        sex=traits.sex,
        birth_dates=traits.birth_dates,
        description=traits.description,
        found_at=where_found(patient) if patient else None,
        location=where,
        dead=bool(patient and patient.dead),
        do_not_disclose=person.disclosed is None,
        moved_to=person.moved_to,
        unsorted=person.unsorted,
        photos=photos_of(person, roll.when, is_for_examiner),
    )


def pairs_for_sought(roll: Roll, sought: Sought, *, widely: bool) -> Pairs:
    people, left_out = ranking.who_they_may_be(roll, sought, widely=widely)
    return Pairs([pair_of(roll, sought, each) for each in people], left_out)


def pairs_for_person(roll: Roll, person: Person) -> Pairs:
    sought, left_out = ranking.who_this_may_be(roll, person)
    return Pairs([pair_of(roll, each, person) for each in sought], left_out)


def pair_of(roll: Roll, sought: Sought, person: Person) -> Pair:
    fit, verdict = comparison(sought.traits, person.traits), roll.verdict(sought.id, person.key)
    rivals = roll.rivals(sought.id, person.key)
    return Pair(
        sought_view(sought),
        seen_view(roll, person),
        fit.agrees,
        fit.differs,
        verdict and ("same" if verdict.same else "different"),
        verdict.doubt if verdict else None,
        verdict.event.who if verdict else None,
        time_of(roll.when(verdict.event)) if verdict else None,
        [each.name or "someone with no name" for each in rivals],
        not any(are_on_one_list(sought, each) for each in rivals),
        [each.title for each in roll.confirmed_as(person.key, sought.id) if each not in rivals],
        stamp(sought.traits, person.traits),
    )


def _joined(*texts: str | None) -> str | None:
    return ", ".join(filter(None, texts)) or None
