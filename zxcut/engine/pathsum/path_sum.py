"""The path sum: a number as one sum over bits, which is the engine's only representation of a problem.

The summand is a Clifford phase, held as a graph and two bit sets, times some *phase terms*. A phase term is a parity of
the variables with a weight, which multiplies the summand where that parity is 1. A T gate gives one with the weight
e^(i pi/4), and noise gives ones with `Damped` weights. In the ZX calculus a phase term is a phase gadget, and fusing
two gadgets is here a collision in a dict.

Angles are in *eighths* of a turn, so that those of Clifford+T gates are plain ints. The idea is that of Amy
(arXiv:1805.06908).
"""

import math
from dataclasses import replace
from enum import Enum, auto
from fractions import Fraction
from typing import Any

from zxcut.algebra.gf2 import CONSTANT, highest, lowest, mask_of, ones, reachable
from zxcut.algebra.phase import ROUNDING_NOISE, Eighths, from_eighths
from zxcut.algebra.scalar import (
    ONE,
    ZERO,
    Scalar,
    inexact,
    is_surely_zero,
    rotated,
    scaled,
)
from zxcut.algebra.symbols import Expression
from zxcut.engine.pathsum.weights import (
    Damped,
    Taped,
    Weight,
    fused,
    one_plus_value_of,
    weight_from_record,
    weight_record,
)

# Eighths. About 1e-9 radians, which covers angles that were printed to ten digits.
_NEARBY = 2.0**-30


class AngleSnapping(Enum):
    """Which angles a path sum rounds to the nearest multiple of pi/4, so that gates which were meant to cancel do."""

    NONE = auto()
    # Sums of floats that are off by rounding alone. The value is then inexact.
    ROUNDING = auto()
    # Any within `_NEARBY`. Each float counts as the fraction that it is, so the value may be exact: that of the same
    # circuit with angles that differ by `dropped` in all.
    NEARBY = auto()


