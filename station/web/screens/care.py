"""The care record as pages send it and are shown it."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from station.incident.care import wording
from station.incident.care.entering import CareChange, Particulars, unlikely
from station.incident.care.record import CareRecord, Entry, Treatment
from station.incident.command.plan import Plan
from station.incident.events import care
from station.incident.events.care import DoseUnit, Mechanism, Route, Site, Sort, Wound
from station.incident.events.photos import HASH_PATTERN, MAX_PHOTO_BYTES, Photo, Shows
from station.incident.fields import given_fields
from station.journal.node import new_id
from station.web.http.wire import Time, event_name, time_of

_Entry = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")]
_Minutes = Annotated[int, Field(ge=0, le=care.MOST_MINUTES_AGO)]
_Reading = Annotated[int, Field(ge=0, le=999)]
_Words = Annotated[str, Field(min_length=1, max_length=200)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class DoseForm(_Part):
    amount: Annotated[float, Field(ge=0.001, le=100_000)]
    unit: DoseUnit


class TreatmentForm(_Part):
    name: _Words | None = Field(None, description="Of a new one, as the plan has it.")
    amends: _Entry | None = Field(None, description="Instead, the `entry` of one to add to.")
    site: Site | None = None
    dose: DoseForm | None = None
    route: Route | None = None
    minutes_ago: _Minutes | None = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if (self.name is None) == (self.amends is None):
            raise ValueError("give either name or amends")
        return self


class RemovalForm(_Part):
    entry: _Entry
    minutes_ago: _Minutes = 0


class Signs(_Part):
    breaths: _Reading | None = None
    pulse: _Reading | None = None
    systolic: _Reading | None = None
    diastolic: _Reading | None = None
    spo2: Annotated[int, Field(ge=0, le=100)] | None = None
    avpu: care.Avpu | None = None
    gcs: Annotated[int, Field(ge=3, le=15)] | None = None


class VitalsForm(Signs):
    minutes_ago: _Minutes = 0
    confirmed: bool = Field(False, description="Unlikely values were checked: do not warn.")


class InjuryForm(_Part):
    site: Site
    wound: Wound


class AidForm(_Part):
    title: Literal["START", "JumpSTART"]
    answers: Annotated[list[_Words], Field(max_length=20)]


class PhotoForm(_Part):
    """Its bytes follow, by `PUT /api/v1/photos/{sha256}`."""

    sha256: Annotated[str, Field(pattern=f"^{HASH_PATTERN}$")]
    size: Annotated[int, Field(ge=1, le=MAX_PHOTO_BYTES)]
    shows: Shows


class CareForm(_Part):
    """Each part adds an entry, and replaces none."""

    entry: _Entry | None = Field(None, description="Your own id, so that a repeat adds nothing.")
    treatment: TreatmentForm | None = None
    taken_off: RemovalForm | None = None
    vitals: VitalsForm | None = None
    injury: InjuryForm | None = None
    mechanism: Mechanism | None = None
    aid: AidForm | None = None
    photo: PhotoForm | None = None

    def as_change(self) -> CareChange | None:
        given, off, vitals, photo = self.treatment, self.taken_off, self.vitals, self.photo
        if not (given or off or vitals or self.injury or self.mechanism or self.aid or photo):
            return None
        particulars = Particulars()
        if given:
            dose = care.Dose(given.dose.amount, given.dose.unit) if given.dose else None
            particulars = Particulars(given.site, dose, given.route, given.minutes_ago)
        signs = set(Signs.model_fields)
        return CareChange(
            self.entry or new_id(),
            treatment=given.name if given else None,
            amends=given.amends if given else None,
            particulars=particulars,
            taken_off=(off.entry, off.minutes_ago) if off else None,
            vitals=care.Vitals(**vitals.model_dump(include=signs)) if vitals else None,
            vitals_minutes_ago=vitals.minutes_ago if vitals else 0,
            confirmed=bool(vitals and vitals.confirmed),
            injury=(self.injury.site, self.injury.wound) if self.injury else None,
            mechanism=self.mechanism,
            aid=(self.aid.title, self.aid.answers) if self.aid else None,
            photo=(Photo(photo.sha256, photo.size), photo.shows) if photo else None,
        )


@dataclass
class TreatmentChoice:
    name: str
    label: str
    sort: Sort
    unit: DoseUnit | None


@dataclass
class DoseGiven:
    amount: float
    unit: DoseUnit


@dataclass
class CareLine:
    """`at` is when it was done. The history has its author, under `event`."""

    event: str
    at: Time
    words: str


@dataclass
class TreatmentLine(CareLine):
    entry: str
    name: str
    label: str
    sort: Sort
    site: Site | None
    dose: DoseGiven | None
    route: Route | None
    removed_at: Time | None


@dataclass
class VitalsLine(CareLine):
    signs: Signs
    unlikely: list[str]


@dataclass
class InjuryLine(CareLine):
    site: Site
    wound: Wound


@dataclass
class MechanismLine(CareLine):
    mechanism: Mechanism


@dataclass
class PhotoLine(CareLine):
    sha256: str
    shows: Shows


@dataclass
class CareView:
    """Oldest first. All but the treatments are empty for one who may not see personal details."""

    treatments: list[TreatmentLine]
    vitals: list[VitalsLine]
    injuries: list[InjuryLine]
    mechanisms: list[MechanismLine]
    findings: list[CareLine]
    photos: list[PhotoLine]


def treatment_choices(plan: Plan) -> list[TreatmentChoice]:
    return [TreatmentChoice(name, t.label, t.sort, t.unit) for name, t in plan.treatments.items()]


def care_view(record: CareRecord) -> CareView:
    return CareView(
        list(map(_treatment_line, record.treatments)),
        [
            VitalsLine(
                *_head(each, wording.vitals_in_words(vitals)),
                Signs(**given_fields(vitals)),
                unlikely(vitals),
            )
            for each in record.vitals
            for vitals in [each.body.vitals]
        ],
        [
            InjuryLine(*_head(e, wording.injury_in_words(e.body)), e.body.site, e.body.wound)
            for e in record.injuries
        ],
        [
            MechanismLine(*_head(e, wording.MECHANISMS[e.body.mechanism]), e.body.mechanism)
            for e in record.mechanisms
        ],
        [CareLine(*_head(e, wording.findings_in_words(e.body))) for e in record.findings],
        [
            PhotoLine(*_head(e, wording.PHOTOS[e.body.shows]), e.body.photo.sha256, e.body.shows)
            for e in record.photos
        ],
    )


def _head(entry: Entry[care.CareBody] | Treatment, words: str) -> tuple[str, Time, str]:
    return event_name(entry.event.id), time_of(entry.at), words


def _treatment_line(given: Treatment) -> TreatmentLine:
    return TreatmentLine(
        *_head(given, wording.treatment_in_words(given)),
        given.entry,
        given.name,
        given.label,
        given.sort,
        given.site,
        DoseGiven(given.dose.amount, given.dose.unit) if given.dose else None,
        given.route,
        time_of(given.removed_at),
    )
