"""Gate fusion for the state vector: one pass over the state for each group of gates, and not for each gate.

A *group* is a run of primitives on a few wires, as in Häner and Steiger (arXiv:1704.01127). Primitives on different
wires commute, so they are first put in an order in which the groups are long; each wire still sees its own in the same
order. A group's matrix is made by applying its primitives to the identity. Chunks of the state are then gathered with
those wires lowest and multiplied, and the wires are left where that puts them.

A Hadamard is applied unnormalised, so that an exact state stays integral.
"""

import math
from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.phase import Eighths, from_eighths, unit
from zxcut.circuit.primitives import (
    CNOT,
    CZ,
    GLOBAL_PHASE,
    HADAMARD,
    PHASE,
    PHASE_ON_ONES,
    PROJECT,
    Primitive,
    moved,
    wires_of,
)
from zxcut.engine.tensors.index import span
from zxcut.engine.tensors.tensor import Reals, Tensor, grow, keep_in_range, tighten
from zxcut.engine.tensors.transforms import Gather
from zxcut.engine.tensors.workspace import Array, Workspace

# Each puts at most half a bit into the entries of an exact matrix, which must leave room for those of the state.
_MAX_HADAMARDS = 32

_UNITS = [unit(from_eighths(eighths)) for eighths in range(8)]
# A primitive or a group at most doubles a float, so this many cannot take a tensor that was in range to overflow.
_STEPS_PER_RANGE_CHECK = 128
# Entries. A chunk and its indices stay in the cache between the gather and the product.
_CHUNK_BITS = 13
_PLANE = -1


class _Unit(NamedTuple):
    """A primitive on several wires, after those on single wires that lead up to it."""

    wires: Sequence[int]
    primitives: list[Primitive]


def group_from(primitives: Sequence[Primitive], start: int, most_wires: int) -> tuple[int, list[int]]:
    """The end of the group that starts here, and its wires. A primitive that is too wide is a group by itself."""
    wires, hadamards = set[int](), 0
    for place in range(start, len(primitives)):
        own = wires_of(primitives[place])
        hadamards += primitives[place][0] == HADAMARD
        is_too_wide = len(wires) > most_wires or (not wires.issuperset(own) and len(wires.union(own)) > most_wires)
        if place > start and (is_too_wide or hadamards > _MAX_HADAMARDS):
            return place, sorted(wires)
        wires.update(own)
    return len(primitives), sorted(wires)


def in_grouping_order(primitives: Sequence[Primitive], wires: int, most_wires: int) -> list[Primitive]:
    """The same primitives, reordered so that long runs of them act on at most `most_wires` wires.

    Each group starts with the earliest unit that is left, and grows by the ready ones that add the fewest wires.
    """
    units = _units(primitives, wires)
    queues: list[deque[int]] = [deque() for _ in range(wires)]
    for number, own in enumerate(units):
        for wire in own.wires:
            queues[wire].append(number)
    is_taken, earliest = [False] * len(units), 0
    ordered: list[Primitive] = []
    group: set[int] = set()
    while earliest < len(units):
        fronts = {queues[wire][0] for wire in group if queues[wire]}
        ready = [number for number in fronts if all(queues[wire][0] == number for wire in units[number].wires)]
        size, chosen = min((len(group.union(units[number].wires)), number) for number in (*ready, earliest))
        if size > most_wires:
            group, chosen = set(), earliest
        group.update(units[chosen].wires)
        ordered += units[chosen].primitives
        for wire in units[chosen].wires:
            queues[wire].popleft()
        is_taken[chosen] = True
        while earliest < len(units) and is_taken[earliest]:
            earliest += 1
    return ordered


def _units(primitives: Sequence[Primitive], wires: int) -> list[_Unit]:
    """What is left on a wire at the end joins the wire's last unit, and global phases come last."""
    units: list[_Unit] = []
    waiting: list[list[Primitive]] = [[] for _ in range(wires)]
    last_unit: dict[int, _Unit] = {}
    on_no_wire = []
    for primitive in primitives:
        own = wires_of(primitive)
        if len(own) == 1:
            waiting[own[0]].append(primitive)
        elif own:
            units.append(_Unit(own, [*(earlier for wire in own for earlier in waiting[wire]), primitive]))
            for wire in own:
                waiting[wire], last_unit[wire] = [], units[-1]
        else:
            on_no_wire.append(primitive)
    for wire, rest in enumerate(waiting):
        if wire in last_unit:
            last_unit[wire].primitives.extend(rest)
        elif rest:
            units.append(_Unit((wire,), rest))
    return [*units, _Unit((), on_no_wire)]


