"""The kit is kept apart from the collector, so it remembers the hospitals it last saw there."""

import sys
from collections.abc import Mapping
from pathlib import Path

import msgspec

from station.cli.listing import plain
from station.incident.transport.hospital_codes import doubt_about, names_of
from station.kit.folder import Kit, write_private
from station.preparing.settings import read_lists

_FILE = "hospitals.json"


def remember(kit: Kit, names: Mapping[str, str]) -> None:
    if names:
        write_private(kit.folder / _FILE, msgspec.json.encode(names))


def check_code(kit: Kit, who: str, code: str | None) -> None:
    """A warning, not a refusal: the hospital may be about to be listed."""
    if code is None:
        return
    if not (names := _known(kit)):
        print(
            f"tagtrail: warning: the code {code} was NOT CHECKED, as no list of hospitals is known "
            "here. If it is mistyped, nobody will seem to be coming. Import the list, then check "
            "with 'tagtrail kit send --data DIR' or '--to https://HOST:PORT'.",
            file=sys.stderr,
        )
    elif doubt := doubt_about(code, names):
        print(
            f"\ntagtrail: WARNING: CHECK THE HOSPITAL OF {who}. {plain(doubt)}\n"
            "List that hospital, or else revoke this one and repeat it with the right code.",
            file=sys.stderr,
        )


def check_everyone(kit: Kit) -> None:
    if _known(kit):
        for record, _ in kit.directory.standing():
            if not record.revoked:
                check_code(kit, record.name, record.hospital)


def _known(kit: Kit) -> dict[str, str]:
    return names_of(read_lists(kit).picture.hospitals) | _remembered(kit.folder)


def _remembered(folder: Path) -> dict[str, str]:
    try:
        return msgspec.json.decode((folder / _FILE).read_bytes(), type=dict[str, str])
    except (OSError, msgspec.DecodeError):
        return {}
