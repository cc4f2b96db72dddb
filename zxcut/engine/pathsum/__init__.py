"""Path sums: building one, and reducing it to the part that is not Clifford. All of it works on Python integers.

Start at `path_sum`, which defines the sum. `builders` makes one from a circuit or a diagram, and `density_matrix` from
a noisy circuit with its `channels`. `reduction` sums out every variable that it can, and `network` turns what is left
into the graph that is contracted, with the `weights` of the phase terms on its vertices.

May import: `algebra`, `calculus.diagram`, `circuit`.
"""
