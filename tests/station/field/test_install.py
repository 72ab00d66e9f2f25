"""Every test gives --root or --dry-run, so that nothing is installed on this machine."""

import configparser
import os
import shlex
import shutil
import subprocess
import tomllib

import pytest

from firmware_bridge.reads import ReaderSetupError
from simulators.processes import TagtrailProcess
from station.incident.errors import RefusedError
from tests.station.field.support import run
from tests.support.cli import COMMAND, environment
from tests.support.peers.network import Network
from tests.support.system import ROOT, program, wait_until

UNITS = "etc/systemd/system"
PROFILE = "etc/NetworkManager/system-connections/tagtrail.nmconnection"


@pytest.fixture
def root(tmp_path):
    return tmp_path / "card"


@pytest.fixture
def wifi(tmp_path):
    (tmp_path / "wifi.txt").write_text("back\\slash and $pace\r\n", encoding="utf-8-sig")
    return ["--wifi", "Lake; EMS", "--wifi-password-file", tmp_path / "wifi.txt"]


@pytest.fixture
def entrance(agency):
    return ["--enrolment", agency.enrol("entrance", "treatment")]


@pytest.fixture
def collector(agency):
    return ["--enrolment", agency.enrol("collector")]


def install(root, *options):
    return run("install", "--root", root, *options)


def files(root):
    return {
        str(path.relative_to(root)): (path.lstat().st_mtime_ns, path.lstat().st_ino)
        for path in root.rglob("*")
        if path.is_symlink() or path.is_file()
    }


def settings(file):
    parser = configparser.ConfigParser(strict=False, interpolation=None, delimiters="=")
    parser.read_string(file.read_text().replace("\\\n", ""))
    return parser


def verify(root):
    units = [str(root / UNITS / name) for name in ("tagtrail.service", "tagtrail-kiosk.service")]
    others = ("stick@sda1", "upgrade@sda1", "enrol")
    units += [str(root / UNITS / f"tagtrail-{name}.service") for name in others]
    command = [program("systemd-analyze", "systemd"), "verify", f"--root={root}", "--man=no"]
    result = subprocess.run([*command, *units], capture_output=True, text=True)
    return result.returncode, result.stdout + result.stderr


@pytest.mark.parametrize("machine", ["entrance", "collector"])
def test_the_units_pass_systemd_analyze_verify(request, root, machine):
    install(root, *request.getfixturevalue(machine), "--kiosk")
    program("systemd-analyze", "systemd")
    shutil.copytree("/lib/systemd/system", root / "usr/lib/systemd/system", symlinks=True)
    assert "/opt/tagtrail/bin/tagtrail is not executable" in verify(root)[1]
    # It only looks whether the programs are there.
    names = ["cage", "chvt", "ln", "mount", "sh", "systemd-sysusers", "systemd-tmpfiles"]
    own = [root / "opt/tagtrail/bin" / name for name in ("tagtrail", "python")]
    for path in [*own, *(root / "usr/bin" / name for name in names)]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o755)
    assert verify(root) == (0, "")


def test_the_service_is_unprivileged_restarted_and_watched(root, entrance):
    install(root, *entrance)
    service = settings(root / UNITS / "multi-user.target.wants/tagtrail.service")["Service"]
    assert (service["User"], service["Restart"], service["Type"]) == (
        "tagtrail",
        "always",
        "notify",
    )
    assert int(service["WatchdogSec"]) > 0
    for installed in ("udev/rules.d", "polkit-1/rules.d", "modprobe.d"):
        shipped = {file.name for file in (ROOT / "hw_profiles/rules").iterdir()}
        assert len(shipped & {file.name for file in (root / "etc" / installed).iterdir()}) == 1
    assert not (root / UNITS / "tagtrail-kiosk.service").exists()


