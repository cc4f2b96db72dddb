"""Linear algebra over GF(2).

A vector is a Python integer, with bit i for coordinate i, so that adding two is one XOR at any length. A *mask* is such
an integer read as a set. A matrix is a list of its rows, and the last few functions convert that to and from a numpy
array of single bits.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

# In a parity, bit 0 stands for the constant 1, and every other bit for a variable.
CONSTANT = 1

Bits = NDArray[np.uint8]

# A matrix is transposed this many rows at a time, which bounds its unpacked size.
_BAND_ROWS = 2048
# With fewer than one bit in so many set, it is quicker to move them one by one.
_SPARSE = 200


def _ones_of_byte(place: int) -> list[tuple[int, ...]]:
    """For each value of the byte at a place in a mask, the positions that it sets, highest first."""
    table: list[tuple[int, ...]] = [()]
    for position in range(8 * place, 8 * place + 8):
        table += [(position, *lower) for lower in table]
    return table


_TABULATED_BYTES = 32
_TABLES = [_ones_of_byte(place) for place in range(_TABULATED_BYTES)]
# For a mask of so many bytes, the table of each, highest first.
_ONES_OF_BYTES = [_TABLES[:size][::-1] for size in range(_TABULATED_BYTES + 1)]


def ones(mask: int) -> list[int]:
    """The positions of the set bits, highest first.

    >>> ones(0b1010)
    [3, 1]
    """
    length, count = mask.bit_length(), mask.bit_count()
    if count == 1:
        return [length - 1]
    positions: list[int] = []
    # One step of the last loop takes as long as looking up three bytes, and a call to numpy as long as thirty steps.
    size = (length + 7) >> 3
    if size <= _TABULATED_BYTES and 3 * count > size + 12:
        for table, byte in zip(_ONES_OF_BYTES[size], mask.to_bytes(size)):  # noqa: B905 (a keyword doubles its cost)
            if byte:
                positions += table[byte]
        return positions
    if count > 30:
        bits = np.unpackbits(np.frombuffer(mask.to_bytes(size, "little"), np.uint8), bitorder="little")
        return cast(list[int], bits.view(bool).nonzero()[0][::-1].tolist())
    while mask:
        top = mask.bit_length() - 1
        positions.append(top)
        mask ^= 1 << top
    return positions


def highest(mask: int) -> int:
    """The position of the highest set bit."""
    return mask.bit_length() - 1


def lowest(mask: int) -> int:
    """The position of the lowest set bit, which is how many times 2 divides the number. It is 0 for 0."""
    return (mask & -mask).bit_length() - 1 if mask else 0


def low_bits(count: int) -> int:
    """The mask of the positions below `count`."""
    return (1 << count) - 1


def mask_of(positions: Iterable[int]) -> int:
    """The mask with these positions set."""
    mask = 0
    for position in positions:
        mask |= 1 << position
    return mask


def combine(vectors: Sequence[int] | Mapping[int, int], selection: int) -> int:
    """The sum of the vectors whose positions are set in `selection`."""
    total = 0
    while selection:
        top = selection.bit_length() - 1
        total ^= vectors[top]
        selection ^= 1 << top
    return total


def reachable(rows: Sequence[int] | Mapping[int, int], start: int, within: int) -> int:
    """The vertices that paths join to those in `start`. All lie in `within`, so filling it ends the search."""
    members = frontier = start
    while frontier and members != within:
        reached = 0
        for vertex in ones(frontier):
            reached |= rows[vertex]
        frontier = reached & ~members
        members |= reached
    return members


def echelon(vectors: Iterable[int]) -> dict[int, int]:
    """A basis of the span, keyed by each vector's bit length."""
    basis: dict[int, int] = {}
    for vector in vectors:
        while (lead := vector.bit_length()) in basis:
            vector ^= basis[lead]
        if lead:
            basis[lead] = vector
    return basis


def is_spanned(vector: int, basis: Mapping[int, int]) -> bool:
    """Whether it is a sum of the vectors of an `echelon`."""
    while (lead := vector.bit_length()) in basis:
        vector ^= basis[lead]
    return not lead


def reduced_echelon(vectors: Iterable[int]) -> list[int]:
    """A basis of the span in which each leading bit occurs in one vector alone."""
    basis = echelon(vectors)
    leads = 0
    for lead in sorted(basis):
        for position in ones(basis[lead] & leads):
            basis[lead] ^= basis[position + 1]
        leads |= 1 << (lead - 1)
    return list(basis.values())


def split_kernel(vectors: Iterable[int], seen: int) -> tuple[list[int], list[int]]:
    """Split a basis by its image under `& seen`.

    Returns the earliest vectors whose images are independent, and a basis of the sums whose image is zero.
    """
    basis: dict[int, int] = {}
    independent, kernel = [], []
    for original in vectors:
        vector = original
        while (lead := (vector & seen).bit_length()) in basis:
            vector ^= basis[lead]
        if lead:
            basis[lead] = vector
            independent.append(original)
        else:
            kernel.append(vector)
    return independent, kernel


def with_parity_as_vertex(adjacency: Sequence[int], parity: int, vertex: int) -> list[int]:
    """A graph with one more vertex, which stands for a parity, in place of one `vertex` of that parity.

    That vertex is the sum of the new one and the rest of the parity. So its edges go to all of those, and it is itself
    joined to just those.
    """
    rows, new = list(adjacency), 1 << len(adjacency)
    rest, moved = parity ^ (1 << vertex), rows[vertex]
    for other in ones(moved):
        rows[other] ^= parity ^ new
    for other in ones(rest):
        rows[other] ^= moved ^ (1 << vertex)
    rows[vertex] = rest | new
    return [*rows, moved | (1 << vertex)]


def bit_matrix(rows: Iterable[int], width: int) -> Bits:
    """Entry (i, j) is bit j of row i."""
    row_bytes = width // 8 + 1
    joined = b"".join(row.to_bytes(row_bytes, "little") for row in rows)
    packed = np.frombuffer(joined, np.uint8).reshape(-1, row_bytes)
    return np.unpackbits(packed, axis=1, count=width, bitorder="little")


def packed_rows(matrix: Bits) -> list[int]:
    """The inverse of `bit_matrix`."""
    packed = np.packbits(matrix, axis=1, bitorder="little")
    joined, size, from_bytes = packed.tobytes(), packed.shape[1], int.from_bytes
    return [from_bytes(joined[row * size : (row + 1) * size], "little") for row in range(len(packed))]


def transposed(rows: list[int], positions: Sequence[int]) -> dict[int, int]:
    """The columns of the matrix at these positions. No row may have a higher bit."""
    columns, chosen = dict.fromkeys(positions, 0), list(positions)
    if len(rows) > _BAND_ROWS and _SPARSE * sum(map(int.bit_count, rows)) < len(rows) * len(chosen):
        for number, row in enumerate(rows):
            for position in filter(columns.__contains__, ones(row)):
                columns[position] |= 1 << number
        return columns
    for start in range(0, len(rows), _BAND_ROWS):
        band = bit_matrix(rows[start : start + _BAND_ROWS], max(chosen) + 1)
        for position, column in zip(chosen, packed_rows(band.T[chosen]), strict=True):
            columns[position] |= column << start
    return columns
