"""The pass that applies TODD to each layer of commuting T gates, and needs no ancillas.

A layer is a set of rotations that commute and can be made to stand together. A rotation stays in the layer until it is
in the way of the next one, so it is tried with all the others that it can reach.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain

from zxcut.algebra.gf2 import low_bits, ones, reduced_echelon
from zxcut.algebra.phase import from_eighths, is_t_like, to_eighths
from zxcut.circuit.gates import Gate, inverse, on_qubits
from zxcut.synthesis.frame import anticommute, as_product, as_string, gates_of_rotations, rotations_of, times
from zxcut.synthesis.merging import merged
from zxcut.synthesis.resynthesis import MOST_QUBITS, Window, as_network, windows
from zxcut.synthesis.rotations import PauliString, Rotation
from zxcut.synthesis.todd import ToddSearch, clifford_of, coordinates

_MOST_GATES = 10_000
# A layer is filled from the rotations that follow it until so many could not join.
_LOOKAHEAD = 64


def with_fewer_t_gates(gates: Sequence[Gate], search: ToddSearch) -> list[Gate]:
    """Only a window in which TODD gains is written afresh."""
    better: list[Gate] = []
    for window in wide_windows(gates):
        own, qubits = window.own_gates(), len(window.qubits)
        swept = _swept(inverse(_swept(own, qubits, search)), qubits, search)
        is_changed = _t_count(swept) < _t_count(own)
        better += on_qubits(as_network(inverse(swept), qubits), window.qubits) if is_changed else window.gates
    return better


def wide_windows(gates: Sequence[Gate]) -> Iterator[Window]:
    """Windows that share no qubit are joined too, since even independent T gates can save one."""
    joined = Window([])
    for window in windows(gates, MOST_QUBITS, _MOST_GATES):
        qubits = list(dict.fromkeys(joined.qubits + window.qubits))
        if len(qubits) > MOST_QUBITS or len(joined.gates) + len(window.gates) > _MOST_GATES:
            yield joined
            joined = window
        else:
            joined.qubits = qubits
            joined.gates += window.gates
    yield joined


def _t_count(gates: Sequence[Gate]) -> int:
    return sum(gate.name in ("t", "tdg") for gate in gates)


def _swept(gates: list[Gate], qubits: int, search: ToddSearch) -> list[Gate]:
    rotations, rest = rotations_of(gates, qubits)
    waiting, layer, done, has_gained = deque(rotations), list[Rotation](), list[Rotation](), False
    while waiting:
        blocked: list[Rotation] = []
        while waiting and len(blocked) < _LOOKAHEAD:
            axis = waiting[0].axis
            is_blocked = any(anticommute(axis, other.axis) for other in chain(reversed(blocked), layer))
            (blocked if is_blocked else layer).append(waiting.popleft())
        waiting.extendleft(reversed(blocked))
        if (found := _reduced([own for own in layer if is_t_like(own.angle)], qubits, search)) is not None:
            layer, has_gained = [own for own in layer if not is_t_like(own.angle)] + found[0], True
            done += found[1]
        is_done = [not blocked or anticommute(own.axis, blocked[0].axis) for own in layer]
        done += [own for own, leaves in zip(layer, is_done, strict=True) if leaves]
        layer = [own for own, leaves in zip(layer, is_done, strict=True) if not leaves]
    return merged(gates_of_rotations(done) + rest, qubits) if has_gained else gates


def _reduced(layer: list[Rotation], qubits: int, search: ToddSearch) -> tuple[list[Rotation], list[Rotation]] | None:
    """Fewer T rotations, and Clifford ones that make up the difference. The variables are a basis of their axes."""
    vectors = [own.axis.x << qubits | own.axis.z for own in layer]
    odd = [vector for vector, count in Counter(vectors).items() if count & 1]
    if len(fewer := search.best(odd)) == len(vectors):
        return None
    basis = reduced_echelon(vectors)
    products = [as_product(PauliString(vector >> qubits, vector & low_bits(qubits))) for vector in basis]

    def rotation(parity: int, eighths: int) -> Rotation:
        return Rotation(
            as_string(reduce(times, map(products.__getitem__, ones(parity)), (0, 0, 0))), from_eighths(eighths)
        )

    parities = coordinates(fewer, basis)
    difference, global_phase = Counter(dict.fromkeys(parities, -1)), 0
    for own, parity in zip(layer, coordinates(vectors, basis), strict=True):
        eighths = int(to_eighths(own.angle))
        is_opposite = rotation(parity, 0).axis != own.axis
        difference[parity] += -eighths if is_opposite else eighths
        global_phase += eighths * is_opposite
    cliffords = [Rotation(PauliString(0, 0, is_negative=True), from_eighths(global_phase))]
    for place, (turns, row) in enumerate(zip(*clifford_of(difference, len(basis)), strict=True)):
        cliffords.append(rotation(1 << place, 2 * turns))
        if row:  # a CZ on two parities is S on each, and its inverse on their sum
            cliffords += [rotation(1 << place, 2), rotation(row, 2), rotation(row | 1 << place, -2)]
    return [rotation(parity, 1) for parity in parities], cliffords
