"""The two changes of basis of a tensor: the gather and the Hadamard transform.

A *gather* reads a tensor through a linear map of its index, with a quadratic phase. It only moves entries and
multiplies them by powers of i, so it never rounds. It is bound by memory, so it works in *chunks* that fit the cache,
and copies whole *strips* where the low bits of the index stay in place. Its tiles follow Cormen, Sundquist and
Wisniewski, "Asymptotically tight bounds for performing BMMC permutations on parallel disk systems" (1994).

The Hadamard transform takes several of the top bits in each pass, as one product with a small real matrix, so that BLAS
does the work. It is unnormalised, so an exact tensor stays integral, and gains at most a bit for each bit transformed.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import combine, echelon, highest, low_bits, lowest, mask_of, reduced_echelon, split_kernel
from zxcut.engine.tensors.index import UNITS, Quadratic, overlap_parity, span
from zxcut.engine.tensors.tensor import Tensor, grow, reals_of
from zxcut.engine.tensors.workspace import Array, Workspace

# A chunk, its indices and its phases fit the second-level cache together.
_CHUNK_BITS = 13
# A strip of this many bits fills a cache line, and so is cheaper to move than single entries.
_CACHE_LINE_BITS = 2
# A tensor of this many bits no longer fits the caches. Unless it has strips of the next many, it is moved in tiles.
_TILED_BITS, _UNTILED_STRIP_BITS = 19, 3
# Larger tiles have longer strips. But they take longer to set up, so there are at least 2^6 of them.
_MAX_TILE_BITS, _LEAST_BITS_OF_TILES = 15, 6

_BYTES = np.arange(256)
_PARITIES = overlap_parity(_BYTES[:, None], _BYTES).astype(np.intp)

_BITS_PER_PASS, _BITS_PER_TILED_PASS = 4, 6
# A tensor of so many entries does not fit the cache, and is taken in tiles that do.
_LARGE_TENSOR, _FLOATS_IN_TILE = 1 << 18, 1 << 16
# Rows of up to this many entries would mean a BLAS call for every few entries, so they are folded into the matrix.
_SHORT_ROW = 2


class Gather:
    """new[x] = old[the sum of the `columns` that x chooses] * phase(x). The phase's M is upper triangular."""

    def __init__(self, columns: Sequence[int], source_bits: int, phase: Quadratic | None = None) -> None:
        self.columns, self._phase = columns, phase or None
        in_place = next((bit for bit, column in enumerate(columns) if column != 1 << bit), len(columns))
        self._permutes = len(columns) == source_bits
        self._moves = not self._permutes or in_place < source_bits
        lowest_moved = [lowest(column) for column in columns[in_place:] if column]
        self._strip_bits = min([in_place, _CHUNK_BITS, *lowest_moved])

    @property
    def cost(self) -> float:
        """The operations for each plane."""
        each = 0.0
        if self._moves:
            each += costs.GATHER_SCATTERED if self._strip_bits < _CACHE_LINE_BITS else costs.GATHER_IN_STRIPS
        if self._phase is not None:
            each += costs.GATHER_PHASE
        return each * 2.0 ** len(self.columns)

    def apply(self, tensor: Tensor, workspace: Workspace) -> None:
        """Replace the tensor's entries. Each `take` has the mode "wrap", since the default would buffer its output."""
        if not self._moves and self._phase is None:
            return
        leading_axes, bits = tensor.data.shape[:3], len(self.columns)
        result = workspace.take(*leading_axes, 1 << bits, dtype=tensor.data.dtype) if self._moves else tensor.data
        planes = math.prod(leading_axes)
        old, new = tensor.data.reshape(planes, -1), result.reshape(planes, -1)
        if bits <= _CHUNK_BITS:
            self._at_once(old, new)
        elif self._permutes and bits >= _TILED_BITS and self._strip_bits < _UNTILED_STRIP_BITS:
            self._by_tiles(old, new)
        else:
            self._by_chunks(old, new)
        workspace.operations += planes * self.cost
        if tensor.accuracy is not None:
            tensor.accuracy.scale(math.sqrt(new.size / old.size))  # every entry is read equally often
        if self._moves:
            tensor.replace_data(result, workspace)

    def _strip_columns(self) -> list[int]:
        """The map from the strips of the result to those of the source."""
        return [column >> self._strip_bits for column in self.columns[self._strip_bits :]]

    def _at_once(self, old: Array, new: Array) -> None:
        if self._moves:
            strips = _split(old, self._strip_bits)
            strips.take(span(self._strip_columns()), axis=1, out=_split(new, self._strip_bits), mode="wrap")
        if self._phase is not None:
            new *= UNITS.take(self._phase.quarter_turns())

    def _by_chunks(self, old: Array, new: Array) -> None:
        columns, inner_bits = self._strip_columns(), _CHUNK_BITS - self._strip_bits
        first_sources, offsets = span(columns[:inner_bits]), span(columns[inner_bits:]).tolist()
        strips, chunks = _split(old, self._strip_bits), _split(new, _CHUNK_BITS)
        sources = np.empty_like(first_sources)
        phases = None if self._phase is None else _ChunkPhases(self._phase, _CHUNK_BITS, new.dtype)
        for number, offset in enumerate(offsets):
            np.bitwise_xor(first_sources, offset, out=sources)
            factors = None if phases is None else phases.of_chunk(number)
            for plane, chunk in zip(strips, chunks[:, number], strict=True):
                if self._moves:
                    plane.take(sources, axis=0, out=chunk.reshape(len(sources), -1), mode="wrap")
                if factors is not None:
                    chunk *= factors

    def _by_tiles(self, old: Array, new: Array) -> None:
        """A tile is a chunk that spans the low bits of both indices, so that no cache line is fetched twice.

        It is read and written in strips, and its entries are reordered only once they are in the cache.
        """
        tile_bits = min(len(self.columns) - _LEAST_BITS_OF_TILES, _MAX_TILE_BITS)
        read_bits, written_bits = tile_bits // 2, tile_bits - tile_bits // 2
        basis = self._tile_basis(tile_bits, written_bits)
        images = [combine(self.columns, vector) for vector in basis]
        read = sorted(reduced_echelon(images[:tile_bits]))  # the first `read_bits` of these are single bits
        first_strips, source_offsets = span(read[read_bits:]) >> read_bits, span(images[tile_bits:]).tolist()
        leads = [highest(vector) for vector in read]
        places = span(
            [mask_of(bit for bit, lead in enumerate(leads) if (own >> lead) & 1) for own in images[:tile_bits]]
        )
        first_targets = span(basis[written_bits:tile_bits]) >> written_bits
        target_offsets = (span(basis[tile_bits:]) >> written_bits).tolist()
        phases = None if self._phase is None else _ChunkPhases(self._phase.through(basis), tile_bits, new.dtype)
        sources, (as_read, tile) = np.empty_like(places), np.empty((2, 1 << tile_bits), new.dtype)
        old_strips, new_strips = _split(old, read_bits), _split(new, written_bits)
        for number, (source_offset, target_offset) in enumerate(zip(source_offsets, target_offsets, strict=True)):
            np.bitwise_xor(places, source_offset & low_bits(read_bits), out=sources)
            strips, targets = first_strips ^ (source_offset >> read_bits), first_targets ^ target_offset
            factors = None if phases is None else phases.of_chunk(number)
            for old_plane, new_plane in zip(old_strips, new_strips, strict=True):
                old_plane.take(strips, axis=0, out=as_read.reshape(len(strips), -1), mode="wrap")
                as_read.take(sources, out=tile, mode="wrap")
                if factors is not None:
                    tile *= factors
                new_plane[targets] = tile.reshape(len(targets), -1)

    def _tile_basis(self, tile_bits: int, written_bits: int) -> list[int]:
        """A basis of the result's index: first its own low bits, then the vectors that read the source's low bits."""
        bits = len(self.columns)
        # Each column carries a tag, so that elimination shows which columns sum to a source with a given top bit.
        solved = echelon((column << bits) | (1 << bit) for bit, column in enumerate(self.columns))
        above_strip = low_bits(bits) ^ low_bits(written_bits)
        to_low_sources = [solved[bits + 1 + bit] & above_strip for bit in range(tile_bits)]
        units = [1 << bit for bit in range(bits)]
        candidates = [*units[:written_bits], *to_low_sources, *units[written_bits:]]
        basis, _ = split_kernel(candidates, low_bits(bits))
        return basis


