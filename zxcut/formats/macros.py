"""Gate definitions and subroutines, with their controls and powers.

A call is counted first, and expanded only if the count is within the limit. A power need not be whole. The principal
one is meant: each eigenvalue's phase is in (-pi, pi].
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zxcut.algebra.phase import Phase, as_phase
from zxcut.algebra.symbols import symbols_in
from zxcut.circuit.gates import DEFINITIONS, Gate, expand, inverse, on_qubits
from zxcut.circuit.matrices import MAX_MATRIX_QUBITS, Matrix, gates_of, matrix_of, most_gates
from zxcut.errors import LimitError, ZxcutError, quoted
from zxcut.formats.expression import Expression, Value, evaluate
from zxcut.limits import MAX_GATES, MAX_NESTING, check_limit, gate_size

# This many operands of a macro, or items of an expression, take about as long to expand as one gate.
_ITEMS_PER_GATE = 32
# Counts are clipped here, far past the limit, so that nested powers cannot make them slow to multiply.
_MAX_COUNTED = MAX_GATES**4
# Expanding a macro of up to this many gates again is as quick as remembering it.
_MAX_UNREMEMBERED = 3

# A whole power is taken by repeating the gates, which keeps them exact, if that makes no more than this many.
_MAX_REPEATED = 64
# Radians. An eigenvalue this near to -1 is -1, whose phase is pi, whichever side rounding left it on.
_NEAR_MINUS_ONE = 1e-9


class Call(NamedTuple):
    """A gate of the table or a macro, `power` times, on `qubits`. The first qubits are its `controls`.

    In a macro's body, a qubit is a position among the macro's own, or ~n for ancilla n of the whole circuit.
    """

    target: "str | Macro"
    qubits: tuple[int, ...]
    arguments: tuple[Expression, ...] = ()
    controls: str = ""
    power: int = 1
    controllable: bool = True
    exponents: tuple[Expression, ...] = ()  # powers that need not be whole, innermost first

    @property
    def size(self) -> int:
        """What the call counts against the gate limit. Wide gates and long expressions count as several."""
        if isinstance(self.target, Macro):
            once = self.target.size * gate_size(len(self.controls)) + len(self.qubits) // _ITEMS_PER_GATE
        else:
            once = gate_size(len(self.qubits))
        if self.exponents:
            once = (once + most_gates_of_power(len(self.qubits) - len(self.controls))) * len(self.exponents)
        repeated = min(once * max(1, abs(self.power)), _MAX_COUNTED)
        return repeated + sum(map(len, self.arguments + self.exponents)) // _ITEMS_PER_GATE


class Macro:
    """A defined gate or a subroutine. `size` is what one call counts against the gate limit."""

    def __init__(self, name: str, qubits: int, parameters: int, body: Sequence[Call]) -> None:
        self.qubits, self.parameters, self.body = qubits, parameters, body
        self.size: int = max(1, sum(call.size for call in body))
        self.depth: int = 1 + max((call.target.depth for call in body if isinstance(call.target, Macro)), default=0)
        if self.depth > MAX_NESTING:
            raise LimitError(f"{quoted(name)} is nested past the limit of {MAX_NESTING} levels")


class Expansion:
    """Collects `gates`. A macro that is called again in the same way is copied from where it was first expanded.

    Its arguments are compared as text, since a float and the equal `Fraction` do not give the same gates.
    """

    def __init__(self, first_ancilla: int = 0) -> None:
        self.gates: list[Gate] = []
        self._first_ancilla = first_ancilla
        self._spans: dict[Hashable, slice] = {}

    def add(self, call: Call) -> None:
        self._add(call, call.qubits, (), (), "", inverted=False)

    def _add(
        self,
        call: Call,
        qubits: tuple[int, ...],
        values: Sequence[Value],
        outer: tuple[int, ...],
        states: str,
        inverted: bool,
    ) -> None:
        """`qubits` are the call's own, as placed. `outer` are the controls of the calls around it, on `states`."""
        if not call.power:
            return
        gates, target, count = self.gates, call.target, len(call.controls)
        start = len(gates)
        arguments = tuple(evaluate(argument, values).real() for argument in call.arguments)
        inverted ^= call.power < 0
        if not call.controllable:
            outer, states = (), ""
        outer, states, own = outer + qubits[:count], states + call.controls, qubits[count:]
        if call.exponents:
            powered = self._powered(call, len(own), values)
            gates += on_qubits(inverse(powered) if inverted else powered, own, outer, states)
        elif isinstance(target, str):
            gate = Gate(target, outer + own, tuple(argument.phase() for argument in arguments), states)
            gates += inverse([gate]) if inverted else [gate]
        elif span := self._spans.get(key := (target, repr(arguments), outer, states, own, inverted)):
            gates += gates[span]
        else:
            for inner in reversed(target.body) if inverted else target.body:
                placed = tuple(own[qubit] if qubit >= 0 else self._first_ancilla + ~qubit for qubit in inner.qubits)
                self._add(inner, placed, arguments, outer, states, inverted)
            if target.size > _MAX_UNREMEMBERED:
                self._spans[key] = slice(start, len(gates))
        if abs(call.power) > 1:
            gates += gates[start:] * (abs(call.power) - 1)

    def _powered(self, call: Call, qubits: int, values: Sequence[Value]) -> list[Gate]:
        """The call without its controls, which commute with powers, on the qubits 0, 1 and so on."""
        bare, own = Expansion(), tuple(range(qubits))
        bare._add(Call(call.target, own, call.arguments), own, values, (), "", inverted=False)
        gates = bare.gates
        for expression in call.exponents:
            exponent = evaluate(expression, values).real()
            exponent.need_number("the power of a gate")
            gates = power_of(gates, qubits, float(exponent) if exponent.power else exponent.coefficient)
        return gates


