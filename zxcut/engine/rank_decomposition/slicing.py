"""Slicing: fix a few parities, and sum a narrower contraction over all their settings.

This is index slicing in tensor networks (Gray and Kourtis, arXiv:2002.01935). A bipartition loses a unit of rank when a
parity is fixed that one side passes to the other. That may be a single vertex, which then leaves the graph and only
changes signs at its neighbours. In a dense graph a vertex narrows just one tensor of a merge, but a longer parity
narrows two at once, and so halves its multiplications too. Every slice has the same graph, so one tree serves all.

A subtree that slicing hardly narrows is *slice-invariant*: its tensor on the whole graph holds that of every slice, so
it is contracted only once. No tensor within such a subtree may be wider than the sliced tree is.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from operator import xor
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.gf2 import (
    highest,
    low_bits,
    lowest,
    mask_of,
    ones,
    reduced_echelon,
    split_kernel,
    with_parity_as_vertex,
)
from zxcut.engine.rank_decomposition.tree import RankDecomposition, RankedTree, Subtree, subtrees, without

# Tensors narrower than the widest by this many bits are too small to matter to the choice.
_RANKS_CONSIDERED = 8
# Long parities are looked for in so many of the widest bipartitions, starting from each of the first few.
_BIPARTITIONS_INTERSECTED, _FIRST_BIPARTITIONS = 24, 3


class SlicedParity(NamedTuple):
    """A parity to fix. Unless it is just the `vertex`, it first takes that vertex's place, as a new last one."""

    parity: int
    vertex: int

    @property
    def is_vertex(self) -> bool:
        return self.parity == 1 << self.vertex

    def applied(self, adjacency: Sequence[int], tree: RankDecomposition) -> tuple[Sequence[int], RankDecomposition]:
        """The graph, and the tree of all but the sliced vertex."""
        if self.is_vertex:
            return adjacency, without(tree, self.vertex)
        return with_parity_as_vertex(adjacency, self.parity, self.vertex), tree


def best_slice(
    adjacency: Sequence[int], gadgets: int, tree: RankDecomposition, ranked: RankedTree, for_memory: bool
) -> SlicedParity:
    """The one that saves most work, or most of the largest tensors. No gadget can give up its place to a parity."""
    width = ranked.width

    def cost_of(ranks: Sequence[int]) -> float:
        cost = sum(ranked.tensor_costs(ranks))
        # The norm of the tensors' sizes is a smooth stand-in for the largest.
        return cost * math.sqrt(sum(4.0 ** (rank - width) for rank in ranks)) if for_memory else cost

    @cache
    def cost_if_narrowed(positions: tuple[int, ...]) -> float:
        ranks = ranked.ranks.copy()
        for position in positions:
            ranks[position] -= 1
        return cost_of(ranks)

    passed = _passed_across(adjacency, ranked)
    narrowed = _bipartitions_narrowed(adjacency, gadgets, ranked.nodes[-1].members, passed)
    by_cost = sorted(narrowed, key=lambda parity: cost_if_narrowed(tuple(narrowed[parity])))
    vertex = next((parity for parity in by_cost if parity.bit_count() == 1), 0)
    choice = SlicedParity(
        1 << (busiest := highest(vertex) if vertex else _busiest_at_widest_bipartition(adjacency, ranked)), busiest
    )
    least = cost_if_narrowed(tuple(narrowed.get(vertex, ())))
    # A longer parity can also raise the ranks between its vertices, so each is tried out.
    of_gadget = next((parity for parity in by_cost if parity.bit_count() > 1), 0)
    for parity in sorted({of_gadget, *_widely_passed(list(passed.values()), len(adjacency))}):
        if parity.bit_count() > 1 and (variables := parity & ~gadgets):
            for own in (SlicedParity(parity, vertex) for vertex in sorted({highest(variables), lowest(variables)})):
                nodes = subtrees(*own.applied(adjacency, tree))
                if (cost := cost_of([len(node.basis) for node in nodes])) < least:
                    least, choice = cost, own
    return choice


class _Passed(NamedTuple):
    """The parities of one side of a bipartition that the other side sees, in reduced echelon form."""

    side: int
    basis: list[int]


def _passed_across(adjacency: Sequence[int], ranked: RankedTree) -> dict[int, tuple[_Passed, _Passed]]:
    """For the position of each wide node, from the widest down, the parities of both of its sides."""
    present, too_narrow = ranked.nodes[-1].members, max(ranked.width - _RANKS_CONSIDERED, 0)
    passed = {}
    for position in sorted(range(len(ranked.nodes)), key=lambda position: -ranked.ranks[position]):
        if ranked.ranks[position] > too_narrow:
            inside = ranked.nodes[position].members
            inward = reduced_echelon([adjacency[vertex] & inside for vertex in ones(present ^ inside)])
            outward = reduced_echelon(ranked.nodes[position].basis)
            passed[position] = _Passed(present ^ inside, outward), _Passed(inside, inward)
    return passed


