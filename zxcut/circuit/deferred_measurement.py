"""Any circuit as gates and Pauli noise alone, on more wires.

A measurement copies its result to a fresh wire, a reset moves its qubit to one, and a branch becomes a control. No wire
that holds a result is ever turned again, so measuring all wires at the end gives the same odds as measuring on the way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby

from zxcut.circuit.circuit import Circuit, leading_resets, steps_of
from zxcut.circuit.gates import Gate, inverse, turns_to_z
from zxcut.circuit.instructions import (
    Branch,
    Detector,
    Measure,
    Noise,
    Observable,
    Reset,
    Step,
    final_measurements,
    scaled_noise,
)
from zxcut.limits import MAX_WIRES, check_limit


@dataclass
class Purified:
    """`qubits`, `bits`, `detectors` and `observables` give the wire that holds each at the end.

    The wires past the circuit's own qubits start in 0. No `Noise` here has a herald, and a bit with no wire is 0.
    """

    wires: int
    qubits: list[int]
    steps: list[Gate | Noise] = field(default_factory=list)
    bits: dict[int, int] = field(default_factory=dict)
    detectors: list[int] = field(default_factory=list)
    observables: list[int] = field(default_factory=list)

    @property
    def gates(self) -> list[Gate]:
        """The steps without the noise."""
        return [step for step in self.steps if isinstance(step, Gate)]

    @property
    def is_noisy(self) -> bool:
        return any(isinstance(step, Noise) for step in self.steps)

    def padded(self, initial: str) -> str:
        return initial.ljust(self.wires, "0")

    def spread(self, characters: Mapping[int, str], filler: str) -> str:
        """A string with a character for each wire."""
        return "".join(characters.get(wire, filler) for wire in range(self.wires))


def purified(circuit: Circuit, with_parities: bool = False, noise_scale: Fraction | None = None) -> Purified:
    """As in a unitary circuit, leading resets and final measurements are left undone.

    Detectors and observables get wires if asked.
    """
    if circuit.is_unitary:
        return Purified(circuit.num_qubits, list(range(circuit.num_qubits)), [*circuit.gates], circuit.measurements)
    idle = leading_resets(circuit)
    steps = _with_observables_nested([step for place, step in enumerate(steps_of(circuit)) if place not in idle])
    if noise_scale is not None:
        steps = list(scaled_noise(steps, noise_scale))
    purifier, final = _Purifier(circuit.num_qubits, with_parities), final_measurements(steps)
    for place, step in enumerate(steps):
        if place in final:
            assert isinstance(step, Measure)
            purifier.record(step.bit, purifier.result.qubits[step.qubits[0]], None)
        else:
            purifier.add(step, None)
    return purifier.result


def purified_channel(circuit: Circuit) -> Purified:
    """With every reset and measurement done."""
    purifier = _Purifier(circuit.num_qubits, with_parities=False)
    for step in steps_of(circuit):
        purifier.add(step, None)
    return purifier.result


def _with_observables_nested(steps: list[Step]) -> list[Step]:
    """Products that anticommute, such as a logical X and Z, can both be watched if the first opened is closed last."""
    nested: list[Step] = []
    opened: set[int] = set()
    for _, group in groupby(steps, type):
        run = list(group)
        if observables := [step for step in run if isinstance(step, Observable)]:
            run = [*sorted(observables, key=lambda step: -1 - step.number if step.number in opened else step.number)]
            opened.update(step.number for step in observables if step.qubits)
        nested += run
    return nested


class _Purifier:
    """A `control` is a wire that is 1 where the current branch is taken, or None outside any."""

    def __init__(self, qubits: int, with_parities: bool) -> None:
        self.result, self._with_parities = Purified(qubits, list(range(qubits))), with_parities

    def add(self, step: Step, control: int | None) -> None:
        result = self.result
        if isinstance(step, Gate):
            self._gate(step._replace(qubits=self._wires(step.qubits)), control)
        elif isinstance(step, Measure):
            self._measure(step, control)
        elif isinstance(step, Reset) and control is None:
            result.qubits[step.qubit] = self._fresh()
        elif isinstance(step, Reset):
            self._gate(Gate("swap", (result.qubits[step.qubit], self._fresh())), control)
        elif isinstance(step, Noise):
            self._noise(step)
        elif isinstance(step, Branch):
            self._branch(step, control)
        elif self._with_parities:
            self._watch(step)

    def record(self, bit: int | None, wire: int, control: int | None) -> None:
        """Let a wire hold a bit. Where its branch is not taken, the wire takes the bit's old value."""
        if bit is not None:
            old = self.result.bits.get(bit)
            if control is not None and old is not None and old != control:  # the control itself is 0 there
                self.result.steps.append(Gate("x", (control, old, wire), (), "01"))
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
        self.result.steps.append(gate)

    def _copy(self, source: int, target: int, control: int | None = None) -> None:
        self._gate(Gate("x", (source, target), (), "1"), control)

    def _copy_product(self, step: Measure | Observable, target: int, control: int | None) -> None:
        wires = self._wires(step.qubits)
        turns = turns_to_z(wires, step.paulis)
        self.result.steps += turns
        for wire in wires:
            self._copy(wire, target, control)
        self.result.steps += inverse(turns)

    def _measure(self, step: Measure, control: int | None) -> None:
        result = self._fresh()
        self._copy_product(step, result, control)
        if step.inverted:
            self._gate(Gate("x", (result,)), control)
        if step.flip:
            self.result.steps.append(Noise((result,), (("X", step.flip),)))
        self.record(step.bit, result, control)

    def _noise(self, step: Noise) -> None:
        wires, errors = self._wires(step.qubits), step.errors
        if step.herald is not None:
            wires, errors = (*wires, self._fresh()), tuple((paulis + "X", chance) for paulis, chance in errors)
            self.record(step.herald, wires[-1], None)
        if errors:
            self.result.steps.append(Noise(wires, errors))

    def _branch(self, step: Branch, control: int | None) -> None:
        wanted: dict[int, str] = {} if control is None else {control: "1"}
        can_be_met = True
        for bit, value in zip(step.bits, step.values, strict=True):
            wire = self.result.bits.get(bit)
            can_be_met &= value == ("0" if wire is None else wanted.setdefault(wire, value))
        if not can_be_met or wanted.keys() <= {control}:
            arms = [(step.then if can_be_met else step.otherwise, control)]
        else:
            taken = self._flag(wanted)
            arms = [(step.then, taken)]
            if step.otherwise:
                arms.append(
                    (step.otherwise, self._flag({taken: "0"} if control is None else {control: "1", taken: "0"}))
                )
        for steps, flag in arms:
            for inner in steps:
                self.add(inner, flag)

    def _flag(self, wanted: dict[int, str]) -> int:
        """A wire that is 1 where these have their values."""
        if list(wanted.values()) == ["1"]:
            return next(iter(wanted))
        flag = self._fresh()
        self.result.steps.append(Gate("x", (*wanted, flag), (), "".join(wanted.values())))
        return flag

    def _watch(self, step: Detector | Observable) -> None:
        result = self.result
        if isinstance(step, Detector):
            result.detectors.append(target := self._fresh())
        else:
            while len(result.observables) <= step.number:
                result.observables.append(self._fresh())
            target = result.observables[step.number]
            self._copy_product(step, target, None)
        for bit in step.bits:
            if bit in result.bits:
                self._copy(result.bits[bit], target)
