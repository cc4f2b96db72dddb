"""The arithmetic of contraction, in numpy. It runs the rank decomposition that it is given, and never chooses one.

Start at `program`, which compiles a tree into two kinds of step. A `block` sums a few vertices by brute force, to give
a first `tensor`. A `merge` makes one tensor of two. It finds the `normal_form` of the edges between them, brings both
into that basis by `transforms`, and then takes one batched matrix `product`.

`index` says what the bits of a tensor's index mean, and `workspace` lends the memory. Exact tensors hold integers in
floats, so `blas` serves exact, float and fixed-point runs alike, by way of `integer_products`. `gradient` runs a
program backwards.

May import: `algebra`, `engine.pathsum.network`, `engine.pathsum.weights`, `engine.rank_decomposition.tree`.
"""
