"""Phases, in multiples of pi: a `Fraction` where the input is exact, a float otherwise, or an `Expression`."""

import math
from fractions import Fraction

from zxcut.algebra.snapping import as_number
from zxcut.algebra.symbols import Expression
from zxcut.errors import LimitError

Phase = Fraction | float | Expression
# A phase in eighths of a turn (units of pi/4). It is an int wherever it can be, since Fractions are slow.
Eighths = int | Fraction | float | Expression

EIGHTHS = tuple(Fraction(k, 4) for k in range(8))
ZERO_PHASE, PI_OVER_4, PI_OVER_2, PI = EIGHTHS[0], EIGHTHS[1], EIGHTHS[2], EIGHTHS[4]

# How far a sum of floats may stray, in eighths, and still look as if it had cancelled.
ROUNDING_NOISE = 2.0**-44


def as_phase(value: object) -> Phase:
    """Check a number of half turns, as `as_number` does, or take an expression in symbols."""
    return value if isinstance(value, Expression) else as_number(value)


def exact_sum(a: Eighths, b: Eighths) -> Eighths:
    """a + b, in any one unit. Where floats would round it, it is the `Fraction` that they really add up to."""
    kinds = type(a), type(b)
    if float not in kinds or isinstance(a, Expression) or isinstance(b, Expression):
        return a + b
    if Fraction not in kinds:
        total = a + b
        if total - a == b and total - b == a:
            return total
    (top_a, bottom_a), (top_b, bottom_b) = a.as_integer_ratio(), b.as_integer_ratio()
    return Fraction(top_a * bottom_b + top_b * bottom_a, bottom_a * bottom_b)


def sum_but_for_rounding(a: Eighths, b: Eighths) -> Eighths:
    """a + b. Where floats add up to a whole number but for their rounding, it is that number, as an int."""
    total = a + b
    if isinstance(total, float) and not isinstance(a, Expression) and not isinstance(b, Expression):
        # A tiny angle that is added to an exact one is no rounding, and stays.
        left_over, first, second = (abs(math.remainder(eighths, 1)) for eighths in (total, a, b))
        if left_over < ROUNDING_NOISE < min(first, second):
            return round(total)
    return total


def to_eighths(phase: Phase) -> Eighths:
    if isinstance(phase, (float, Expression)):
        return 4 * phase
    numerator, denominator = phase.as_integer_ratio()
    return 4 * numerator // denominator if 4 % denominator == 0 else Fraction(4 * numerator, denominator)


def from_eighths(eighths: Eighths) -> Phase:
    """The phase, modulo 2 pi."""
    if isinstance(eighths, int):
        return EIGHTHS[eighths & 7]
    if isinstance(eighths, (float, Expression)):
        return wrapped(eighths / 4)
    numerator, denominator = eighths.as_integer_ratio()
    return Fraction(numerator % (8 * denominator), 4 * denominator)


def wrapped(phase: Phase) -> Phase:
    """The phase modulo 2 pi. A small negative float stays negative, since adding 2 would round it."""
    if type(phase) is Fraction:
        numerator, denominator = phase.as_integer_ratio()
        if 4 % denominator == 0:  # nearly always, and a look-up is many times quicker than a remainder
            return EIGHTHS[4 * numerator // denominator & 7]
    return math.fmod(phase, 2) if isinstance(phase, float) else phase % 2


def unit(phase: Phase) -> complex:
    """e^(i pi phase), with full relative precision in both parts."""
    return unit_of_ratio(*phase.as_integer_ratio())


def unit_of_ratio(numerator: int, denominator: int) -> complex:
    """As `unit`, without the cost of a `Fraction`."""
    quarter_turns = (4 * numerator + denominator) // (2 * denominator)
    rest = math.pi * ((2 * numerator - quarter_turns * denominator) / (2 * denominator))
    return complex(math.cos(rest), math.sin(rest)) * (1, 1j, -1, -1j)[quarter_turns % 4]


def is_pauli(phase: Phase) -> bool:
    """Whether it is a multiple of pi, at every value of any symbols."""
    if type(phase) is Fraction:  # nearly always, and this test is the quickest
        return phase.denominator == 1
    if isinstance(phase, (float, Expression)):
        return isinstance(phase, Expression) and phase.is_whole
    return phase.denominator == 1


def is_clifford(phase: Phase) -> bool:
    """Whether it is a multiple of pi, or pi/2 more than one."""
    if type(phase) is Fraction:
        return phase.denominator <= 2
    if isinstance(phase, (float, Expression)):
        return is_pauli(phase) or (isinstance(phase, Expression) and is_pauli(phase - PI_OVER_2))
    return phase.denominator <= 2


def is_clifford_t(phase: Phase) -> bool:
    """Whether the phase is a multiple of pi/4."""
    return not isinstance(phase, (float, Expression)) and 4 % phase.denominator == 0


def is_t_like(phase: Phase) -> bool:
    """Whether the phase is an odd multiple of pi/4."""
    return not isinstance(phase, (float, Expression)) and phase.denominator == 4


def writable(phase: Phase, digits: int) -> Phase:
    """Refuse a phase whose numbers are too long to be read back from a file."""
    for number in phase.terms.values() if isinstance(phase, Expression) else [phase]:
        longest = max(map(abs, number.as_integer_ratio()))
        if longest.bit_length() > digits and longest >= 10**digits:
            raise LimitError(f"a phase has a number that is past the limit of {digits:,} digits")
    return phase


def phase_text(phase: Phase, pi: str = "π", times: str = "") -> str:
    """Spell a phase as people write it.

    >>> phase_text(Fraction(3, 4)), phase_text(Fraction(-3, 2), "pi", "*")
    ('3π/4', '-3*pi/2')
    """
    if isinstance(phase, Expression):
        return phase.text(lambda constant: phase_text(constant, pi, times), times, pi)
    if isinstance(phase, float):
        return f"{phase!r}{times}{pi}"
    if not phase:
        return "0"
    head = {1: "", -1: "-"}.get(phase.numerator, f"{phase.numerator}{times}")
    return head + pi + (f"/{phase.denominator}" if phase.denominator > 1 else "")
