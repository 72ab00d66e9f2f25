"""Running the real command."""

import os
import subprocess
import sys

from simulators.processes import TagtrailProcess
from tests.support.system import ROOT

COMMAND = [sys.executable, "-m", "station"]


def environment(**extra):
    return {**os.environ, "PYTHONPATH": str(ROOT), **extra}


def tagtrail(*arguments, check=True, input=None, env=None):
    command = [*COMMAND, *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with TagtrailProcess.popen(command, text=True, env=environment(**env or {}), **pipes) as child:
        try:
            output = child.communicate(input or "", timeout=280)
        finally:
            child.kill()
    result = subprocess.CompletedProcess(command, child.returncode, *output)
    assert not check or result.returncode == 0, result.stderr
    return result


def refusal(*arguments, **options):
    """The one line with which the command refuses."""
    result = tagtrail(*arguments, check=False, **options)
    assert result.returncode != 0, result.stdout
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr.strip()
