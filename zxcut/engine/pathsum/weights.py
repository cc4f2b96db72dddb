"""The weight of a phase term, which multiplies a path sum's summand where the term's parity is 1.

That of a gate is a phase w^eighths, with w = e^(i pi/4), and is held as its `eighths` of a turn. That of noise is
`Damped`: it has a modulus too. A `Taped` one leaves its modulus open, to be given after the path sum has been reduced.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from zxcut.algebra.fixed_point import BigComplex, exponential
from zxcut.algebra.phase import Eighths, exact_sum, from_eighths, unit
from zxcut.algebra.records import number_from_record, number_record
from zxcut.algebra.rounding import PRODUCT_ERROR, ROUNDOFF, UNIT_ERROR, angle_error, log2
from zxcut.algebra.scalar import ONE, Scalar, from_float, one_plus, rotated
from zxcut.algebra.symbols import Expression


@dataclass(frozen=True, slots=True)
class Damped:
    """w^eighths e^log, where `log` is within `error` of the truth. Like a phase, it is an exponent, so products add.

    For a contraction in fixed point, `log` is a fraction of as many bits as that needs.
    """

    eighths: Eighths
    log: float | Fraction
    error: float

    def __neg__(self) -> "Damped":
        return Damped(-self.eighths, -self.log, self.error)

    def times(self, other: "Damped") -> "Damped":
        log = self.log + other.log
        return Damped(exact_sum(self.eighths, other.eighths), log, self.error + other.error + ROUNDOFF * math.fabs(log))

    @property
    def relative_error(self) -> float:
        """That of `frexp`."""
        return self.error + angle_error(self.eighths) + UNIT_ERROR + PRODUCT_ERROR + 2 * ROUNDOFF * math.fabs(self.log)

    def frexp(self) -> tuple[complex, int]:
        """A mantissa near the unit circle, and a power of 2."""
        power = round(self.log / math.log(2))
        return unit(from_eighths(self.eighths)) * math.exp(self.log - power * math.log(2)), power

    def scalar(self) -> Scalar:
        mantissa, power = self.frexp()
        return from_float(mantissa, 2 * power, log2(self.relative_error * abs(mantissa)) + power)


class Tape:
    """The record of how the logarithms of weights are added up, as in reverse-mode automatic differentiation.

    Each of the `nodes` is the sum of two earlier ones, each with a sign: -n stands for minus node n. An input is
    (0, 0), and node 0 is zero. `constant` is the node of the weights that have become factors of the whole path sum.
    """

    def __init__(self) -> None:
        self.nodes: list[tuple[int, int]] = [(0, 0)]
        self.constant = 0

    def add(self, first: int, second: int) -> int:
        """Append a node, and return its number."""
        self.nodes.append((first, second))
        return len(self.nodes) - 1

    def weight(self, eighths: Eighths) -> "Taped":
        """A weight whose logarithm is a new input."""
        return Taped(eighths, 0.0, 0.0, self, self.add(0, 0))

    def forward(self, values: list[int]) -> None:
        """Given the values of the inputs in their places, fill in those of the other nodes."""
        for node, (first, second) in enumerate(self.nodes):
            if first or second:
                values[node] = signed_entry(values, first) + signed_entry(values, second)

    def backward(self, derivatives: list[int]) -> None:
        """Turn the partial derivatives of a function by the nodes into its total derivatives, by the chain rule."""
        for node in range(len(self.nodes) - 1, 0, -1):
            for earlier in self.nodes[node]:
                if earlier:
                    derivatives[abs(earlier)] += derivatives[node] if earlier > 0 else -derivatives[node]


def signed_entry(values: list[int], node: int) -> int:
    """The value of a node of a `Tape`, with its sign."""
    return values[node] if node >= 0 else -values[-node]


@dataclass(frozen=True, slots=True)
class Taped(Damped):
    """A weight whose logarithm is left open, as a signed `node` of a tape. Its own `log` is not used."""

    tape: Tape
    node: int

    def __neg__(self) -> "Taped":
        return Taped(-self.eighths, 0.0, 0.0, self.tape, -self.node)

    def times(self, other: Damped) -> "Taped":
        assert isinstance(other, Taped)
        return Taped(exact_sum(self.eighths, other.eighths), 0.0, 0.0, self.tape, self.tape.add(self.node, other.node))


Weight = Eighths | Damped


def fused(a: Weight, b: Weight) -> Weight:
    """The weight of two phase terms on one parity."""
    if not isinstance(a, Damped):
        return fused(b, a) if isinstance(b, Damped) else exact_sum(a, b)
    if isinstance(b, Damped):
        return a.times(b)
    return a if type(b) is int and not b else replace(a, eighths=exact_sum(a.eighths, b))


def precise_value_of(weight: Weight, bits: int) -> BigComplex:
    """`value_of`, to so many bits. A float counts as the fraction that it is."""
    eighths, log = (weight.eighths, weight.log) if isinstance(weight, Damped) else (weight, 0)
    assert not isinstance(eighths, Expression)
    return exponential(Fraction(log), Fraction(eighths), bits)


def value_of(weight: Weight) -> Scalar:
    """The factor that a weight gives where its parity is 1."""
    return weight.scalar() if isinstance(weight, Damped) else rotated(ONE, from_eighths(weight))


def one_plus_value_of(weight: Weight) -> Scalar:
    """The sum over a lone variable with this weight."""
    return ONE + weight.scalar() if isinstance(weight, Damped) else one_plus(from_eighths(weight))


def weight_record(weight: Weight) -> Any:
    if not isinstance(weight, Damped):
        return number_record(weight)
    log = weight.log if isinstance(weight.log, float) else [hex(part) for part in weight.log.as_integer_ratio()]
    return [number_record(weight.eighths), log, weight.error]


def weight_from_record(record: Any) -> Weight:
    if not isinstance(record, list):
        return number_from_record(record)
    eighths, log, error = record
    exact_log = Fraction(int(log[0], 16), int(log[1], 16)) if isinstance(log, list) else log
    return Damped(number_from_record(eighths), exact_log, error)
