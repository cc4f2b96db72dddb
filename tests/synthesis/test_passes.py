"""Each pass of the optimiser gives the same matrix, global phase included, and keeps its own promise."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.arithmetic import many_controls, random_gates
from tests.calculus.open_graphs import needs_no_scratch_wire
from tests.support import assert_close, examples
from tests.symbolic import PHASES, some_values
from zxcut import Circuit, calculus
from zxcut.algebra.gf2 import ones
from zxcut.circuit.circuit import assemble
from zxcut.circuit.gates import Gate
from zxcut.synthesis import gadgets
from zxcut.synthesis.basic_gates import CLIFFORDS, decomposed
from zxcut.synthesis.blocks import fitted
from zxcut.synthesis.effort import Effort
from zxcut.synthesis.layers import with_fewer_t_gates
from zxcut.synthesis.merging import merged
from zxcut.synthesis.resynthesis import Sweep, resynthesised, windows
from zxcut.synthesis.single_qubit import fused
from zxcut.synthesis.todd import ToddSearch
from zxcut.testing import circuits

SEEDS = st.integers(0, 10**6)
ANY = (circuits(5, 25) | circuits(4, 20, "any")).filter(needs_no_scratch_wire)
DENSE = st.builds(
    lambda qubits, gates, seed, h: random_gates(qubits, gates, seed, cx=5, cz=1, t=4, tdg=1, s=1, x=1, h=h, sx=h),
    st.integers(4, 6),
    st.integers(20, 150),
    SEEDS,
    st.sampled_from([0, 0.2, 1]),
)


@st.composite
def with_symbols(draw):
    circuit = Circuit(3)
    for gate in random_gates(3, 20, draw(SEEDS), cx=3, h=1, x=1, t=4).gates:
        if gate.name == "t":
            circuit.add(draw(st.sampled_from(["p", "rz", "ry"])), *gate.qubits, phases=[draw(PHASES)])
        else:
            circuit.add("c" * len(gate.controls) + gate.name, *gate.qubits)
    return circuit


def search(seed=0):
    return ToddSearch(random.Random(seed), Effort(10**6))


def assert_equal(circuit, gates):
    after = assemble(circuit.num_qubits, gates)
    for values in some_values(3 if circuit.symbols else 1):
        assert_close(dense.unitary(after.bind(values)), dense.unitary(circuit.bind(values)))
    return after


@examples(100)
@given(ANY | with_symbols())
def test_decomposition(circuit):
    after = assert_equal(circuit, decomposed(circuit.gates))
    assert {gate.name for gate in after.gates} <= {*CLIFFORDS, "t", "tdg", "p", "gphase"}
    assert after.counts()[:2] == circuit.counts()[:2]


@examples(200)
@given(ANY | DENSE | with_symbols())
def test_merging_reaches_the_t_count_of_full_reduction(circuit):
    after = assert_equal(circuit, merged(decomposed(circuit.gates), circuit.num_qubits))
    assert after.counts().two_qubit == circuit.counts().two_qubit
    calculus.full_reduce(diagram := circuit.to_diagram())
    assert circuit.symbols or after.t_count() <= diagram.t_count()


@examples(150)
@given(ANY | DENSE | with_symbols(), SEEDS)
def test_resynthesis(circuit, seed):
    sweeps = [Sweep.drawn(random.Random(seed + number)) for number in range(2)]
    after = assert_equal(circuit, resynthesised(decomposed(circuit.gates), sweeps, Effort(0), is_fixed=True))
    assert after.t_count() == circuit.t_count() and after.counts().two_qubit <= circuit.counts().two_qubit


@examples(100)
@given(DENSE, st.integers(2, 6), st.integers(2, 40))
def test_windows_are_within_their_sizes_and_make_up_the_circuit(circuit, most_qubits, most_gates):
    found = list(windows(circuit.gates, most_qubits, most_gates))
    assert all(len(window.qubits) <= most_qubits and len(window.gates) <= most_gates for window in found)
    for qubit in range(circuit.num_qubits):
        on_qubit = [gate for window in found if qubit in window.qubits for gate in window.gates if qubit in gate.qubits]
        assert on_qubit == [gate for gate in circuit.gates if qubit in gate.qubits]


@examples(150)
@given(ANY | DENSE | with_symbols())
def test_single_qubit_fusion(circuit):
    before = assemble(circuit.num_qubits, decomposed(circuit.gates)).counts()
    after = assert_equal(circuit, fused(decomposed(circuit.gates), circuit.num_qubits)).counts()
    assert after[:2] == before[:2] and after.gates <= before.gates


def test_rotations_stay_rotations_with_no_global_phase():
    circuit = Circuit(2).ry(0.1, 0).rx(zxcut.Symbol("a"), 1).cx(0, 1).rz(0.7, 1)
    assert [gate.name for gate in fused(decomposed(circuit.gates), 2)] == ["ry", "rx", "x", "rz"]
    assert fused([Gate("p", (0,), (0.3,))], 1) == [Gate("p", (0,), (0.3,))]


def signature(parities):
    products = Counter(bits for parity in parities for size in (1, 2, 3) for bits in combinations(ones(parity), size))
    return {bits for bits, count in products.items() if count % 2}


@examples(100)
@given(st.sets(st.integers(1, 127), max_size=50), SEEDS)
def test_todd_keeps_the_signature(parities, seed):
    fewer = search(seed).best(parities)
    assert signature(fewer) == signature(parities)
    assert len(set(fewer) - {0}) == len(fewer) <= min(len(parities), 29)  # one on each qubit and pair, and one more


@pytest.mark.parametrize(
    ("circuit", "t_count"),
    [
        (Circuit(6).ccz(0, 1, 2).ccz(3, 4, 5), 13),
        (Circuit(5).ccz(0, 1, 2).ccz(0, 3, 4), 11),
        (Circuit(7).ccz(0, 1, 2).ccz(0, 3, 4).ccz(0, 5, 6), 15),
    ],
)
def test_todd_reaches_the_optima_of_campbell_and_howard(circuit, t_count):
    assert zxcut.optimize(circuit, "t").after.t == t_count


@examples(60)
@given(DENSE, SEEDS, st.booleans())
def test_layers(circuit, seed, has_other_angles):
    circuit = circuit.p(0.3, 0).compose(circuit) if has_other_angles else circuit
    after = assert_equal(circuit, with_fewer_t_gates(decomposed(circuit.gates), search(seed)))
    assert after.t_count() <= circuit.t_count()


def with_gadgets(circuit, most, seed=0):
    gates, qubits = merged(decomposed(circuit.gates), circuit.num_qubits), circuit.num_qubits
    return fitted(gadgets.with_gadgets(gates, search(seed), range(qubits, qubits + most), 0), circuit)


@examples(40)
@given(SEEDS, st.integers(1, 3), st.booleans())
def test_gadgets_give_the_same_state_whatever_is_measured(seed, most, has_other_angles):
    """By a dense simulation in which the outcomes are drawn at random."""
    circuit = random_gates(4, 70, seed, cx=5, t=4, s=1, x=1, h=0.5, ccx=0.3)
    circuit = circuit.ry(0.3, 0).compose(circuit) if has_other_angles else circuit
    after, rng = with_gadgets(circuit, most, seed), np.random.default_rng(seed)
    assert after.num_qubits <= 4 + most
    given_state = rng.normal(size=16) + 1j * rng.normal(size=16)
    spare = np.eye(2 ** (after.num_qubits - 4))[0]
    state, outcome = np.kron(given_state, spare), 0
    for instruction in after.instructions:
        if isinstance(instruction, zxcut.Measure):
            outcome, place = rng.integers(2), after.num_qubits - 1 - instruction.qubits[0]
            state = np.sqrt(2) * state * ((np.arange(len(state)) >> place & 1) == outcome)
        elif isinstance(instruction, Gate) or outcome:
            gates = [instruction] if isinstance(instruction, Gate) else instruction.then
            state = dense.evolve(assemble(after.num_qubits, gates), state[:, None])[:, 0]
    expected = np.kron(dense.unitary(circuit) @ given_state, spare)
    overlap = np.vdot(expected, state)
    assert_close(state, expected * overlap / abs(overlap))


@pytest.mark.parametrize(("circuit", "hadamards", "t_count"), [(many_controls(3), 2, 13), (many_controls(5), 6, 25)])
def test_gadgets_take_the_fewest_hadamards_and_save_t_gates(circuit, hadamards, t_count):
    after = with_gadgets(circuit, 100)
    assert (after.num_qubits - circuit.num_qubits, after.t_count()) == (hadamards, t_count)
