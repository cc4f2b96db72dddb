"""The batched matrix product of two tensors, which is where a contraction spends its arithmetic. Start at `Product`.

BLAS does it for float and exact tensors alike. Room is made first, so that no exact sum passes 2^52 in whatever order
BLAS adds. An exact product is in general four complex ones for each pair of limbs (`Schoolbook`). The entries of wide
tensors are mostly small integers, and a float's spare bits then bring that down to two (`Mirrored`) or to one
(`Packed`, by Kronecker substitution). Where a bound on the worst case cannot prove those to give the same integers, a
large product is still `Mirrored`, even in single precision, and its result is then checked by a `Sketch`.

A large complex product is in turn three real ones, as in Higham, "Stability of a method for multiplying complex
matrices with three real matrix multiplications" (1992). No sum on the way is then over twice the largest that a part of
the plain sum can be.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from zxcut import costs
from zxcut.algebra.phase import unit
from zxcut.algebra.rounding import ROUNDOFF
from zxcut.costs import LIMB_BITS
from zxcut.engine.tensors.sketch import Sketch
from zxcut.engine.tensors.tensor import (
    EXACT_BITS,
    EXACT_BITS_IF_SINGLE,
    LEAST_IN_SINGLE,
    Accuracy,
    Cases,
    Reals,
    Tensor,
    carry_fixed_point,
    grow,
    keep_in_range,
    make_room,
    reals_of,
    tighten,
)
from zxcut.engine.tensors.workspace import DOUBLE, SINGLE, Array, Workspace

# Matrices that take no more multiplications than this cost less than the call to BLAS for each.
_TINY_PRODUCT = 16
# So many of them fit the cache.
_STRETCH = 1 << 11
# From this harmonic mean of its sides on, a product pays for the copies of its parts.
_MIN_SIDE_IN_REALS = 256
# The sides of a tile, of which the first that has room is taken; and the real matrices of that size that are needed.
_TILES, _BUFFERS = (1024, 512, 256), 9

# The most bits of a sum for which `Packed` is exact.
_BITS_PACKED = (EXACT_BITS - 4) // 3
# A sum of random terms grows as the root of their number. If the largest terms' sum would then have so many bits, that
# of the typical ones is nearly always rounded to the right integer in single precision.
_BITS_GUESSED_IN_SINGLE = 21

_W = unit(Fraction(1, 4))
# Entries of a plane that are converted at a time. They fit the cache, and their temporaries need no fresh pages.
_CHUNK = 7000

# An operator norm is sharpened by the Gram matrix only where that has at most this side, and is cheap: it may cost this
# share of the product's operations, and as much as this share of a merge's overhead besides.
_MAX_GRAM_SIDE, _GRAM_SHARE = 64, 0.1

# Samples of this many entries are multiplied one pair at a time, and smaller ones are copied to go in step.
_NOT_COPIED = 1 << 11

# The sample of the large tensor and of the small one for each sample of a product. With None, the product has all their
# pairs, and the samples of the small tensor run fastest.
Picks = tuple[Cases, Cases] | None


def sum_error(columns: int, inner: int, rows: int) -> float:
    """The error of an entry of a product of this shape, over the sum of the moduli of its terms."""
    return (4 * (inner + 4) if _is_large(columns, inner, rows) else math.sqrt(2) * (inner + 2)) * ROUNDOFF


def multiply(left: Array, right: Array, out: Array, workspace: Workspace) -> None:
    """Write a batch of complex matrix products to `out`: by BLAS, unless they are so small that numpy is quicker."""
    batch, columns, inner = left.shape[-3:]
    rows = right.shape[-1]
    # Fresh pages are expensive, so the buffers are kept to about the size of the matrices.
    each = _BUFFERS * out.itemsize // 2
    most_bytes = min(workspace.room, max(out.nbytes + right.nbytes, each * _TILES[-1] ** 2))
    tile = next((side for side in _TILES if each * side**2 <= most_bytes), 0)
    if inner == 1:
        np.multiply(left, right, out=out)  # there is nothing to sum, and broadcasting is faster
    elif batch >= _STRETCH and columns * inner * rows <= _TINY_PRODUCT:
        _multiply_along_batch(left, right, out)
    elif tile and _is_large(columns, inner, rows):
        buffers = workspace.take(_BUFFERS, tile**2 // 2, dtype=out.dtype)
        left, right = (np.broadcast_to(own, out.shape[:-2] + own.shape[-2:]) for own in (left, right))
        for index in np.ndindex(out.shape[:-2]):
            _multiply_in_reals(left[index], right[index], out[index], tile, reals_of(buffers).reshape(_BUFFERS, -1))
        workspace.give_back(buffers)
    else:
        np.matmul(left, right, out=out)


def _is_large(columns: int, inner: int, rows: int) -> bool:
    return 1 / columns + 1 / inner + 1 / rows <= 3 / _MIN_SIDE_IN_REALS


def _multiply_in_reals(left: Array, right: Array, out: Array, tile: int, buffers: Reals) -> None:
    """(a + ib)(c + id) = ac - bd + i ((a + b)(c + d) - ac - bd), a tile at a time."""

    def parts_of(matrix: Array, first_buffer: int) -> list[Reals]:
        is_by_columns = matrix.strides[0] < matrix.strides[1]  # the copies keep that order, which BLAS takes as it is
        source = matrix.T if is_by_columns else matrix
        real, imaginary, both = (own[: source.size].reshape(source.shape) for own in buffers[first_buffer:][:3])
        real[...], imaginary[...] = source.real, source.imag
        np.add(real, imaginary, out=both)
        return [own.T if is_by_columns else own for own in (real, imaginary, both)]

    out[...] = 0
    for top, middle in product(range(0, left.shape[0], tile), range(0, left.shape[1], tile)):
        of_left = parts_of(left[top : top + tile, middle : middle + tile], 0)
        for start in range(0, right.shape[1], tile):
            of_right = parts_of(right[middle : middle + tile, start : start + tile], 3)
            target = out[top : top + tile, start : start + tile]
            reals, imaginaries, sums = (
                np.matmul(first, second, out=buffer[: target.size].reshape(target.shape))
                for first, second, buffer in zip(of_left, of_right, buffers[6:], strict=True)
            )
            sums -= reals
            sums -= imaginaries
            reals -= imaginaries
            target.real += reals
            target.imag += sums


def _multiply_along_batch(left: Array, right: Array, out: Array) -> None:
    """One entry of the matrices at a time, for a stretch of the batch."""
    for start in range(0, out.shape[-3], _STRETCH):
        own_left, own_right, own_out = (array[..., start : start + _STRETCH, :, :] for array in (left, right, out))
        for column, row in np.ndindex(out.shape[-2:]):
            total = own_left[..., column, 0] * own_right[..., 0, row]
            for inner in range(1, left.shape[-1]):
                total += own_left[..., column, inner] * own_right[..., inner, row]
            own_out[..., column, row] = total


class Schoolbook:
    """Any limbs, in four products for each pair of them."""

    products = 4

    def prepare(self, operand: Array) -> None:
        """In place. Here and below, an array has the axes of a tensor."""

    def multiply(self, left: Array, right: Array, out: Array, workspace: Workspace) -> None:
        """(a + b w)(c + d w) = (ac + i bd) + (ad + bc) w, for each limb of `left` against all those of `right`.

        The four are stacked into fewer and larger ones, in the way that passes least over `right` and `out`.
        """
        if len(left) > len(right):
            left, right, out = right.swapaxes(-1, -2), left.swapaxes(-1, -2), out.swapaxes(-1, -2)
        columns, inner = left.shape[-2:]
        if inner > 2 * len(left) * columns:  # every a and b, one above another, against each c and each d
            above = workspace.take(*left.shape[2:-2], len(left), 2, columns, inner, dtype=out.dtype)
            above[...] = np.moveaxis(left, (0, 1), (-4, -3))
            parts = workspace.take(len(right), *out.shape[1:-2], len(left), 2, columns, out.shape[-1], dtype=out.dtype)
            multiply(
                above.reshape(*above.shape[:-4], -1, inner),
                right,
                parts.reshape(*parts.shape[:-4], -1, out.shape[-1]),
                workspace,
            )
            out[...] = 0
            for position, (of_a, of_b) in enumerate(np.moveaxis(parts, (-4, -3), (0, 1))):
                target = out[position : position + len(right)]
                target += of_a
                target[:, 0] += 1j * of_b[:, 1]
                target[:, 1] += of_b[:, 0]
            workspace.give_back(above)
            workspace.give_back(parts)
            return
        # (a, ib) and (b, a), each against c above d
        stacked = workspace.take(len(right), 1, *right.shape[2:-2], 2 * inner, right.shape[-1], dtype=out.dtype)
        stacked[:, 0, ..., :inner, :], stacked[:, 0, ..., inner:, :] = right[:, 0], right[:, 1]
        beside = workspace.take(*left.shape[:-1], 2 * inner, dtype=out.dtype)
        beside[..., :inner], beside[:, 1, ..., inner:] = left, left[:, 0]
        np.multiply(left[:, 1], 1j, out=beside[:, 0, ..., inner:])
        _by_limbs(beside, stacked, out, workspace)
        workspace.give_back(stacked)
        workspace.give_back(beside)

    def finish(self, result: Array) -> None:
        """In place."""


class Planewise(Schoolbook):
    """Each plane by itself, in one product for each pair of limbs. A fixed-point tensor has just one plane."""

    products = 1

    def multiply(self, left: Array, right: Array, out: Array, workspace: Workspace) -> None:
        _by_limbs(left, right, out, workspace)


def _by_limbs(left: Array, right: Array, out: Array, workspace: Workspace) -> None:
    """Long multiplication: each limb of `left` against all those of `right`."""
    multiply(left[0], right, out[: len(right)], workspace)
    if len(left) > 1:
        part = workspace.take(len(right), *out.shape[1:])
        out[len(right) :] = 0
        for position, limb in enumerate(left[1:], 1):
            multiply(limb, right, part, workspace)
            out[position : position + len(right)] += part
        workspace.give_back(part)


class Packed(Schoolbook):
    """(a + b X)(c + d X) has ac, ad + bc and bd as its digits, for a power X of 2 that is over twice each of those."""

    products = 1

    def __init__(self, result_bits: float) -> None:
        self._base = 2.0 ** (math.ceil(result_bits) + 2)

    @staticmethod
    def is_exact(result_bits: float) -> bool:
        return result_bits <= _BITS_PACKED

    def prepare(self, operand: Array) -> None:
        for plain, turned in _chunks(operand):
            plain += turned * self._base

    def multiply(self, left: Array, right: Array, out: Array, workspace: Workspace) -> None:
        multiply(left[0, 0], right[0, 0], out[0, 0], workspace)

    def finish(self, result: Array) -> None:
        for plain, turned in _chunks(result):
            low, middle = plain.view(np.float64), turned.view(np.float64)
            np.rint(low * (1 / self._base), out=middle)
            low -= middle * self._base
            high = np.rint(middle * (1 / self._base))
            middle -= high * self._base
            plain += 1j * high.view(np.complex128)


class Mirrored(Planewise):
    """The values at w and at -w multiply apart, and their sum and difference give the planes back."""

    products = 2

    @staticmethod
    def is_exact(result_bits: float, of_sum: float) -> bool:
        """The moduli of a sum's terms add up to at most 2^(result_bits + 1), and the error must be under 1/4."""
        relative_error = of_sum + 32 * ROUNDOFF  # with that of the conversions
        return result_bits + 1 + math.log2(relative_error) < -2

    def prepare(self, operand: Array) -> None:
        for plain, turned in _chunks(operand):
            rotated = turned * _W
            np.subtract(plain, rotated, out=turned)
            plain += rotated

    def finish(self, result: Array) -> None:
        for at_w, at_minus_w in _chunks(result):
            difference = (at_w - at_minus_w) * (0.5 / _W)
            at_w += at_minus_w
            at_w *= 0.5
            np.rint(reals_of(at_w), out=reals_of(at_w))
            np.rint(reals_of(difference), out=reals_of(at_minus_w))


