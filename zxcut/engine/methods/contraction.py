"""The contraction of one network along a rank decomposition, and its planning.

This is the simulation of graph states by Van den Nest, Dür, Vidal and Briegel (arXiv:quant-ph/0608060).
`plan_contraction` finishes the search for a tree, and slices it until its tensors fit the memory and its tasks are
short. The resulting `Contraction` is a subproblem for the runner.

A plan needs only the graph, so a cached one serves every later network with that graph. In floats it is the very plan
that planning afresh would give, and an exact value is the same by any plan.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

from zxcut import costs
from zxcut.algebra.gf2 import bit_matrix, highest, mask_of
from zxcut.algebra.rounding import ROUNDOFF, log2_sum
from zxcut.algebra.scalar import ONE, ZERO, Scalar, from_float, holds_to, inexact, log2_ceiling, log2_error_of
from zxcut.engine.pathsum.network import Network
from zxcut.engine.rank_decomposition.search import SearchBudget, TreeSearch
from zxcut.engine.rank_decomposition.slicing import (
    InvariantSubtrees,
    SlicedParity,
    best_invariant_subtrees,
    best_slice,
    invariant_positions,
)
from zxcut.engine.rank_decomposition.tree import SINGLE, Batch, Objective, RankDecomposition, RankedTree, without
from zxcut.engine.tensors.gradient import Gradient
from zxcut.engine.tensors.program import Program
from zxcut.engine.tensors.tensor import Perturbation
from zxcut.engine.tensors.workspace import OverBudgetError, Workspace
from zxcut.errors import LimitError
from zxcut.execution.checkpoint import digest
from zxcut.execution.job import CostEstimate, PartialResult, Record
from zxcut.execution.resources import Journal, Resources, WorkerState, in_turn
from zxcut.execution.strategies import CONTRACTION

# A proven bound will do if it leaves three digits of a costly run, or over eight of a cheap one.
_BITS_WANTED, _BITS_WANTED_IF_CHEAP = 10, 28
# Where sharpness is asked for, it must leave twelve.
_BITS_WANTED_IF_SHARP = 42
# No proven bound leaves that many of a tree with so many nodes.
_NODES_THAT_OUTGROW_A_PROOF = 200
# Perturbation moves a result by less than rounding did with a probability that falls as the square of the ratio of
# their sizes.
_PERTURBATION, _PERTURBATION_IF_SHARP = 2**16 * ROUNDOFF, 2**7 * ROUNDOFF
# Equal weights all round the same way, which a random perturbation would understate. So the bound has this share for
# each vertex too.
_DRIFT = 2 * ROUNDOFF

# Each task must be sent and saved, so there are at most 2^this, and further slices run within them.
_MAX_TASK_BITS = 12
# No run of more slices could end.
_MAX_SLICED = 64
# An exact entry gains up to so many bits for each vertex. How many it does is measured on a part of a large network.
_MOST_BITS_PER_VERTEX, _VERTICES_SAMPLED, _SPARE_BITS, _CHEAPER_THAN_THE_RUN = 0.22, 90, 5, 30
# What a plan and its program hold, roughly.
_CACHED_BYTES_PER_VERTEX = 4000


@dataclass(frozen=True)
class Contraction:
    """A planned contraction: the sum, over all settings of the `sliced` vertices, of `tree` on the other vertices.

    The first `task_bits` of the sliced vertices number the tasks, and each task sums over the settings of the rest. The
    tasks add up to the network's value wherever each runs. A task that meets the memory budget, whatever was planned,
    slices further by itself.
    """

    network: Network
    tree: RankDecomposition
    sliced: tuple[int, ...]
    exact: bool
    task_bits: int
    cost_estimate: CostEstimate
    bounded: bool = True  # whether a value in floats needs a bound on its error
    sharp: bool = False  # whether that bound must be as small as it can be
    parities: tuple[SlicedParity, ...] = ()  # those that made `network` from the one that was planned
    invariant_rank: int = 0  # subtrees of up to this rank are contracted once for all slices
    precision: int = 0  # the limbs of a run in fixed point, which is `run_unbounded` and never recorded
    # Where plans are kept: the program, once it is compiled for any weights. Plans for other weights share this list.
    compiled: list[Program] | None = field(default=None, compare=False, repr=False)
    method: ClassVar[str] = CONTRACTION
    kind: ClassVar[str] = "contraction"  # as checkpoints spell it

    @property
    def task_count(self) -> int:
        return 1 << self.task_bits

    def run(self, task: int, worker: WorkerState) -> PartialResult:
        """Sum one task."""
        return self.run_batch([0], task, worker)[0]

    def run_batch(self, flips: Sequence[int], task: int, worker: WorkerState) -> list[PartialResult]:
        """One task for each of `flips`, which are the vertices whose second weight is negated.

        The worker keeps its buffers and the compiled program for the next.
        """
        workspace = worker.cache.setdefault("workspace", Workspace(worker.memory))
        operations_before = workspace.operations
        try:
            values = self._in_memory(
                worker, lambda plan, program: plan._values(flips, task, program, workspace), may_slice=len(flips) == 1
            )
        except OverBudgetError:
            half = len(flips) // 2
            return self.run_batch(flips[:half], task, worker) + self.run_batch(flips[half:], task, worker)
        terms = 1 if task == 0 else 0  # the whole contraction counts as one leaf
        each = (workspace.operations - operations_before) / len(flips)
        return [PartialResult(value, terms, each) for value in values]

    def run_unbounded(self, task: int, perturbed: bool, with_gradient: bool, worker: WorkerState) -> list[Scalar]:
        """One task in floats or in fixed point, with no bound: the caller finds that from a `perturbed` run.

        The value may be followed by its derivatives by the logarithm of each vertex's weight.
        """
        workspace = worker.cache.setdefault("workspace", Workspace(worker.memory))

        def compute(plan: Contraction, program: Program) -> list[Scalar]:
            perturbation = Perturbation(_PERTURBATION_IF_SHARP, seed=task) if perturbed else None
            if with_gradient:
                return plan._sum_gradients(task, program, workspace, perturbation)
            return plan._sum_slices([0], task, program, workspace, perturbation)

        return self._in_memory(worker, compute)[: 1 + len(self.network.phases) - len(self.parities)]

    def _in_memory(
        self, worker: WorkerState, compute: Callable[["Contraction", Program], list[Scalar]], may_slice: bool = True
    ) -> list[Scalar]:
        """Call `compute` with this plan and its program, or with one that is sliced further until it fits."""
        workspace: Workspace = worker.cache["workspace"]
        narrowed: Contraction
        planned, narrowed, program = worker.cache.get("program", (None, None, None))
        if planned != self:
            narrowed, program = self, None
            workspace.release_invariants()
        while True:
            try:
                program = program or narrowed.program()
                worker.cache["program"] = self, narrowed, program
                return compute(narrowed, program)
            except OverBudgetError:
                # The number of limbs is known only at run time, and a resumed run may have less memory.
                workspace.forget_loans()
                if not may_slice:
                    raise
                narrowed, program = narrowed._narrower(), None

    def program(self) -> Program:
        if self.compiled:
            return self.compiled[0].with_weights_of(self.network)
        kept = invariant_positions(self.network.adjacency, self.tree, mask_of(self.sliced), self.invariant_rank)
        program = Program(self.network, self.tree, self.exact, kept, precision=self.precision)
        if self.compiled is not None:
            self.compiled.append(program)
        return program

    def _values(self, flips: Sequence[int], task: int, program: Program, workspace: Workspace) -> list[Scalar]:
        """In floats, the proven bound multiplies at each merge, so on a deep tree it can be far above the real error.

        Then the task is run again with a perturbation, and how far that moves it is the bound. A batch has only that
        bound.
        """
        is_cheap = self.cost_estimate.operations < costs.WORTH_A_SHARPER_BOUND
        is_sure_to_run_again = self.sharp and not is_cheap and len(self.tree) > _NODES_THAT_OUTGROW_A_PROOF
        values = self._sum_slices(flips, task, program, workspace, proving=not is_sure_to_run_again)
        if self.exact or not self.bounded:
            return values
        if len(flips) > 1:
            perturbed = self._sum_slices(flips, task, program, workspace, Perturbation(_PERTURBATION, seed=task))
            return list(map(self._bounded_by_perturbation, values, perturbed))
        bits_wanted = _BITS_WANTED_IF_SHARP if self.sharp else _BITS_WANTED_IF_CHEAP if is_cheap else _BITS_WANTED
        if not is_sure_to_run_again and (holds_to(values[0], bits_wanted) or len(self.tree) == 1):
            return values
        in_single = self.sharp and not is_cheap
        perturbation = Perturbation(_PERTURBATION_IF_SHARP if self.sharp else _PERTURBATION, task, in_single)
        [perturbed_value] = self._sum_slices(flips, task, program, workspace, perturbation)
        bounded = self._bounded_by_perturbation(values[0], perturbed_value, perturbation.excess)
        return [bounded if is_sure_to_run_again else min(values[0], bounded, key=log2_error_of)]

    def _bounded_by_perturbation(self, value: Scalar, perturbed: Scalar, excess: float = 1) -> Scalar:
        mantissa, exponent = value.frexp()
        moved = log2_ceiling(perturbed - from_float(mantissa, 2 * exponent)) - math.log2(excess)
        drift = math.log2(_DRIFT * len(self.network.adjacency)) + log2_ceiling(perturbed)
        return from_float(mantissa, 2 * exponent, log2_sum(moved, drift))

    def _sum_slices(
        self,
        flips: Sequence[int],
        task: int,
        program: Program,
        workspace: Workspace,
        perturbation: Perturbation | None = None,
        proving: bool = False,
    ) -> list[Scalar]:
        """With `proving`, a single value in floats comes with its proven bound, if one is needed."""
        assert not (self.invariant_rank and any(flips)), "a slice-invariant subtree serves only the flips of slices"
        totals, flips = [ZERO] * len(flips), list(map(self._in_own_vertices, flips))
        is_bounded = proving and self.bounded and len(flips) == 1
        for rest in range(1 << (len(self.sliced) - self.task_bits)):
            fixed = [self._fix_sliced(task | (rest << self.task_bits), own) for own in flips]
            rows = [flipped for _, flipped in fixed]
            matrix = bit_matrix(rows, len(self.network.adjacency)) if any(rows) else None
            tensor = program.run(matrix, workspace, is_bounded, perturbation)
            for sample, (factor, _) in enumerate(fixed):
                totals[sample] += factor * tensor.scalar(sample % tensor.data.shape[2])
            workspace.give_back(tensor.data)
        return totals if self.exact or self.precision else list(map(inexact, totals))

    def _sum_gradients(
        self, task: int, program: Program, workspace: Workspace, perturbation: Perturbation | None
    ) -> list[Scalar]:
        assert not self.invariant_rank, "the way down the tree needs every subtree"
        total, derivatives = ZERO, [ZERO] * len(self.network.phases)
        for rest in range(1 << (len(self.sliced) - self.task_bits)):
            factor, flipped = self._fix_sliced(setting := task | (rest << self.task_bits), 0)
            flips = bit_matrix([flipped], len(derivatives)) if flipped else None
            value, in_tree = Gradient(program, self.tree, flips, workspace, perturbation).run()
            total += factor * value
            for vertex, derivative in in_tree.items():
                derivatives[vertex] += factor * derivative
            for vertex in self.sliced:
                derivatives[vertex] += self._fix_sliced(setting, 0, derived=vertex)[0] * value
        return [total, *derivatives]

    def _fix_sliced(self, setting: int, flipped: int, derived: int | None = None) -> tuple[Scalar, int]:
        """The factor that the sliced vertices give at a setting, and the vertices that are `flipped` after them.

        The weight of the vertex `derived` is replaced by its derivative.
        """
        factor = ONE
        for place, vertex in enumerate(self.sliced):
            bit, is_flipped = (setting >> place) & 1, (flipped >> vertex) & 1
            weight = self.network.weight(vertex, bit, costs.LIMB_BITS * self.precision, vertex == derived)
            factor *= weight * (-1 if bit and is_flipped else 1)
            if bit:
                flipped ^= self.network.adjacency[vertex]
        return factor, flipped

    def _narrower(self) -> "Contraction":
        if len(self.tree) == 1:
            raise LimitError("the memory budget is too small for this run; raise it")
        network, ranked = self.network, RankedTree.of(self.network.adjacency, self.tree, Objective())
        choice = best_slice(network.adjacency, network.gadgets, self.tree, ranked, for_memory=True)
        return replace(self.with_slice(choice), invariant_rank=max(self.invariant_rank - 1, 0), compiled=None)

    def with_slice(self, choice: SlicedParity) -> "Contraction":
        if choice.is_vertex:
            return replace(self, tree=without(self.tree, choice.vertex), sliced=(*self.sliced, choice.vertex))
        sliced, parities = (*self.sliced, len(self.network.adjacency)), (*self.parities, choice)
        return replace(self, network=self.network.with_parity(*choice), sliced=sliced, parities=parities)

    def _in_own_vertices(self, flips: int) -> int:
        """A vertex that gave up its place is the sum of the new one and the rest of its parity, and so is its sign."""
        for new, (parity, vertex) in enumerate(self.parities, len(self.network.adjacency) - len(self.parities)):
            if (flips >> vertex) & 1:
                flips ^= parity | (1 << new)
        return flips

    def with_weights_of(self, network: Network) -> "Contraction":
        """The plan for a network that differs from the one that was planned in its weights alone."""
        for choice in self.parities:
            network = network.with_parity(*choice)
        return replace(self, network=network)

    def record(self) -> Record:
        return {
            "kind": self.kind,
            "network": self.network.record(),
            "tree": [list(block) for block in self.tree],
            "sliced": list(self.sliced),
            "exact": self.exact,
            "piece_bits": self.task_bits,
            "forecast": self.cost_estimate.record(),
            "sharp": self.sharp,
            "kept_rank": self.invariant_rank,
        }

    @staticmethod
    def from_record(record: Record) -> "Contraction":
        network, tree = Network.from_record(record["network"]), tuple(map(tuple, record["tree"]))
        cost_estimate = CostEstimate.from_record(record["forecast"])
        return Contraction(
            network,
            tree,
            tuple(record["sliced"]),
            record["exact"],
            record["piece_bits"],
            cost_estimate,
            sharp=record.get("sharp", False),
            invariant_rank=record.get("kept_rank", 0),
        )


def planned(network: Network, resources: Resources, batch: Batch = SINGLE) -> Contraction:
    """A plan that was kept, or else a new one."""
    known = known_plan(network, resources, batch)
    return known or plan_contraction(network, begin_search(network, resources, batch), resources)


def known_plan(network: Network, resources: Resources, batch: Batch = SINGLE) -> Contraction | None:
    """The cached plan for this graph, with this network's weights, or None if there is none."""
    if resources.memo is None:
        return None
    known: Contraction | None = resources.memo.get(plan_key(network, resources, batch))
    return None if known is None else known.with_weights_of(network)


