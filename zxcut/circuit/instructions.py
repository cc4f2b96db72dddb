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
    """A measurement of a product of Paulis, as in `Circuit.instructions`.

    Attributes
    ----------
    qubits : tuple of int
        Those that are measured, together.
    bit : int or None
        The classical bit that gets the result, if any does.
    paulis : str
        X, Y or Z for each of the qubits.
    inverted : bool
        Whether the eigenvalue +1 gives the result 1, and not 0.
    flip : Fraction
        The probability that the result is reported wrongly.

    Examples
    --------
    >>> zxcut.Circuit(2).measure(1, 0).instructions
    (Measure(qubits=(1,), bit=0, paulis='Z', inverted=False, flip=Fraction(0, 1)),)
    """

    qubits: tuple[int, ...]
    bit: int | None
    paulis: str = "Z"
    inverted: bool = False
    flip: Fraction = Fraction(0)


class Reset(NamedTuple):
    """A reset to |0>, as in `Circuit.instructions`.

    Attributes
    ----------
    qubit : int
        Its old state is discarded.

    Examples
    --------
    >>> zxcut.Circuit(2).reset(1).instructions
    (Reset(qubit=1),)
    """

    qubit: int


class Noise(NamedTuple):
    """A Pauli channel, as in `Circuit.instructions`.

    Attributes
    ----------
    qubits : tuple of int
        Those that it acts on.
    errors : tuple of (str, Fraction)
        Pauli strings on those qubits, each with its probability. At most one of them happens.
    herald : int or None
        Any classical bit that says whether one did.

    Examples
    --------
    >>> zxcut.Circuit(1).noise({"X": 0.1}, 0).instructions
    (Noise(qubits=(0,), errors=(('X', Fraction(1, 10)),), herald=None),)
    """

    qubits: tuple[int, ...]
    errors: tuple[tuple[str, Fraction], ...]
    herald: int | None = None


class IfElse(NamedTuple):
    """A conditional on classical bits, as in `Circuit.instructions`.

    Attributes
    ----------
    bits : tuple of int
        They are read once, as it starts.
    values : str
        The 0 or 1 that each must have.
    then, otherwise : tuple of instructions
        What runs if they all have those values, and what runs if not. Neither holds noise.

    Examples
    --------
    >>> zxcut.Circuit(2).measure(0, 0).add("x", 1, when={0: 1}).instructions[1]
    IfElse(bits=(0,), values='1', then=(Gate(name='x', qubits=(1,), phases=(), controls=''),), otherwise=())
    """

    bits: tuple[int, ...]
    values: str
    then: tuple["Instruction", ...]
    otherwise: tuple["Instruction", ...] = ()


class Detector(NamedTuple):
    """A parity of classical bits that is the same in every run without noise, as in `Circuit.instructions`.

    Attributes
    ----------
    bits : tuple of int
        They are read as they are at this point.
    coordinates : tuple of float
        Any that a Stim file gave it.

    Examples
    --------
    >>> zxcut.Circuit(1).measure(0, 0).detector(0).instructions[1]
    Detector(bits=(0,), coordinates=())
    """

    bits: tuple[int, ...]
    coordinates: tuple[float, ...] = ()


class Observable(NamedTuple):
    """A part of a logical observable, as in `Circuit.instructions`.

    Attributes
    ----------
    number : int
        The observable is the parity of all the parts that have its number.
    bits : tuple of int
        Classical bits that are added to it.
    qubits : tuple of int
        Those of any product of Paulis that is added to it. Only the observable sees that: the qubits are not measured.
    paulis : str
        X, Y or Z for each of the qubits.

    Examples
    --------
    >>> zxcut.Circuit(1).measure(0, 0).observable(2, 0).instructions[1]
    Observable(number=2, bits=(0,), qubits=(), paulis='')
    """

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
    if isinstance(instruction, (Gate, Measure, Noise, Observable)):
        return instruction.qubits
    return (instruction.qubit,) if isinstance(instruction, Reset) else ()


def bit_written(instruction: Instruction) -> int | None:
    if isinstance(instruction, Measure):
        return instruction.bit
    return instruction.herald if isinstance(instruction, Noise) else None


def is_plain(measurement: Measure) -> bool:
    """Whether it reads one qubit in the Z basis, as it is."""
    return measurement.paulis == "Z" and not measurement.inverted and not measurement.flip


def plainly_measured(instruction: Measure) -> list[Instruction]:
    """A measurement of a product as a plain one: the product is gathered onto its last qubit, and spread out again."""
    turns = (
        gathering(instruction.qubits, instruction.paulis) + [Gate("x", instruction.qubits[-1:])] * instruction.inverted
    )
    return [*turns, Measure(instruction.qubits[-1:], instruction.bit), *inverse(turns)]


def scaled_noise(instructions: Iterable[Instruction], scale: Fraction) -> Iterator[Instruction]:
    """With every probability of an error multiplied."""
    # By identity, since the uses of one channel mostly share their errors, and hashing fractions is slow. Each entry
    # holds on to the errors that it is for, so that no others can take over their identity.
    known: dict[int, tuple[object, tuple[tuple[str, Fraction], ...]]] = {}
    for instruction in instructions:
        if isinstance(instruction, Noise):
            if id(errors := instruction.errors) not in known:
                known[id(errors)] = errors, checked_errors((paulis, scale * own) for paulis, own in errors)
            instruction = Noise(instruction.qubits, known[id(errors)][1], instruction.herald)
        elif isinstance(instruction, Measure) and instruction.flip:
            if id(flip := instruction.flip) not in known:
                known[id(flip)] = flip, checked_errors([("X", scale * flip)])
            instruction = instruction._replace(flip=next((own for _, own in known[id(flip)][1]), Fraction(0)))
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
