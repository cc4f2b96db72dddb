"""The best rank decomposition whose subtrees are all intervals of one order of the vertices.

One Gaussian elimination gives the cut ranks of all the intervals at once, by the minimal-span form of a code's
generators (Kschischang and Sorokine, "On the trellis structure of block codes", 1995). Dynamic programming then finds
the cheapest way to nest them, as for a chain of matrix products.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import Bits, packed_rows
from zxcut.engine.rank_decomposition.tree import MAX_BLOCK_SIZE, MAX_RANK, MERGE, Objective, RankDecomposition

_Costs = NDArray[np.floating[Any]]

# Up to this rank every cost fits single precision, which halves the time of the inner loop.
_SINGLE_PRECISION_RANK = 60


def interval_ranks(matrix: Bits, points: NDArray[np.intp]) -> NDArray[np.intp]:
    """Entry (i, j) is the cut rank of the vertices points[i] <= v < points[j], for i < j.

    That is their number less the number of stabilisers of the graph state that lie among them.
    """
    firsts, lasts = _stabiliser_spans(matrix)
    point_before = np.searchsorted(points, firsts, "right") - 1
    point_after = np.searchsorted(points, lasts, "right")
    spans = np.zeros((len(points), len(points)), np.intp)
    np.add.at(spans, (point_before, point_after), 1)
    starting_at_or_after = spans[::-1].cumsum(axis=0)[::-1]
    inside = starting_at_or_after.cumsum(axis=1)
    ranks: NDArray[np.intp] = points[None, :] - points[:, None] - inside
    return ranks


def _stabiliser_spans(matrix: Bits) -> tuple[list[int], list[int]]:
    """The first and last vertex of each stabiliser, in a basis where no two start, or end, on the same bit.

    In that basis, the stabilisers within an interval are just those that the generators within it make. The second
    elimination is the longer, so it is the one on last bits, which Python finds quicker.
    """
    size = len(matrix)
    paulis = np.zeros((size, 2 * size), np.uint8)  # two bits for each vertex: X, then Z
    paulis[:, 1::2] = matrix
    paulis[range(size), range(0, 2 * size, 2)] = 1
    by_start, by_end = [0] * (2 * size + 1), [0] * (2 * size + 1)
    for generator in reversed(packed_rows(paulis)):
        while earlier := by_start[start := (generator & -generator).bit_length()]:
            if generator < earlier:  # keeping the one that ends first leaves far less to the second elimination
                by_start[start] = generator
            generator ^= earlier
        by_start[start] = generator
    firsts, lasts = [], []
    for start in range(2 * size, 0, -1):
        if generator := by_start[start]:
            while later := by_end[generator.bit_length()]:
                generator ^= later
            by_end[end := generator.bit_length()] = generator
            firsts.append((start - 1) // 2)
            lasts.append((end - 1) // 2)
    return firsts, lasts


def best_tree_of_intervals(
    order: list[int], points: NDArray[np.intp], ranks: NDArray[np.intp], objective: Objective
) -> tuple[float, RankDecomposition]:
    """The cost and the tree. `ranks` are those of `interval_ranks`."""
    intervals = _Intervals(points, ranks, objective, objective.batch.cases_of_intervals(order, points))
    cost = intervals.solve()
    return cost, intervals.best_tree(order)


class _Intervals:
    """An interval is (length, start), counted in points.

    Arrays are indexed by [length, start], and some again by [length, end], so that the inner loop reads plain slices.
    """

    def __init__(
        self, points: NDArray[np.intp], ranks: NDArray[np.intp], objective: Objective, cases: _Costs | float
    ) -> None:
        self.points, self.count = points, len(points) - 1
        lengths, places = np.arange(self.count + 1)[:, None], np.arange(self.count + 1)[None, :]
        ends = np.minimum(places + lengths, self.count)
        rank = np.minimum(ranks[places, ends], MAX_RANK)
        precision = np.float32 if rank.max() <= _SINGLE_PRECISION_RANK else np.float64
        entries = np.ldexp(1.0, rank).astype(precision)
        # A merge's multiplications are the product of the square roots of its three tensors' sizes.
        sizes, root = points[ends] - points[places], np.sqrt(entries)
        self.root: _Costs = root * objective.as_a_factor(sizes).astype(precision)
        self.root_by_end: _Costs = self.root[lengths, np.maximum(places - lengths, 0)]
        weight = objective.weight * (cases[places, ends].astype(precision) if isinstance(cases, np.ndarray) else cases)
        self.multiplying: _Costs = weight * costs.MULTIPLY_ADD * root
        sliced_bits = np.maximum(rank - objective.width, 0).astype(precision)
        penalty = 1 + sliced_bits * objective.penalty
        self.moving: _Costs = weight * costs.TENSOR_ENTRY * entries * penalty * objective.limbs(sizes).astype(precision)
        self.is_block = sizes <= MAX_BLOCK_SIZE
        self.best, self.best_by_end = np.empty_like(self.root), np.empty_like(self.root)

    def solve(self) -> float:
        """Fill in the least cost of every interval, shortest first, and return that of the whole."""
        as_blocks = self.moving + costs.BLOCK_OVERHEAD
        for length in range(1, self.count + 1):
            starts, ends = slice(self.count - length + 1), slice(length, None)
            cost = as_blocks[length, starts]
            if length > 1:
                merging = np.minimum.reduce(self.splits(length, starts, ends))
                merging += costs.MERGE_OVERHEAD - costs.BLOCK_OVERHEAD
                if length <= MAX_BLOCK_SIZE:
                    merging[self.is_block[length, starts]] = 0
                cost += merging
            self.best[length, starts] = self.best_by_end[length, ends] = cost
        return float(self.best[self.count, 0])

    def splits(self, length: int, start: int | slice, end: int | slice) -> _Costs:
        """Row k is the cost of an interval's children and their product, where the first has the length k + 1."""
        first, second = slice(1, length), slice(length - 1, 0, -1)
        splits = self.root[first, start] * self.root_by_end[second, end]
        splits *= self.multiplying[length, start]
        splits += self.best[first, start]
        splits += self.best_by_end[second, end]
        return splits

    def best_tree(self, order: list[int]) -> RankDecomposition:
        """Follow the cheapest splits down from the whole."""
        backwards: list[tuple[int, ...]] = []
        pending = [(self.count, 0)]
        while pending:
            length, start = pending.pop()
            end = start + length
            if self.is_block[length, start]:
                backwards.append(tuple(order[self.points[start] : self.points[end]]))
                continue
            first = 1 + int(self.splits(length, start, end).argmin())
            children = [(first, start), (length - first, start + first)]
            backwards.append(MERGE)
            # The more expensive child is contracted first, so that less is held in memory beside it.
            pending += sorted(children, key=self.best.__getitem__, reverse=True)
        return tuple(reversed(backwards))
