"""The imports point down, as each package's docstring says they do."""

import ast
import graphlib
import pickle
import re
import subprocess
import sys
import tomllib
from contextlib import closing
from functools import partial

import pytest

from tests.support import ROOT
from zxcut import __version__
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.execution import remote
from zxcut.execution.processes import Child

SOURCE = ROOT / "zxcut"
MODULES = sorted(SOURCE.rglob("*.py"))
PACKAGES = [path.parent for path in MODULES if path.name == "__init__.py"]
NEEDED_EVERYWHERE = ["costs", "errors", "files", "limits", "version"]


def dotted(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts) if path != SOURCE else ""


def syntax(path):
    return ast.parse(path.read_text("utf-8"))


def docstring(path):
    return " ".join((ast.get_docstring(syntax(path)) or "").split())


def imports(path):
    for node in ast.walk(syntax(path)):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def own_imports(path):
    return [name.removeprefix("zxcut.") for name in imports(path) if name.startswith("zxcut.")]


def lies_in(name, package):
    return not package or f"{name}.".startswith(f"{package}.")


def members(package):
    found = [path for path in package.iterdir() if path.suffix == ".py" or path in PACKAGES]
    return {path.stem: path for path in found if not path.name.startswith("__")}


@pytest.mark.parametrize("package", [package for package in PACKAGES if package != SOURCE], ids=dotted)
def test_a_package_imports_just_what_it_says(package):
    _, declares, listed = docstring(package / "__init__.py").partition("May import:")
    allowed = re.findall(r"`([\w.]+)`", listed)
    used = {name for path in package.rglob("*.py") for name in own_imports(path)}
    assert declares
    permitted = [dotted(package), *NEEDED_EVERYWHERE, *allowed]
    assert {name for name in used if not any(lies_in(name, other) for other in permitted)} == set()
    assert {other for other in allowed if not any(lies_in(name, other) for name in used)} == set(), "no longer needed"


@pytest.mark.parametrize("package", PACKAGES, ids=dotted)
def test_the_members_of_a_package_import_each_other_in_no_circle(package):
    parts = {dotted(path): list(path.rglob("*.py")) or [path] for path in members(package).values()}
    needs = {
        part: {
            other
            for other in parts
            if other != part and any(lies_in(name, other) for path in files for name in own_imports(path))
        }
        for part, files in parts.items()
    }
    assert set(graphlib.TopologicalSorter(needs).static_order()) == set(parts)


def test_what_every_package_needs_needs_no_package():
    used = {name.partition(".")[0] for module in NEEDED_EVERYWHERE for name in own_imports(SOURCE / f"{module}.py")}
    assert used == {"errors"}


@pytest.mark.parametrize(
    ("files", "forbidden"),
    [("calculus/oracle.py", "zxcut.calculus"), ("engine/*/*.py", "networkx(?!.utils.UnionFind)")],
)
def test_the_oracle_uses_no_rules_and_the_engine_no_graphs(files, forbidden):
    found = [name for path in SOURCE.glob(files) for name in imports(path)]
    assert found
    assert not [name for name in found if re.match(forbidden, name)]


def test_only_diagram_and_its_editor_touch_its_fields():
    fields = vars(MultigraphEditor()).keys() - {"inputs", "outputs", "scalar"} | {"_editor"}
    touching = {
        dotted(path)
        for path in MODULES
        for node in ast.walk(syntax(path))
        if isinstance(node, ast.Attribute) and node.attr in fields and ast.unparse(node.value) != "self"
    }
    assert touching == {"calculus.diagram", "calculus.multigraph"}


def test_only_one_module_starts_processes():
    starting = {
        dotted(path)
        for path in MODULES
        if re.search(
            r"import (subprocess|multiprocessing)|from (subprocess|multiprocessing)|os\.fork", path.read_text("utf-8")
        )
    }
    assert starting == {"execution.processes"}


def test_execution_works_without_the_top_package():
    """A child process has only an empty stand-in for it."""
    with closing(Child()) as child:
        assert child.call(partial(remote._open_and_call, __version__, pickle.dumps(int), "")) == 0


def test_tests_mirror_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").glob("*/**/test_*.py")}
    assert {str(folder) for folder in folders if SOURCE / folder not in PACKAGES} == {"fuzzing", "peers"}


def test_only_networkx_and_numpy_are_needed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert [re.match(r"\w+", name)[0] for name in project["dependencies"]] == ["networkx", "numpy"]
    script = "import sys, zxcut, zxcut.cli; zxcut.amplitude(zxcut.Circuit(1)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"pyzx", "qiskit", "hypothesis", "distributed", "matplotlib", "scipy"} & set(loaded)
