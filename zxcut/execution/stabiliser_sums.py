"""Jobs for the strategies that split a problem into stabiliser terms, whatever the problem is made of."""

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
from zxcut.execution.job import Branch, Forecast, Job, Problem, Record, Subtotal, Work
from zxcut.execution.resources import WorkerState

_MAX_TASKS = 128
_CACHED_RESULTS = 2000
# A tree's size is estimated from this many walks, each of which expects 2^(this alpha * T-count) terms below a problem.
_PROBES, _GUESSED_ALPHA = 6, 0.2
# Where the first split points to 2^this terms, no better estimate could make the job feasible.
_ABSURD_EXPONENT = 64
# Without probes, a term is priced at one part in this many of the first split.
_TERMS_PER_FIRST_SPLIT = 100
# Alpha is then found in this many steps from 0 to 1.
_ALPHA_STEPS = 100


class Splitter(ABC, Generic[Problem]):
    """A strategy. It only chooses how to split; the sums are done here."""

    name: ClassVar[str]

    @abstractmethod
    def split(self, problem: Problem) -> list[Branch[Problem]]:
        """Branches that add up to the problem."""

    @abstractmethod
    def size(self, problem: Problem) -> int:
        """The T-count."""

    @abstractmethod
    def split_cost(self, problem: Problem) -> float:
        """Roughly, the operations of one split."""

    @abstractmethod
    def record(self, problem: Problem) -> Record:
        """The problem as JSON, for a checkpoint."""

    @abstractmethod
    def from_record(self, record: Record) -> Problem:
        """The inverse of `record`."""

    def key(self, problem: Problem) -> Hashable | None:
        """Equal for equal problems, where those are worth remembering."""
        return None


@dataclass(frozen=True)
class Branching(Generic[Problem]):
    """The whole tree of one problem, depth first, as one task."""

    splitter: Splitter[Problem]
    problem: Problem
    forecast: Forecast
    pieces: ClassVar[int] = 1

    def run(self, piece: int, worker: WorkerState) -> Subtotal:
        splitter, operations = self.splitter, 0.0
        cache: dict[Hashable, Subtotal] = {}

        def visit(problem: Problem) -> Generator[Problem, Subtotal, Subtotal]:
            """Yields each part whose value it needs, and is sent that value."""
            nonlocal operations
            key = splitter.key(problem)
            if key in cache:
                return cache[key]
            operations += splitter.split_cost(problem)
            total, terms = ZERO, 0
            for value, parts in splitter.split(problem):
                if not parts:
                    terms += 1
                for part in parts:
                    result = yield part
                    value, terms = value * result.value, terms + result.terms
                total += value
            if key is not None:
                if len(cache) >= _CACHED_RESULTS:
                    cache.clear()
                cache[key] = Subtotal(total, terms)
            return Subtotal(total, terms)

        # An explicit stack, since a tree can be deeper than Python's recursion limit.
        stack, result = [visit(self.problem)], None
        while True:
            try:
                part = next(stack[-1]) if result is None else stack[-1].send(result)
            except StopIteration as finished:
                stack.pop()
                result = finished.value
                if not stack:
                    return Subtotal(finished.value.value, finished.value.terms, operations)
            else:
                stack.append(visit(part))
                result = None

    def record(self) -> Record:
        return {
            "kind": self.splitter.name,
            "problem": self.splitter.record(self.problem),
            "forecast": self.forecast.record(),
        }


@dataclass
class _Node(Generic[Problem]):
    """A problem met in planning. Once it is split, it has `branches`, and the problem is let go."""

    problem: Problem | None
    size: int
    branches: list[Branch["_Node[Problem]"]] = field(default_factory=list)


class _Growth(NamedTuple):
    """A problem of T-count t is predicted to have 2^(alpha t) terms, of `term_cost` operations each."""

    alpha: float
    term_cost: float


