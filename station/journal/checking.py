"""Reading a whole journal to see that nothing in it has changed or gone."""

from collections import defaultdict
from typing import NamedTuple

from station.incident.events import codec
from station.journal.store import Extent, Journal


class Checked(NamedTuple):
    events: int
    personal: int
    # Runs of which it holds later events but not all earlier ones. That is no fault.
    partial_runs: int


def check_journal(journal: Journal) -> Checked:
    """Raises DamagedJournalError at the first fault."""
    database, personal = journal.database, 0
    seqs: defaultdict[str, list[int]] = defaultdict(list)
    with database.snapshot() as connection:
        if database.file:
            verdict = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()
            if verdict != "ok":
                raise database.damaged(" ".join(str(verdict).split()))
        for row in journal.everything():
            try:
                fits = codec.decode(row.payload).id == (row.run, row.seq)
            except codec.MalformedEventError:
                fits = False
            if not fits:
                raise database.damaged(f"the event at position {row.position} has changed")
            seqs[row.run].append(row.seq)
            personal += row.personal
        extents = journal.extents()
    for run in sorted({*seqs, *extents}):
        held = sorted(seqs[run])
        contiguous = sum(seq == place for place, seq in enumerate(held, 1))
        if extents.get(run) != Extent(contiguous, max(held, default=0)):
            raise database.damaged(f"events of the run {run} are missing")
    partial = sum(extent.contiguous < extent.highest for extent in extents.values())
    return Checked(sum(map(len, seqs.values())), personal, partial)
