"""The exceptions that filing leaves: scans that may be in the wrong incident, or in none."""

from collections.abc import Iterator

from station.incident.command.cases import Case, Cure, Look, do
from station.incident.filing.parted_loads import parted_loads
from station.incident.filing.shared_tags import Doubt, filed_elsewhere, filed_here
from station.incident.outlook import Outlook
from station.incident.transport.double_trips import double_trips
from station.incident.wording import counted


def of_filing(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    picture, incident = outlook.picture, outlook.incident
    if count := sum(len(tray.patients) for tray in picture.trays()):
        place = do("Place here", "placements", count=str(count))
        yield "unsorted", Case(f"{counted(count, 'patient')} in no incident", [place])
    for doubt in filed_elsewhere(picture, incident):
        home, scan = doubt.home, doubt.event
        # A drill is not invited to take patients from something real that is going on.
        if not (doubt.settled or (incident.drill and home.is_open and not home.drill)):
            text = f"{doubt.tag}, scanned at {scan.made_at}, was filed under {home.title}"
            cures = _cures(doubt, "Ours", "Not ours")
            yield "filed_elsewhere", Case(text, cures, since=picture.when(scan))
    for doubt in filed_here(picture, incident):
        _, patient, scan, other = doubt
        text = f"The scan at {scan.made_at} may be of a patient of {other.title}"
        cures = _cures(doubt, "Theirs", "Ours")
        yield "two_incidents", Case(text, cures, patient.tag, patient.category, picture.when(scan))
    yield from _of_loads(outlook)
    yield from _of_double_trips(outlook)


def _cures(doubt: Doubt, moving: str, leaving: str) -> list[Cure]:
    claim = do(moving, "claims", event="{}:{}".format(*doubt.event.id))
    leave = do(leaving, "acknowledgements", exception=doubt.key)
    return [claim._replace(incident=doubt.other.id), leave]


def _of_loads(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    incident = outlook.incident
    for patient, witness, home in parted_loads(outlook.picture, incident):
        tag, there = patient.tag, witness.hospital
        if there:
            news = f"has been to {there}"
            cure: Cure = do(f"Is at {there}", "corrections", tag=tag, hospital=there)
        else:
            stage = "left" if witness.has_left else "is loading"
            news = f"{stage} for {witness.destination or 'a hospital'}"
            cure = Look("Transport", "transport")
        # Accepting one story does not hide the next.
        key = "parted_load@{}.{}:".format(*witness.events[-1].id) + tag
        if not incident.histories.of("acknowledged", key):
            where = "recorded apart" if home is incident else f"filed under {home.title}"
            text = f"{patient.unit} {news} with {witness.tag}, {where}"
            cures = cure, do("Accept", "acknowledgements", exception=key)
            yield "parted_load", Case(text, cures, tag, patient.category)


def _of_double_trips(outlook: Outlook) -> Iterator[tuple[str, Case]]:
    for patient, witness, impossible in double_trips(outlook.picture, outlook.incident):
        key = f"double_trip@{witness.tag}:{patient.tag}"[-200:]
        if not outlook.incident.histories.of("acknowledged", key):
            text = (
                f"Is {patient.unit} right? It was also under way with {witness.tag}"
                if impossible
                else f"{patient.unit} is back, and has loaded {witness.tag}; ask where it went"
            )
            cures = (
                Look("Open", "patients", patient.tag),
                do("Accept", "acknowledgements", exception=key),
            )
            yield "trip_in_doubt", Case(text, cures, patient.tag, patient.category)
