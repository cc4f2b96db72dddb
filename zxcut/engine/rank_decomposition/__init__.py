"""The search for a cheap contraction tree. It sees a graph, and never a phase or a tensor.

Read `tree`, `ranks`, `ghz_fraction`, `batches` and `objective`, which say what a tree is and what it costs. `intervals`
finds the best tree for one of the `orders`. `climbing`, with `pulling`, and `annealing` improve on it, and `search`
shares out the effort, after `sparsification`. `slicing` narrows a tree that does not fit, and `invariants` finds what
its slices have in common.

May import: `algebra`.
"""
