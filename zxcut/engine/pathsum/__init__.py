"""The path sum: making one, reducing it, and cutting it. All of this is exact, and on Python integers.

Read `path_sum`, then `streaming` and `from_diagram`, which make one, and `reduction`. `doubling` streams a noisy
circuit with its conjugate, and `channels` adds its noise. What is left is split by `cuts`, or becomes a `network` to be
contracted. `outputs` makes a network of a whole state.

May import: `algebra`, `calculus.diagram`, `circuit`.
"""
