"""Jobs for the methods that sum stabiliser terms: cuts, the tiered procedure, BSS, cats, and a user's own.

All of them split a component into branches, each a scalar times smaller components, until no T gate is left. They
differ only in their `Splitter`. Planning makes the first splits, so that there are enough tasks to share. Unless the
method has a prediction of its own, it estimates the rest of the tree of terms from a few random walks down it. Each
task then sums its own subtree, depth first.
"""

import heapq
import math
import random
from abc import ABC, abstractmethod
from collections.abc import Generator, Hashable
from dataclasses import dataclass, field
from itertools import count
from typing import ClassVar, Generic, NamedTuple

from zxcut import costs
from zxcut.algebra.scalar import ZERO
from zxcut.execution.job import Branch, Component, CostEstimate, Job, PartialResult, Record, Subproblem
from zxcut.execution.resources import WorkerState

_MAX_TASKS = 128
_CACHED_RESULTS = 2000
# A tree's size is estimated from this many walks, each of which expects 2^(this alpha * T-count) terms below a
# component.
_PROBES, _GUESSED_ALPHA = 6, 0.2
# Where the first split points to 2^this terms, no better estimate could make the job feasible.
_ABSURD_EXPONENT = 64
# Without probes, a term is costed at one part in this many of the first split.
_TERMS_PER_FIRST_SPLIT = 100
# Alpha is then found in this many steps from 0 to 1.
_ALPHA_STEPS = 100


class Splitter(ABC, Generic[Component]):
    """How one method splits a component, which may be a path sum or a diagram.

    It only chooses; the sums are done here.
    """

    method: ClassVar[str]

    @abstractmethod
    def split(self, component: Component) -> list[Branch[Component]]:
        """Branches that add up to the component."""

    @abstractmethod
    def size(self, component: Component) -> int:
        """The T-count."""

    @abstractmethod
    def split_cost(self, component: Component) -> float:
        """Roughly, the operations of one split."""

    @abstractmethod
    def record(self, component: Component) -> Record:
        """The component as JSON, for a checkpoint."""

    @abstractmethod
    def from_record(self, record: Record) -> Component:
        """The inverse of `record`."""

    def key(self, component: Component) -> Hashable | None:
        """Equal for equal components, where those are worth remembering."""
        return None


@dataclass(frozen=True)
class StabiliserSum(Generic[Component]):
    """The subproblem of summing all the stabiliser terms of one component, depth first, as one task."""

    splitter: Splitter[Component]
    component: Component
    cost_estimate: CostEstimate
    task_count: ClassVar[int] = 1

    @property
    def method(self) -> str:
        return self.splitter.method

    def run(self, task: int, worker: WorkerState) -> PartialResult:
        splitter, operations = self.splitter, 0.0
        cache: dict[Hashable, PartialResult] = {}

        def visit(component: Component) -> Generator[Component, PartialResult, PartialResult]:
            """Yields each part whose value it needs, and is sent that value."""
            nonlocal operations
            key = splitter.key(component)
            if key in cache:
                return cache[key]
            operations += splitter.split_cost(component)
            total, terms = ZERO, 0
            for value, parts in splitter.split(component):
                if not parts:
                    terms += 1
                for part in parts:
                    result = yield part
                    value, terms = value * result.value, terms + result.terms
                total += value
            if key is not None:
                if len(cache) >= _CACHED_RESULTS:
                    cache.clear()
                cache[key] = PartialResult(total, terms)
            return PartialResult(total, terms)

        # An explicit stack, since a tree can be deeper than Python's recursion limit.
        stack, result = [visit(self.component)], None
        while True:
            try:
                part = next(stack[-1]) if result is None else stack[-1].send(result)
            except StopIteration as finished:
                stack.pop()
                result = finished.value
                if not stack:
                    return PartialResult(finished.value.value, finished.value.terms, operations)
            else:
                stack.append(visit(part))
                result = None

    def record(self) -> Record:
        return {
            "kind": self.splitter.method,
            "problem": self.splitter.record(self.component),
            "forecast": self.cost_estimate.record(),
        }


@dataclass
class _Node(Generic[Component]):
    """A component met in planning. Once it is split, it has `branches`, and the component is let go."""

    component: Component | None
    size: int
    branches: list[Branch["_Node[Component]"]] = field(default_factory=list)


class _Growth(NamedTuple):
    """A component of T-count t is predicted to have `factor` 2^(alpha t) terms, of `term_cost` operations each."""

    alpha: float
    term_cost: float
    factor: float = 1


