"""Sums of Pauli strings, and queries on the bindings of one circuit."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import assert_close, examples, layered, padded, strings
from zxcut import Circuit, Scalar, Symbol, ZxcutError, costs, expectation
from zxcut.circuit.primitives import lower
from zxcut.engine.methods import contraction
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.execution import resources
from zxcut.testing import circuits

PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
A, B, K = Symbol("a"), Symbol("b"), Symbol("k", boolean=True)


def expected(circuit, weights, initial=None):
    return sum(
        weight * dense.expectation(circuit, [PAULIS[own] for own in pauli], initial)
        for pauli, weight in weights.items()
    )


@examples(150)
@given(circuits(5, 25) | circuits(5, 10, "any"), st.booleans(), st.data())
def test_a_sum_by_a_state_vector_and_string_by_string(circuit, exact, data):
    initial, weight = data.draw(strings(circuit.num_qubits)), st.sampled_from([1, -0.5, 2.25j, Fraction(3, 1024)])
    weights = data.draw(st.dictionaries(strings(circuit.num_qubits, "IXYZ"), weight, max_size=5))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(costs, "SMALLEST_PROBLEM", 1e12)
        together = expectation(circuit, weights, initial=initial, exact=exact)
    apart = expectation(circuit, weights, initial=initial, exact=exact, strategy="cuts")
    assert_close(together.value, expected(circuit, weights, initial), 10)
    assert abs(together.value - apart.value) <= together.error + apart.error
    if exact and lower(circuit.gates, circuit.num_qubits).is_clifford_t:
        assert together.value.is_exact


def test_a_deep_exact_sum_with_many_limbs():
    circuit, weights = layered(4, 800), {"XYZI": 0.5, "zzii": -3, "ZZII": 1}
    total = expectation(circuit, weights).value
    assert total.is_exact
    assert total == expectation(circuit, "XYZI").value / 2 - 2 * expectation(circuit, "ZZII").value


def test_weights_are_exact_only_where_they_were_meant_so():
    assert not expectation(Circuit(1), {"Z": 0.1}).value.is_exact
    assert expectation(Circuit(1), {"Z": Scalar.sqrt2(), "I": np.float64(0.5)}).value == Scalar.sqrt2() + Fraction(1, 2)
    assert expectation(Circuit(1), {}).value == 0


def test_a_sum_with_noise_and_measurement():
    circuit = Circuit(2).h(0).measure(0, 0).add("x", 1, when={0: 1}).noise({"X": 0.1}, 1)
    assert_close(expectation(circuit, {"ZZ": 2, "XI": 5, "II": 1}).value, 2.6)


@pytest.mark.parametrize("given", [{"Z": 1}, {"ZA": 1}, {"ZZ": "1"}, {"ZZ": float("nan")}, {3: 1}, ["ZZ"], None])
def test_what_is_no_sum_is_refused(given):
    with pytest.raises(ZxcutError, match=r"term|expected"):
        expectation(Circuit(2), given)


@st.composite
def with_symbols(draw):
    circuit = Circuit(4)
    angles = st.sampled_from([A, -A, A / 2, B, A + B, A * B, 3 * A + 0.1, A + Fraction(1, 4), K, K * B, 0.3])
    for name in draw(st.lists(st.sampled_from("h t cx cx rx ry rz p cp crz rzz".split()), min_size=3, max_size=16)):  # noqa: SIM905
        qubits = draw(st.permutations(range(4)))[: 2 if name[0] == "c" or name == "rzz" else 1]
        circuit.add(name, *qubits, phases=[] if name in ("h", "t", "cx") else [draw(angles)])
    return circuit


NUMBERS = st.sampled_from([0, 0.25, 0.3, -0.3, 0.7, 1 / 12, Fraction(1, 3), 1e-9, 41.7])


@examples(150)
@given(with_symbols(), st.lists(st.tuples(NUMBERS, NUMBERS, st.booleans()), min_size=2, max_size=3), st.booleans())
def test_a_binding_answers_as_a_circuit_that_was_built_with_its_angles(circuit, points, is_wide):
    extra = 36 * is_wide
    template, weights = padded(circuit, 4 + extra), {"XZIY" + "I" * extra: 0.5, "ZIII" + "I" * extra: -2}
    queries = [lambda own: zxcut.amplitude(own, "1+0-" + "0" * extra), lambda own: expectation(own, weights)]
    for a, b, k in points:
        bound = template.bind({"a": a}).bind({"b": b, "k": k})
        built, narrow = pickle.loads(pickle.dumps(bound)), circuit.bind({"a": a, "b": b, "k": k})
        truths = dense.amplitude(narrow, "1+0-"), expected(narrow, {pauli[:4]: own for pauli, own in weights.items()})
        for query, truth in zip(queries, truths, strict=True):
            found, plain = query(bound), query(built)
            assert_close(found.value, truth, 1000)
            assert found.value == query(bound).value
            if not any(isinstance(phase, float) for gate in built.gates for phase in gate.phases):
                assert found.value.is_exact == plain.value.is_exact


def ladder(qubits=40, layers=2):
    circuit = Circuit(qubits)
    for layer in range(layers):
        for qubit in range(qubits):
            circuit.ry(A * (qubit + 1) / 7 + layer * B, qubit)
        for qubit in range(layer % 2, qubits - 1, 2):
            circuit.cx(qubit, qubit + 1)
    return circuit


def counting(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or original(*arguments))
    return calls


@pytest.mark.parametrize(
    ("query", "reduces_again"),
    [
        (lambda bound: zxcut.amplitude(bound, "01" * 20), False),
        (lambda bound: expectation(bound, {"X" * 40: 1, "Z" * 40: 2}), False),
        (lambda bound: zxcut.probability(bound, "0." * 20), True),
        (lambda bound: zxcut.amplitudes(bound, ["0" * 40, "1" + "0" * 39]), True),
        (lambda bound: zxcut.sample(bound, 50), True),
    ],
)
def test_later_bindings_search_for_no_tree(query, reduces_again, monkeypatch):
    circuit = ladder(layers=3)
    searches, streams = counting(monkeypatch, contraction, "TreeSearch"), counting(monkeypatch, PathSumBuilder, "apply")
    query(circuit.bind({"a": 0.31, "b": 0.12}))
    assert searches
    searches.clear(), streams.clear()
    query(circuit.bind({"b": 0.77}).bind({"a": -0.4321}))
    assert (bool(searches), bool(streams)) == (False, reduces_again)


def test_a_circuit_that_changes_leaves_its_bindings_alone():
    circuit = padded(Circuit(1).rx(A, 0))
    before, changed = circuit.bind({"a": 0.3}), circuit.bind({"a": 0.3})
    zxcut.amplitude(before)
    after = circuit.rx(A, 0).bind({"a": 0.3})
    values = [zxcut.amplitude(own).value for own in (before, after, changed.x(0))]
    assert_close(
        np.array(values, complex), np.array([np.cos(0.15 * np.pi), np.cos(0.3 * np.pi), -1j * np.sin(0.15 * np.pi)])
    )


def test_the_memo_keeps_to_its_budget(monkeypatch):
    monkeypatch.setattr(resources, "_MAX_BYTES", 25)
    kept = resources.Memo()
    for key in range(9):
        kept.keep(key, str(key), 10)
    assert [key for key in range(9) if kept.get(key)] == [0, 8]
