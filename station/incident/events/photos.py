"""Photos are not events: an event names one by its hash, and the bytes travel by themselves."""

from typing import Annotated, Literal

from msgspec import Meta

from station.incident.events.base import Body, Name, Record, Subject
from station.incident.events.care import CareBody

MAX_PHOTO_BYTES = 200_000
HASH_PATTERN = r"[0-9a-f]{64}"

Hash = Annotated[str, Meta(pattern=rf"\A{HASH_PATTERN}\Z")]
Shows = Literal["face", "injury", "tag"]


class Photo(Record, frozen=True):
    sha256: Hash
    size: Annotated[int, Meta(ge=1, le=MAX_PHOTO_BYTES)]


class PhotoTaken(CareBody, frozen=True, tag="photo_taken"):
    personal = True
    photo: Photo
    shows: Shows

    def subjects(self) -> tuple[Subject, ...]:
        return (("photo", self.photo.sha256),)


class ReportPhotoAdded(Body, frozen=True, tag="report_photo_added"):
    """Of a missing person, as those who ask for them have given it."""

    personal = True
    report: Name
    photo: Photo

    def subjects(self) -> tuple[Subject, ...]:
        return ("photo", self.photo.sha256), ("report photo", self.report)


KINDS = (PhotoTaken, ReportPhotoAdded)
