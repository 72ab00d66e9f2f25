"""A whole program in one file: a zip, which the kit signs by putting one line before it."""

import hashlib
import platform
import re
import shutil
import stat
import sys
import zipfile
import zlib
from datetime import UTC, datetime
from io import BufferedRandom, BufferedReader
from pathlib import Path
from typing import BinaryIO

import msgspec
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import Struct

from station.field.envelope import replacing
from station.incident.errors import RefusedError

SUFFIX = ".upgrade"
BUILT = "built"
_MANIFEST, _PROGRAM = "manifest.json", "program/"
_START = b"TagTrail upgrade 1 "
_LONGEST_LINE = 200
_SCHEME = ec.ECDSA(hashes.SHA256())
# For a machine that is too old to know bundles: sudo python3 FILE. Its own libraries will do.
_BY_HAND = """\
import re, subprocess, sys, tempfile, zipfile

with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(sys.argv[0]) as bundle:
    for entry in bundle.infolist():
        own = re.search("-packages/((station|firmware_bridge|hw_profiles)/.*)", entry.filename)
        if own:
            entry.filename = own[1]
            bundle.extract(entry, folder)
    python = ["env", f"PYTHONPATH={folder}", "/opt/tagtrail/bin/python", "-P", "-m", "station"]
    sys.exit(subprocess.run([*python, "upgrade", "apply", sys.argv[0]]).returncode)
"""


class Manifest(Struct, frozen=True):
    version: str
    # Unix time. A machine takes only what was built after the program that it has.
    built: int
    python: str
    machine: str

    def __str__(self) -> str:
        return f"TagTrail {self.version} of {day_of(self.built)}"

    def require_fit(self) -> None:
        here = f"{sys.version_info.major}.{sys.version_info.minor}", platform.machine()
        if here != (self.python, self.machine):
            raise RefusedError(
                f"the bundle is for Python {self.python} on {self.machine}, and this is {here[0]} "
                f"on {here[1]}; make it from the Raspberry Pi OS that this machine has"
            )


def day_of(built: int) -> str:
    return f"{datetime.fromtimestamp(built, UTC):%Y-%m-%d %H:%M} UTC"


def write(program: Path, manifest: Manifest, output: Path) -> None:
    with (
        replacing(output) as file,
        zipfile.ZipFile(
            file, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False
        ) as archive,
    ):
        archive.writestr(_MANIFEST, msgspec.json.encode(manifest))
        archive.writestr("__main__.py", _BY_HAND)
        for path in sorted(program.rglob("*")):
            if path.is_file() and not path.is_symlink():
                archive.write(path, f"{_PROGRAM}{path.relative_to(program)}")
    output.chmod(0o644)


def manifest_of(path: Path) -> Manifest:
    try:
        with zipfile.ZipFile(path) as archive:
            return msgspec.json.decode(archive.read(_MANIFEST), type=Manifest)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise _no_bundle(path) from error


def sign(unsigned: Path, key: ec.EllipticCurvePrivateKey, output: Path) -> None:
    try:
        with zipfile.ZipFile(unsigned) as archive:
            if archive.testzip():
                raise _no_bundle(unsigned)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise _no_bundle(unsigned) from error
    with unsigned.open("rb") as source, replacing(output) as file:
        # One that another kit has signed can be signed again.
        start = source.tell() if _signature_in(source) else 0
        source.seek(start)
        signature = key.sign(_statement(source), _SCHEME)
        file.write(_START + signature.hex().encode() + b"\n")
        source.seek(start)
        shutil.copyfileobj(source, file)


def copy_checked(signed: Path, key: ec.EllipticCurvePublicKey, copy: Path) -> Manifest:
    """The copy is what is checked and used, so the stick cannot change it afterwards."""
    with signed.open("rb") as source, copy.open("w+b") as file:
        if not (signature := _signature_in(source)):
            raise RefusedError(
                f"{signed.name} is not signed; put it on the stick with 'tagtrail upgrade sign'"
            )
        shutil.copyfileobj(source, file)
        file.seek(0)
        try:
            key.verify(signature, _statement(file), _SCHEME)
        except InvalidSignature:
            raise RefusedError(
                f"{signed.name} is damaged, or was signed by another kit; "
                "sign it again with this machine's kit, and eject the stick before pulling it"
            ) from None
    return manifest_of(copy)


def unpack(bundle: Path, program: Path) -> None:
    with zipfile.ZipFile(bundle) as archive:
        for entry in archive.infolist():
            if entry.filename.startswith(_PROGRAM):
                entry.filename = entry.filename.removeprefix(_PROGRAM)
                runs = entry.external_attr >> 16 & stat.S_IXUSR
                Path(archive.extract(entry, program)).chmod(0o755 if runs else 0o644)
    link_python(program)


def link_python(program: Path) -> None:
    """Makes it an ordinary virtual environment, which install.sh can upgrade too."""
    (program / "bin/python3").symlink_to("/usr/bin/python3")
    (program / "bin/python").symlink_to("python3")


def _signature_in(file: BinaryIO) -> bytes:
    line = re.fullmatch(_START + rb"((?:[0-9a-f]{2})+)\n", file.readline(_LONGEST_LINE))
    return bytes.fromhex(line[1].decode()) if line else b""


def _statement(file: BufferedReader | BufferedRandom) -> bytes:
    """No access record begins like this, so neither signature can stand for the other."""
    return _START + hashlib.file_digest(file, "sha256").digest()


def _no_bundle(path: Path) -> RefusedError:
    return RefusedError(f"{path} is no upgrade bundle, or is damaged; make one with 'make image'")
