"""Any argument of the wrong kind gets a `ZxcutError`, and no error from deep inside."""

import math
from collections.abc import Iterator
from contextlib import suppress

import pytest

import zxcut
from tests.fuzzing.seeds import FIXTURES
from tests.support import ROOT
from zxcut import Circuit, ZxcutError, calculus, generators, rules, tiered


def circuit():
    return Circuit(3).t(1).cx(0, 1).t(1).t(2).cx(0, 2).t(2)


def diagram():
    return circuit().to_diagram()


def invalid_diagram():
    (invalid := diagram()).graph.add_node(99)
    return invalid


def noisy():
    return zxcut.load(FIXTURES / "checkpoint-3-noisy.stim")


def simplify_by(find):
    return calculus.simplify(diagram(), [rules.Rule("mine", find, lambda *_: None)], max_steps=3)


def valid_calls():
    """Fresh arguments, since some of the functions work in place."""
    return {
        calculus.flow: {"diagram": diagram(), "kind": "gflow"},
        calculus.full_reduce: {"diagram": diagram(), "trace": None},
        calculus.pauli_webs: {"diagram": diagram()},
        calculus.replay: {"diagram": diagram(), "trace": [], "rules": ()},
        calculus.simplify: {"diagram": diagram(), "rules": [rules.spider_fusion], "trace": None, "max_steps": None},
        generators.lattice: {"qubits": 4, "size": 2, "seed": 0},
        generators.toffoli_chains: {"qubits": 4, "size": 2, "seed": 0},
        simplify_by: {"find": lambda _, vertex: [(vertex,)]},
        tiered.as_printed: {"weights": tiered.weights(diagram())},
        tiered.cut_tree: {"diagram": diagram(), "depth": 2, "choose": None},
        tiered.terms: {"diagram": diagram(), "choose": None},
        zxcut.Strategy: {"choose": tiered.as_printed, "split": None, "name": ""},
        zxcut.compare: {"circuits": [], "strategies": ["bss"], "time_limit": 5, "plot": None},
        zxcut.error_budget: {"circuit": noisy(), "reference": None},
        zxcut.error_series: {"circuit": noisy(), "terms": 1, "reference": None},
        zxcut.extract_circuit: {"diagram": diagram()},
        zxcut.load_rule: {"path": ROOT / "data" / "pi-commutation.zxr"},
        zxcut.optimize: {"circuit": circuit(), "goal": "t", "ancillas": 0, "seed": 0, "effort": 1, "progress": None},
        zxcut.prove_rule: {"name": "same", "lhs": diagram(), "rhs": diagram()},
    }


def wrong_values():
    yield from (None, -1, 2.5, math.nan, 10**30, "x", b"x", [None], [(1, 2)], {}, object(), lambda *_: 7)
    yield from (Circuit(0), Circuit(1).p(zxcut.Symbol("a"), 0), diagram(), invalid_diagram())


def call(function, arguments):
    result = function(**arguments)
    return list(result) if isinstance(result, Iterator) else result


@pytest.mark.parametrize("function", valid_calls(), ids=lambda function: function.__name__)
def test_a_wrong_argument_is_refused_clearly(function):
    valid = valid_calls()[function]
    call(function, valid_calls()[function])
    for name in valid:
        with pytest.raises(ZxcutError):
            call(function, valid | {name: object()})
        for wrong in wrong_values():
            with suppress(ZxcutError):
                call(function, valid_calls()[function] | {name: wrong})
