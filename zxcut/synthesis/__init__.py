"""Making circuits: from a diagram by extraction, and from another circuit by optimisation, with a proof.

Both go through `rotations`: a unitary as a Clifford and rotations about Pauli strings. `pauli_network` turns that form
into gates, with few that act on two qubits, and `permutations` undoes any permutation that it leaves.

`extraction` gets the form from a diagram's flow, and where there is none, `obstacles` says why.

`optimization` splits a circuit into `blocks` of `basic_gates`, from which `frame` reads the form. Its passes are
`merging`, `resynthesis`, `layers`, `gadgets` and `single_qubit`. Each takes a list of gates and gives an equal one. The
two that save T gates share the search in `todd`, within an `effort`. Last comes the `proof`. `transpiler` offers all
that to Qiskit.

May import: `algebra`, `calculus`, `circuit`, `engine`, `equivalence`, `execution`, `formats`, `queries`.
"""
