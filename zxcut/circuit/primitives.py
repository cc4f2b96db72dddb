"""Gates as lists of primitives, which the diagram builder and the engine both read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from zxcut.algebra.gf2 import mask_of, ones
from zxcut.algebra.phase import PI, Phase, is_t_like, to_eighths
from zxcut.circuit.gates import Gate, distinct, expand

# (HADAMARD, wire, 0), (NOT, wire, 0), (CNOT, control, target), (CZ, wire, wire),
# (PHASE, wire, eighths), (GLOBAL_PHASE, 0, eighths), and (PROJECT, wire, bit), which only queries use.
# (PHASE_ON_ONES, a mask of wires, eighths) is for state vectors alone. Checkpoints store these numbers.
HADAMARD, NOT, CNOT, CZ, PHASE, GLOBAL_PHASE, PROJECT, PHASE_ON_ONES = range(8)
WITH_ANGLES = (PHASE, GLOBAL_PHASE, PHASE_ON_ONES)
Primitive = tuple[int, int, Any]


class Lowering(Enum):
    """What becomes of a phase on several wires."""

    SHORT = auto()  # it is spread over their parities, with scratch wires only for many controls
    EXACT = auto()  # a scratch wire also serves a controlled T, which keeps that in Clifford+T
    WHOLE = auto()  # it stays one primitive, and needs no scratch wire


@dataclass(frozen=True)
class PrimitiveCircuit:
    """Primitives on `wires` wires. Those past the circuit's qubits are scratch: |0> at both ends."""

    wires: int
    primitives: list[Primitive]

    @cached_property
    def t_count(self) -> int:
        """The number of phases that are not Clifford."""
        return sum(
            1 for kind, _, eighths in self.primitives if kind == PHASE_ON_ONES or (kind == PHASE and eighths % 2)
        )

    @cached_property
    def is_clifford_t(self) -> bool:
        return all(type(eighths) is int for kind, _, eighths in self.primitives if kind in (PHASE, PHASE_ON_ONES))

    @cached_property
    def may_reduce_to_clifford_t(self) -> bool:
        """Whether it is not Clifford+T, but only for exact phases such as pi/8, which may add up to T gates."""
        types = {type(eighths) for kind, _, eighths in self.primitives if kind in (PHASE, PHASE_ON_ONES)}
        return Fraction in types and types <= {int, Fraction}


def lower(gates: Sequence[Gate], qubits: int, lowering: Lowering = Lowering.EXACT) -> PrimitiveCircuit:
    """The primitives of a circuit."""
    different, order = distinct([gate for gate in gates if (gate.name, gate.controls) not in _PLAIN])
    lowering = useful_lowering(lowering, different)
    placed: list[list[Primitive]] = []
    scratch = 0
    for gate in different:
        template = template_of(gate, lowering)
        spare = template.wires - len(gate.qubits)
        scratch = max(scratch, spare)
        placed.append(moved(template.primitives, (*gate.qubits, *range(qubits, qubits + spare))))
    primitives: list[Primitive] = []
    others = iter(order)
    for name, wires, _, controls in gates:
        if (plain := _PLAIN.get((name, controls))) is None:
            primitives += placed[next(others)]
        else:
            primitives.append((plain[0], wires[0], wires[1] if controls else plain[1]))
    return PrimitiveCircuit(qubits + scratch, primitives)


def lowered_apart(gates: Sequence[Gate], lowering: Lowering) -> list[PrimitiveCircuit]:
    """What `lower` makes of each gate, on the wires 0, 1 and so on."""
    different, order = distinct(gates)
    lowering = useful_lowering(lowering, different)
    templates = [template_of(gate, lowering) for gate in different]
    return [templates[place] for place in order]


def useful_lowering(lowering: Lowering, gates: Iterable[Gate]) -> Lowering:
    """A controlled T is exact only by way of a scratch wire, which is wasted if another gate is inexact anyway."""
    is_wasted = lowering is Lowering.EXACT and not all(template_of(gate, lowering).is_clifford_t for gate in gates)
    return Lowering.SHORT if is_wasted else lowering


def wires_of(primitive: Primitive) -> Sequence[int]:
    kind, a, b = primitive
    if kind in (CNOT, CZ):
        return a, b
    return ones(a) if kind == PHASE_ON_ONES else () if kind == GLOBAL_PHASE else (a,)


def moved(primitives: Iterable[Primitive], wires: Sequence[int] | Mapping[int, int]) -> list[Primitive]:
    """With each wire w replaced by wires[w]."""
    placed: list[Primitive] = []
    for kind, a, b in primitives:
        if kind in (CNOT, CZ):
            placed.append((kind, wires[a], wires[b]))
        elif kind == PHASE_ON_ONES:
            placed.append((kind, mask_of(wires[wire] for wire in ones(a)), b))
        else:
            placed.append((kind, 0 if kind == GLOBAL_PHASE else wires[a], b))
    return placed


def adjoint(primitives: Sequence[Primitive]) -> list[Primitive]:
    """The primitives that undo these."""
    return [(kind, a, -b if kind in WITH_ANGLES else b) for kind, a, b in reversed(primitives)]


def conjugated(primitive: Primitive, first_wire: int) -> Primitive:
    """The complex conjugate, on wires that are numbered from `first_wire`."""
    kind, a, b = primitive
    return kind, first_wire + a, first_wire + b if kind in (CNOT, CZ) else -b if kind in (PHASE, GLOBAL_PHASE) else b


def preparation(states: str) -> list[Primitive]:
    """From |0...0> to a product of the states 0, 1, + and -."""
    flips = [(NOT, wire, 0) for wire, state in enumerate(states) if state in "1-"]
    return [*flips, *((HADAMARD, wire, 0) for wire, state in enumerate(states) if state in "+-")]


