"""Belongings. The stickers of a bought tag carry the patient's own number, so a person must say
when a number means the bag."""

from station.actions.commanding import custody
from station.checkpoint.assignment import Assignment
from station.checkpoint.feedback import Feedback
from station.checkpoint.own_acts import OwnActs
from station.incident.patients.cautions import Caution
from station.journal.node import Node

# A mode that was forgotten would take every arrival for a bag, so it ends once bags stop coming.
_MODE_LASTS_MS = 2 * 60_000

_MODE_ENDED = Caution(
    "belongings_ended", "Belongings mode had ended by itself. If this was a bag, undo."
)


class Belongings:
    """Call everything within `acting`."""

    def __init__(self, node: Node, assignment: Assignment, acts: OwnActs) -> None:
        self._node = node
        self._assignment = assignment
        self._acts = acts
        self._used_at: int | None = None

    @property
    def mode_is_on(self) -> bool:
        since = self._used_at
        return since is not None and self._node.clock.mono_ms() - since <= _MODE_LASTS_MS

    @property
    def mode_was_left_on(self) -> bool:
        return self._used_at is not None

    def end_mode_unseen(self) -> None:
        self._used_at = self._node.clock.mono_ms() - _MODE_LASTS_MS - 1

    def switch(self, on: bool) -> Feedback:
        self._used_at = self._node.clock.mono_ms() if on else None
        return Feedback("card", f"Belongings mode is {'on' if on else 'off'}.")

    def after_patient(self, scan: Feedback) -> Feedback:
        """Whoever scans may not have seen the mode end."""
        ended, self._used_at = self._used_at is not None and not self.mode_is_on, None
        return scan.warned(_MODE_ENDED) if ended else scan

    def note(self, tag: str, place: str, hospital: str | None, who: str | None) -> Feedback:
        assignment = self._assignment
        placement = (
            assignment.for_hospital(tag, hospital) if hospital else assignment.for_scene(tag)
        )
        return self._acts.do("property", placement, who, lambda by: custody.take_in(by, tag, place))

    def in_mode(self, noted: Feedback, hospital: str | None) -> Feedback:
        """The mode goes on. One who is not yet here may be the patient, and no bag."""
        self._used_at = self._node.clock.mono_ms()
        incident = self._node.picture.incident(noted.incident)
        patient = incident.patient(noted.tag or "") if incident else None
        if patient and hospital in (None, patient.hospital):
            return noted
        text = "This patient is not recorded here. If it is the patient, end the mode and rescan."
        return noted.warned(Caution("bag_without_patient", text))