def _split(planes: Array, bits: int) -> Array:
    """A view with the low bits of the index as an axis of their own."""
    return planes.reshape(len(planes), -1, 1 << bits)


class _ChunkPhases:
    """A quadratic phase, chunk by chunk: that of the low bits, that of the high bits, and a sign linear in each."""

    def __init__(self, phase: Quadratic, bits: int, dtype: np.dtype[Any]) -> None:
        low, high_columns = low_bits(bits), phase.columns[bits:]
        of_high_bits = Quadratic(phase.odd >> bits, [column >> bits for column in high_columns])
        low_turns = Quadratic(phase.odd & low, phase.columns[:bits]).quarter_turns()
        self._high_turns = of_high_bits.quarter_turns().tolist()
        self._negating_bits = span([column & low for column in high_columns]).tolist()
        self._of_low_bits = UNITS.astype(dtype).take(low_turns).reshape(-1, len(_BYTES))
        self._factors = np.empty_like(self._of_low_bits)
        self._signs = np.outer(UNITS, [1, -1]).astype(dtype)

    def of_chunk(self, number: int) -> Array:
        """The factor of each entry. The array is overwritten by the next call."""
        high_byte, low_byte = divmod(self._negating_bits[number], len(_BYTES))
        # Each row of 256 entries has the same signs, or their opposites, and whole rows are quick to copy.
        rows = self._signs[self._high_turns[number]].take(_PARITIES[low_byte] ^ _BYTES[:2, None])
        rows.take(_PARITIES[high_byte, : len(self._factors)], axis=0, out=self._factors, mode="wrap")
        self._factors *= self._of_low_bits
        return self._factors.reshape(-1)


