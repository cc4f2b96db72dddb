"""The steps of a circuit that are not gates: measurements, resets, branches, noise and watched parities.

A list of steps seen as gates and final measurements, as far as it is that.
"""

import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Union

from zxcut.algebra.symbols import Expression, Value, Variable
from zxcut.circuit.gates import Gate, gathering, inverse
from zxcut.errors import ZxcutError, quoted

# Chances that are written to seven digits may add up to this much more than 1.
_ROUNDED_TOTAL = Fraction(1, 10**7)


class Measure(NamedTuple):
    """Of a product of Paulis, one for each qubit. The result, wrong with the chance `flip`, goes to any `bit`."""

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
    """At most one of the `errors` happens, and sets the `herald` bit. Each is a Pauli string, with its chance."""

    qubits: tuple[int, ...]
    errors: tuple[tuple[str, Fraction], ...]
    herald: int | None = None


class Branch(NamedTuple):
    """`then` runs if the bits have the `values` as it starts, and `otherwise` if they do not. Neither holds noise."""

    bits: tuple[int, ...]
    values: str
    then: tuple["Step", ...]
    otherwise: tuple["Step", ...] = ()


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


Step = Union[Gate, Measure, Reset, Noise, Branch, Detector, Observable]  # noqa: UP007 (Branch names it before it exists)


