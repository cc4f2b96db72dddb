"""The pass that merges rotations about one Pauli string, where all the rotations between them commute with it.

This is the algorithm of Zhang and Chen (arXiv:1903.12456). It reaches the T-count of full reduction, and leaves every
two-qubit gate where it is.
"""

from collections import defaultdict
from collections.abc import Sequence

from zxcut.algebra.phase import Phase, as_phase, from_eighths, sum_but_for_rounding, to_eighths
from zxcut.circuit.gates import Gate, phase_gates
from zxcut.synthesis.basic_gates import angle_of
from zxcut.synthesis.frame import Frame, clifford_part
from zxcut.synthesis.rotations import Rotation


def merged(gates: Sequence[Gate], qubits: int) -> list[Gate]:
    """The earlier rotation moves to the later, so that a Clifford that they add up to joins the frame there."""
    frame, passed, kept = Frame(qubits), _PassedRotations(qubits), list[Gate | None]()
    # By the letters of an axis, each rotation that is left: its number, its place in `kept`, and itself.
    rotations = defaultdict[tuple[int, int], list[tuple[int, int, Rotation]]](list)
    for gate in gates:
        named = [gate]
        if (angle := angle_of(gate)) is not None:
            axis = frame.axis(qubit := gate.qubits[0])
            if (on_axis := rotations[axis[:2]]) and passed.commute_after(on_axis[-1][0], qubit):
                number, place, earlier = on_axis.pop()
                passed.remove(number)
                kept[place] = None
                if earlier.axis != axis:  # about the opposite string it is the opposite rotation, with a global phase
                    kept.append(Gate("gphase", (), (earlier.angle,)))
                angle = _sum(angle, earlier.angle if earlier.axis == axis else -earlier.angle)
            named, angle = clifford_part(qubit, angle)
        for own in named:
            frame.apply(own)
            passed.apply(own)
        kept += named
        if angle:
            on_axis.append((passed.add(qubit), len(kept), Rotation(axis, angle)))
            kept += phase_gates(qubit, angle)
    return [gate for gate in kept if gate is not None]


class _PassedRotations:
    """The axes of the rotations so far, without signs, as they are after the Clifford gates that have followed them.

    Each qubit has a mask of the rotations with an X part there, and one of those with a Z part. So a gate is one XOR,
    and so is the test against all the rotations at once.
    """

    def __init__(self, qubits: int) -> None:
        self._xs, self._zs, self._left, self._count = [0] * qubits, [0] * qubits, 0, 0

    def add(self, qubit: int) -> int:
        """A rotation about Z. Returns its number."""
        self._zs[qubit] |= 1 << self._count
        self._left |= 1 << self._count
        self._count += 1
        return self._count - 1

    def remove(self, number: int) -> None:
        self._left ^= 1 << number

    def commute_after(self, number: int, qubit: int) -> bool:
        """Whether all that are left after this one commute with Z on a qubit."""
        return (self._xs[qubit] & self._left).bit_length() <= number

    def apply(self, gate: Gate) -> None:
        xs, zs = self._xs, self._zs
        if gate.controls:
            control, target = gate.qubits
            changed, anticommuting = (xs, zs) if gate.name == "x" else (zs, xs)
            changed[target] ^= xs[control]
            zs[control] ^= anticommuting[target]
        elif gate.name == "h":
            (qubit,) = gate.qubits
            xs[qubit], zs[qubit] = zs[qubit], xs[qubit]
        elif gate.name in ("s", "sdg"):
            zs[gate.qubits[0]] ^= xs[gate.qubits[0]]
        elif gate.name in ("sx", "sxdg"):
            xs[gate.qubits[0]] ^= zs[gate.qubits[0]]


def _sum(first: Phase, second: Phase) -> Phase:
    return as_phase(from_eighths(sum_but_for_rounding(to_eighths(first), to_eighths(second))))
