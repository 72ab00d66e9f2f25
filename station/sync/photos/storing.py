"""What either side does with a chunk that has come."""

import logging
from functools import lru_cache

from station.incident.care.photos import naming
from station.incident.errors import RefusedError
from station.journal.node import Node

_log = logging.getLogger(__name__)


def store_chunk(node: Node, sha256: str, offset: int, chunk: bytes) -> bool:
    """Bytes that no standing event names are never stored, as after an undo or a purge.

    Scans wait meanwhile, so the disk is not waited for: the sender keeps its copy.
    """
    named = next(naming(node.picture, sha256), None)
    if not (named and chunk):
        return False
    try:
        node.photos.add_chunk(named.photo, offset, chunk, durably=False)
    except RefusedError as error:
        _warn_once(str(error))
        return False
    return True


@lru_cache(maxsize=1)
def _warn_once(fault: str) -> None:
    _log.warning("%s", fault)