def plan_key(network: Network, resources: Resources, batch: Batch) -> Hashable:
    """All that a plan depends on."""
    exact = _is_exact(network, resources)
    limits = resources.memory, resources.tasks, resources.workers, resources.forced, resources.sharp
    return "contraction", network.adjacency, network.gadgets, exact, limits, resources.precision, batch


def objective_for(network: Network, resources: Resources, batch: Batch = SINGLE) -> Objective:
    """What the search should minimise for this network: exact runs cost more, and wide tensors must be sliced."""
    exact = _is_exact(network, resources)
    passes = costs.EXACT_FACTOR if exact else 2 if resources.sharp else 1  # a sharp bound takes a second run
    entries = min(resources.memory, costs.COMFORTABLE_BYTES) // (
        costs.WIDEST_TENSORS_HELD * costs.tensor_bytes(0, exact, 2 * resources.precision or 1)
    )
    bits_per_vertex = _MOST_BITS_PER_VERTEX if exact else None
    return Objective(
        passes, highest(entries), batch=batch, bits_per_vertex=bits_per_vertex, precision=resources.precision
    )


def _is_exact(network: Network, resources: Resources) -> bool:
    return resources.exact and network.is_clifford_t


def search_budget(resources: Resources) -> SearchBudget:
    """The usual budget of a search, unless the resources name another."""
    return SearchBudget(resources.search_effort or partial(costs.search_effort, forced=resources.forced))


