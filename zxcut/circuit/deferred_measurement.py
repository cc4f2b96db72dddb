"""The principle of deferred measurement: any circuit as gates and Pauli noise alone, on more wires.

A measurement copies its result to a fresh wire, a reset moves its qubit to one, and a conditional becomes a control. No
gate ever changes a wire that holds a result, so measuring all wires at the end gives the same distribution as measuring
on the way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby

from zxcut.circuit.circuit import Circuit, instructions_of
from zxcut.circuit.ends import final_measurements, first_resets
from zxcut.circuit.gates import Gate, inverse, turns_to_z
from zxcut.circuit.instructions import (
    Detector,
    IfElse,
    Instruction,
    Measure,
    Noise,
    Observable,
    Reset,
    is_plain,
    scaled_noise,
)
from zxcut.limits import MAX_WIRES, check_limit


@dataclass
class DeferredCircuit:
    """A circuit with its measurements deferred: gates and Pauli noise on `wires` wires, all measured at the end.

    `qubits`, `bits`, `detectors` and `observables` give the wire that then holds each of the original's. The wires past
    its own qubits start in 0. No `Noise` here has a herald, and a bit with no wire is 0.
    """

    wires: int
    qubits: list[int]
    instructions: list[Gate | Noise] = field(default_factory=list)
    bits: dict[int, int] = field(default_factory=dict)
    detectors: list[int] = field(default_factory=list)
    observables: list[int] = field(default_factory=list)

    @property
    def gates(self) -> list[Gate]:
        """The instructions without the noise."""
        return [instruction for instruction in self.instructions if isinstance(instruction, Gate)]

    @property
    def is_noisy(self) -> bool:
        return any(isinstance(instruction, Noise) for instruction in self.instructions)

    def padded(self, initial: str) -> str:
        return initial.ljust(self.wires, "0")

    def spread(self, characters: Mapping[int, str], filler: str) -> str:
        """A string with a character for each wire."""
        return "".join(characters.get(wire, filler) for wire in range(self.wires))


def defer_measurements(
    circuit: Circuit, with_parities: bool = False, noise_scale: Fraction | None = None, with_bits: bool = True
) -> DeferredCircuit:
    """The circuit as gates and noise. As in a unitary circuit, first resets and final measurements need no new wire.

    With `with_parities`, detectors and observables get wires too. `noise_scale` multiplies every probability of an
    error, and changes no wire. A final measurement that inverts or flips its result does need a wire, which would
    dephase its qubit: a query about qubits passes `with_bits=False`, to have those left out.
    """
    if circuit.is_unitary:
        return DeferredCircuit(
            circuit.num_qubits, list(range(circuit.num_qubits)), [*circuit.gates], circuit.measurements
        )
    first = first_resets(instructions_of(circuit))
    instructions = _with_observables_nested(
        [instruction for place, instruction in enumerate(instructions_of(circuit)) if place not in first]
    )
    scaled = instructions if noise_scale is None else scaled_noise(instructions, noise_scale)
    deferral, final = _Deferral(circuit.num_qubits, with_parities), final_measurements(instructions)
    for place, (unscaled, instruction) in enumerate(zip(instructions, scaled, strict=True)):
        if place in final and not with_bits:
            continue
        if place in final and isinstance(unscaled, Measure) and is_plain(unscaled):
            deferral.record(unscaled.bit, deferral.result.qubits[unscaled.qubits[0]], None)
        else:
            deferral.add(instruction, None)
    return deferral.result


def deferred_channel(circuit: Circuit) -> DeferredCircuit:
    """With every reset and measurement done."""
    deferral = _Deferral(circuit.num_qubits, with_parities=False)
    for instruction in instructions_of(circuit):
        deferral.add(instruction, None)
    return deferral.result


def _with_observables_nested(instructions: list[Instruction]) -> list[Instruction]:
    """Products that anticommute, such as a logical X and Z, can both be watched if the first opened is closed last."""
    nested: list[Instruction] = []
    opened: set[int] = set()
    for _, group in groupby(instructions, type):
        run = list(group)
        if observables := [instruction for instruction in run if isinstance(instruction, Observable)]:
            observables.sort(key=lambda own: -1 - own.number if own.number in opened else own.number)
            run = [*observables]
            opened.update(instruction.number for instruction in observables if instruction.qubits)
        nested += run
    return nested


class _Deferral:
    """A `control` is a wire that is 1 where the current arm of a conditional is taken, or None outside any."""

    def __init__(self, qubits: int, with_parities: bool) -> None:
        self.result, self._with_parities = DeferredCircuit(qubits, list(range(qubits))), with_parities

    def add(self, instruction: Instruction, control: int | None) -> None:
        result = self.result
        if isinstance(instruction, Gate):
            self._gate(instruction._replace(qubits=self._wires(instruction.qubits)), control)
        elif isinstance(instruction, Measure):
            self._measure(instruction, control)
        elif isinstance(instruction, Reset) and control is None:
            result.qubits[instruction.qubit] = self._fresh()
        elif isinstance(instruction, Reset):
            self._gate(Gate("swap", (result.qubits[instruction.qubit], self._fresh())), control)
        elif isinstance(instruction, Noise):
            self._noise(instruction)
        elif isinstance(instruction, IfElse):
            self._if_else(instruction, control)
        elif self._with_parities:
            self._watch(instruction)

    def record(self, bit: int | None, wire: int, control: int | None) -> None:
        """Let a wire hold a bit. Where its arm is not taken, the wire takes the bit's old value."""
        if bit is not None:
            old = self.result.bits.get(bit)
            if control is not None and old is not None and old != control:  # the control itself is 0 there
                self.result.instructions.append(Gate("x", (control, old, wire), (), "01"))
            self.result.bits[bit] = wire

    def _fresh(self) -> int:
        self.result.wires += 1
        check_limit(self.result.wires, MAX_WIRES, "qubits, measurements, resets and detectors")
        return self.result.wires - 1

    def _wires(self, qubits: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(map(self.result.qubits.__getitem__, qubits))

    def _gate(self, gate: Gate, control: int | None) -> None:
        if control is not None:
            gate = Gate(gate.name, (control, *gate.qubits), gate.phases, "1" + gate.controls)
        self.result.instructions.append(gate)

    def _copy(self, source: int, target: int, control: int | None = None) -> None:
        self._gate(Gate("x", (source, target), (), "1"), control)

    def _copy_product(self, instruction: Measure | Observable, target: int, control: int | None) -> None:
        wires = self._wires(instruction.qubits)
        turns = turns_to_z(wires, instruction.paulis)
        self.result.instructions += turns
        for wire in wires:
            self._copy(wire, target, control)
        self.result.instructions += inverse(turns)

    def _measure(self, instruction: Measure, control: int | None) -> None:
        result = self._fresh()
        self._copy_product(instruction, result, control)
        if instruction.inverted:
            self._gate(Gate("x", (result,)), control)
        if instruction.flip:
            self.result.instructions.append(Noise((result,), (("X", instruction.flip),)))
        self.record(instruction.bit, result, control)

    def _noise(self, instruction: Noise) -> None:
        wires, errors = self._wires(instruction.qubits), instruction.errors
        if instruction.herald is not None:
            wires = (*wires, self._fresh())
            errors = tuple((paulis + "X", probability) for paulis, probability in errors)
            self.record(instruction.herald, wires[-1], None)
        if errors:
            self.result.instructions.append(Noise(wires, errors))

    def _if_else(self, instruction: IfElse, control: int | None) -> None:
        wanted: dict[int, str] = {} if control is None else {control: "1"}
        can_be_met = True
        for bit, value in zip(instruction.bits, instruction.values, strict=True):
            wire = self.result.bits.get(bit)
            can_be_met &= value == ("0" if wire is None else wanted.setdefault(wire, value))
        if not can_be_met or wanted.keys() <= {control}:
            arms = [(instruction.then if can_be_met else instruction.otherwise, control)]
        else:
            taken = self._flag(wanted)
            arms = [(instruction.then, taken)]
            if instruction.otherwise:
                not_taken = self._flag({taken: "0"} if control is None else {control: "1", taken: "0"})
                arms.append((instruction.otherwise, not_taken))
        for instructions, flag in arms:
            for inner in instructions:
                self.add(inner, flag)

    def _flag(self, wanted: dict[int, str]) -> int:
        """A wire that is 1 where these have their values."""
        if list(wanted.values()) == ["1"]:
            return next(iter(wanted))
        flag = self._fresh()
        self.result.instructions.append(Gate("x", (*wanted, flag), (), "".join(wanted.values())))
        return flag

    def _watch(self, instruction: Detector | Observable) -> None:
        result = self.result
        if isinstance(instruction, Detector):
            result.detectors.append(target := self._fresh())
        else:
            while len(result.observables) <= instruction.number:
                result.observables.append(self._fresh())
            target = result.observables[instruction.number]
            self._copy_product(instruction, target, None)
        for bit in instruction.bits:
            if bit in result.bits:
                self._copy(result.bits[bit], target)
