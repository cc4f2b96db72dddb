"""ZX diagrams that are built from gates: that of a circuit, and those of the generators that PyZX has besides spiders.

A circuit's diagram is laid out with a row for each wire. H-boxes, Z-boxes and W nodes are built as states, with an
output for each leg, by gates on wires that start and end in |0>. An H-box is 1 except where all its legs are 1, and
there it is its label. A Z-box is 1 where all are 0, and its label where all are 1. A W node is 1 where just one leg is.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from zxcut.algebra.exponentials import Exponentials
from zxcut.algebra.gf2 import ones
from zxcut.algebra.phase import PI, ZERO_PHASE, Phase, as_phase, from_eighths
from zxcut.algebra.scalar import ONE, Scalar
from zxcut.algebra.symbols import Expression, Symbol, symbol_of
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.simplification import full_reduce
from zxcut.calculus.validation import X, Z
from zxcut.circuit.gates import Gate
from zxcut.circuit.primitives import (
    CNOT,
    CZ,
    GLOBAL_PHASE,
    HADAMARD,
    NOT,
    PHASE,
    PROJECT,
    Primitive,
    PrimitiveCircuit,
    lower,
)
from zxcut.limits import MAX_BOX_LEGS, check_limit

# A coefficient is built exactly if it is a sum of this many powers of sqrt(2), each within the next, with phases.
_MAX_EXACT_PARTS, _MAX_EXACT_POWER = 6, 16
# A smaller diagram is reduced, which is quick and mostly halves it.
_MAX_VERTICES_REDUCED = 150


def primitives_diagram(circuit: PrimitiveCircuit, qubits: int) -> Diagram:
    """Wires past `qubits` are scratch, and are closed with |0> at both ends."""
    builder = _Builder(circuit.wires, qubits)
    for primitive in circuit.primitives:
        builder.apply(primitive)
    return builder.finish()


class _Builder:
    """Each wire has the vertex that it ends in so far, that vertex's column, and maybe a Hadamard still to place."""

    def __init__(self, wires: int, qubits: int) -> None:
        self.diagram, self.qubits = Diagram(), qubits
        self.editor = editor_of(self.diagram)
        self.ends = [self.diagram.add_input() if wire < qubits else self.diagram.add_x() for wire in range(wires)]
        self.columns, self.hadamards = [0] * wires, [False] * wires
        self.symbolic_phase: Phase = ZERO_PHASE
        for wire, vertex in enumerate(self.ends):
            self.editor.set_position(vertex, (0, wire))

    def apply(self, primitive: Primitive) -> None:
        editor, (kind, a, b) = self.editor, primitive
        if kind == HADAMARD:
            self.hadamards[a] = not self.hadamards[a]
        elif kind == GLOBAL_PHASE:
            self.turn(from_eighths(b))
        elif kind == PHASE:
            self.extend(a, editor.add_vertex(Z, from_eighths(b)), self.columns[a] + 1)
        elif kind == NOT:
            self.extend(a, editor.add_vertex(X, PI), self.columns[a] + 1)
        elif kind == PROJECT:
            copier = self.extend(a, editor.add_vertex(Z, ZERO_PHASE), self.columns[a] + 1)
            editor.add_vertex(X, PI if b else ZERO_PHASE, [(copier, False)])
            editor.scale(-1)
        else:
            # The gate takes a column of every wire that it crosses, so that drawings do not overlap.
            low, high = min(a, b), max(a, b) + 1
            column = 1 + max(self.columns[low:high])
            control = self.extend(a, editor.add_vertex(Z, ZERO_PHASE), column)
            target = self.extend(b, editor.add_vertex(X if kind == CNOT else Z, ZERO_PHASE), column)
            editor.connect(control, target, hadamard=kind == CZ)
            self.columns[low:high] = [column] * (high - low)
            editor.scale(1)

    def turn(self, phase: Phase) -> None:
        """Symbols wait until the end, so that they make one pair of spiders."""
        if isinstance(phase, Expression):
            self.symbolic_phase += phase
        else:
            self.editor.add_global_phase(phase)

    def extend(self, wire: int, vertex: int, column: int) -> int:
        """Put a new vertex at the end of a wire, and return it."""
        self.editor.connect(self.ends[wire], vertex, self.hadamards[wire])
        self.editor.set_position(vertex, (column, wire))
        self.ends[wire], self.hadamards[wire], self.columns[wire] = vertex, False, column
        return vertex

    def finish(self) -> Diagram:
        diagram, editor, wires = self.diagram, self.editor, len(self.ends)
        last_column = 1 + max(self.columns, default=0)
        for wire in range(wires):
            self.extend(wire, diagram.add_output() if wire < self.qubits else diagram.add_x(), last_column)
        editor.scale(-2 * (wires - self.qubits))  # each end of a scratch wire is sqrt(2) |0>
        editor.add_global_phase(self.symbolic_phase)
        return diagram


def phase_box(legs: int, phase: Phase) -> Diagram:
    """The H-box with the label e^(i pi phase)."""
    return _compact(_state([Gate("gphase", tuple(range(legs)), (phase,), "1" * legs)], legs, legs))


def h_box(legs: int, label: Exponentials) -> Diagram:
    if len(parts := _parts(label)) == 1 and parts[0][0] == ONE:
        return phase_box(legs, parts[0][1])
    # Wire 0 is checked against the product of the legs on a last wire.
    gates = [Gate("x", (*range(1, legs + 2),), (), "1" * legs), Gate("x", (0, legs + 1), (), "1")]
    return _compact(_capped(_state(gates, legs + 1, legs + 2), [_weighted(label)]))


