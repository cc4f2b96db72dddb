"""A rank decomposition, compiled for one network into a list of blocks and merges.

All the linear algebra over GF(2) is done once, in compiling, and a run only moves and multiplies numbers. A run changes
nothing in the program, so it serves again for every slice and every sample.
"""

import copy
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import Bits, combine, low_bits, mask_of, packed_rows, split_kernel
from zxcut.engine.pathsum.network import Network
from zxcut.engine.rank_decomposition.tree import MERGE, RankDecomposition, first_positions, vertices_of
from zxcut.engine.tensors.block import Block
from zxcut.engine.tensors.index import UNITS, Quadratic, TensorIndex, overlap_parity
from zxcut.engine.tensors.merge import Merge
from zxcut.engine.tensors.product import Picks
from zxcut.engine.tensors.tensor import LEAST_IN_SINGLE, Cases, Perturbation, Tensor, keep_in_range
from zxcut.engine.tensors.transforms import Gather, hadamard_top
from zxcut.engine.tensors.workspace import SINGLE, Array, Workspace


class InvariantTensor:
    """How to read each slice's tensor from that of a slice-invariant subtree, which is contracted only once.

    On the whole graph, the subtree also passes parities to the sliced vertices. The directions of its index that only
    those vertices see are Hadamard transformed. A slice is then one row, with a sign that is linear in the other
    directions. `whole` is the index on the whole graph, and `present` has the vertices that are not sliced.
    """

    def __init__(self, whole: TensorIndex, present: int) -> None:
        tagged = [((row & present) << whole.rank) | (1 << bit) for bit, row in enumerate(whole.rows)]
        seen, unseen = split_kernel(tagged, ~low_bits(whole.rank))
        columns = [vector & low_bits(whole.rank) for vector in seen + unseen]
        self._gather, self._transformed = Gather(columns, whole.rank, whole.phase.through(columns)), len(unseen)
        self._setters = [combine(whole.setters, column) for column in columns]
        rows = [vector >> whole.rank for vector in seen]
        self.index = TensorIndex(whole.members, rows, self._setters[: len(seen)], Quadratic(0, [0] * len(seen)))

    def prepare(self, tensor: Tensor, workspace: Workspace) -> None:
        self._gather.apply(tensor, workspace)
        hadamard_top(tensor, self._transformed, workspace)

    def row(self, prepared: Tensor, flipped: int, workspace: Workspace) -> Tensor:
        """A new tensor, for the slice that flips these vertices."""
        signs = mask_of(bit for bit, setter in enumerate(self._setters) if (setter & flipped).bit_count() & 1)
        rank, half = self.index.rank, self.index.rank // 2
        source = prepared.data.reshape(*prepared.data.shape[:3], -1, 1 << (rank - half), 1 << half)
        data = workspace.take(*prepared.data.shape[:3], 1 << (rank - half), 1 << half, dtype=source.dtype)
        np.multiply(source[:, :, :, signs >> rank], _signs(signs, half).astype(data.dtype), out=data)
        data *= _signs(signs >> half, rank - half).astype(data.dtype)[:, None]
        workspace.operations += costs.RUN_SHARE_OF_OVERHEAD * costs.BLOCK_OVERHEAD + costs.GATHER_PHASE * data.size
        tensor = replace(prepared, data=data.reshape(*data.shape[:3], -1), accuracy=copy.copy(prepared.accuracy))
        if not tensor.has_limbs:
            keep_in_range(tensor)
        return tensor


def _signs(linear: int, bits: int) -> Array:
    signs: Array = UNITS.take(2 * overlap_parity(np.arange(1 << bits), linear))
    return signs


class Merging(NamedTuple):
    """The step that merges the top two tensors of the stack. A `Merge` takes the larger one first."""

    merge: Merge
    later_is_larger: bool

    @staticmethod
    def of(earlier: TensorIndex, later: TensorIndex) -> "Merging":
        later_is_larger = later.rank > earlier.rank
        return Merging(Merge(later, earlier) if later_is_larger else Merge(earlier, later), later_is_larger)


@dataclass(eq=False)
class _InvariantSubtree:
    """A subtree whose tensor waits in the workspace from one slice to the next."""

    whole: "Program"
    reader: InvariantTensor

    def with_weights_of(self, network: Network) -> "_InvariantSubtree":
        return _InvariantSubtree(self.whole.with_weights_of(network), self.reader)

    def tensor(self, flipped: int, workspace: Workspace, bounded: bool, perturbation: Perturbation | None) -> Tensor:
        if (key := (self, bounded, perturbation is None)) not in workspace.invariants:
            tensor = self.whole.run(None, workspace, bounded, perturbation)
            self.reader.prepare(tensor, workspace)
            workspace.invariants[key] = tensor
        return self.reader.row(workspace.invariants[key], flipped, workspace)