def begin_search(network: Network, resources: Resources, batch: Batch = SINGLE) -> TreeSearch:
    """A search with only its first tree, whose cost is a quick upper estimate of the contraction's."""
    search = TreeSearch(
        network.adjacency, objective_for(network, resources, batch), resources.spread, resources.workers
    )
    is_worth_a_look = len(network.phases) > _VERTICES_SAMPLED and search.cost > costs.WORTH_MEASURING_BITS
    if search.objective.bits_per_vertex is not None and is_worth_a_look:
        search.allow_for_bits(_bits_per_vertex(network, search.tree))
    return search


def _bits_per_vertex(network: Network, tree: RankDecomposition) -> float:
    """From the exact value of some neighbouring vertices alone. In a circuit of Toffolis, most of the bits cancel."""
    part = network.restricted([vertex for block in tree for vertex in block][:_VERTICES_SAMPLED])
    search = TreeSearch(part.adjacency, Objective(), in_turn)
    if search.cost > costs.WORTH_MEASURING_BITS / _CHEAPER_THAN_THE_RUN:
        return _MOST_BITS_PER_VERTEX
    value = Program(part, search.tree, exact=True).run(None, Workspace(costs.COMFORTABLE_BYTES)).scalar()
    bits = max(map(abs, value.exact_form()[0])).bit_length()
    # One number may be small by accident, and entries on the way are larger than a closed sum.
    return min((bits + _SPARE_BITS) / _VERTICES_SAMPLED, _MOST_BITS_PER_VERTEX) if value else _MOST_BITS_PER_VERTEX


