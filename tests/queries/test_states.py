"""State vectors, with their gates singly and in groups."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense, precise
from tests.queries.test_errors import rotations
from tests.support import assert_close, examples, layered, strings
from zxcut import Circuit, LimitError, ZxcutError, costs, generators, statevector
from zxcut.circuit.primitives import Lowering, lower
from zxcut.engine.methods import gate_fusion
from zxcut.engine.methods.state_vector import StateVector, plan_state_vector
from zxcut.execution.resources import Resources, WorkerState
from zxcut.queries.state_vectors import state_and_error
from zxcut.testing import circuits


def in_groups(patch, wires):
    patch.setattr(costs, "GROUP_WIRES", (wires,))
    patch.setattr(gate_fusion, "_CHUNK_BITS", 5)


@examples(200)
@given(circuits(7, 30) | circuits(7, 12, "any"), st.integers(0, 4), st.booleans(), st.data())
def test_the_state_is_that_of_the_matrices(circuit, wires, exact, data):
    initial = data.draw(strings(circuit.num_qubits))
    with pytest.MonkeyPatch.context() as patch:
        in_groups(patch, wires)
        assert_close(statevector(circuit, initial=initial, exact=exact), dense.state(circuit, initial))


@given(rotations(), st.integers(0, 4))
def test_floats_are_within_their_bound(circuit, wires):
    with pytest.MonkeyPatch.context() as patch:
        in_groups(patch, wires)
        state, error, _ = state_and_error(circuit, initial=None, exact=False)
    truth = precise.state(circuit)
    found = ((Fraction(own.real), Fraction(own.imag), *truth[f"{index:04b}"]) for index, own in enumerate(state))
    assert sum((x - a) ** 2 + (y - b) ** 2 for x, y, a, b in found) <= Fraction(error) ** 2 < 1e-24


@pytest.mark.parametrize("wires", [0, 3])
def test_an_exact_state_is_rounded_once(wires, monkeypatch):
    in_groups(monkeypatch, wires)
    deep = layered(4, 900)
    there_and_back = deep.compose(Circuit(4).t(0)).compose(Circuit(4).tdg(0)).compose(deep.adjoint()).h(0).h(1)
    assert statevector(there_and_back).tolist() == [0.5, 0, 0, 0] * 4
    expected = [complex(zxcut.amplitude(deep, f"{index:04b}").value) for index in range(16)]
    assert np.abs(statevector(deep) / expected - 1).max() < 1e-12


def test_an_exact_entry_keeps_its_digits_where_its_terms_cancel():
    circuit = Circuit(16)
    for qubit in range(16):
        circuit.h(qubit).t(qubit).h(qubit)
    assert abs(statevector(circuit)[-1]) == pytest.approx(np.sin(np.pi / 8) ** 16, rel=1e-14, abs=0)


def test_many_controls_take_no_more_memory():
    circuit = Circuit(18).mcx(range(17), 17).add("t", 0, controls=range(1, 18))
    state = statevector(circuit, initial="1" * 17 + "0", memory="100MiB")
    assert np.flatnonzero(state).tolist() == [2**18 - 1]
    assert state[-1] == pytest.approx(1j**0.5)


def test_a_saved_plan_goes_on_from_any_step():
    circuit = generators.clifford_t(7, 20, 1)
    plan = plan_state_vector(lower(circuit.gates, 7, Lowering.WHOLE), "", "", Resources(True, 1 << 28))
    plan, worker, rng = replace(plan, group_wires=3), WorkerState(1 << 28), random.Random(0)
    snapshot = plan.advance(None, 1, worker)
    while snapshot.steps < plan.steps:
        resumed = replace(StateVector.from_record(plan.record()), group_wires=rng.randrange(5))
        snapshot = resumed.advance(snapshot, min(snapshot.steps + rng.randrange(1, 30), plan.steps), worker)
    assert plan.finish(snapshot).value == zxcut.amplitude(circuit, strategy="cuts").value != 0


def test_refusals():
    assert statevector(Circuit(0).add("gphase", phases=[0.5])).tolist() == [1j]
    with pytest.raises(LimitError, match="2\\^45 bytes"):
        statevector(Circuit(40))
    with pytest.raises(ZxcutError, match="measures qubit 0 at instruction 0"):
        statevector(Circuit(1).measure(0, 0).h(0))
