"""Photos whose bytes are at hand. A page that sends them later makes an edit instead."""

from collections.abc import Callable

from station.actions import patients
from station.actions.acts import Act, Author, drafting
from station.incident.care.entering import CareChange, check_room_for_photo
from station.incident.care.photos import photos_of_report
from station.incident.errors import RefusedError
from station.incident.events.photos import Photo, ReportPhotoAdded, Shows
from station.incident.events.system import Undone
from station.incident.patients.editing import Edit
from station.incident.reunification import centre
from station.journal.node import Node
from station.journal.photo_files import photo_from


def add_to_patient(by: Author, tag: str, jpeg: bytes, shows: Shows) -> Act:
    def record(photo: Photo) -> Act:
        change = CareChange(f"{shows}-{photo.sha256[:24]}", photo=(photo, shows))
        return patients.edit(by, tag, Edit(care=change))

    return _with_bytes(by.node, jpeg, record)


def add_to_report(by: Author, report: str, jpeg: bytes) -> Act:
    def record(photo: Photo) -> Act:
        with drafting(by) as draft:
            centre.known_report(centre.unpurged(draft.incident), report)
            before = [each.photo for each in photos_of_report(draft.incident, report)]
            if photo in before:
                return Act("Already recorded.", repeat=True)
            check_room_for_photo(len(before))
            draft.add(ReportPhotoAdded(report, photo))
            return draft.record("Photo kept.")

    return _with_bytes(by.node, jpeg, record)


def remove_from_report(by: Author, report: str, sha256: str) -> Act:
    with drafting(by) as draft:
        centre.known_report(centre.unpurged(draft.incident), report)
        standing = draft.incident.histories.of
        events = [e for e in standing("photo", sha256) if e in standing("report photo", report)]
        if not events:
            return Act("Already taken back.", repeat=True)
        for event in events:
            draft.add(Undone((event.id,)), key=event.incident)
        return draft.record("Photo taken back.")


def _with_bytes(node: Node, jpeg: bytes, record: Callable[[Photo], Act]) -> Act:
    """The bytes come first, outside the lock, and do not stay if the act is refused."""
    photo = photo_from(jpeg)
    was_here = node.photos.has(photo.sha256)
    node.photos.put(jpeg)
    try:
        act = record(photo)
    except RefusedError:
        if not was_here:
            node.photos.remove(photo.sha256)
        raise
    # A purge of another incident may just have taken it for nobody's.
    node.photos.put(jpeg)
    return act