def most_gates_of_power(qubits: int) -> int:
    return _MAX_REPEATED + most_gates(min(qubits, MAX_MATRIX_QUBITS))


def power_of(gates: list[Gate], qubits: int, exponent: Fraction | float) -> list[Gate]:
    """Gates for a power of some gates on the qubits 0, 1 and so on. One gate with plain eigenvectors stays exact."""
    if not gates:
        return []
    repeats = abs(int(exponent))
    if exponent == int(exponent) and (repeats == 1 or repeats * len(gates) <= _MAX_REPEATED):
        return (gates if exponent > 0 else inverse(gates)) * repeats
    if repeats > MAX_GATES:
        raise LimitError(f"a power that is no whole constant is past the limit of {MAX_GATES:,}")
    if held := symbols_in(phase for gate in gates for phase in gate.phases):
        raise ZxcutError(f"a gate with the parameter {quoted(held[0].name)} can only be raised to a whole constant")
    if len(gates) == 1 and (exact := _in_own_basis(gates[0], exponent)) is not None:
        return exact
    check_limit(qubits, MAX_MATRIX_QUBITS, "qubits under a fractional power")
    return gates_of(_matrix_power(matrix_of(gates, qubits), float(exponent)))


def _in_own_basis(gate: Gate, exponent: Fraction | float) -> list[Gate] | None:
    """Follow the gate's definition, while that is one gate between a basis and its inverse, down to a diagonal one."""
    name, qubits, phases, controls = gate

    def principal(phase: Phase) -> Phase:
        return as_phase(exponent * (phase if -1 < phase <= 1 else 1 - (1 - phase) % 2))

    if name in ("p", "gphase"):
        return [gate._replace(phases=(principal(phases[0]),))]
    if name == "rz":
        at_zero, at_one = principal(-phases[0] / 2), principal(phases[0] / 2)
        return [
            Gate("gphase", qubits[:-1], (at_zero,), controls),
            Gate("p", qubits, (as_phase(at_one - at_zero),), controls),
        ]
    parts, basis_length = expand(gate), len(DEFINITIONS[name].basis)
    core = parts[basis_length : len(parts) - basis_length]
    if not core:
        return []
    powered = _in_own_basis(core[0], exponent) if len(core) == 1 else None
    return None if powered is None else [*parts[:basis_length], *powered, *parts[basis_length + 1 :]]


def _matrix_power(unitary: Matrix, exponent: float) -> Matrix:
    """A Cayley transform makes it Hermitian, so that eigenvectors are orthogonal even where eigenvalues meet."""
    angles = np.sort(np.angle(np.linalg.eigvals(unitary)))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    farthest = np.exp(1j * (angles + gaps / 2)[gaps.argmax()]) * np.eye(len(unitary))
    _, vectors = np.linalg.eigh(1j * np.linalg.solve(farthest - unitary, farthest + unitary))
    angles = np.angle(np.diag(vectors.conj().T @ unitary @ vectors))
    angles[angles < _NEAR_MINUS_ONE - np.pi] += 2 * np.pi
    power: Matrix = (vectors * np.exp(1j * exponent * angles)) @ vectors.conj().T
    return power
