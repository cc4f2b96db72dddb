"""The documented calls pass a user's mypy."""

import doctest
import inspect
import os
import re
import subprocess
import sys

from tests.support import ROOT
from tests.test_docs import PAGES
from tests.test_docstrings import PUBLIC

# Examples are short, so they leave out the annotations that strict mypy asks of a user's own functions and lists.
SETTINGS = """
[mypy]
strict = True
disable_error_code = no-untyped-def, no-untyped-call, var-annotated
follow_imports = silent

[mypy-networkx.*,pymatching.*,pyzx.*,qiskit.*,stim.*]
ignore_missing_imports = True
follow_imports = skip
"""
MISUSES = [
    "zxcut.amplitude(zxcut.Circuit(1), worker=2)",
    "zxcut.amplitude('a file.qasm')",
    "zxcut.amplitude(zxcut.load('a file.qasm')).valve",
    "zxcut.logical_error_rate(zxcut.Diagram())",
]


def script(text):
    return "import zxcut\n" + "".join(example.source for example in doctest.DocTestParser().get_examples(text))


def test_every_example_passes_mypy_and_misuses_do_not(tmp_path):
    texts = {page.name: page.read_text("utf-8") for page in PAGES}
    texts |= {name: inspect.cleandoc(value.__doc__) for name, value in PUBLIC.items()}
    for place, (name, text) in enumerate(texts.items()):
        (tmp_path / f"{re.sub('[.-]', '_', name)}_{place}.py").write_text(script(text), "utf-8")
    (tmp_path / "misuses.py").write_text("\n".join(["import zxcut", *MISUSES]))
    (tmp_path / "mypy.ini").write_text(SETTINGS)
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--config-file",
        tmp_path / "mypy.ini",
        "--cache-dir",
        os.devnull,
        tmp_path,
    ]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = {(name, int(line)) for name, line in re.findall(r"(\w+)\.py:(\d+): error", report)}
    assert errors == {("misuses", line) for line, _ in enumerate(MISUSES, 2)}, report
