"""The pass that writes each run of Clifford gates on one qubit as the fewest named gates."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from zxcut.algebra.phase import Phase, from_eighths, is_clifford_t
from zxcut.algebra.symbols import Expression
from zxcut.circuit.gates import Gate
from zxcut.circuit.matrices import gate_matrix
from zxcut.synthesis.basic_gates import CLIFFORDS, total_phase, with_one_global_phase
from zxcut.synthesis.frame import Frame

Word = tuple[str, ...]

# In multiples of pi. It is far within the tolerance of the proof, whose verdict has it in its overlap.
_ROUNDING_OF_A_SUM = 2.0**-42


@cache
def _products() -> dict[tuple[Word, str], tuple[Word, int]]:
    """For the shortest word of each of the 24 Cliffords and a further gate, the word of both and eighths of a phase."""
    matrices = {name: gate_matrix(Gate(name, (0,))) for name in CLIFFORDS}
    words: list[Word] = [()]
    known, products = [np.eye(2, dtype=complex)], {}
    for word, matrix in zip(words, known, strict=True):  # both grow, breadth first
        for name in CLIFFORDS:
            product = matrices[name] @ matrix
            overlaps = np.einsum("kij,ij->k", np.conj(known), product) / 2
            if abs(overlaps[place := int(abs(overlaps).argmax())]) > 0.9:  # any other overlap is at most 1/sqrt(2)
                products[word, name] = words[place], round(4 * np.angle(overlaps[place]) / np.pi)
            else:
                words.append((*word, name))
                known.append(product)
                products[word, name] = words[-1], 0
    return products


def fused(gates: Sequence[Gate], qubits: int) -> list[Gate]:
    """A run passes through any gate that it commutes with, to join the next. A rotation lets every run through.

    Phase gates of other angles than pi/4 become rotations, unless that would leave a less simple global phase.
    """
    phase = total_phase([gate.phases[0] for gate in gates if not gate.qubits])
    if halves := [gate.phases[0] / 2 for gate in gates if gate.name == "p"]:
        with_rotations = _but_for_rounding(total_phase([phase, *halves]))
        has_rotations = _complexity(with_rotations) <= _complexity(phase := _but_for_rounding(phase))
        phase = with_rotations if has_rotations else phase
    products, runs, eighths = _products(), list[Word]([()] * qubits), 0
    kept: list[Gate] = []
    for gate in gates:
        if gate.name in CLIFFORDS and not gate.controls:
            runs[gate.qubits[0]], more = products[runs[gate.qubits[0]], gate.name]
            eighths += more
        elif gate.name == "p" and has_rotations:
            name, sign = _rotation_before(runs[gate.qubits[0]])
            kept.append(Gate(name, gate.qubits, (sign * gate.phases[0],)))
        elif gate.qubits:
            for qubit in gate.qubits:
                is_target = gate.name == "x" and qubit == gate.qubits[1]
                if runs[qubit] and _rotation_before(runs[qubit], is_target) != ("rx" if is_target else "rz", 1):
                    kept += [Gate(name, (qubit,)) for name in runs[qubit]]
                    runs[qubit] = ()
            kept.append(gate)
    kept += [Gate(name, (qubit,)) for qubit, run in enumerate(runs) for name in run]
    return with_one_global_phase(kept, [phase, from_eighths(eighths)])


@cache
def _rotation_before(run: Word, is_about_x: bool = False) -> tuple[str, int]:
    """A rotation about Z, or X, once it is moved from after a run to before it: its name, and the angle's sign."""
    frame = Frame(1)
    for name in (*run, *"h" * is_about_x):
        frame.apply(Gate(name, (0,)))
    x, z, is_negative = frame.axis(0)
    return "r" + "ixzy"[x + 2 * z], -1 if is_negative else 1


def _but_for_rounding(phase: Phase) -> Phase:
    """The floats of a global phase mostly cancel, but for the rounding of merged angles."""
    is_noise = isinstance(phase, float) and abs(math.remainder(phase, 0.25)) < _ROUNDING_OF_A_SUM
    return from_eighths(round(4 * phase)) if is_noise else phase


def _complexity(phase: Phase) -> int:
    return 2 if isinstance(phase, Expression) else not is_clifford_t(phase)
