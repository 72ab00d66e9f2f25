"""Running the real command."""

import os
import subprocess
import sys

from tests.support.system import ROOT

COMMAND = [sys.executable, "-m", "station"]


def environment(**extra):
    return {**os.environ, "PYTHONPATH": str(ROOT), **extra}


def tagtrail(*arguments, check=True, input=None, env=None):
    result = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        input=input or "",
        env=environment(**(env or {})),
        timeout=120,
    )
    assert not check or result.returncode == 0, result.stderr
    return result


def refusal(*arguments, **options):
    """The one line with which the command refuses."""
    result = tagtrail(*arguments, check=False, **options)
    assert result.returncode != 0, result.stdout
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr.strip()
