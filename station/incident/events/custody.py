"""A bag's chain of custody. The links outlive a purge, and the names in them do not."""

from station.incident.events.base import Body, Count, Line, Name, Subject, Tag


class CustodyBody(Body, frozen=True, kw_only=True):
    """No part of a patient's record, so a hospital's station never gets the names."""

    # The number on the bag.
    tag: Tag
    link: Name

    def subjects(self) -> tuple[Subject, ...]:
        return (("bag", self.tag),)


class BagHanded(CustodyBody, frozen=True, tag="bag_handed", kw_only=True):
    what = "the bag's hand-over"
    # Among the bags that bear this number.
    bag: Count = 1
    # For good: it leaves the incident's care.
    released: bool = False
    evidence: bool = False
    # The link by which the giver got it, if the author knew of one.
    after: Name | None = None
    # It only adds particulars to the last link.
    amends: bool = False


class BagSigned(CustodyBody, frozen=True, tag="bag_signed", kw_only=True):
    personal = True
    what = "the bag's hand-over"
    receiver: Line
    giver: Line | None = None
    # What showed who the receiver is.
    identification: Line | None = None
    contents: Line | None = None
    note: Line | None = None


KINDS: tuple[type[Body], ...] = (BagHanded, BagSigned)
