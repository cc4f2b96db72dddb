"""What is known of the distance between two circuits, and what a tolerance makes of it.

Circuits of few wires get theirs here, from their dense matrices or from a few random inputs.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zxcut.algebra.rounding import ROUNDOFF, log2
from zxcut.algebra.scalar import ONE, Scalar, from_float, inexact, is_close, log2_error_of, widened
from zxcut.circuit.matrices import Matrix, applied, apply_under_controls
from zxcut.equivalence.cancellation.blocks import WIDEST_MATRIX, gate_blocks
from zxcut.equivalence.cancellation.passes import Truncation
from zxcut.equivalence.pair import CircuitPair, GateSequence

# No two isometries are further apart than these, at the best global phase: on average, and on one input.
MOST_DISTANCE, MOST_BOUND = math.sqrt(2), 2.0
# Floats cannot tell a smaller change in the modulus of an overlap.
_FINEST_TOLERANCE = 1e-14
# A bound from matrices is less than this many times the truth, so they always settle a comparison.
_SLACK_OF_A_BOUND = 3
# A distance is sharp if it is in doubt by no more than this share of itself, and this much besides.
_SHARE_IN_DOUBT, _DOUBT_BESIDES = 0.01, 1e-6

# The phase of the overlap is not the best one for every input, but it is within this factor of it.
_FROM_THE_BEST_PHASE = 1 + math.pi / 2
# A complex Gaussian is below the second with a probability of its square, so all of them are with its fourth power.
_RANDOM_INPUTS, _SELDOM_SMALLER = 2, 1e-3


@dataclass(frozen=True)
class DistanceEstimate:
    """Bounds on how far apart two circuits are, both on average over the inputs and on the worst one.

    `distance` is sqrt(2 - 2 |overlap|), the root mean square. Rounding apart, the true one lies from `low` to `high`.
    At the best global phase, no input differs by more than `bound`, and some input differs by `least` or more. Where
    exact arithmetic has shown that they are not equal, `differs` is true, however rare the inputs that show it.
    """

    overlap: Scalar
    distance: float
    low: float
    high: float
    bound: float
    least: float = 0.0
    differs: bool = False

    @property
    def doubt(self) -> float:
        return self.high - self.low

    @property
    def is_sharp(self) -> bool:
        return self.doubt <= _SHARE_IN_DOUBT * self.distance + _DOUBT_BESIDES

    def moved_by(self, truncation: Truncation) -> "DistanceEstimate":
        """That of a pair which is within a truncation of this one."""
        low, high = max(self.low - truncation.mean, 0), min(self.high + truncation.mean, MOST_DISTANCE)
        shrunk = self.overlap * (1 - truncation.likely**2 / 2)
        distance = min(_joint_distance([self.distance, truncation.likely]), high)
        # The bound may grow by its own error, since what is left was not quite an isometry either.
        bound = min((self.bound + truncation.worst) * (1 + truncation.worst), MOST_BOUND)
        overlap = widened(shrunk, log2(truncation.mean + truncation.likely**2))
        return DistanceEstimate(
            overlap, distance, low, high, bound, max(self.least - truncation.worst, 0), self.differs
        )

    def with_that_of(self, other: "DistanceEstimate") -> "DistanceEstimate":
        """All that two estimates of one pair know."""
        sharper = min(self, other, key=lambda own: (own.doubt, log2_error_of(own.overlap)))
        return replace(
            sharper,
            low=min(max(self.low, other.low), sharper.distance),
            high=max(min(self.high, other.high), sharper.distance),
            bound=min(self.bound, other.bound),
            least=max(self.least, other.least),
            differs=self.differs or other.differs,
        )

    def is_within(self, tolerance: float) -> bool | None:
        """Whether the two are equal up to a phase, on average and on every input; or None if that is still open."""
        if self.low > allowed_distance(tolerance):
            return False
        if self.high <= allowed_distance(tolerance) and self.bound <= allowed_bound(tolerance):
            return True
        is_clearly_off = self.differs or _SLACK_OF_A_BOUND * self.least > allowed_bound(tolerance)
        return False if is_clearly_off and self.bound > allowed_bound(tolerance) else None


UNKNOWN = DistanceEstimate(widened(Scalar(0), 0), MOST_DISTANCE, 0, MOST_DISTANCE, MOST_BOUND)


def allowed_distance(tolerance: float) -> float:
    """The largest root mean square distance that a tolerance accepts."""
    return math.sqrt(2 * max(tolerance, _FINEST_TOLERANCE))


def allowed_bound(tolerance: float) -> float:
    """Many small errors can add up on one input, so this is far above the distance, but far below a wrong gate."""
    return MOST_BOUND * math.sqrt(math.sqrt(max(tolerance, _FINEST_TOLERANCE)))


def of_product(parts: Sequence[DistanceEstimate]) -> DistanceEstimate:
    """The estimate for a pair, from those of its parts on separate wires."""
    return DistanceEstimate(
        math.prod((part.overlap for part in parts), start=ONE),
        _joint_distance([part.distance for part in parts]),
        _joint_distance([part.low for part in parts]),
        _joint_distance([part.high for part in parts]),
        min(sum(part.bound for part in parts), MOST_BOUND),
        max((part.least for part in parts), default=0.0),
        any(part.differs for part in parts),
    )


def of_chain(first: DistanceEstimate, second: DistanceEstimate) -> DistanceEstimate:
    """From a to c, given that from a to b and that from b to c."""
    overlap = widened(first.overlap * second.overlap, log2(first.high * second.high))
    low = max(first.low - second.high, second.low - first.high, 0)
    high = min(first.high + second.high, MOST_DISTANCE)
    distance = max(_joint_distance([first.distance, second.distance]), low)
    return DistanceEstimate(overlap, distance, low, high, min(first.bound + second.bound, MOST_BOUND))


def distance_of(overlap: Scalar) -> float:
    """sqrt(2 - 2 |overlap|), without cancellation where that is exact. It is 0 only if the modulus is 1."""
    gap, modulus = ONE - overlap * overlap.conjugate(), abs(inexact(overlap))
    mantissa, exponent = (2 * gap / (ONE + modulus)).frexp()
    if mantissa.real <= 0:
        return 0.0
    half, odd = divmod(exponent, 2)
    return min(max(math.ldexp(math.sqrt(mantissa.real * (1 + odd)), half), math.ulp(0)), MOST_DISTANCE)


def is_one(overlap: Scalar, tolerance: float) -> bool:
    """Whether the global phase is none, given that the modulus is near enough to 1."""
    return is_close(overlap, abs(overlap), max(tolerance, _FINEST_TOLERANCE))


def _joint_distance(distances: Sequence[float]) -> float:
    """The moduli of the overlaps multiply. Tiny distances, whose squares would be lost, add as a hypotenuse."""
    if (hypotenuse := math.hypot(*distances)) < 1e-8:
        return hypotenuse
    if max(distances) >= MOST_DISTANCE:
        return MOST_DISTANCE
    return math.sqrt(-2 * math.expm1(sum(math.log1p(-(distance**2) / 2) for distance in distances)))


def estimate_by_matrices(pair: CircuitPair) -> DistanceEstimate:
    """The distance of a pair that is small enough to multiply out."""
    inputs = 1 << len(pair.free_wires)
    of_a, of_b, error = _outputs(pair, np.eye(inputs, dtype=np.complex128))
    error += 4 * ROUNDOFF * of_a.size  # that of the sums below
    overlap = complex(np.vdot(of_a, of_b)) / inputs
    difference = of_b - cmath.exp(1j * cmath.phase(overlap)) * of_a
    distance, worst = float(np.linalg.norm(difference)) / math.sqrt(inputs), float(np.linalg.norm(difference, 2))
    bound, least = min(worst + error, MOST_BOUND), max(worst / _FROM_THE_BEST_PHASE - error, 0)
    return DistanceEstimate(from_float(overlap, 0, log2(error)), distance, distance, distance, bound, least)


def bound_by_random_inputs(pair: CircuitPair) -> float:
    """A bound on every input, for a pair whose states fit the memory but whose matrices do not.

    It fails with a probability of 1e-12.

    A Gaussian vector has a part along the worst input, and that is seldom small (Dixon, SIAM J. Numer. Anal. 20, 812).
    """
    parts = np.random.default_rng(0).normal(0, math.sqrt(1 / 2), (1 << len(pair.free_wires), 2 * _RANDOM_INPUTS))
    columns = parts.view(np.complex128)
    of_a, of_b, error = _outputs(pair, columns)
    of_b -= cmath.exp(1j * cmath.phase(np.vdot(of_a, of_b))) * of_a
    return min(float(np.linalg.norm(of_b) + error * np.linalg.norm(columns)) / _SELDOM_SMALLER, MOST_BOUND)


def _outputs(pair: CircuitPair, columns: Matrix) -> tuple[Matrix, Matrix, float]:
    """What a and b make of some states of the free wires, and a bound on the rounding as an operator norm."""
    wires, free = list(pair.starts), pair.free_wires
    of_a, error_a = _evolved(pair.a, columns, free, wires)
    of_b, error_b = _evolved(pair.b, columns, [pair.starts[wire] for wire in free], [pair.ends[wire] for wire in wires])
    return of_a, of_b, error_a + error_b


def _evolved(sequence: GateSequence, columns: Matrix, inputs: list[int], outputs: list[int]) -> tuple[Matrix, float]:
    """The rows of `columns` are in the order of the wires `inputs`, and those of the result in that of `outputs`."""
    place_of, width = {wire: place for place, wire in enumerate(outputs)}, len(outputs)
    rows = np.zeros(1, np.intp)
    for wire in inputs:
        rows = np.add.outer(rows, [0, 1 << (width - 1 - place_of[wire])]).ravel()
    states: Matrix = np.zeros((1 << width, columns.shape[1]), np.complex128)
    states[rows] = columns
    error = 0.0
    for block in gate_blocks(sequence.gates):
        places = [place_of[wire] for wire in block.wires]
        if block.matrix is not None:
            states = applied(block.matrix, places, states, width)
        else:
            apply_under_controls(sequence.gates[block.places[0]]._replace(qubits=tuple(places)), states, width)
        error += block.error + 4 * ROUNDOFF * 2**WIDEST_MATRIX * math.sqrt(columns.shape[1])
    return states, error
