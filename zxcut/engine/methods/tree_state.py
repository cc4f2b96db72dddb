"""Sampling from a tree tensor network, which takes time linear in the qubits where the width is bounded.

`open_network` writes a state as a network with an open vertex for each independent wire. A phase that the outcome fixes
changes no probability, so it is dropped, which often lets much more reduce.

`tree_state` contracts that network once. A subtree's tensor depends on the outcomes of its open vertices, but all those
tensors lie in a space of at most 2^rank dimensions. An orthonormal basis for each node gives the state as a tree of
isometries (Shi, Duan and Vidal, arXiv:quant-ph/0511070). Its norm is checked, and a state that rounding has spoilt is
not returned.

`draw_from` sends all shots down the tree together, by the perfect sampling of Ferris and Vidal (arXiv:1201.3974). Every
draw is from an exact conditional, so shots are independent.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import (
    CONSTANT,
    Bits,
    echelon,
    highest,
    is_spanned,
    mask_of,
    ones,
)
from zxcut.algebra.rounding import log2
from zxcut.algebra.scalar import Scalar, scaled
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.engine.pathsum.network import Network, network_of
from zxcut.engine.pathsum.path_sum import (
    PathSum,
)
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.rank_decomposition.tree import MAX_RANK, RankDecomposition, RankedTree
from zxcut.engine.tensors.block import Block
from zxcut.engine.tensors.index import span
from zxcut.engine.tensors.merge import Merge
from zxcut.engine.tensors.program import Merging, Program
from zxcut.engine.tensors.tensor import Reals, Tensor
from zxcut.engine.tensors.workspace import Array, OverBudgetError, Workspace

# A direction this much shorter than the longest is taken to be rounding.
_NEGLIGIBLE_DIRECTION = 1e-13
# Relative. What is left out is orthogonal to what is kept, so it shows in the norm.
_NORM_TOLERANCE = 1e-10
# The tensor, and what LAPACK and numpy make of it.
_COPIES_IN_SVD = 8

# Shots are drawn in lots whose arrays take about this many bytes, so that they stay in the cache; but not in tiny lots.
_LOT_BYTES, _MIN_LOT = 1 << 23, 256


class OpenNetwork(NamedTuple):
    """An outcome has a bit for each of `vertices`, and its amplitude is the network's value with signs from those bits.

    A 1 negates the second weight of its vertex. But for a vertex in `fixed`, the bit is the vertex's own value. Wire i
    is the sum of the outcome's bits that `wires[i]` has, counted from 1, with bit 0 for the constant.
    """

    network: Network
    scalar: Scalar
    vertices: list[int]
    fixed: int
    wires: list[int]


def open_network(builder: PathSumBuilder, qubits: int) -> OpenNetwork:
    """The open network of a builder's state. The builder must have been compacted, and is left as it is.

    Wires past the qubits are scratch, and end in 0.
    """
    path_sum, wires = builder.path_sum.copy(), builder.wires[:qubits]
    for scratch in filter(None, builder.wires[qubits:]):
        path_sum.constrain(scratch)
    must_reduce = any(builder.wires[qubits:])
    while _drop_fixed_phases(path_sum, wires) or must_reduce:
        wires, must_reduce = reduce_path_sum(path_sum, wires), False
    basis, sums = _basis_of(wires)
    single = mask_of(highest(parity) for parity in basis if parity.bit_count() == 1)
    for variable in ones(single):
        path_sum.neighbours[variable] &= ~single
    # [parity = y] is half the sum over a new bit g of (-1)^(g (parity + y)): a gadget, but with the weights 1 and 1.
    path_sum.phase_terms |= dict.fromkeys(basis, 0)
    network = network_of(path_sum)
    vertex_of = {phase_term: vertex for vertex, phase_term in enumerate(path_sum.phase_terms)}
    vertices = [vertex_of[parity] for parity in basis]
    opened = mask_of(vertices)
    scalar = scaled(path_sum.scalar, -2 * (opened & network.gadgets).bit_count())
    return OpenNetwork(
        replace(network, gadgets=network.gadgets & ~opened), scalar, vertices, opened & ~network.gadgets, sums
    )


def _drop_fixed_phases(path_sum: PathSum, wires: list[int]) -> bool:
    """Returns whether there were any."""
    spanned = echelon(sorted((wire & ~CONSTANT for wire in wires), key=int.bit_count))
    kept = {
        phase_term: eighths
        for phase_term, eighths in path_sum.phase_terms.items()
        if not is_spanned(phase_term, spanned)
    }
    has_dropped, path_sum.phase_terms = len(kept) < len(path_sum.phase_terms), kept
    return has_dropped


def _basis_of(wires: list[int]) -> tuple[list[int], list[int]]:
    """Independent parities among the wires', the shortest that there are, and each wire as a sum of them."""
    basis: list[int] = []
    sums = [wire & CONSTANT for wire in wires]
    spanned: dict[int, tuple[int, int]] = {}  # by its bit length, a vector and the members of the basis that sum to it
    for place in sorted(range(len(wires)), key=lambda place: (wires[place] >> 1).bit_count()):
        rest, members = wires[place] & ~CONSTANT, 0
        while (lead := rest.bit_length()) in spanned:
            rest, members = rest ^ spanned[lead][0], members ^ spanned[lead][1]
        if rest:
            basis.append(wires[place] & ~CONSTANT)
            spanned[lead], members = (rest, members | (1 << len(basis))), 1 << len(basis)
        sums[place] |= members
    return basis, sums


