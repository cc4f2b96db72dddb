"""The ways to compute a number, each as a subproblem for the runner, and the choice among them.

Read `choice`, then the four that it weighs. They are `brute_force_sum`; `contraction`, with `contraction_plans`;
`state_vector`, with `gate_groups`, `evolving` and `readout`; and `cutting`. `many_settings` and `conditional` contract
for many settings of some parameters at once, `tree_state` holds a state that `tree_samples` draws from, and
`polynomial` takes a path sum with symbols.

May import: `algebra`, `circuit.primitives`, `engine.parity`, `engine.tensors`, `engine.trees`, `execution`.
"""
