import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import STRATEGIES, assert_close, padded, strings
from zxcut import Circuit, ZxcutError, costs, generators
from zxcut.queries import probabilities
from zxcut.testing import circuits


@st.composite
def queries(draw, alphabet):
    kind = draw(st.sampled_from(["clifford+t", "any"]))
    circuit = draw(circuits(max_gates=15 if kind != "any" else 6, kind=kind))
    strategy = draw(st.sampled_from(STRATEGIES if circuit.t_count() < 12 else STRATEGIES[:2]))
    return kind, circuit, draw(strings(circuit.num_qubits, alphabet)), draw(strings(circuit.num_qubits)), strategy


@given(queries("01+-.."))
def test_probability(query):
    kind, circuit, pattern, initial, strategy = query
    value = zxcut.probability(circuit, pattern, initial=initial, strategy=strategy).value
    assert_close(value, dense.probability(circuit, pattern, initial), 1)
    assert float(value) >= 0
    assert value.is_exact or kind == "any"


@given(queries("IXYZ"))
def test_expectation(query):
    kind, circuit, pauli, initial, strategy = query
    value = zxcut.expectation(circuit, pauli, initial=initial, strategy=strategy).value
    assert_close(float(value), dense.expectation(circuit, [dense.PAULIS[letter] for letter in pauli], initial), 1)
    assert value.is_exact or kind == "any"


def test_a_full_pattern_does_not_double_the_t_count():
    circuit = generators.pauli(30, 30)
    amplitude, probability = zxcut.amplitude(circuit), zxcut.probability(circuit, "0" * 30)
    assert probability.t_count <= amplitude.t_count
    assert probability.value == amplitude.value * amplitude.value.conjugate()


def test_summing_amplitudes_agrees_with_doubling(monkeypatch):
    circuit, pattern = generators.pauli(30, 40), "01" * 14 + "1."
    monkeypatch.setattr(probabilities, "_MAX_SUMMED_QUBITS", 0)
    doubled = zxcut.probability(circuit, pattern)
    monkeypatch.setattr(probabilities, "_MAX_SUMMED_QUBITS", 1)
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)
    monkeypatch.setattr(costs, "ONE_MORE_AMPLITUDE", 0)
    summed = zxcut.probability(circuit, pattern)
    assert summed.value == doubled.value != 0
    assert summed.terms != doubled.terms


def test_gates_outside_the_light_cone_cost_nothing():
    circuit = Circuit(71).add("h", 70).add("t", 70).add("h", 70).add("cx", 70, 0).add("rx", 1, phases=[0.1])
    circuit = circuit.compose(padded(generators.iqp(70, 90), 71))
    probability, expectation = zxcut.probability(circuit, "." * 70 + "1"), zxcut.expectation(circuit, "I" * 70 + "Z")
    assert (str(probability.value), str(expectation.value)) == ("(2 - √2)/4", "√2/2")
    assert probability.operations == expectation.operations == 0


def test_refusals():
    with pytest.raises(ZxcutError, match="'Q' at position 1"):
        zxcut.expectation(Circuit(2), "XQ")
    with pytest.raises(ZxcutError, match="needs a circuit"):
        zxcut.logical_error_rate(Circuit(1).to_diagram())
