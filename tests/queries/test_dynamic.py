"""Circuits that measure, reset, branch and are noisy, against a density matrix."""

import re
from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense, density
from tests.density import dynamic_circuits
from tests.support import examples, strings
from zxcut import Circuit, Scalar, ZxcutError

ANY = (
    dynamic_circuits()
    | dynamic_circuits(kind="any")
    | dynamic_circuits(noisy=True)
    | dynamic_circuits(kind="any", noisy=True)
)
TELEPORT = """qreg q[3]; creg a[1]; creg b[1];
h q[1]; cx q[1], q[2]; cx q[0], q[1]; h q[0];
measure q[0] -> a[0]; measure q[1] -> b[0];
if (b == 1) x q[2]; if (a == 1) z q[2];"""


def assert_within_its_error(result, expected):
    assert abs(float(inexact(result.value)) - expected) <= float(result.error) + 1e-13
    assert float(result.error) < 1e-8


def inexact(value):
    return value if value.frexp()[1] > -1000 else 0


@examples(300)
@given(ANY, st.sampled_from(["auto", "contract", "cuts"]), st.data())
def test_the_probability_of_some_bits(circuit, strategy, data):
    initial, pattern = data.draw(strings(circuit.num_qubits)), data.draw(strings(circuit.num_bits, "01."))
    expected = sum(p for bits, p in density.probabilities_of_bits(circuit, initial).items() if re.match(pattern, bits))
    found = zxcut.probability(circuit, pattern, initial=initial, measured=True, strategy=strategy)
    assert_within_its_error(found, expected)


@examples(200)
@given(ANY, st.data())
def test_probabilities_and_expectations_of_the_qubits(circuit, data):
    initial, pattern, pauli = (data.draw(strings(circuit.num_qubits, own)) for own in ("01+-", "01+-.", "IXYZ"))
    rho = sum(density.run(circuit, dense.product_state(initial)).values())
    projector = reduce(np.kron, [dense.I if c == "." else np.outer(dense.STATES[c], dense.STATES[c]) for c in pattern])
    assert_within_its_error(zxcut.probability(circuit, pattern, initial=initial), np.trace(rho @ projector).real)
    assert_within_its_error(
        zxcut.expectation(circuit, pauli, initial=initial), np.trace(rho @ density.pauli(pauli)).real
    )


@given(dynamic_circuits())
def test_without_noise_the_probabilities_are_exact_and_add_up_to_one(circuit):
    values = [zxcut.probability(circuit, bit.ljust(circuit.num_bits, "."), measured=True).value for bit in "01"]
    assert all(value.is_exact for value in values)
    assert sum(values) == 1


@examples(150)
@given(ANY, st.data())
def test_samples(circuit, data):
    initial = data.draw(strings(circuit.num_qubits))
    states = density.run(circuit, dense.product_state(initial))
    of_bits = {bits: np.trace(rho).real for bits, rho in states.items()}
    of_qubits = {f"{n:0{circuit.num_qubits}b}": p for n, p in enumerate(np.diag(sum(states.values())).real)}
    for measured, probabilities in ((True, of_bits), (False, of_qubits)):
        density.assert_samples_follow(
            zxcut.sample(circuit, 5000, initial=initial, seed=1, measured=measured), probabilities
        )


@given(dynamic_circuits(kind="any"))
def test_written_as_qasm_and_read_again(circuit):
    assert np.abs(density.choi(zxcut.loads(circuit.to_qasm())) - density.choi(circuit)).max() < 1e-12


@pytest.mark.parametrize("query", [zxcut.amplitude, Circuit.adjoint, Circuit.to_diagram, lambda circuit: circuit.gates])
def test_what_needs_a_unitary_names_the_first_measurement(query):
    with pytest.raises(ZxcutError, match="measures qubit 0 at line 3"):
        query(zxcut.loads(TELEPORT))


def test_a_state_is_teleported_exactly():
    circuit = Circuit(3).add("h", 0).add("t", 0).compose(zxcut.loads(TELEPORT))
    assert zxcut.expectation(circuit, "IIY").value == Scalar.sqrt2(-1)


def test_a_probability_too_small_for_a_float_is_kept():
    circuit = zxcut.loads("REPEAT 2000 {\nX_ERROR(0.001) 0\nMR 0\n}")
    assert zxcut.probability(circuit, "1" * 2000, measured=True).value.decimal(4) in ("1e-6000", "1.000e-6000")


def test_the_plan_of_a_circuit_that_is_not_unitary_is_that_of_a_probability():
    assert not zxcut.plan(zxcut.loads(TELEPORT), "000").hopeless


def test_a_branch_may_measure_into_the_bit_that_it_tests():
    circuit = zxcut.loads("qreg q[1]; creg c[1]; h q; measure q -> c; h q; if (c == 1) measure q -> c;")
    assert zxcut.probability(circuit, "1", measured=True).value == Scalar.sqrt2(-4)


def nested_inequalities(bits, count):
    head = f'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[{bits}] c; h q[1]; c[3] = measure q[1];'
    return f"{head}\n{'if (c < 1) ' * count} x q[0];"


def test_the_deepest_tests_that_are_read_are_simulated_and_written_back():
    circuit = zxcut.loads(nested_inequalities(50, 2))
    for own in (circuit, zxcut.loads(circuit.to_qasm())):
        assert zxcut.probability(own, "10").value == zxcut.probability(own, "01").value == 0.5


@pytest.mark.parametrize(("bits", "count"), [(51, 2), (64, 90)])
def test_each_bit_of_an_inequality_counts_towards_the_limit_of_nesting(bits, count):
    with pytest.raises(zxcut.LimitError, match="line 2: 101 levels of tests on bits"):
        zxcut.loads(nested_inequalities(bits, count))
