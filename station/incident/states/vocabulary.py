"""The rows and columns of a patient's table, and what stands in a cell."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from station.incident.patient import Flag


class State(StrEnum):
    UNKNOWN = auto()
    TREATMENT = auto()
    LOADED = auto()
    # The unit has reached a hospital, though nobody recorded that it left.
    LEFT_UNANNOUNCED = auto()
    EN_ROUTE = auto()
    NON_TRANSPORT = auto()
    REFUSED = auto()
    DIED_AT_SCENE = auto()
    SCENE_MORGUE = auto()
    ARRIVED = auto()
    ADMITTED = auto()
    SURGERY = auto()
    DISCHARGED = auto()
    TRANSFERRED = auto()
    DIED_IN_HOSPITAL = auto()
    HOSPITAL_MORGUE = auto()


class Move(StrEnum):
    """An act, as far as the table tells acts apart."""

    ENTER = auto()
    TRIAGE_URGENT = auto()
    TRIAGE_GREEN = auto()
    TRIAGE_BLACK = auto()
    LOAD = auto()
    # Onto the unit that they are on, or with no unit named.
    LOAD_AGAIN = auto()
    # Word by radio or on paper of the unit that took them.
    REPORT_UNIT = auto()
    UNLOAD = auto()
    # Refused care, or needs no transport.
    RELEASE = auto()
    DIE_AT_SCENE = auto()
    ARRIVE = auto()
    # At the hospital where they were last.
    ARRIVE_AGAIN = auto()
    # Admitted, or in surgery.
    KEEP = auto()
    DISCHARGE = auto()
    TRANSFER = auto()
    DIE_IN_HOSPITAL = auto()
    # A treatment that is given now. One that is written up afterwards is no move.
    TREAT = auto()
    COLLECT = auto()
    DECONTAMINATE = auto()
    # At the morgue: one who is dead or tagged black, one of whom nothing is known, and any other.
    RECEIVE_BODY = auto()
    RECEIVE_NEW = auto()
    RECEIVE_LIVING = auto()
    RELEASE_BODY = auto()
    # At a shelter: one of whom nothing says that they need a hospital, and one who does.
    CHECK_IN = auto()
    CHECK_IN_INJURED = auto()
    CHECK_OUT = auto()


class Becomes(Enum):
    SAME = auto()
    TREATMENT = auto()
    LOADED = auto()
    ARRIVED = auto()
    # The one that the act names, or that goes with its place.
    OUTCOME = auto()


class Words(NamedTuple):
    """A warning. Its text can name such things as the patient's `unit` and `hospital`."""

    code: str
    text: str
    offers_unloading: bool = False


class Rule(NamedTuple):
    becomes: Becomes = Becomes.SAME
    warning: Words | None = None
    flag: Flag | None = None
