"""The miter of two circuits, which is b and then a undone. Its normalised trace is their overlap.

The engine computes that trace at any number of qubits, and a bound on the worst input follows from it.
"""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from zxcut import costs
from zxcut.algebra.rounding import NO_ERROR, log2
from zxcut.algebra.scalar import ONE, Scalar, inexact, log2_ceiling, widened
from zxcut.circuit.gates import DEFINITIONS, Gate, distinct, on_qubits
from zxcut.circuit.matrices import gate_matrix
from zxcut.circuit.primitives import CNOT, HADAMARD, PHASE, Primitive, PrimitiveCircuit, adjoint, conjugated, lower
from zxcut.engine.pathsum.builders import MAX_VARIABLES, PathSumBuilder
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.signature import without_vanishing_signature
from zxcut.equivalence.cancellation.blocks import GATE_ERROR
from zxcut.equivalence.distance import MOST_BOUND, DistanceEstimate, distance_of
from zxcut.equivalence.pair import CircuitPair
from zxcut.execution.checkpoint import digest
from zxcut.execution.resources import Resources
from zxcut.execution.runner import Runner
from zxcut.queries.problems import CircuitProblem, PlannedJob, Reduction
from zxcut.queries.runs import run_problem

# With no more, a mean in floats bounds every input well enough.
_MOST_WIRES_IN_FLOATS = 10


class Miter(CircuitProblem):
    """The overlap of a pair as a problem: the miter between Bell pairs that join each free wire to a spare one.

    Its path sum is not built in that order. The conjugate of a runs on wires of its own, in step with b. Phases then
    cancel as they come, so the path sum of two circuits that are alike stays small.
    """

    def __init__(self, pair: CircuitPair, snaps_angles: bool) -> None:
        self._pair = pair
        of_b = {wire: place for place, wire in enumerate(sorted(pair.starts.values()))}
        of_a = {wire: of_b[partner] for wire, partner in pair.ends.items()}
        free = sorted(pair.free_wires)
        self._free_of_b, self._free_of_a = [of_b[pair.starts[wire]] for wire in free], [of_a[wire] for wire in free]
        spares = range(pair.width, pair.width + len(free))
        self._b = lower(_moved(pair.b.gates, of_b), spares.stop)
        self._a = lower(_moved(pair.a.gates, of_a), spares.stop)
        first = [*_bell_pairs(self._free_of_b, spares), *self._b.primitives]
        second = [*_bell_pairs(self._free_of_a, spares), *self._a.primitives]
        super().__init__(
            PrimitiveCircuit(max(self._a.wires, self._b.wires), first + adjoint(second)), "", "", snaps_angles
        )

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        # From states that both circuits work on, nothing cancels until the end.
        build = super().path_sum if self._pair.shared_zeros else self._built_in_step
        return without_vanishing_signature(build(snapping, most_variables))

    def _built_in_step(self, snapping: AngleSnapping, most_variables: int) -> PathSum:
        pair, b, a = self._pair, self._b, self._a
        builder = PathSumBuilder("", b.wires + a.wires, snapping, most_variables)
        builder.apply(_bell_pairs(self._free_of_b, [b.wires + wire for wire in self._free_of_a]))
        builder.apply(_in_step(b.primitives, [conjugated(primitive, b.wires) for primitive in a.primitives]))
        builder.apply(adjoint(_bell_pairs(range(pair.width), range(b.wires, b.wires + pair.width))))
        path_sum = builder.project("")
        path_sum.sqrt2_power += len(pair.zeros)  # each had a Bell pair at one end only
        return path_sum


def _moved(gates: list[Gate], wires: dict[int, int]) -> list[Gate]:
    if all(old == new for old, new in wires.items()):
        return gates
    different, order = distinct(gates)
    moved = on_qubits(different, wires)
    return [moved[place] for place in order]


def _bell_pairs(wires: Iterable[int], partners: Iterable[int]) -> list[Primitive]:
    primitives: list[Primitive] = []
    for wire, partner in zip(wires, partners, strict=True):
        primitives += [(HADAMARD, wire, 0), (CNOT, wire, partner)]
    return primitives


def _in_step(first: list[Primitive], second: list[Primitive]) -> list[Primitive]:
    """Each in its own order, and at every point the same share of the way through its phases that are not Clifford."""
    stretches = heapq.merge(_stretches(first), _stretches(second), key=lambda stretch: stretch[0])
    return [primitive for _, primitives in stretches for primitive in primitives]


def _stretches(primitives: list[Primitive]) -> Iterator[tuple[float, list[Primitive]]]:
    ends = [place + 1 for place, (kind, _, eighths) in enumerate(primitives) if kind == PHASE and eighths % 2]
    for number, (start, end) in enumerate(itertools.pairwise([0, *ends, len(primitives)]), 1):
        yield number / (len(ends) + 1), primitives[start:end]


