"""Reading and writing circuits and diagrams, with one module or folder for each format or peer.

Start at `documents`, which has `load` and `save`, and tells the formats apart by their content once `text` has cleaned
the bytes. The formats are `qasm`, `qc`, `quipper` and `tikz`. The folders `pyzx`, `qiskit` and `stim` each hold all
that is specific to one peer, both its files and its live objects.

Readers share three things: `expression` for exact arithmetic on angles, `macros` for gate definitions, and `conditions`
for tests on classical bits.

May import: `algebra`, `calculus`, `circuit`, `drawing`.
"""
