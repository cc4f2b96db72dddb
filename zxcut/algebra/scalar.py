"""Complex numbers that are exact where they can be, and never overflow or underflow."""

import cmath
import math
import numbers
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Union, cast, overload

from zxcut.algebra import ring
from zxcut.algebra.gf2 import lowest
from zxcut.algebra.phase import EIGHTHS, ZERO_PHASE, Phase, as_phase, is_clifford_t, to_eighths, unit, unit_of_ratio
from zxcut.algebra.rounding import (
    NO_ERROR,
    PRODUCT_ERROR,
    QUOTIENT_ERROR,
    ROUNDOFF,
    UNBOUNDED,
    UNIT_ERROR,
    angle_error,
    log2,
    log2_sum,
)
from zxcut.algebra.scalar_text import Real, compare, decimal_text, exact_text, formatted, inexact_text
from zxcut.algebra.snapping import as_number
from zxcut.errors import RangeError, ZxcutError, quoted

Number = Union["Scalar", complex, Fraction]

# The largest float, and half of its last place.
_ROUNDS_TO_INFINITY = 2**1024 - 2**970
# In multiples of pi. Below this an angle is its own sine, and a product of two such could underflow.
_TINY_ANGLE = 2.0**-500
# A float that is finer than these steps was rounded, and so may one be that has so many of them.
_MEANT_STEPS, _MAX_MEANT_STEPS = 256, 2**40
_EIGHTH_ROOTS = [unit(phase) for phase in EIGHTHS]


