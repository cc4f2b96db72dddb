"""Freivalds' check of an exact matrix product ("Probabilistic machines can use less running time", 1977).

For random integer vectors u and v, u (S^T L) v is (S u).(L v), which takes one pass over each matrix. All of it is
computed modulo 2^64. A result that was rounded to a wrong integer passes with a probability of about 2^-56.
"""

import numpy as np
from numpy.typing import NDArray

from zxcut.engine.tensors.tensor import peak_of, reals_of
from zxcut.engine.tensors.workspace import Array

Integers = NDArray[np.int64]

# Numbers that are made integers at a time, which stay in the cache.
_CHUNK = 1 << 15


class Sketch:
    """What the product of two exact tensors must come to. Each has the axes (limb, plane, batch, inner, outer).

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
    rows = reals_of(matrices).reshape(-1, 2 * len(vector))
    sums, step = np.empty((len(rows), 2), np.int64), max(_CHUNK // (2 * len(vector)), 1)
    buffer = np.empty((min(step, len(rows)), rows.shape[1]), np.int64)
    for start in range(0, len(rows), step):
        chunk = rows[start : start + step]
        integers = buffer[: len(chunk)]
        integers[...] = chunk
        for part in (0, 1):
            sums[start : start + step, part] = integers[:, part::2] @ vector
    return sums.reshape(*matrices.shape[:-1], 2)


def _coefficients(sums: Integers) -> Integers:
    """From the axes (limb, plane, batch, index, part) to (limb, power of w, batch, index)."""
    return np.moveaxis(sums, -1, 1).reshape(len(sums), 4, *sums.shape[2:4])
