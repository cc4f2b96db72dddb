"""Gates for a small unitary that is given as a matrix, and matrices for a few gates. Qubit 0 is the top bit."""

import cmath
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.gf2 import highest
from zxcut.algebra.phase import Phase, unit
from zxcut.algebra.snapping import from_radians
from zxcut.circuit.gates import DEFINITIONS, Gate, expand, on_qubits
from zxcut.circuit.layout import with_spares

Matrix = NDArray[np.complex128]

# The gates that a matrix takes grow as 4^qubits.
MAX_MATRIX_QUBITS = 5
# An entry or an angle this small is the rounding of a zero.
_NOISE = 2e-15


def matrix_of(gates: Iterable[Gate], qubits: int) -> Matrix:
    """The product of some gates on a few qubits."""
    matrix: Matrix = np.eye(1 << qubits, dtype=np.complex128)
    for gate in gates:
        matrix = applied(gate_matrix(gate), gate.qubits, matrix, qubits)
    return matrix


def applied(factor: Matrix, targets: Sequence[int], matrix: Matrix, qubits: int) -> Matrix:
    """`factor`, on some of the qubits that index the rows of `matrix`, times that."""
    order = with_spares(targets, qubits + 1)  # the last axis is the columns
    moved = matrix.reshape([2] * qubits + [-1]).transpose(order)
    product = (factor @ moved.reshape(len(factor), -1)).reshape(moved.shape)
    return product.transpose(sorted(range(qubits + 1), key=order.__getitem__)).reshape(matrix.shape)


def apply_under_controls(gate: Gate, matrix: Matrix, qubits: int) -> None:
    """As `applied`, but in place, and only on the rows where the controls fire, so that there may be many."""
    count = len(gate.controls)
    view = matrix.reshape([2] * qubits + [-1])  # splitting an axis never copies
    firing = view.transpose(with_spares(gate.qubits, qubits + 1))[tuple(map(int, gate.controls))]
    bare = gate_matrix(Gate(gate.name, gate.qubits[count:], gate.phases))
    firing[...] = (bare @ firing.reshape(len(bare), -1)).reshape(firing.shape)


def gate_matrix(gate: Gate) -> Matrix:
    """On the gate's own qubits, in their order. It may be shared, and must not be changed."""
    bare = _bare_matrix(gate.name, *map(_within_period, gate.phases))
    if not gate.controls:
        return bare
    matrix: Matrix = np.eye(1 << len(gate.qubits), dtype=np.complex128)
    first = int(gate.controls, 2) * len(bare)
    matrix[first : first + len(bare), first : first + len(bare)] = bare
    return matrix


def _within_period(phase: Phase) -> float:
    """Every gate has the period 4 pi. A large fraction is reduced first, so that the float keeps its digits."""
    is_large = isinstance(phase, Fraction) and abs(phase.numerator) > 4 * phase.denominator
    return float(phase % 4 if is_large else phase)


@lru_cache(maxsize=4096)
def _bare_matrix(name: str, *phases: float) -> Matrix:
    """From the gate table, but for the commonest gates, which are quicker written out."""
    if name == "gphase":
        return np.array([[unit(phases[0])]])
    if name == "p":
        return np.array([[1, 0], [0, unit(phases[0])]])
    if name == "rz":
        half = unit(phases[0] / 2)
        return np.array([[half.conjugate(), 0], [0, half]])
    if name == "x":
        return np.array([[0, 1], [1, 0]], np.complex128)
    if name == "h":
        return np.array([[1, 1], [1, -1]], np.complex128) * math.sqrt(0.5)
    qubits = DEFINITIONS[name].qubits
    return matrix_of(expand(Gate(name, tuple(range(qubits)), phases)), qubits)


def most_gates(qubits: int) -> int:
    """How many `gates_of` may give."""
    return 1 << (2 * qubits)


def gates_of(unitary: Matrix) -> list[Gate]:
    """Gates with this matrix, global phase included.

    In the order of a Gray code, neighbouring basis states differ in one bit, so a rotation between two of them is a
    gate on one qubit, controlled by all the others. Such rotations clear the matrix, column by column (Nielsen and
    Chuang, section 4.5).
    """
    size = len(unitary)
    qubits = highest(size)
    if not qubits:
        return _rotations([("gphase", (), [cmath.phase(unitary[0, 0])])])
    states = [place ^ (place >> 1) for place in range(size)]
    matrix = unitary[np.ix_(states, states)].astype(np.complex128)
    instructions: list[tuple[int, Matrix]] = []  # each acts on the rows at a place and the next
    for column in range(size - 2):
        for place in range(size - 2, column - 1, -1):
            upper, lower = matrix[place : place + 2, column]
            is_on_diagonal = place == column
            if abs(lower) > _NOISE or (is_on_diagonal and abs(upper - 1) > _NOISE):
                rotation = np.array([[upper, -lower.conjugate()], [lower, upper.conjugate()]]) / math.hypot(
                    abs(upper), abs(lower)
                )
                matrix[place : place + 2] = rotation.conj().T @ matrix[place : place + 2]
                instructions.append((place, rotation))
    instructions.append((size - 2, matrix[-2:, -2:]))
    gates = []
    for place, rotation in reversed(instructions):
        gates += _between(states[place], states[place + 1], rotation, qubits)
    return gates


def _between(first: int, second: int, rotation: Matrix, qubits: int) -> list[Gate]:
    """A 2 x 2 unitary on two basis states that differ in one bit."""
    target = qubits - 1 - highest(first ^ second)
    controls = [qubit for qubit in range(qubits) if qubit != target]
    states = "".join(f"{first:0{qubits}b}"[qubit] for qubit in controls)
    return on_qubits(_one_qubit(rotation if first < second else rotation[::-1, ::-1]), [target], controls, states)


def _one_qubit(matrix: Matrix) -> list[Gate]:
    """The matrix is e^(i phase) u(theta, phi, lam). Each angle comes from entries that are large enough to tell it."""
    (a, b), (c, d) = matrix.tolist()
    theta = 2 * math.atan2(abs(c), abs(a))
    phase = cmath.phase(a if abs(a) > _NOISE else c)
    phi = cmath.phase(c) - phase if abs(c) > _NOISE else 0.0
    lam = cmath.phase(d) - phase - phi if abs(a) >= abs(c) else cmath.phase(-b) - phase
    return _rotations([("gphase", (), [phase]), ("u", (0,), [theta, phi, lam])])


def _rotations(gates: list[tuple[str, tuple[int, ...], list[float]]]) -> list[Gate]:
    """Gates from their angles in radians, less any that do nothing."""
    kept = []
    for name, qubits, angles in gates:
        phases = tuple(from_radians(angle if abs(angle) > _NOISE else 0) for angle in angles)
        if any(phases):
            kept.append(Gate(name, qubits, phases))
    return kept