def branching_job(splitter: Splitter[Problem], root: Branch[Problem]) -> Job:
    """Split for a bounded effort, and make a task of each problem that is left."""
    scalar, problems = root
    tops = [_Node(problem, splitter.size(problem)) for problem in problems]
    growth = _split_largest_first(splitter, tops)

    def resolve(node: _Node[Problem]) -> Work | list[Branch[_Node[Problem]]]:
        if node.problem is None:
            return node.branches
        terms = costs.power_of_two(growth.alpha * node.size)
        return Branching(splitter, node.problem, Forecast(terms * growth.term_cost, terms))

    return Job.of_tree((scalar, tops), resolve)


def _split_largest_first(splitter: Splitter[Problem], tops: list[_Node[Problem]]) -> _Growth:
    """Grow the tree below these nodes, and estimate how the problems that are left will grow."""
    frontier: list[tuple[int, int, _Node[Problem]]] = []
    tie_breaker = count()

    def add_to_frontier(nodes: list[_Node[Problem]]) -> None:
        for node in nodes:
            heapq.heappush(frontier, (-node.size, next(tie_breaker), node))

    add_to_frontier(tops)
    spent = 0.0
    while frontier and len(frontier) < _MAX_TASKS and spent < costs.BRANCHING_EFFORT:
        _, _, node = heapq.heappop(frontier)
        problem, node.problem = node.problem, None
        assert problem is not None
        for scalar, parts in splitter.split(problem):
            children = [_Node(part, splitter.size(part)) for part in parts]
            node.branches.append((scalar, children))
            add_to_frontier(children)
        if not spent and (alpha := _alpha_of_one_split(node)) * node.size > _ABSURD_EXPONENT:
            return _Growth(alpha, splitter.split_cost(problem) / _TERMS_PER_FIRST_SPLIT)
        spent += splitter.split_cost(problem)
    return _probed_growth(splitter, [node.problem for _, _, node in sorted(frontier) if node.problem is not None])


def _alpha_of_one_split(node: _Node[Problem]) -> float:
    """The alpha of a tree in which every split did as well as this one, and at most 1."""
    removed = [max(node.size - child.size, 0) for _, children in node.branches for child in children]
    for step in range(_ALPHA_STEPS):
        alpha = step / _ALPHA_STEPS
        if sum(2 ** -(alpha * t_gates) for t_gates in removed) <= 1:
            return alpha
    return 1


def _probed_growth(splitter: Splitter[Problem], problems: list[Problem]) -> _Growth:
    """Knuth's estimator: seeded walks down the tree, in which each step stands for all that it was chosen among."""
    rng = random.Random(0)
    doublings = removed = spent = 0.0
    term_costs = []
    for problem in rng.sample(problems, min(len(problems), _PROBES)):
        first_size = size = splitter.size(problem)
        stands_for, leaves, cost = 1.0, 0.0, 0.0
        # Past the budget, walk on only until some T gate has been removed, without which there is no estimate.
        while stands_for and (spent < costs.BRANCHING_EFFORT or (not removed and size == first_size)):
            branches = splitter.split(problem)
            spent += splitter.split_cost(problem)
            cost += stands_for * splitter.split_cost(problem)
            leaves += stands_for * sum(not parts for _, parts in branches)
            below = [part for _, parts in branches for part in parts]
            if below:
                # Walk towards the larger problems, which hold most of the terms, and weigh the step to match.
                sizes = [splitter.size(part) for part in below]
                odds = [2.0 ** (_GUESSED_ALPHA * (own - max(sizes))) for own in sizes]
                [chosen] = rng.choices(range(len(below)), odds)
                problem, size = below[chosen], sizes[chosen]
                stands_for = stands_for * sum(odds) / odds[chosen]
            else:
                size, stands_for = 0, 0.0
        if cost:
            terms = leaves + stands_for
            doublings += math.log2(terms)
            removed += max(first_size - size, 1)
            term_costs.append(cost / terms)
    return _Growth(doublings / removed, sum(term_costs) / len(term_costs)) if term_costs else _Growth(0.0, 0.0)
