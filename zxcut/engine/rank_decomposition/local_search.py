"""Two ways to improve a rank decomposition: local search over orders, and simulated annealing over rotations.

A step of *local search* swaps children at random, which gives a new order that still holds the old tree, and asks
`intervals` for the best tree on that order. That covers a very large neighbourhood. The step also relocates some free
vertices (see `free_vertices`), which moves them further than hundreds of swaps would.

*Annealing* turns ((A, B), C) into (A, (B, C)). Only one rank changes, so a move takes microseconds at any size of
graph. It follows Kalachev, Panteleev and Yung (arXiv:2108.05665), with cut ranks for sizes.

Both count their effort in operations, never by the clock, so a seed always gives the same tree.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from operator import or_
from typing import NamedTuple

import numpy as np

from zxcut import costs
from zxcut.algebra.gf2 import bit_matrix, echelon, highest, mask_of, ones, reduced_echelon
from zxcut.engine.rank_decomposition.intervals import best_tree_of_intervals, interval_ranks
from zxcut.engine.rank_decomposition.orders import greedy_order
from zxcut.engine.rank_decomposition.tree import (
    Objective,
    RankDecomposition,
    RankedTree,
    blocks_of,
    entries_cost,
    fold_tree,
    multiply_adds,
    subtrees,
)

Ordering = Callable[[Sequence[int], random.Random], list[int]]

# Besides the ends of the blocks, an order may be split at this many random places, which lets the blocks change.
# Fewer are needed where vertices have been relocated.
_EXTRA_POINTS, _EXTRA_POINTS_IF_RELOCATED = 64, 16
# A step relocates vertices to one of these numbers of bipartitions. Dense graphs do better with none, and sparse ones
# with several.
_RELOCATIONS = (0, 2, 4, 6)
# A step that makes the cost 2^t times as large is taken with the probability e^(-t/temperature). At 0, one of this t
# is.
_PLATEAU = 0.02
# The share of a local search's effort that goes to fresh starts, where it is given an ordering and not a tree.
_RESTARTING_SHARE = 0.2

Blocks = list[tuple[int, ...]]
_Intervals = list[tuple[int, int]]

# A vertex that leaves the rank as it is gets relocated with this probability. One that lowers it always does.
_RELOCATION_PROBABILITY = 0.5

# At the temperature t, a move that doubles the cost is taken with the probability e^(-1/t).
HOT, WARM, _COLD = 1.0, 0.3, 0.05


class CostedTree(NamedTuple):
    """A rank decomposition and its predicted operations, ordered so that `min` gives the cheaper."""

    cost: float
    tree: RankDecomposition


class LocalSearch:
    """The steps of one local search on a graph. `spent` is its effort so far, in operations."""

    def __init__(self, adjacency: Sequence[int], objective: Objective, seed: int) -> None:
        self._adjacency, self._objective, self._rng = adjacency, objective, random.Random(seed)
        self._matrix = bit_matrix(adjacency, len(adjacency))
        self.spent = 0.0

    def start(self, ordering: Ordering) -> CostedTree:
        """The best tree on a fresh order."""
        self.spent += costs.first_order(len(self._adjacency))
        return self.best_tree(blocks_of(ordering(self._adjacency, self._rng)))

    def best_start(self, ordering: Ordering, effort: float) -> CostedTree:
        """The best of as many starts as an effort pays for, and of one at least."""
        best = self.start(ordering)
        while self.spent < effort:
            best = min(best, self.start(ordering))
        return best

    def step(self, tree: RankDecomposition, relocations: int = 0) -> CostedTree:
        """The best tree on a random order that holds this one, once free vertices are moved to some bipartitions."""
        self.spent += relocations * costs.relocation(len(self._adjacency))
        blocks = shuffled_order(self._adjacency, tree, relocations, self._rng)
        return self.best_tree(blocks, _EXTRA_POINTS_IF_RELOCATED if relocations else _EXTRA_POINTS)

    def walk(self, current: CostedTree, temperature: float) -> CostedTree:
        """One step, or the same tree if that step is too far uphill."""
        found = self.step(current.tree, self._rng.choice(_RELOCATIONS))
        allowed = _PLATEAU - temperature * math.log(1 - self._rng.random())
        return found if math.log2(found.cost / current.cost) <= allowed else current

    def best_tree(self, blocks: Blocks, extra: int = _EXTRA_POINTS) -> CostedTree:
        """The best tree on the order of these blocks."""
        order = [vertex for block in blocks for vertex in block]
        extra_points = self._rng.sample(range(len(order)), min(len(order), extra))
        block_ends = accumulate(map(len, blocks))
        points = np.array(sorted({0, *block_ends, *extra_points}))
        self.spent += costs.tree_of_intervals(len(order), len(points))
        ranks = interval_ranks(self._matrix.take(order, axis=0).take(order, axis=1), points)
        return CostedTree(*best_tree_of_intervals(order, points, ranks, self._objective))


def restart(adjacency: Sequence[int], objective: Objective, effort: float, seed: int) -> tuple[CostedTree, float]:
    """The best tree on many greedy orders, and the effort spent."""
    searcher = LocalSearch(adjacency, objective, seed)
    return searcher.best_start(greedy_order, effort), searcher.spent


def local_search(
    adjacency: Sequence[int],
    objective: Objective,
    start: RankDecomposition | Ordering,
    temperature: float,
    effort: float,
    seed: int,
) -> tuple[CostedTree, float]:
    """The best tree met while cooling from a temperature, and the effort spent. An ordering is first restarted."""
    searcher = LocalSearch(adjacency, objective, seed)
    best = current = (
        searcher.step(start) if isinstance(start, tuple) else searcher.best_start(start, _RESTARTING_SHARE * effort)
    )
    while searcher.spent < effort:
        current = searcher.walk(current, temperature * (1 - searcher.spent / effort))
        best = min(best, current)
    return best, searcher.spent


def shuffled_order(adjacency: Sequence[int], tree: RankDecomposition, relocations: int, rng: random.Random) -> Blocks:
    """A random order that holds the tree, but for the free vertices of so many of its bipartitions."""

    def of_block(block: tuple[int, ...]) -> tuple[Blocks, _Intervals]:
        return [tuple(rng.sample(block, len(block)))], []

    def of_merge(*children: tuple[Blocks, _Intervals]) -> tuple[Blocks, _Intervals]:
        (first, of_first), (second, of_second) = children if rng.random() < 0.5 else children[::-1]
        shifted = [(start + len(first), end + len(first)) for start, end in of_second]
        return first + second, [*of_first, *shifted, (0, len(first) + len(second))]

    blocks, merged = fold_tree(tree, of_block, of_merge)
    if bipartitions := rng.sample(merged[:-1], min(relocations, max(len(merged) - 1, 0))):
        blocks = _relocated(adjacency, blocks, bipartitions, rng)
    # A bipartition has the same rank from either side, so rotating the order only moves the root.
    first = rng.randrange(len(blocks))
    return blocks[first:] + blocks[:first]


def _relocated(adjacency: Sequence[int], blocks: Blocks, bipartitions: _Intervals, rng: random.Random) -> Blocks:
    """Each relocated vertex is a block by itself, at one end of the blocks of its bipartition."""
    before = list(accumulate(map(mask_of, blocks), or_, initial=0))
    present, relocated = before[-1], 0
    in_gap: list[Blocks] = [[] for _ in before]
    for start, end in bipartitions:
        side = before[end] ^ before[start] ^ (present if rng.random() < 0.5 else 0)
        gap = in_gap[rng.choice((start, end))]
        for vertex, lowers in free_vertices(adjacency, side, present ^ side):
            if not (relocated >> vertex) & 1 and (lowers or rng.random() < _RELOCATION_PROBABILITY):
                gap.append((vertex,))
                relocated |= 1 << vertex
    order: Blocks = []
    for gap, block in zip(in_gap, [*blocks, ()], strict=True):
        order += gap
        if rest := tuple([vertex for vertex in block if not (relocated >> vertex) & 1]):
            order.append(rest)
    return order


def free_vertices(adjacency: Sequence[int], side: int, outside: int) -> Iterator[tuple[int, bool]]:
    """The vertices outside a set that are *free* for it, and for each whether joining it would even lower its cut rank.

    A vertex is free if joining the set does not raise the set's cut rank. By submodularity it is then free for every
    larger set too, so it can be relocated to the set from anywhere in the tree, and no bipartition on its way gains
    rank. A vertex changes the rank by the dimension of its unit vector and its row, modulo what the set passes on, less
    one.
    """
    passed = {highest(vector): vector for vector in reduced_echelon([adjacency[own] & outside for own in ones(side)])}
    leads = mask_of(passed)
    for vertex in ones(outside):
        unit, row = passed.get(vertex, 0) ^ (1 << vertex), adjacency[vertex] & outside
        while shared := row & leads:
            row ^= passed[shared.bit_length() - 1]
        if not unit or not row or unit == row:
            yield vertex, not unit and not row


def anneal(
    adjacency: Sequence[int],
    objective: Objective,
    start: RankDecomposition,
    temperature: float,
    effort: float,
    seed: int,
) -> tuple[CostedTree, float]:
    """The tree after annealing from a temperature, with its blocks unchanged, and the effort spent.

    A rotation is judged by the ratio of the costs of its two merges, after and before, not by the total cost. So narrow
    parts of the tree keep moving too, and can make room for the widest.
    """
    annealer, spent = _Annealer(adjacency, objective, start, seed), 0.0
    while spent < effort and len(start) > 1:
        spent += annealer.sweep(temperature * (_COLD / temperature) ** (spent / effort))
    tree = annealer.tree()
    return CostedTree(RankedTree.of(adjacency, tree, objective).operations, tree), spent


class _Annealer:
    """Nodes keep their positions in the first tree, so the root is the last."""

    def __init__(self, adjacency: Sequence[int], objective: Objective, start: RankDecomposition, seed: int) -> None:
        nodes = subtrees(adjacency, start)
        self._start, self._rng = start, random.Random(seed)
        self._members = [node.members for node in nodes]
        self._bases = [node.basis for node in nodes]
        self._children = [node.children for node in nodes]
        self._merges = [position for position, node in enumerate(nodes) if node.children]

        @cache
        def merge_cost(*ranks: int) -> float:
            # Each tensor is made by one merge and used by another, and they share its cost.
            entries = sum(entries_cost(rank, objective.ghz_fraction) for rank in ranks) / 2
            return entries + costs.MULTIPLY_ADD * multiply_adds(ranks, objective.ghz_fraction)

        self._merge_cost = merge_cost

    def sweep(self, temperature: float) -> float:
        """Try one rotation at each merge. Returns the operations that it took."""
        members = self._members
        bases = self._bases
        children = self._children
        cost = self._merge_cost
        toss = self._rng.random
        present, ranks_joined = members[-1], 0
        for top in self._merges:
            middle, c = children[top]
            if not children[middle] or (children[c] and toss() < 0.5):
                middle, c = c, middle
            if not children[middle]:
                continue
            a, b = children[middle] if toss() < 0.5 else children[middle][::-1]
            joined = members[b] | members[c]
            outside = present ^ joined
            basis = echelon([row & outside for row in bases[b] + bases[c]])
            of_a, of_b, of_c, of_top = len(bases[a]), len(bases[b]), len(bases[c]), len(bases[top])
            ranks_joined += of_b + of_c
            before = cost(of_a, of_b, len(bases[middle])) + cost(len(bases[middle]), of_c, of_top)
            after = cost(of_b, of_c, len(basis)) + cost(len(basis), of_a, of_top)
            if after <= before or math.log2(after / before) < -temperature * math.log(1 - toss()):
                children[middle], children[top] = (b, c), (middle, a)
                members[middle], bases[middle] = joined, list(basis.values())
        return costs.rotations(len(self._merges), ranks_joined)

    def tree(self) -> RankDecomposition:
        """The child with the widest tensor below it is contracted first, so that less is held in memory beside it."""
        top_down = [len(self._start) - 1]
        for node in top_down:
            top_down += self._children[node]
        widest: dict[int, int] = {}
        for node in reversed(top_down):
            widest[node] = max([len(self._bases[node]), *(widest[child] for child in self._children[node])])
        backwards, pending = [], top_down[:1]
        while pending:
            node = pending.pop()
            backwards.append(self._start[node])
            pending += sorted(self._children[node], key=widest.__getitem__, reverse=True)
        return tuple(reversed(backwards))
