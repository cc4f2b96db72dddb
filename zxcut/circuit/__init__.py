"""Circuits, and what each of their instructions means.

Read `gates`, the table that defines each gate once, then `primitives`, to which all gates are lowered, and `circuit`
with its `gate_methods` and `bindings`.
`instructions` are what else a circuit may hold: `unitary_view` tells whether it does, and `purification` turns those
into gates. `diagrams`, `qasm_writer` and `picture` serve three conversions, and `boxes` builds other generators from
gates. `layout` places qubits on wires, `matrices` goes between gates and small matrices, and `families` are the
benchmark circuits.

May import: `algebra`, `calculus.diagram`, `calculus.simplification`, `calculus.validation`, `drawing.svg`.
"""