def plan_contraction(
    network: Network, search: TreeSearch, resources: Resources, budget: SearchBudget | None = None
) -> Contraction:
    """Refine a search, slice its tree to fit the memory and to make tasks, and cache the plan if there is a memo.

    After each slice the tree is searched again briefly, since the best tree changes. `budget` is by default the usual
    one.
    """
    exact, batch = _is_exact(network, resources), search.objective.batch
    key = plan_key(network, resources, batch)
    budget = budget or search_budget(resources)
    ranked = _shared_or_refined(search, budget, resources)
    plan = Contraction(
        network,
        search.tree,
        (),
        exact,
        0,
        CostEstimate(ranked.operations),
        sharp=resources.sharp,
        precision=resources.precision,
    )
    while len(search.tree) > 1 and len(plan.sliced) < _MAX_SLICED:
        slices, peak = 1 << len(plan.sliced), ranked.in_batch(SINGLE).peak_bytes(exact)
        total = ranked.operations * slices
        must_slice = peak > resources.memory
        allowed_growth = math.inf if must_slice else _growth_worth_a_slice(ranked.operations, peak, slices, resources)
        if allowed_growth is None or resources.refuses(total):
            break
        choice = best_slice(plan.network.adjacency, plan.network.gadgets, search.tree, ranked, must_slice)
        effort = costs.SEARCH_SHARE_PER_SLICE * budget.for_run(total)
        smaller = search.sliced(choice, effort, min(search.objective.width, ranked.width - must_slice))
        narrower = smaller.ranked()
        if 2 * narrower.operations / ranked.operations > allowed_growth:
            break
        plan, search, ranked = replace(plan.with_slice(choice), tree=smaller.tree), smaller, narrower
    plan = _with_cost_estimate(plan, ranked, batch, resources)
    if resources.memo is not None:
        plan = replace(plan, compiled=[])
        resources.memo.keep(key, plan, _CACHED_BYTES_PER_VERTEX * len(network.adjacency))
    return plan


