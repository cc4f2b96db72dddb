"""The Clifford frame of a noisy circuit: all that its shots have in common, compiled once into steps for a sampler.

The state of a shot is written as F C (|a> |0...0>). C is a Clifford unitary that is the same in every shot, and F, the
shot's *Pauli frame*, holds its errors and the effects of its measurements' results (Knill, arXiv:quant-ph/0410199;
Gidney, arXiv:2103.02202). The qubits that C acts on are *virtual*. Those in the state vector |a> are *active*, and the
others, in |0>, are *dormant*. A rotation that is not Clifford may activate one virtual qubit, and a measurement may
make one dormant again. This is the compression of Yoder's generalised stabiliser states ("A generalization of the
stabilizer formalism for simulating arbitrary quantum circuits", 2012) that the simulator clifft uses.

So the time is linear in the circuit, and exponential only in its *active width*: the most qubits that are active at
once. `pauli_frames` runs the steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from zxcut.algebra.gf2 import lowest, mask_of
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise
from zxcut.circuit.primitives import CNOT, CZ, GLOBAL_PHASE, HADAMARD, NOT, PHASE, lower, preparation
from zxcut.engine.pathsum.channels import Channel, channel_of

# The Pauli operator i^k X^x Z^z, as (x, z, k), where x and z are masks of qubits.
Pauli = tuple[int, int, int]

# The kinds of step. A row holds one bit of every shot's Pauli frame: the X or the Z on one qubit.
#   (ADD, source row, target row), (CLEAR, row, None)
#   (NOISE, the number of a source, for each of its components the row that it flips)
#   (COIN, the rows to flip in a random half of the shots, None)
#   (READ, a row or None for 0, (the number of an output, whether it is inverted))
#   (ROTATE, a `Rotation`, None), (MEASURE, a `Measurement`, None)
ADD, CLEAR, NOISE, COIN, READ, ROTATE, MEASURE = range(7)
Step = tuple[int, Any, Any]
# Beside the kinds of primitive, that of a channel.
_CHANNEL = -1


class Rotation(NamedTuple):
    """exp(-i angle P / 2) for a Pauli on the active qubits, with the angle negated in the shots that have `row` set.

    One that activates a qubit has the rows of the `stabiliser` that the qubit had. Flipping those changes no state, and
    clears `row`, so that all shots get the same angle.
    """

    pauli: Pauli
    angle: float
    row: int | None
    stabiliser: list[int] | None


class Measurement(NamedTuple):
    """A measurement of a Pauli on the active qubits, which removes the one at `place`.

    Where that is left in |1>, the shot's frame takes over the X, by flipping the rows `destabiliser`.
    """

    pauli: Pauli
    place: int
    destabiliser: list[int]


class NoiseSource(NamedTuple):
    """A channel, and how often it is used. Its `components` are the single X and Z that any of its errors has."""

    channel: Channel
    components: list[int]
    uses: int


@dataclass
class FrameProgram:
    """The steps that draw some `outputs` bits, on so many `rows`.

    `width` is the active width, `entries` sums the sizes of the steps' state vectors, and `branchings` counts the steps
    that can give two shots different ones.
    """

    outputs: int
    steps: list[Step] = field(default_factory=list)
    sources: list[NoiseSource] = field(default_factory=list)
    rows: int = 0
    width: int = 0
    entries: int = 0
    branchings: int = 0


def frame_program(
    instructions: Sequence[Gate | Noise], initial: str, outputs: Sequence[int], most_active: int
) -> FrameProgram | None:
    """The steps that draw the final bits of some different wires, or None if the active width passes `most_active`."""
    operations: list[Step] = [*preparation(initial)]
    for _, run in groupby(instructions, type):
        listed: list[Any] = list(run)
        if isinstance(listed[0], Noise):
            operations += [(_CHANNEL, noise.qubits, noise.errors) for noise in listed]
        else:
            operations += [own for own in lower(listed, len(initial)).primitives if own[0] != GLOBAL_PHASE]
    # A wire is measured as soon as all that is left to do commutes with that, or only flips the result.
    measured_after, last_used = {}, dict.fromkeys(outputs, -1)
    for place, (kind, a, b) in enumerate(operations):
        if kind == _CHANNEL:
            last_used.update(dict.fromkeys(a, place))
            continue
        last_used[a] = place
        if kind in (CNOT, CZ):
            last_used[b] = place
        if kind in (CNOT, HADAMARD):
            measured_after[b if kind == CNOT else a] = place
    measuring = {place: wire for wire, place in measured_after.items()}
    ending: dict[int, list[int]] = {}
    for wire, place in last_used.items():
        ending.setdefault(place, []).append(wire)
    compiler, output_of = _Compiler(len(outputs)), {wire: number for number, wire in enumerate(outputs)}
    for place in range(-1, len(operations)):
        if place >= 0:
            compiler.apply(*operations[place])
            if compiler.program.width > most_active:
                return None
        if place in measuring:
            compiler.measure(measuring[place])
        for wire in ending.get(place, ()):
            compiler.release(wire, output_of.get(wire))
    return compiler.program


def _product(first: Pauli, second: Pauli, quarter_turns: int = 0) -> Pauli:
    x, z, k = first
    other_x, other_z, other_k = second
    return x ^ other_x, z ^ other_z, (k + other_k + quarter_turns + 2 * (z & other_x).bit_count()) & 3


def _negated(pauli: Pauli) -> Pauli:
    return pauli[0], pauli[1], pauli[2] ^ 2


class _Compiler:
    """Follows C through a circuit, and writes down what each operation does to the frames and the state vectors.

    A wire holds a qubit only from its first use to its last. `_tableau` has C† X C for qubit q at 2q, and C† Z C at
    2q + 1. `_rows` has the frame's rows in the same order, and `_used` those that may be set in some shot.
    """

    def __init__(self, outputs: int) -> None:
        self.program = FrameProgram(outputs)
        self._tableau: list[Pauli] = []
        self._rows: list[int] = []
        self._used: set[int] = set()
        self._place_of: dict[int, int] = {}  # for each wire, where its X is in those lists
        self._free: list[int] = []
        self._active: list[int] = []  # the virtual qubit of each bit of the state vector's index
        self._active_mask = 0
        self._source_of: dict[int, int] = {}  # by the identity of the errors, since hashing fractions is slow
        self._source_of_channel: dict[int, int] = {}

    def apply(self, kind: int, a: Any, b: Any) -> None:
        if kind == _CHANNEL:
            self._noise(a, b)
            return
        tableau, x = self._tableau, self._place(a)
        z = x + 1
        if kind == CNOT:
            target = self._place(b)
            tableau[x] = _product(tableau[x], tableau[target])
            tableau[target + 1] = _product(tableau[z], tableau[target + 1])
            self._add(x, target)
            self._add(target + 1, z)
        elif kind == HADAMARD:
            tableau[x], tableau[z] = tableau[z], tableau[x]
            self._rows[x], self._rows[z] = self._rows[z], self._rows[x]
        elif kind == CZ:
            other = self._place(b)
            tableau[x], tableau[other] = _product(tableau[x], tableau[other + 1]), _product(tableau[other], tableau[z])
            self._add(x, other + 1)
            self._add(other, z)
        elif kind == NOT:
            tableau[z] = _negated(tableau[z])
        elif kind == PHASE and b % 2:
            self._rotate(x, float(b % 8) * math.pi / 4)
        elif b % 4:
            tableau[x] = _product(tableau[x], tableau[z], -int(b // 2))
            self._add(x, z)
        elif b % 8:
            tableau[x] = _negated(tableau[x])

    def measure(self, wire: int) -> None:
        """Leave the wire in |0> or |1>. Which it is follows from the tableau's sign and the frame."""
        place = self._place(wire)
        x, z, k = measured = self._tableau[place + 1]
        if dormant := x & ~self._active_mask:  # it anticommutes with a stabiliser, which swaps the two results
            pivot = dormant & -dormant
            self.program.steps.append((COIN, self._flipped_by(pivot, 0), None))
            self._exchange(measured, pivot)
        elif x or z & self._active_mask:
            z &= self._active_mask
            local, pivot = self._on_active((x, z, k)), 1 << lowest(x or z)
            if x:
                self._cnots(pivot, x ^ pivot)
                x, z, k = self._tableau[place + 1]
                self._exchange((x, z & self._active_mask, k), pivot)
            else:
                self._cnots(z ^ pivot, pivot)
            self.program.entries += 1 << len(self._active)
            self.program.branchings += 1
            step = Measurement(local, self._active.index(lowest(pivot)), self._flipped_by(pivot, 1))
            self.program.steps.append((MEASURE, step, None))
            del self._active[step.place]
            self._active_mask ^= pivot

    def release(self, wire: int, output: int | None) -> None:
        """Read a wire that has been measured, if it is an output, and reset its qubit for another."""
        place = self._place(wire)
        row, (_, z, k) = self._rows[place], self._tableau[place + 1]
        if output is not None:
            self.program.steps.append((READ, row if row in self._used else None, (output, k == 2)))
        self._tableau[place + 1] = 0, z, 0
        for row in self._rows[place : place + 2]:
            if row in self._used:
                self._used.remove(row)
                self.program.steps.append((CLEAR, row, None))
        self._free.append(self._place_of.pop(wire))

    def _place(self, wire: int) -> int:
        if (place := self._place_of.get(wire)) is None:
            if not self._free:
                self._free.append(rows := len(self._rows))
                self._tableau += [(1 << rows // 2, 0, 0), (0, 1 << rows // 2, 0)]
                self._rows += [rows, rows + 1]
                self.program.rows += 2
            place = self._place_of[wire] = self._free.pop()
        return place

    def _add(self, source: int, target: int) -> None:
        if (row := self._rows[source]) in self._used:
            self._used.add(self._rows[target])
            self.program.steps.append((ADD, row, self._rows[target]))

    def _noise(self, wires: tuple[int, ...], errors: Any) -> None:
        sources = self.program.sources
        if (number := self._source_of.get(id(errors))) is None:
            channel = channel_of(errors)
            number = self._source_of[id(errors)] = self._source_of_channel.setdefault(id(channel), len(sources))
            if number == len(sources):
                components = [bit for bit in range(2 * len(wires)) if any(own >> bit & 1 for own in channel.generators)]
                sources.append(NoiseSource(channel, components, 0))
        channel, components, uses = sources[number]
        sources[number] = NoiseSource(channel, components, uses + 1)
        places = [self._place(wire) for wire in wires]
        rows = [self._rows[places[bit % len(wires)] + (bit < len(wires))] for bit in components]
        self._used.update(rows)
        self.program.steps.append((NOISE, number, rows))

    def _rotate(self, place: int, angle: float) -> None:
        x, z, _ = self._tableau[place + 1]
        row, stabiliser = self._rows[place] if self._rows[place] in self._used else None, None
        if dormant := x & ~self._active_mask:
            pivot = dormant & -dormant
            self._cnots(pivot, dormant ^ pivot)  # their control is in |0>, so they change no state
            stabiliser = [] if row is None else self._flipped_by(pivot, 0)
            self._active.append(lowest(pivot))
            self._active_mask |= pivot
            self.program.width = max(self.program.width, len(self._active))
        elif not x and not z & self._active_mask:
            return  # a global phase
        self.program.entries += 1 << len(self._active)
        self.program.branchings += row is not None and stabiliser is None
        rotation = Rotation(self._on_active(self._tableau[place + 1]), angle, row, stabiliser)
        self.program.steps.append((ROTATE, rotation, None))

    def _on_active(self, pauli: Pauli) -> Pauli:
        """In the bits of the state vector's index. A Z on a dormant qubit does nothing."""
        x, z = (mask_of(bit for bit, qubit in enumerate(self._active) if mask >> qubit & 1) for mask in pauli[:2])
        return x, z, pauli[2]

    def _flipped_by(self, qubit: int, part: int) -> list[int]:
        """The rows that a virtual qubit's Z flips, or with `part` 1 its X. They count as used from now on."""
        rows = [self._rows[place ^ 1] for place, pauli in enumerate(self._tableau) if pauli[part] & qubit]
        self._used.update(rows)
        return rows

    def _cnots(self, controls: int, targets: int) -> None:
        """Change the virtual basis by a CNOT from each of some qubits to each of some others."""
        if controls and targets:
            for place, (x, z, k) in enumerate(self._tableau):
                if x & controls or z & targets:
                    flipped_x, flipped_z = (x & controls).bit_count() & 1, (z & targets).bit_count() & 1
                    self._tableau[place] = x ^ targets * flipped_x, z ^ controls * flipped_z, k

    def _exchange(self, pauli: Pauli, qubit: int) -> None:
        """Change the virtual basis by (P + Z)/√2, which exchanges a qubit's Z with a Pauli P that anticommutes."""
        pauli_x, pauli_z, _ = pauli
        both = _product(pauli, (0, qubit, 0))
        for place, own in enumerate(self._tableau):
            x, z, _ = own
            if x & pauli_z or z & pauli_x or x & qubit:
                against_pauli = ((x & pauli_z) ^ (z & pauli_x)).bit_count() & 1
                if against_pauli and x & qubit:
                    self._tableau[place] = _negated(own)
                elif against_pauli or x & qubit:
                    self._tableau[place] = _product(own, both, 2 * against_pauli)
