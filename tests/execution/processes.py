"""Watching the command line and its workers from outside. Linux only, since it reads /proc."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def start(*arguments, **keywords):
    command = [sys.executable, "-m", "zxcut", *map(str, arguments)]
    return subprocess.Popen(
        command, cwd=ROOT, text=True, **({"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | keywords)
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return answer


def children(pid):
    return [int(path.parent.name) for path in Path("/proc").glob("[0-9]*/stat") if _stat(path)[1:2] == [str(pid)]]


def is_running(pid):
    return _stat(Path(f"/proc/{pid}/stat"))[:1] not in ([], ["Z"])


def tasks_done(path):
    stages = json.loads(path.read_text())["stages"] if path.exists() else {}
    return len(stages["value"]["done"]) if "value" in stages else 0


def _stat(path):
    try:
        return path.read_text().rpartition(")")[2].split()
    except OSError:
        return []
