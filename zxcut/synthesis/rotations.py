"""A unitary as a Clifford unitary followed by rotations about Pauli strings, and that form of a diagram with a flow.

This is the Pauli dependency DAG of Simmons (arXiv:2109.05654). In a diagram with a focused Pauli flow, a Z on a spider
is equal to a Pauli string on the outputs: the spider's correction set says which. So the phase of the spider is a
rotation about that string. With all such phases moved to the outputs, from the last to the first, a Clifford is left.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra.gf2 import combine, mask_of, ones, transposed
from zxcut.algebra.phase import ZERO_PHASE, Phase, is_clifford
from zxcut.algebra.symbols import Expression, as_bit
from zxcut.calculus.flows import FocusedFlow, OpenGraph
from zxcut.errors import LimitError


class PauliString(NamedTuple):
    """Bit q of `x` and of `z` give its letter on qubit q, which is Y where both are set."""

    x: int
    z: int
    is_negative: bool = False


class Rotation(NamedTuple):
    """It multiplies the -1 eigenspace of (-1)^flips `axis` by e^(i pi angle). `flips` is a sum of Boolean symbols."""

    axis: PauliString
    angle: Phase
    flips: Phase = ZERO_PHASE


@dataclass(frozen=True)
class RotationForm:
    """A Clifford C, then `paulis`, and then `rotations`, all times e^(i pi `phase`).

    `tableau` has C X C† and C Z C† for each qubit in turn, which leaves the global phase of C open. The angles of
    `paulis` are symbolic multiples of pi. No axis of the `rotations` is the identity.
    """

    tableau: list[PauliString]
    rotations: list[Rotation]
    phase: Phase = ZERO_PHASE
    paulis: Sequence[Rotation] = ()

    @property
    def qubits(self) -> int:
        return len(self.tableau) // 2


def split_phase(phase: Phase) -> tuple[int, Phase]:
    """A constant in quarter turns, and the rest. The constant is odd only if the whole phase is Clifford."""
    if isinstance(phase, Expression):
        return (int(2 * phase.constant) % 4, phase.varying) if is_clifford(phase) else (0, phase)
    if isinstance(phase, float):
        return 0, phase
    top, bottom = phase.as_integer_ratio()
    if bottom <= 2:
        return 2 * top // bottom % 4, ZERO_PHASE
    half_turns = (2 * top + bottom) // (2 * bottom)
    return 2 * half_turns % 4, Fraction(top - half_turns * bottom, bottom)


def rotation_form(graph: OpenGraph, measurements: Mapping[int, str], found: FocusedFlow) -> RotationForm:
    """Its Clifford is the diagram with only the constant that `split_phase` leaves on each spider."""
    constants, angles = zip(*map(split_phase, graph.phases), strict=True) if graph.phases else ((), ())
    strings = _OutputStrings(graph, list(constants), found.corrections)
    last_first = [place for layer in found.layers for place in layer if angles[place]]
    last_first.sort(key=lambda place: is_clifford(angles[place]))  # no spider has to come before a Pauli measurement
    symbolic = mask_of(place for place in last_first if is_clifford(angles[place]))
    rotations, paulis = list[Rotation](), list[Rotation]()
    phase: Phase = ZERO_PHASE
    for place in last_first:
        symbolic &= ~(1 << place)
        axis, angle, members = strings.of_z(place), angles[place], found.corrections.get(place, 0)
        flips = sum((angles[own] for own in ones(members & symbolic)), ZERO_PHASE)
        if members >> place & 1:  # its Z is then -i times the axis, and the square of a whole number is 0 or 1 modulo 4
            phase -= angle * angle / 2
        if axis.x or axis.z or is_clifford(angle):
            (paulis if is_clifford(angle) else rotations).append(Rotation(axis, angle, flips))
        elif (is_negative := as_bit(flips + axis.is_negative)) is not None:
            phase += angle * is_negative
        else:
            raise LimitError(f"the phase that spider {graph.spiders[place]} gives depends on too many Boolean symbols")
    tableau, measured = list[PauliString](), mask_of(measurements)
    for place, boundary in zip(graph.inputs, graph.editor.inputs, strict=True):
        disturbed = (graph.rows[place] | strings.odd_phases & 1 << place) & measured
        of_x, of_z = strings.of_set(1 << place ^ combine(found.corrections, disturbed)), strings.of_z(place)
        tableau += (of_z, of_x) if graph.editor.legs(boundary)[0][1] else (of_x, of_z)
    return RotationForm(tableau, rotations[::-1], phase, paulis[::-1])


class _OutputStrings:
    """The Pauli strings that stabilisers of the graph leave on its outputs, with these phases in quarter turns."""

    def __init__(self, graph: OpenGraph, quarter_turns: list[int], corrections: Mapping[int, int]) -> None:
        self._rows, self._quarter_turns, self._corrections = graph.rows, quarter_turns, corrections
        self.odd_phases = mask_of(place for place, turns in enumerate(quarter_turns) if turns & 1)
        self._outputs = mask_of(graph.outputs)
        self._qubit_at = {place: 1 << qubit for qubit, place in enumerate(graph.outputs)}
        editor = graph.editor
        self._hadamards = mask_of(qubit for qubit, end in enumerate(editor.outputs) if editor.legs(end)[0][1])

    def of_z(self, place: int) -> PauliString:
        """That which equals a Z on this spider."""
        return self.of_set(self._corrections[place]) if place in self._corrections else self._at_outputs(0, 1 << place)

    def of_set(self, spiders: int) -> PauliString:
        """Flipping the bits of a set changes each term by i^turns, and by a Z on each spider of `z`."""
        rows, quarter_turns, z, turns = self._rows, self._quarter_turns, spiders & self.odd_phases, 0
        for place in ones(spiders):
            z ^= rows[place]
            turns += quarter_turns[place] + (rows[place] & spiders).bit_count()
        return self._at_outputs(spiders, z, turns)

    def _at_outputs(self, on_x: int, on_z: int, turns: int = 0) -> PauliString:
        """i^-turns Z X, as seen beyond any Hadamard edges. ZX is iY, and HYH is -Y."""
        x, z = combine(self._qubit_at, on_x & self._outputs), combine(self._qubit_at, on_z & self._outputs)
        turns += 2 * (x & z & self._hadamards).bit_count() - (x & z).bit_count()
        exchanged = (x ^ z) & self._hadamards
        return PauliString(x ^ exchanged, z ^ exchanged, bool(turns & 2))


def later_anticommuting(axes: list[PauliString], qubits: int) -> list[int]:
    """For each string, how many of those after it anticommute with it."""
    with_x, with_z = (transposed([axis[part] for axis in axes], range(qubits)) for part in (0, 1))
    return [((combine(with_z, x) ^ combine(with_x, z)) >> place).bit_count() for place, (x, z, _) in enumerate(axes)]
