"""Stim's commands as our instructions, from text or from a live `stim.Circuit`.

Measurement number i writes classical bit i.
"""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import zip_longest
from typing import Any

from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import DEFINITIONS, NAMES, Gate, gathering, inverse, on_qubits, turns_to_z
from zxcut.circuit.instructions import (
    Detector,
    IfElse,
    Instruction,
    Measure,
    Noise,
    Observable,
    Reset,
    as_probability,
    bit_written,
    checked_errors,
)
from zxcut.errors import ZxcutError, quoted, with_line
from zxcut.formats.stim import syntax
from zxcut.formats.stim.syntax import Command, Repeat, Target, parsed
from zxcut.limits import MAX_QUBITS, check_limit

_QUBIT, _PAULIS, _BITS = ("",), ("X", "Y", "Z"), ("REC", "SWEEP")
_GROUP_NAMES = {2: "pair", 3: "triple"}
_KIND_NAMES = {"": "a qubit", "REC": "a record", "SWEEP": "a sweep bit", **dict.fromkeys(_PAULIS, "a Pauli")}


def read_stim(text: str) -> Circuit:
    reader = _Reader()
    reader.run(parsed(text))
    return assemble(reader.qubits, reader.instructions, reader.records, lines=reader.lines)


class _Reader:
    def __init__(self) -> None:
        self.instructions: list[Instruction] = []
        self.lines = array("I")
        self.qubits = self.records = 0
        self._shift: tuple[float, ...] = ()
        self._chain: dict[tuple[tuple[int, str], ...], Fraction] | None = None  # the errors of an E and its ELSEs
        self._chain_line = 0
        self._repeatable: dict[int, list[Instruction]] = {}
        self._unread: set[int] = set()  # the records of measurements without noise that nothing has read yet
        self._flips: dict[int | None, Fraction] = {}  # the readout noise that was put on some of those

    def run(self, whole: Repeat) -> None:
        for command in _unrolled(whole):
            try:
                if command.name not in ("ELSE_CORRELATED_ERROR", "TICK"):
                    self._end_chain()
                self._keep(self._instructions_of(command), command.line)
            except ZxcutError as error:
                raise with_line(error, command.line) from None
        self._end_chain()
        for place, instruction in enumerate(self.instructions if self._flips else ()):
            if isinstance(instruction, Measure) and instruction.bit in self._flips:
                self.instructions[place] = instruction._replace(flip=self._flips[instruction.bit])

    def _keep(self, instructions: list[Instruction], line: int) -> None:
        self.instructions += instructions
        self.lines.extend([line] * len(instructions))

    def _instructions_of(self, command: Command) -> list[Instruction]:
        """Those that touch no record are the same in each round of a loop, and are shared."""
        if (instructions := self._repeatable.get(id(command))) is None:
            instructions = list(self._meaning(command))
            has_records = any(target.kind == "REC" for target in command.targets)
            writes_none = all(
                isinstance(own, Gate | Reset | Noise) and bit_written(own) is None for own in instructions
            )
            if instructions and writes_none and not has_records:
                self._repeatable[id(command)] = instructions
            if command.name != "MPAD":
                numbers = (target.number + 1 for target in command.targets if target.kind not in _BITS)
                self.qubits = max([self.qubits, *numbers])
        return instructions

    def _meaning(self, command: Command) -> Iterator[Instruction]:
        name = command.name
        if name in syntax.TWO_QUBIT_GATES:
            yield from self._two_qubit_gates(command)
        elif name in syntax.ONE_QUBIT_GATES:
            _arguments(command, 0)
            for (target,) in _groups(command, 1):
                yield from on_qubits(syntax.ONE_QUBIT_GATES[name], [target.number])
        elif name in syntax.NON_CLIFFORD_GATES:
            yield from _non_clifford_gates(command)
        elif name in syntax.MEASUREMENTS or name in syntax.MEASURED_RESETS or name in ("MPP", "MPAD"):
            yield from self._measurements(command)
        elif name in syntax.RESETS:
            _arguments(command, 0)
            for (target,) in _groups(command, 1):
                yield from _reset(target.number, syntax.RESETS[name])
        elif name in syntax.EVEN_CHANNELS or name in syntax.LISTED_CHANNELS:
            yield from self._channels(command)
        elif name in syntax.PAULI_ROTATIONS:
            yield from _pauli_rotations(command)
        elif name == "READOUT_NOISE":
            self._readout_noise(command)
        elif name in ("E", "ELSE_CORRELATED_ERROR"):
            self._extend_chain(command)
        elif name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            yield self._parity(command)
        else:
            self._annotation(command)

    def _two_qubit_gates(self, command: Command) -> Iterator[Instruction]:
        _arguments(command, 0)
        paulis = syntax.CONTROLLED.get(command.name)
        for first, second in _groups(command, 2, _QUBIT + _BITS if paulis else _QUBIT):
            if paulis is None or first.kind == second.kind == "":
                yield from on_qubits(syntax.TWO_QUBIT_GATES[command.name], [first.number, second.number])
                continue
            if any(target.kind and pauli != "Z" for target, pauli in zip((first, second), paulis, strict=True)):
                raise ZxcutError(f"{command.name} would change a record; only a Z end of a gate can be one")
            bits = [self._bit(target) for target in (first, second) if target.kind == "REC"]
            for target, pauli in zip((first, second), paulis, strict=True):
                if bits and not target.kind:  # a sweep bit is 0, as in Stim when none is given
                    yield IfElse((bits[0],), "1", (Gate(pauli.lower(), (target.number,)),))

    def _measurements(self, command: Command) -> Iterator[Instruction]:
        name = command.name
        flip = as_probability(_arguments(command, 1)[0]) if command.arguments else Fraction(0)
        first_record = self.records
        if name == "MPP":
            for qubits, paulis, is_negative in _products(command):
                yield Measure(qubits, self._new_record(), paulis, is_negative, flip)
        elif name == "MPAD":
            for (target,) in _groups(command, 1):
                if target.number > 1:
                    raise ZxcutError(f"MPAD takes 0 or 1, not {target.number}")
                yield Measure((), self._new_record(), "", bool(target.number), flip)
        else:
            paulis = syntax.MEASUREMENTS.get(name) or syntax.MEASURED_RESETS[name]
            for group in _groups(command, len(paulis), may_invert=True):
                is_inverted = sum(target.inverted for target in group) == 1
                yield Measure(tuple(target.number for target in group), self._new_record(), paulis, is_inverted, flip)
                if name in syntax.MEASURED_RESETS:
                    yield from _reset(group[0].number, paulis)
        self._unread.update(() if flip else range(first_record, self.records))

    def _readout_noise(self, command: Command) -> None:
        """clifft flips a record afterwards. Until something reads the record, that is a flip of its measurement."""
        if len(set(command.arguments)) == len(command.arguments) == 2:
            raise ZxcutError("READOUT_NOISE that flips 0 and 1 with different probabilities is not supported")
        (flip,) = command.arguments[:1] if len(command.arguments) == 2 else _arguments(command, 1)
        for (target,) in _groups(command, 1, ("REC",)):
            if self.records - target.number not in self._unread:
                self._bit(target)
                raise ZxcutError("READOUT_NOISE is not supported on a record that is already noisy, or has been read")
            self._flips[self._bit(target)] = as_probability(flip)

    def _channels(self, command: Command) -> Iterator[Instruction]:
        name = command.name
        if name in syntax.EVEN_CHANNELS:
            paulis = syntax.EVEN_CHANNELS[name]
            errors = _even_errors(tuple(paulis), *_arguments(command, 1))
        else:
            paulis = syntax.LISTED_CHANNELS[name]
            errors = checked_errors(zip(paulis, map(as_probability, _arguments(command, len(paulis))), strict=True))
        is_heralded = name.startswith("HERALDED")
        for group in _groups(command, len(paulis[0]), may_invert=is_heralded):
            if is_heralded or errors:
                yield Noise(
                    tuple(target.number for target in group), errors, self._new_record() if is_heralded else None
                )

    def _extend_chain(self, command: Command) -> None:
        if command.name == "E":
            self._chain, self._chain_line = {}, command.line
        if self._chain is None:
            raise ZxcutError("ELSE_CORRELATED_ERROR must come right after an E or another of its kind")
        probability = as_probability(_arguments(command, 1)[0]) * (1 - sum(self._chain.values()))
        _check_kinds(command, _PAULIS)
        error = tuple(sorted(_product(command.targets)[0].items()))
        self._chain[error] = self._chain.get(error, Fraction(0)) + probability

    def _end_chain(self) -> None:
        chain, self._chain = self._chain, None
        if chain:
            qubits = tuple(sorted({qubit for error in chain for qubit, _ in error}))
            strings = ("".join(dict(error).get(qubit, "I") for qubit in qubits) for error in chain)
            if qubits and (errors := checked_errors(zip(strings, chain.values(), strict=True))):
                self._keep([Noise(qubits, errors)], self._chain_line)

    def _parity(self, command: Command) -> Instruction:
        _check_kinds(command, ("REC",) if command.name == "DETECTOR" else ("REC", *_PAULIS))
        bits = tuple(self._bit(target) for target in command.targets if target.kind == "REC")
        if command.name == "DETECTOR":
            return Detector(bits, _added(self._shift, command.arguments)[: len(command.arguments)])
        (number,) = _arguments(command, 1)
        if number.denominator != 1 or number < 0:
            raise ZxcutError(f"the number of an observable is a whole number, not {float(number):g}")
        check_limit(int(number), MAX_QUBITS, "observables")
        pauli_on, _ = _product([target for target in command.targets if target.kind != "REC"])
        return Observable(int(number), bits, tuple(pauli_on), "".join(pauli_on.values()))

    def _annotation(self, command: Command) -> None:
        """These change no result, and are only checked."""
        if command.name in ("TICK", "SHIFT_COORDS"):
            _check_kinds(command, ())
            self._shift = _added(self._shift, _arguments(command, 0) if command.name == "TICK" else command.arguments)
        elif command.name == "EXP_VAL":
            _arguments(command, 0)
            list(_products(command))
        else:
            _groups(command, 2 if command.name == "II_ERROR" else 1)
            if command.name != "QUBIT_COORDS":
                checked_errors(("", as_probability(probability)) for probability in command.arguments)

    def _new_record(self) -> int:
        self.records += 1
        check_limit(self.records, MAX_QUBITS, "measurements")
        return self.records - 1

    def _bit(self, target: Target) -> int:
        if not 0 < target.number <= self.records:
            raise ZxcutError(f"there is no rec[-{target.number}]: {self.records:,} measurements come before it")
        self._unread.discard(self.records - target.number)
        return self.records - target.number


