"""One contraction plan for many settings of the parameters of a path sum.

A parameter only negates some weights in the network, so one compiled program serves every setting, and settings that
agree on a subtree share its tensor. `ParameterBatch` gives the values themselves, for a batch of amplitudes.
`Conditional` gives the probability of one parameter given the others, for all the shots of a sampler at once.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from operator import xor

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import Bits, bit_matrix, echelon, highest, low_bits, ones, packed_rows, reachable
from zxcut.algebra.scalar import ONE, ZERO, Scalar, scaled
from zxcut.engine.methods.contraction import (
    Contraction,
    begin_search,
    known_plan,
    objective_for,
    plan_contraction,
    plan_key,
    planned,
)
from zxcut.engine.pathsum.network import Network, network_of
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.pathsum.weights import value_of
from zxcut.engine.rank_decomposition.search import TreeSearch
from zxcut.engine.rank_decomposition.tree import MAX_BLOCK_SIZE, Batch, RankedTree
from zxcut.engine.tensors.tensor import Reals
from zxcut.engine.tensors.workspace import OverBudgetError, Workspace
from zxcut.execution.resources import Resources, WorkerState, memoised

# Tensors of a batch are kept to about this many bytes where that costs little, since larger ones run slower.
_BATCH_BYTES = 1 << 26
# The logarithm of zero: far below any other, but finite, so that it can be subtracted and stored.
_LOG2_OF_ZERO = -1e15
_MAX_KEY_BITS = 64
# A table of all keys is quicker than sorting them, up to this many entries for each sample.
_TABLE_PER_SAMPLE = 4


class ParameterBatch:
    """The plan for the values of one reduced path sum at many settings of its parameters.

    Each of the `settings` is the mask of the parameters that are 1, and neighbours in that list should be alike. The
    value at a setting is its entry of `factors` times that of the contraction `plan` with its flips in `batches`.
    """

    def __init__(self, path_sum: PathSum, settings: Sequence[int], resources: Resources) -> None:
        self._path_sum, self._settings, self._resources = path_sum, settings, resources
        parameters = ones(path_sum.parameters)
        self._network = network_of(path_sum, parameters)
        self._flips_of = dict(zip(parameters, self._network.flips, strict=True))
        self._batch = Batch(len(settings), self._network.flips)
        self._own_phase_terms = {
            phase_term: weight
            for phase_term, weight in path_sum.phase_terms.items()
            if not phase_term & ~path_sum.parameters
        }

    @cached_property
    def rough_cost(self) -> float:
        """The operations, from a first tree alone."""
        if not self._network.phases:
            return 0
        key = "first cost", plan_key(self._network, self._for_plans, self._batch)
        return memoised(self._resources.memo, key, lambda: self._search.cost, size=len(self._network.phases) ** 2 // 8)

    @cached_property
    def plan(self) -> Contraction | None:
        """None if nothing is left to sum."""
        if not self._network.phases:
            return None
        known = known_plan(self._network, self._for_plans, self._batch)
        return known or plan_contraction(self._network, self._search, self._for_plans)

    @cached_property
    def _search(self) -> TreeSearch:
        return begin_search(self._network, self._for_plans, self._batch)

    @property
    def _for_plans(self) -> Resources:
        """Batches make the tasks, so no slice is needed for that."""
        return replace(self._resources, tasks=1)

    @property
    def is_exact(self) -> bool:
        return self._path_sum.scalar.is_exact and self._network.is_clifford_t

    @property
    def batches(self) -> list[list[int]]:
        """The flips of each setting, in batches that fit the memory and are short enough."""
        return self._batching[0]

    @property
    def operations(self) -> float:
        return self._batching[1]

    @cached_property
    def _batching(self) -> tuple[list[list[int]], float]:
        if self.plan is None:
            return [], 0
        plan, resources = self.plan, self._resources
        ranked = RankedTree.of(plan.network.adjacency, plan.tree, objective_for(self._network, resources))
        longest = (
            math.inf if resources.tasks == 1 else max(plan.cost_estimate.operations / resources.tasks, costs.NEGLIGIBLE)
        )
        flips = [reduce(xor, map(self._flips_of.__getitem__, ones(setting)), 0) for setting in self._settings]

        def cost_estimate(size: int) -> tuple[float, int]:
            """The operations and the bytes of each batch. The first stands for all."""
            first = ranked.in_batch(Batch(size, tuple(echelon(own ^ flips[0] for own in flips[:size]).values())))
            return first.operations * plan.cost_estimate.slices, first.peak_bytes(plan.exact)

        size = len(flips)
        each, peak = cost_estimate(size)
        while size > 1:
            of_half, peak_of_half = cost_estimate((size + 1) // 2)
            must_halve = peak > resources.memory
            if each > longest:
                growth = costs.SLICE_GROWTH_FOR_TASKS
            else:
                growth = costs.SLICE_GROWTH_FOR_COMFORT if peak > _BATCH_BYTES else 0
            if not must_halve and 2 * of_half > growth * each:  # smaller batches share less
                break
            size, each, peak = (size + 1) // 2, of_half, peak_of_half
        batches = [flips[start : start + size] for start in range(0, len(flips), size)]
        return batches, each * len(batches)

    def factors(self) -> list[Scalar]:
        """For each setting, all that the network leaves out."""
        scalar = self._path_sum.scalar
        return [scalar * self._phase_at(setting) for setting in self._settings]

    def _phase_at(self, setting: int) -> Scalar:
        path_sum, phase = self._path_sum, ONE
        twice_the_edges = sum((path_sum.neighbours[parameter] & setting).bit_count() for parameter in ones(setting))
        eighths = 2 * (
            twice_the_edges + (path_sum.odd & setting).bit_count() + 2 * (path_sum.negative & setting).bit_count()
        )
        for phase_term, weight in self._own_phase_terms.items():
            if (phase_term & setting).bit_count() & 1:
                if isinstance(weight, int):
                    eighths += weight
                else:
                    phase *= value_of(weight)
        return scaled(phase, 0, eighths)


@dataclass(frozen=True)
class Conditional:
    """The probability of one parameter given the others, for many samples at once.

    Only a ratio of moduli is needed, so phases and common factors are dropped, and floats are enough. `network` is the
    part that the asked parameter touches, and `flips` has the different sign patterns that the samples give it. Sample
    s needs the row `rows[b, cases[s]]` of those for the value b of the parameter.
    """

    network: Network
    flips: Bits
    rows: NDArray[np.intp]
    cases: NDArray[np.intp]

    def rough_cost(self, resources: Resources) -> float:
        """The operations, from a first tree alone."""
        if not self.network.phases:
            return 0
        blocks, runs = len(self.network.phases) / MAX_BLOCK_SIZE, len(self.flips)
        return begin_search(self.network, resources, Batch(runs)).cost + costs.BLOCK_SAMPLE * blocks * runs

    def calls(self, resources: Resources) -> tuple[list[Callable[[WorkerState], Reals]], float]:
        """Tasks that give log2 of the modulus for each row, in order, and their predicted operations."""
        if not self.network.phases:
            return [], 0
        runs = 1 << highest(len(self.flips))  # a round number, so that a kept plan is found again
        plan = planned(self.network, replace(resources, tasks=1), Batch(max(runs, 2)))
        block_bytes = costs.WIDEST_TENSORS_HELD * costs.tensor_bytes(MAX_BLOCK_SIZE, exact=False)
        rows_that_fit = min(resources.memory // 2, _BATCH_BYTES) // max(plan.cost_estimate.memory, block_bytes)
        size = 1 if plan.sliced else max(1, rows_that_fit)
        batches = (self.flips[start : start + size] for start in range(0, len(self.flips), size))
        return [partial(_log2_moduli, plan, batch) for batch in batches], plan.cost_estimate.operations

    def probabilities(self, log2_moduli: Reals, power: int) -> Reals:
        """The probability of 1 for each sample, where probabilities go as the modulus to this power."""
        if not self.network.phases:
            return np.full(len(self.cases), 0.5)
        zero, one = power * log2_moduli[self.rows]
        probabilities: Reals = np.exp2(one - np.logaddexp2(zero, one))
        return probabilities.take(self.cases)


def conditional_of(path_sum: PathSum, known: Sequence[int], values: Bits, asked: int) -> Conditional:
    """The conditional probability of the `asked` parameter of a path sum, for each of some samples.

    `values` has a row for each sample, and a column for each of the `known` parameters.
    """
    path_sum, varies = path_sum.copy(), (values != values[0]).any(axis=0)
    varying = []
    for parameter, value, is_varying in zip(known, values[0].tolist(), varies.tolist(), strict=True):
        if is_varying:
            varying.append(parameter)
        else:  # a constant lets the path sum reduce further
            path_sum.parameters ^= 1 << parameter
            path_sum.constrain((1 << parameter) | value)
    reduce_path_sum(path_sum)
    whole = network_of(path_sum, [asked, *varying])
    size = len(whole.phases)
    touched = sorted(ones(reachable(whole.adjacency, whole.flips[0], low_bits(size))))
    effects = bit_matrix(whole.flips, size)[:, touched]
    examples, cases = _cases(effects[1:], values, np.flatnonzero(varies))
    flips, rows = _distinct_flips(effects, values[examples], np.flatnonzero(varies))
    return Conditional(whole.restricted(touched), flips, rows, cases)


def _cases(effects: Bits, values: Bits, columns: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """One sample for each way of flipping the vertices, and each sample's place among those.

    A few vertices fix the flips of all the others. Where their bits fit one integer, that is quick to tell apart.
    """
    deciding = [lead - 1 for lead in echelon(packed_rows(effects))]
    if len(deciding) > _MAX_KEY_BITS:
        return np.arange(len(values)), np.arange(len(values))
    keys = np.zeros(len(values), np.min_scalar_type(low_bits(len(deciding))))
    for column, effect in zip(columns, packed_rows(effects[:, deciding]), strict=True):
        if effect:
            keys ^= values[:, column] * keys.dtype.type(effect)
    if 1 << len(deciding) > _TABLE_PER_SAMPLE * len(values):
        _, examples, cases = np.unique(keys, return_index=True, return_inverse=True)
        return examples, cases
    example_of = np.full(1 << len(deciding), -1)
    example_of[keys] = np.arange(len(values))
    is_used = example_of >= 0
    return example_of[is_used], (np.cumsum(is_used) - 1).take(keys)


def _distinct_flips(effects: Bits, values: Bits, columns: NDArray[np.intp]) -> tuple[Bits, NDArray[np.intp]]:
    """A conditional's `flips` and `rows`. The rows of `effects` are for the asked parameter, then `columns`."""
    with_spare_column = np.pad(effects, ((0, 0), (0, 1)))  # which keeps the packed rows from being empty
    of_asked, *of_known = np.packbits(with_spare_column, axis=1)
    at_zero = np.zeros((len(values), len(of_asked)), np.uint8)
    for column, effect in zip(columns, of_known, strict=True):
        if effect.any():
            at_zero ^= values[:, column, None] * effect
    needed = np.concatenate([at_zero, at_zero ^ of_asked])
    rows_as_bytes = needed.view(f"V{len(of_asked)}").reshape(-1)
    _, first_use, rows = np.unique(rows_as_bytes, return_index=True, return_inverse=True)
    return np.unpackbits(needed[first_use], axis=1, count=effects.shape[1]), rows.reshape(2, -1)