def _chunks(data: Array) -> Iterator[tuple[Array, Array]]:
    """Of both planes of each limb."""
    for plain, turned in data.reshape(len(data), 2, -1):
        for start in range(0, len(plain), _CHUNK):
            yield plain[start : start + _CHUNK], turned[start : start + _CHUNK]


def product_error(large: Array, of_large: Accuracy, small: Array, of_small: Accuracy, operations: float) -> float:
    """The error of a batched product that costs `operations`. Both operands have the axes (batch, inner, outer)."""
    if math.inf in (of_large.error, of_small.error):
        return math.inf
    affordable = _GRAM_SHARE * (operations + costs.MERGE_OVERHEAD)
    small_norm = _largest_norm(small, of_small.norm)
    own_error = sum_error(small.shape[2], *large.shape[1:]) * of_large.norm * small_norm
    error = own_error + of_large.error * (_operator_norm(small, small_norm, affordable) + of_small.error)
    large_norm = of_large.norm
    if of_small.error * large_norm > error:  # otherwise a sharper figure could gain little
        large_norm = _operator_norm(large, _largest_norm(large, large_norm), affordable)
    return error + of_small.error * large_norm


def _largest_norm(matrices: Array, norm_of_all: float) -> float:
    """The largest Frobenius norm in a batch."""
    if len(matrices) == 1:
        return norm_of_all
    rows = matrices.reshape(len(matrices), -1).view(np.float64)
    return math.sqrt(np.einsum("ij,ij->i", rows, rows).max())