def hadamard_cost(bits: int, tensor_bits: int) -> float:
    """The operations for each plane."""
    return costs.HADAMARD_PASS * math.ceil(bits / _BITS_PER_PASS) * 2.0**tensor_bits


def hadamard_top(tensor: Tensor, bits: int, workspace: Workspace) -> None:
    """Transform the top `bits` bits of the index, from the lowest of them up."""
    row = tensor.data.shape[3] >> bits  # the entries that share all the bits still to be transformed
    while bits:
        if row <= _SHORT_ROW:
            now = min(bits, _BITS_PER_PASS - row)
        elif tensor.data.size < _LARGE_TENSOR:
            now = math.ceil(bits / math.ceil(bits / _BITS_PER_PASS))
        else:
            now = math.ceil(bits / math.ceil(bits / _BITS_PER_TILED_PASS))
        grow(tensor, now, workspace)
        if row > _SHORT_ROW and tensor.data.size >= _LARGE_TENSOR and now > _BITS_PER_PASS:
            _pass_by_tiles(tensor, now, 2 * row)
        else:
            _plain_pass(tensor, now, 2 * row, workspace)
        workspace.operations += costs.HADAMARD_PASS * tensor.data.size
        bits, row = bits - now, row << now


def _plain_pass(tensor: Tensor, bits: int, floats_in_row: int, workspace: Workspace) -> None:
    result = workspace.take(*tensor.data.shape, dtype=tensor.data.dtype)
    old, new = reals_of(tensor.data), reals_of(result)
    if floats_in_row <= 2 * _SHORT_ROW:
        shape: tuple[int, ...] = (-1, floats_in_row << bits)
        np.matmul(old.reshape(shape), _hadamard_matrix(bits, old.dtype, floats_in_row), out=new.reshape(shape))
    else:
        shape = (-1, 1 << bits, floats_in_row)
        np.matmul(_hadamard_matrix(bits, old.dtype), old.reshape(shape), out=new.reshape(shape))
    tensor.replace_data(result, workspace)
    if tensor.accuracy is not None:
        tensor.accuracy.add_hadamard(bits)


def _pass_by_tiles(tensor: Tensor, bits: int, floats_in_row: int) -> None:
    """In place, and in two halves, between which each tile stays in the cache."""
    low, high = bits // 2, bits - bits // 2
    whole = reals_of(tensor.data).reshape(-1, 1 << high, 1 << low, floats_in_row)
    width = min(floats_in_row, _FLOATS_IN_TILE >> bits)
    depth = (_FLOATS_IN_TILE >> bits) // width
    buffer = np.empty((depth, 1 << high, 1 << low, width), whole.dtype)
    for outer, start in product(range(0, len(whole), depth), range(0, floats_in_row, width)):
        tile = whole[outer : outer + depth, :, :, start : start + width]
        half_done = np.matmul(_hadamard_matrix(low, whole.dtype), tile, out=buffer[: len(tile)])
        np.matmul(_hadamard_matrix(high, whole.dtype), half_done.swapaxes(1, 2), out=tile.swapaxes(1, 2))
    if tensor.accuracy is not None:
        tensor.accuracy.add_hadamard(low)
        tensor.accuracy.add_hadamard(high)


@cache
def _hadamard_matrix(bits: int, dtype: np.dtype[Any], row: int = 1) -> NDArray[np.floating[Any]]:
    indices = np.arange(1 << bits)
    return np.kron(1.0 - 2.0 * overlap_parity(indices[:, None], indices), np.eye(row)).astype(dtype)
