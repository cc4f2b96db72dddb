"""The gates that the optimiser's passes take and give, and the pass that breaks all others into them.

The *basic* gates are CNOT, CZ, the named gates of Clifford+T on one qubit, the phase gate p, and the global phase.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from zxcut.algebra.phase import PI_OVER_4, ZERO_PHASE, Phase, as_phase, from_eighths, wrapped
from zxcut.algebra.symbols import Expression, sum_of_expressions
from zxcut.circuit.gates import Gate, on_qubits, phase_gates
from zxcut.circuit.primitives import CNOT, CZ, GLOBAL_PHASE, HADAMARD, PHASE, Lowering, template_of

CLIFFORDS = ("h", "s", "sdg", "sx", "sxdg", "x", "y", "z")
_T_ANGLES = {"t": PI_OVER_4, "tdg": -PI_OVER_4}
_NAMED = {*((name, "") for name in (*CLIFFORDS, *_T_ANGLES)), ("x", "1"), ("z", "1")}


def cx(control: int, target: int) -> Gate:
    return Gate("x", (control, target), (), "1")


def cz(first: int, second: int) -> Gate:
    return Gate("z", (first, second), (), "1")


def angle_of(gate: Gate) -> Phase | None:
    """That of a basic phase gate which is no named Clifford."""
    return gate.phases[0] if gate.name == "p" else _T_ANGLES.get(gate.name)


def two_qubit_count(gates: Iterable[Gate]) -> int:
    return sum(3 if gate.name == "swap" else 1 for gate in gates if len(gate.qubits) == 2)


def needs_scratch_wires(gate: Gate, lowering: Lowering) -> bool:
    """Such a gate, as with three controls or a controlled T, has no form in Clifford+T on its own qubits."""
    return (gate.name, gate.controls) not in _NAMED and template_of(gate, lowering).wires > len(gate.qubits)


@lru_cache(maxsize=1024, typed=True)
def _decomposition(name: str, controls: str, qubits: int, *phases: Phase) -> list[Gate]:
    gates: list[Gate] = []
    for kind, a, b in template_of(Gate(name, tuple(range(qubits)), phases, controls), Lowering.SHORT).primitives:
        if kind in (CNOT, CZ):
            gates.append(cx(a, b) if kind == CNOT else cz(a, b))
        elif kind == PHASE:
            gates += phase_gates(a, from_eighths(b))
        elif kind == GLOBAL_PHASE:
            gates.append(Gate("gphase", (), (from_eighths(b),)))
        else:
            gates.append(Gate("h" if kind == HADAMARD else "x", (a,)))
    return gates


def decomposed(gates: Iterable[Gate]) -> list[Gate]:
    """As basic gates. None may need scratch wires."""
    basic = []
    for gate in gates:
        if (gate.name, gate.controls) in _NAMED:
            basic.append(gate)
        else:
            basic += on_qubits(_decomposition(gate.name, gate.controls, len(gate.qubits), *gate.phases), gate.qubits)
    return basic


def with_one_global_phase(gates: Sequence[Gate], more: Iterable[Phase] = ()) -> list[Gate]:
    """With the global phases, and some more, as one last gate."""
    phase = total_phase([*(gate.phases[0] for gate in gates if not gate.qubits), *more])
    return [gate for gate in gates if gate.qubits] + [Gate("gphase", (), (phase,))] * bool(phase)


def total_phase(phases: Sequence[Phase]) -> Phase:
    """Modulo 2 pi. Floats are added exactly and rounded once, and many symbols take linear time."""
    numbers = [phase for phase in phases if not isinstance(phase, Expression)]
    total: Phase = wrapped(sum((Fraction(number) for number in numbers), ZERO_PHASE))
    if any(isinstance(number, float) for number in numbers):
        total = as_phase(float(total if total <= 1 else total - 2))
    return wrapped(sum_of_expressions([phase for phase in phases if isinstance(phase, Expression)]) + total)


def on_busy_qubits(apply: Callable[[Sequence[Gate], int], list[Gate]]) -> Callable[[list[Gate]], list[Gate]]:
    """A pass that needs the number of qubits, so that a small block of a wide circuit costs it little."""

    def applied(gates: list[Gate]) -> list[Gate]:
        qubits = sorted({qubit for gate in gates for qubit in gate.qubits})
        if qubits == list(range(len(qubits))):
            return apply(gates, len(qubits))
        return on_qubits(apply(renumbered(gates, qubits), len(qubits)), qubits)

    return applied


def renumbered(gates: Iterable[Gate], qubits: Sequence[int]) -> list[Gate]:
    """From these qubits to 0, 1 and so on."""
    return on_qubits(gates, {qubit: place for place, qubit in enumerate(qubits)})
