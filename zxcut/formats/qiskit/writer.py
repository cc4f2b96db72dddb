"""Circuits as live Qiskit objects."""

import math
import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from zxcut.algebra.phase import Phase
from zxcut.algebra.symbols import Expression
from zxcut.circuit.circuit import Circuit, instructions_of
from zxcut.circuit.ends import split_for_writing
from zxcut.circuit.gates import NAMES, Gate, expand
from zxcut.circuit.instructions import IfElse, Instruction, Measure, Reset, is_plain, plainly_measured
from zxcut.circuit.qasm_writer import cannot_say, is_beyond_qasm
from zxcut.errors import ZxcutError, quoted, require


def to_qiskit(circuit: Circuit) -> Any:
    """Give a circuit to Qiskit, global phase included. Needs the extra `qiskit`.

    Parameters
    ----------
    circuit : Circuit
        It may measure, reset and branch. Each symbol becomes a `Parameter` of its name, which takes the number that
        `bind` would. A layout is not passed on.

    Returns
    -------
    qiskit.QuantumCircuit
        Qubit i stays qubit i, and bit i stays bit i. Qiskit writes qubit 0 last, so bit strings read in reverse.

    Raises
    ------
    ZxcutError
        If it is not a circuit, or has noise, detectors or observables.
    MissingExtraError
        If Qiskit is not installed.

    Examples
    --------
    >>> dict(zxcut.to_qiskit(zxcut.Circuit(2).h(0).h(1).cx(0, 1)).count_ops())
    {'h': 2, 'cx': 1}
    """
    if not isinstance(circuit, Circuit):
        raise ZxcutError(f"to_qiskit takes a Circuit, not {quoted(circuit)}")
    writer = _Writer(circuit)
    for part in split_for_writing(instructions_of(circuit)):
        writer.add(part)
    return writer.theirs


class _Writer:
    def __init__(self, circuit: Circuit) -> None:
        self._qiskit, self._library = (require(f"qiskit.{name}", "qiskit") for name in ("circuit", "circuit.library"))
        self._expr = require("qiskit.circuit.classical.expr", "qiskit")
        self.theirs = self._qiskit.QuantumCircuit(circuit.num_qubits, circuit.num_bits)
        self._parameters = {symbol.name: self._qiskit.Parameter(symbol.name) for symbol in circuit.symbols}
        standard = self._library.get_standard_gate_name_mapping()
        # Of two names for one gate, the first in our table is the one that Qiskit prefers.
        self._classes = {NAMES[name]: standard[name].base_class for name in reversed(NAMES) if name in standard}

    def add(self, instructions: Sequence[Instruction]) -> None:
        for instruction in instructions:
            if isinstance(instruction, Gate):
                self._gate(instruction)
            elif isinstance(instruction, Reset):
                self.theirs.reset(instruction.qubit)
            elif isinstance(instruction, IfElse):
                self._if_else(instruction)
            elif not isinstance(instruction, Measure) or is_beyond_qasm(instruction):
                raise cannot_say(instruction, "Qiskit")
            elif not is_plain(instruction):
                self.add(plainly_measured(instruction))
            elif instruction.bit is None:
                raise ZxcutError("this circuit has a measurement without a bit, which Qiskit cannot say")
            else:
                self.theirs.measure(instruction.qubits[0], instruction.bit)

    def _gate(self, gate: Gate) -> None:
        name, qubits, phases, controls = gate
        angles = [angle_of(phase, self._parameters) for phase in phases]
        state = {"ctrl_state": controls[::-1]} if "0" in controls else {}
        if (name, len(controls)) in self._classes:
            self.theirs.append(self._classes[name, len(controls)](*angles, **state), qubits)
        elif name == "x":
            self.theirs.append(self._library.MCXGate(len(controls), **state), qubits)
        elif name == "p":
            self.theirs.append(self._library.MCPhaseGate(*angles, len(controls), **state), qubits)
        elif name == "gphase" and not controls:
            self.theirs.global_phase += angles[0]
        elif name == "gphase":
            flips = [Gate("x", qubits[-1:])] * (controls[-1] == "0")
            self.add([*flips, Gate("p", qubits, phases, controls[:-1]), *flips])
        else:
            self.add(expand(gate))

    def _if_else(self, instruction: IfElse) -> None:
        bits = [self.theirs.clbits[bit] for bit in instruction.bits]
        if not bits:
            self.add(instruction.then)
            return
        tests = [
            self._expr.lift(bit) if on == "1" else self._expr.logic_not(bit)
            for bit, on in zip(bits, instruction.values, strict=True)
        ]
        condition = (bits[0], int(instruction.values)) if len(bits) == 1 else reduce(self._expr.logic_and, tests)
        with self.theirs.if_test(condition) as otherwise:
            self.add(instruction.then)
        if instruction.otherwise:
            with otherwise:
                self.add(instruction.otherwise)


def angle_of(phase: Phase, parameters: dict[str, Any]) -> Any:
    """The inverse of `phase_of`. Each of the `parameters` then takes the number that `bind` would."""
    if not isinstance(phase, Expression):
        return math.pi * float(phase if isinstance(phase, float) or abs(phase) < 4 else phase % 4)
    terms = []
    for coefficient, power, monomial in phase.in_radians():
        factor = float(coefficient) * math.pi**power
        factors = [parameters[variable.name] for variable in monomial]
        terms.append(reduce(operator.mul, factors if factors and factor == 1 else [factor, *factors]))
    return reduce(operator.add, terms)
