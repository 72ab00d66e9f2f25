"""Each bag's chain of custody, link by link."""

from station.incident.command import custody
from station.incident.command.custody import Bag, Link
from station.incident.reports.content import Column, Row, Table
from station.incident.reports.logs import TAG
from station.incident.reports.source import Source

_STEPS = {"taken_in": "Scanned in", "seen": "Scanned", "handed": "Handed", "released": "Released"}


def custody_log(source: Source) -> Table:
    columns = [
        TAG,
        Column("Bag", 10, "number"),
        Column("Time", 19),
        Column("Step", 18),
        Column("From", 34, personal=True),
        Column("To", 34, personal=True),
        Column("Contents, identification, notes", 48, personal=True),
        Column("Recorded by", 28, personal=True),
        Column("Remarks", 44),
    ]
    bags = custody.bags_of(source.picture, source.incident)
    rows = [_row(source, bag, link) for bag in bags for link in bag.links]
    note = (
        "A bag's rows stand together. Scanned in: that checkpoint took it over. Scanned: it stayed "
        "with its holder, or the scan may be of another bag with that number."
    )
    return Table("", columns, rows, note=note)


def _row(source: Source, bag: Bag, link: Link) -> Row:
    patient, signed = source.incident.patient(bag.tag), link.signed
    # The tag's column has the number by which the other logs know the patient.
    relabelled = patient and patient.tag != bag.tag and f"labelled {bag.tag}"
    said = (signed.contents, signed.identification, signed.note) if signed else ()
    first = link is bag.links[0]
    unidentified = bag.evidence and link.step == "released" and signed and not signed.identification
    remarks = (
        first and bag.evidence and "EVIDENCE",
        first and patient is None and "No patient has this number",
        unidentified and "No identification noted",
        link.doubt and custody.DOUBTS[link.doubt].upper(),
        link.doubt and custody.is_accepted(source.incident, bag, link) and "seen by Command",
    )
    return (
        patient.tag if patient else bag.tag,
        bag.number,
        link.at,
        _STEPS[link.step],
        link.giver,
        link.receiver,
        "; ".join(each for each in (first and relabelled, *said) if isinstance(each, str)) or None,
        link.recorded_by,
        "; ".join(each for each in remarks if isinstance(each, str)) or None,
    )
