"""The engine: a path sum, contracted along a rank decomposition. It is the default way to compute a number.

An amplitude is written as a sum over bits of a product of phases (Amy, arXiv:1805.06908). All that is Clifford is
summed out in polynomial time, which leaves a graph with about one vertex for each T gate that did not cancel. The sum
over that graph is a tensor contraction. Its cost is exponential only in the *width* of the order that is chosen: the
largest GF(2) rank of the edges between a subtree and the other vertices.

Read the packages in that order. `pathsum` builds and reduces the sum, `rank_decomposition` searches for a narrow order,
and `tensors` does the arithmetic. `methods` joins them into jobs, beside the other methods, such as a state vector.
docs/dev/engine.md follows one small circuit through all of this.

The engine shares no rewriting code with the ZX calculus, so each is an independent check on the other.

May import: `algebra`, `calculus.diagram`, `circuit`, `execution`.
"""
