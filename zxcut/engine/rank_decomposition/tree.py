"""Rank decompositions, and the work and memory that contracting along one takes.

A leaf of the tree is a *block* of up to ten vertices, which are summed by brute force so that Python does less for each
vertex. Every other node *merges* the two below it. The rest of the graph depends on a subtree through only r parities,
where r is the subtree's cut rank, so its tensor has 2^r entries. The largest r is the *width* of the tree. See Oum and
Seymour, "Approximating clique-width and branch-width" (2006).

`RankedTree` predicts the cost from the ranks, under an `Objective` that allows for what ranks do not show: exact
arithmetic, a `Batch` of runs, and the GHZ fraction.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import bit_matrix, combine, echelon, highest, low_bits, mask_of, split_kernel

Summary = TypeVar("Summary")

# A tree in postfix. A block lists its vertices, and MERGE joins the last two subtrees. Checkpoints store this form.
RankDecomposition = tuple[tuple[int, ...], ...]
MERGE: tuple[int, ...] = ()

MAX_BLOCK_SIZE = 10
# A first tree leaves room in its blocks, so that the search can move vertices into them.
FIRST_BLOCK_SIZE = 8

# With more flips than this, hardly a subtree is shared, and a search need not look for any.
_MAX_FLIPS_SEARCHED = 64

# Of an exact entry: the bits that its top limb holds, and those that a factor of a product may have in one limb.
_BITS_IN_TOP_LIMB, _BITS_IN_A_FACTOR = 42, 17
# Small integers take half the products or fewer, which is this share for each of the two factors.
_LEAST_SHARE_OF_A_FACTOR = 0.7

# Ranks are clipped here, far past anything that can run, so that costs fit a float.
MAX_RANK = 300

# The members of a subtree, and as few of them as pass on all its parities.
_Side = tuple[int, list[int]]
# A merge that could share fewer axes costs little either way.
_MIN_AXES = 6


def fold_tree(
    tree: RankDecomposition,
    of_block: Callable[[tuple[int, ...]], Summary],
    of_merge: Callable[[Summary, Summary], Summary],
) -> Summary:
    """Work up from the blocks to the root, in the order of the tree. `of_merge` takes the earlier child first."""
    stack: list[Summary] = []
    for node in tree:
        if node == MERGE:
            later, earlier = stack.pop(), stack.pop()
            stack.append(of_merge(earlier, later))
        else:
            stack.append(of_block(node))
    return stack[0]


def first_positions(tree: RankDecomposition) -> list[int]:
    """For each node, the position at which its subtree starts."""
    starts: list[int] = []
    for position, node in enumerate(tree):
        starts.append(starts[starts[-1] - 1] if node == MERGE else position)
    return starts


def vertices_of(tree: RankDecomposition) -> int:
    """The mask of the vertices in the tree's blocks."""
    return mask_of(vertex for block in tree for vertex in block)


def blocks_of(order: Sequence[int], size: int = FIRST_BLOCK_SIZE) -> list[tuple[int, ...]]:
    """An order of the vertices, in consecutive blocks."""
    return [tuple(order[start : start + size]) for start in range(0, len(order), size)]


def linear_tree(blocks: list[tuple[int, ...]]) -> RankDecomposition:
    """The tree that takes in one block after another."""
    nodes = blocks[:1]
    for block in blocks[1:]:
        nodes += [block, MERGE]
    return tuple(nodes)


def without(tree: RankDecomposition, vertex: int) -> RankDecomposition:
    """The tree with one vertex taken out. If that empties a block, its merge goes too."""
    nodes: list[tuple[int, ...]] = []

    def keep_block(block: tuple[int, ...]) -> bool:
        if rest := tuple(other for other in block if other != vertex):
            nodes.append(rest)
        return bool(rest)

    def keep_merge(has_earlier: bool, has_later: bool) -> bool:
        if has_earlier and has_later:
            nodes.append(MERGE)
        return has_earlier or has_later

    fold_tree(tree, keep_block, keep_merge)
    return tuple(nodes)


class Batch(NamedTuple):
    """Many runs of one tree, which differ only in the signs of some vertices' weights.

    Each of the `runs` negates a sum of the sets of vertices in `flips`, or any vertices if that is None. Runs that
    agree on a subtree share its tensor, so a good tree for a batch takes in late the vertices on which they differ.
    This is the multi-tensor contraction of Kalachev, Panteleev and Yung (arXiv:2108.05665).
    """

    runs: int = 1
    flips: tuple[int, ...] | None = None

    def cases(self, members: int) -> int:
        """An upper bound on how many different tensors these vertices have, over all the runs."""
        if self.flips is None:
            return self.runs
        return min(self.runs, 1 << len(echelon(flip & members for flip in self.flips)))

    def cases_of_intervals(self, order: list[int], points: NDArray[np.intp]) -> NDArray[np.float64] | float:
        """Entry (i, j) is for the vertices between two points of an order. Flips are taken to be independent."""
        if not self.flips or len(self.flips) > _MAX_FLIPS_SEARCHED:
            return self.runs
        is_flipped = bit_matrix(self.flips, max(max(order) + 1, max(self.flips).bit_length()))[:, order]
        touched = np.pad(is_flipped, ((0, 0), (1, 0))).cumsum(axis=1)[:, points]
        counts = (touched[:, None, :] > touched[:, :, None]).sum(axis=0)
        cases: NDArray[np.float64] = np.minimum(np.ldexp(1.0, counts), self.runs)
        return cases


