"""What a report is drawn from, and the wording that reports share."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import NamedTuple

from station.incident.command.plan import Plan
from station.incident.events.agency import Hospital
from station.incident.events.base import Category, Event, Moment
from station.incident.events.patient import Triaged
from station.incident.incident import Incident
from station.incident.patient import Patient
from station.incident.patients.definitions import Age, stated_age
from station.incident.picture import Picture
from station.incident.reports.content import Head

_SEX_LETTERS = {"male": "M", "female": "F", "other": "X"}


class Triage(NamedTuple):
    event: Event
    at: Moment
    category: Category


@dataclass(frozen=True)
class Source:
    """The picture must not change while a report is drawn from it."""

    picture: Picture
    incident: Incident
    plan: Plan
    now: Moment
    # For an incident that has none of its own.
    machine_zone: tzinfo
    partial_at: str | None = None

    @cached_property
    def patients(self) -> list[Patient]:
        """In the order in which they were first seen."""
        return sorted(self.incident.patients.values(), key=lambda p: (p.first_seen, p.tag))

    @cached_property
    def hospitals(self) -> dict[str, Hospital]:
        return self.picture.hospitals

    @cached_property
    def head(self) -> Head:
        incident = self.incident
        starts = [patient.first_seen for patient in self.patients]
        starts += [incident.opened_at] if incident.opened_at else []
        return Head(
            zone=incident.zone(self.machine_zone),
            looks=self.plan.categories,
            made_at=self.now,
            # A clock that nobody corrected may be years out.
            began_at=min(starts, key=lambda each: (each.approximate, each.ms), default=self.now),
            incident=incident.title,
            number=incident.info.number or "",
            location=incident.info.location or "",
            drill=incident.drill,
            still_open=incident.is_open,
            partial_at=self.partial_at,
        )

    @property
    def began_at(self) -> Moment:
        return self.head.began_at or self.now

    def hospital_name(self, code: str | None) -> str | None:
        hospital = self.hospitals.get(code or "")
        named = hospital and hospital.name and hospital.name.upper() != code
        return f"{hospital.name} ({code})" if hospital and named else code

    def name(self, patient: Patient) -> str | None:
        details = patient.details
        unconfirmed = details.name and details.identity_confirmed is False
        return f"{details.name} (unconfirmed)" if unconfirmed else details.name

    def name_or_description(self, patient: Patient) -> str | None:
        return self.name(patient) or patient.details.description

    def age(self, patient: Patient) -> Age | None:
        """On the day of the incident."""
        return stated_age(patient, self.head.local(self.began_at).date())

    def sex(self, patient: Patient) -> str | None:
        return _SEX_LETTERS.get(patient.details.sex or "")

    def age_and_sex(self, patient: Patient) -> str | None:
        age, sex = self.age(patient), self.sex(patient)
        return sex if age is None else f"{age}/{sex or '?'}"

    def label(self, category: Category | None) -> str:
        return self.plan.categories[category].label if category else "Untriaged"

    def triages(self, patient: Patient) -> list[Triage]:
        return [
            Triage(event, self.incident.when(event), event.body.category)
            for event in patient.events
            if isinstance(event.body, Triaged)
        ]

    def scene_category(self, patient: Patient) -> Category | None:
        """A hospital's re-triage does not rewrite the scene's logs."""
        return self._scene_categories[patient.tag]

    @cached_property
    def _scene_categories(self) -> dict[str, Category | None]:
        return {patient.tag: self._scene_category(patient) for patient in self.patients}

    def _scene_category(self, patient: Patient) -> Category | None:
        if not patient.visits or not patient.triaged_at:
            return patient.category
        arrived_at = patient.visits[0].arrived_at
        comparable = patient.triaged_at.approximate == arrived_at.approximate
        if patient.triaged_at < arrived_at or not comparable:
            return patient.category
        earlier = [each for each in self.triages(patient) if each.at < arrived_at]
        standing = {
            each.category
            for each in earlier
            if not any(other.event.knew_of(each.event) for other in earlier)
        }
        return next((each for each in Category if each in standing), patient.category)
