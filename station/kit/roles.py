"""What a person or a machine can be enrolled as."""

from enum import StrEnum


class PersonRole(StrEnum):
    ADMIN = "admin"
    COMMAND = "command"
    SCENE = "scene"
    HOSPITAL = "hospital"
    REUNIFICATION = "reunification"
    # The police and the medical examiner.
    EXAMINER = "examiner"
    VIEWER = "viewer"


class GuestRole(StrEnum):
    """Given by an invitation at the scene, and never by the kit."""

    RESPONDER = "responder"


class MachineRole(StrEnum):
    TREATMENT = "treatment"
    LOADING = "loading"
    HOSPITAL = "hospital"
    COLLECTION = "collection"
    DECON = "decon"
    MORGUE = "morgue"
    SHELTER = "shelter"
    COLLECTOR = "collector"
