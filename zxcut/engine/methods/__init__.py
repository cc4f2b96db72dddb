"""The ways to compute a number, each as a work for the runner, and the choice among them.

Read `choice`, then the four that it weighs. They are `enumeration`; `contraction`, with `contraction_plans`;
`state_vector`, with `gate_groups`, `evolving` and `readout`; and `cutting`. `many_settings` and `conditional` contract
for many settings of some parameters at once, `tree_state` holds a state that `tree_samples` draws from, and
`polynomial` takes a form with symbols.

May import: `algebra`, `circuit.primitives`, `engine.parity`, `engine.tables`, `engine.trees`, `execution`.
"""
