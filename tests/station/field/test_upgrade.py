"""Bundles and the switch, under another root. tests/boot upgrades running machines."""

import os
import platform
import shutil
import subprocess
import sys

import pytest

from station.field.upgrade import bundle
from station.field.upgrade.applying import bundle_in, stage
from station.field.upgrade.switch import Switch
from station.incident.errors import RefusedError
from station.kit.enrolment import Enrolment
from tests.station.field.support import run
from tests.support.kit import Agency

PYTHON = "{}.{}".format(*sys.version_info)


@pytest.fixture
def enrolment(agency):
    return agency.enrol("entrance", "treatment")


@pytest.fixture
def root(tmp_path, enrolment):
    run("install", "--root", root := tmp_path / "card", "--enrolment", enrolment)
    (root / "opt/tagtrail").mkdir(parents=True)
    (root / "opt/tagtrail/built").write_text("1000\n")
    Switch(root).begin()
    return root


def on_stick(agency, built=2000, python=PYTHON):
    program, stick = (agency.site.folder / name for name in ("program", "stick"))
    (program / "bin").mkdir(parents=True, exist_ok=True)
    (program / "built").write_text(f"{built}\n")
    (program / "bin/tagtrail").write_text("#!/bin/sh\necho new\n")
    (program / "bin/tagtrail").chmod(0o755)
    unsigned = agency.site.folder / "unsigned.zip"
    bundle.write(program, bundle.Manifest("9", built, python, platform.machine()), unsigned)
    stick.mkdir(exist_ok=True)
    run("upgrade", "sign", unsigned, "--kit", agency.folder, "-o", stick)
    return bundle_in(stick)


def settings(root):
    files = (path for path in (root / "etc").rglob("*") if not path.is_dir())
    return {
        path.relative_to(root): path.readlink() if path.is_symlink() else path.read_bytes()
        for path in files
    }


def test_a_signed_bundle_takes_the_programs_place(root, agency, enrolment):
    switch = Switch(root)
    assert stage(on_stick(agency), Enrolment.load(enrolment), switch)[1]
    switch.try_new()
    switch.keep_new()
    assert not switch.end()
    assert subprocess.check_output(switch.program / "bin/tagtrail") == b"new\n"
    assert [path.name for path in (root / "opt").iterdir()] == ["tagtrail"]
    switch.begin()
    assert not stage(on_stick(agency), Enrolment.load(enrolment), switch)[1]


def test_what_is_not_this_kits_newer_whole_bundle_is_never_unpacked(root, agency, enrolment, site):
    def refused(file, words):
        with pytest.raises(RefusedError, match=words):
            stage(file, Enrolment.load(enrolment), Switch(root))
        assert not Switch(root).other.exists()

    refused(on_stick(Agency(site, "other")), "signed by another kit")
    refused(site.folder / "unsigned.zip", "is not signed")
    refused(on_stick(agency, built=999), "older than what is installed")
    refused(on_stick(agency, python="3.99"), "for Python 3.99")
    whole = (file := on_stick(agency)).read_bytes()
    for spoilt in (whole[:-1], whole + b"\0", whole.replace(b"built", b"guilt")):
        file.write_bytes(spoilt)
        refused(file, "is damaged")
    (Switch(root).state / "tried").write_text("2000\n2000\n")
    refused(on_stick(agency), "has failed here before")
    shutil.copy(file, file.with_name("copy.upgrade"))
    with pytest.raises(RefusedError, match="there are 2"):
        bundle_in(file.parent)
    with pytest.raises(RefusedError, match="no upgrade bundle"):
        run("upgrade", "sign", enrolment, "--kit", agency.folder, "-o", file.parent)


def test_a_trial_that_is_cut_short_anywhere_ends_in_the_old_version(
    root, agency, enrolment, monkeypatch
):
    """The way back is cut short too, and begun again."""

    class PowerCut(BaseException):
        pass

    def replace(*paths, real=os.replace):
        nonlocal left
        if (left := left - 1) == 0:
            raise PowerCut
        real(*paths)

    signed, before, switch = on_stick(agency), settings(root), Switch(root)
    monkeypatch.setattr(os, "replace", replace)
    for moment in range(1, 200):
        left = -1
        switch.begin()
        stage(signed, Enrolment.load(enrolment), switch)
        left = moment
        try:
            switch.try_new()
            assert (switch.program / "built").read_text() == "2000\n"
            (root / "etc/tagtrail/tagtrail.toml").write_text("an option of the new version")
            (root / "etc/systemd/system/tagtrail-new.service").touch()
            switch.end()
        except PowerCut:
            switch.end()
        assert (switch.program / "built").read_text() == "1000\n"
        assert settings(root) == before
        if left > 0:
            break
    assert 20 < moment < 199


def test_the_way_back_needs_nothing_of_either_version(root):
    loading = f"import runpy; runpy.run_path('{Switch(root).trial}/switch.py')['Switch']"
    subprocess.run([sys.executable, "-I", "-S", "-c", loading], check=True)
