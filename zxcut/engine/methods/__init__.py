"""The engine's methods of computing a number, each as a subproblem for the runner, and the choice among them.

Start at `selector`, which picks the cheapest method for every kind of query, and then `components`, which plans a
reduced path sum. The main method is `contraction`. `brute_force` wins on small components, `cuts` where fixing a few
parities removes many T gates, and `state_vector`, with its `gate_fusion`, on deep circuits of few qubits.

Two modules give many values from one plan: `batches` for many settings of some parameters, and `tree_state` for
samples. Noisy circuits of few active qubits are sampled with no contraction, by `pauli_frames` on a `clifford_frame`.

May import: `algebra`, `circuit`, `engine.pathsum`, `engine.rank_decomposition`, `engine.tensors`,
`execution`.
"""
