"""Seeded families of benchmark circuits. Each takes a number of qubits, a size and a seed."""

from zxcut.circuit.families import clifford_t, hidden_shift, iqp, lattice, pauli, structured

__all__ = ["clifford_t", "hidden_shift", "iqp", "lattice", "pauli", "structured"]
