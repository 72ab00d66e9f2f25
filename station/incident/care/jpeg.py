"""The one form in which a photo is kept: a small JPEG that holds nothing but the picture.

A photo's hash is fixed where it is taken, so no later machine can clean it. Each checks it instead.
"""

import re

from station.incident.events.photos import MAX_PHOTO_BYTES

MAX_SIDE_PX = 1280

# Markers, from table B.1 of ITU-T T.81.
_START, _END = b"\xff\xd8", b"\xff\xd9"
_FRAMES = (0xC0, 0xC1, 0xC2)
_SCAN = 0xDA
_TABLES = (0xC4, 0xDB, 0xDD)
# A longer one holds a thumbnail.
_PLAIN_JFIF = b"\xff\xe0\x00\x10JFIF\0"
# Within a scan, 0xFF is followed by a zero or a restart marker.
_AFTER_SCAN = re.compile(rb"\xff[^\x00\xd0-\xd7]")


def fault_in(data: bytes) -> str | None:
    """Why these bytes cannot be kept as they are."""
    if len(data) > MAX_PHOTO_BYTES:
        return f"it is over {MAX_PHOTO_BYTES // 1000} kB"
    if not data.startswith(_START):
        return "it is no JPEG"
    at, framed, scanned = len(_START), False, False
    while len(head := data[at : at + 9]) >= 4 and head[0] == 0xFF and not head.startswith(_END):
        marker = head[1]
        at += 2 + int.from_bytes(head[2:4])
        if marker in _FRAMES:
            framed = True
            if not all(0 < int.from_bytes(head[n : n + 2]) <= MAX_SIDE_PX for n in (5, 7)):
                return f"a side is not between 1 and {MAX_SIDE_PX} pixels"
        elif marker == _SCAN:
            following = _AFTER_SCAN.search(data, at)
            at, scanned = following.start() if following else len(data), framed
        elif marker not in _TABLES and head != _PLAIN_JFIF:
            return "it holds EXIF or other data beside the picture"
    return None if scanned and data[at:] == _END else "it is cut short, or goes on after its end"
