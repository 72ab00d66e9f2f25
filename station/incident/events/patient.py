"""What happens to one patient."""

from datetime import date
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta

from station.incident.events.base import (
    Body,
    Category,
    Code,
    Line,
    Millis,
    Paragraph,
    Record,
    Subject,
    Tag,
)

MOST_MONTHS = 59
Sex = Literal["male", "female", "other"]
Need = Literal["burn", "paediatric", "obstetric", "ventilated", "bariatric", "interpreter"]


class Disposition(StrEnum):
    ADMITTED = "admitted"
    SURGERY = "surgery"
    DISCHARGED = "discharged"
    TRANSFERRED = "transferred"
    NON_TRANSPORT = "non_transport"
    REFUSED = "refused"
    DECEASED = "deceased"
    MORGUE = "morgue"


class Details(Record, frozen=True):
    """What could identify a person, and all free text about them."""

    name: Line | None = None
    birth_date: date | None = None
    age: Annotated[int, Meta(ge=0, le=130)] | None = None
    sex: Sex | None = None
    identity_source: Line | None = None
    # False marks a name that nobody has checked, such as one from a licence.
    identity_confirmed: bool | None = None
    description: Line | None = None
    complaint: Line | None = None
    family: Line | None = None
    note: Paragraph | None = None
    non_transport_reason: Line | None = None
    found_at: Line | None = None
    moved_to: Line | None = None
    released_by: Line | None = None
    procedure: Line | None = None
    procedure_at: Millis | None = None
    # Beside `age`, which older machines read. It counts only while the two agree.
    age_months: Annotated[int, Meta(ge=0, le=MOST_MONTHS)] | None = None


class Assessment(Record, frozen=True):
    """What decides transport. It names nobody, so it outlives a purge."""

    ribbon: Category | None = None
    trauma_alert: bool | None = None
    child: bool | None = None
    needs: tuple[Need, ...] | None = None
    contaminated: bool | None = None
    hazard: Line | None = None
    decontamination: Literal["none", "gross", "full"] | None = None
    antidote: Line | None = None


class PatientBody(Body, frozen=True):
    tag: Tag

    def patient_tags(self) -> tuple[str, ...]:
        return (self.tag,)


class Entered(PatientBody, frozen=True, tag="entered"):
    """Scanned at the treatment entrance."""


class Triaged(PatientBody, frozen=True, tag="triaged"):
    category: Category


class Loaded(PatientBody, frozen=True, tag="loaded"):
    unit: Code | None = None
    destination: Code | None = None
    # By radio or on paper, which unlike a scan does not show that the patient is at the scene.
    reported: bool = False


class Unloaded(PatientBody, frozen=True, tag="unloaded"):
    pass


class Arrived(PatientBody, frozen=True, tag="arrived"):
    hospital: Code


class Disposed(PatientBody, frozen=True, tag="disposed"):
    disposition: Disposition
    # None at the scene.
    hospital: Code | None = None
    transfer_to: Code | None = None


class Described(PatientBody, frozen=True, tag="described"):
    """Holds only the fields that were edited, so that edits made apart both stand."""

    personal = True
    details: Details = Details()
    cleared: tuple[str, ...] = ()


class Assessed(PatientBody, frozen=True, tag="assessed"):
    assessment: Assessment = Assessment()
    cleared: tuple[str, ...] = ()


class IdentityOffered(PatientBody, frozen=True, tag="identity_offered"):
    """A document found with the patient. It may be somebody else's."""

    personal = True
    source: Line
    name: Line | None = None
    birth_date: date | None = None
    sex: Sex | None = None


class Registered(PatientBody, frozen=True, tag="registered"):
    personal = True
    hospital: Code
    record_number: Line


class BedGiven(PatientBody, frozen=True, tag="bed_given"):
    """A room or bed, in the hospital's own words. None takes it away."""

    personal = True
    hospital: Code
    bed: Line | None = None


class DisclosureSet(PatientBody, frozen=True, tag="disclosure_set"):
    """Do not disclose, or the end of that. Not personal, so that it reaches whoever has a name."""

    withheld: bool


class PropertySeen(PatientBody, frozen=True, tag="property_seen"):
    """A belongings stub was scanned. It says nothing of where the patient is."""

    place: Line

    def subjects(self) -> tuple[Subject, ...]:
        return (("bag", self.tag),)


class Noticed(PatientBody, frozen=True, tag="noticed"):
    """Read from a distance at the loading area. It moves nobody until a person confirms it."""


class Merged(PatientBody, frozen=True, tag="merged"):
    """`tag` is another id of the patient `into`."""

    into: Tag
    reason: Literal["linked", "replaced", "duplicate"] = "duplicate"

    def patient_tags(self) -> tuple[str, ...]:
        return self.tag, self.into


KINDS = (
    Entered,
    Triaged,
    Loaded,
    Unloaded,
    Arrived,
    Disposed,
    Described,
    Assessed,
    IdentityOffered,
    Registered,
    BedGiven,
    DisclosureSet,
    PropertySeen,
    Noticed,
    Merged,
)