@dataclass
class Node:
    """A basis of the states of some open vertices, as the columns of `basis`.

    A leaf has a row for each outcome of its `bits`, the first of them lowest. Any other node has a row for each pair of
    its two children's columns, and its first child has the fewer open vertices.
    """

    basis: Array
    opened: int
    bits: Sequence[int] = ()
    children: tuple["Node", ...] = ()

    @property
    def dimension(self) -> int:
        return int(self.basis.shape[1])


class _OverSpentError(Exception):
    pass


def tree_state(state: OpenNetwork, tree: RankDecomposition, shots: int, budget: float, memory: int) -> Node | None:
    """The root of the state's tree of isometries.

    It is None if that would take more than `budget` operations, drawing the shots included, or more than `memory`
    bytes.
    """
    builder = _Builder(state, shots, budget, memory)
    try:
        return builder.root(Program(state.network, tree, exact=False))
    except (_OverSpentError, OverBudgetError):
        return None


def most_operations(state: OpenNetwork, ranked: RankedTree, shots: int) -> float:
    """A bound on the operations. Most states need far fewer dimensions than their ranks allow."""
    opened, total = mask_of(state.vertices), 0.0
    dimensions: list[float] = []
    for node, rank in zip(ranked.nodes, ranked.ranks, strict=True):
        rows = (
            math.prod(dimensions[child] for child in node.children)
            if node.children
            else 2.0 ** (opened & node.members).bit_count()
        )
        entries = costs.power_of_two(min(rank, MAX_RANK))
        dimensions.append(min(rows, entries))
        total += costs.tree_state_node(rows, entries) + shots * costs.tree_state_draw(rows, dimensions[-1])
    return total + ranked.operations


class _Builder:
    def __init__(self, state: OpenNetwork, shots: int, budget: float, memory: int) -> None:
        self._state, self._shots, self._budget = state, shots, budget
        self._bit_of = {vertex: bit for bit, vertex in enumerate(state.vertices)}
        self._workspace = Workspace(memory)

    def root(self, program: Program) -> Node | None:
        held: list[tuple[Tensor, Node | None]] = []
        for step in program.steps:
            if isinstance(step, Block):
                held.append(self._leaf(step))
            else:
                assert isinstance(step, Merging), "nothing is sliced, so nothing is kept"
                later, earlier = held.pop(), held.pop()
                held.append(self._merged(step.merge, *((later, earlier) if step.later_is_larger else (earlier, later))))
        [(tensor, node)] = held
        mantissa, exponent = (tensor.scalar() * self._state.scalar).frexp()
        log2_norm = log2(abs(mantissa)) + exponent
        return node if abs(log2_norm) < _NORM_TOLERANCE else None

    def _leaf(self, block: Block) -> tuple[Tensor, Node | None]:
        places = [place for place, vertex in enumerate(block.vertices) if vertex in self._bit_of]
        if not places:
            return block.tensor(None, self._workspace), None
        self._spend(1 << len(places), 1 << block.index.rank)
        tensor = block.tensor(span([1 << place for place in places]).astype(np.uint16), self._workspace)
        basis = self._compressed(tensor)
        for bit, place in enumerate(places):
            # Its values are half the sum and difference of its signs.
            if (self._state.fixed >> block.vertices[place]) & 1:
                plus, minus = basis.reshape(-1, 2, 1 << bit, basis.shape[1]).swapaxes(0, 1)
                plus[...], minus[...] = (plus + minus) * math.sqrt(0.5), (plus - minus) * math.sqrt(0.5)
                tensor.sqrt2_power -= 1
        return tensor, Node(basis, len(places), [self._bit_of[block.vertices[place]] for place in places])

    def _merged(
        self, merge: Merge, large: tuple[Tensor, Node | None], small: tuple[Tensor, Node | None]
    ) -> tuple[Tensor, Node | None]:
        nodes = [node for _, node in (large, small) if node is not None]
        rows = math.prod(node.dimension for node in nodes)
        self._spend(rows, 1 << merge.index.rank, rows * (merge.cost + merge.product.cost))
        if len(nodes) < 2:
            tensor = merge.apply(large[0], small[0], self._workspace)
            for node in nodes:
                if rows > 1 << merge.index.rank or not merge.index.rank:
                    node.basis = node.basis @ self._compressed(tensor)
            return tensor, nodes[0] if nodes else None
        tensor, (first, second) = merge.apply(large[0], small[0], self._workspace, picks=None), nodes
        basis = self._compressed(tensor)
        if first.opened > second.opened:
            basis = basis.reshape(first.dimension, second.dimension, -1).swapaxes(0, 1).reshape(rows, -1)
            first, second = second, first
        return tensor, Node(basis, first.opened + second.opened, children=(first, second))

    def _compressed(self, tensor: Tensor) -> Array:
        """Replace the tensor's samples by as few as span them. Returns the old as orthonormal sums of the new."""
        workspace = self._workspace
        basis, lengths, directions = np.linalg.svd(tensor.data[0, 0], full_matrices=False)
        kept = max(int(np.count_nonzero(lengths > _NEGLIGIBLE_DIRECTION * lengths[0])), 1)
        data = workspace.take(1, 1, kept, tensor.data.shape[3])
        np.multiply(directions[:kept], lengths[:kept, None], out=data[0, 0])
        tensor.replace_data(data, workspace)
        basis = np.ascontiguousarray(basis[:, :kept])
        workspace.budget -= basis.nbytes
        workspace.operations += self._shots * costs.tree_state_draw(len(basis), kept)
        return basis

    def _spend(self, rows: int, entries: int, on_merging: float = 0) -> None:
        """Before a tensor of this shape is made and compressed."""
        workspace = self._workspace
        workspace.operations += costs.tree_state_node(rows, entries)
        if workspace.operations + on_merging > self._budget:
            raise _OverSpentError
        if _COPIES_IN_SVD * costs.ENTRY_BYTES * rows * entries > workspace.room:
            raise OverBudgetError