class MiterTrace:
    """The attempt to settle a pair by the trace of its miter, which is reduced, planned and run at most once each.

    A comparison comes back to it with growing budgets. With `snaps_angles`, angles that are nearly equal cancel, and
    what that drops is added to the bounds.
    """

    def __init__(self, runner: Runner, pair: CircuitPair, stage: str | None = None, snaps_angles: bool = True) -> None:
        self._snaps_angles, self._resources = snaps_angles, resources_for(runner, len(pair.free_wires))
        self._runner, self.pair, self._stage = runner, pair, stage
        self._reduction: Reduction | None = None
        self._planned: PlannedJob | None = None
        self._estimate: DistanceEstimate | None = None
        self.operations = 0.0  # spent so far

    @cached_property
    def problem(self) -> Miter:
        return Miter(self.pair, self._snaps_angles)

    def reduction_within(self, budget: float) -> Reduction | None:
        """None if it has not been made, and would take more operations."""
        self._reduction = self._reduction or self.problem.reduced_within(budget)
        return self._reduction

    @property
    def can_be_planned(self) -> bool:
        """Whether a plan takes no more than seconds to find. A state vector needs no reduction."""
        has_state_vector = self.problem.state_vector(self._resources, self._reduction) is not None
        return has_state_vector or self.reduction_within(costs.LONGEST_REDUCTION) is not None

    @property
    def predicted_operations(self) -> float:
        """The operations that a run is predicted to take."""
        return self._plan().job.operations

    def _plan(self) -> PlannedJob:
        if self._planned is None:
            self._planned = self.problem.plan(self._runner.settings.strategy, self._resources, self._reduction)
            self._reduction = self._planned.reduction
        return self._planned

    def estimate_within(self, budget: float) -> DistanceEstimate | None:
        """None if it would take more operations, unless a checkpoint has begun it."""
        if self._planned is None:
            strategy = self._runner.settings.strategy
            self._planned, self._reduction = self.problem.plan_within(
                budget, strategy, self._resources, self._reduction
            )
            self.operations += costs.TRACED_PRIMITIVE * len(self.problem.circuit.primitives)
        is_affordable = self._planned is not None and self.predicted_operations <= budget
        return self.estimate() if is_affordable or self._runner.has_saved(self._stage_name) else None

    def estimate(self) -> DistanceEstimate:
        if self._estimate is None:
            planned, result = run_problem(self._runner, self._stage_name, self.problem, self._plan)
            self.operations += result.operations
            self._estimate = self._estimate_from(result.value, planned.dropped)
        return self._estimate

    def _stage_name(self) -> str:
        """A digest, so that a saved trace is never taken for that of another pair."""
        if self._stage is not None:
            return self._stage
        return (
            f"trace {digest([self.problem.circuit.wires, repr(self.problem.circuit.primitives), self._snaps_angles])}"
        )

    def _estimate_from(self, overlap: Scalar, dropped: float) -> DistanceEstimate:
        """The engine's value is that of a pair with nearby angles, and is exact if all its floats cancelled."""
        pair, distance = self.pair, distance_of(overlap)
        differs, nearby = overlap.is_exact and distance > 0, 0.0
        bound = _bound_from_mean(overlap, len(pair.free_wires))
        if bound:
            bound = max(min(bound, _norm_of_gates(pair)), distance)
        if pair.has_floats or dropped:
            nearby = dropped + GATE_ERROR * pair.size
            overlap = widened(inexact(overlap), log2(nearby))
        low, high = max(distance - dropped, 0), distance + dropped
        return DistanceEstimate(overlap, distance, low, high, min(bound + nearby, MOST_BOUND), differs=differs)


def resources_for(runner: Runner, inputs: int) -> Resources:
    """Floats could not see one of very many inputs, so then the tensors are exact wherever they can be."""
    return replace(runner.resources, exact=True) if inputs > _MOST_WIRES_IN_FLOATS else runner.resources


def _bound_from_mean(overlap: Scalar, free_wires: int) -> float:
    """No one of 2^n inputs can make up more than the whole of the mean square, which is at most 2 - 2 |overlap|^2."""
    log2_mean_square = 1 + log2_ceiling(ONE - overlap * overlap.conjugate())
    if log2_mean_square == NO_ERROR:
        return 0.0
    return max(2.0 ** min((free_wires + log2_mean_square) / 2, 1), math.ulp(0))


def _norm_of_gates(pair: CircuitPair) -> float:
    """A bound from how far each gate is from the identity, which is of use where there are a few small rotations."""
    total = 0.0 if pair.starts == pair.ends else MOST_BOUND
    for gate in pair.a.gates + pair.b.gates:
        if total >= MOST_BOUND:
            break
        if gate.qubits:
            bare = gate_matrix(Gate(gate.name, tuple(range(DEFINITIONS[gate.name].qubits)), gate.phases))
            total += float(np.linalg.norm(bare - np.eye(len(bare)), 2)) + GATE_ERROR
    return min(total, MOST_BOUND)
