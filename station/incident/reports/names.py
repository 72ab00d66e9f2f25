"""Which reports there are. Kept small, because commands name these at every start."""

from enum import StrEnum
from typing import NamedTuple


class ReportName(StrEnum):
    TREATMENT_LOG = "treatment-log"
    TRANSPORT_LOG = "transport-log"
    HOSPITAL_WORKSHEET = "hospital-worksheet"
    STAGING_LOG = "staging-log"
    NON_TRANSPORT = "non-transport"
    MORGUE_LOG = "morgue-log"
    COMMAND_WORKSHEET = "command-worksheet"
    HICS_254 = "hics-254"
    AFTER_ACTION = "after-action"
    CUSTODY_LOG = "custody-log"
    CARE_RECORD = "care-record"
    EPCR = "epcr"
    ALL = "all"


class Format(StrEnum):
    PDF = "pdf"
    CSV = "csv"
    XLSX = "xlsx"


class Form(NamedTuple):
    title: str
    purpose: str
    signed_by: str
    landscape: bool = False
    countersigned_by: str = "Incident commander"


FORMS = {
    ReportName.TREATMENT_LOG: Form(
        "Treatment log", "Everyone who entered the treatment area", "Treatment officer"
    ),
    ReportName.TRANSPORT_LOG: Form(
        "Transport log", "Who left, on which unit and for where", "Transport officer"
    ),
    ReportName.HOSPITAL_WORKSHEET: Form(
        "Hospital worksheet",
        "What each hospital accepts, and what it was sent",
        "Medical communication",
        landscape=True,
    ),
    ReportName.STAGING_LOG: Form(
        "Staging log", "Units as they arrived and were assigned", "Staging officer"
    ),
    ReportName.NON_TRANSPORT: Form(
        "Non-transport record", "People who needed no transport, or refused it", "Treatment officer"
    ),
    ReportName.MORGUE_LOG: Form("Morgue log", "The dead at the scene", "Morgue officer"),
    ReportName.COMMAND_WORKSHEET: Form(
        "Command worksheet", "Objectives, locations, roles and counts", "Medical officer"
    ),
    ReportName.HICS_254: Form(
        "HICS 254 patient tracking",
        "Patients at hospital, from arrival to outcome",
        "Patient tracking manager",
        landscape=True,
    ),
    ReportName.AFTER_ACTION: Form(
        "After-action report", "Timeline, intervals, distribution and exceptions", "Prepared by"
    ),
}
# In the workbook and on the page of reports only where they are in use.
OPTIONAL_FORMS = {
    ReportName.CUSTODY_LOG: Form(
        "Custody log", "Who had each bag of effects or evidence", "Custodian", landscape=True
    ),
}
# A page for each patient, so it is in no workbook.
CARE_RECORD = Form(
    "Care record",
    "Injuries, signs and treatments",
    "Handed over by",
    countersigned_by="Received by",
)


def formats_of(name: ReportName) -> tuple[Format, ...]:
    """The usual one first."""
    only = {
        ReportName.CARE_RECORD: Format.PDF,
        ReportName.EPCR: Format.CSV,
        ReportName.ALL: Format.XLSX,
    }
    return (only[name],) if name in only else tuple(Format)
