"""Gates that follow a permutation of the qubits, as a circuit with as few swaps as we can find.

A swap costs three CNOTs, but only one where it stands beside a CNOT or a CZ on the same qubits. So the permutation is
not carried out at once. The gates are relabelled, and each that joins two qubits of one cycle takes in a swap.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from zxcut.circuit.gates import Gate


def after_permutation(sources: Sequence[int], gates: Iterable[Gate]) -> list[Gate]:
    """The gates, after each qubit q has taken the state of qubit `sources[q]`. Those on two qubits are CNOT or CZ."""
    wire_of, placed = list(sources), []
    cycle_of = list(range(len(wire_of)))
    for cycle in _cycles(wire_of, range(len(wire_of))):
        _label(cycle, cycle_of)
    for gate in gates:
        wires = tuple([wire_of[qubit] for qubit in gate.qubits])
        if len(wires) == 2 and cycle_of[gate.qubits[0]] == cycle_of[gate.qubits[1]]:
            first, second = gate.qubits
            wire_of[second], wire_of[first] = wires
            for cycle in _cycles(wire_of, gate.qubits):
                _label(cycle, cycle_of)
            cnots = [Gate("x", wires[::-1], (), "1"), Gate("x", wires, (), "1")]
            placed += cnots if gate.name == "x" else [Gate("h", wires[1:]), *cnots, Gate("h", wires[:1])]
        else:
            placed.append(gate if wires == gate.qubits else Gate(gate.name, wires, gate.phases, gate.controls))
    for cycle in _cycles(wire_of, range(len(wire_of))):
        placed += [Gate("swap", pair) for pair in pairwise(cycle)]
    return placed


def _cycles(permutation: Sequence[int], starts: Iterable[int]) -> list[list[int]]:
    cycles, seen = [], set()
    for member in starts:
        cycle = []
        while member not in seen:
            seen.add(member)
            cycle.append(member)
            member = permutation[member]
        cycles += [cycle] if cycle else []
    return cycles


def _label(cycle: list[int], cycle_of: list[int]) -> None:
    for member in cycle:
        cycle_of[member] = cycle[0]
