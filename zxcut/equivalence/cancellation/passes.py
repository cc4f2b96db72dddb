"""Passes of alternating cancellation from either end of a pair, with ever looser limits, until little is left.

The simple clusters that a pass ends with become one-wire gates and new partners, so what is left is again two circuits.
A `Truncation` bounds how far that smaller pair is from the one that was given. Start at `AlternatingCancellation`.
"""

import cmath
import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from zxcut import costs
from zxcut.algebra.phase import is_clifford_t
from zxcut.circuit.gates import Gate, inverse, on_qubits
from zxcut.circuit.matrices import Matrix, gates_of, matrix_of
from zxcut.equivalence.cancellation.blocks import GATE_ERROR, GateBlock, gate_blocks, nearest_products
from zxcut.equivalence.cancellation.clusters import Cluster, RunningProduct
from zxcut.equivalence.pair import CircuitPair, GateSequence, without_common_end, without_common_start

_IDENTITY, _ZERO = np.eye(2, dtype=np.complex128), np.array([1, 0], np.complex128)
# Where both sides have states, an error moves the map and also its domain, which the map fixes to twice that error.
_MAP_AND_DOMAIN = 3
_ROUNDED_ZERO = 1e-10

# Strengths. Below the first a block is a product but for rounding. The second is that of a controlled phase of pi/32.
_WEAKEST, _STRONGEST = 1e-13, 0.05
# Strengths within this factor are taken to come from equal angles.
_ALIKE = 1.05
# A round is repeated if it removed this share of the gates, or removed any and all rounds so far were quick.
_WORTH_REPEATING = 0.1
# Where this share of the gates is left, the two circuits are no local rewriting of each other.
_MOSTLY_LEFT = 0.5


@dataclass(frozen=True)
class Truncation:
    """At most `worst` on any input, and at most `mean` in root mean square over the inputs.

    `likely` is the root mean square if what was dropped is orthogonal, as it is unless the drops undo each other.
    """

    worst: float = 0.0
    mean: float = 0.0
    likely: float = 0.0

    def __add__(self, other: "Truncation") -> "Truncation":
        return Truncation(self.worst + other.worst, self.mean + other.mean, math.hypot(self.likely, other.likely))


class PassLimits(NamedTuple):
    """The limits of one pass: the most legs that a cluster may have, and the largest truncation, in operator norm."""

    legs: int
    dropped: float


class Pass(NamedTuple):
    """What one pass leaves of a pair, how far that is from the pair, and the operations that it took."""

    rest: CircuitPair
    truncation: Truncation
    operations: float


def from_start(pair: CircuitPair, limits: PassLimits) -> Pass:
    """One pass of alternating cancellation from the start of the two circuits."""
    busy_a, busy_b = pair.a.wires, pair.b.wires
    clusters = []
    for wire, partner in pair.starts.items():
        if wire in pair.zeros:
            clusters += [Cluster((~wire,), _ZERO, 0), Cluster((partner,), _ZERO, 0)]
        elif wire in busy_a or partner in busy_b:
            clusters.append(Cluster((~wire, partner), _IDENTITY, 1))
    product, a, b = _cancelled_from_start(pair.a, pair.b, clusters, limits, inverted=False)

    found = _Outcome(product)
    starts = pair.starts | found.partners | _paired(found.states_of_a, found.states_of_b, pair.ends)
    a, b = GateSequence.added(found.gates_of_a).then(a), GateSequence.added(found.gates_of_b).then(b)
    has_states_in_both = not pair.zeros.isdisjoint(busy_a) and any(pair.starts[wire] in busy_b for wire in pair.zeros)
    truncation = found.truncation(_MAP_AND_DOMAIN if has_states_in_both else 1, sees_all_inputs=not has_states_in_both)
    return Pass(
        CircuitPair(a, b, starts, pair.ends, frozenset(found.states_of_a)), truncation, _operations(pair, product)
    )


