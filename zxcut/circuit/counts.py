"""The sizes by which circuits are compared."""

from collections.abc import Sequence
from typing import NamedTuple

from zxcut.circuit.gates import Gate
from zxcut.circuit.primitives import CNOT, CZ, GLOBAL_PHASE, PHASE, Lowering, lowered_apart


class Counts(NamedTuple):
    """The sizes of a circuit, as `Circuit.counts` returns them.

    A gate on one qubit counts once. Any other is first broken into CNOTs, CZs and gates on one qubit, so that a Toffoli
    has 7 T gates and 6 CNOTs, and a swap has 3 CNOTs. A global phase is no gate.

    Parameters
    ----------
    t : int
        The phases that are not Clifford, as in `Circuit.t_count`.
    two_qubit : int
        The CNOTs and CZs.
    gates : int
        All the gates.
    depth, t_depth : int
        The most gates, and the most phases that are not Clifford, on any path through the circuit as it is written.

    Examples
    --------
    >>> zxcut.Circuit(2).t(0).cx(0, 1).t(1).y(0).counts()
    Counts(t=2, two_qubit=1, gates=4, depth=3, t_depth=2)
    """

    t: int
    two_qubit: int
    gates: int
    depth: int
    t_depth: int


def counts_of(gates: Sequence[Gate], qubits: int, lowering: Lowering = Lowering.EXACT) -> Counts:
    t = two_qubit = total = 0
    depths, t_depths = [0] * qubits, [0] * qubits
    for gate, lowered in zip(gates, lowered_apart(gates, lowering), strict=True):
        t += lowered.t_count
        if lowered.wires == 1:
            total += 1
            depths[gate.qubits[0]] += 1
            t_depths[gate.qubits[0]] += lowered.t_count
            continue
        wires = (*gate.qubits, *range(qubits, qubits + lowered.wires - len(gate.qubits)))
        for own in depths, t_depths:
            own += [0] * (max(wires, default=0) + 1 - len(own))
        for kind, a, b in lowered.primitives:
            if kind in (CNOT, CZ):
                first, second = wires[a], wires[b]
                two_qubit += 1
                depths[first] = depths[second] = max(depths[first], depths[second]) + 1
                t_depths[first] = t_depths[second] = max(t_depths[first], t_depths[second])
            elif kind != GLOBAL_PHASE:
                depths[wires[a]] += 1
                t_depths[wires[a]] += bool(kind == PHASE and b % 2)
            total += kind != GLOBAL_PHASE
    return Counts(t, two_qubit, total, max(depths, default=0), max(t_depths, default=0))
