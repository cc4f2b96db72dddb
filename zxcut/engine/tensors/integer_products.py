"""The ways to multiply matrices whose entries are integers in limbs, by products of floats that do not round.

An exact product is in general four complex ones for each pair of limbs (`Schoolbook`). The entries of wide tensors are
mostly small integers, and a float's spare bits then bring that down to two (`Mirrored`) or to one (`Packed`, by
Kronecker substitution). Where a bound on the worst case cannot prove that `Mirrored` rounds to the right integers, its
result is checked by a `Sketch`.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.phase import unit
from zxcut.algebra.rounding import ROUNDOFF
from zxcut.engine.tensors.blas import multiply
from zxcut.engine.tensors.tensor import (
    EXACT_BITS,
    peak_of,
    reals_of,
)
from zxcut.engine.tensors.workspace import Array, Workspace

Integers = NDArray[np.int64]

# The most bits of a sum for which `Packed` is exact.
BITS_PACKED = (EXACT_BITS - 4) // 3
_W = unit(Fraction(1, 4))
# Entries of a plane that are converted at a time. They fit the cache, and their temporaries need no fresh pages.
_CHUNK = 7000
# Numbers that a sketch converts at a time, which stay in the cache.
_INTEGERS_AT_ONCE = 1 << 15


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
        return result_bits <= BITS_PACKED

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


class Sketch:
    """What the product of two exact tensors must come to. Each has the axes (limb, plane, batch, inner, outer).

    This is Freivalds' check ("Probabilistic machines can use less running time", 1977). For random integer vectors u
    and v, u (S^T L) v is (S u).(L v), which takes one pass over each matrix. All of it is computed modulo 2^64, so a
    result that was rounded to a wrong integer passes with a probability of about 2^-56.

    Once a result has been checked, 2^`bits` bounds its entries.
    """

    def __init__(self, large: Array, small: Array) -> None:
        rng, self.bits = np.random.default_rng(0), 0
        self._u, self._v = (np.frombuffer(rng.bytes(8 * own.shape[-1]), np.int64) for own in (small, large))
        left, right = _coefficients(_times(small, self._u)), _coefficients(_times(large, self._v))
        self._expected = np.zeros((len(large) + len(small) - 1, 4, large.shape[2]), np.int64)
        for limb, power in np.ndindex(len(small), 4):
            term = (left[limb, power] * right).sum(axis=-1)
            term[:, 4 - power :] *= -1  # w^4 is -1
            self._expected[limb : limb + len(large)] += np.roll(term, power, axis=1)

    def is_of(self, result: Array) -> bool:
        """Whether it is that of a result with the axes (limb, plane, batch, column, row)."""
        sums, self.bits = _times(result, self._v), int(peak_of(reals_of(result))).bit_length()
        return np.array_equal(_coefficients(sums) @ self._u, self._expected)


def _times(matrices: Array, vector: Integers) -> Integers:
    """The product along the last axis, which becomes the real and the imaginary part."""
    rows = reals_of(matrices).reshape(-1, len(vector), 2)
    sums, step = np.empty((len(rows), 2), np.int64), max(_INTEGERS_AT_ONCE // (2 * len(vector)), 1)
    buffer = np.empty((min(step, len(rows)), 2, len(vector)), np.int64)
    for start in range(0, len(rows), step):
        chunk = rows[start : start + step]
        integers = buffer[: len(chunk)]
        integers[...] = chunk.swapaxes(1, 2)
        np.einsum("rpi,i->rp", integers, vector, out=sums[start : start + step])  # for integers, faster than matmul
    return sums.reshape(*matrices.shape[:-1], 2)


def _coefficients(sums: Integers) -> Integers:
    """From the axes (limb, plane, batch, index, part) to (limb, power of w, batch, index)."""
    return np.moveaxis(sums, -1, 1).reshape(len(sums), 4, *sums.shape[2:4])
