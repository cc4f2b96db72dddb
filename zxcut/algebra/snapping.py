"""Numbers of half turns as users give them, and the one place where a float is taken for an exact angle."""

import decimal
import math
import numbers
from fractions import Fraction

from zxcut.errors import ZxcutError, quoted

_ZERO = Fraction(0)
# A float may be read as a non-zero multiple of pi over this, if it is within its own precision of it.
_SNAP_DENOMINATOR = 1 << 12
# That precision is never taken to be finer than about 15 digits, nor coarser than these radians.
_FINEST_PRECISION, _COARSEST_RADIANS = 2.0**-48, 1e-12
# Larger angles are first reduced by whole turns: the one in multiples of pi, and the other in radians.
_LARGE_PHASE, _LARGE_RADIANS = 64, 1e3


def as_number(value: object) -> Fraction | float:
    """Check a number of half turns. A float that is a multiple of pi/4096 to 15 digits is that multiple.

    >>> as_number(0.25), as_number(0.3), as_number(1e-20)
    (Fraction(1, 4), 0.3, 1e-20)
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ZxcutError(f"a phase is a finite real number of multiples of pi, not {quoted(value)}")
    number = float(value)
    return _snapped(number, _FINEST_PRECISION * abs(number)) if number else _ZERO


def is_near_a_snapped_angle(phase: float) -> bool:
    """Whether `as_number` might take this phase, or it plus some multiple of pi/4, for an exact one."""
    return abs(math.remainder(phase, 1 / _SNAP_DENOMINATOR)) <= _COARSEST_RADIANS


def fits_a_float(number: numbers.Real | float) -> bool:
    """Whether it is finite, and no integer or fraction that is too large to convert."""
    try:
        return math.isfinite(number)
    except OverflowError:
        return False


def from_radians(angle: float) -> Fraction | float:
    """An angle in radians as a phase. It is exact if its digits are those of a multiple of pi/4096, as far as they go.

    >>> from_radians(0.785398163397), type(from_radians(0.7853981633976))
    (Fraction(1, 4), <class 'float'>)
    """
    if not angle or not math.isfinite(angle):
        return as_number(angle)
    if abs(angle) > _LARGE_RADIANS:
        # Dividing a large angle by a rounded pi would lose its low digits; sin and cos reduce it exactly.
        reduced = 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))
        return _ZERO if abs(reduced) <= _COARSEST_RADIANS else _snapped(reduced / math.pi, math.inf)
    number = angle / math.pi
    if not number:
        raise ZxcutError(f"the angle {angle!r} is too small for a float to hold in multiples of pi")
    if abs(math.remainder(number, 1 / _SNAP_DENOMINATOR)) * math.pi > _COARSEST_RADIANS:
        return _snapped(number, 0)  # as below, but spelling out the decimal is slow
    last_place = 10.0 ** int(decimal.Decimal(repr(angle)).as_tuple().exponent)
    return _snapped(number, max(_FINEST_PRECISION * abs(angle), last_place) / math.pi)


def _snapped(number: float, precision: float) -> Fraction | float:
    """A float that is not zero, or the multiple that it stands for. A tiny angle is not a rounded zero, and stays."""
    reduced = math.fmod(number, 4) if abs(number) > _LARGE_PHASE else number  # exact, and every gate has period 4 pi
    steps = round(reduced * _SNAP_DENOMINATOR)
    distance = abs(reduced - steps / _SNAP_DENOMINATOR)
    is_near_zero = not steps and reduced == number
    if not is_near_zero and distance <= min(precision, _COARSEST_RADIANS / math.pi):
        return Fraction(steps, _SNAP_DENOMINATOR)
    return reduced
