"""The merge of two tensors into that of the union of their vertices.

It is compiled from the `normal_form` to gathers, Hadamard transforms and one batched matrix product. The gathers bring
each operand into the basis that the product needs, with the bits to be transformed on top. They also put on the phases
that absorb the symmetric part of the coupling.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from zxcut import costs
from zxcut.algebra.gf2 import combine
from zxcut.engine.tensors.index import Quadratic, TensorIndex
from zxcut.engine.tensors.normal_form import (
    BATCH,
    COLUMN,
    INNER,
    OUTER_ROLE,
    ROW,
    AxisAssignment,
    Coordinate,
    Coupling,
    cheaper_assignment,
)
from zxcut.engine.tensors.product import Picks
from zxcut.engine.tensors.tensor import Tensor
from zxcut.engine.tensors.transforms import Gather, hadamard_cost, hadamard_top
from zxcut.engine.tensors.workspace import Workspace


@dataclass(frozen=True)
class _Passes:
    """A gather, a Hadamard transform of the top bits, and a second gather."""

    before: Gather
    transformed: int = 0
    after: Gather | None = None

    @property
    def cost(self) -> float:
        transform = hadamard_cost(self.transformed, len(self.before.columns))
        return self.before.cost + transform + (self.after.cost if self.after else 0)

    def apply(self, tensor: Tensor, workspace: Workspace) -> None:
        self.before.apply(tensor, workspace)
        hadamard_top(tensor, self.transformed, workspace)
        if self.after:
            self.after.apply(tensor, workspace)


class Merge:
    """A compiled merge of two tensors, of which the first has at least the rank of the second."""

    def __init__(self, large: TensorIndex, small: TensorIndex) -> None:
        members = large.members | small.members
        outward_rows = [[row & ~members for row in index.rows] for index in (large, small)]
        self._coupling = coupling = Coupling(outward_rows, [_signs_with(small, row) for row in large.rows])
        self._visible = set(chain(coupling.shared, *coupling.free, *coupling.anchors))
        self._twisted_sums = {coupling.shared[a] ^ coupling.shared[b] for a, b in coupling.twisted}
        assignment = cheaper_assignment(coupling)
        self.product = assignment.product
        self._operands = [self._operand_passes(assignment, 0, large), self._operand_passes(assignment, 1, small)]

        masks = {axis: 1 << bit for bit, axis in enumerate(assignment.axes(ROW, COLUMN, BATCH))}
        coordinates = sorted(assignment.result, key=lambda own: (own.transformed, masks[own.axes[0]]))
        columns = [sum(masks[axis] for axis in coordinate.axes) for coordinate in coordinates]
        transformed = sum(coordinate.transformed for coordinate in coordinates)
        self._result = _Passes(Gather(columns, len(columns)), transformed)

        rows, setters = [], []
        for coordinate in coordinates:
            # Either side of a shared direction looks the same from outside; the first is used.
            side = 0 if coupling.index(coordinate.direction, 0) else 1
            chosen = coupling.index(coordinate.direction, side)
            rows.append(combine(outward_rows[side], chosen))
            setters.append(combine(small.setters if side else large.setters, chosen))
        self.index = TensorIndex(members, rows, setters, self._symmetric_phase(coordinates, inverted=False))

    @property
    def cost(self) -> float:
        """The work on one plane of the tensors, apart from the product."""
        return sum(passes.cost for passes in (*self._operands, self._result))

    def apply(self, large: Tensor, small: Tensor, workspace: Workspace, picks: Picks = (None, None)) -> Tensor:
        """Consumes both tensors."""
        for passes, tensor in zip(self._operands, (large, small), strict=True):
            passes.apply(tensor, workspace)
        result = self.product.apply(large, small, workspace, picks)
        self._result.apply(result, workspace)
        result.sqrt2_power -= 2 * self._result.transformed  # these transforms are the inverse ones
        workspace.operations += costs.RUN_SHARE_OF_OVERHEAD * costs.MERGE_OVERHEAD
        return result

    def _operand_passes(self, assignment: AxisAssignment, side: int, index: TensorIndex) -> _Passes:
        """From the tensor's own index to the assignment's coordinates, and from those to the axes of the product."""
        places = {axis: bit for bit, axis in enumerate(assignment.axes(OUTER_ROLE[side], INNER, BATCH))}
        coordinates = sorted(
            assignment.sides[side], key=lambda own: (own.transformed, min(places[axis] for axis in own.axes))
        )
        columns = [self._coupling.index(coordinate.direction, side) for coordinate in coordinates]
        phase = self._symmetric_phase(coordinates, inverted=True)
        if index.phase:
            phase *= index.phase.through(columns)
        to_coordinates = Gather(columns, len(columns), phase)

        spread, signs = [0] * len(places), [0] * len(places)
        for bit, coordinate in enumerate(coordinates):
            for axis in coordinate.axes:
                spread[places[axis]] |= 1 << bit
        if side == 1:
            for pair in assignment.signs:
                low, high = sorted(places[axis] for axis in pair)
                signs[high] ^= 1 << low
        to_axes = Gather(spread, len(columns), Quadratic(0, signs))
        return _Passes(to_coordinates, sum(coordinate.transformed for coordinate in coordinates), to_axes)

    def _symmetric_phase(self, coordinates: Sequence[Coordinate], inverted: bool) -> Quadratic:
        """The phase f with f(s + t) / f(s) f(t) = (-1)^(the symmetric part of B), or its inverse."""
        odd, columns = 0, []
        earlier: list[tuple[int, int, int, int]] = []
        for bit, coordinate in enumerate(coordinates):
            direction, column = coordinate.direction, 0
            if direction in self._visible:
                image, second = self._coupling.image(direction), self._coupling.index(direction, 1)
                for other_mask, other, other_image, other_second in earlier:
                    is_joined = ((image & other_second).bit_count() | (other_image & second).bit_count()) & 1
                    if is_joined and (direction ^ other) not in self._twisted_sums:
                        column |= other_mask
                if (image & second).bit_count() & 1:  # B joins the direction to itself, so f is i, or -i if inverted
                    odd |= 1 << bit
                    column |= inverted << bit
                earlier.append((1 << bit, direction, image, second))
            columns.append(column)
        return Quadratic(odd, columns)


def _signs_with(index: TensorIndex, row: int) -> int:
    """The bits of an index whose vertices the parities in `row` meet an odd number of times."""
    if not row & index.members:
        return 0
    return sum(((row & setter).bit_count() & 1) << bit for bit, setter in enumerate(index.setters))
