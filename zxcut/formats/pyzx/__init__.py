"""The JSON of PyZX and ZXLive, which is also how a diagram is saved.

Read `document`, then `numbers` and `polynomials` for its phases and scalars, and `boxes` for its other vertices.
`writer` is its inverse, `qgraph` translates the older format, and `proofs` reads ZXLive's files of several diagrams.

May import: `algebra`, `calculus`, `circuit.boxes`, `drawing`.
"""
