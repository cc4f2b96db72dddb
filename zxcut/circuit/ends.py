"""The two ends of a circuit: which of its resets come first, and which of its measurements are final.

Files often open with resets and close with measurements, around what is really a unitary. Every query and every writer
takes the two rules from here.

- A reset comes *first* if nothing before it acts on its qubit. A query's `initial` is the state after it.
- A measurement of one qubit in the Z basis is *final* if only final measurements act on that qubit afterwards, and no
  later conditional reads its bit. A query about qubits sees the state before it. What becomes of the result plays no
  part: it may be inverted, flipped by noise, overwritten or not stored.

An instruction acts on every qubit that it names, even if it is the identity. What is in a conditional is neither first
nor final.
"""

from collections.abc import Sequence
from typing import NamedTuple

from zxcut.algebra.symbols import Expression
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import (
    IfElse,
    Instruction,
    Measure,
    Noise,
    Reset,
    bit_written,
    flattened,
    is_plain,
    qubits_of,
)


class UnitaryView(NamedTuple):
    """The gates, first resets and final measurements of a circuit, as far as it is made of those.

    `measurements` has the qubit of each bit that a final measurement is the last to write. `measured` has all the
    qubits of final measurements, and `reset` those of first resets. `obstacle` is the place of the first instruction
    that keeps the circuit from being unitary; a measurement is preferred to noise before it.
    """

    gates: tuple[Gate, ...]
    measurements: dict[int, int]
    measured: set[int]
    reset: set[int]
    obstacle: int | None


def unitary_view(instructions: Sequence[Instruction]) -> UnitaryView:
    gates = tuple([instruction for instruction in instructions if type(instruction) is Gate])
    if len(gates) == len(instructions):
        return UnitaryView(gates, {}, set(), set(), None)
    final, first = final_measurements(instructions), first_resets(instructions)
    measurements, measured, reset, obstacles = {}, set(), set(), []
    for place, instruction in enumerate(instructions):
        if isinstance(instruction, Measure) and place in final:
            measured.add(instruction.qubits[0])
            if instruction.bit is not None:
                measurements[instruction.bit] = instruction.qubits[0]
            if not is_plain(instruction):  # its bit is not simply the value of its qubit
                obstacles.append(place)
        elif isinstance(instruction, Reset) and place in first:
            reset.add(instruction.qubit)
        elif type(instruction) is not Gate:
            obstacles.append(place)
            for bit in map(bit_written, flattened([instruction]) if measurements else ()):
                if bit is not None:
                    measurements.pop(bit, None)
    obstacle = min(obstacles, key=lambda place: not isinstance(instructions[place], Measure), default=None)
    return UnitaryView(gates, measurements, measured, reset, obstacle)


def first_resets(instructions: Sequence[Instruction]) -> set[int]:
    """The places of the resets that come first."""
    resets = [place for place, instruction in enumerate(instructions) if type(instruction) is Reset]
    first, used = set(), set[int]()
    for place, instruction in enumerate(instructions[: resets[-1] + 1 if resets else 0]):
        if isinstance(instruction, Reset) and instruction.qubit not in used:
            first.add(place)
        elif isinstance(instruction, IfElse):
            used.update(qubit for inner in flattened([instruction]) for qubit in qubits_of(inner))
        else:
            used.update(qubits_of(instruction))
    return first


def final_measurements(instructions: Sequence[Instruction]) -> set[int]:
    """The places of the measurements that are final."""
    final, used_later, read_later = set(), set[int](), set[int]()
    measurements = (place for place, instruction in enumerate(instructions) if type(instruction) is Measure)
    for place in reversed(range(next(measurements, len(instructions)), len(instructions))):
        instruction = instructions[place]
        if isinstance(instruction, (Gate, Noise)):
            used_later.update(instruction.qubits)
        elif (
            isinstance(instruction, Measure)
            and instruction.paulis == "Z"
            and instruction.qubits[0] not in used_later
            and instruction.bit not in read_later
        ):
            final.add(place)
        else:
            for inner in flattened([instruction]):
                used_later.update(qubits_of(inner))
                if isinstance(inner, IfElse):
                    read_later.update(inner.bits)
    return final


def split_for_writing(instructions: Sequence[Instruction]) -> tuple[list[Reset], Sequence[Instruction]]:
    """The first resets, and the rest, in a form whose ends stay as they are in any format.

    A writer may spell a global phase, or the number of qubits, as gates on some qubit: those belong between the two
    parts, and so the global phases open the second. It may also leave out a gate that does nothing. Where that would
    make a reset first or a measurement final, the rest has an identity gate, which must be written.
    """
    if all(type(instruction) is Gate for instruction in instructions):
        return [], instructions
    first, certain = first_resets(instructions), [_certainly_written(instruction) for instruction in instructions]
    nearly_first = first_resets(certain) - first
    nearly_final = final_measurements(certain) - final_measurements(instructions)
    resets: list[Reset] = []
    global_phases: list[Instruction] = []
    rest: list[Instruction] = []
    for place, instruction in enumerate(instructions):
        if isinstance(instruction, Reset) and place in first:
            resets.append(instruction)
        elif isinstance(instruction, Gate) and not instruction.qubits:
            global_phases.append(instruction)
        elif place in nearly_first:
            rest += [Gate("id", qubits_of(instruction)), instruction]
        elif place in nearly_final:
            rest += [instruction, Gate("id", qubits_of(instruction))]
        else:
            rest.append(instruction)
    return resets, global_phases + rest


_NOTHING = IfElse((), "", ())


def _certainly_written(instruction: Instruction) -> Instruction:
    """A stand-in that acts on no qubit and reads no bit unless the instruction does so in every format."""
    if isinstance(instruction, Gate):
        has_no_zero = all(isinstance(phase, Expression) or phase % 2 != 0 for phase in instruction.phases)
        is_idle = instruction.name == "u0" or (instruction.name == "id" and bool(instruction.controls))
        return instruction if has_no_zero and not is_idle else _NOTHING
    if isinstance(instruction, IfElse):
        acts = any(qubits_of(_certainly_written(inner)) for inner in instruction.then + instruction.otherwise)
        is_real_test = len(set(instruction.bits)) == len(instruction.bits)
        return IfElse(instruction.bits, instruction.values, ()) if acts and is_real_test else _NOTHING
    return instruction if isinstance(instruction, Measure | Reset) else _NOTHING
