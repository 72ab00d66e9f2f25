"""What the demo and the drill share."""

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from simulators.incident import Post
from simulators.processes import PATIENCE_S, StationProcess
from station.incident.errors import RefusedError
from station.incident.patients.summary import patient_as_json
from station.journal.node import Node


@contextmanager
def workspace(keep: Path | None) -> Iterator[Path]:
    if keep is None:
        with tempfile.TemporaryDirectory(prefix="tagtrail-") as folder:
            yield Path(folder)
        return
    if keep.exists() and any(keep.iterdir()):
        raise RefusedError(f"{keep} is not empty; give --data a new folder")
    keep.mkdir(parents=True, exist_ok=True)
    yield keep.resolve()


def add_station(stack: ExitStack, folder: Path, post: Post, *options: str) -> StationProcess:
    hospital = ("--hospital", post.hospital) if post.hospital else ()
    place = ("--place", post.place) if post.place else ()
    station = StationProcess(folder / post.name, post.name, post.role, *hospital, *place, *options)
    stack.callback(station.close)
    return station


def patients_in(folder: Path) -> list[dict[str, Any]]:
    """What `tagtrail patients --json` would print."""
    with Node.for_command(folder) as node:
        hospitals, now = node.picture.hospitals, node.now()
        held = [*node.picture.open_incidents(), *node.picture.trays()]
        listed = [p for each in held for p in each.patients.values()]
    plain: list[dict[str, Any]] = json.loads(
        json.dumps([patient_as_json(patient, hospitals, now) for patient in listed])
    )
    return plain


def eventually(
    condition: Callable[[], object], patience_s: float = PATIENCE_S, pause_s: float = 0.2
) -> bool:
    deadline = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(pause_s)
    return True