class Program:
    """The compiled steps that sum a network over the vertices of a rank decomposition, in postfix order.

    `run` works through them with a stack of tensors. Only the blocks depend on the weights, so `with_weights_of` gives
    the program for other angles at little cost.
    """

    def __init__(
        self,
        network: Network,
        tree: RankDecomposition,
        exact: bool,
        invariants: Collection[int] = (),
        present: int = 0,
        precision: int = 0,
    ) -> None:
        """`invariants` are the positions of the slice-invariant subtrees.

        `present` has any vertices beyond the tree. With a `precision` in limbs, the tensors are in fixed point.
        """
        self.steps: list[Block | Merging | _InvariantSubtree] = []
        self.precision = precision
        # Those that a `Gradient` has compiled. Programs for other weights share them.
        self.further_merges: dict[tuple[int, str], Merging] = {}
        present |= vertices_of(tree)
        starts = first_positions(tree)
        root_from = {starts[position]: position for position in invariants}
        indices: list[TensorIndex] = []
        position = 0
        while position < len(tree):
            if position in root_from:
                subtree = tree[position : root_from[position] + 1]
                whole = Program(network, subtree, exact, present=low_bits(len(network.adjacency)), precision=precision)
                self.steps.append(step := _InvariantSubtree(whole, InvariantTensor(whole.index, present)))
                indices.append(step.reader.index)
                position = root_from[position]
            elif tree[position] == MERGE:
                later, earlier = indices.pop(), indices.pop()
                self.steps.append(merging := Merging.of(earlier, later))
                indices.append(merging.merge.index)
            else:
                self.steps.append(block := Block(network, tree[position], present, exact, precision))
                indices.append(block.index)
            position += 1
        self.index: TensorIndex = indices[0]

    def with_weights_of(self, network: Network) -> "Program":
        """For a network with the same graph. The merges, which are most of the compiling, are shared."""
        duplicate = copy.copy(self)
        duplicate.steps = [step if isinstance(step, Merging) else step.with_weights_of(network) for step in self.steps]
        return duplicate

    def run(
        self, flips: Bits | None, workspace: Workspace, bounded: bool = False, perturbation: Perturbation | None = None
    ) -> Tensor:
        """A tensor of one entry, for each row of `flips`. If no two rows differ, one sample stands for all.

        A row has a 1 for each vertex whose second weight is negated. Rows that agree on a subtree share its work.
        A run of one sample can be `bounded`: in floats, its tensor then bounds its error. If it is given
        `perturbation`, each step perturbs its tensor by far more than it can round, so that the result shows how much
        rounding matters.
        """
        held: list[tuple[Tensor, Cases]] = []
        for step in self.steps:
            if isinstance(step, Block):
                flipped, cases = (None, None) if flips is None else _distinct(step.flipped_in(flips))
                tensor = step.tensor(flipped, workspace, bounded, perturbation)
            elif isinstance(step, _InvariantSubtree):
                tensor = step.tensor(0 if flips is None else packed_rows(flips)[0], workspace, bounded, perturbation)
                cases = None
            else:
                later, earlier = held.pop(), held.pop()
                (large, of_large), (small, of_small) = (later, earlier) if step.later_is_larger else (earlier, later)
                picks, cases = _paired(of_large, of_small, (large.data.shape[2], small.data.shape[2]))
                if (
                    perturbation is not None
                    and perturbation.in_single
                    and step.merge.product.entries >= LEAST_IN_SINGLE
                ):
                    for operand in (large, small):
                        keep_in_range(operand, for_single=True)
                        operand.convert(SINGLE, workspace)
                tensor = step.merge.apply(large, small, workspace, picks)
            if perturbation is not None:
                perturbation.perturb(tensor)
            held.append((tensor, cases))
        tensor.pick_samples(cases, workspace)
        return tensor


def _distinct(keys: NDArray[Any]) -> tuple[NDArray[Any], Cases]:
    """The different keys, and the place of each among them, or None if there is only one."""
    if len(keys) == 1:
        return keys, None
    different, cases = np.unique(keys, return_inverse=True)
    return different, cases if len(different) > 1 else None


def _paired(first: Cases, second: Cases, counts: tuple[int, int]) -> tuple[Picks, Cases]:
    """The picks of a merge of two tensors with these numbers of samples, and the place of each run in its result."""
    if first is None or second is None:  # a single sample is broadcast
        return (None, None), second if first is None else first
    pairs, cases = _distinct(first * counts[1] + second)
    of_first, of_second = np.divmod(pairs, counts[1])
    return None if len(pairs) == math.prod(counts) else (of_first, of_second), cases
