"""One reader for OpenQASM 2 and 3. The writer is `circuit.qasm_writer`.

Start at `reader`, which takes one statement at a time. It relies on `grammar` for tokens and expressions, `operands`
for the names of qubits and bits, `definitions` for gates, `blocks` for scopes and loops, and `subroutines`. Classical
values are computed while reading: by `classical` if they are constants, and by `bit_expressions` if they depend on
measured bits. `bits` follows what each bit holds. The statements wait in `statements`, which expands them into
instructions.

May import: `algebra`, `circuit`, `formats.conditions`, `formats.expression`, `formats.macros`.
"""