def _log2_moduli(plan: Contraction, flips: Bits, worker: WorkerState) -> Reals:
    if not plan.sliced:
        with suppress(OverBudgetError):
            return _in_one_batch(plan, flips, worker)
    return np.array([_alone(plan, row, worker) for row in packed_rows(flips)])


def _in_one_batch(plan: Contraction, flips: Bits, worker: WorkerState) -> Reals:
    compiled_for, program = worker.cache.get("batch", (None, None))
    if compiled_for != plan:
        program = plan.program()
        worker.cache["batch"] = plan, program
    tensor = program.run(flips, Workspace(worker.memory))
    return np.broadcast_to(_log2(abs(tensor.data[0, 0, :, 0])) + tensor.sqrt2_power / 2, len(flips))


def _alone(plan: Contraction, flips: int, worker: WorkerState) -> Reals:
    """One row as a contraction of its own, which can slice as far as it must."""
    plan = replace(plan, bounded=False)
    task_count = (plan.run_batch([flips], task, worker)[0].value for task in range(plan.task_count))
    mantissa, exponent = sum(task_count, ZERO).frexp()
    return _log2(np.array(abs(mantissa))) + exponent


def _log2(moduli: Reals) -> Reals:
    logarithms: Reals = np.log2(moduli, out=np.full_like(moduli, _LOG2_OF_ZERO), where=moduli > 0)
    return logarithms
