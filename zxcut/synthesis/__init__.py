"""Making circuits: from a diagram, by extraction.

Start at `extraction`. It uses a diagram's flow to write it as `rotations`: a Clifford unitary, followed by rotations
about Pauli strings. `pauli_network` turns those into gates, with few that act on two qubits. Both can leave the qubits
permuted, and `permutations` undoes that. Where a diagram has no flow, `obstacles` says why.

May import: `algebra`, `calculus`, `circuit`, `engine`, `execution`, `queries`.
"""
