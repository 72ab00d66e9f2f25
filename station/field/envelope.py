"""Files that tell if they were cut or changed. docs/developer/file-formats.md has the format."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from io import BufferedRandom
from pathlib import Path
from typing import BinaryIO

from station.incident.errors import RefusedError
from station.journal.folder import sync_folder

SUFFIX = ".tagtrail"
_VERSION = 1
_START = re.compile(rb"TagTrail ([a-z]+) ([0-9]+) ")
_FIRST_LINE = re.compile(_START.pattern + rb"([0-9]{15}) ([0-9a-f]{64})\n")
_LONGEST_LINE = 200
_AGAIN = "write or copy it again, and eject the stick before pulling it"


class Kind(StrEnum):
    TRANSFER = "transfer"
    BACKUP = "backup"


_READ_BY = {Kind.TRANSFER: "tagtrail transfer import", Kind.BACKUP: "tagtrail restore"}


def destination(output: Path, station: str, kind: Kind) -> Path:
    """In a folder, a name that no other machine's file has, not even a cloned card's."""
    if output.is_dir():
        return output / f"{station}-{kind}-{secrets.token_hex(3)}{SUFFIX}"
    if output.exists() and not (output.is_file() and kind_of(output) is kind):
        raise RefusedError(f"{output} exists and is no {kind} file; choose another name")
    return output


@contextmanager
def writing(path: Path, kind: Kind) -> Iterator[BinaryIO]:
    with replacing(path) as file:
        start = file.write(_first_line(kind, 0, "0" * 64))
        yield file
        length = file.tell() - start
        file.seek(start)
        digest = hashlib.file_digest(file, "sha256").hexdigest()
        file.seek(0)
        file.write(_first_line(kind, length, digest))


@contextmanager
def replacing(path: Path) -> Iterator[BufferedRandom]:
    """When the block ends the file is whole and on the medium; until then it does not exist."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(3)}.part")
    try:
        with os.fdopen(os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600), "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        raise RefusedError(
            f"cannot write {path} ({error.strerror}); free some space or choose another place"
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def reading(path: Path, kind: Kind) -> Iterator[BinaryIO]:
    """The content, once all of it has been checked."""
    with path.open("rb") as file:
        length, digest = _promised(path, file.readline(_LONGEST_LINE), kind)
        start = file.tell()
        found = os.fstat(file.fileno()).st_size - start
        if found < length:
            raise RefusedError(f"{path} is cut short, at {found:,} of {length:,} bytes; {_AGAIN}")
        try:
            whole = found == length and hashlib.file_digest(file, "sha256").hexdigest() == digest
        except OSError as error:
            raise RefusedError(f"cannot read {path} ({error.strerror}); {_AGAIN}") from error
        if not whole:
            raise altered(path)
        file.seek(start)
        yield file


def kind_of(path: Path) -> Kind | None:
    with path.open("rb") as file:
        start = _START.match(file.readline(_LONGEST_LINE))
    return next((kind for kind in Kind if start and start[1] == kind.encode()), None)


def altered(path: Path) -> RefusedError:
    return RefusedError(f"{path} was changed or damaged after it was written; {_AGAIN}")


def _first_line(kind: Kind, length: int, digest: str) -> bytes:
    return f"TagTrail {kind} {_VERSION} {length:015} {digest}\n".encode()


def _promised(path: Path, line: bytes, kind: Kind) -> tuple[int, str]:
    start, found = _START.match(line), kind_of(path)
    if start is None or found is None:
        raise RefusedError(f"{path} is no TagTrail {kind} file, or its start is damaged; {_AGAIN}")
    if found is not kind:
        raise RefusedError(f"{path} is a {found} file; give it to '{_READ_BY[found]}'")
    if int(start[2]) > _VERSION:
        raise RefusedError(f"{path} was written by a newer TagTrail; upgrade this one")
    fields = _FIRST_LINE.fullmatch(line)
    if fields is None or int(start[2]) != _VERSION:
        raise altered(path)
    return int(fields[3]), fields[4].decode()
