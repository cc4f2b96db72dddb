import re
import subprocess
import sys

import pytest

from tests.fuzzing.seeds import SEEDS
from tests.support import EXAMPLES_FACTOR, ROOT


@pytest.mark.hypothesis  # so that the thorough run takes it too
@pytest.mark.skipif(sys.platform != "linux", reason="it needs the caps on memory and time")
def test_damaged_files_give_a_result_or_a_refusal():
    command = [sys.executable, "-m", "tests.fuzzing.run", str(200 * EXAMPLES_FACTOR)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    both_ways = re.findall(r"^(.*): [1-9][0-9]* read, [1-9][0-9]* refused$", done.stdout, re.MULTILINE)
    assert both_ways == list(SEEDS)