class EvolvingState:
    """A state on its way, which is |0...0> unless a tensor is given.

    `_order` has the wire of each bit of the index, from the top. The plane of an exact tensor counts as one more wire,
    and a wire that is not there yet is still 0.
    """

    def __init__(self, tensor: Tensor | None, wires: int, is_exact: bool, workspace: Workspace) -> None:
        self._workspace, self._steps = workspace, 0
        self._planes = [_PLANE] * is_exact
        self._usual_order = [*self._planes, *range(wires)]
        self._tensor = tensor or _identity(0, is_exact)
        self._order = self._planes if tensor is None else self._usual_order

    def apply_each(self, primitives: Sequence[Primitive]) -> None:
        self._restore_order()
        for primitive in primitives:
            apply_primitive(self._tensor, primitive, self._workspace)
            self._count_step()

    def apply_group(self, primitives: Sequence[Primitive], wires: list[int]) -> None:
        """`wires` are all those that the primitives act on."""
        tensor, workspace, order = self._tensor, self._workspace, self._order
        # New wires come first, so that the columns in which they are 0 are the first of each plane.
        present = [wire for wire in wires if wire in order]
        wires = [wire for wire in wires if wire not in order] + present
        on_own_wires = moved(primitives, {wire: place for place, wire in enumerate(wires)})
        matrix, sqrt2_power = _matrix_of(on_own_wires, len(wires), len(present), tensor.is_exact)
        if tensor.is_exact:
            grow(tensor, math.log2(max(np.abs(matrix).sum(axis=0).max(), 1)), workspace)
        others = [wire for wire in order if wire not in wires and wire != _PLANE]
        split = max(len(order) - _CHUNK_BITS, 0)
        sources = span(self._bits_of([*others[split:], *self._planes, *present]))
        result = workspace.take(*tensor.data.shape[:3], 1 << (len(others) + len(wires)))
        _multiply_by_chunks(tensor.data, sources, span(self._bits_of(others[:split])).tolist(), matrix, result)
        tensor.replace_data(result, workspace)
        tensor.sqrt2_power += sqrt2_power
        self._order = [*others, *self._planes, *wires]
        workspace.operations += costs.gate_group(result.size, matrix.shape[1] // 2)
        workspace.operations += costs.GROUPED_PRIMITIVE * len(primitives)
        self._count_step()

    def tensor(self) -> Tensor:
        """With every wire, and wire 0 as the top bit."""
        self._restore_order()
        self._keep_in_range()
        return self._tensor

    def _restore_order(self) -> None:
        if self._order == self._usual_order:
            return
        tensor, workspace = self._tensor, self._workspace
        limbs, planes = tensor.data.shape[:2]
        tensor.data = tensor.data.reshape(limbs, 1, 1, -1)
        if missing := [wire for wire in self._usual_order if wire not in self._order]:
            padded = workspace.take(limbs, 1, 1, 1 << len(self._usual_order))
            padded.fill(0)
            padded[..., : tensor.data.shape[3]] = tensor.data
            tensor.replace_data(padded, workspace)
            self._order = missing + self._order
        if self._steps:  # at first, only entry 0 is not zero, in any order
            Gather(self._bits_of(self._usual_order), len(self._order)).apply(tensor, workspace)
        tensor.data, self._order = tensor.data.reshape(limbs, planes, 1, -1), self._usual_order

    def _bits_of(self, wires: Sequence[int]) -> list[int]:
        """Their bits in the index, for the last wire first."""
        return [1 << (len(self._order) - 1 - self._order.index(wire)) for wire in reversed(wires)]

    def _count_step(self) -> None:
        self._steps += 1
        if self._steps % _STEPS_PER_RANGE_CHECK == 0:
            self._keep_in_range()

    def _keep_in_range(self) -> None:
        if not self._tensor.is_exact:
            keep_in_range(self._tensor)


def _multiply_by_chunks(old: Array, sources: NDArray[np.int64], offsets: list[int], matrix: Reals, new: Array) -> None:
    """Chunk c of each limb is read from its entries `sources` + `offsets[c]`."""
    chunk = np.empty(len(sources), np.complex128)
    rows = chunk.view(np.float64).reshape(-1, len(matrix))
    targets = new.view(np.float64).reshape(len(new), len(offsets), len(rows), -1)
    for limb, its_targets in zip(old.reshape(len(old), -1), targets, strict=True):
        for offset, target in zip(offsets, its_targets, strict=True):
            limb[offset:].take(sources, out=chunk, mode="wrap")  # the default mode would buffer its output
            np.matmul(rows, matrix, out=target)


def _matrix_of(primitives: Sequence[Primitive], wires: int, present: int, is_exact: bool) -> tuple[Reals, int]:
    """For rows of real and imaginary parts, since BLAS is quicker with small real matrices; and its power of sqrt(2).

    It takes only the last `present` wires, as the others are 0.
    """
    columns, hadamards = _identity(wires, is_exact).data.reshape(-1, 1 << wires), 0
    shape = 1, 1 + is_exact, 1, -1
    for primitive in primitives:
        kind, _, eighths = primitive
        if type(eighths) is int:
            columns = _fixed_matrix(primitive, wires, is_exact) @ columns
            hadamards += kind == HADAMARD
        else:
            apply_primitive(Tensor(columns.reshape(shape)), primitive, Workspace(0))
    matrix = Tensor(columns.reshape(shape), -hadamards)
    if is_exact:
        tighten(matrix, Workspace(0))
        whole = _on_both_planes(columns[:, : 1 << present])
    else:
        halvings, matrix.sqrt2_power = divmod(-hadamards, 2)
        whole = columns[:, : 1 << present] * 2.0**halvings
    by_part = np.empty((whole.shape[1], 2, len(whole)), np.complex128)
    by_part[:, 0], by_part[:, 1] = whole.T, 1j * whole.T
    return by_part.view(np.float64).reshape(-1, 2 * len(whole)), matrix.sqrt2_power


@lru_cache(maxsize=1024)
def _fixed_matrix(primitive: Primitive, wires: int, is_exact: bool) -> Array:
    """On so small a tensor, a product with it takes less time than the primitive itself."""
    matrix = _identity(wires, is_exact)
    apply_primitive(matrix, primitive, Workspace(0))
    columns = matrix.data.reshape(-1, 1 << wires)
    return _on_both_planes(columns) if is_exact else columns


def _identity(wires: int, is_exact: bool) -> Tensor:
    identity = Tensor(np.zeros((1, 1 + is_exact, 1, 1 << (2 * wires)), np.complex128))
    identity.data[0, 0, 0, :: (1 << wires) + 1] = 1
    return identity


def _on_both_planes(matrix: Array) -> Array:
    """Its rows have the plane as their top bit, and so will its columns: (a + b w) w = i b + a w."""
    half = len(matrix) // 2
    return np.concatenate([matrix, np.concatenate([1j * matrix[half:], matrix[:half]])], axis=1)


def apply_primitive(tensor: Tensor, primitive: Primitive, workspace: Workspace) -> None:
    """Wire 0 is the top bit of the index. A global phase is left out."""
    kind, a, b = primitive
    if kind == GLOBAL_PHASE:
        return
    if kind == HADAMARD:
        grow(tensor, 1, workspace)
    data = tensor.data
    workspace.operations += costs.STATE_VECTOR_PRIMITIVE + costs.STATE_VECTOR_ENTRY * data.size
    if kind in (CNOT, CZ):
        upper, lower = sorted((a, b))
        between, below = 1 << (lower - upper - 1), data.shape[3] >> (lower + 1)
        view = data.reshape(-1, 2, between, 2, below)
        both_one = view[:, 1, :, 1]
        if kind == CZ:
            both_one *= -1
        else:
            only_control_one = view[:, 1, :, 0] if a == upper else view[:, 0, :, 1]
            _exchange(only_control_one, both_one, workspace)
        return
    if kind == PHASE_ON_ONES:
        places = [1 if (a >> wire) & 1 else slice(None) for wire in range(a.bit_length())]
        view = data.reshape(*data.shape[:2], *[2] * len(places), -1)
        apply_phase(view[:, :, *places], b, tensor.is_exact, workspace)
        return
    view = data.reshape(*data.shape[:2], 1 << a, 2, -1)
    zero, one = view[..., 0, :], view[..., 1, :]
    if kind == HADAMARD:  # (x, y) becomes (x + y, x - y), with no temporary
        zero += one
        one *= -2
        one += zero
        tensor.sqrt2_power -= 1
    elif kind == PHASE:
        apply_phase(one, b, tensor.is_exact, workspace)
    elif kind == PROJECT:
        (zero if b else one).fill(0)
    else:  # NOT
        _exchange(zero, one, workspace)


def apply_phase(entries: Array, eighths: Eighths, exact: bool, workspace: Workspace) -> None:
    """Multiply some entries of a tensor, in place, by e^(i pi eighths / 4)."""
    if not isinstance(eighths, int):
        entries *= unit(from_eighths(eighths))
        return
    if exact and eighths & 1:  # (a + b w) w = i b + a w
        _exchange(entries[:, 0], entries[:, 1], workspace)
        entries[:, 0] *= 1j
        eighths -= 1
    if eighths & 7:
        entries *= _UNITS[eighths & 7]


def _exchange(first: Array, second: Array, workspace: Workspace) -> None:
    held = workspace.take(2, *first.shape)
    held[0], held[1] = first, second
    second[...], first[...] = held
    workspace.give_back(held)