def _shared_or_refined(search: TreeSearch, budget: SearchBudget, resources: Resources) -> RankedTree:
    """The two sums of an error rate may have different graphs with the same cut ranks. One search then serves both."""
    memo, key = resources.memo if resources.sharp else None, ("search", len(search.adjacency), search.objective)
    if memo is not None and (earlier := memo.get(key)) is not None:
        tree, ranks, spent = earlier
        if RankedTree.of(search.adjacency, tree, search.objective).ranks == ranks:
            search.resume(tree, spent, budget)
    _refine(search, budget, resources.journal)
    ranked = search.ranked()
    if memo is not None:
        memo.keep(key, (search.tree, ranked.ranks, search.spent), _CACHED_BYTES_PER_VERTEX * len(search.adjacency))
    return ranked


def _refine(search: TreeSearch, budget: SearchBudget, journal: Journal | None) -> None:
    """A search that is long tells of its progress, and goes on from its best tree if it was interrupted."""
    if journal is not None and budget.for_run(search.cost) > costs.NEGLIGIBLE:
        name = digest([hex(row) for row in search.adjacency])

        def watch() -> None:
            record = {"tree": [list(block) for block in search.tree], "spent": search.spent}
            whole_search = max(budget.for_run(search.cost), search.spent)
            journal.note(name, record, search.spent / (whole_search + search.cost))

        if (saved := journal.recall(name)) is not None:
            search.resume(tuple(map(tuple, saved["tree"])), saved["spent"], budget)
        search.refine(budget._replace(watch=watch))
    else:
        search.refine(budget)