def _unrolled(block: Repeat) -> Iterator[Command]:
    for _ in range(block.count):
        for item in block.body:
            yield from _unrolled(item) if isinstance(item, Repeat) else (item,)


@lru_cache(maxsize=256)
def _even_errors(paulis: tuple[str, ...], total: Fraction) -> tuple[tuple[str, Fraction], ...]:
    """Channels that share their errors are quicker to simulate, as well as to read."""
    return checked_errors(zip(paulis, [as_probability(total) / len(paulis)] * len(paulis), strict=True))


def _added(shift: Sequence[float], offsets: Sequence[Fraction]) -> tuple[float, ...]:
    total = tuple(float(own) + float(offset) for own, offset in zip_longest(shift, offsets, fillvalue=0))
    if not all(map(math.isfinite, total)):
        raise ZxcutError("a coordinate is out of range once it is shifted")
    return total


def _arguments(command: Command, count: int) -> tuple[Fraction, ...]:
    if len(command.arguments) != count:
        raise ZxcutError(f"{command.name} takes {count} argument{'s' * (count != 1)}, not {len(command.arguments)}")
    return command.arguments


def _check_kinds(command: Command, kinds: tuple[str, ...]) -> None:
    for target in command.targets:
        if target.kind not in kinds or (target.joined and kinds != _PAULIS):
            found = "a product" if target.kind in kinds else _KIND_NAMES[target.kind]
            raise ZxcutError(f"{command.name} with {found} as a target is not supported")