SINGLE = Batch()


@dataclass(frozen=True)
class Objective:
    """What a search minimises: the predicted work on tensors. It changes the choice of a tree, and never a value.

    `weight` scales all that work. A tensor pays `penalty` for each bit of rank over `width`, since it will have to be
    sliced. An exact entry has about `bits_per_vertex` for each vertex below it, and that is None for floats.
    `precision` is the limbs of a fixed-point entry, or 0. `ghz_fraction` is what `ghz_fraction_of` measures; the
    dynamic programming of `intervals` ignores it.
    """

    weight: float = 1
    width: int = 64
    ghz_fraction: float = 0
    batch: Batch = SINGLE
    penalty: float = costs.PENALTY_PER_SLICED_BIT
    bits_per_vertex: float | None = None
    precision: int = 0

    def limbs(self, vertices: NDArray[np.intp]) -> NDArray[Any]:
        """Those of the tensors of these numbers of vertices."""
        if self.precision:
            return np.full_like(vertices, 2 * self.precision)  # a product, before it is rounded
        return 1 + np.ceil(np.maximum((self.bits_per_vertex or 0) * vertices - _BITS_IN_TOP_LIMB, 0) / costs.LIMB_BITS)

    def as_a_factor(self, vertices: NDArray[np.intp]) -> NDArray[Any]:
        """By how much each multiplies the work of a product, where it needs more limbs than it does at rest."""
        if self.bits_per_vertex is None:
            return np.full_like(vertices, self.precision or 1)
        return np.maximum(self.bits_per_vertex * vertices / _BITS_IN_A_FACTOR, _LEAST_SHARE_OF_A_FACTOR)


@dataclass(frozen=True)
class Subtree:
    """One node of a rank decomposition. The length of its basis is its cut rank.

    `basis` spans the parities that the vertices in `members` pass to the others. `children` are positions.
    """

    members: int
    basis: list[int]
    children: tuple[int, ...]


def subtrees(adjacency: Sequence[int], tree: RankDecomposition, beyond: int = 0) -> list[Subtree]:
    """One entry for each node of the tree, in the same order. Parities are also passed to the vertices `beyond` it."""
    present = vertices_of(tree) | beyond
    nodes: list[Subtree] = []

    def add(members: int, rows: list[int], children: tuple[int, ...]) -> int:
        outside = present ^ members
        basis = echelon(row & outside for row in rows)
        nodes.append(Subtree(members, list(basis.values()), children))
        return len(nodes) - 1

    def add_block(block: tuple[int, ...]) -> int:
        return add(mask_of(block), [adjacency[vertex] for vertex in block], ())

    def add_merge(earlier: int, later: int) -> int:
        left, right = nodes[earlier], nodes[later]
        return add(left.members | right.members, left.basis + right.basis, (earlier, later))

    fold_tree(tree, add_block, add_merge)
    return nodes


def entries_cost(rank: int, ghz_fraction: float) -> float:
    """The operations of making and using a tensor of this rank. GHZ triples make it need more transforms."""
    return costs.TENSOR_ENTRY * (1 + ghz_fraction) * 2.0 ** min(rank, MAX_RANK)


def multiply_adds(ranks: Sequence[int], ghz_fraction: float) -> float:
    """The multiplications of a merge whose three tensors have these ranks. An axis lies in two, or in all three."""
    most_in_all_three = sum(ranks) - 2 * max(ranks)
    return costs.power_of_two(min(sum(ranks) - ghz_fraction * most_in_all_three, 3 * MAX_RANK) / 2)


