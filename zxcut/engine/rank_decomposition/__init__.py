"""The search for a rank decomposition: the order in which a graph's vertices are contracted.

A rank decomposition is a binary tree with the vertices at its leaves. Each subtree gives a bipartition of the vertices,
and the contraction stores 2^r numbers for it, where r is the *cut rank*: the GF(2) rank of the edges between the two
sides. So the tree decides the cost, and finding a good one is worth a share of the run. This package sees only the
graph, never a phase or a tensor.

Start at `tree`, which defines a tree and its cost, and then `search`, which shares out the effort. `orders` gives
orders of the vertices to start from, `intervals` finds the best tree for one order, and `local_search` improves on it.
`slicing` narrows a tree whose tensors do not fit the memory.

May import: `algebra`.
"""
