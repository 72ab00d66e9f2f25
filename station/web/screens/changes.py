"""A change to a patient's record, as a page sends it."""

from datetime import date
from typing import Annotated, Any, Literal

import msgspec
from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from station.checkpoint.post import Post, name_for
from station.incident.cards import checked_code
from station.incident.errors import RefusedError
from station.incident.events.base import MAX_CODE_CHARS, Category, Moment, Role
from station.incident.events.patient import MOST_MONTHS, Assessment, Details, Disposition, Need, Sex
from station.incident.patients.editing import Edit
from station.incident.tags import MAX_READ_CHARS
from station.web.http.wire import Seen
from station.web.screens.care import CareForm

Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]
Paragraph = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)]
Code = Annotated[str, Field(min_length=1, max_length=MAX_CODE_CHARS)]
Key = Annotated[str, Field(min_length=1, max_length=64)]
TagText = Annotated[str, Field(min_length=1, max_length=MAX_READ_CHARS)]
Age = Annotated[int, Field(ge=0, le=130)]


class Form(BaseModel):
    """A misspelt field is refused, as it would otherwise be lost without a word."""

    model_config = ConfigDict(extra="forbid")

    def given_and_cleared(self) -> tuple[dict[str, Any], tuple[str, ...]]:
        """A field that is absent stays as it is. One that is null or empty is cleared."""
        sent = self.model_dump(exclude_unset=True)
        cleared = tuple(name for name, value in sent.items() if value in (None, "", []))
        return {name: value for name, value in sent.items() if name not in cleared}, cleared


class PostForm(Form):
    role: Role
    hospital: Code | None = None
    place: Line | None = Field(
        None, description="Which collection point, decon, morgue or shelter."
    )

    def as_post(self) -> Post:
        if (self.role is Role.HOSPITAL) != (self.hospital is not None):
            raise RefusedError(
                "a hospital goes with the hospital role, and only with it; correct it"
            )
        hospital = checked_code(self.hospital) if self.hospital else None
        return Post(self.role, hospital, name_for(self.role, self.place))


class DetailsForm(Form):
    name: Line | None = None
    birth_date: date | None = None
    age: Age | None = None
    age_months: int | None = Field(
        default=None, ge=0, le=MOST_MONTHS, description="An infant's age. It sets `age` too."
    )
    sex: Sex | None = None
    identity_source: Line | None = None
    identity_confirmed: bool | None = None
    description: Line | None = None
    complaint: Line | None = None
    family: Line | None = None
    note: Paragraph | None = Field(default=None, description="The latest. A new one is added.")
    non_transport_reason: Line | None = None
    found_at: Line | None = None
    moved_to: Line | None = None
    released_by: Line | None = None
    procedure: Line | None = None


class AssessmentForm(Form):
    ribbon: Category | None = None
    trauma_alert: bool | None = None
    child: bool | None = None
    needs: Annotated[list[Need], Field(max_length=12)] | None = None
    contaminated: bool | None = None
    hazard: Line | None = None
    decontamination: Literal["none", "gross", "full"] | None = None
    antidote: Line | None = None


class PatientChange(Form):
    """Send only what changed. In `details` and `assessment`, null clears a field."""

    category: Category | None = None
    details: DetailsForm = DetailsForm()
    assessment: AssessmentForm = AssessmentForm()
    disposition: Disposition | None = None
    transfer_to: Code | None = None
    record_number: Line | None = None
    bed: Line | None = Field(None, description="A room or bed. Null or empty takes it away.")
    do_not_disclose: bool | None = None
    care: CareForm | None = None
    into: TagText | None = Field(None, description="The id under which the patient goes on.")
    merge_reason: Literal["replaced", "duplicate"] = "duplicate"
    seen: Seen = Field(default_factory=dict)

    def as_edit(self, now: Moment, hospital: str | None = None) -> Edit:
        details, cleared_details = self.details.given_and_cleared()
        assessment, cleared_assessment = self.assessment.given_and_cleared()
        if "procedure" in details:
            details["procedure_at"] = now.ms
        elif "procedure" in cleared_details:
            cleared_details += ("procedure_at",)
        return Edit(
            category=self.category,
            details=msgspec.convert(details, Details),
            assessment=msgspec.convert(assessment, Assessment),
            cleared=cleared_details + cleared_assessment,
            disposition=self.disposition,
            transfer_to=checked_code(self.transfer_to) if self.transfer_to else None,
            record_number=self.record_number.upper() if self.record_number else None,
            bed=(self.bed or "") if "bed" in self.model_fields_set else None,
            do_not_disclose=self.do_not_disclose,
            care=self.care.as_change() if self.care else None,
            hospital=hospital,
            into=self.into,
            merge_reason=self.merge_reason,
            seen=self.seen,
        )
