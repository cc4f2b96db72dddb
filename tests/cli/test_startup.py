"""Ctrl-C before `main` has been reached."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

# Found before the real numpy, so the signal comes in the middle of our imports.
INTERRUPTING_IMPORT = "import os, signal, time\nos.kill(os.getpid(), signal.SIGINT)\ntime.sleep(60)\n"
SCRIPT = "import sys\nfrom zxcut.cli import main\nsys.exit(main())\n"

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends a signal")


def interrupted(arguments, folder):
    (folder / "numpy.py").write_text(INTERRUPTING_IMPORT)
    for name in ("zxcut", "program.py"):
        (folder / name).write_text(SCRIPT)
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores it
    )


@pytest.mark.parametrize("command", ["zxcut", "zxcut plan a.qasm", "-m zxcut", "-B -m zxcut --help", "-mzxcut plan -"])
def test_the_command_prints_one_line(command, tmp_path):
    process = interrupted(command.split(), tmp_path)
    assert (process.returncode, process.stderr) == (130, "zxcut: interrupted\n")


@pytest.mark.parametrize("command", ["program.py zxcut", "-m program zxcut"])
def test_a_program_that_imports_us_keeps_its_keyboard_interrupt(command, tmp_path):
    assert interrupted(command.split(), tmp_path).stderr.endswith("KeyboardInterrupt\n")
