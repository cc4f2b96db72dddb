"""The sizes of rounding errors, and arithmetic on their bounds. docs/reference/accuracy.md says how they add up.

A bound that belongs to a `Scalar` is kept as its logarithm to base 2, so that it too never overflows or underflows.
"""

import math
from fractions import Fraction
from typing import SupportsFloat

# The relative error of one correctly rounded operation on floats.
ROUNDOFF = 2.0**-53
# Relative errors, for complex floats: of a product, sqrt(5) rounded up; of a quotient; and of `phase.unit`.
PRODUCT_ERROR, QUOTIENT_ERROR, UNIT_ERROR = 2.5 * ROUNDOFF, 8 * ROUNDOFF, 4 * ROUNDOFF
# Radians. An angle of up to a turn that was read as a float may be this far from the one that was meant.
ANGLE_ERROR = 2.0**-49
# A fraction with a larger denominator is taken to be a sum of floats.
_MAX_EXACT_DENOMINATOR = 1 << 44

NO_ERROR = -math.inf
# Far past any value, for a quotient whose divisor may be zero. Infinity itself could not be multiplied by zero.
UNBOUNDED = 2.0**40


def angle_error(angle: SupportsFloat) -> float:
    """The radians by which an angle, in any unit, is uncertain."""
    is_exact = isinstance(angle, int | Fraction) and angle.denominator <= _MAX_EXACT_DENOMINATOR
    return 0.0 if is_exact else ANGLE_ERROR


def log2(size: float) -> float:
    """The logarithm of a size that may be zero."""
    return math.log2(size) if size else NO_ERROR


def log2_sum(*logarithms: float) -> float:
    """The logarithm of a sum, from those of its terms."""
    top = max(logarithms)
    if top == NO_ERROR:
        return top
    total = 0.0
    for logarithm in logarithms:
        total += 2.0 ** (logarithm - top)
    return top + math.log2(total)
