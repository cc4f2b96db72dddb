"""The arithmetic of contraction, in numpy. It runs the tree that it is given, and never chooses one.

Read `tensor`, with `workspace` for its memory, `limbs` for its exactness and `accuracy` with `perturbation` for its
rounding. A `program` is made of the steps `block`, `merge` and `kept`. A merge finds its `coupling`, chooses a
`wiring`, and runs as `gather` (with a `quadratic` phase), `hadamard` and `product`, which multiplies `matrices`, for
exact tensors by one of `exact_products`.

May import: `algebra`, `engine.parity.network`, `engine.trees.tree`.
"""