def test_systemd_makes_the_users_and_gives_them_only_their_files(root, entrance):
    if os.geteuid() != 0:
        pytest.skip("only root can give files away")
    install(root, *entrance)
    (root / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\n")
    (root / "etc/group").write_text("root:x:0:\n")
    (root / "var/lib/tagtrail").mkdir(parents=True)
    (root / "var/lib/tagtrail/journal.sqlite").touch()
    for name, *options in (["systemd-sysusers"], ["systemd-tmpfiles", "--create"]):
        subprocess.run([program(name, "systemd"), f"--root={root}", *options], check=True)
    users = {line.split(":")[0]: line.split(":") for line in (root / "etc/passwd").open()}
    uid, gid = map(int, users["tagtrail"][2:4])
    secret = (root / "etc/tagtrail/enrolment").stat()
    assert (secret.st_uid, secret.st_gid, secret.st_mode & 0o777) == (0, gid, 0o640)
    assert (root / "var/lib/tagtrail/journal.sqlite").stat().st_uid == uid != 0
    assert (root / "var/lib/tagtrail").stat().st_mode & 0o777 == 0o700
    assert "write" not in install(root)


def test_the_installed_station_finds_the_installed_collector(tmp_path, site, entrance, collector):
    site.on_close((network := Network()).close)
    for number, options in enumerate((collector, entrance), 1):
        install(root := tmp_path / f"card{number}", *options)
        config = root / "etc/tagtrail/tagtrail.toml"
        config.write_text(config.read_text().replace('"/etc/', f'"{root}/etc/'))
        start = settings(root / UNITS / "tagtrail.service")["Service"]["ExecStart"]
        arguments = shlex.split(start.replace(" /etc/", f" {root}/etc/"))[1:]
        process = TagtrailProcess(root / "data", arguments)
        process.prefix = network.host(f"10.9.0.{number}").prefix
        site.on_close(process.kill)
        process.launch()
    assert process.next_line() == "Station entrance is ready to scan at treatment."
    wait_until(lambda: "the collector answers" in process.log(), "the station to find it")


def test_the_stick_units_commands_carry_a_stations_events(tmp_path, wire, entrance, collector):
    wire.station("treatment", name="entrance").scan("A100")
    (stick := tmp_path / "stick").mkdir()
    for name, options in (("entrance", entrance), ("collector", collector)):
        install(root := tmp_path / f"card-{name}", *options)
        start = settings(root / UNITS / "tagtrail-stick@.service")["Service"]["ExecStart"]
        places = {
            "/run/tagtrail-stick-%i": stick,
            "/var/lib/tagtrail": tmp_path / name,
            "/etc/tagtrail/enrolment": root / "etc/tagtrail/enrolment",
        }
        said = run(*(places.get(word, word) for word in start.split()[1:]))
    assert "3 new of 3 events from entrance" in said


def test_a_dry_run_names_each_file_and_writes_none(root, entrance, wifi):
    said = install(root, *entrance, *wifi, "--kiosk", "--dry-run")
    assert not root.exists()
    assert "slash" not in said
    install(root, *entrance, *wifi, "--kiosk")
    named = {line.removeprefix(f"would write {root}/") for line in said.splitlines()}
    assert set(files(root)) == {line for line in named if " " not in line}


def test_repeating_it_changes_nothing_and_keeps_what_is_not_mentioned(root, entrance, wifi):
    options = [*entrance, *wifi, "--kiosk", "--signals", "pi4", "--tag-pattern", r'"?(\d{9})']
    install(root, *options)
    config = root / "etc/tagtrail/tagtrail.toml"
    config.write_text(config.read_text() + '# ours\nupstream = ["mqtts://region.example"]\n')
    before = files(root)
    for again in (options, []):
        assert "Nothing was changed" in install(root, *again)
        assert files(root) == before

    install(root, "--no-kiosk", "--reader", "rdm6300:/dev/serial0")
    table = tomllib.loads(config.read_text())["station"]
    assert table["reader"] == ["rdm6300:/dev/serial0"]
    assert table["upstream"] == ["mqtts://region.example"]
    assert (table["signals"], table["tag-pattern"]) == ("pi4", [r'"?(\d{9})'])
    assert set(files(root)) == {name for name in before if "kiosk" not in name}


def test_a_station_can_be_made_a_collector_and_its_screen_follows(root, entrance, collector):
    def page():
        return settings(root / UNITS / "tagtrail-kiosk.service")["Service"]["ExecStart"].split()[-1]

    install(root, *entrance, "--kiosk", "--signals", "pi4")
    assert page() == "http://127.0.0.1:8081/station"
    install(root, *collector)
    assert page() == "http://127.0.0.1:8080/board"
    config = root / "etc/tagtrail/tagtrail.toml"
    assert "signals" not in config.read_text()
    assert "own-screen = true" in config.read_text()
    install(root, "--no-kiosk")
    assert "own-screen" not in config.read_text()


def test_secrets_are_for_root_and_the_rest_is_readable_under_any_umask(root, collector, wifi):
    usual = os.umask(0o077)
    try:
        install(root, *collector, *wifi, "--access-point")
    finally:
        os.umask(usual)
    private = {str(p.relative_to(root)) for p in root.rglob("*") if not p.lstat().st_mode & 0o044}
    assert private == {PROFILE, "etc/tagtrail/enrolment", "etc/tagtrail/tagtrail.toml"}


def test_the_access_point_and_its_stations_share_one_network(root, collector, wifi):
    install(root, *collector, *wifi, "--access-point")
    point = settings(root / PROFILE)
    assert (point["wifi"]["mode"], point["ipv4"]["address1"]) == ("ap", "10.42.0.1/24")
    assert bytes(map(int, point["wifi"]["ssid"].split(";")[:-1])) == b"Lake; EMS"
    assert point["wifi-security"]["psk"] == r"back\\slash\sand\s$pace"
    install(root, *wifi)
    client = settings(root / PROFILE)
    assert (client["wifi"]["mode"], client["wifi"]["ssid"]) == (
        "infrastructure",
        point["wifi"]["ssid"],
    )
    assert client["wifi-security"]["psk"] == point["wifi-security"]["psk"]
    assert not (root / "etc/NetworkManager/dnsmasq-shared.d/tagtrail.conf").exists()


def test_bad_choices_are_refused_before_anything_is_written(root, entrance, collector, wifi):
    (short := root.with_name("short.txt")).write_text("short")
    for options, words in [
        ([], "add --enrolment"),
        (["--enrolment", short], "not an enrolment file"),
        ([*entrance, "--reader", "nonesuch"], "no reader profile"),
        ([*entrance, "--signals", "pi9"], "no pin profile"),
        ([*entrance, "--tag-pattern", "("], "pattern"),
        ([*entrance, "--broker", "10.0.0.1"], "mqtt://HOST:PORT"),
        ([*entrance, *wifi, "--access-point"], "only a collector"),
        ([*collector, "--reader", "rdm6300"], "scans nothing"),
        ([*collector, "--access-point"], "add --wifi NAME"),
        ([*collector, "--wifi", "scene"], "needs a password"),
        ([*collector, *wifi, "--wifi", "x" * 33], "1 to 32 bytes"),
        ([*collector, *wifi, "--wifi-password-file", short], "8 to 63"),
    ]:
        with pytest.raises((RefusedError, ReaderSetupError), match=words):
            install(root, *options)
        assert not root.exists()


def test_nothing_is_written_through_a_link_out_of_the_root(root, entrance, tmp_path):
    (root / "etc").mkdir(parents=True)
    (outside := tmp_path / "outside").mkdir()
    (root / "etc/udev").symlink_to(outside)
    with pytest.raises(RefusedError, match="leads out of"):
        install(root, *entrance)
    assert list(outside.iterdir()) == []


def test_the_script_passes_a_dry_run_on_and_installs_nothing(tmp_path, root, entrance):
    (launcher := tmp_path / "tagtrail").write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    launcher.chmod(0o755)
    said = subprocess.check_output(
        [ROOT / "install.sh", *entrance, "--root", root, "--dry-run"],
        env=environment(PATH=f"{tmp_path}:{os.environ['PATH']}"),
        text=True,
    )
    assert f"would write {root}/{UNITS}/tagtrail.service" in said
    assert not root.exists()