def from_end(pair: CircuitPair, limits: PassLimits) -> Pass:
    """A wire that starts in |0> and stays idle tells how its partner must end."""
    busy_a, busy_b = pair.a.wires, pair.b.wires
    resting_a, resting_b = pair.zeros - busy_a, {pair.starts[wire] for wire in pair.zeros} - busy_b
    clusters = []
    single_a, single_b = [], []  # resting wires, which are now without partners
    for wire, partner in pair.ends.items():
        if wire in resting_a and partner not in resting_b:
            clusters.append(Cluster((partner,), _ZERO, 0))
            single_a.append(wire)
        elif partner in resting_b and wire not in resting_a:
            clusters.append(Cluster((~wire,), _ZERO, 0))
            single_b.append(partner)
        elif wire in busy_a or partner in busy_b:
            clusters.append(Cluster((~wire, partner), _IDENTITY, 1))
    product, a, b = _cancelled_from_start(pair.a.backwards(), pair.b.backwards(), clusters, limits, inverted=True)

    found = _Outcome(product)
    ends = pair.ends | found.partners
    ends |= _paired(single_a, found.states_of_b, pair.starts) | _paired(found.states_of_a, single_b, pair.starts)
    a = a.backwards().then(GateSequence.added(inverse(found.gates_of_a)))
    b = b.backwards().then(GateSequence.added(inverse(found.gates_of_b)))
    sees_all_inputs = len(pair.zeros) in (len(resting_a), len(resting_b)) and not (single_a and single_b)
    truncation = found.truncation(_MAP_AND_DOMAIN if single_a and single_b else 1, sees_all_inputs)
    return Pass(replace(pair, a=a, b=b, ends=ends), truncation, _operations(pair, product))


def _cancelled_from_start(
    a: GateSequence, b: GateSequence, clusters: list[Cluster], limits: PassLimits, inverted: bool
) -> tuple[RunningProduct, GateSequence, GateSequence]:
    """The running product after its run, and the gates that it left."""
    of_a, of_b = (gate_blocks(sequence.gates, inverted) for sequence in (a, b))
    by_leg = {leg: cluster for cluster in clusters for leg in cluster.legs}
    product = RunningProduct(of_a + of_b, len(of_a), by_leg, limits.legs, limits.dropped)
    product.run(costs.cancellation_effort(len(product.blocks)))
    done = {number for move in product.moves for number in move.numbers}
    left: tuple[list[int], list[int]] = [], []
    for number, block in enumerate(product.blocks):
        if number not in done:
            left[number >= len(of_a)].extend(block.places)
    return product, a.only(sorted(left[0])), b.only(sorted(left[1]))


def _operations(pair: CircuitPair, product: RunningProduct) -> float:
    return product.operations + costs.GATE_INTO_BLOCK * pair.size


def _paired(of_a: list[int], of_b: list[int], preferred: Mapping[int, int]) -> dict[int, int]:
    """Wires in |0> may pair off in any way. Keeping the partners of the other end keeps the pair in small parts."""
    available = set(of_b)
    kept = {wire: preferred[wire] for wire in of_a if preferred[wire] in available}
    others = [wire for wire in of_a if wire not in kept], sorted(available - set(kept.values()))
    return kept | dict(zip(*others, strict=True))


class _Outcome:
    """A pass's last clusters as gates: those that turn |0> into each state, and a's wire into its partner in b."""

    def __init__(self, product: RunningProduct) -> None:
        self.partners: dict[int, int] = {}
        self.states_of_a: list[int] = []
        self.states_of_b: list[int] = []
        self.gates_of_a: list[Gate] = []
        self.gates_of_b: list[Gate] = []
        self._factorisations = [move.factorisation for move in product.moves if move.factorisation is not None]
        self._noise = sum(move.error for move in product.moves)
        self._phase: complex = 1
        for cluster in dict.fromkeys(product.clusters.values()):
            self._take(cluster)
        self.gates_of_b += gates_of(np.array([[self._phase]]))

    def truncation(self, factor: int, sees_all_inputs: bool) -> Truncation:
        """A mean over a cluster's inputs is that over the pair's only if the pair can give it all of them."""
        worst = self._noise + sum(factorisation.worst for factorisation in self._factorisations)
        mean = (
            self._noise + sum(factorisation.mean for factorisation in self._factorisations)
            if sees_all_inputs
            else worst
        )
        return Truncation(
            factor * worst, factor * mean, math.hypot(*(factorisation.mean for factorisation in self._factorisations))
        )

    def _take(self, cluster: Cluster) -> None:
        lowest, highest = min(cluster.legs), max(cluster.legs)
        if cluster.free:
            self.partners[~lowest] = highest
            gates, phase = self._gates(cluster.tensor if cluster.legs[0] == highest else cluster.tensor.T, highest)
            self.gates_of_b += gates
        elif lowest >= 0:
            self.states_of_b.append(lowest)
            gates, phase = self._gates(_turning_zero_into(cluster.tensor), lowest)
            self.gates_of_b += gates
        else:
            self.states_of_a.append(~lowest)
            gates, phase = self._gates(_turning_zero_into(cluster.tensor.conj()), ~lowest)
            self.gates_of_a += gates
            phase = phase.conjugate()
        self._phase *= phase

    def _gates(self, unitary: Matrix, wire: int) -> tuple[list[Gate], complex]:
        gates, phase, error = one_wire_gates(unitary)
        self._noise += error
        return on_qubits(gates, [wire]), phase


