"""The derivatives of a network's value by the logarithms of all its weights, for the cost of a few contractions.

The *environment* of a subtree is the tensor of all the vertices outside it. That of a child is the merge of its
parent's environment with its sibling, so one pass up the tree and one back down give them all. A block's environment,
merged with the derivatives of the block's own tensor, gives those of the whole. This is reverse-mode differentiation,
as in Liao, Liu, Wang and Xiang, "Differentiable programming tensor networks" (arXiv:1903.09650).
"""

from itertools import accumulate

from zxcut import costs
from zxcut.algebra.gf2 import Bits
from zxcut.algebra.scalar import Scalar
from zxcut.engine.rank_decomposition.tree import RankDecomposition, first_positions
from zxcut.engine.tensors.block import Block
from zxcut.engine.tensors.index import TensorIndex
from zxcut.engine.tensors.program import Merging, Program
from zxcut.engine.tensors.tensor import Perturbation, Tensor
from zxcut.engine.tensors.workspace import Workspace

# A tensor with its index.
_Indexed = tuple[Tensor, TensorIndex]


class Gradient:
    """One run down a program of floats or of fixed point, with no slice-invariant subtrees.

    The way down needs the tensors of the way up, last first. They are kept as far as half of the memory allows.
    Otherwise they are made again, from checkpoints at distances that double (Griewank, "Achieving logarithmic growth of
    temporal and spatial complexity in reverse automatic differentiation", 1992).
    """

    def __init__(
        self,
        program: Program,
        tree: RankDecomposition,
        flips: Bits | None,
        workspace: Workspace,
        perturbation: Perturbation | None,
    ) -> None:
        self._steps, self._merges, self._starts = program.steps, program.further_merges, first_positions(tree)
        self._flips, self._workspace, self._perturbation = flips, workspace, perturbation
        self._kept: dict[int, Tensor] = {}
        self._spare, self._entry_bytes = workspace.budget // 2, costs.tensor_bytes(0, False, program.precision + 1)

    def run(self) -> tuple[Scalar, dict[int, Scalar]]:
        """The value, and its derivative for each vertex of the tree."""
        derivatives: dict[int, Scalar] = {}
        root = len(self._steps) - 1
        (value,) = self._scalars(self._made(root)[0])
        pending: list[tuple[int, _Indexed | None]] = [(root, None)]
        while pending:
            position, environment = pending.pop()
            if isinstance(step := self._steps[position], Block):
                flipped = None if self._flips is None else step.flipped_in(self._flips)
                own = step.derivatives(flipped, self._workspace, self._perturbation), step.index
                closed, _ = self._merged((position, "derivatives"), own, environment)
                derivatives.update(zip(step.vertices, self._scalars(closed), strict=True))
                continue
            # The smaller subtree goes on top, and so is done first, so that few environments wait.
            children = position - 1, self._starts[position - 1] - 1
            larger, smaller = sorted(children, key=lambda child: self._starts[child] - child)
            copied = None if environment is None else (environment[0].copy(self._workspace), environment[1])
            for child, sibling, outer in ((larger, smaller, copied), (smaller, larger, environment)):
                pending.append((child, self._merged((child, "environment"), self._made(sibling), outer)))
        return value, derivatives

    def _scalars(self, tensor: Tensor) -> list[Scalar]:
        scalars = [tensor.scalar(sample) for sample in range(tensor.data.shape[2])]
        self._workspace.give_back(tensor.data)
        return scalars

    def _merged(self, name: tuple[int, str], first: _Indexed, second: _Indexed | None) -> _Indexed:
        """Consumes both. The merge is compiled once, and kept under its name for the program's later runs."""
        if second is None:
            return first
        if name not in self._merges:
            self._merges[name] = Merging.of(first[1], second[1])
        return self._applied(self._merges[name], first[0], second[0]), self._merges[name].merge.index

    def _applied(self, merging: Merging, earlier: Tensor, later: Tensor) -> Tensor:
        large, small = (later, earlier) if merging.later_is_larger else (earlier, later)
        tensor = merging.merge.apply(large, small, self._workspace)
        if self._perturbation is not None:
            self._perturbation.perturb(tensor)
        return tensor

    def _made(self, root: int) -> _Indexed:
        """The tensor of a subtree, which is no longer kept."""
        if root in self._kept:
            self._spare += self._kept[root].data.nbytes
            return self._kept.pop(root), self._index(root)
        todo, position = [], root
        while position >= self._starts[root]:
            todo.append(position)
            position = (self._starts[position] if position in self._kept else position) - 1
        # The smallest are kept, in half of what is spare, and of equal ones those that are needed first.
        by_size = sorted((own for own in todo[1:] if own not in self._kept), key=lambda own: self._index(own).rank)
        sizes = accumulate(self._entry_bytes << self._index(own).rank for own in by_size)
        keeping = {own for own, total in zip(by_size, sizes, strict=True) if 2 * total <= self._spare}
        stack: list[tuple[int, Tensor]] = []
        for distance, position in reversed(list(enumerate(todo))):
            if position in self._kept:
                tensor = self._kept[position].copy(self._workspace)
            elif isinstance(step := self._steps[position], Block):
                flipped = None if self._flips is None else step.flipped_in(self._flips)
                tensor = step.tensor(flipped, self._workspace, perturbation=self._perturbation)
            else:
                assert isinstance(step, Merging)
                (_, later), (_, earlier) = stack.pop(), stack.pop()
                tensor = self._applied(step, earlier, later)
            stack.append((position, tensor))
            for kept, own in stack if distance.bit_count() == 1 else stack[-1:] if position in keeping else []:
                if kept not in self._kept and own.data.nbytes <= self._spare:
                    self._kept[kept] = own.copy(self._workspace)
                    self._spare -= own.data.nbytes
        return stack[0][1], self._index(root)

    def _index(self, position: int) -> TensorIndex:
        step = self._steps[position]
        assert isinstance(step, Block | Merging)
        return step.index if isinstance(step, Block) else step.merge.index
