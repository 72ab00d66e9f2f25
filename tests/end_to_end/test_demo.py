import os
import signal
import socket
import subprocess
import sys
import sysconfig

import httpx
import psutil
import pytest

from simulators.processes import spawn
from tests.support.cli import COMMAND, environment
from tests.support.system import ROOT, program

PLAYED = "All 40 patients are on the board as played"


def read_until(process, text):
    lines = []
    for line in process.stdout:
        lines.append(line)
        if text in line:
            return lines
    raise AssertionError(f"the demo ended without saying {text!r}:\n{''.join(lines)}")


def board_of(lines):
    return next(line.split()[1] for line in lines if line.startswith("Board:"))


def interrupt(process):
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(timeout=60) == 0
    assert len(children) == 5
    assert [child for child in children if child.is_running()] == []


def test_the_demo_copes_with_a_taken_port_and_ctrl_c_leaves_nothing(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        demo = spawn(
            [*COMMAND, "demo", "--http-port", str(port)],
            stdout=subprocess.PIPE,
            env=environment(TMPDIR=str(tmp_path)),
        )
        lines = read_until(demo, "TT.CAT.")
    assert f":{port}/" not in board_of(lines)
    interrupt(demo)
    assert list(tmp_path.iterdir()) == []


def run(*command, **options):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo_from_anywhere(tmp_path, source):
    program("npm", "npm")
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
        # The other case installs the dependencies afresh; this one borrows them, to save a minute.
        options = ["--no-deps"]
    else:
        program("git", "git")
        if not (ROOT / ".git").exists():
            pytest.skip("this is not a git checkout")
        package, options = f"git+file://{ROOT}", []
    venv = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin/python"]
    run(*pip, "install", "--no-compile", *options, package, env=clean)
    if options:
        (site_packages,) = venv.glob("lib/*/site-packages")
        (site_packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    # This also compiles the modules, which the demo's five processes would each do at once.
    where = "import station.runtime.collector, station.runtime.station; print(station.__file__)"
    assert str(venv) in run(venv / "bin/python", "-c", where, cwd=tmp_path, env=clean)

    demo = spawn(
        [str(venv / "bin/tagtrail"), "demo", "--seconds", "2", "--http-port", "0"],
        stdout=subprocess.PIPE,
        cwd=tmp_path,
        env=clean,
    )
    lines = read_until(demo, "Ctrl-C")
    assert any("network is down" in line for line in lines)
    assert any(PLAYED in line for line in lines)
    screen = next(line.split()[1] for line in lines if line.startswith("  treatment"))
    files = ("tokens.css", "vendor/zxing-wasm/zxing_reader.wasm")
    for url in (board_of(lines), screen, *(f"{screen}static/{name}" for name in files)):
        assert httpx.get(url, follow_redirects=True, trust_env=False).status_code == 200
    interrupt(demo)
