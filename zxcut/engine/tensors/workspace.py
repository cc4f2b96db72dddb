"""Memory for tensors: a best-fit pool of buffers, under a budget.

A fresh page from the system costs more than the arithmetic that fills it, so large buffers are given back and lent
again. The large buffers, lent and spare, never total more than the budget.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut import costs

Array = NDArray[np.complex128]  # or, in a contraction, the same in single precision
SINGLE, DOUBLE = np.dtype(np.complex64), np.dtype(np.complex128)

# Smaller arrays come from the allocator's own free lists, with no page faults to save.
_POOLED_ENTRIES = 1 << 12
# Spare buffers of up to this many entries are kept even while tensors grow.
_ALWAYS_KEPT = 1 << 17
# A spare buffer is lent only for an array that fills at least one part in this many.
_MAX_OVERSIZE = 4


class OverBudgetError(Exception):
    """The tensors would pass the budget. The caller slices further and tries again."""


class Workspace:
    """The memory of one worker. It lends arrays up to `budget` bytes, and counts the `operations` done on them.

    Passing the budget raises `OverBudgetError`, on which a contraction slices further by itself.
    """

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.operations = 0.0
        # Tensors with their `data` on loan, which serve many runs of one program.
        self.invariants: dict[object, Any] = {}
        # The products whose short cut has failed its check once, and is not tried again.
        self.failed: set[object] = set()
        self._lent = 0
        self._spare: list[Array] = []

    @property
    def room(self) -> int:
        """The bytes that are not lent."""
        return self.budget - costs.ENTRY_BYTES * self._lent

    def take(self, *shape: int, dtype: np.dtype[Any] = DOUBLE) -> Array:
        """An array with no particular contents. Raises `OverBudgetError`."""
        entries = math.prod(shape)
        size = entries if dtype == DOUBLE else (entries + 1) // 2  # the buffers are of doubles
        if size < _POOLED_ENTRIES:
            return np.empty(shape, dtype)
        room = self.room // costs.ENTRY_BYTES
        if size > room:
            raise OverBudgetError
        largest = min(_MAX_OVERSIZE * size, room)
        fitting = [place for place, spare in enumerate(self._spare) if size <= spare.size <= largest]
        if fitting:
            # Of equal buffers, the latest is the likeliest to be in the cache.
            buffer = self._spare.pop(min(reversed(fitting), key=lambda place: self._spare[place].size))
        else:
            self._drop_spares(size, room)
            buffer = np.empty(size, np.complex128)
        self._lent += buffer.size
        return buffer.view(dtype)[:entries].reshape(shape)

    def adopt(self, flat: Array) -> Array:
        """An array that is not from this workspace, or a copy of it, as if it had been taken."""
        buffer = flat if flat.base is None else flat.base
        is_own_buffer = isinstance(buffer, np.ndarray) and buffer.ndim == 1 and buffer.dtype == flat.dtype
        if not (is_own_buffer and buffer.flags.owndata and flat.flags.writeable):
            copy = self.take(flat.size)
            copy[:] = flat
            return copy
        if buffer.size >= _POOLED_ENTRIES:
            self._lent += buffer.size
        return flat

    def give_back(self, array: Array) -> None:
        """Return an array from `take`, or any view of it."""
        buffer = array if array.base is None else array.base
        if buffer.nbytes >= costs.ENTRY_BYTES * _POOLED_ENTRIES:
            self._lent -= buffer.size
            self._spare.append(buffer)

    def release_invariants(self) -> None:
        while self.invariants:
            self.give_back(self.invariants.popitem()[1].data)

    def forget_loans(self) -> None:
        """Start afresh after an abandoned run."""
        self.invariants.clear()
        self._lent = 0

    def _drop_spares(self, needed: int, room: int) -> None:
        # Tensors are growing, so smaller spares will not be missed soon.
        self._spare = [spare for spare in self._spare if spare.size > needed or spare.size <= _ALWAYS_KEPT]
        while needed + sum(map(len, self._spare)) > room:
            del self._spare[0]
