"""The pass that writes each run of Clifford gates on one qubit as the fewest named gates."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from zxcut.algebra.phase import from_eighths
from zxcut.circuit.gates import Gate
from zxcut.circuit.matrices import gate_matrix
from zxcut.synthesis.basic_gates import CLIFFORDS, with_one_global_phase

Word = tuple[str, ...]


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
    """A run that is diagonal passes through phase gates and controls, to join the next."""
    products, runs, eighths = _products(), list[Word]([()] * qubits), 0
    kept: list[Gate] = []
    for gate in gates:
        if gate.name in CLIFFORDS and not gate.controls:
            runs[gate.qubits[0]], more = products[runs[gate.qubits[0]], gate.name]
            eighths += more
            continue
        for qubit in gate.qubits:
            is_target = gate.name == "x" and qubit == gate.qubits[1]
            if runs[qubit] and runs[qubit] not in (
                (("x",), ("sx",), ("sxdg",)) if is_target else (("z",), ("s",), ("sdg",))
            ):
                kept += [Gate(name, (qubit,)) for name in runs[qubit]]
                runs[qubit] = ()
        kept.append(gate)
    kept += [Gate(name, (qubit,)) for qubit, run in enumerate(runs) for name in run]
    return with_one_global_phase(kept, [from_eighths(eighths)])
