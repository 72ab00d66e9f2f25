"""The reunification centre's acts. Each can be sent twice, and records nothing the second time."""

from station.actions.acts import Act, Author, drafting
from station.incident.errors import ConflictError, NotFoundError
from station.incident.events.reunification import (
    CentreEntered,
    Entrant,
    EntrantIdentified,
    Guardian,
    MissingReported,
)
from station.incident.incident import Incident
from station.incident.reunification import centre

_KNOWN = Act("Already recorded.", repeat=True)


def report_missing(by: Author, change: MissingReported) -> Act:
    with drafting(by) as draft:
        before = centre.report(centre.unpurged(draft.incident), change.report)
        after = centre.searchable(centre.enquiry_after(before, change))
        if before and after == before.enquiry:
            return _KNOWN
        draft.add(change)
        return draft.record("Report saved.")


def enter_centre(by: Author, entry: str, entrant: Entrant) -> Act:
    with drafting(by) as draft:
        if centre.entry(centre.unpurged(draft.incident), entry):
            return _KNOWN
        draft.add(CentreEntered(entry, entrant))
        return draft.record("Logged in.")


def identify_entrant(by: Author, entry: str, document: str) -> Act:
    with drafting(by) as draft:
        if _logged(draft.incident, entry).entrant.document == document:
            return _KNOWN
        draft.add(EntrantIdentified(entry, document))
        return draft.record("Identification recorded.")


def leave_centre(by: Author, entry: str, guardian: Guardian | None) -> Act:
    with drafting(by) as draft:
        visit = _logged(draft.incident, entry)
        if visit.left_at and visit.guardian != guardian:
            raise ConflictError("that person has left already; check the log")
        if visit.left_at:
            return _KNOWN
        draft.add(centre.leaving(visit, guardian))
        return draft.record("Logged out.")


def _logged(incident: Incident, entry: str) -> centre.CentreVisit:
    visit = centre.entry(centre.unpurged(incident), entry)
    if visit is None:
        raise NotFoundError("that person is not in the centre's log; log them in first")
    return visit
