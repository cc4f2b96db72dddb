from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tests.support import examples
from zxcut import Symbol
from zxcut.algebra.congruences import agree, solutions, value_at

A, B, C, J, K = Symbol("a"), Symbol("b"), Symbol("c"), Symbol("j", boolean=True), Symbol("k", boolean=True)
UNKNOWNS = [symbol.variables.pop() for symbol in (A, B, C, J, K)]
COEFFICIENTS = st.sampled_from([0, 0, 1, -1, 2, 3, Fraction(1, 2), Fraction(-2, 3)])


def solved(forms, phases):
    return next(
        ({own.name: value for own, value in found.items()} for found in solutions(forms, phases, UNKNOWNS)), None
    )


@examples(200)
@given(st.lists(st.tuples(*[COEFFICIENTS] * 7), max_size=5), st.lists(st.integers(0, 47), min_size=5, max_size=5))
def test_a_system_that_has_a_solution_is_solved(rows, numbers):
    forms = [
        sum(own * term for own, term in zip(row, (A, B, C, J, K, J * A, Fraction(1, 4)), strict=True)) for row in rows
    ]
    planted = {
        own: Fraction(n % 2) if own.boolean else Fraction(n, 12) for own, n in zip(UNKNOWNS, numbers, strict=True)
    }
    phases = [value_at(form, planted) % 2 for form in forms]
    found = next(solutions(forms, phases, UNKNOWNS))
    assert [value_at(form, found) % 2 for form in forms] == phases


def test_halving_a_phase_has_two_answers_and_another_form_picks_one():
    assert solved([2 * A, 3 * A], [Fraction(1, 2), Fraction(7, 4)])["a"] % 2 == Fraction(5, 4)
    assert solved([2 * A, 3 * A], [Fraction(1, 2), Fraction(1, 4)]) is None


def test_a_boolean_is_only_zero_or_one():
    assert solved([J + Fraction(1, 2)], [Fraction(3, 2)])["j"] == 1
    assert solved([J], [Fraction(1, 2)]) is solved([J], [A]) is solved([J, J + 1], [K, K]) is None


def test_the_phases_may_hold_symbols_of_the_same_names():
    found = solved([A, A + B, J], [B + 1, A, J + K])
    assert (found["a"], found["b"] % 2, found["j"]) == (B + 1, A - B + 1, J + K - 2 * J * K)
    assert solved([A, -A], [A, B]) is None


def test_a_product_is_checked():
    assert solved([A, A * A], [Fraction(1, 2), Fraction(1, 4)]) and not solved([A, A * A], [Fraction(1, 2)] * 2)


def test_floats_agree_but_for_rounding_and_a_tiny_angle_is_not_zero():
    assert solved([A, B, A + B], [0.1, 0.2, 0.3]) and agree(-0.3, 1.7)
    assert not solved([A, B, A + B], [0.1, 0.2, 0.3 + 1e-13]) and not agree(Fraction(0), 1e-20)