def z_box(legs: int, label: Exponentials) -> Diagram:
    copier = Diagram()
    spider = copier.add_z()
    for _ in range(legs + 1):
        copier.connect(spider, copier.add_output())
    return _compact(_capped(copier, [_weighted(label)]))


def w_node(legs: int) -> Diagram:
    """One wire sums the legs, and each further wire refuses a leg that is 1 while that sum is."""
    gates = []
    for leg in range(legs):
        gates += [Gate("x", (leg, legs, legs + leg), (), "11")] * (leg > 0) + [Gate("x", (leg, legs), (), "1")]
    return _compact(_state([*gates, Gate("x", (legs,))], legs, 2 * legs + 1))


def closed_diagram_of(value: Exponentials) -> Diagram:
    return _compact(_weighted(value).plug(outcome="1"))


def with_bits_as_inputs(diagram: Diagram, bits: Sequence[Symbol]) -> Diagram:
    """With a further input for each of these Boolean symbols, which takes its place."""
    whole = checked_copy(diagram)
    spiders, holder = whole.spiders(), {symbol.name: whole.add_z() for symbol in bits}
    for spider in holder.values():
        whole.connect(spider, whole.add_input())
    for spider in spiders:
        if isinstance(phase := whole.phase(spider), Expression):
            for monomial, coefficient in phase.terms.items():
                if controls := [holder[own.name] for own in monomial if own.boolean]:
                    whole.add_phase(spider, -Expression({monomial: coefficient}, phase.is_exact))
                    rest = math.prod((symbol_of(own) for own in monomial if not own.boolean), start=coefficient)
                    legs = [(control, False) for control in controls] + [(spider, whole.kind(spider) == X)]
                    attach(whole, phase_box(len(legs), rest), legs)
    return whole


def attach(diagram: Diagram, state: Diagram, legs: Sequence[tuple[int, bool]]) -> list[int]:
    """Add a copy of a state, with each output joined to a vertex by an edge of a type. Returns its vertices."""
    editor = editor_of(diagram)
    offset = editor.first_unused_vertex() - min(state.graph, default=0)
    editor.add_copy_of(editor_of(state), offset)
    for output, (vertex, hadamard) in zip(state.outputs, legs, strict=True):
        editor.set_kind(output + offset, Z)
        diagram.connect(output + offset, vertex, hadamard)
    return [vertex + offset for vertex in state.graph]


def _state(gates: list[Gate], legs: int, wires: int) -> Diagram:
    """The sum over x of |x> <x, 0...0| gates |x, 0...0>, for gates that keep x."""
    check_limit(legs, MAX_BOX_LEGS, "legs")
    diagram = primitives_diagram(lower(gates, wires), legs).plug("+" * legs)
    editor_of(diagram).scale(legs)
    return diagram


def _compact(diagram: Diagram) -> Diagram:
    if len(diagram.graph) <= _MAX_VERTICES_REDUCED:
        full_reduce(diagram)
    return diagram


def _capped(state: Diagram, caps: list[Diagram]) -> Diagram:
    """With each of its first outputs joined to a state of one leg."""
    for cap in caps:
        editor_of(state).set_kind(end := state.outputs.pop(0), Z)
        attach(state, cap, [(end, False)])
    return state


def _weighted(label: Exponentials) -> Diagram:
    """The state |0> + label |1>. A W node adds up its parts."""
    parts = [_single_weight(*part) for part in _parts(label)]
    if len(parts) == 1:
        return parts[0]
    flip = primitives_diagram(lower([Gate("x", (0,))], 1), 1)
    return _capped(w_node(len(parts) + 1), parts).compose(flip)


def _parts(label: Exponentials) -> list[tuple[Scalar, Phase]]:
    """Sizes and phases that add up to it. An exact size is a power of sqrt(2)."""
    return [(size, phase + turn) for phase, coefficient in label.items() for size, turn in _polar_parts(coefficient)]


def _polar_parts(number: Scalar) -> Iterator[tuple[Scalar, Phase]]:
    if number.is_exact:
        integers, power, _ = number.exact_form()
        parts = [
            (power + 2 * bit, Fraction(eighths, 4) + (integer < 0))
            for eighths, integer in enumerate(integers)
            for bit in ones(abs(integer))
        ]
        if len(parts) <= _MAX_EXACT_PARTS and all(abs(own) <= _MAX_EXACT_POWER for own, _ in parts):
            yield from ((Scalar.sqrt2(own), turn) for own, turn in parts)
            return
    value = complex(number)
    is_unit = math.isclose(abs(value), 1, rel_tol=2.0**-50)
    yield ONE if is_unit else Scalar(abs(value)), as_phase(math.atan2(value.imag, value.real) / math.pi)


def _single_weight(size: Scalar, phase: Phase) -> Diagram:
    """The state |0> + size e^(i pi phase) |1>."""
    turn = Gate("p", (0,), (phase,))
    if not size.is_exact:
        tilt = Gate("ry", (0,), (2 * math.atan(float(size)) / math.pi,))
        state = primitives_diagram(lower([tilt, turn], 1), 1).plug("0")
        state.scalar *= math.hypot(1, float(size))
        return state
    # A controlled H between two |0> is 1/sqrt(2) where it acts.
    power = size.exact_form()[1]
    dampers = [Gate("h", (0, wire + 1), (), "01"[power < 0]) for wire in range(abs(power))]
    state = _state([*dampers, turn], 1, 1 + abs(power))
    editor_of(state).scale(max(power, 0))
    return state
