"""What each hospital should know of a patient: who is coming, who is there and who has left."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from msgspec import structs

from station.incident.care.record import CareRecord, care_in
from station.incident.events.agency import Hospital
from station.incident.events.base import Category, Event, EventId, Moment, Record
from station.incident.events.care import CareBody
from station.incident.events.patient import (
    Arrived,
    Assessment,
    BedGiven,
    Described,
    Details,
    Disposed,
    Disposition,
    IdentityOffered,
    Registered,
)
from station.incident.events.photos import PhotoTaken
from station.incident.events.registration import is_from_registration
from station.incident.fold.identity import details_from
from station.incident.patient import Patient, Status
from station.incident.patients.definitions import is_child
from station.incident.patients.stay import is_withheld
from station.incident.picture import Picture
from station.incident.transport.trips import expected_at

# Of the personal details, hospital systems get only these, and the care record.
_SHARED_DETAILS = (
    "name",
    "birth_date",
    "age",
    "age_months",
    "sex",
    "identity_confirmed",
    "complaint",
)
_INPATIENT = (Disposition.ADMITTED, Disposition.SURGERY)
_STILL_THERE = (None, *_INPATIENT)


class Stage(StrEnum):
    EXPECTED = "expected"
    PRESENT = "present"
    LEFT = "left"


class Times(Record, frozen=True):
    departed: Moment | None = None
    expected: Moment | None = None
    arrived: Moment | None = None
    left: Moment | None = None


class Theirs(Record, frozen=True):
    """What came from the hospital's own registration feed, and so is no news to it."""

    arrival: bool = False
    outcome: bool = False
    personal_events: tuple[EventId, ...] = ()


class Encounter(Record, frozen=True):
    """It is kept in the outbox, so it points to personal events and holds none of their text."""

    hospital: str
    tag: str
    # How many earlier stays the patient has had at this hospital.
    ordinal: int
    stage: Stage
    other_ids: tuple[str, ...] = ()
    category: Category | None = None
    assessment: Assessment = Assessment()
    unit: str | None = None
    disposition: Disposition | None = None
    transfer_to: str | None = None
    personal_events: tuple[EventId, ...] = ()
    times: Times = Times()
    # Marked "do not disclose".
    withheld: bool = False
    theirs: Theirs = Theirs()

    @property
    def admitted(self) -> bool:
        return self.disposition in _INPATIENT

    @property
    def dead(self) -> bool:
        return self.disposition in (Disposition.DECEASED, Disposition.MORGUE)

    def says_the_same_as(self, other: "Encounter") -> bool:
        """Times are left out, or setting a clock would send an update for every patient."""
        return self._news() == other._news()

    def _news(self) -> "Encounter":
        ours = tuple(id_ for id_ in self.personal_events if id_ not in self.theirs.personal_events)
        return structs.replace(self, personal_events=ours, times=Times(), theirs=Theirs())

    def moved_to(self, other: "Encounter") -> "Encounter":
        """At the other's stage and outcome, and otherwise as it is."""
        theirs = structs.replace(other.theirs, personal_events=self.theirs.personal_events)
        return structs.replace(
            self,
            stage=other.stage,
            disposition=other.disposition,
            transfer_to=other.transfer_to,
            times=other.times,
            theirs=theirs,
        )

    def on_arriving(self) -> "Encounter":
        times = structs.replace(self.times, left=None)
        theirs = structs.replace(self.theirs, outcome=False)
        return structs.replace(
            self,
            stage=Stage.PRESENT,
            disposition=None,
            transfer_to=None,
            times=times,
            theirs=theirs,
        )


class Person(NamedTuple):
    details: Details
    record_number: str | None
    bed: str | None = None
    care: CareRecord = CareRecord()


def encounters_of(patient: Patient, hospitals: Mapping[str, Hospital]) -> Iterator[Encounter]:
    visits, ride = patient.all_visits, patient.ride
    for index, visit in enumerate(visits):
        gone = visit.disposition not in _STILL_THERE
        times = Times(arrived=visit.arrived_at, left=visit.disposed_at if gone else None)
        stay = _stay(patient, visit.hospital, index, Stage.LEFT if gone else Stage.PRESENT, times)
        yield structs.replace(stay, disposition=visit.disposition, transfer_to=visit.transfer_to)
    if patient.status in (Status.EN_ROUTE, Status.TRANSFERRED) and (code := patient.destination):
        hospital = hospitals.get(code)
        drive_known = hospital is not None and hospital.minutes_away is not None
        times = Times(
            departed=visits[-1].disposed_at
            if patient.visits
            else ride.departed_at
            if ride
            else None,
            expected=expected_at(patient, {code: hospital}) if hospital and drive_known else None,
        )
        yield _stay(patient, code, len(visits), Stage.EXPECTED, times)


def person_in(stay: Encounter, picture: Picture) -> Person:
    """As known when the stay was noted. What a purge has erased is unknown."""
    events = [event for id_ in stay.personal_events if (event := picture.event(id_))]
    details, _ = details_from(
        [event for event in events if isinstance(event.body, Described | IdentityOffered)]
    )
    numbers = [event.body.record_number for event in events if isinstance(event.body, Registered)]
    beds = [event.body.bed for event in events if isinstance(event.body, BedGiven)]
    care = care_in(events, picture.when)
    return Person(details, numbers[-1] if numbers else None, beds[-1] if beds else None, care)


def assessment_of(patient: Patient) -> Assessment:
    return structs.replace(patient.assessment, ribbon=None, child=is_child(patient))


def _stay(patient: Patient, hospital: str, index: int, stage: Stage, times: Times) -> Encounter:
    ours = [event for event in patient.events if not is_from_registration(event, hospital)]
    has_feed = len(ours) < len(patient.events)
    return Encounter(
        hospital,
        patient.tag,
        sum(visit.hospital == hospital for visit in patient.all_visits[:index]),
        stage,
        patient.other_ids,
        patient.category,
        assessment_of(patient),
        # The unit of a transfer between hospitals is not recorded.
        patient.unit if index == len(patient.earlier_visits) else None,
        personal_events=tuple(e.id for e in patient.events if _is_shared(e, hospital)),
        times=times,
        withheld=is_withheld(structs.replace(patient, events=ours) if has_feed else patient),
        theirs=_theirs(patient, hospital, index) if has_feed else Theirs(),
    )


def _theirs(patient: Patient, hospital: str, index: int) -> Theirs:
    own = [e for e in patient.events if is_from_registration(e, hospital)]
    personal = tuple(event.id for event in own if _is_shared(event, hospital))
    if index == len(patient.all_visits):
        return Theirs(personal_events=personal)
    visit = patient.all_visits[index]
    arrival = any(isinstance(event.body, Arrived) for event in own)
    outcome = any(isinstance(e.body, Disposed) and e.stated == visit.disposed_at for e in own)
    return Theirs(arrival, outcome, personal)


def _is_shared(event: Event, hospital: str) -> bool:
    body = event.body
    if isinstance(body, Described):
        return any(
            getattr(body.details, name) is not None or name in body.cleared
            for name in _SHARED_DETAILS
        )
    if isinstance(body, Registered | BedGiven):
        return body.hospital == hospital
    return isinstance(body, IdentityOffered | CareBody) and not isinstance(body, PhotoTaken)
