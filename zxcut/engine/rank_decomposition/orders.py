"""Orders of a graph's vertices, from which the search for a rank decomposition starts.

Each aims to keep the cut ranks of its intervals low. `greedy_order` works on the ranks directly. `elimination_order` is
the least-degree heuristic for tree decompositions (Bodlaender and Koster, "Treewidth computations I: upper bounds",
2010). Both do better on a sparse graph, which `sparsified` provides.
"""

import heapq
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from zxcut.algebra.gf2 import echelon, low_bits, ones
from zxcut.engine.rank_decomposition.tree import FIRST_BLOCK_SIZE, MAX_BLOCK_SIZE, MERGE, RankDecomposition

# In choosing the next vertex, one vector shared with another vertex outweighs this many edges.
_EDGES_PER_SHARED_VECTOR = 64
# In a graph of more than the first many vertices, only so many that changed last are scored, to keep the time linear.
_ALL_CONSIDERED, _RECENT_CONSIDERED = 500, 48
_PIVOTS_CONSIDERED = 8
# Degrees are stretched at random by up to this share, so that restarts differ.
_DEGREE_NOISE = 0.25
# That of any Pauli channel on two qubits.
_MAX_BLOCK_RANK = 4

_MAX_PASSES = 6
# A pass that removes less than one edge for this many vertices is the last.
_VERTICES_PER_EDGE_REMOVED = 20


def greedy_order(adjacency: Sequence[int], rng: random.Random) -> list[int]:
    """Take next the vertex that raises the cut rank least, and among those the one that most frees the others.

    Each vertex keeps its unit vector and its row, modulo the span of those of the vertices already taken. Taking it
    lowers the rank by one and raises it by the dimension of the pair.
    """
    shuffled = list(range(len(adjacency)))
    rng.shuffle(shuffled)
    remainder = _Remainder(adjacency, shuffled)
    considered = len(adjacency) if len(adjacency) <= _ALL_CONSIDERED else _RECENT_CONSIDERED
    order: list[int] = []
    while remainder.left:
        if remainder.not_raising:
            chosen = remainder.least_raising()
        else:
            candidates = list(islice(reversed(remainder.left), considered if order else 1))
            chosen = _most_freeing(candidates, remainder.units, remainder.rows)
        remainder.take(chosen)
        order.append(chosen)
    return order


class _Remainder:
    """The vertices `left`, of which the last changed most recently, and their vectors modulo those taken.

    The vectors are held by columns too, so that a step touches only those that it changes.
    """

    def __init__(self, adjacency: Sequence[int], shuffled: list[int]) -> None:
        self.left = dict.fromkeys(shuffled)
        self.not_raising = {vertex: None for vertex in shuffled if not adjacency[vertex]}
        self.units, self.rows = [1 << vertex for vertex in range(len(adjacency))], list(adjacency)
        self._unit_columns, self._row_columns = self.units.copy(), self.rows.copy()
        self._untaken = low_bits(len(adjacency))

    def least_raising(self) -> int:
        waiting = list(islice(reversed(self.not_raising), _RECENT_CONSIDERED))
        return next((vertex for vertex in waiting if not self.units[vertex] and not self.rows[vertex]), waiting[0])

    def take(self, vertex: int) -> None:
        units, rows, left = self.units, self.rows, self.left
        del left[vertex]
        self.not_raising.pop(vertex, None)
        changed = self._divide_by(units[vertex]) | self._divide_by(rows[vertex])
        self._untaken ^= 1 << vertex
        is_local = changed.bit_count() <= _RECENT_CONSIDERED
        for other in ones(changed & self._untaken):
            unit, row = units[other], rows[other]
            if not unit or not row or unit == row:
                self.not_raising[other] = None
            elif is_local:
                left[other] = left.pop(other)
        if not is_local:  # the change says nothing of what is near, so those that are next in time stand for it
            for other in (vertex - 1, vertex + 1):
                if other in left:
                    left[other] = left.pop(other)

    def _divide_by(self, vector: int) -> int:
        """Returns the vertices that changed. The coordinate to lose is one that few vectors have."""
        if not vector:
            return 0
        unit_columns, row_columns, untaken = self._unit_columns, self._row_columns, self._untaken
        coordinates = ones(vector)
        lost = min(coordinates[:_PIVOTS_CONSIDERED], key=lambda own: (row_columns[own] & untaken).bit_count())
        changed = 0
        for vectors, columns in ((self.units, unit_columns), (self.rows, row_columns)):
            if holders := columns[lost] & untaken:
                changed |= holders
                for holder in ones(holders):
                    vectors[holder] ^= vector
                for coordinate in coordinates:
                    columns[coordinate] ^= holders
        return changed


def _most_freeing(candidates: list[int], all_units: list[int], all_rows: list[int]) -> int:
    units, rows = [all_units[vertex] for vertex in candidates], [all_rows[vertex] for vertex in candidates]
    sums = list(map(int.__xor__, units, rows))
    shared = Counter(units + rows + sums)
    scores = [
        _EDGES_PER_SHARED_VECTOR * (shared[unit] + shared[row] + shared[both]) - min(row.bit_count(), both.bit_count())
        for unit, row, both in zip(units, rows, sums, strict=True)
    ]
    return candidates[scores.index(max(scores))]


def elimination_order(adjacency: Sequence[int], rng: random.Random) -> list[int]:
    """The leaves of the tree that eliminating vertices by least degree builds. It suits sparse graphs."""
    return [vertex for block in elimination_tree(adjacency, rng) for vertex in block]


