"""The batched matrix product of two tensors, which is where a contraction spends its arithmetic.

`blas` does it for float and exact tensors alike. For an exact product, `Product` chooses among the `integer_products`
and between single and double precision. It makes room first, so that no sum rounds in whatever order BLAS adds.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from zxcut import costs
from zxcut.costs import LIMB_BITS
from zxcut.engine.tensors.blas import multiply, product_error, sum_error
from zxcut.engine.tensors.integer_products import BITS_PACKED, Mirrored, Packed, Planewise, Schoolbook, Sketch
from zxcut.engine.tensors.tensor import (
    EXACT_BITS,
    EXACT_BITS_IF_SINGLE,
    LEAST_IN_SINGLE,
    Accuracy,
    Cases,
    Tensor,
    carry_fixed_point,
    grow,
    keep_in_range,
    make_room,
    tighten,
)
from zxcut.engine.tensors.workspace import DOUBLE, SINGLE, Array, Workspace

# A sum of random terms grows as the root of their number. If the largest terms' sum would then have so many bits, that
# of the typical ones is nearly always rounded to the right integer in single precision.
_BITS_GUESSED_IN_SINGLE = 21
# An integer of up to so many bits survives the roundings of being mirrored and turned back.
_BITS_MIRRORED_IN_SINGLE = 17
# Deferring inner bits costs little while so many are left, and the result stays small beside the operands.
_LEAST_INNER_LEFT = 7

# Samples of this many entries are multiplied one pair at a time, and smaller ones are copied to go in step.
_NOT_COPIED = 1 << 11

# The sample of the large tensor and of the small one for each sample of a product. With None, the product has all their
# pairs, and the samples of the small tensor run fastest.
Picks = tuple[Cases, Cases] | None


class _Way(NamedTuple):
    """How an exact product is taken. Its `deferred` inner bits, for which no sum has room, join the batch."""

    way: Schoolbook | None
    deferred: int = 0
    dtype: np.dtype[Any] = DOUBLE
    is_proven: bool = True


@dataclass(frozen=True)
class Product:
    """result[batch, column, row] = the sum over inner of small[batch, inner, column] * large[batch, inner, row].

    The fields are numbers of index bits.
    """

    batch: int
    inner: int
    column: int
    row: int

    @property
    def entries(self) -> int:
        """Those of its largest tensor."""
        return 1 << (self.batch + self.inner + self.column + self.row - min(self.inner, self.column, self.row))

    @property
    def cost(self) -> float:
        """The operations for each pair of planes."""
        result_entries = 2.0 ** (self.batch + self.column + self.row)
        if not self.inner:
            return costs.OUTER_PRODUCT_ENTRY * result_entries
        operand_entries = 2.0 ** (self.batch + self.inner) * (2.0**self.row + 2.0**self.column)
        multiplying = costs.MULTIPLY_ADD * result_entries * 2.0**self.inner
        return multiplying + (result_entries + operand_entries) + costs.BLAS_CALL * 2.0**self.batch

    def apply(self, large: Tensor, small: Tensor, workspace: Workspace, picks: Picks = (None, None)) -> Tensor:
        """Consumes both tensors."""
        if large.is_exact:
            way, deferred, dtype, is_proven = self._exact_way(large, small, workspace)
        else:
            way, is_proven = Planewise() if large.precision else None, True
            dtype = SINGLE if large.is_single or small.is_single else DOUBLE
            deferred = self._make_room(large, small, workspace) if large.precision else 0
        for tensor in (large, small):
            if dtype == SINGLE and not tensor.is_single and not tensor.is_exact:
                keep_in_range(tensor, for_single=True)
            tensor.convert(dtype, workspace)
        sketch = None if is_proven else Sketch(self._matrices(large), self._matrices(small))
        pairs = None
        if picks is not None and picks[0] is not None and picks[1] is not None and large.data.shape[3] >= _NOT_COPIED:
            pairs = list(zip(picks[0].tolist(), picks[1].tolist(), strict=True))
        elif picks is not None:
            large.pick_samples(picks[0], workspace)
            small.pick_samples(picks[1], workspace)
        batch, inner = 1 << (self.batch + deferred), 1 << (self.inner - deferred)
        left = small.data.reshape(*small.data.shape[:3], batch, inner, -1).swapaxes(-1, -2)
        right = large.data.reshape(*large.data.shape[:3], batch, inner, -1)
        of_samples = [max(left.shape[2], right.shape[2]) if pairs is None else len(pairs)]
        if picks is None:
            of_samples = [right.shape[2], left.shape[2]]
            left, right = left[:, :, None], right[:, :, :, None]
        limbs, planes, samples = small.limbs + large.limbs - 1, right.shape[1], math.prod(of_samples)
        data = workspace.take(limbs, planes, *of_samples, batch, 1 << self.column, 1 << self.row, dtype=dtype)
        sqrt2_power = large.sqrt2_power + small.sqrt2_power
        result = Tensor(data.reshape(limbs, planes, samples, -1), sqrt2_power, precision=large.precision)
        if large.accuracy is not None and small.accuracy is not None:
            matrices = large.data.reshape(batch, inner, -1), small.data.reshape(batch, inner, -1)
            error = product_error(matrices[0], large.accuracy, matrices[1], small.accuracy, self.cost)
            result.accuracy = Accuracy(norm=0, error=error)
        if way is not None:
            way.prepare(large.data)
            way.prepare(small.data)
        times = partial(multiply if way is None else way.multiply, workspace=workspace)
        if pairs is None:
            times(left, right, data)
        for sample, (of_large, of_small) in enumerate(pairs or ()):
            times(left[:, :, of_small], right[:, :, of_large], data[:, :, sample])
        if way is not None:
            way.finish(data)
            result.bits = self._bits_of_sum(large, small) - deferred
        else:
            keep_in_range(result)
        workspace.operations += self.cost * small.limbs * large.limbs * (way.products if way else 1) * samples
        if sketch is not None and way is not None and not sketch.is_of(data[:, :, 0]):
            workspace.failed.add(self)
            workspace.give_back(data)
            way.finish(large.data)  # which undoes `prepare`
            way.finish(small.data)
            return self.apply(large, small, workspace, picks)
        workspace.give_back(large.data)
        workspace.give_back(small.data)
        if result.is_single and result.is_exact:
            result.bits = min(result.bits, EXACT_BITS_IF_SINGLE if sketch is None else sketch.bits)
        if deferred:
            self._sum_deferred(result, deferred, workspace)
        if result.precision:
            carry_fixed_point(result, workspace, rounding=True)
        return result

    def _matrices(self, operand: Tensor) -> Array:
        """With the axes (limb, plane, batch, inner, outer), of its one sample."""
        return operand.data.reshape(operand.limbs, 2, 1 << self.batch, 1 << self.inner, -1)

    def _exact_way(self, large: Tensor, small: Tensor, workspace: Workspace) -> _Way:
        """Converting the tensors takes a few passes, so it pays only where there are many multiplications for each."""
        outer, inner = 2.0 ** (self.column + self.row), 2.0**self.inner
        entries = (outer + inner * (2.0**self.column + 2.0**self.row)) * 2.0**self.batch
        saved = 2 * costs.MULTIPLY_ADD * outer * inner * 2.0**self.batch
        is_worth_converting = saved >= costs.EXACT_CONVERSION_ENTRY * entries + costs.HADAMARD_OVERHEAD
        may_guess = (
            saved >= costs.CHECKED_ENTRY * entries + costs.MERGE_OVERHEAD
            and large.data.shape[2] == small.data.shape[2] == 1
            and self not in workspace.failed
        )
        may_be_single = large.limbs == small.limbs == 1 and 2 * self.entries >= LEAST_IN_SINGLE
        if may_be_single or (is_worth_converting and large.limbs == small.limbs == 1):
            for tensor in (small, large):
                if self._bits_of_sum(large, small) > (BITS_PACKED if is_worth_converting else EXACT_BITS_IF_SINGLE):
                    tighten(tensor, workspace)
        if may_be_single:
            # The operands are mirrored in place, and must come back as they were if the check fails.
            can_be_undone = max(large.bits, small.bits) <= _BITS_MIRRORED_IN_SINGLE
            if may_guess and can_be_undone and large.bits + small.bits + self.inner / 2 <= _BITS_GUESSED_IN_SINGLE:
                return _Way(Mirrored(), 0, SINGLE, is_proven=False)
            deferred = max(0, math.ceil(self._bits_of_sum(large, small) - EXACT_BITS_IF_SINGLE))
            is_free = not deferred or self.inner - deferred >= max(_LEAST_INNER_LEFT, min(self.column, self.row) + 2)
            pays = large.is_single or self.column >= self.inner  # or else the result is small, and saves no pass
            if is_free and pays and not is_worth_converting:
                return _Way(Schoolbook(), deferred, SINGLE)
        if (deferred := self._make_room(large, small, workspace)) or not is_worth_converting:
            return _Way(Schoolbook(), deferred)
        bits = self._bits_of_sum(large, small)
        if large.limbs == small.limbs == 1 and Packed.is_exact(bits):
            return _Way(Packed(bits))
        of_sum = sum_error(1 << self.column, 1 << self.inner, 1 << self.row) * min(large.limbs, small.limbs)
        is_proven = Mirrored.is_exact(bits, of_sum)
        return _Way(Mirrored(), is_proven=is_proven) if is_proven or may_guess else _Way(Schoolbook())

    def _bits_of_sum(self, large: Tensor, small: Tensor) -> float:
        """The bound of an exact result, whose parts each sum 4 products for each pair of limbs that lands there."""
        pairs_of_limbs = min(large.limbs, small.limbs)
        return large.bits + small.bits + self.inner + 2 + (pairs_of_limbs - 1).bit_length()

    def _make_room(self, large: Tensor, small: Tensor, workspace: Workspace) -> int:
        """Shrink the bounds until no sum can round, cheapest means first. Returns how many inner bits to defer."""

        def excess() -> float:
            return self._bits_of_sum(large, small) - EXACT_BITS

        for tensor in (small, large):
            if excess() > 0 and tensor.limbs == 1:
                tighten(tensor, workspace)
        for tensor in sorted((small, large), key=lambda tensor: -tensor.bits):
            if excess() > 0:
                make_room(tensor, max(tensor.bits - excess(), LIMB_BITS), workspace)
        if excess() > 0:
            for tensor in (small, large):
                make_room(tensor, LIMB_BITS, workspace)
        deferred = max(0, math.ceil(excess()))
        if deferred > self.inner:
            raise OverflowError("an exact tensor has too many limbs")
        return deferred

    def _sum_deferred(self, result: Tensor, deferred: int, workspace: Workspace) -> None:
        grow(result, deferred, workspace)
        leading_axes = result.data.shape[:3]
        total = workspace.take(*leading_axes, 1 << self.batch, 1 << (self.column + self.row), dtype=result.data.dtype)
        result.data.reshape(*leading_axes, 1 << self.batch, 1 << deferred, -1).sum(axis=4, out=total)
        result.replace_data(total.reshape(*leading_axes, -1), workspace)