def one_wire_gates(unitary: Matrix) -> tuple[list[Gate], complex, float]:
    """Gates on wire 0, a global phase, and how far those are from the matrix. Rounding is left out of the gates."""
    (a, b), (c, d) = unitary.tolist()
    phase = cmath.exp(1j * cmath.phase(a if abs(a) > _ROUNDED_ZERO else c))
    from_identity = math.hypot(abs(a - phase), abs(b), abs(c), abs(d - phase))
    if from_identity < _ROUNDED_ZERO:
        return [], phase, from_identity
    gates = [gate for gate in gates_of(np.where(abs(unitary) < _ROUNDED_ZERO, 0, unitary / phase)) if gate.qubits]
    return gates, phase, float(np.linalg.norm(phase * matrix_of(gates, 1) - unitary)) + GATE_ERROR


def _turning_zero_into(state: Matrix) -> Matrix:
    """A unitary, which is a phase times the identity if the state is |0> but for that phase."""
    zero, one = state.tolist()
    determinant = cmath.exp(2j * cmath.phase(zero))
    return np.array([[zero, -one.conjugate() * determinant], [one, zero.conjugate() * determinant]])


class Removal(NamedTuple):
    """The outcome of removing weak rotations from one side of a pair.

    `rest` is the pair without the rotations. `change` is the side that had them, beside itself without them.
    """

    rest: CircuitPair
    change: CircuitPair
    truncation: Truncation


def without_weak_rotations(pair: CircuitPair) -> Removal | None:
    """Remove any weak two-wire rotations that one circuit has and the other lacks, as its compiler did.

    Left in, each would order two wires that the other circuit leaves unordered, and the cancellation would fall out of
    step.
    """
    of_a, of_b = ([block for block in gate_blocks(sequence.gates) if _is_weak(block)] for sequence in (pair.a, pair.b))
    only_a, only_b = _lacking_in(of_b, of_a), _lacking_in(of_a, of_b)
    is_of_a = sum(block.strength for block in only_a) >= sum(block.strength for block in only_b)
    sequence, zeros = (pair.a, pair.zeros) if is_of_a else (pair.b, frozenset(map(pair.starts.__getitem__, pair.zeros)))
    lighter, truncation = _factored(sequence, only_a if is_of_a else only_b)
    if not truncation.worst:
        return None
    if not zeros.isdisjoint(sequence.wires):  # the inputs that reach a rotation are then only some of all
        truncation = replace(truncation, mean=truncation.worst)
    same_wires = {wire: wire for wire in (pair.starts if is_of_a else pair.starts.values())}
    if is_of_a:
        return Removal(
            replace(pair, a=lighter), CircuitPair(sequence, lighter, same_wires, same_wires, zeros), truncation
        )
    return Removal(replace(pair, b=lighter), CircuitPair(lighter, sequence, same_wires, same_wires, zeros), truncation)


def _is_weak(block: GateBlock) -> bool:
    return _WEAKEST < block.strength < _STRONGEST


def _lacking_in(others: list[GateBlock], blocks: list[GateBlock]) -> list[GateBlock]:
    """The blocks whose strength is less than half as common among the others."""
    own, other = (sorted(block.strength for block in side) for side in (blocks, others))

    def count(strengths: list[float], like: float) -> int:
        return bisect_left(strengths, like * _ALIKE) - bisect_left(strengths, like / _ALIKE)

    return [block for block in blocks if 2 * count(other, block.strength) < count(own, block.strength)]


def _factored(sequence: GateSequence, blocks: list[GateBlock]) -> tuple[GateSequence, Truncation]:
    """With one-wire gates for each block that is near a product. The gates that only waited for a block stay."""
    replacements: dict[int, list[Gate]] = {}
    truncation = Truncation()
    for block in blocks:
        first = next(number for number, place in enumerate(block.places) if len(sequence.gates[place].qubits) == 2)
        core, local = block.places[first:], {wire: number for number, wire in enumerate(block.wires)}
        matrix = matrix_of(on_qubits((sequence.gates[place] for place in core), local), 2)
        (upper,), (lower,), (distance,) = nearest_products(matrix[None])
        if distance > _STRONGEST:  # it is near a swap
            continue
        (on_upper, upper_phase, _), (on_lower, lower_phase, _) = one_wire_gates(upper), one_wire_gates(lower)
        gates = [*gates_of(np.array([[upper_phase * lower_phase]])), *on_upper, *on_qubits(on_lower, [1])]
        left_over, rounding = matrix - matrix_of(gates, 2), GATE_ERROR * (len(core) + len(gates))
        mean = float(np.linalg.norm(left_over)) / math.sqrt(len(matrix))
        truncation += Truncation(float(np.linalg.norm(left_over, 2)) + rounding, mean + rounding, mean)
        replacements |= {place: [] for place in core} | {core[0]: on_qubits(gates, block.wires)}
    lighter = GateSequence([], [])
    for place, (gate, position) in enumerate(zip(*sequence, strict=True)):
        for own in replacements.get(place, (gate,)):
            lighter.gates.append(own)
            lighter.positions.append(position)
    return lighter, truncation


