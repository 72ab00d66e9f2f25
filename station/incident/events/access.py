"""Who may come in."""

from typing import Annotated

from msgspec import Meta, Struct

from station.incident.events.base import Body, Subject

ACCESS: Subject = ("access", "")


class Signed(Struct, frozen=True):
    """What the agency's authority says of one station or person."""

    # JSON, kept as text so that the signed bytes survive being passed on.
    text: Annotated[str, Meta(max_length=4000)]
    signature: Annotated[str, Meta(max_length=200)]


class AccessStated(Body, frozen=True, tag="access_stated"):
    """Any station can record one, so it counts only if the signature holds."""

    in_incident = False
    record: Signed

    def subjects(self) -> tuple[Subject, ...]:
        return (ACCESS,)


KINDS = (AccessStated,)