def projector(pattern: str) -> list[Primitive]:
    """Onto the state that each wire has in the pattern. A wire with "." is left alone."""
    to_zeros = adjoint(preparation(pattern))
    projections = [(PROJECT, wire, 0) for wire, state in enumerate(pattern) if state != "."]
    return [*to_zeros, *projections, *adjoint(to_zeros)]


def pauli_primitives(pauli: str) -> list[Primitive]:
    primitives: list[Primitive] = []
    for wire, letter in enumerate(pauli):  # Y = i X Z, and angles are in eighths of a turn
        if letter in "YZ":
            primitives.append((PHASE, wire, 4))
        if letter in "XY":
            primitives.append((NOT, wire, 0))
        if letter == "Y":
            primitives.append((GLOBAL_PHASE, 0, 2))
    return primitives


def template_of(gate: Gate, lowering: Lowering) -> PrimitiveCircuit:
    """The gate's primitives, on the wires 0, 1 and so on."""
    return _template(gate.name, gate.controls, len(gate.qubits), lowering, *gate.phases)


@lru_cache(maxsize=4096, typed=True)  # typed, so that a float is not taken for the equal Fraction
def _template(name: str, controls: str, qubits: int, lowering: Lowering, *phases: Phase) -> PrimitiveCircuit:
    primitives = _primitives(Gate(name, tuple(range(qubits)), phases, controls), qubits, lowering)
    # Each scratch wire is the target of some CNOT.
    wires = max([qubits, *(target + 1 for kind, _, target in primitives if kind == CNOT)])
    return PrimitiveCircuit(wires, primitives)


def _primitives(gate: Gate, scratch: int, lowering: Lowering) -> list[Primitive]:
    name, qubits, phases, controls = gate
    if "0" in controls:
        flips: list[Primitive] = [(NOT, qubit, 0) for qubit, on in zip(qubits, controls, strict=False) if on == "0"]
        return [*flips, *_primitives(gate._replace(controls="1" * len(controls)), scratch, lowering), *flips]
    if name in ("p", "gphase"):
        return _phase_on_all_ones(qubits, phases[0], scratch, lowering)
    if name == "h" and not controls:
        return [(HADAMARD, qubits[0], 0)]
    if name == "x" and len(controls) <= 1:
        return [(CNOT, qubits[0], qubits[1]) if controls else (NOT, qubits[0], 0)]
    if name == "rz" and len(controls) == 1 and (lowering is Lowering.SHORT or not is_t_like(phases[0])):
        half, flip = to_eighths(phases[0] / 2), (CNOT, qubits[0], qubits[1])
        return [(PHASE, qubits[1], half), flip, (PHASE, qubits[1], -half), flip]
    return [primitive for part in expand(gate) for primitive in _primitives(part, scratch, lowering)]


def _phase_on_all_ones(wires: Sequence[int], phase: Phase, scratch: int, lowering: Lowering) -> list[Primitive]:
    """The phase e^(i pi phase) where every wire is 1. Wires are ANDed into scratch until a short form fits."""
    if not isinstance(phase, float) and phase % 2 == 0:
        return []
    is_sign = not isinstance(phase, float) and phase % 2 == PI
    if lowering is Lowering.WHOLE and len(wires) > 1 + is_sign:
        return [(PHASE_ON_ONES, mask_of(wires), to_eighths(phase))]
    if is_sign:
        most = 3  # a CCZ
    elif lowering is Lowering.EXACT and is_t_like(phase):
        most = 1  # on two wires the angle is halved, and would leave Clifford+T
    else:
        most = 2
    remaining, compute = list(wires), []
    while len(remaining) > most:
        compute += _and_up_to_phase(remaining.pop(), remaining.pop(), scratch)
        remaining.append(scratch)
        scratch += 1
    return [*compute, *_short_phase(remaining, phase, is_sign), *adjoint(compute)]


def _and_up_to_phase(a: int, b: int, target: int) -> list[Primitive]:
    """A Toffoli but for relative phases, which cancel when it is undone: 4 T gates in place of 7."""
    hadamard, t, tdg = (HADAMARD, target, 0), (PHASE, target, 1), (PHASE, target, -1)
    return [hadamard, t, (CNOT, b, target), tdg, (CNOT, a, target), t, (CNOT, b, target), tdg, hadamard]


def _short_phase(wires: Sequence[int], phase: Phase, is_sign: bool) -> list[Primitive]:
    if len(wires) < 2:
        return [(PHASE, wires[0], to_eighths(phase)) if wires else (GLOBAL_PHASE, 0, to_eighths(phase))]
    if len(wires) == 2:
        a, b = wires
        half = to_eighths(phase / 2)
        if is_sign:
            return [(CZ, a, b)]
        return [(PHASE, a, half), (PHASE, b, half), (CNOT, a, b), (PHASE, b, -half), (CNOT, a, b)]
    a, b, c = wires
    return [
        (CNOT, b, c), (PHASE, c, -1), (CNOT, a, c), (PHASE, c, 1), (CNOT, b, c), (PHASE, c, -1), (CNOT, a, c),
        (PHASE, b, 1), (PHASE, c, 1), (CNOT, a, b), (PHASE, a, 1), (PHASE, b, -1), (CNOT, a, b),
    ]  # fmt: skip


# The commonest gates are one primitive each, and need no template. By name and controls: its kind, and any angle.
_PLAIN = {
    (name, controls): (kind, b)
    for name, controls in [*((name, "") for name in ("h", "x", "z", "s", "sdg", "t", "tdg")), ("x", "1"), ("z", "1")]
    for kind, _, b in _template(name, controls, 1 + len(controls), Lowering.EXACT).primitives
}