def draw_from(root: Node, shots: int, rng: np.random.Generator, memory: int) -> Iterator[Bits]:
    """Lots of shots, each with a row for each open vertex."""
    widest, held = _sizes(root)
    lot = max(_LOT_BYTES // (costs.ENTRY_BYTES * widest), _MIN_LOT)
    lot = max(min(lot, memory // (costs.ENTRY_BYTES * (4 * widest + held))), 1)
    for start in range(0, shots, lot):
        bits = np.empty((root.opened, min(lot, shots - start)), np.uint8)
        _descend(root, np.ones((bits.shape[1], 1), np.complex128), bits, rng)
        yield bits


def _sizes(root: Node) -> tuple[int, int]:
    """The entries for each shot: of the largest array, and at most of those that wait for a larger child."""
    nodes = [root]
    for node in nodes:
        nodes += node.children
    return max(len(node.basis) for node in nodes), sum(node.children[0].dimension for node in nodes if node.children)


def _descend(node: Node, states: Array, bits: Bits, rng: np.random.Generator) -> list[tuple[Node, Array]]:
    """Fill in the bits below a node, to which each shot brings a pure state in the node's basis.

    The smaller child is entangled with the larger, but its outcomes have the same probabilities if the larger is first
    measured in its own basis. Its outcome then leaves the larger child a pure state again. Only smaller children are
    recursed into, so the recursion is never deep.

    Returns the path down the larger children, each with the amplitudes of what was drawn in its smaller one; or at the
    end, in the leaf itself.
    """
    path, shots = [], np.arange(len(states))
    while node.children:
        smaller, larger = node.children
        joint = (states @ node.basis.T).reshape(len(states), smaller.dimension, larger.dimension)
        measured = _choices(_squares(joint).sum(axis=1), rng) if smaller.dimension > 1 else None
        own = np.ones((len(states), 1), np.complex128) if measured is None else joint[shots, :, measured]
        drawn = _amplitudes(_descend(smaller, _normalised(own), bits, rng))
        path.append((node, drawn))
        node, states = larger, _normalised((drawn[:, None, :] @ joint)[:, 0])
    outcomes = _choices(_squares(states @ node.basis.T), rng)
    for place, bit in enumerate(node.bits):
        bits[bit] = (outcomes >> place) & 1
    return [*path, (node, node.basis[outcomes])]


def _amplitudes(path: list[tuple[Node, Array]]) -> Array:
    """For each shot, up to a factor, those of its outcome in each column of the basis at the top of a path."""
    *upper, (_, amplitudes) = path
    for node, of_smaller in reversed(upper):
        pairs = of_smaller[:, :, None] * amplitudes[:, None, :]
        amplitudes = _normalised(pairs.reshape(len(pairs), -1) @ node.basis)
    return amplitudes


def _choices(weights: Reals, rng: np.random.Generator) -> NDArray[np.intp]:
    """A column for each row, with a probability in proportion to its weight."""
    cumulative = np.cumsum(weights, axis=1)
    thresholds = (1 - rng.random(len(weights))) * cumulative[:, -1]  # never 0, so a weight of 0 is never chosen
    choices: NDArray[np.intp] = (cumulative < thresholds[:, None]).sum(axis=1)
    return choices


def _squares(amplitudes: Array) -> Reals:
    squares: Reals = np.square(amplitudes.real) + np.square(amplitudes.imag)
    return squares


def _normalised(states: Array) -> Array:
    parts = np.ascontiguousarray(states).view(np.float64)
    parts /= np.sqrt(np.einsum("ij,ij->i", parts, parts))[:, None]
    return parts.view(np.complex128)
