"""Everything public has a full numpydoc docstring, and every example in the source runs."""

import ast
import doctest
import importlib
import inspect
import re
import textwrap

import pytest

import zxcut
from tests import surface
from tests.support import ROOT

SECTIONS = ["Parameters", "Attributes", "Returns", "Yields", "Other Parameters", "Raises", "See Also", "Examples"]
# Their examples need PyZX or Qiskit, so tests/peers runs them.
NEED_PEERS = [
    "zxcut.Check",
    "zxcut.crosscheck",
    "zxcut.from_pyzx",
    "zxcut.from_qiskit",
    "zxcut.qiskit_pass",
    "zxcut.to_pyzx",
    "zxcut.to_qiskit",
    "zxcut.testing.on_pyzx",
]


def public_objects():
    for name, value in surface.exported():
        yield name, value
        if inspect.isclass(value):
            for member in surface.members(value):
                attribute = getattr(value, member)
                if not member.startswith("_") and (inspect.isfunction(attribute) or isinstance(attribute, property)):
                    yield f"{name}.{member}", attribute


PUBLIC = dict(public_objects())
DEFINITIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value) or inspect.isclass(value)]


def sections(value):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names in a section that have a description under them."""
    entries = re.findall(r"^([^\s:][^:\n]*?)(?: : .*)?\n    \S", section, re.MULTILINE)
    return [name.lstrip("*") for entry in entries for name in entry.split(", ")]


def run_example(name, value, scope):
    test = doctest.DocTestParser().get_doctest(inspect.cleandoc(value.__doc__), scope, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert not failed
    return attempted


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_docstring_of_its_own(name):
    value = PUBLIC[name]
    assert value.__doc__ and value.__doc__ != type(value).__doc__


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_docstring_has_the_sections_that_its_definition_calls_for(name):
    value, found = PUBLIC[name], sections(PUBLIC[name])
    assert list(found) == [title for title in SECTIONS if title in found]
    assert ">>> " in found["Examples"]
    parameters = described(found.get("Parameters", ""))
    if inspect.isclass(value):
        is_called = value.__name__ not in surface.RETURNED and not issubclass(value, dict)
        has_signature = is_called and ("__init__" in vars(value) or "__new__" in vars(value))
        assert parameters == (list(inspect.signature(value).parameters) if has_signature else [])
        fields = {field for field in surface.fields(value) if not field.startswith("_")}
        assert fields <= {*parameters, *described(found.get("Attributes", ""))}
        return
    signature = inspect.signature(value)
    assert parameters == [parameter for parameter in signature.parameters if parameter != "self"]
    assert bool(described(found.get("Returns", found.get("Yields", "")))) == (signature.return_annotation is not None)
    body = ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(value))))
    for error in re.findall(r"raise (\w+)", body):
        assert error in described(found["Raises"])
    if "options" in signature.parameters:
        assert described(found["Other Parameters"]) == list(zxcut.RunOptions.__annotations__)


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>> " in PUBLIC[name].__doc__ and name not in NEED_PEERS])
def test_a_public_example_runs_after_import_zxcut_alone(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_example(name, PUBLIC[name], {"zxcut": zxcut})


def test_the_examples_of_inner_functions_run():
    attempted = 0
    for path in (ROOT / "zxcut").rglob("[!_]*.py"):
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for name, value in inspect.getmembers(module, inspect.isfunction):
            if value.__module__ == module.__name__ and value.__doc__ and value not in PUBLIC.values():
                attempted += run_example(name, value, dict(vars(module)))
    assert attempted
