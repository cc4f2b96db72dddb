import json
from fractions import Fraction

import pytest
from hypothesis import given

import zxcut
from tests.engine.path_sums import path_sum_value, path_sums
from tests.support import assert_close
from zxcut import generators
from zxcut.engine.methods.brute_force import BruteForceSum
from zxcut.execution.resources import Resources, WorkerState
from zxcut.execution.strategies import STRATEGIES
from zxcut.queries.amplitudes import amplitude_problem


def is_enumerated(circuit, strategy="auto", memory=1 << 30):
    zeros = "0" * circuit.num_qubits
    subproblems = (
        amplitude_problem(circuit, zeros, zeros).plan(STRATEGIES[strategy], Resources(True, memory)).job.subproblems
    )
    return any(isinstance(subproblem, BruteForceSum) for subproblem in subproblems)


@given(path_sums(kind="clifford+t").filter(lambda path_sum: path_sum.live))
def test_truth_tables_give_the_sum(path_sum):
    total = BruteForceSum(path_sum).run(0, WorkerState(0)).value
    assert_close(path_sum.scalar * total, path_sum_value(path_sum), 2 ** len(path_sum.neighbours))


@pytest.mark.parametrize(
    "circuit", [generators.iqp(18, 75, 1), generators.pauli(50, 16, 7), generators.clifford_t(30, 30, 7)], ids=repr
)
def test_auto_sums_small_path_sums_by_brute_force_and_contract_agrees(circuit):
    assert is_enumerated(circuit)
    assert not is_enumerated(circuit, "contract")
    exact = zxcut.amplitude(circuit)
    assert exact.value == zxcut.amplitude(circuit, strategy="contract").value != 0
    assert exact.alpha is None
    rough = zxcut.amplitude(circuit, exact=False).value
    assert not rough.is_exact
    assert_close(rough, exact.value)


def test_other_angles_many_variables_and_little_memory_are_left_to_contraction():
    turned = generators.iqp(12, 75, 1)
    assert is_enumerated(turned)
    assert not is_enumerated(turned.add("h", 0).add("rz", 0, phases=[Fraction(1, 7)]).add("h", 0))
    assert not is_enumerated(generators.iqp(24, 75, 1))
    assert is_enumerated(generators.iqp(20, 75, 1))
    assert not is_enumerated(generators.iqp(20, 75, 1), memory=1 << 20)


def test_an_brute_force_sum_is_recorded_whole():
    (part,) = amplitude_problem(generators.iqp(12, 75, 1), "0" * 12, "0" * 12).reduced().parts
    read = BruteForceSum.from_record(json.loads(json.dumps(BruteForceSum(part).record())))
    assert_close(read.run(0, WorkerState(0)).value, path_sum_value(part))