class Scalar:
    """An immutable complex number, exact or inexact, that never overflows or underflows.

    An exact scalar is (a + b w + c w^2 + d w^3) * sqrt(2)^k * e^(i pi r), with w = e^(i pi/4), integers a to d and k,
    and a fraction r. It has one form: the bracket is not divisible by sqrt(2), and 0 <= r < 1/4. An inexact scalar is a
    complex float times an unbounded power of 2. A result that has no exact form is inexact, and `is_exact` says so.

    Scalars mix with Python's numbers under + - * / and whole powers, and have `abs`, `hash` and `bool`. `==` has no
    tolerance. Printing shows only the digits that rounding has left. `complex` and `float` raise `RangeError` where a
    float cannot hold the value.

    A real scalar orders, rounds and formats as a float does, at any size and by its full value. `round` to some places
    gives a scalar. Ordering or rounding one that is not real raises `TypeError`.

    Parameters
    ----------
    value : Scalar or number, default 0
        An int, or a `Fraction` over a power of 2, is exact. Any other number is inexact.

    Raises
    ------
    ZxcutError
        If the value is not a finite number.

    Examples
    --------
    >>> half = zxcut.Scalar.sqrt2(-1) * zxcut.Scalar.phase(0.25)
    >>> print(half, half.is_exact, complex(half))
    (1 + i)/2 True (0.5+0.5j)
    """

    __slots__ = ("_element", "_log2_error", "_mantissa", "_phase", "_power")
    _element: ring.Element | None
    _mantissa: complex
    _power: int  # of sqrt(2); even when inexact
    _phase: Fraction
    _log2_error: float  # bounds the rounding that has gone into it; no part of its value

    def __init__(self, value: Number = 0) -> None:
        source = _coerce(value)
        if source is None:
            raise ZxcutError(f"a scalar is made from a number, not from {quoted(value)}")
        self._element, self._mantissa = source._element, source._mantissa
        self._power, self._phase, self._log2_error = source._power, source._phase, source._log2_error

    @staticmethod
    def exact(coefficients: tuple[int, int, int, int], sqrt2_power: int = 0, phase: Fraction | int = 0) -> "Scalar":
        """Make the scalar (a + b w + c w^2 + d w^3) * sqrt(2)^sqrt2_power * e^(i pi phase), with w = e^(i pi/4).

        Parameters
        ----------
        coefficients : tuple of four int
            a, b, c and d.
        sqrt2_power : int, default 0
            Of any sign and size.
        phase : Fraction or int, default 0
            In multiples of pi.

        Returns
        -------
        Scalar
            The exact value.

        Raises
        ------
        ZxcutError
            If the coefficients or the power are not integers.

        Examples
        --------
        >>> print(zxcut.Scalar.exact((1, 0, 1, 0), sqrt2_power=-2))
        (1 + i)/2
        """
        try:
            a, b, c, d = map(operator.index, coefficients)
            power = operator.index(sqrt2_power)
        except (TypeError, ValueError):
            raise ZxcutError("an exact scalar needs four integer coefficients and an integer power") from None
        return _exact((a, b, c, d), power, ZERO_PHASE) * Scalar.phase(phase)

    @staticmethod
    def sqrt2(power: int = 1) -> "Scalar":
        """Make a power of sqrt(2).

        Parameters
        ----------
        power : int, default 1
            Of any sign and size.

        Returns
        -------
        Scalar
            The exact value.

        Raises
        ------
        ZxcutError
            If the power is not an integer.

        Examples
        --------
        >>> print(zxcut.Scalar.sqrt2(3))
        2√2
        """
        return Scalar.exact(ring.ONE, power)

    @staticmethod
    def phase(phase: Phase) -> "Scalar":
        """Make the scalar e^(i pi phase).

        Parameters
        ----------
        phase : Fraction, int or float
            In multiples of pi.

        Returns
        -------
        Scalar
            It is exact unless the phase is a float that is not a multiple of pi/4096 to 15 digits.

        Raises
        ------
        ZxcutError
            If the phase is not a finite real number.

        Examples
        --------
        >>> print(zxcut.Scalar.phase(0.5))
        i
        """
        return rotated(ONE, as_number(phase))

    @property
    def is_exact(self) -> bool:
        """Whether no rounding has gone into the value."""
        return self._element is not None

    @property
    def real(self) -> "Scalar":
        """The real part. It is exact if the scalar is, and has a phase r of 0 or 1/8."""
        if self.is_exact and (doubled := self + self.conjugate()).is_exact:
            return scaled(doubled, -2)
        rounded = inexact(self)
        return from_float(rounded._mantissa.real, rounded._power, rounded._log2_error)

    @property
    def imag(self) -> "Scalar":
        """The imaginary part, as a real scalar."""
        return scaled(self, 0, -2).real

    def exact_form(self) -> tuple[tuple[int, int, int, int], int, Fraction]:
        """Give the canonical arguments of `Scalar.exact`.

        Returns
        -------
        tuple of (tuple of four int, int, Fraction)
            The coefficients, the power of sqrt(2), and the phase in multiples of pi. Equal scalars give equal tuples.

        Raises
        ------
        ZxcutError
            If the scalar is inexact.

        Examples
        --------
        >>> zxcut.Scalar(6).exact_form()
        ((3, 0, 0, 0), 2, Fraction(0, 1))
        """
        if self._element is None:
            raise ZxcutError("an inexact scalar has no exact form")
        return self._element, self._power, self._phase

    def frexp(self) -> tuple[complex, int]:
        """Give the value as mantissa * 2^exponent, even where it is out of a float's range.

        Returns
        -------
        tuple of (complex, int)
            The mantissa, whose larger part has a size in [0.5, 1), and the exponent. Both are 0 for zero.

        Examples
        --------
        >>> zxcut.Scalar.sqrt2(-3000).frexp()
        ((0.5+0j), -1499)
        """
        rounded = inexact(self)
        return rounded._mantissa, rounded._power >> 1

    def decimal(self, digits: int = 15) -> str:
        """Write the value in decimal, even where it is out of a float's range.

        Parameters
        ----------
        digits : int, default 15
            The significant digits of each part. Those past about 16 show rounding, even for an exact scalar.

        Returns
        -------
        str
            The real part and the imaginary part, leaving out one that is zero.

        Examples
        --------
        >>> zxcut.Scalar.sqrt2(-3000).decimal(6)
        '2.85106e-452'
        """
        return decimal_text(*self.frexp(), digits)

    def conjugate(self) -> "Scalar":
        """Take the complex conjugate.

        Returns
        -------
        Scalar
            It is exact if this one is.

        Examples
        --------
        >>> print(zxcut.Scalar.phase(0.5).conjugate())
        -i
        """
        if self._element is None:
            return from_float(self._mantissa.conjugate(), self._power, self._log2_error)
        return rotated(_exact(ring.conjugate(self._element), self._power, ZERO_PHASE), -self._phase)

    def __mul__(self, other: Number) -> "Scalar":
        factor = _coerce(other)
        if factor is None:
            return NotImplemented
        if self._element is not None and factor._element is not None:
            product = _exact(ring.multiply(self._element, factor._element), self._power + factor._power, self._phase)
            return product if factor._phase is ZERO_PHASE else rotated(product, factor._phase)
        for power_of_root_two, rest in ((self, factor), (factor, self)):
            if power_of_root_two._element == ring.ONE and not power_of_root_two._phase:
                return scaled(rest, power_of_root_two._power)  # no product, so a tiny part keeps its last bit
        return _inexact_product(inexact(self), inexact(factor))

    def __add__(self, other: Number) -> "Scalar":
        term = _coerce(other)
        if term is None:
            return NotImplemented
        if not self or not term:
            total = self or term
            if self.is_exact and term.is_exact:
                return total
            zero = term if total is self else self
            return widened(inexact(total), zero._log2_error)
        if self._element is not None and term._element is not None and self._phase == term._phase:
            power = min(self._power, term._power)
            a, b, c, d = ring.scale(self._element, self._power - power)
            e, f, g, h = ring.scale(term._element, term._power - power)
            return _exact((a + e, b + f, c + g, d + h), power, self._phase)
        return _inexact_sum(inexact(self), inexact(term))

    def __truediv__(self, other: Number) -> "Scalar":
        divisor = _coerce(other)
        if divisor is None:
            return NotImplemented
        if not divisor:
            raise ZeroDivisionError("division by a zero scalar")
        if self._element is not None and divisor._element is not None:
            cofactor = ring.cofactor(divisor._element)
            norm = ring.multiply(divisor._element, cofactor)[0]
            twos = lowest(norm)
            odd, (a, b, c, d) = norm >> twos, ring.multiply(self._element, cofactor)
            if not (a % odd or b % odd or c % odd or d % odd):
                power = self._power - divisor._power - 2 * twos
                quotient = _exact((a // odd, b // odd, c // odd, d // odd), power, self._phase)
                return rotated(quotient, -divisor._phase)
        return _inexact_quotient(inexact(self), inexact(divisor))

    __rmul__ = __mul__
    __radd__ = __add__

    def __rtruediv__(self, other: Number) -> "Scalar":
        return Scalar(other) / self

    def __neg__(self) -> "Scalar":
        return scaled(self, 0, 4)

    def __sub__(self, other: Number) -> "Scalar":
        return self + -other

    def __rsub__(self, other: Number) -> "Scalar":
        return -self + other

    def __pow__(self, exponent: int) -> "Scalar":
        if not isinstance(exponent, int):
            return NotImplemented
        result = ONE
        for bit in f"{abs(exponent):b}":
            result *= result
            if bit == "1":
                result *= self
        return result if exponent >= 0 else ONE / result

    def __abs__(self) -> "Scalar":
        """The modulus, exact where the scalar is real or imaginary up to its phase, or a power of sqrt(2) in size."""
        if self._element is not None:
            for eighths in range(4):
                turned = ring.rotate(self._element, eighths)
                if turned == ring.conjugate(turned):
                    real = _exact(turned, self._power, ZERO_PHASE)
                    return -real if real.frexp()[0].real < 0 else real
            return square_root(self * self.conjugate())
        return _rounded(abs(self._mantissa), self._power, 2 * ROUNDOFF, self._log2_error)

    def __bool__(self) -> bool:
        return bool(self._mantissa) if self._element is None else self._element != ring.ZERO

    def __complex__(self) -> complex:
        """Raises `RangeError` where a float would overflow or underflow."""
        mantissa, exponent = self.frexp()
        if exponent <= sys.float_info.max_exp:
            value = _ldexp(mantissa, exponent)
            if exponent > sys.float_info.min_exp or _ldexp(value, -exponent) == mantissa:
                return value
        raise RangeError(f"{self.decimal(6)} is out of a float's range; use Scalar.decimal() or Scalar.frexp()")

    def __float__(self) -> float:
        value = complex(self)
        if value.imag and _as_real(self) is None:
            raise ZxcutError(f"{self.decimal(6)} is not real; use complex()")
        return value.real

    def __pos__(self) -> "Scalar":
        return self

    def __lt__(self, other: "Scalar | float | Fraction") -> bool:
        return _is_ordered(self, other, operator.lt)

    def __le__(self, other: "Scalar | float | Fraction") -> bool:
        return _is_ordered(self, other, operator.le)

    def __gt__(self, other: "Scalar | float | Fraction") -> bool:
        return _is_ordered(self, other, operator.gt)

    def __ge__(self, other: "Scalar | float | Fraction") -> bool:
        return _is_ordered(self, other, operator.ge)

    def __floor__(self) -> int:
        return _need_real(self).floor()

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __trunc__(self) -> int:
        return math.ceil(self) if self < 0 else math.floor(self)

    __int__ = __trunc__

    @overload
    def __round__(self, ndigits: None = None) -> int: ...

    @overload
    def __round__(self, ndigits: int) -> "Scalar": ...

    def __round__(self, ndigits: int | None = None) -> "int | Scalar":
        real = _need_real(self)
        if ndigits is None:
            return int(real.rounded(0))
        if not real.roots and not real.is_root and operator.index(ndigits) >= max(-real.twos, 0):
            return self  # it has no more places than that
        rounded = Fraction(real.rounded(operator.index(ndigits)))
        if self.is_exact and rounded.denominator.bit_count() == 1:
            return Scalar(rounded)
        shift = rounded.numerator.bit_length() - rounded.denominator.bit_length()
        return _rounded(float(rounded / Fraction(2) ** shift), 2 * shift, ROUNDOFF)

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        if (real := _as_real(self)) is not None:
            return formatted(real, None, specification)
        return formatted(_need_real(self.real), _need_real(self.imag), specification)

    def __reduce__(self) -> tuple[object, ...]:
        return _new, (*self._key(), self._log2_error)

    def __eq__(self, other: object) -> bool:
        """Equality of value, with no tolerance."""
        if isinstance(other, Fraction):
            return self._dyadic_parts() == (other, ZERO_PHASE)
        if isinstance(other, float | complex) and not cmath.isfinite(other):
            return False
        scalar = _coerce(other)
        if scalar is None:
            return NotImplemented
        if self.is_exact == scalar.is_exact:
            return self._key() == scalar._key()
        return self._dyadic_parts() == scalar._dyadic_parts()

    def __hash__(self) -> int:
        parts = self._dyadic_parts()
        if parts is None:
            return hash(self._key())
        if not parts[1]:
            return hash(parts[0])
        # Equal numbers must hash alike, and the scalar may equal a Python complex.
        fits_a_float = max(map(abs, parts)) < _ROUNDS_TO_INFINITY
        return hash(complex(*map(float, parts)) if fits_a_float else parts)

    def __str__(self) -> str:
        if self._element is None:
            return inexact_text(*self.frexp(), self._log2_error)
        return exact_text(self._element, self._power, self._phase)

    def __repr__(self) -> str:
        return f"<Scalar {self}>"

    def _key(self) -> tuple[object, ...]:
        return self._element, self._mantissa, self._power, self._phase

    def _dyadic_parts(self) -> tuple[Fraction, Fraction] | None:
        """The real and imaginary parts, where both are rational."""
        size = Fraction(2) ** (self._power >> 1)
        if self._element is None:
            return Fraction(self._mantissa.real) * size, Fraction(self._mantissa.imag) * size
        a, b, c, d = ring.scale(self._element, self._power & 1)
        return None if b or d or self._phase else (a * size, c * size)


def _new(
    element: ring.Element | None, mantissa: complex, power: int, phase: Fraction, log2_error: float = NO_ERROR
) -> Scalar:
    scalar = object.__new__(Scalar)
    scalar._element, scalar._mantissa, scalar._power, scalar._phase = element, mantissa, power, phase
    scalar._log2_error = log2_error
    return scalar


def _exact(element: ring.Element, power: int, turn: Fraction) -> Scalar:
    if element == ring.ZERO:
        return _new(element, 0j, 0, ZERO_PHASE)
    element, removed = ring.remove_sqrt2(element)
    return _new(element, 0j, power + removed, turn)


def _ldexp(value: complex, exponent: int) -> complex:
    return complex(math.ldexp(value.real, exponent), math.ldexp(value.imag, exponent))


def _coerce(value: Any) -> Scalar | None:
    if type(value) is Scalar:
        return value
    if isinstance(value, numbers.Rational):
        numerator, denominator = _exact((int(value.numerator), 0, 0, 0), 0, ZERO_PHASE), int(value.denominator)
        return numerator if denominator == 1 else numerator / denominator
    return from_float(complex(value)) if isinstance(value, numbers.Complex) else None


def _as_real(scalar: Scalar) -> Real | None:
    """None if it is not real."""
    if scalar._element is None:
        top, bottom = scalar._mantissa.real.as_integer_ratio()
        return None if scalar._mantissa.imag else Real(top, 0, (scalar._power >> 1) - lowest(bottom))
    if not scalar._phase:
        a, b, c, d = ring.scale(scalar._element, scalar._power & 1)
        return None if c or b + d else Real(a, b, scalar._power >> 1)  # w - w^3 is sqrt(2)
    if scalar != scalar.conjugate():
        return None
    # Such as 2 cos(pi/8). Its phase is 1/8, and so its square has none.
    square = scalar * scalar
    return _need_real(square if scalar.frexp()[0].real > 0 else -square)._replace(is_root=True)


def _need_real(scalar: Scalar) -> Real:
    if (real := _as_real(scalar)) is None:
        raise TypeError(f"{scalar.decimal(6)} is not real, so it has no order or rounding; take abs, .real or .imag")
    return real


def _is_ordered(scalar: Scalar, other: object, order: Callable[[float, float], bool]) -> bool:
    if not isinstance(other, Scalar | numbers.Real):
        return cast(bool, NotImplemented)  # so that Python asks the other operand
    real = _need_real(scalar)
    if isinstance(other, numbers.Rational):
        return order(compare(real.times(int(other.denominator)), Real(int(other.numerator), 0, 0)), 0)
    if not isinstance(other, Scalar) and not math.isfinite(other):
        return order(0, float(other))
    return order(compare(real, _need_real(other if isinstance(other, Scalar) else Scalar(float(other)))), 0)


def _log2_size(rounded: Scalar) -> float:
    return log2(abs(rounded._mantissa)) + rounded._power / 2


def _rounded(mantissa: complex, sqrt2_power: int, relative_error: float, *log2_errors: float) -> Scalar:
    """The result of a step that has just rounded by `relative_error`, and that inherits the other errors."""
    own_error = log2(relative_error * abs(mantissa)) + sqrt2_power / 2
    return from_float(mantissa, sqrt2_power, log2_sum(own_error, *log2_errors))


def _inexact_sum(x: Scalar, y: Scalar) -> Scalar:
    small, large = (x, y) if x._power <= y._power else (y, x)
    total = large._mantissa + _ldexp(small._mantissa, (small._power - large._power) >> 1)
    return _rounded(total, large._power, ROUNDOFF, x._log2_error, y._log2_error)


def _inexact_product(x: Scalar, y: Scalar) -> Scalar:
    inherited = _log2_size(x) + y._log2_error, _log2_size(y) + x._log2_error, x._log2_error + y._log2_error
    return _rounded(x._mantissa * y._mantissa, x._power + y._power, PRODUCT_ERROR, *inherited)


def _inexact_quotient(x: Scalar, y: Scalar) -> Scalar:
    divisor = _log2_size(y)
    if y._log2_error > divisor - 1:
        inherited = UNBOUNDED
    else:  # the true divisor is at least half of this one
        inherited = log2_sum(x._log2_error, _log2_size(x) - divisor + y._log2_error) - (divisor - 1)
    return _rounded(x._mantissa / y._mantissa, x._power - y._power, QUOTIENT_ERROR, inherited)


def from_float(mantissa: complex, sqrt2_power: int = 0, log2_error: float = NO_ERROR) -> Scalar:
    """The inexact scalar mantissa * sqrt(2)^sqrt2_power, which is known to within 2^log2_error."""
    if not cmath.isfinite(mantissa):
        raise ZxcutError(f"a scalar must be finite, not {mantissa}")
    if not mantissa:
        return _new(None, 0j, 0, ZERO_PHASE, log2_error)
    exponent = math.frexp(max(abs(mantissa.real), abs(mantissa.imag)))[1]
    mantissa = _ldexp(mantissa, -exponent)
    if sqrt2_power & 1:
        return _rounded(mantissa * math.sqrt(2), sqrt2_power - 1 + 2 * exponent, 2 * ROUNDOFF, log2_error)
    return _new(None, mantissa, sqrt2_power + 2 * exponent, ZERO_PHASE, log2_error)


def as_meant(value: Number) -> Scalar:
    """A number that a user or a peer may hold as floats. Parts that are short in binary, such as -0.5, are exact."""
    if isinstance(value, float | complex):
        real, imaginary = steps = value.real * _MEANT_STEPS, value.imag * _MEANT_STEPS
        if all(part.is_integer() and abs(part) <= _MAX_MEANT_STEPS for part in steps):
            return _exact((int(real), 0, int(imaginary), 0), -2 * lowest(_MEANT_STEPS), ZERO_PHASE)
    return Scalar(value)


def widened(scalar: Scalar, log2_error: float) -> Scalar:
    """The same value, with 2^log2_error added to its error."""
    if log2_error == NO_ERROR:
        return scalar
    rounded = inexact(scalar)
    return from_float(rounded._mantissa, rounded._power, log2_sum(rounded._log2_error, log2_error))


def log2_error_of(scalar: Scalar) -> float:
    return scalar._log2_error


def log2_ceiling(scalar: Scalar) -> float:
    """The logarithm of the largest modulus that the true value can have."""
    rounded = inexact(scalar)
    return log2_sum(_log2_size(rounded), rounded._log2_error)


def holds_to(scalar: Scalar, bits: float) -> bool:
    """Whether its error leaves so many bits."""
    return scalar._log2_error <= log2_ceiling(scalar) - bits


def error_of(scalar: Scalar) -> Scalar:
    """A bound on the distance to the true value. It is an exact zero where nothing was rounded."""
    if scalar._log2_error == NO_ERROR:
        return ZERO
    exponent = math.floor(scalar._log2_error)
    return from_float(2.0 ** (scalar._log2_error - exponent), 2 * exponent)


def is_surely_zero(scalar: Scalar) -> bool:
    """Whether what it multiplies may be thrown away. Floats can also cancel to a zero that has an error."""
    return not scalar and scalar._log2_error == NO_ERROR


def inexact(scalar: Scalar) -> Scalar:
    """The nearest inexact scalar."""
    if scalar._element is None:
        return scalar
    mantissa, exponent = ring.approximate(ring.scale(scalar._element, scalar._power & 1))
    relative_error = 2 * ROUNDOFF
    if scalar._phase:
        mantissa *= unit(scalar._phase)
        relative_error += UNIT_ERROR + PRODUCT_ERROR + angle_error(scalar._phase)
    return _rounded(mantissa, (scalar._power & ~1) + 2 * exponent, relative_error)


def scaled(scalar: Scalar, sqrt2_power: int, eighths: int = 0) -> Scalar:
    """scalar * sqrt(2)^sqrt2_power * w^eighths: the factor of most rewrites, without a general product."""
    if scalar._element is None:
        turning_error = UNIT_ERROR + PRODUCT_ERROR if eighths & 1 else 0
        mantissa, log2_error = scalar._mantissa * _EIGHTH_ROOTS[eighths & 7], scalar._log2_error + sqrt2_power / 2
        return _rounded(mantissa, scalar._power + sqrt2_power, turning_error, log2_error)
    if scalar._element == ring.ZERO:
        return scalar
    return _new(ring.rotate(scalar._element, eighths), 0j, scalar._power + sqrt2_power, scalar._phase)


def rotated(scalar: Scalar, phase: Phase) -> Scalar:
    """scalar * e^(i pi phase)."""
    if is_clifford_t(phase):
        return scaled(scalar, 0, int(to_eighths(phase)))
    if scalar._element is None:
        turning_error = UNIT_ERROR + PRODUCT_ERROR + angle_error(phase)
        return _rounded(scalar._mantissa * unit(phase), scalar._power, turning_error, scalar._log2_error)
    if not isinstance(phase, Fraction):
        return scalar * _rounded(unit(phase), 0, UNIT_ERROR + angle_error(phase))
    whole, turn = divmod(scalar._phase + phase, Fraction(1, 4))
    return _exact(ring.rotate(scalar._element, whole), scalar._power, turn or ZERO_PHASE)


def one_plus(phase: Phase) -> Scalar:
    """1 + e^(i pi phase), without cancellation near pi."""
    if is_clifford_t(phase):
        return _ONE_PLUS_EIGHTH_ROOTS[int(to_eighths(phase)) & 7]
    numerator, denominator = phase.as_integer_ratio()
    half, log2_error = unit_of_ratio(numerator, 2 * denominator), log2(angle_error(phase))
    if abs(half.real) < _TINY_ANGLE and isinstance(phase, Fraction):  # the cosine may have underflowed
        return widened(Scalar(phase % 2 - 1) * _rounded(-math.pi * 1j, 0, ROUNDOFF), log2_error)
    return _rounded(2 * half.real * half, 0, 2 * UNIT_ERROR + ROUNDOFF, log2_error)


def square_root(scalar: Scalar) -> Scalar:
    """The root of a real scalar that is not negative. It is exact for an exact zero and for powers of 2."""
    if scalar._element == ring.ZERO or (scalar._element == ring.ONE and not scalar._power & 1):
        return scaled(scalar, -scalar._power >> 1)
    rounded = inexact(scalar)
    # The error of a root is at most the root of the error, and at most the error over the root.
    inherited = rounded._log2_error / 2
    if rounded:
        inherited = min(inherited, rounded._log2_error - _log2_size(rounded) / 2)
    return _rounded(math.sqrt(abs(rounded._mantissa)), rounded._power >> 1, 2 * ROUNDOFF, inherited)


def argument_of(scalar: Scalar) -> Phase:
    """In multiples of pi, and exact if it is a rational one."""
    mantissa, _ = scalar.frexp()
    angle = math.atan2(mantissa.imag, mantissa.real) / math.pi
    if scalar.is_exact:
        # A number of the ring over its conjugate can be no root of unity but an eighth one.
        offset = scalar.exact_form()[2]
        nearest = offset + Fraction(round(8 * (angle - float(offset))), 8)
        if scalar == scalar.conjugate() * Scalar.phase(2 * nearest):
            return nearest
    return as_phase(angle)


def is_close(a: Scalar, b: Scalar, tolerance: float) -> bool:
    """Whether the two differ by at most `tolerance` times the larger. Two exact scalars must be equal."""
    if a == b or (a.is_exact and b.is_exact):
        return a == b
    larger = max((scalar for scalar in (a, b) if scalar), key=lambda scalar: scalar.frexp()[1])
    mantissa, exponent = ((a - b) / larger).frexp()
    return math.ldexp(abs(mantissa), exponent) <= tolerance


ONE = _new(ring.ONE, 0j, 0, ZERO_PHASE)
ZERO = _new(ring.ZERO, 0j, 0, ZERO_PHASE)
_ONE_PLUS_EIGHTH_ROOTS = [ONE + scaled(ONE, 0, eighths) for eighths in range(8)]
