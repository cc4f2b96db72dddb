"""The index of a tensor: what its bits stand for, and linear maps and quadratic phases of it.

A change of basis turns one Clifford phase into another (Dehaene and De Moor, arXiv:quant-ph/0304125). So phases are
composed as bit sets, and are spread into an array only when a gather applies them. A phase is a power of i, so applying
it never rounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.gf2 import combine

UNITS = np.array([1, 1j, -1, -1j])
# Up to this many vectors, Python lists their sums faster than numpy can.
_SPANNED_IN_PYTHON = 6


@dataclass(frozen=True)
class Quadratic:
    """The phase i^(|x & odd| + 2 |x & M x|), where `columns` are those of M and |.| counts ones."""

    odd: int
    columns: Sequence[int]

    def __bool__(self) -> bool:
        return bool(self.odd) or any(self.columns)

    def __mul__(self, other: "Quadratic") -> "Quadratic":
        carried = self.odd & other.odd  # i times i is a sign, which lies on the diagonal of M
        pairs = enumerate(zip(self.columns, other.columns, strict=True))
        return Quadratic(self.odd ^ other.odd, [a ^ b ^ (carried & (1 << position)) for position, (a, b) in pairs])

    def through(self, vectors: Sequence[int]) -> "Quadratic":
        """The same phase, as a function of coordinates along `vectors`. Its M is upper triangular."""
        odd, columns = 0, []
        earlier: list[int] = []
        shift = len(self.columns)
        for position, vector in enumerate(vectors):
            image = combine(self.columns, vector)
            turns = (vector & self.odd).bit_count() + 2 * (vector & image).bit_count()
            odd |= (turns & 1) << position
            column = ((turns >> 1) & 1) << position
            # The sign between u and v is u.Mv + v.Mu + |u & v & odd|. Packing makes that the parity of one `&`.
            probe = (image ^ (vector & self.odd)) | (vector << shift)
            for place, packed in enumerate(earlier):
                column |= ((probe & packed).bit_count() & 1) << place
            earlier.append(vector | (image << shift))
            columns.append(column)
        return Quadratic(odd, columns)

    def quarter_turns(self) -> NDArray[np.uint8]:
        """The power of i at every x."""
        indices = np.arange(1 << len(self.columns))
        turns: NDArray[np.uint8] = np.bitwise_count(indices & span(self.columns)) << 1
        if self.odd:
            turns += np.bitwise_count(indices & self.odd)
        turns &= 3
        return turns


def span(vectors: Sequence[int]) -> NDArray[np.int64]:
    """Entry x is the sum of the vectors that the bits of x choose."""
    if len(vectors) > _SPANNED_IN_PYTHON:
        half = len(vectors) // 2
        tensor: NDArray[np.int64] = (span(vectors[half:])[:, None] ^ span(vectors[:half])).reshape(-1)
        return tensor
    sums = [0]
    for vector in vectors:
        sums += [total ^ vector for total in sums]
    return np.array(sums, np.int64)


def overlap_parity(a: NDArray[np.integer[Any]], b: NDArray[np.integer[Any]] | int) -> NDArray[np.uint8]:
    """The dot products over GF(2) of an array of bit sets with another, or with one bit set."""
    parities: NDArray[np.uint8] = np.bitwise_count(a & b) & 1
    return parities


@dataclass(frozen=True)
class TensorIndex:
    """What the bits of a tensor's index stand for. The tensor is the sum over the vertices in the mask `members`.

    Bit j stands for setting the vertices `setters[j]` to 1, which gives a sign to each outside vertex in `rows[j]`. The
    stored entries still lack the factor `phase`, which the next gather applies on its way.
    """

    members: int
    rows: list[int]
    setters: list[int]
    phase: Quadratic

    @property
    def rank(self) -> int:
        return len(self.rows)
