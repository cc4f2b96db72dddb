from decimal import Decimal, localcontext
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from zxcut.algebra.fixed_point import exponential, logarithm

BITS = st.sampled_from([40, 200, 900])


def decimal(number):
    return Decimal(number.numerator) / number.denominator


@given(st.fractions(Fraction(1, 1000), 1000), st.sampled_from([0, 0, -3000, 700]), BITS)
def test_a_logarithm_is_right_to_its_last_places(value, power, bits):
    value *= Fraction(2) ** power
    with localcontext(prec=320):
        assert abs(logarithm(value, bits) - decimal(value).ln() * 2**bits) < 2


@given(st.fractions(-2000, 2000), BITS)
def test_an_exponential_has_its_relative_precision_at_any_size(log, bits):
    real, imaginary, exponent = exponential(log, 0, bits)
    with localcontext(prec=320):
        assert abs(real - decimal(log).exp() / Decimal(2) ** exponent) < 2
    assert (imaginary, abs(real.bit_length() - bits)) <= (0, 1)


@given(st.integers(-50, 50), st.integers(1, 12), BITS)
def test_a_phase_is_a_root_of_the_eighth_root_that_it_should_be(top, bottom, bits):
    phase = exponential(Fraction(0), Fraction(top, bottom), bits).scalar()
    exact = phase.phase(Fraction(top, 4))
    assert abs(complex(phase) - complex(phase.phase(Fraction(top, 4 * bottom)))) < 1e-10
    assert abs(phase**bottom - exact) * 2**bits < 4 * bottom
