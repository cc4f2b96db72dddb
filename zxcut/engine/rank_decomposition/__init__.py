"""The search for a cheap contraction tree. It sees a graph, and never a phase or a table.

Read `tree`, `ranks`, `sharing`, `batches` and `objective`, which say what a tree is and what it costs. `intervals`
finds the best tree for one of the `orders`. `climbing`, with `pulling`, and `annealing` improve on it, and `search`
shares out the effort, after `thinning`. `slicing` narrows a tree that does not fit, and `keeping` finds what its slices
have in common.

May import: `algebra`.
"""
