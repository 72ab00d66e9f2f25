"""Which TagTrail this is."""

from functools import cache
from importlib.metadata import PackageNotFoundError, version


@cache
def own_version() -> str:
    try:
        return version("tagtrail")
    except PackageNotFoundError:
        return "not installed"