class PathSum:
    """scalar * the sum over bits x of i^(l.x) (-1)^Q(x) * the product over phase terms a of w^(phase_terms[a] * (a.x)).

    Here w is e^(i pi/4), and a.x is a parity. A parity is held as an integer: bit v stands for the variable x_v, and
    bit 0 for the constant 1. The quadratic form Q is the graph `neighbours`, and l is `odd` + 2 `negative`. `live`
    holds all the variables, and those in `parameters` are left open, not summed over.

    Each method multiplies the summand by just what it says, scalar included. No phase term is constant or has a
    Clifford angle. A row of `neighbours` may hold stale bits, of itself and of removed variables, until
    `clear_stale_bits`.

    Phases are added without rounding, so a sum of floats may be a `Fraction`. Floats that were meant to cancel seldom
    quite do. `snapping` says which are taken as Clifford all the same, and `dropped` counts the radians left out.
    """

    __slots__ = (
        "dropped",
        "eighths",
        "factor",
        "has_float_sums",
        "live",
        "negative",
        "neighbours",
        "odd",
        "parameters",
        "phase_terms",
        "snapping",
        "sqrt2_power",
        "symbolic_eighths",
    )

    def __init__(self, snapping: AngleSnapping = AngleSnapping.NONE) -> None:
        self.snapping, self.dropped, self.has_float_sums = snapping, 0.0, False
        self.neighbours: dict[int, int] = {}
        self.phase_terms: dict[int, Weight] = {}
        self.live = self.parameters = self.odd = self.negative = 0
        # The scalar is in three parts, since most steps change only the two cheap ones.
        self.factor, self.sqrt2_power, self.eighths = ONE, 0, 0
        self.symbolic_eighths: Eighths = 0  # a further global phase, which only symbolic problems have

    @property
    def scalar(self) -> Scalar:
        factor = inexact(self.factor) if self.has_float_sums and self.factor else self.factor
        return scaled(factor, self.sqrt2_power, self.eighths)

    def copy(self) -> "PathSum":
        duplicate = PathSum(self.snapping)
        duplicate.dropped, duplicate.has_float_sums = self.dropped, self.has_float_sums
        duplicate.neighbours, duplicate.phase_terms = self.neighbours.copy(), self.phase_terms.copy()
        duplicate.live = self.live
        duplicate.parameters = self.parameters
        duplicate.odd = self.odd
        duplicate.negative = self.negative
        duplicate.factor, duplicate.sqrt2_power, duplicate.eighths = self.factor, self.sqrt2_power, self.eighths
        duplicate.symbolic_eighths = self.symbolic_eighths
        return duplicate

    def add_variable(self, variable: int | None = None) -> int:
        """Open a variable, by default above all the others, and return its parity."""
        if variable is None:
            variable = max(self.live.bit_length(), 1)
        self.neighbours[variable] = 0
        self.live |= 1 << variable
        return 1 << variable

    def add_product(self, a: int, b: int) -> None:
        """Multiply by (-1)^((a.x)(b.x))."""
        if a & CONSTANT:
            a ^= CONSTANT
            self.add_quarter_turns(b, 2)
        if b & CONSTANT:
            b ^= CONSTANT
            self.negative ^= a
        if a and b:
            neighbours = self.neighbours
            for variable in ones(a):
                neighbours[variable] ^= b
            for variable in ones(b):
                neighbours[variable] ^= a
            self.negative ^= a & b

    def add_quarter_turns(self, parity: int, turns: int) -> None:
        """Multiply by i^(turns * parity.x). For bits, x xor y = x + y - 2xy, so an odd power joins every pair."""
        if parity & CONSTANT:
            parity ^= CONSTANT
            self.eighths += 2 * turns
            turns = -turns
        if turns & 2:
            self.negative ^= parity
        if turns & 1:
            self.negative ^= self.odd & parity
            self.odd ^= parity
            if parity.bit_count() > 1:
                neighbours = self.neighbours
                for variable in ones(parity):
                    neighbours[variable] ^= parity

    def add_phase(self, parity: int, eighths: Weight) -> None:
        """Multiply by w^(eighths * parity.x)."""
        if type(eighths) is float and self.snapping is AngleSnapping.NEARBY:
            eighths = Fraction(eighths)
        if parity & CONSTANT:
            self.rotate(eighths)
            parity, eighths = parity ^ CONSTANT, -eighths
        if parity:
            if parity in self.phase_terms:
                eighths = self.sum_of(eighths, self.phase_terms[parity])
            remainder = self.absorb_if_clifford(parity, eighths)
            if remainder is None:
                self.phase_terms.pop(parity, None)
            else:
                self.phase_terms[parity] = remainder

    def sum_of(self, a: Weight, b: Weight) -> Weight:
        """The phase of two phase terms that fuse."""
        if type(a) is int and type(b) is int:
            return a + b
        total = fused(a, b)
        if not isinstance(total, float) and (isinstance(a, float) or isinstance(b, float)):
            self.has_float_sums = True
        return total

    def absorb_if_clifford(self, parity: int, eighths: Weight) -> Weight | None:
        """Take in a Clifford phase and return None, or return the phase for the caller to keep as a phase term."""
        if not isinstance(eighths, int):
            if isinstance(eighths, (Damped, Expression)):
                return eighths
            whole = round(eighths)
            is_from_floats = isinstance(eighths, float) or self.has_float_sums
            left_over = eighths - whole
            if left_over and not math.fabs(left_over) < self._slack(is_from_floats):
                return eighths if -8 < eighths < 8 else eighths % 8
            if is_from_floats:
                self.factor = inexact(self.factor)
            self.dropped += math.fabs(left_over) * math.pi / 4
            eighths = whole
        if eighths & 1:
            return eighths & 7
        self.add_quarter_turns(parity, eighths >> 1)
        return None

    def _slack(self, is_from_floats: bool) -> float:
        if self.snapping is AngleSnapping.NEARBY:
            return _NEARBY
        return ROUNDING_NOISE if self.snapping is AngleSnapping.ROUNDING and is_from_floats else 0

    def rotate(self, eighths: Weight) -> None:
        """Multiply by w^eighths."""
        if isinstance(eighths, int):
            self.eighths += eighths
        elif isinstance(eighths, Taped):
            eighths.tape.constant = eighths.tape.add(eighths.tape.constant, eighths.node)
            self.rotate(eighths.eighths)
        elif isinstance(eighths, Damped) and isinstance(eighths.eighths, Expression):
            self.symbolic_eighths += eighths.eighths
            self.rotate(replace(eighths, eighths=0))
        elif isinstance(eighths, Damped):
            self.factor *= eighths.scalar()
        elif isinstance(eighths, Expression):
            self.symbolic_eighths += eighths
        else:
            turn = Fraction(eighths) if self.snapping is AngleSnapping.NEARBY else eighths
            self.factor = rotated(self.factor, from_eighths(turn))

    def constrain(self, parity: int, new_variable: int | None = None) -> None:
        """Multiply by [parity.x = 0], which is half the sum over a new variable y of (-1)^(y parity.x)."""
        self.add_product(new_variable or self.add_variable(), parity)
        self.sqrt2_power -= 2

    def detach(self, variable: int) -> tuple[int, int]:
        """Remove a variable from l and Q. Returns its neighbours and its quarter turns."""
        bit = 1 << variable
        self.live ^= bit
        turns = 0
        if self.odd & bit:
            self.odd ^= bit
            turns = 1
        if self.negative & bit:
            self.negative ^= bit
            turns += 2
        return self.neighbours.pop(variable) & self.live, turns

    def fix_to_zero(self, parameters: int) -> None:
        """Give some parameters the value 0."""
        for parameter in ones(parameters):
            self.detach(parameter)
        self.parameters &= ~parameters
        phase_terms, self.phase_terms = self.phase_terms, {}
        for phase_term, weight in phase_terms.items():
            self.add_phase(phase_term & ~parameters, weight)
        self.clear_stale_bits()

    def clear_stale_bits(self) -> None:
        """Drop from each row of `neighbours` its own bit, and those of removed variables."""
        live = self.live
        self.neighbours = {variable: row & (live ^ (1 << variable)) for variable, row in self.neighbours.items()}

    def set_to_zero(self) -> None:
        """Become zero. An exact zero stays exact."""
        self.factor *= ZERO
        self.neighbours, self.phase_terms = {}, {}
        self.live = self.parameters = self.odd = self.negative = 0

    def quarter_turns_of(self, variable: int) -> int:
        """The variable's coefficient in l."""
        return ((self.odd >> variable) & 1) + 2 * ((self.negative >> variable) & 1)

    def phase_of(self, variable: int) -> Weight:
        """All the phase that a variable has by itself: that of its own phase term, and its quarter turns."""
        return fused(self.phase_terms.get(1 << variable, 0), 2 * self.quarter_turns_of(variable))

    def take_around(self, parameter: int) -> "PathSum":
        """Remove, and return as a path sum, every factor that a parameter meets, or reaches through summed variables.

        The other parameters that those factors meet stay in both path sums. No row may hold stale bits.
        """
        part, members, frontier = PathSum(self.snapping), 0, 1 << parameter
        part.has_float_sums = self.has_float_sums
        while frontier:
            members |= frontier
            for phase_term in [phase_term for phase_term in self.phase_terms if phase_term & frontier]:
                part.phase_terms[phase_term] = self.phase_terms.pop(phase_term)
                part.live |= phase_term
            for variable in ones(frontier):
                part.neighbours[variable] = self.neighbours.pop(variable)
                part.live |= part.neighbours[variable]
            frontier = part.live & ~self.parameters & ~members
        part.live |= members
        for shared in ones(part.live & ~members):
            part.neighbours[shared] = self.neighbours[shared] & members
            self.neighbours[shared] &= ~members
        part.parameters = self.parameters & part.live
        part.odd = self.odd & members
        part.negative = self.negative & members
        self.live, self.parameters = self.live & ~members, self.parameters & ~members
        self.odd, self.negative = self.odd & ~members, self.negative & ~members
        return part

    def put_back(self, part: "PathSum") -> None:
        """Multiply by a path sum that shares only parameters with this one, and has no stale bits."""
        self.factor *= part.scalar
        self.has_float_sums |= part.has_float_sums
        self.dropped += part.dropped
        self.live, self.parameters = self.live | part.live, self.parameters | part.parameters
        self.negative ^= part.negative ^ (self.odd & part.odd)
        self.odd ^= part.odd
        for variable, row in part.neighbours.items():
            self.neighbours[variable] = self.neighbours.get(variable, 0) ^ row
        for phase_term, eighths in part.phase_terms.items():
            self.add_phase(phase_term, eighths)

    def components(self) -> tuple[Scalar, list["PathSum"]]:
        """A reduced path sum without parameters, as a scalar times its connected components.

        Those of one or two phase terms are summed here, and go into the scalar.
        """
        links = self.neighbours.copy()
        for phase_term in self.phase_terms:
            if phase_term.bit_count() > 1:
                for variable in ones(phase_term):
                    links[variable] |= phase_term
        scalar, unseen = self.scalar, self.live
        parts: list[PathSum] = []
        part_of: dict[int, PathSum] = {}
        while unseen:
            members = reachable(links, 1 << lowest(unseen), unseen)
            unseen ^= members
            is_pair_with_gadget = members.bit_count() == 2 and members in self.phase_terms
            if members.bit_count() > 2 or is_pair_with_gadget:
                parts.append(self._without_phase_terms(members))
                part_of.update(dict.fromkeys(parts[-1].neighbours, parts[-1]))
            else:
                scalar *= self._value_of_smallest(members)
        for phase_term, eighths in self.phase_terms.items():
            if (part := part_of.get(highest(phase_term))) is not None:
                part.phase_terms[phase_term] = eighths
        return scalar, [] if is_surely_zero(scalar) else parts

    def _value_of_smallest(self, members: int) -> Scalar:
        """The sum over one variable, or over two that an edge joins."""
        weights = [self.phase_of(variable) for variable in ones(members)]
        if len(weights) == 1:
            return one_plus_value_of(weights[0])
        first, second = weights
        flipped = one_plus_value_of(fused(first, 4))
        if isinstance(second, Damped):
            return one_plus_value_of(first) + flipped * second.scalar()
        return one_plus_value_of(first) + rotated(flipped, from_eighths(second))

    def _without_phase_terms(self, members: int) -> "PathSum":
        part = PathSum()
        part.live, part.odd, part.negative = members, self.odd & members, self.negative & members
        part.neighbours = {variable: self.neighbours[variable] for variable in ones(members)}
        return part

    def key(self) -> tuple[object, ...]:
        """Equal for equal components."""
        return self.odd, self.negative, tuple(self.neighbours.items()), tuple(self.phase_terms.items())

    def record(self) -> dict[str, Any]:
        """A component, as JSON."""
        return {
            "odd": hex(self.odd),
            "negative": hex(self.negative),
            "neighbours": [[variable, hex(row)] for variable, row in self.neighbours.items()],
            "masks": [[hex(phase_term), weight_record(eighths)] for phase_term, eighths in self.phase_terms.items()],
        }

    @staticmethod
    def from_record(record: dict[str, Any]) -> "PathSum":
        path_sum = PathSum()
        path_sum.odd, path_sum.negative = int(record["odd"], 16), int(record["negative"], 16)
        path_sum.neighbours = {variable: int(row, 16) for variable, row in record["neighbours"]}
        path_sum.live = mask_of(path_sum.neighbours)
        path_sum.phase_terms = {
            int(phase_term, 16): weight_from_record(eighths) for phase_term, eighths in record["masks"]
        }
        return path_sum
