"""The table of a subtree that is contracted once, from which that of each slice is read.

On the whole graph, the subtree also passes parities to the sliced vertices. Directions of its index that only those
vertices see are Hadamard transformed, after which a slice is one row, with a sign that is linear in the other
directions. Invariant: the row is the table that the subtree would have in that slice. Source: our own.
"""

import copy
from dataclasses import replace

import numpy as np

from zxcut import costs
from zxcut.algebra.gf2 import combine, low_bits, mask_of, split_kernel
from zxcut.engine.tables.gather import Gather
from zxcut.engine.tables.hadamard import hadamard_top
from zxcut.engine.tables.quadratic import UNITS, Quadratic, overlap_parity
from zxcut.engine.tables.table import Table, TableIndex, keep_in_range
from zxcut.engine.tables.workspace import Array, Workspace


class KeptTable:
    """`whole` is the index on the whole graph, and `present` has the vertices that are not sliced."""

    def __init__(self, whole: TableIndex, present: int) -> None:
        tagged = [((row & present) << whole.rank) | (1 << bit) for bit, row in enumerate(whole.rows)]
        seen, unseen = split_kernel(tagged, ~low_bits(whole.rank))
        columns = [vector & low_bits(whole.rank) for vector in seen + unseen]
        self._gather, self._transformed = Gather(columns, whole.rank, whole.phase.through(columns)), len(unseen)
        self._setters = [combine(whole.setters, column) for column in columns]
        rows = [vector >> whole.rank for vector in seen]
        self.index = TableIndex(whole.members, rows, self._setters[: len(seen)], Quadratic(0, [0] * len(seen)))

    def prepare(self, table: Table, workspace: Workspace) -> None:
        self._gather.apply(table, workspace)
        hadamard_top(table, self._transformed, workspace)

    def row(self, prepared: Table, flipped: int, workspace: Workspace) -> Table:
        """A new table, for the slice that flips these vertices."""
        signs = mask_of(bit for bit, setter in enumerate(self._setters) if (setter & flipped).bit_count() & 1)
        rank, half = self.index.rank, self.index.rank // 2
        source = prepared.data.reshape(*prepared.data.shape[:3], -1, 1 << (rank - half), 1 << half)
        data = workspace.take(*prepared.data.shape[:3], 1 << (rank - half), 1 << half)
        np.multiply(source[:, :, :, signs >> rank], _signs(signs, half), out=data)
        data *= _signs(signs >> half, rank - half)[:, None]
        workspace.operations += costs.RUN_SHARE_OF_OVERHEAD * costs.BLOCK_OVERHEAD + costs.GATHER_PHASE * data.size
        table = replace(prepared, data=data.reshape(*data.shape[:3], -1), accuracy=copy.copy(prepared.accuracy))
        if not table.is_exact:
            keep_in_range(table)
        return table


def _signs(linear: int, bits: int) -> Array:
    signs: Array = UNITS.take(2 * overlap_parity(np.arange(1 << bits), linear))
    return signs
