"""Batches of complex matrix products, in BLAS, and the bounds on their rounding.

A large complex product is three real ones, as in Higham, "Stability of a method for multiplying complex matrices with
three real matrix multiplications" (1992). No sum on the way is then over twice the largest that a part of the plain sum
can be.
"""

import math
from itertools import product

import numpy as np

from zxcut import costs
from zxcut.algebra.rounding import ROUNDOFF
from zxcut.engine.tensors.tensor import (
    Accuracy,
    Reals,
    reals_of,
)
from zxcut.engine.tensors.workspace import Array, Workspace

# Matrices that take no more multiplications than this cost less than the call to BLAS for each.
_TINY_PRODUCT = 16
# So many of them fit the cache.
_STRETCH = 1 << 11
# From this harmonic mean of its sides on, a product pays for the copies of its parts.
_MIN_SIDE_IN_REALS = 256
# The sides of a tile, of which the first that has room is taken; and the real matrices of that size that are needed.
_TILES, _BUFFERS = (1024, 512, 256), 9

# An operator norm is sharpened by the Gram matrix only where that has at most this side, and is cheap: it may cost this
# share of the product's operations, and as much as this share of a merge's overhead besides.
_MAX_GRAM_SIDE, _GRAM_SHARE = 64, 0.1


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
