"""Circuits as Stim's text, up to a global phase, and samples in two of Stim's result formats.

A Clifford circuit is written with only the names that Stim itself reads.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.symbols import need_values
from zxcut.circuit.circuit import Circuit, instructions_of
from zxcut.circuit.ends import split_for_writing
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Detector, IfElse, Instruction, Measure, Noise, Reset, bit_written
from zxcut.circuit.primitives import CNOT, CZ, HADAMARD, NOT, PHASE, Lowering, lower
from zxcut.errors import ZxcutError
from zxcut.formats.stim import syntax

_ONE_FOR_ONE = {
    (gates[0].name, gates[0].controls): name
    for name, gates in (syntax.ONE_QUBIT_GATES | syntax.TWO_QUBIT_GATES).items()
    if len(gates) == 1 and not gates[0].phases
}
_PRIMITIVES = {HADAMARD: "H", NOT: "X", CNOT: "CX", CZ: "CZ"}
_BY_EIGHTHS = {0: "I", 1: "T", 2: "S", 4: "Z", 6: "S_DAG", 7: "T_DAG"}
_CHANNELS = {  # Stim itself has none on three qubits
    name: errors for name, errors in (syntax.EVEN_CHANNELS | syntax.LISTED_CHANNELS).items() if len(errors[0]) <= 2
}
_MEASUREMENTS = {paulis: name for name, paulis in syntax.MEASUREMENTS.items()}

SHOT_FORMATS = ("01", "b8")


def write_stim(circuit: Circuit) -> str:
    """Stim numbers its records in order, so the bits must be written so."""
    need_values(circuit.symbols, "Stim's format")
    writer = _Writer(circuit.num_qubits)
    resets, rest = split_for_writing(instructions_of(circuit))
    first, lines = ([line for instruction in part for line in writer.lines(instruction)] for part in (resets, rest))
    lines += ["MPAD 0"] * (circuit.num_bits - writer.records)
    opening = f"I {circuit.num_qubits - 1}" if circuit.num_qubits else "TICK"  # which says how many qubits there are
    return "\n".join([*first, opening, *lines, ""])


class _Writer:
    def __init__(self, qubits: int) -> None:
        self._qubits, self.records = qubits, 0

    def lines(self, instruction: Instruction) -> Iterator[str]:
        bit = bit_written(instruction)
        if bit is not None or isinstance(instruction, Measure):
            if bit is None or bit < self.records:
                raise ZxcutError("Stim's format needs each measurement to write a bit above all those before it")
            yield from ["MPAD 0"] * (bit - self.records)
            self.records = bit + 1
        if isinstance(instruction, Gate):
            yield from self._gate(instruction)
        elif isinstance(instruction, Measure):
            yield _measurement(instruction)
        elif isinstance(instruction, Reset):
            yield f"R {instruction.qubit}"
        elif isinstance(instruction, Noise):
            yield from _noise(instruction)
        elif isinstance(instruction, IfElse):
            yield from self._feedback(instruction)
        elif isinstance(instruction, Detector):
            yield _line("DETECTOR", instruction.coordinates, self._records(instruction.bits))
        else:
            paulis = map("{}{}".format, instruction.paulis, instruction.qubits)
            yield _line("OBSERVABLE_INCLUDE", [instruction.number], [*self._records(instruction.bits), *paulis])

    def _records(self, bits: Sequence[int]) -> list[str]:
        """A bit that nothing has written yet is 0."""
        return [f"rec[{bit - self.records}]" for bit in bits if bit < self.records]

    def _gate(self, gate: Gate) -> Iterator[str]:
        if name := _ONE_FOR_ONE.get((gate.name, gate.controls)):
            yield _line(name, (), gate.qubits)
            return
        lowered = lower([gate], self._qubits, Lowering.SHORT)
        if lowered.wires > self._qubits:
            raise ZxcutError(f"Stim's format has no gate with {len(gate.controls)} controls")
        for kind, a, b in lowered.primitives:
            if kind == PHASE and isinstance(b, int) and b % 8 in _BY_EIGHTHS:
                yield f"{_BY_EIGHTHS[b % 8]} {a}"
            elif kind == PHASE:
                yield _line("R_Z", [b / 4], [a])
            elif kind in _PRIMITIVES:
                yield _line(_PRIMITIVES[kind], (), [a, b] if kind in (CNOT, CZ) else [a])

    def _feedback(self, instruction: IfElse) -> Iterator[str]:
        if len(instruction.bits) != 1:
            raise ZxcutError("Stim's format can only put Pauli gates under one bit")
        opposite = "1" if instruction.values == "0" else "0"
        for value, arm in ((instruction.values, instruction.then), (opposite, instruction.otherwise)):
            for gate in arm:
                if not isinstance(gate, Gate) or gate.controls or gate.name not in ("x", "y", "z"):
                    raise ZxcutError("Stim's format can only put Pauli gates under one bit")
                if value == "0":
                    yield f"{gate.name.upper()} {gate.qubits[0]}"
                for record in self._records(instruction.bits):
                    yield f"C{gate.name.upper()} {record} {gate.qubits[0]}"


def _line(name: str, arguments: Sequence[Fraction | float], targets: Sequence[object]) -> str:
    numbers = ", ".join(repr(float(number)).removesuffix(".0") for number in arguments)
    return " ".join([f"{name}({numbers})" if numbers else name, *map(str, targets)])


def _measurement(instruction: Measure) -> str:
    flip, mark = [instruction.flip] if instruction.flip else [], "!" * instruction.inverted
    if not instruction.qubits:
        return _line("MPAD", flip, [int(instruction.inverted)])
    if instruction.paulis in _MEASUREMENTS:
        return _line(
            _MEASUREMENTS[instruction.paulis], flip, [f"{mark}{instruction.qubits[0]}", *instruction.qubits[1:]]
        )
    return _line("MPP", flip, [mark + "*".join(map("{}{}".format, instruction.paulis, instruction.qubits))])


def _noise(instruction: Noise) -> Iterator[str]:
    probability_of, is_heralded = dict(instruction.errors), instruction.herald is not None
    for name, errors in _CHANNELS.items():
        is_of_its_kind = name.startswith("HERALDED") == is_heralded and len(errors[0]) == len(instruction.qubits)
        if is_of_its_kind and probability_of.keys() <= {*errors}:
            probabilities = [probability_of.get(paulis, Fraction(0)) for paulis in errors]
            if name in syntax.LISTED_CHANNELS or len(set(probabilities)) == 1:
                arguments = probabilities if name in syntax.LISTED_CHANNELS else [sum(probabilities)]
                yield _line(name, arguments, instruction.qubits)
                return
    left = Fraction(1)
    for paulis, probability in instruction.errors:
        targets = [f"{pauli}{qubit}" for pauli, qubit in zip(paulis, instruction.qubits, strict=True) if pauli != "I"]
        yield _line("E" if left == 1 else "ELSE_CORRELATED_ERROR", [probability / left], targets)
        left -= probability


def shots_in(format_: str, bits: NDArray[np.bool_]) -> bytes:
    """In "01" each row is a line of digits. In "b8" it fills whole bytes, each from its lowest bit up."""
    if format_ == "b8":
        return np.packbits(bits, axis=1, bitorder="little").tobytes()
    characters = np.full((len(bits), bits.shape[1] + 1), ord("\n"), np.uint8)
    np.add(bits, np.uint8(ord("0")), out=characters[:, :-1])
    return characters.tobytes()
