"""The collector's side of the lane. It only answers, and remembers nothing but its files."""

from station.incident.care.photos import naming
from station.journal.node import Node
from station.sync.photos.messages import LARGEST_CHUNK_BYTES, Ask, Get, PhotoAnswer, Put, Request
from station.sync.photos.storing import store_chunk


def answer_to(request: Request, node: Node, journal: str, hospital: str | None) -> PhotoAnswer:
    """Call it under the node's lock. `hospital` is the one that the station is enrolled for."""
    answer = PhotoAnswer(request.id, request.run, journal)
    if isinstance(request, Ask):
        for sha256 in request.photos:
            _tell_of(node, sha256, answer)
    elif isinstance(request, Put):
        if store_chunk(node, request.photo, request.offset, request.data):
            _tell_of(node, request.photo, answer)
    elif isinstance(request, Get):
        hospital, most = hospital or request.hospital, min(request.max_bytes, LARGEST_CHUNK_BYTES)
        if any(each.is_for(hospital) for each in naming(node.picture, request.photo)):
            answer.data = node.photos.chunk(request.photo, request.offset, most)
    return answer


def _tell_of(node: Node, sha256: str, answer: PhotoAnswer) -> None:
    if node.photos.has(sha256):
        answer.whole.append(sha256)
    elif named := next(naming(node.picture, sha256), None):
        answer.wanted[sha256] = node.photos.received(named.photo)