def _operator_norm(matrices: Array, frobenius: float, affordable: float) -> float:
    """A bound on the largest singular value in a batch, which `frobenius` bounds already."""
    side = min(matrices.shape[1:])
    cost = matrices.size * (1 + costs.MULTIPLY_ADD * side) + len(matrices) * 3 * (
        costs.BLAS_CALL + costs.MULTIPLY_ADD * side**3
    )
    if side == 1 or side > _MAX_GRAM_SIDE or cost > affordable or not frobenius:
        return frobenius
    if side == matrices.shape[2]:
        matrices = matrices.swapaxes(1, 2)
    gram = matrices @ matrices.conj().swapaxes(1, 2)
    gram /= frobenius**2
    gram = gram @ gram
    gram = gram @ gram
    # A row sum bounds the eigenvalues, which are now the eighth powers of the singular values.
    return frobenius * min(float(np.abs(gram).sum(axis=2).max()) ** (1 / 8), 1)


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
                if self._bits_of_sum(large, small) > (_BITS_PACKED if is_worth_converting else EXACT_BITS_IF_SINGLE):
                    tighten(tensor, workspace)
        if may_be_single:
            if may_guess and large.bits + small.bits + self.inner / 2 <= _BITS_GUESSED_IN_SINGLE:
                return _Way(Mirrored(), 0, SINGLE, is_proven=False)
            deferred = max(0, math.ceil(self._bits_of_sum(large, small) - EXACT_BITS_IF_SINGLE))
            is_free = not deferred or deferred + 2 <= self.inner - min(self.column, self.row)  # beside the operands
            if is_free and not is_worth_converting:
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