def as_chance(value: object) -> Fraction:
    """A float stands for its shortest decimal, so that 0.75 - 0.5 - 0.25 is zero."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value < 0 or not value <= 1:
        raise ZxcutError(f"a probability is a number from 0 to 1, not {quoted(value)}")
    return Fraction(value) if isinstance(value, numbers.Rational) else Fraction(repr(float(value)))


def checked_errors(errors: Iterable[tuple[str, Fraction]]) -> tuple[tuple[str, Fraction], ...]:
    """Without those that cannot happen, and with a total of at most 1."""
    possible = [(paulis, chance) for paulis, chance in errors if chance]
    total = sum(chance for _, chance in possible)
    if total > 1 + _ROUNDED_TOTAL:
        raise ZxcutError(f"the probabilities of one channel add up to {float(total):.8g}, which is more than 1")
    return tuple((paulis, chance / max(total, 1)) for paulis, chance in possible)


def flattened(steps: Iterable[Step]) -> Iterator[Step]:
    """Every step, with those of each branch after it."""
    for step in steps:
        yield step
        if isinstance(step, Branch):
            yield from flattened(step.then + step.otherwise)


def qubits_of(step: Step) -> tuple[int, ...]:
    """Those that it acts on itself, and not in its branches."""
    if isinstance(step, Gate | Measure | Noise | Observable):
        return step.qubits
    return (step.qubit,) if isinstance(step, Reset) else ()


def bit_written(step: Step) -> int | None:
    return step.bit if isinstance(step, Measure) else step.herald if isinstance(step, Noise) else None


def plainly_measured(step: Measure) -> list[Step]:
    """A measurement of a product as a plain one: the product is gathered onto its last qubit, and spread out again."""
    turns = gathering(step.qubits, step.paulis) + [Gate("x", step.qubits[-1:])] * step.inverted
    return [*turns, Measure(step.qubits[-1:], step.bit), *inverse(turns)]


def scaled_noise(steps: Iterable[Step], scale: Fraction) -> Iterator[Step]:
    """With every chance of an error multiplied."""
    for step in steps:
        if isinstance(step, Noise):
            step = step._replace(errors=checked_errors((paulis, scale * chance) for paulis, chance in step.errors))
        elif isinstance(step, Measure) and step.flip:
            step = step._replace(flip=sum((own for _, own in checked_errors([("X", scale * step.flip)])), Fraction(0)))
        yield step


def with_values(
    steps: Iterable[Step], values: Mapping[Variable, Value], angles: dict[Expression, Value]
) -> tuple[Step, ...]:
    """With these values put in for symbols. `angles` is filled in with what each expression became."""

    def angle(phase: Value) -> Value:
        if not isinstance(phase, Expression):
            return phase
        if (known := angles.get(phase)) is None:
            known = angles[phase] = phase.bound(values)
        return known

    bound = []
    for step in steps:
        if isinstance(step, Gate) and step.phases:
            step = Gate(step.name, step.qubits, tuple(map(angle, step.phases)), step.controls)
        elif isinstance(step, Branch):
            then, otherwise = (with_values(arm, values, angles) for arm in (step.then, step.otherwise))
            step = step._replace(then=then, otherwise=otherwise)
        bound.append(step)
    return tuple(bound)


def description(step: Step) -> str:
    if isinstance(step, Measure):
        return f"measures qubit {step.qubits[0]}" if step.qubits else "measures a constant"
    if isinstance(step, Reset):
        return f"resets qubit {step.qubit}"
    kinds: dict[type, str] = {Noise: "has noise", Branch: "branches on a measurement", Detector: "has a detector"}
    return kinds.get(type(step), "has an observable")


# The names in the fingerprints of checkpoints. Stored files depend on them, so they do not follow the classes' own.
_STORED_NAMES: dict[type, tuple[str, ...]] = {
    Gate: ("Gate", "name", "qubits", "phases", "controls"),
    Measure: ("Measure", "qubits", "bit", "paulis", "inverted", "flip"),
    Reset: ("Reset", "qubit"),
    Noise: ("Noise", "qubits", "errors", "herald"),
    Branch: ("Branch", "bits", "values", "then", "otherwise"),
    Detector: ("Detector", "bits", "coordinates"),
    Observable: ("Observable", "number", "bits", "qubits", "paulis"),
}


def stored_text(value: object) -> str:
    """A step, or a list or tuple of them, spelt as the fingerprint of a checkpoint has it."""
    if not isinstance(value, list | tuple):
        return repr(value)
    items = [stored_text(item) for item in value]
    if type(value) in _STORED_NAMES:
        name, *fields = _STORED_NAMES[type(value)]
        return f"{name}({', '.join(f'{field}={item}' for field, item in zip(fields, items, strict=True))})"
    return f"[{', '.join(items)}]" if isinstance(value, list) else f"({', '.join(items)}{',' * (len(items) == 1)})"


class UnitaryView(NamedTuple):
    """`obstacle` is the place of the first step that does not fit; a measurement is preferred to noise before it."""

    gates: tuple[Gate, ...]
    measurements: dict[int, int]
    idle_resets: set[int]
    obstacle: int | None


def unitary_view(steps: Sequence[Step]) -> UnitaryView:
    gates = tuple([step for step in steps if type(step) is Gate])
    if len(gates) == len(steps):
        return UnitaryView(gates, {}, set(), None)
    final, idle = final_measurements(steps), _idle_resets(steps)
    measurements, obstacles = {}, []
    for place, step in enumerate(steps):
        if isinstance(step, Measure) and place in final:
            measurements.update({} if step.bit is None else {step.bit: step.qubits[0]})
        elif type(step) is not Gate and place not in idle:
            obstacles.append(place)
    first = min(obstacles, key=lambda place: not isinstance(steps[place], Measure), default=None)
    return UnitaryView(gates, measurements, idle, first)


def _idle_resets(steps: Sequence[Step]) -> set[int]:
    """The places of the resets that come first on their qubits."""
    resets = [place for place, step in enumerate(steps) if type(step) is Reset]
    idle, used = set(), set[int]()
    for place in range(resets[-1] + 1 if resets else 0):
        step = steps[place]
        if isinstance(step, Reset) and step.qubit not in used:
            idle.add(place)
        else:
            used.update(qubit for inner in flattened([step]) for qubit in qubits_of(inner))
    return idle


def final_measurements(steps: Sequence[Step]) -> set[int]:
    """The places of the plain measurements whose qubit is only measured afterwards, and whose bit steers nothing."""
    final, used_later, read_later = set(), set[int](), set[int]()
    first = next((place for place, step in enumerate(steps) if type(step) is Measure), len(steps))
    for place in reversed(range(first, len(steps))):
        step = steps[place]
        if isinstance(step, Gate):
            used_later.update(step.qubits)
        elif (
            isinstance(step, Measure)
            and step.is_plain
            and step.qubits[0] not in used_later
            and step.bit not in read_later
        ):
            final.add(place)
        else:
            for inner in flattened([step]):
                used_later.update(qubits_of(inner))
                if isinstance(inner, Branch):
                    read_later.update(inner.bits)
                elif isinstance(inner, Measure) and inner is not step and inner.bit is not None:
                    read_later.add(inner.bit)  # where it is skipped, the old value is carried over
    return final
