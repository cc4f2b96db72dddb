"""The public surface, one line for each promise. `python -m tests.surface` prints it."""

import contextlib
import dataclasses
import inspect
import io
import json
from importlib import import_module

import zxcut
from tests.support import ROOT
from zxcut.circuit.gate_methods import GateMethods
from zxcut.cli import command_line, main

MODULES = {
    "zxcut": zxcut,
    **{
        f"zxcut.{name}": import_module(f"zxcut.{name}")
        for name in ("calculus", "generators", "rules", "testing", "tiered")
    },
}
# Users receive these, and do not build them.
RETURNED = {
    "ErrorSeries",
    "Fault",
    "Flow",
    "Optimization",
    "PauliWeb",
    "Check",
    "Coverage",
    "CutTree",
    "ErrorRate",
    "Estimate",
    "Optimum",
    "Plan",
    "Result",
    "Trial",
    "Verdict",
    "Weights",
    "Witness",
    "Location",
    *("Detector", "IfElse", "Measure", "Noise", "Observable", "Reset"),
}


def signature(function):
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def fields(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    if issubclass(kind, tuple | dict):
        return list(kind.__annotations__)
    if kind is zxcut.rules.Rule:
        return list(vars(zxcut.rules.cut))
    return list(vars(kind())) if kind is zxcut.Diagram else []


def members(kind):
    return [*vars(kind), *(vars(GateMethods) if issubclass(kind, GateMethods) else ())]


def class_lines(name, kind):
    if issubclass(kind, Exception):
        yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-3])
        yield from (f"{name}.{member}" for member in vars(kind) if not member.startswith("_"))
    elif issubclass(kind, dict):
        yield from (f"{name}[{key!r}]" for key in kind.__annotations__)
    else:
        if kind.__name__ not in RETURNED:
            yield name + signature(kind)
        for member in sorted({*members(kind), *fields(kind)}):
            if not member.startswith("_"):
                value = getattr(kind, member, None)
                yield f"{name}.{member}{signature(value) if inspect.isfunction(value) else ''}"


def exported():
    for prefix, module in MODULES.items():
        yield from ((f"{prefix}.{name}", getattr(module, name)) for name in module.__all__)


def api_lines():
    for name, value in exported():
        if inspect.isclass(value):
            yield from class_lines(name, value)
        else:
            yield name + (signature(value) if inspect.isfunction(value) else "")


def flag_lines():
    for command, parser in command_line.build_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions[1:]:
            spelling = " ".join(action.option_strings) or f"<{action.dest}>"
            yield from (f"zxcut {command} {spelling} {choice}".rstrip() for choice in action.choices or [""])


def keys(data, path):
    if isinstance(data, dict) and not path.endswith(("counts", "tiers[]")):
        for key, value in data.items():
            yield f"{path}.{key}"
            yield from keys(value, f"{path}.{key}") if key != "children" else ()
    elif isinstance(data, list) and data:
        yield from keys(data[0], f"{path}[]")


def json_lines():
    toffoli, faulty, tiers = (str(ROOT / "data" / f"{name}.qasm") for name in ("toffoli", "faulty-toffoli", "tiers"))
    closed = str(ROOT / "data" / "closed.zxg")
    noisy = str(ROOT / "data" / "distillation.stim")
    for line in (
        ["amplitude", toffoli],
        ["amplitudes", toffoli, "000"],
        ["statevector", toffoli],
        ["evaluate", closed],
        ["probability", toffoli, "0.."],
        ["expectation", toffoli, "ZII"],
        ["sample", toffoli],
        ["equivalent", toffoli, faulty],
        ["plan", toffoli],
        ["explain", tiers],
        ["optimize", tiers],
        ["compare", tiers, "--strategies", "bss"],
        ["verify", str(ROOT / "data" / "pi-commutation.zxr")],
        ["error-rate", noisy],
        ["error-rate", noisy, "--scale", "1"],
        ["error-rate", noisy, "--series", "--budget"],
        ["syndrome", noisy, "0000"],
    ):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            main([*line, "--json"])
        yield from keys(json.loads(output.getvalue()), f"json {line[0]} ")


def lines():
    return [*api_lines(), *flag_lines(), *json_lines()]


if __name__ == "__main__":
    print("\n".join(lines()))