def elimination_tree(adjacency: Sequence[int], rng: random.Random) -> RankDecomposition:
    """A vertex's parent is its neighbour that is eliminated next. It follows its subtrees, the largest first."""
    neighbours_then = _eliminated(adjacency, rng)
    time_of = {vertex: time for time, vertex in enumerate(neighbours_then)}
    below: dict[int | None, list[_Growing]] = defaultdict(list)
    for vertex, neighbours in neighbours_then.items():
        parent = min(neighbours, key=time_of.__getitem__, default=None)
        below[parent].append(_joined([*below.pop(vertex, []), _Growing([], [vertex])]))
    nodes, loose = _joined(below[None])
    return tuple(nodes + [tuple(loose)] * bool(loose) + [MERGE] * bool(nodes and loose))


class _Growing(NamedTuple):
    """A tree, and some later vertices that do not yet fill a block."""

    nodes: list[tuple[int, ...]]
    loose: list[int]


def _joined(parts: list[_Growing]) -> _Growing:
    (nodes, loose), *others = sorted(parts, key=lambda part: (len(part.nodes), len(part.loose)), reverse=True)
    for its_nodes, its_loose in others:
        if its_nodes or len(loose) + len(its_loose) > FIRST_BLOCK_SIZE:
            nodes += [tuple(loose)] * bool(loose) + [MERGE] * bool(nodes and loose)
            nodes += its_nodes + [MERGE] * bool(its_nodes)
            loose = []
        loose += its_loose
    return _Growing(nodes, loose)


def _eliminated(adjacency: Sequence[int], rng: random.Random) -> dict[int, list[int]]:
    """For each vertex, in the order of elimination, its neighbours at that time."""
    rows = dict(enumerate(adjacency))
    noise = {vertex: 1 + _DEGREE_NOISE * rng.random() for vertex in rows}
    queue = [(row.bit_count() * noise[vertex], vertex) for vertex, row in rows.items()]
    heapq.heapify(queue)
    neighbours_then: dict[int, list[int]] = {}
    while queue:
        score, vertex = heapq.heappop(queue)
        if vertex not in rows or score != rows[vertex].bit_count() * noise[vertex]:
            continue  # a later entry has replaced this one
        row, bit = rows.pop(vertex), 1 << vertex
        neighbours_then[vertex] = ones(row)
        for other in neighbours_then[vertex]:
            rows[other] = (rows[other] | row) ^ bit ^ (1 << other)
            heapq.heappush(queue, (rows[other].bit_count() * noise[other], other))
    return neighbours_then


def narrow_blocks(adjacency: Sequence[int]) -> list[tuple[int, ...]]:
    """The vertices in their own order, split so that the ranks of the blocks are low.

    The phase terms of one noise channel are neighbours in that order, and span little, so they mostly come out as one
    block.
    """
    cheapest: list[tuple[float, int]] = [(0, 0)]  # for each end, the cost up to it and the start of the last block
    for end in range(1, len(adjacency) + 1):
        choices = []
        for start in range(max(end - MAX_BLOCK_SIZE, 0), end):
            outside = ~(low_bits(end) ^ low_bits(start))
            rank = len(echelon(row & outside for row in adjacency[start:end]))
            if rank <= _MAX_BLOCK_RANK:
                choices.append((cheapest[start][0] + 1 + rank, start))
        cheapest.append(min(choices))
    blocks, end = [], len(adjacency)
    while end:
        start = cheapest[end][1]
        blocks.append(tuple(range(start, end)))
        end = start
    return blocks[::-1]


def sparsified(adjacency: Sequence[int]) -> list[int]:
    """A graph with fewer edges and the same cut ranks, so that any tree for it is as good for the original.

    Reduction hides a circuit's geometry behind many edges. Local complementations and pivots change no cut rank (Oum,
    "Rank-width and vertex-minors", 2005), and a few passes of every one that removes edges bring much of it back.
    """
    rows = list(adjacency)
    for _ in range(_MAX_PASSES):
        removed = sum(
            _complement_if_sparser(rows, vertex) or _pivot_if_sparser(rows, vertex) for vertex in range(len(rows))
        )
        if _VERTICES_PER_EDGE_REMOVED * removed < len(rows):
            break
    return rows


def _complement_if_sparser(rows: list[int], vertex: int) -> int:
    """Returns the number of edges removed. Toggling some pairs removes those that are edges, and adds the others."""
    degree = rows[vertex].bit_count()
    pairs = degree * (degree - 1) // 2
    twice_the_edges = _edges(rows, rows[vertex], rows[vertex])
    if twice_the_edges <= pairs:
        return 0
    _complement(rows, vertex)
    return twice_the_edges - pairs


def _pivot_if_sparser(rows: list[int], vertex: int) -> int:
    """Returns the number of edges removed. Each edge is tried from its end of lower degree."""
    degree = rows[vertex].bit_count()
    for other in ones(rows[vertex]):
        if rows[other].bit_count() < degree:
            continue
        first, second = rows[vertex] ^ (1 << other), rows[other] ^ (1 << vertex)
        common = first & second
        only_first, only_second = first ^ common, second ^ common
        # A pivot toggles every pair that lies in two different ones of those three groups.
        pairs = only_first.bit_count() * second.bit_count() + common.bit_count() * only_second.bit_count()
        edges = _edges(rows, only_first, second) + _edges(rows, common, only_second)
        if 2 * edges > pairs:
            for centre in (vertex, other, vertex):
                _complement(rows, centre)
            return 2 * edges - pairs
    return 0


def _edges(rows: list[int], sources: int, targets: int) -> int:
    return sum([(rows[source] & targets).bit_count() for source in ones(sources)])


def _complement(rows: list[int], vertex: int) -> None:
    row = rows[vertex]
    for neighbour in ones(row):
        rows[neighbour] ^= row ^ (1 << neighbour)
