"""Memory for tables: reused buffers, under a budget."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.complex128]

ENTRY_BYTES = 16
# Smaller arrays come from the allocator's own free lists, with no page faults to save.
_POOLED_ENTRIES = 1 << 12


class OverBudgetError(Exception):
    """The tables would pass the budget. The caller slices further and tries again."""


class Workspace:
    """Lends arrays, and counts the operations done on them."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.operations = 0.0
        self._lent = 0
        self._spare: list[Array] = []

    def take(self, *shape: int) -> Array:
        size = math.prod(shape)
        if size < _POOLED_ENTRIES:
            return np.empty(shape, np.complex128)
        if (self._lent + size) * ENTRY_BYTES > self.budget:
            raise OverBudgetError
        self._lent += size
        for position in range(len(self._spare) - 1, -1, -1):
            if self._spare[position].size == size:
                return self._spare.pop(position).reshape(shape)
        while self._spare and (self._lent + sum(spare.size for spare in self._spare)) * ENTRY_BYTES > self.budget:
            del self._spare[0]
        return np.empty(size, np.complex128).reshape(shape)

    def give_back(self, array: Array) -> None:
        """Return an array from `take`, or any view of it."""
        buffer = array if array.base is None else array.base
        if buffer.size >= _POOLED_ENTRIES:
            self._lent -= buffer.size
            self._spare.append(buffer)

    def forget_loans(self) -> None:
        """Start afresh after an abandoned run."""
        self._lent = 0
