"""Live Qiskit objects.

Read `reader`, then `writer`.

May import: `algebra`, `circuit`, `formats`.
"""