def _groups(
    command: Command, size: int, kinds: tuple[str, ...] = _QUBIT, may_invert: bool = False
) -> list[tuple[Target, ...]]:
    """The targets, `size` at a time."""
    name, targets = command.name, command.targets
    _check_kinds(command, kinds)
    if len(targets) % size:
        raise ZxcutError(f"{name} takes its targets in {_GROUP_NAMES[size]}s, but has {len(targets)}")
    if not may_invert and any(target.inverted for target in targets):
        raise ZxcutError(f"{name} measures nothing, so its targets cannot have '!'")
    groups = [targets[start : start + size] for start in range(0, len(targets), size)]
    for group in groups:
        if len({target[:2] for target in group}) < size:
            twice = sorted(target.number for target in group)[1]
            raise ZxcutError(f"{name} has the same target twice in one {_GROUP_NAMES[size]}: {quoted(twice)}")
    return groups


def _reset(qubit: int, pauli: str) -> list[Instruction]:
    return [Reset(qubit), *inverse(turns_to_z([qubit], pauli))]


def _products(command: Command) -> Iterator[tuple[tuple[int, ...], str, bool]]:
    """Each Hermitian product: its qubits, their Paulis, and whether it has the sign -."""
    _check_kinds(command, _PAULIS)
    starts = [place for place, target in enumerate(command.targets) if not target.joined]
    for start, end in zip_longest(starts, starts[1:]):
        pauli_on, quarter_turns = _product(command.targets[start:end])
        if quarter_turns % 2:
            raise ZxcutError(f"{command.name} has a product that is not Hermitian, such as X0*Z0")
        yield tuple(pauli_on), "".join(pauli_on.values()), quarter_turns % 4 == 2


