"""Plays each seed twice, with slips and without."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import product
from pathlib import Path

from simulators.processes import ProcessError
from simulators.scene import workspace
from simulators.slips.command import Command
from simulators.slips.in_process import InProcess
from simulators.slips.judge import Judge
from simulators.slips.processes import Processes
from simulators.slips.record import Post
from simulators.slips.site import Site, SiteError
from simulators.slips.verdict import Verdict
from simulators.slips.world import DRIVE_MINUTES, World
from station.incident.errors import RefusedError

# Journals are synced at each act, which costs nothing here.
_MEMORY = Path("/dev/shm")


def posts_for(at_scene: int) -> list[Post]:
    roles = ("treatment", "loading")
    scene = [Post(f"{roles[n % 2]}-{n // 2 + 1}", roles[n % 2]) for n in range(at_scene)]
    scene += [Post("spare", "shelter")] * (at_scene >= 4)
    return scene + [Post(code.lower(), "hospital", code) for code in DRIVE_MINUTES]


def play(site: Site, seed: int, patients: int, *, careful: bool) -> tuple[World, Judge]:
    world = World(site, seed, careful=careful)
    judge = Judge(world.acts)
    site.list_hospitals(DRIVE_MINUTES)
    Command(world, patients, judge.look).play()
    return world, judge


def run_drills(
    patients: int,
    at_scene: int,
    seeds: Sequence[int],
    processes: bool = False,
    keep: Path | None = None,
) -> Verdict:
    """`patients` is for each seed."""
    verdict = Verdict(len(seeds), patients * len(seeds))
    try:
        with workspace(keep) if keep else nullcontext() as kept:
            for seed, careful in product(seeds, (False, True)):
                with ExitStack() as stack:
                    name = f"{seed}-{'careful' if careful else 'slips'}"
                    folder = (kept or stack.enter_context(scratch())) / name
                    folder.mkdir()
                    build = Processes if processes else InProcess
                    site = build(stack, folder, posts_for(at_scene))
                    verdict.add(seed, *play(site, seed, patients, careful=careful), careful=careful)
    except (ProcessError, SiteError) as error:
        raise RefusedError(f"the drill cannot go on: {error}") from error
    return verdict


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory("", "tagtrail-", _MEMORY if _MEMORY.is_dir() else None) as at:
        yield Path(at)
