"""First resets and final measurements, in queries, comparisons and round trips, against density matrices."""

import copy
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import zxcut
from tests import dense, density
from tests.support import examples, strings
from zxcut import Circuit, ZxcutError
from zxcut.circuit.circuit import assemble, instructions_of, view_of
from zxcut.circuit.instructions import Measure, Reset


@examples(200)
@given(density.circuits_with_ends(noisy=True), st.data())
def test_a_query_sees_the_state_between_the_ends(circuit, data):
    initial, pauli = data.draw(strings(circuit.num_qubits)), data.draw(strings(circuit.num_qubits, "XYZI"))
    state = sum(density.run(density.without_ends(circuit), dense.product_state(initial)).values())
    found = zxcut.expectation(circuit, pauli, initial=initial).value
    assert float(found) == pytest.approx(np.trace(density.pauli(pauli) @ state).real, abs=1e-9)
    plus = dense.product_state("+" * circuit.num_qubits)
    found = zxcut.probability(circuit, "+" * circuit.num_qubits, initial=initial).value
    assert float(found) == pytest.approx((plus @ state @ plus).real, abs=1e-9)
    if any(isinstance(own, Measure) and own.bit is not None for own in instructions_of(circuit)):
        expected = density.probabilities_of_bits(density.without_ends(circuit, measurements=False), initial)
        for bits, probability in expected.items():
            found = zxcut.probability(circuit, bits, initial=initial, measured=True).value
            assert float(found) == pytest.approx(probability, abs=1e-9)


@examples(300)
@given(density.circuits_with_ends(), st.sampled_from(["qasm2", "qasm3", "stim"]))
def test_writing_keeps_both_ends(circuit, format_):
    try:
        text = zxcut.dumps(circuit, "stim") if format_ == "stim" else circuit.to_qasm(int(format_[-1]))
    except ZxcutError:
        assume(False)
    density.assert_same_with_ends(circuit, zxcut.loads(text))


@examples(300)
@given(density.circuits_with_ends(), st.data())
def test_equivalence_is_that_of_the_channels(a, data):
    """One instruction is changed, but both circuits reset the same qubits first, and write the same bits."""
    instructions = list(instructions_of(a))
    place = data.draw(st.integers(0, len(instructions)))
    instructions[place : place + 1] = data.draw(st.lists(density.at_the_ends(a.num_qubits, a.num_bits), max_size=2))
    closing = [Measure((0,), bit) for bit in range(a.num_bits)]
    a, b = (assemble(a.num_qubits, [*own, *closing], a.num_bits) for own in (instructions_of(a), instructions))
    assume(view_of(a).reset == view_of(b).reset)
    verdict, is_same_channel = zxcut.equivalent(a, b), np.allclose(density.choi(a), density.choi(b))
    # Unitary circuits are also told apart by a last phase, which their channels hide.
    may_differ_unseen = verdict.same_bits and "channels" not in verdict.note
    assert bool(verdict) == is_same_channel or may_differ_unseen


def test_a_scale_of_zero_is_no_noise():
    circuit = Circuit(2).x(0).measure(0, 0, flip=0.01).measure(1, 1, flip=0.02).observable(0, 0).observable(1, 1)
    rates = zxcut.logical_error_rates(circuit, [0, 1, 0])
    assert [float(own.rate) for own in rates] == pytest.approx([0, 1 - 0.99 * 0.98, 0])
    with pytest.raises(ZxcutError, match="scales"):
        zxcut.logical_error_rates(circuit, [10**400])


@pytest.mark.parametrize("probability", [1e-310, 5e-324, Fraction(1, 10**400)])
def test_noise_too_faint_for_a_float_is_no_exact_zero(probability):
    found = zxcut.probability(Circuit(1).noise({"X": probability}, 0), "1")
    assert not found.value.is_exact
    assert found.error > 0


@pytest.mark.parametrize("angle", [0.25, zxcut.Symbol("a")])
def test_a_measurement_that_leaves_no_bit_still_dephases(angle):
    start = Circuit(2).rx(angle, 0)
    twice = start.compose(Circuit(2).measure(0, 0).measure(1, 0))
    assert not zxcut.equivalent(twice, start.compose(Circuit(2).measure(1, 0)))
    assert zxcut.equivalent(twice, start.compose(Circuit(2).add("id", 0).measure(0, 0).measure(1, 0)))


def test_a_first_reset_counts_where_both_circuits_have_it():
    a, b = Circuit(2).reset(1).cx(1, 0), Circuit(2).reset(1)
    assert zxcut.equivalent(a, b).relation == "equal"
    assert not zxcut.equivalent(a, b, initial=".1")
    verdict = zxcut.equivalent(a, Circuit(2))
    assert (bool(verdict), "left out" in verdict.note) == (False, True)


def test_a_copy_has_its_own_instructions():
    circuit = Circuit(1).h(0)
    copy.copy(circuit).reset(0)
    assert not any(isinstance(own, Reset) for own in instructions_of(circuit))