# Four wires suit routing and resynthesis, and gates with many controls need more. Unasked, a compiler drops up to about
# 3e-5 at a time; the last two limits are for one that was told to approximate.
_STRICT = PassLimits(8, 1e-6)
_FURTHER = (PassLimits(8, 3e-5), PassLimits(12, 3e-5), PassLimits(16, 3e-5), PassLimits(8, 1e-3), PassLimits(8, 3e-2))


class AlternatingCancellation:
    """A pair after alternating cancellation. Making one runs the strict rounds, and `finished` runs the looser ones.

    `rest` is what is left. It is within `truncation`, and that of any `removal`, of the pair that was given. `undone`
    has the positions of the gates of a and of b that went from the start; with `both_ends` off, no others go.
    `strict_rest`, `strict_truncation` and `strict_undone` are the same as they stood after the strict rounds. A round
    that removes only a few gates is repeated while all so far have taken fewer operations than its `patience`.
    """

    def __init__(self, pair: CircuitPair, both_ends: bool = True, patience: float = costs.NEGLIGIBLE) -> None:
        self._gates_at_first, self._patience = pair.own_gates, patience
        angles = (phase for gate in pair.a.gates + pair.b.gates for phase in gate.phases)
        self._has_rotations = not all(map(is_clifford_t, angles))
        self.rest, self.truncation, self.operations = pair, Truncation(), 0.0
        self.removal: Removal | None = None
        self.undone: tuple[set[int], set[int]] = set(), set()
        self._both_ends = both_ends
        self._rounds(_STRICT)
        self.strict_rest, self.strict_truncation = self.rest, self.truncation
        self.strict_undone = self.undone[0].copy(), self.undone[1].copy()
        self._limits_left = list(_FURTHER)

    @property
    def is_mostly_left(self) -> bool:
        return self.rest.own_gates > _MOSTLY_LEFT * self._gates_at_first

    def finished(self, as_an_aid: bool = False) -> Self:
        """Go on from the strict rounds, which are all that is done at first.

        `as_an_aid` to a verdict that has been found already, it leaves out the rounds that are unlikely to get far.
        """
        gates = self.rest.a.gates + self.rest.b.gates
        may_be_approximate = not as_an_aid or self._has_rotations
        if len(self._limits_left) == len(_FURTHER) and not self.rest.is_small and may_be_approximate:
            self._remove_weak_rotations()
        while self._limits_left and not self.rest.is_small:
            limits = self._limits_left.pop(0)
            if not as_an_aid or not self.is_mostly_left:
                self._rounds(limits)
            elif any(len(gate.qubits) > 3 for gate in gates) if limits.legs > _STRICT.legs else may_be_approximate:
                self._patience = 0
                self._rounds(limits)
        return self

    @property
    def whole_truncation(self) -> Truncation:
        return self.truncation if self.removal is None else self.truncation + self.removal.truncation

    def _rounds(self, limits: PassLimits) -> None:
        while True:
            before = self.rest.own_gates
            # From the start, a state that both circuits work on would entangle everything, so the end goes first.
            if self._both_ends and self.rest.shared_zeros:
                self._take(from_end(self.rest, limits), without_common_end)
            self._undo_start(limits)
            if self._both_ends and self.rest.own_gates:
                self._take(from_end(self.rest, limits), without_common_end)
            removed = before - self.rest.own_gates
            is_worth_more = removed >= _WORTH_REPEATING * before or self.operations < self._patience
            if not self.rest.own_gates or not removed or not is_worth_more:
                return

    def _undo_start(self, limits: PassLimits) -> None:
        before = self.rest
        self._take(from_start(before, limits), without_common_start)
        self._note_undone(before)

    def _take(self, found: Pass, cancelled: Callable[[CircuitPair], CircuitPair]) -> None:
        """Equal gates that no pass can take, such as a swap under many controls, may now face each other."""
        self.rest = cancelled(found.rest)
        self.truncation += found.truncation
        self.operations += found.operations

    def _remove_weak_rotations(self) -> None:
        before, self.removal = self.rest, without_weak_rotations(self.rest)
        self.operations += costs.GATE_INTO_BLOCK * before.size
        if self.removal is not None:
            self.rest = self.removal.rest
            self._note_undone(before)

    def _note_undone(self, before: CircuitPair) -> None:
        self.undone[0].update(set(before.a.positions) - set(self.rest.a.positions))
        self.undone[1].update(set(before.b.positions) - set(self.rest.b.positions))
