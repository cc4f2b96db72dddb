"""One reader for OpenQASM 2 and 3. The writer is `circuit.qasm_writer`.

Start at `reader`, which takes one statement at a time. It relies on `grammar` for tokens and expressions, `classical`
for the types of OpenQASM 3, `operands` for qubits and bits, and `definitions` for gates and loops that a file defines.
Classical values are computed while reading, so the result is a flat list of instructions.

May import: `algebra`, `circuit`, `formats.conditions`, `formats.expression`, `formats.macros`.
"""
