"""The folder /opt/tagtrail for an image, put together on this machine wherever that is possible."""

import compileall
import py_compile
import re
import shutil
import sys
import tempfile
import time
import tomllib
import zipfile
from collections.abc import Iterable
from email import message_from_bytes
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from station.field.image.foreign import SHARED, inside, run
from station.field.upgrade.bundle import BUILT, Manifest, link_python
from station.incident.errors import RefusedError

HOME = "opt/tagtrail"
_MACHINE = "aarch64"
_EXTRAS = ("keyboard", "pcsc", "camera")
# They have no wheels, so the image's own compiler makes them.
_COMPILED = ("evdev", "pyscard")
_TO_COMPILE = ("setuptools", "swig")
# Bookworm has glibc 2.36.
_PLATFORMS = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 37))]
_LAUNCHER = f"#!/{HOME}/bin/python\nfrom station.cli.main import main\n\nmain()\n"
_ENVIRONMENT = "home = /usr/bin\ninclude-system-site-packages = true\n"
_PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")


class Libraries:
    """The pinned wheels for one root's Python. They are kept in `folder` for the next time."""

    def __init__(self, constraints: Path, root: Path, folder: Path) -> None:
        self.root = root
        self.python = (root / "usr/bin/python3").readlink().name.removeprefix("python")
        self._folder = folder / self.python
        self._folder.mkdir(parents=True, exist_ok=True)
        self._target = {
            "platform_machine": _MACHINE,
            "python_version": self.python,
            "python_full_version": f"{self.python}.2",
        }
        lines = [line for line in constraints.read_text().splitlines() if line[:1].isalnum()]
        self._pins = {
            canonicalize_name(pin.name): str(pin.specifier).removeprefix("==")
            for pin in self._in_force(lines, [])
        }

    def wheels_for(self, wheel: Path, extras: Iterable[str]) -> list[Path]:
        """pip would judge each library's conditions by this machine, and not by a Pi."""
        # picamera2 works only with the NumPy that it was built for, which is the system's.
        skipped = ["numpy"] if (self.root / "usr/lib/python3/dist-packages/numpy").exists() else []
        found: dict[tuple[str, frozenset[str]], Path] = {}
        wanted = self._needs(wheel, extras)
        while wanted := {each for each in wanted if each not in found and each[0] not in skipped}:
            self._fetch({name for name, _ in wanted})
            found |= {each: self._wheels(each[0])[0] for each in wanted}
            wanted = {need for each in wanted for need in self._needs(found[each], each[1])}
        return sorted(set(found.values()))

    def _needs(self, wheel: Path, extras: Iterable[str]) -> set[tuple[str, frozenset[str]]]:
        with zipfile.ZipFile(wheel) as archive:
            [name] = filter(re.compile(r"[^/]+-info/METADATA").fullmatch, archive.namelist())
            lines = message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])
        needs = self._in_force(lines, extras)
        return {(canonicalize_name(each.name), frozenset(each.extras)) for each in needs}

    def _in_force(self, lines: Iterable[str], extras: Iterable[str]) -> list[Requirement]:
        cases = [self._target | {"extra": extra} for extra in ("", *extras)]
        parsed = map(Requirement, lines)
        return [each for each in parsed if not each.marker or any(map(each.marker.evaluate, cases))]

    def _pin(self, name: str) -> str:
        if name not in self._pins:
            raise RefusedError(f"constraints.txt does not pin {name}; run 'make constraints'")
        return f"{name}=={self._pins[canonicalize_name(name)]}"

    def _wheels(self, name: str) -> list[Path]:
        pin = Requirement(self._pin(name)).specifier
        known = ((file, *parse_wheel_filename(file.name)) for file in self._folder.glob("*.whl"))
        return [file for file, called, version, *_ in known if called == name and version in pin]

    def _fetch(self, names: Iterable[str]) -> None:
        missing = {name for name in names if not self._wheels(name)}
        download = [*_PIP, "download", "--no-deps", "--dest", str(self._folder)]
        if ready := missing.difference(_COMPILED):
            platforms = [f"--platform={each}_{_MACHINE}" for each in _PLATFORMS]
            target = [f"--python-version={self.python}", *platforms, "--only-binary=:all:"]
            run(*download, *target, *map(self._pin, ready))
        if sources := [self._pin(name) for name in missing.intersection(_COMPILED)]:
            self._fetch(_TO_COMPILE)
            run(*download, f"--no-binary={','.join(_COMPILED)}", *sources)
            pip = "python3 $(echo /usr/share/python-wheels/pip-*.whl)/pip --quiet --no-cache-dir"
            compiling = f"cd {SHARED}; {pip} wheel --no-deps --no-index -f . {' '.join(sources)}"
            inside(self.root, self._folder, compiling)


def install(source: Path, libraries: Libraries) -> Manifest:
    """Replaces the root's program with the one in `source`."""
    home = libraries.root / HOME
    site = home / f"lib/python{libraries.python}/site-packages"
    shutil.rmtree(home, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        pins = source / "constraints.txt"
        pinned = [f"{name}={pins}" for name in ("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT")]
        building = [*_PIP, "wheel", "--no-deps", "--wheel-dir", scratch, str(source)]
        run("env", *(pinned if pins.exists() else []), *building)
        [own] = Path(scratch).iterdir()
        for wheel in (own, *libraries.wheels_for(own, _EXTRAS)):
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(site)
    _compile(site, libraries)
    (home / "bin").mkdir()
    (home / "bin/tagtrail").write_text(_LAUNCHER)
    (home / "bin/tagtrail").chmod(0o755)
    (home / "pyvenv.cfg").write_text(_ENVIRONMENT)
    link_python(home)
    version = tomllib.loads((source / "pyproject.toml").read_text())["project"]["version"]
    manifest = Manifest(version, int(time.time()), libraries.python, _MACHINE)
    (home / BUILT).write_text(f"{manifest.built}\n")
    return manifest


def _compile(site: Path, libraries: Libraries) -> None:
    """The service cannot write bytecode, and would compile everything at each start.

    It is not tied to the files' dates, which a bundle does not keep.
    """
    there = f"/{site.relative_to(libraries.root)}"
    if libraries.python == f"{sys.version_info.major}.{sys.version_info.minor}":
        undated = py_compile.PycInvalidationMode.UNCHECKED_HASH
        compileall.compile_dir(site, ddir=there, quiet=2, invalidation_mode=undated)
    else:
        compiling = f"python3 -m compileall -qq -j0 --invalidation-mode unchecked-hash {there}"
        inside(libraries.root, site, f"{compiling} || true")
