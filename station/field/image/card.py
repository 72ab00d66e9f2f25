"""A card's image: a FAT partition to boot from, then the root in ext4."""

import re
import shutil
import struct
import tempfile
from pathlib import Path
from typing import NamedTuple

from station.field.image.foreign import apart, run
from station.incident.errors import RefusedError

SECTOR = 512
_TABLE_AT, _ENTRY = 446, struct.Struct("<4xB3xII")
_FAT, _LINUX = (0x0B, 0x0C, 0x0E), 0x83
# Enough for the first start and an upgrade, even where the root is never grown to fill the card.
_SPARE_MIB = 900
_COPY_OUT = """
fuse2fs -o "ro,fakeroot,offset=$2" "$1" "$3" >/dev/null
cp -a "$3/." "$4"
"""


class Partitions(NamedTuple):
    """Where each starts, in bytes."""

    boot: int
    root: int


def partitions_of(image: Path) -> Partitions:
    with image.open("rb") as file:
        first = file.read(SECTOR).ljust(SECTOR, b"\0")
    if first.startswith((b"\xfd7zXZ", b"PK", b"\x1f\x8b")):
        raise RefusedError(f"{image} is compressed; unpack it first, as with 'xz -dk'")
    boot, root, *others = _ENTRY.iter_unpack(first[_TABLE_AT:-2])
    if boot[0] not in _FAT or root[0] != _LINUX or any(kind for kind, _, _ in others):
        raise RefusedError(
            f"{image} does not have Raspberry Pi OS's two partitions; "
            "give the .img file of Raspberry Pi OS Lite (64-bit)"
        )
    if image.stat().st_size < (root[1] + root[2]) * SECTOR:
        raise RefusedError(f"{image} is cut short; download or unpack it again")
    return Partitions(boot[1] * SECTOR, root[1] * SECTOR)


def unpack_root(image: Path, folder: Path) -> None:
    """With its owners, hard links and capabilities, which debugfs would lose."""
    folder.mkdir()
    with tempfile.TemporaryDirectory() as mounted:
        apart(_COPY_OUT, image, str(partitions_of(image).root), mounted, folder)


def pack(base: Path, root: Path, output: Path) -> None:
    """The base with another root. Its own first start finds the same ids and starting points."""
    at = partitions_of(base).root
    head = run("dumpe2fs", "-h", f"{base}?offset={at}")
    was = dict(re.findall(r"^Filesystem ([\w ]+): +(.*)$", head, re.MULTILINE))
    features = set(was["features"].split()) - {"needs_recovery", "orphan_present"}
    size = (int(run("du", "-sm", root).split()[0]) * 11 // 10 + _SPARE_MIB) * 2**20
    with base.open("rb") as source:
        front = bytearray(source.read(at))
    struct.pack_into("<I", front, _TABLE_AT + 2 * _ENTRY.size - 4, size // SECTOR)
    if shutil.disk_usage(output.parent).free < at + size:
        raise RefusedError(f"{output.parent} needs {(at + size) / 1e9:.1f} GB free; make room")
    with output.open("wb") as file:
        file.write(front)
        file.truncate(at + size)
    run(
        *("mke2fs", "-qF", "-t", "ext4", "-b", "4096", "-O", ",".join(["none", *sorted(features)])),
        *("-L", was["volume name"], "-U", was["UUID"], "-E", f"offset={at},nodiscard"),
        *("-d", root, output, f"{size // 1024}k"),
    )


def put_on_boot(image: Path, *files: Path) -> None:
    run("mcopy", "-o", "-i", f"{image}@@{partitions_of(image).boot}", *files, "::")
