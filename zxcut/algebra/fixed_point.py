"""Logarithms and exponentials to any precision, on Python integers.

With `bits` of precision, the integer n stands for n / 2^bits. Each result here is within a few units of its last place.
"""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from zxcut.algebra.scalar import Scalar

# Further bits in which a series is summed, which absorb the rounding of its terms.
_GUARD = 32


class BigComplex(NamedTuple):
    """(real + i imaginary) * 2^exponent."""

    real: int
    imaginary: int
    exponent: int

    def scalar(self) -> Scalar:
        """An exact scalar with just this value. Whoever rounded it must keep account of that."""
        return Scalar.exact((self.real, 0, self.imaginary, 0), 2 * self.exponent)


def shifted(number: int, places: int) -> int:
    """number * 2^places, rounded down."""
    return number << places if places >= 0 else number >> -places


def _odd_series(numerator: int, denominator: int, sign: int, bits: int) -> int:
    """artanh of a fraction from 0 to 1/3, or with the sign -1 its arctan."""
    power, total, divisor, term_sign = (numerator << bits) // denominator, 0, 1, 1
    square = (power * power) >> bits
    while power:
        total += term_sign * (power // divisor)
        power, divisor, term_sign = (power * square) >> bits, divisor + 2, term_sign * sign
    return total


@lru_cache(maxsize=64)
def _log_of_2(bits: int) -> int:
    return 2 * _odd_series(1, 3, 1, bits + _GUARD) >> _GUARD


@lru_cache(maxsize=64)
def _quarter_of_pi(bits: int) -> int:
    """By Machin's formula."""
    return (4 * _odd_series(1, 5, -1, bits + _GUARD) - _odd_series(1, 239, -1, bits + _GUARD)) >> _GUARD


def logarithm(value: Fraction, bits: int) -> int:
    """The natural logarithm of a positive fraction of any size.

    >>> logarithm(Fraction(10), 60) / 2**60
    2.302585092994046
    """
    power = 0 if 1 <= 2 * value <= 4 else value.numerator.bit_length() - value.denominator.bit_length()
    top, bottom = (value / Fraction(2) ** power).as_integer_ratio()
    wide = bits + _GUARD + power.bit_length()
    size = 2 * _odd_series(abs(top - bottom), top + bottom, 1, wide)
    return ((size if top >= bottom else -size) + power * _log_of_2(wide)) >> (wide - bits)


@lru_cache(maxsize=4096)
def exponential(log: Fraction, eighths: Fraction | int, bits: int) -> BigComplex:
    """e^(log + i eighths pi/4), to `bits` of relative precision.

    >>> print(f"{exponential(Fraction(1), 4, 70).scalar():.18f}")
    -2.718281828459045235
    """
    halvings = int(bits**0.5) // 2  # they shorten the series, and each costs a squaring
    wide = bits + _GUARD + halvings + int(log).bit_length()
    twos, x = divmod((log.numerator << wide) // log.denominator + _log_of_2(wide) // 2, _log_of_2(wide))
    quarter_turns, rest = divmod(Fraction(eighths), 2)
    x, y = (x - _log_of_2(wide) // 2) >> halvings, int(rest * _quarter_of_pi(wide)) >> halvings
    real = imaginary = order = 0
    a, b = 1 << wide, 0
    while abs(a) + abs(b) > 2:
        real, imaginary, order = real + a, imaginary + b, order + 1
        a, b = ((a * x - b * y) >> wide) // order, ((a * y + b * x) >> wide) // order
    for _ in range(halvings):
        real, imaginary = (real * real - imaginary * imaginary) >> wide, (2 * real * imaginary) >> wide
    for _ in range(quarter_turns % 4):
        real, imaginary = -imaginary, real
    return BigComplex(real >> (wide - bits), imaginary >> (wide - bits), twos - bits)
