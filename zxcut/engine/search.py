"""The search for a cheap contraction tree.

For one order of the vertices, dynamic programming finds the best of all trees whose subtrees are runs of that order.
Swapping children at random gives a new order that still holds the old tree, so repeating the two steps is a local
search with a very large neighbourhood. Effort is counted in operations, never by the clock, so that runs repeat.
"""

import copy
import random
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from zxcut.engine.network import bit_matrix
from zxcut.engine.orders import elimination_order, greedy_order
from zxcut.engine.runs import best_tree_of_runs, run_ranks
from zxcut.engine.slicing import Shape
from zxcut.engine.tree import BLOCK_OVERHEAD, BLOCK_SIZE, CostModel, Tree, line_tree, without
from zxcut.execution.job import HOPELESS_OPERATIONS

# Past this many vertices the quadratic and cubic steps cost more than they can save.
_MOST_VERTICES = 2500
_EXTRA_CUT_POINTS = 64
_MOST_EFFORT, _EFFORT_IF_HOPELESS = 4e10, 6e8


def effort_for(cost: float, forced: bool) -> float:
    """The operations to spend on planning a run of this cost. The share falls, as the returns do."""
    if cost > HOPELESS_OPERATIONS and not forced:
        return _EFFORT_IF_HOPELESS
    return min(0.5 * cost, 1e8 + 0.08 * cost, _MOST_EFFORT)


class TreeSearch:
    """The best trees found so far for a graph, and the effort spent on finding them."""

    def __init__(self, adjacency: Sequence[int], model: CostModel) -> None:
        self.model, self.spent = model, 0.0
        self._adjacency, self._rng = adjacency, random.Random(0)
        size = len(adjacency)
        self._searchable = BLOCK_SIZE < size <= _MOST_VERTICES
        in_time_order = line_tree(range(size))
        if size <= BLOCK_SIZE:
            self._trees: list[tuple[float, Tree]] = [(BLOCK_OVERHEAD, (tuple(range(size)),))]
        elif not self._searchable:
            self._trees = [(Shape.of(adjacency, in_time_order, model.weight).operations, in_time_order)]
        else:
            self._matrix = bit_matrix(adjacency, size)
            self._trees = []
            self._start(greedily=True)
            # In a circuit, the order of time has a rank of at most the number of qubits.
            if self.cost > self.spent:
                self._trees = sorted([*self._trees, self._best_tree([block for block in in_time_order if block])])

    @property
    def cost(self) -> float:
        return self._trees[0][0]

    @property
    def tree(self) -> Tree:
        return self._trees[0][1]

    def refine(self, forced: bool) -> None:
        """Restart at first, then improve several trees, then only the best: the budget shrinks with the cost."""
        turn = 0
        while self._searchable and (used := self.spent / effort_for(self.cost, forced)) < 1:
            turn += 1
            if used < 0.5 and turn <= 4:
                self._start(greedily=turn != 3)
            else:
                self._improve(turn % min(len(self._trees), 4 if used < 0.3 else 2 if used < 0.6 else 1))

    def without(self, vertex: int, effort: float) -> "TreeSearch":
        """A search of the graph less one vertex, from the best tree."""
        smaller = copy.copy(self)
        smaller._trees, smaller.spent = [(self.cost, without(self.tree, vertex))], 0
        while self._searchable and smaller.spent < effort:
            smaller._improve(0)
        return smaller

    def _start(self, greedily: bool) -> None:
        self.spent += 200 * len(self._adjacency) ** 2
        order = (greedy_order if greedily else elimination_order)(self._adjacency, self._rng)
        self._trees = sorted([*self._trees, self._best_tree([block for block in line_tree(order) if block])])

    def _improve(self, place: int) -> None:
        stack: list[list[tuple[int, ...]]] = []
        for block in self._trees[place][1]:
            if block:
                stack.append([tuple(self._rng.sample(block, len(block)))])
            else:
                right, left = stack.pop(), stack.pop()
                stack.append(left + right if self._rng.random() < 0.5 else right + left)
        self._trees[place] = self._best_tree(stack[0])
        self._trees.sort()

    def _best_tree(self, blocks: list[tuple[int, ...]]) -> tuple[float, Tree]:
        order = [vertex for block in blocks for vertex in block]
        size = len(order)
        extra = self._rng.sample(range(size), min(size, _EXTRA_CUT_POINTS))
        points = np.array(sorted({0, *accumulate(map(len, blocks)), *extra}))
        self.spent += 25 * size**2 + 4000 * size + 12_000 * len(points) + len(points) ** 3
        ranks = run_ranks(self._matrix[order][:, order], points)
        return best_tree_of_runs(order, points, ranks, self.model)
