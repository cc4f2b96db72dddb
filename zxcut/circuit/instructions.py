"""A circuit's instructions besides gates: measurements, resets, conditionals, noise, detectors and observables."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple, Union

from zxcut.algebra.symbols import Expression, Value, Variable
from zxcut.circuit.gates import Gate, gathering, inverse
from zxcut.errors import ZxcutError, quoted

# Probabilities that are written to seven digits may add up to this much more than 1.
_ROUNDED_TOTAL = Fraction(1, 10**7)


class Measure(NamedTuple):
    """Of a product of Paulis, one for each qubit. The result, wrong with the probability `flip`, goes to any `bit`."""

    qubits: tuple[int, ...]
    bit: int | None
    paulis: str = "Z"
    inverted: bool = False
    flip: Fraction = Fraction(0)

    @property
    def is_plain(self) -> bool:
        return self.paulis == "Z" and not self.inverted and not self.flip


class Reset(NamedTuple):
    qubit: int


class Noise(NamedTuple):
    """At most one of the `errors` happens, and sets the `herald` bit. Each is a Pauli string, with its probability."""

    qubits: tuple[int, ...]
    errors: tuple[tuple[str, Fraction], ...]
    herald: int | None = None


class IfElse(NamedTuple):
    """`then` runs if the bits have the `values` as it starts, and `otherwise` if they do not. Neither holds noise."""

    bits: tuple[int, ...]
    values: str
    then: tuple["Instruction", ...]
    otherwise: tuple["Instruction", ...] = ()


class Detector(NamedTuple):
    """A parity of bits, as they are at this point, that is the same in every run without noise."""

    bits: tuple[int, ...]
    coordinates: tuple[float, ...] = ()


class Observable(NamedTuple):
    """Bits that are added to the parity with this number, and a product of Paulis, which only the parity sees."""

    number: int
    bits: tuple[int, ...]
    qubits: tuple[int, ...] = ()
    paulis: str = ""


# A `Union`, since `IfElse` names it before it exists.
Instruction = Union[Gate, Measure, Reset, Noise, IfElse, Detector, Observable]  # noqa: UP007


def as_probability(value: object) -> Fraction:
    """A float stands for its shortest decimal, so that 0.75 - 0.5 - 0.25 is zero."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value < 0 or not value <= 1:
        raise ZxcutError(f"a probability is a number from 0 to 1, not {quoted(value)}")
    return Fraction(value) if isinstance(value, numbers.Rational) else Fraction(repr(float(value)))


def checked_errors(errors: Iterable[tuple[str, Fraction]]) -> tuple[tuple[str, Fraction], ...]:
    """Without those that cannot happen, and with a total of at most 1."""
    possible = [(paulis, probability) for paulis, probability in errors if probability]
    total = sum(probability for _, probability in possible)
    if total > 1 + _ROUNDED_TOTAL:
        raise ZxcutError(f"the probabilities of one channel add up to {float(total):.8g}, which is more than 1")
    return tuple((paulis, probability / max(total, 1)) for paulis, probability in possible)


def flattened(instructions: Iterable[Instruction]) -> Iterator[Instruction]:
    """Every instruction, with those of each conditional after it."""
    for instruction in instructions:
        yield instruction
        if isinstance(instruction, IfElse):
            yield from flattened(instruction.then + instruction.otherwise)


def qubits_of(instruction: Instruction) -> tuple[int, ...]:
    """Those that it acts on itself, and not in its arms."""
    if isinstance(instruction, Gate | Measure | Noise | Observable):
        return instruction.qubits
    return (instruction.qubit,) if isinstance(instruction, Reset) else ()


def bit_written(instruction: Instruction) -> int | None:
    if isinstance(instruction, Measure):
        return instruction.bit
    return instruction.herald if isinstance(instruction, Noise) else None


def plainly_measured(instruction: Measure) -> list[Instruction]:
    """A measurement of a product as a plain one: the product is gathered onto its last qubit, and spread out again."""
    turns = (
        gathering(instruction.qubits, instruction.paulis) + [Gate("x", instruction.qubits[-1:])] * instruction.inverted
    )
    return [*turns, Measure(instruction.qubits[-1:], instruction.bit), *inverse(turns)]


def scaled_noise(instructions: Iterable[Instruction], scale: Fraction) -> Iterator[Instruction]:
    """With every probability of an error multiplied."""
    for instruction in instructions:
        if isinstance(instruction, Noise):
            instruction = instruction._replace(
                errors=checked_errors((paulis, scale * probability) for paulis, probability in instruction.errors)
            )
        elif isinstance(instruction, Measure) and instruction.flip:
            instruction = instruction._replace(
                flip=sum((own for _, own in checked_errors([("X", scale * instruction.flip)])), Fraction(0))
            )
        yield instruction


def with_values(
    instructions: Iterable[Instruction], values: Mapping[Variable, Value], angles: dict[Expression, Value]
) -> tuple[Instruction, ...]:
    """With these values put in for symbols. `angles` is filled in with what each expression became."""

    def angle(phase: Value) -> Value:
        if not isinstance(phase, Expression):
            return phase
        if (known := angles.get(phase)) is None:
            known = angles[phase] = phase.bound(values)
        return known

    bound = []
    for instruction in instructions:
        if isinstance(instruction, Gate) and instruction.phases:
            instruction = Gate(
                instruction.name, instruction.qubits, tuple(map(angle, instruction.phases)), instruction.controls
            )
        elif isinstance(instruction, IfElse):
            then, otherwise = (with_values(arm, values, angles) for arm in (instruction.then, instruction.otherwise))
            instruction = instruction._replace(then=then, otherwise=otherwise)
        bound.append(instruction)
    return tuple(bound)


def description(instruction: Instruction) -> str:
    if isinstance(instruction, Measure):
        return f"measures qubit {instruction.qubits[0]}" if instruction.qubits else "measures a constant"
    if isinstance(instruction, Reset):
        return f"resets qubit {instruction.qubit}"
    kinds: dict[type, str] = {Noise: "has noise", IfElse: "branches on a measurement", Detector: "has a detector"}
    return kinds.get(type(instruction), "has an observable")


# The names in the fingerprints of checkpoints. Stored files depend on them, so they do not follow the classes' own.
_STORED_NAMES: dict[type, tuple[str, ...]] = {
    Gate: ("Gate", "name", "qubits", "phases", "controls"),
    Measure: ("Measure", "qubits", "bit", "paulis", "inverted", "flip"),
    Reset: ("Reset", "qubit"),
    Noise: ("Noise", "qubits", "errors", "herald"),
    IfElse: ("Branch", "bits", "values", "then", "otherwise"),
    Detector: ("Detector", "bits", "coordinates"),
    Observable: ("Observable", "number", "bits", "qubits", "paulis"),
}


def stored_text(value: object) -> str:
    """An instruction, or a list or tuple of them, spelt as the fingerprint of a checkpoint has it."""
    if not isinstance(value, list | tuple):
        return repr(value)
    items = [stored_text(item) for item in value]
    if type(value) in _STORED_NAMES:
        name, *fields = _STORED_NAMES[type(value)]
        return f"{name}({', '.join(f'{field}={item}' for field, item in zip(fields, items, strict=True))})"
    return f"[{', '.join(items)}]" if isinstance(value, list) else f"({', '.join(items)}{',' * (len(items) == 1)})"
