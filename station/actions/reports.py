"""A report in the format asked for."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from station.exchange.nemsis.settings import Agency
from station.incident.command.plan import Plan
from station.incident.errors import NotFoundError, RefusedError
from station.incident.reports.building import (
    blank_report,
    build_report,
    forms_in_use,
    without_personal_details,
)
from station.incident.reports.care_record import ReadPhoto, care_record
from station.incident.reports.content import Head, Photos, Report
from station.incident.reports.names import FORMS, Format, ReportName, formats_of
from station.incident.reports.source import Source
from station.incident.tags import normalise
from station.journal.node import Node
from station.journal.reporting import source_of
from station.paperwork.paper import Paper


class Wanted(NamedTuple):
    name: ReportName
    format: Format
    paper: Paper = Paper.LETTER
    personal: bool = True
    hospital: str | None = None
    tag: str | None = None


class File(NamedTuple):
    content: bytes
    warnings: list[str]


def report(node: Node, key: str, wanted: Wanted, *, live: bool) -> tuple[File, Head]:
    """A `live` node goes on scanning meanwhile."""
    source = source_of(node, key, live=live)
    file = filled_file(wanted, source, node.photos.read)
    if source.partial_at:
        file.warnings.append(
            f"this is only what the station {source.partial_at} knows, and is marked "
            "as partial; the collector's folder gives the whole"
        )
    return file, source.head


def nemsis(node: Node, keys: Sequence[str], hospital: str | None, agency: Agency) -> File:
    from station.exchange.nemsis.reports import nemsis_xml

    sources = [source_of(node, key, live=False) for key in keys]
    patients = [
        (source, patient)
        for source in sources
        for patient in source.patients
        if hospital is None or patient.belongs_to(hospital)
    ]
    if not patients:
        raise NotFoundError(
            f"there is no patient{f' for {hospital}' if hospital else ''}, and a NEMSIS file must "
            "have one; choose another incident with --incident"
        )
    warnings = ["each report's narrative lists the mandatory values that must still be completed"]
    if lacking := " and ".join(agency.lacking):
        warnings.append(f"an ePCR system may refuse the file without {lacking}")
    if any(source.head.drill for source in sources):
        warnings.append("this is a drill, which NEMSIS cannot mark; keep it out of real records")
    if station := sources[0].partial_at:
        warnings.append(f"this is only what the station {station} knows")
    return File(nemsis_xml(agency, patients), warnings)


def filled_file(wanted: Wanted, source: Source, read_photo: ReadPhoto | None = None) -> File:
    _check_format(wanted)
    hospital = _known_hospital(wanted, source)
    if wanted.name is ReportName.CARE_RECORD:
        records = _care_records(wanted, source, read_photo)
        file = _written(records, wanted)
        parts = (part for record in records for part in record.parts if isinstance(part, Photos))
        if lacking := sum(part.jpegs.count(None) for part in parts):
            file.warnings.append(f"photos that are not here yet are marked so ({lacking:,})")
        return file
    if wanted.tag is not None:
        raise RefusedError("only care-record can be narrowed to one patient; leave the tag out")
    if wanted.name is ReportName.EPCR:
        from station.exchange.epcr import epcr_csv

        if not wanted.personal:
            raise RefusedError("the ePCR file exists to identify patients; choose another report")
        return File(epcr_csv(source), [])
    names = _names(wanted, forms_in_use(source.picture, source.incident))
    reports = [build_report(name, source, hospital) for name in names]
    if not wanted.personal:
        reports = [without_personal_details(report, source) for report in reports]
    return _written(reports, wanted)


def blank_file(wanted: Wanted, plan: Plan) -> File:
    _check_format(wanted)
    if wanted.name is ReportName.EPCR:
        raise RefusedError("the ePCR file has no blank form; choose another report")
    return _written([blank_report(name, plan) for name in _names(wanted, FORMS)], wanted)


def _care_records(wanted: Wanted, source: Source, read_photo: ReadPhoto | None) -> list[Report]:
    if not wanted.personal:
        raise RefusedError("a care record is all personal details; choose another report")
    if wanted.tag is None:
        if not source.patients:
            raise NotFoundError("this incident has no patients; choose another, or a blank form")
        return [care_record(source, patient, read_photo) for patient in source.patients]
    if (patient := source.incident.patient(normalise(wanted.tag))) is None:
        raise NotFoundError(f"this incident has no patient {wanted.tag!r}; check the number")
    return [care_record(source, patient, read_photo)]


def _check_format(wanted: Wanted) -> None:
    formats = formats_of(wanted.name)
    if wanted.format not in formats:
        raise RefusedError(f"'{wanted.name}' does not come as {wanted.format}; choose {formats[0]}")


def _known_hospital(wanted: Wanted, source: Source) -> str | None:
    if wanted.hospital is None:
        return None
    if wanted.name not in (ReportName.HICS_254, ReportName.ALL):
        raise RefusedError("only hics-254 can be narrowed to one hospital; leave the hospital out")
    code = wanted.hospital.strip().upper()
    known = {*source.hospitals, *(v.hospital for each in source.patients for v in each.visits)}
    if code not in known:
        choices = ", ".join(sorted(known)) or "none is known yet"
        raise RefusedError(f"there is no hospital {code!r}; choose from: {choices}")
    return code


def _names(wanted: Wanted, all_: Iterable[ReportName]) -> list[ReportName]:
    return list(all_) if wanted.name is ReportName.ALL else [wanted.name]


def _written(reports: list[Report], wanted: Wanted) -> File:
    # ReportLab is large, and most runs of a station never need it.
    if wanted.format is Format.PDF:
        from station.paperwork.forms import forms_pdf

        printout = forms_pdf(reports, wanted.paper)
        return File(printout.pdf, printout.warnings)
    if wanted.format is Format.XLSX:
        from station.exchange.report_xlsx import report_xlsx

        return File(report_xlsx(reports), [])
    from station.exchange.report_csv import report_csv

    return File(report_csv(reports[0]), [])