def _product(factors: Sequence[Target]) -> tuple[dict[int, str], int]:
    """The Pauli on each qubit, and the power of i in front."""
    pauli_on: dict[int, str] = {}
    quarter_turns = 0
    for pauli, qubit, is_inverted, _ in factors:
        quarter_turns += 2 * is_inverted
        earlier = pauli_on.pop(qubit, None)
        if earlier is None:
            pauli_on[qubit] = pauli
        elif earlier != pauli:  # XY = iZ, and so on round
            (pauli_on[qubit],) = set(_PAULIS) - {earlier, pauli}
            quarter_turns += 1 if earlier + pauli in "XYZX" else -1
    return pauli_on, quarter_turns


def _non_clifford_gates(command: Command) -> Iterator[Gate]:
    name, controls = NAMES[syntax.NON_CLIFFORD_GATES[command.name]]
    phases = _arguments(command, DEFINITIONS[name].phases)
    for group in _groups(command, controls + DEFINITIONS[name].qubits):
        yield Gate(name, tuple(target.number for target in group), phases, "1" * controls)


def _pauli_rotations(command: Command) -> Iterator[Gate]:
    name = syntax.PAULI_ROTATIONS[command.name]
    phases = _arguments(command, DEFINITIONS[name].phases)
    for qubits, paulis, is_negative in _products(command):
        if qubits:
            turns, rotation = gathering(qubits, paulis), [Gate(name, qubits[-1:], phases)]
            yield from [*turns, *(inverse(rotation) if is_negative else rotation), *inverse(turns)]


def is_stim_circuit(item: object) -> bool:
    return type(item).__module__.partition(".")[0] == "stim" and type(item).__name__ == "Circuit"


def text_of(circuit: Any) -> str:
    """Its own text rounds numbers to six digits, so they are put back from its instructions."""
    lines = ["TICK"]
    for item in circuit:
        if item.name == "REPEAT":
            lines += [f"REPEAT {item.repeat_count} {{", text_of(item.body_copy()), "}"]
        else:
            bare = type(item)(item.name, item.targets_copy(), item.gate_args_copy())  # without its tag
            arguments = ", ".join(map(repr, item.gate_args_copy()))
            tag = re.sub(r"[\]\s]", " ", getattr(item, "tag", ""))  # Stim has had tags since 1.15
            rest = re.sub(r"\(.*\)", f"({arguments})", str(bare)).removeprefix(item.name)
            lines.append(f"{item.name}[{tag}]{rest}")
    return "\n".join(lines)