def _bipartitions_narrowed(
    adjacency: Sequence[int], gadgets: int, present: int, passed: dict[int, tuple[_Passed, _Passed]]
) -> dict[int, list[int]]:
    """For each single vertex, and each parity that a gadget has, the positions of the nodes whose rank it lowers."""
    narrowed: dict[int, list[int]] = {}
    for position, sides in passed.items():
        for side, basis in sides:
            by_lead = {highest(vector): vector for vector in basis}
            leads, parities = mask_of(by_lead), {vector for vector in basis if vector.bit_count() == 1}
            for gadget in ones(gadgets & side):
                row = adjacency[gadget] & present
                if row and not row & ~side and row == reduce(xor, map(by_lead.__getitem__, ones(row & leads)), 0):
                    parities.add(row)
            for parity in parities:
                narrowed.setdefault(parity, []).append(position)
    return narrowed


def _widely_passed(bipartitions: list[tuple[_Passed, _Passed]], size: int) -> Iterator[int]:
    """Short parities that many bipartitions pass on.

    Their spaces are intersected, from the widest down, while any is left.
    """
    for first in bipartitions[:_FIRST_BIPARTITIONS]:
        for _, common in first:
            for sides in bipartitions[:_BIPARTITIONS_INTERSECTED]:
                common = max((_intersection(common, basis, size) for _, basis in sides), key=len) or common
            yield min(reduced_echelon(common), key=int.bit_count)


def _intersection(first: list[int], second: list[int], size: int) -> list[int]:
    """A basis of it. Each vector of the first carries a copy of itself, which is what is left when the rest cancels."""
    tagged = [(vector << size) | vector for vector in first] + [vector << size for vector in second]
    return split_kernel(tagged, ~low_bits(size))[1]


def _busiest_at_widest_bipartition(adjacency: Sequence[int], ranked: RankedTree) -> int:
    """Where no single vertex helps, wear down the smaller side of the widest bipartition."""
    present = ranked.nodes[-1].members
    inside = ranked.nodes[ranked.ranks.index(ranked.width)].members
    outside = present ^ inside
    side = min(inside, outside, key=int.bit_count) if outside else inside
    other_side = present & ~side
    return max(ones(side), key=lambda vertex: (adjacency[vertex] & other_side).bit_count())


class InvariantSubtrees(NamedTuple):
    """A choice of slice-invariant subtrees: the largest of at most `rank`.

    `operations` is then the cost of all the slices, and `memory` the bytes of the tensors that are held between them.
    """

    rank: int
    operations: float
    memory: int


def invariant_positions(adjacency: Sequence[int], tree: RankDecomposition, sliced: int, rank: int) -> list[int]:
    """The positions in the tree of the roots of the slice-invariant subtrees of at most this rank."""
    if not sliced or not rank:
        return []
    width = max(len(node.basis) for node in subtrees(adjacency, tree))
    return _largest_within(subtrees(adjacency, tree, beyond=sliced), rank, width)


def best_invariant_subtrees(
    adjacency: Sequence[int], tree: RankDecomposition, sliced: int, ranked: RankedTree, exact: bool, room: int
) -> InvariantSubtrees:
    """The cheapest choice whose tensors take no more than `room` bytes."""
    slices, whole = 1 << sliced.bit_count(), RankedTree.of(adjacency, tree, ranked.objective, beyond=sliced)
    once, each = whole.operations_below(), ranked.operations_below()
    best = InvariantSubtrees(0, slices * each[-1], 0)
    for rank in range(1, ranked.width + 1 if sliced else 0):
        operations, memory = slices * each[-1], 0
        for position in _largest_within(whole.nodes, rank, ranked.width):
            reading = (
                costs.BLOCK_OVERHEAD + ranked.objective.weight * costs.GATHER_PHASE * 2.0 ** ranked.ranks[position]
            )
            operations += once[position] + slices * (reading - each[position])
            # Floats may run again, with perturbation.
            memory += whole.tensor_bytes(position, exact) * (1 if exact else 2)
        if memory <= room and operations < best.operations:
            best = InvariantSubtrees(rank, operations, memory)
    return best


def _largest_within(whole: Sequence[Subtree], rank: int, width: int) -> list[int]:
    """Merges other than the root."""
    fits: list[bool] = []
    for node in whole:
        fits.append(len(node.basis) <= width and all(fits[child] for child in node.children))
    positions, pending = [], list(whole[-1].children)
    while pending:
        node = whole[position := pending.pop()]
        if node.children and fits[position] and len(node.basis) <= rank:
            positions.append(position)
        else:
            pending += node.children
    return sorted(positions)
