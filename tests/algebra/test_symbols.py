import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.symbolic import A, B, J, K, L
from zxcut import Circuit, Diagram, Scalar, Symbol, ZxcutError
from zxcut.algebra.exponentials import Exponentials
from zxcut.algebra.symbols import as_bit


def test_arithmetic():
    assert (A + B) * (A - B) == A * A - B * B != A * A
    assert J * J == J
    assert (A + 0.25 - A, type(A + 0.25 - A), type(A + 0.3 - A)) == (0.25, Fraction, float)
    assert 0.1 * A + 0.2 * A == 0.3 * A != A * 3 / 10
    assert (3 * J + 3 * A + 3) % 2 == J + 3 * A + 1
    assert pickle.loads(pickle.dumps([A, J / 2])) == [A, J / 2]


def test_the_bit_of_a_whole_number():
    whole = J + 3 * K * L + L + 1
    for values in product((0, 1), repeat=3):
        bound = dict(zip((own.variables.pop() for own in (J, K, L)), map(Fraction, values), strict=True))
        assert as_bit(whole).bound(bound) == whole.bound(bound) % 2


@given(st.integers(1, 60), st.integers(2, 15), st.booleans())
def test_roots_of_unity_cancel_exactly(denominator, order, spoilt):
    start = Fraction(1, denominator)
    terms = [(A + start + Fraction(2 * k, order), Scalar(1 + (spoilt and not k))) for k in range(order)]
    assert Exponentials(terms).is_zero() != spoilt


def test_binding():
    circuit = Circuit(1).add("rz", 0, phases=[A / 64 + K]).add("p", 0, phases=[B])
    assert [symbol.name for symbol in circuit.symbols] == ["a", "b", "k"]
    assert circuit.bind({A: 130, "k": 1, "other": 5, "b": 2 * A}).gates == (
        zxcut.Gate("rz", (0,), (Fraction(97, 32),)),
        zxcut.Gate("p", (0,), (2 * A,)),
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Symbol("a b"), "has a name"),
        (lambda: Symbol("pi"), "has a name"),
        (lambda: 1 / A, "divided"),
        (lambda: A / B, "divided"),
        (lambda: Scalar.phase(A), "real number"),
        (lambda: Circuit(1).add("p", 0, phases=[J]).bind({"j": 0.5}), "'j' is Boolean"),
        (lambda: Circuit(1).add("p", 0, phases=[A]).bind({"a": "1"}), "finite real"),
        (lambda: Circuit(1).add("p", 0, phases=[A + Symbol("a", True)]).symbols, "two symbols"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ZxcutError, match=message):
        call()


@pytest.mark.parametrize(
    "query",
    [
        zxcut.amplitude,
        zxcut.plan,
        lambda circuit: zxcut.sample(circuit, 1),
        lambda circuit: zxcut.probability(circuit, "0"),
        lambda circuit: zxcut.dumps(circuit, "stim"),
        *(lambda circuit, own=own: own(circuit.to_diagram()) for own in (Diagram.to_matrix, zxcut.tiered.weights)),
        lambda circuit: zxcut.calculus.stabiliser_terms(circuit.to_diagram()),
    ],
)
def test_what_needs_a_number_names_the_symbol(query):
    with pytest.raises(ZxcutError, match="value for the symbol 'a'"):
        query(Circuit(1).add("rx", 0, phases=[A]))


@pytest.mark.parametrize("coefficient", [10**3, 10**15, 10**30 + 1, Fraction(10**200, 7)])
def test_a_large_product_with_a_float_keeps_its_low_digits(coefficient):
    value = 0.1234567
    (gate,) = Circuit(1).rz(coefficient * A * A + B, 0).bind({"a": value, "b": 1}).gates
    assert gate.phases[0] == pytest.approx(float((coefficient * Fraction(value) ** 2 + 1) % 4), abs=1e-15)


def test_numbers_that_no_float_holds_are_refused():
    with pytest.raises(zxcut.LimitError, match="2\\^1000"):
        A * 10**400
    with pytest.raises(ZxcutError, match="finite real number"):
        Circuit(1).rz(A, 0).bind({"a": 10**400})
    assert Circuit(1).rz(A * A * A, 0).bind({"a": 1e200}).gates[0].phases == (0,)


def test_a_narrow_float_is_bound_without_a_warning():
    assert Circuit(1).rz(A, 0).bind({"a": np.float32(0.25)}).gates[0].phases == (Fraction(1, 4),)
    with pytest.raises(ZxcutError, match="symbol 'a' takes a finite"):
        Circuit(1).rz(A, 0).bind({"a": np.float32("inf")})