def _with_cost_estimate(plan: Contraction, ranked: RankedTree, batch: Batch, resources: Resources) -> Contraction:
    """The plan with its number of tasks, its slice-invariant subtrees and the cost that follows from them."""
    slices, peak = 1 << len(plan.sliced), ranked.in_batch(SINGLE).peak_bytes(plan.exact)
    invariants = InvariantSubtrees(0, ranked.operations * slices, 0)
    if plan.sliced and batch == SINGLE and peak <= resources.memory:
        room = min(resources.memory - peak, peak)
        invariants = best_invariant_subtrees(
            plan.network.adjacency, plan.tree, mask_of(plan.sliced), ranked, plan.exact, room
        )
    task_bits = min(len(plan.sliced), _MAX_TASK_BITS)
    if invariants.rank and resources.workers > 1:  # a worker may have to make them again for each of its tasks
        task_count = max(resources.tasks, invariants.operations / costs.LONGEST_TASK)
        task_bits = min(task_bits, math.ceil(math.log2(task_count)) + 1)
    memory = min(peak + invariants.memory, resources.memory)
    cost_estimate = CostEstimate(invariants.operations, terms=1, memory=memory, width=ranked.width, slices=slices)
    return replace(plan, task_bits=task_bits, cost_estimate=cost_estimate, invariant_rank=invariants.rank)


def _growth_worth_a_slice(operations: float, peak: int, slices: int, resources: Resources) -> float | None:
    """By how much one more slice may multiply the cost of a plan that fits already, or None if it needs none."""
    longest = costs.NEGLIGIBLE if slices < resources.tasks else costs.LONGEST_TASK
    if resources.tasks > 1 and operations > longest:
        return costs.SLICE_GROWTH_FOR_TASKS
    return costs.SLICE_GROWTH_FOR_COMFORT if peak > costs.COMFORTABLE_BYTES else None
