"""The bridge to Qiskit, which is imported only when it is used.

`from_qiskit` is in `reader`, with `conditions` for classical expressions, and `to_qiskit` in `writer`.

May import: `algebra`, `circuit`, `formats.conditions`, `formats.expression`, `formats.macros`, `formats.qasm`.
"""