def stabiliser_sum_job(
    splitter: Splitter[Component],
    root: Branch[Component],
    predicted: CostEstimate | None = None,
    in_tasks: bool = True,
    effort: float = costs.SPLITTING_EFFORT,
) -> Job:
    """Split for some operations of `effort`, and make a task of each component that is left.

    `predicted` is for the whole tree, and is shared among the tasks. With that, nothing is split unless `in_tasks`.
    """
    scalar, components = root
    tops = [_Node(component, splitter.size(component)) for component in components]
    if predicted is None:
        growth = _split_largest_first(splitter, tops, effort, may_give_up=True)
        growth = growth if isinstance(growth, _Growth) else _probed_growth(splitter, growth, effort)
    else:
        left = _split_largest_first(splitter, tops, effort, may_give_up=False) if in_tasks else components
        assert isinstance(left, list)
        alpha = math.log2(predicted.terms) / max(sum(top.size for top in tops), 1)
        unscaled = sum(costs.power_of_two(alpha * splitter.size(component)) for component in left)
        growth = _Growth(
            alpha, predicted.operations / predicted.terms, max(predicted.terms, len(left)) / (unscaled or 1)
        )

    def resolve(node: _Node[Component]) -> Subproblem | list[Branch[_Node[Component]]]:
        if node.component is None:
            return node.branches
        terms = growth.factor * costs.power_of_two(growth.alpha * node.size)
        return StabiliserSum(splitter, node.component, CostEstimate(terms * growth.term_cost, terms))

    return Job.of_tree((scalar, tops), resolve)


def _split_largest_first(
    splitter: Splitter[Component], tops: list[_Node[Component]], effort: float, may_give_up: bool
) -> list[Component] | _Growth:
    """Grow the tree below these nodes, and return the components that are left.

    Or give up, where the first split shows the job to be far out of reach, and return the growth that it points to.
    """
    frontier: list[tuple[int, int, _Node[Component]]] = []
    tie_breaker = count()

    def add_to_frontier(nodes: list[_Node[Component]]) -> None:
        for node in nodes:
            heapq.heappush(frontier, (-node.size, next(tie_breaker), node))

    add_to_frontier(tops)
    spent = 0.0
    while frontier and len(frontier) < _MAX_TASKS and spent < effort:
        _, _, node = heapq.heappop(frontier)
        component, node.component = node.component, None
        assert component is not None
        for scalar, parts in splitter.split(component):
            children = [_Node(part, splitter.size(part)) for part in parts]
            node.branches.append((scalar, children))
            add_to_frontier(children)
        if may_give_up and not spent and (alpha := _alpha_of_one_split(node)) * node.size > _ABSURD_EXPONENT:
            return _Growth(alpha, splitter.split_cost(component) / _TERMS_PER_FIRST_SPLIT)
        spent += splitter.split_cost(component)
    return [node.component for _, _, node in sorted(frontier) if node.component is not None]


def _alpha_of_one_split(node: _Node[Component]) -> float:
    """The alpha of a tree in which every split did as well as this one, and at most 1."""
    removed = [max(node.size - child.size, 0) for _, children in node.branches for child in children]
    for step in range(_ALPHA_STEPS):
        alpha = step / _ALPHA_STEPS
        if sum(2 ** -(alpha * t_gates) for t_gates in removed) <= 1:
            return alpha
    return 1


def _probed_growth(splitter: Splitter[Component], components: list[Component], effort: float) -> _Growth:
    """Knuth's estimator: seeded walks down the tree, in which each step stands for all that it was chosen among."""
    rng = random.Random(0)
    doublings = removed = spent = 0.0
    term_costs = []
    for component in rng.sample(components, min(len(components), _PROBES)):
        first_size = size = splitter.size(component)
        stands_for, leaves, cost = 1.0, 0.0, 0.0
        # Past the budget, walk on only until some T gate has been removed, without which there is no estimate.
        while stands_for and (spent < effort or (not removed and size == first_size)):
            branches = splitter.split(component)
            spent += splitter.split_cost(component)
            cost += stands_for * splitter.split_cost(component)
            leaves += stands_for * sum(not parts for _, parts in branches)
            below = [part for _, parts in branches for part in parts]
            if below:
                # Walk towards the larger components, which hold most of the terms, and weigh the step to match.
                sizes = [splitter.size(part) for part in below]
                weights = [2.0 ** (_GUESSED_ALPHA * (own - max(sizes))) for own in sizes]
                [chosen] = rng.choices(range(len(below)), weights)
                component, size = below[chosen], sizes[chosen]
                stands_for = stands_for * sum(weights) / weights[chosen]
            else:
                size, stands_for = 0, 0.0
        if cost:
            terms = leaves + stands_for
            doublings += math.log2(terms)
            removed += max(first_size - size, 1)
            term_costs.append(cost / terms)
    return _Growth(doublings / removed, sum(term_costs) / len(term_costs)) if term_costs else _Growth(0.0, 0.0)
