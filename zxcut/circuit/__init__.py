"""Circuits, and what each of their instructions means.

A `Circuit` is a list of instructions: gates, which `gates` defines once each, and the measurements, resets,
conditionals and noise of `instructions`. Start at `circuit`. Its gate methods are in `gate_methods`, what it remembers
of its symbols in `bindings`, which of its resets come first and which measurements are final in `ends`, and where a
compiler put its qubits in `layout`.

The rest of zxcut sees a circuit in one of two simpler shapes. `deferred_measurement` turns any circuit into gates and
noise on more wires, and `primitives` lowers gates to H, NOT, CNOT, CZ and phases. `diagrams`, `matrices`, `qasm_writer`
and `picture` convert circuits to ZX diagrams, matrices, OpenQASM and SVG.

May import: `algebra`, `calculus.diagram`, `calculus.simplification`, `calculus.validation`, `drawing.svg`.
"""