@dataclass(frozen=True)
class RankedTree:
    """A rank decomposition with the cut rank of each node, and the operations and memory that follow from them.

    The ranks are the very sizes of the tensors that a run makes, so a plan's width and memory need no trial run.
    """

    nodes: list[Subtree]
    ranks: list[int]
    objective: Objective

    @staticmethod
    def of(adjacency: Sequence[int], tree: RankDecomposition, objective: Objective, beyond: int = 0) -> "RankedTree":
        nodes = subtrees(adjacency, tree, beyond)
        return RankedTree(nodes, [len(node.basis) for node in nodes], objective)

    def in_batch(self, batch: Batch) -> "RankedTree":
        return replace(self, objective=replace(self.objective, batch=batch))

    @property
    def width(self) -> int:
        return max(self.ranks)

    @cached_property
    def operations(self) -> float:
        """The predicted cost of compiling the tree and running it."""
        return self.operations_below()[-1]

    def operations_below(self) -> list[float]:
        """For each node, those of its subtree."""
        totals: list[float] = []
        for_limbs = costs.fixed_point_node(self.objective.precision)
        for node, own in zip(self.nodes, self.tensor_costs(self.ranks), strict=True):
            overhead = (costs.MERGE_OVERHEAD if node.children else costs.BLOCK_OVERHEAD) + for_limbs
            totals.append(self.objective.weight * own + overhead + sum([totals[child] for child in node.children]))
        return totals

    def tensor_costs(self, ranks: Sequence[int]) -> list[float]:
        """The work on each node's tensors, were the nodes to have these ranks."""
        ghz_fraction, (cases, limbs, as_factor) = self.objective.ghz_fraction, self._multiples
        tensor_costs = []
        for position, (node, rank) in enumerate(zip(self.nodes, ranks, strict=True)):
            cost = limbs[position] * entries_cost(rank, ghz_fraction)
            if node.children:
                earlier, later = node.children
                products = multiply_adds((rank, ranks[earlier], ranks[later]), ghz_fraction)
                cost += costs.MULTIPLY_ADD * products * as_factor[earlier] * as_factor[later]
            tensor_costs.append(cases[position] * cost)
        return tensor_costs

    def tensor_bytes(self, position: int, exact: bool) -> int:
        cases, limbs, _ = self._multiples
        return cases[position] * costs.tensor_bytes(self.ranks[position], exact, int(limbs[position]))

    def peak_bytes(self, exact: bool) -> int:
        """The tensors that are held at once, with the copy that a gather or a product makes."""
        held: list[int] = []
        peak, as_factor = 0, self._multiples[2]
        for position, node in enumerate(self.nodes):
            size = self.tensor_bytes(position, exact)
            if node.children:
                operands = held.pop(), held.pop()
                others = sum(held)
                # Beside the operands: a copy of one, or else the result and a partial product of half its size.
                while_multiplying = others + sum(operands) + max(*operands, size * 3 // 2)
                while_gathering_result = others + 2 * size
                peak = max(peak, while_multiplying, while_gathering_result)
                if exact and min(as_factor[child] for child in node.children) > 1:  # both are split into more limbs
                    split = sum(map(self._bytes_as_a_factor, node.children))
                    peak = max(peak, others + split + max(*operands, size * 3 // 2))
            held.append(size)
        return max(peak, held[0])

    def _bytes_as_a_factor(self, position: int) -> int:
        cases, _, as_factor = self._multiples
        return cases[position] * costs.tensor_bytes(self.ranks[position], True, math.ceil(as_factor[position]))

    @cached_property
    def _multiples(self) -> tuple[list[int], list[float], list[float]]:
        """For each node, its number of tensors in a batch, its limbs, and what it makes of a product."""
        objective, sizes = self.objective, np.array([node.members.bit_count() for node in self.nodes])
        cases = [objective.batch.cases(node.members) for node in self.nodes]
        return cases, objective.limbs(sizes).tolist(), objective.as_a_factor(sizes).tolist()


def ghz_fraction_of(adjacency: Sequence[int], tree: RankDecomposition) -> float:
    """How many axes lie in all three tensors of a merge, as a fraction of the most that their ranks allow.

    The two sides of a merge and the rest of the graph share Bell pairs and GHZ triples (Bravyi, Fattal and Gottesman,
    arXiv:quant-ph/0504208). A GHZ triple is a batch axis of the matrix product, and costs far less than three Bell
    pairs with the same ranks. Noise makes many, and a unitary circuit few. Ranks cannot tell the two apart, so the
    fraction is measured on the larger merges of one tree, and stands for the graph.
    """
    present, size = vertices_of(tree), len(adjacency)
    shared = possible = 0

    def side(members: int, vertices: Sequence[int]) -> tuple[_Side, list[int]]:
        """Also returns a basis of the sums of the vertices that pass nothing on."""
        tagged = (((adjacency[vertex] & present & ~members) << size) | (1 << vertex) for vertex in vertices)
        independent, kernel = split_kernel(tagged, ~low_bits(size))
        return (members, [highest(vector & low_bits(size)) for vector in independent]), kernel

    def of_merge(earlier: _Side, later: _Side) -> _Side:
        nonlocal shared, possible
        both, unseen = side(earlier[0] | later[0], earlier[1] + later[1])
        ranks = [len(own[1]) for own in (earlier, later, both)]
        if (most := sum(ranks) - 2 * max(ranks)) >= _MIN_AXES:
            possible += most
            shared += len(unseen) - _rank_of_commutators(adjacency, unseen, earlier[0])
        return both

    fold_tree(tree, lambda block: side(mask_of(block), block)[0], of_merge)
    return shared / max(possible, 1)


def _rank_of_commutators(adjacency: Sequence[int], stabilisers: list[int], part: int) -> int:
    """Of some stabilisers of the graph state, given by their X parts, once they are cut down to a part of the vertices.

    Each Bell pair between the two sides of a merge adds two to it, and a GHZ triple nothing.
    """
    halves = [(x & part, combine(adjacency, x) & part) for x in stabilisers]
    rows = (
        mask_of(place for place, (x, z) in enumerate(halves) if ((own_x & z) ^ (own_z & x)).bit_count() & 1)
        for own_x, own_z in halves
    )
    return len(echelon(rows))
